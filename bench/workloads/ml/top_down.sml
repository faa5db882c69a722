(* Merge sort, by two recursive calls. *)

fun deal (x :: y :: rest) = let val (xs, ys) = deal rest in (x :: xs, y :: ys) end
  | deal short = (short, [])

fun merge ([], ys) = ys
  | merge (xs, []) = xs
  | merge (x :: xs, y :: ys) = if y < x then y :: merge (x :: xs, ys) else x :: merge (xs, y :: ys)

fun main [] = []
  | main [x] = [x]
  | main xs = let val (left, right) = deal xs in merge (main left, main right) end
