(* Insertion sort. *)

fun insert (x, []) = [x]
  | insert (x, y :: ys) = if y < x then y :: insert (x, ys) else x :: y :: ys

fun main xs = foldl insert [] xs
