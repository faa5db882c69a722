(* proved, n^2 *)
fun deal ([], a, b) = (a, b) | deal (x :: xs, a, b) = deal (xs, x :: b, a)
fun merge ([], ys) = (ys, 0) | merge (xs, []) = (xs, 0)
  | merge (x :: xs, y :: ys) =
      if x <= y then let val (m, c) = merge (xs, y :: ys) in (x :: m, c) end
      else let val (m, c) = merge (x :: xs, ys) in (y :: m, c + 1 + length xs) end
fun count [] = ([], 0) | count [x] = ([x], 0)
  | count xs =
      let val (l, r) = deal (xs, [], [])
          val (a, i) = count l
          val (b, j) = count r
          val (m, k) = merge (a, b)
      in (m, i + j + k) end
fun main xs = #2 (count xs)
