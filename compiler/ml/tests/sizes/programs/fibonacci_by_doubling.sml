(* proved, n₁ + n₂ *)
fun fib (n, m) =
  if n <= 0 then (0, 1)
  else
    let val (a, b) = fib (n div 2, m)
        val c = a * (2 * b - a) mod m
        val d = (a * a + b * b) mod m
    in if n mod 2 = 0 then (c, d) else (d, (c + d) mod m) end
fun peasant (a, b, acc) = if b <= 0 then acc else peasant (2 * a, b div 2, if b mod 2 = 1 then acc + a else acc)
fun main n m = (fib (n, m), peasant (n, m, 0))
