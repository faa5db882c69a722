(* proved, n₁ *)
datatype exp = Lit of int | Var of string | Sum of exp * exp | Let of string * exp * exp
fun bind (env, x : string, v) = fn y => if x = y then v else env y
fun eval env (Lit n) = n
  | eval env (Var x) = env x
  | eval env (Sum (a, b)) = eval env a + eval env b
  | eval env (Let (x, e, body)) = eval (bind (env, x, eval env e)) body
fun main e = eval (fn _ => 0) e
