(* proved, n^2 *)
fun delete (_, []) = [] | delete (x : int, y :: ys) = if x = y then ys else y :: delete (x, ys)
fun sort [] = []
  | sort (x :: xs) = let val m = foldl Int.min x xs in m :: sort (delete (m, x :: xs)) end
fun main xs = sort xs
