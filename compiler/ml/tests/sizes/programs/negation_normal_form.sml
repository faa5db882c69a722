(* proved, n₁^2 n₂ *)
datatype prop = Atom of string | Not of prop | And of prop * prop | Or of prop * prop
fun nnf (Atom a) = Atom a
  | nnf (Not (Atom a)) = Not (Atom a)
  | nnf (Not (Not p)) = nnf p
  | nnf (Not (And (p, q))) = nnf (Or (Not p, Not q))
  | nnf (Not (Or (p, q))) = nnf (And (Not p, Not q))
  | nnf (And (p, q)) = And (nnf p, nnf q)
  | nnf (Or (p, q)) = Or (nnf p, nnf q)
fun show (Atom a) = a
  | show (Not p) = "~" ^ show p
  | show (And (p, q)) = "(" ^ show p ^ " & " ^ show q ^ ")"
  | show (Or (p, q)) = "(" ^ show p ^ " | " ^ show q ^ ")"
fun main p = show (nnf p)
