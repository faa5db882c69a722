(* proved, n^2 *)
fun splitAt (0, xs) = ([], xs)
  | splitAt (_, []) = ([], [])
  | splitAt (n, x :: xs) = let val (a, b) = splitAt (n - 1, xs) in (x :: a, b) end
fun chunks [] = [] | chunks xs = let val (a, b) = splitAt (3, xs) in a :: chunks b end
fun group [] = []
  | group (x :: xs) = let val (same, rest) = List.partition (fn y => y = x) xs in (x, 1 + length same) :: group rest end
fun main (xs : int list) = (chunks xs, group xs)
