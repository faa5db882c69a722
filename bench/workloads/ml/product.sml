(* The product of one matrix and the transpose of another. Each is a list of rows. *)

fun dot (x :: xs, y :: ys, sum) = dot (xs, ys, sum + x * y)
  | dot (_, _, sum) = sum

fun main rows columns = map (fn row => map (fn column => dot (row, column, 0)) columns) rows
