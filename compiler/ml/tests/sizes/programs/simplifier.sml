(* proved, n₁^3 + n₁^2 n₂ *)
datatype e = C of int | V of string | Add of e * e | Mul of e * e
fun add (C 0, b) = b | add (a, C 0) = a | add (C a, C b) = C (a + b) | add (a, b) = Add (a, b)
fun mul (C 0, _) = C 0 | mul (_, C 0) = C 0 | mul (C 1, b) = b | mul (a, C 1) = a
  | mul (C a, C b) = C (a * b) | mul (a, b) = Mul (a, b)
fun simp (Add (a, b)) = add (simp a, simp b)
  | simp (Mul (a, b)) = mul (simp a, simp b)
  | simp e = e
fun show (C n) = Int.toString n
  | show (V v) = v
  | show (Add (a, b)) = "(" ^ show a ^ "+" ^ show b ^ ")"
  | show (Mul (a, b)) = show a ^ "*" ^ show b
fun main e = show (simp e)
