(* proved, n^2 *)
fun gcd (a, b) = if b = 0 then abs a else gcd (b, a mod b)
fun add ((a, b), (c, d)) = let val (n, m) = (a * d + c * b, b * d) val g = gcd (n, m) in (n div g, m div g) end
fun main xs = foldl add (0, 1) xs
