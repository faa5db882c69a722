(* no bound on calls *)
fun above (p, n) = if p >= n then p else above (2 * p, n)
fun root n = let fun go x = let val y = (x + n div x) div 2 in if y >= x then x else go y end in if n <= 0 then 0 else go n end
fun main n = above (1, n)
