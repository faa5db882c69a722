(* proved, n^2 *)
fun minimum [] = raise Empty
  | minimum [x] = x
  | minimum (x :: xs) = Int.min (x, minimum xs)
fun remove (_, []) = []
  | remove (x : int, y :: ys) = if x = y then ys else y :: remove (x, ys)
fun sort [] = []
  | sort xs = let val m = minimum xs in m :: sort (remove (m, xs)) end
fun main xs = sort xs
