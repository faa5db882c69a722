(* proved, n₂^3 n₄^3 *)
datatype term = Var of string | Lam of string * term | App of term * term
fun union (a, b) = foldl (fn (x : string, s) => if List.exists (fn y => x = y) s then s else x :: s) b a
fun free (Var x) = [x] | free (Lam (x, t)) = List.filter (fn y => y <> x) (free t) | free (App (a, b)) = union (free a, free b)
fun subst (x, s) (Var y) = if x = y then s else Var y
  | subst (x, s) (Lam (y, t)) = if x = y then Lam (y, t) else Lam (y, subst (x, s) t)
  | subst (x, s) (App (a, b)) = App (subst (x, s) a, subst (x, s) b)
fun main x s t = free (subst (x, s) t)
