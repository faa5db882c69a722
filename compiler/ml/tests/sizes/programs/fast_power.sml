(* unary, n₂ *)
fun power (b, 0) = 1
  | power (b, n) = if n mod 2 = 0 then power (b * b, n div 2) else b * power (b, n - 1)
fun main b n = power (b, n)
