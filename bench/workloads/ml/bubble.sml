(* Bubble sort: a pass for each element. *)

fun carry (x, []) = [x]
  | carry (x, y :: ys) = if x <= y then x :: carry (y, ys) else y :: carry (x, ys)

fun pass [] = []
  | pass (x :: xs) = carry (x, xs)

fun main xs = foldl (fn (_, ys) => pass ys) xs xs
