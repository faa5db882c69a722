(* no bound on calls *)
fun pass (x :: y :: r) = if x > y then (y :: #1 (pass (x :: r)), true) else let val (s, b) = pass (y :: r) in (x :: s, b) end
  | pass xs = (xs, false)
fun main xs = case pass xs of (ys, true) => main ys | (ys, false) => ys
