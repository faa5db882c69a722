(* proved, n *)
datatype tok = N of int | Plus | Star | L | R
datatype e = Lit of int | Add of e * e | Mul of e * e
exception Error of string
fun expr ts = let val (a, r) = term ts in exprs (a, r) end
and exprs (a, Plus :: r) = let val (b, r) = term r in exprs (Add (a, b), r) end
  | exprs done = done
and term ts = terms (factor ts)
and terms (a, Star :: r) = let val (b, r) = factor r in terms (Mul (a, b), r) end
  | terms done = done
and factor (N n :: r) = (Lit n, r)
  | factor (L :: r) = (case expr r of (e, R :: r) => (e, r) | _ => raise Error "unclosed")
  | factor _ = raise Error "operand"
fun main ts = #1 (expr ts) handle Error why => Lit (size why)
