(* proved, n₁ n₂ *)
fun add ([], q) = q | add (p, []) = p | add (a :: p, b :: q) = (a + b) :: add (p, q)
fun scale (c, p) = map (fn a => c * a) p
fun mul ([], _) = [] | mul (a :: p, q) = add (scale (a, q), 0 :: mul (p, q))
fun horner x p = foldr (fn (a, v) => a + x * v) 0 p
fun main p q x = horner x (mul (p, q))
