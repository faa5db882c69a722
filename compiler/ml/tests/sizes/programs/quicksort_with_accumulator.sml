(* proved, n^2 *)
fun quick ([], sorted) = sorted
  | quick (p :: xs, sorted) =
      let fun part (l, r, []) = quick (l, p :: quick (r, sorted))
            | part (l, r, x :: xs) = if x <= p then part (x :: l, r, xs) else part (l, x :: r, xs)
      in part ([], [], xs) end
fun main xs = quick (xs, [])
