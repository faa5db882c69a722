(* proved, n₁ log n₁ *)
fun take (0, _) = [] | take (_, []) = [] | take (n, x :: xs) = x :: take (n - 1, xs)
fun drop (0, xs) = xs | drop (_, []) = [] | drop (n, _ :: xs) = drop (n - 1, xs)
fun merge less ([], ys) = ys
  | merge less (xs, []) = xs
  | merge less (x :: xs, y :: ys) = if less (y, x) then y :: merge less (x :: xs, ys) else x :: merge less (xs, y :: ys)
fun sort less xs =
  let val n = length xs
  in if n <= 1 then xs else merge less (sort less (take (n div 2, xs)), sort less (drop (n div 2, xs))) end
fun main words = sort String.< words
