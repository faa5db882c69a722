(* Top-down merge sort.

     atrvm run examples/merge_sort.sml '[5,3,8,1]' --steps *)

fun split (x :: y :: rest) = let val (xs, ys) = split rest in (x :: xs, y :: ys) end
  | split short = (short, [])

fun merge ([], ys) = ys
  | merge (xs, []) = xs
  | merge (x :: xs, y :: ys) =
      if x <= y then x :: merge (xs, y :: ys) else y :: merge (x :: xs, ys)

fun sort [] = []
  | sort [x] = [x]
  | sort xs = let val (left, right) = split xs in merge (sort left, sort right) end
