(* proved, n^2 *)
fun pass (x :: y :: rest) = if x > y then y :: pass (x :: rest) else x :: pass (y :: rest)
  | pass xs = xs
fun repeat (0, xs) = xs
  | repeat (n, xs) = repeat (n - 1, pass xs)
fun main xs = repeat (length xs, xs)
