(* Merge sort, from runs of one element upwards. *)

fun merge ([], ys) = ys
  | merge (xs, []) = xs
  | merge (x :: xs, y :: ys) = if y < x then y :: merge (x :: xs, ys) else x :: merge (xs, y :: ys)

fun pairs (xs :: ys :: runs) = merge (xs, ys) :: pairs runs
  | pairs runs = runs

fun finish [] = []
  | finish [run] = run
  | finish runs = finish (pairs runs)

fun main xs = finish (map (fn x => [x]) xs)
