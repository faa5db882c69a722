(* proved, n^2 *)
fun cross ((ax, ay), (bx, by), (cx, cy)) = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
fun push (p, b :: a :: rest) = if cross (a, b, p) <= 0 then push (p, a :: rest) else p :: b :: a :: rest
  | push (p, stack) = p :: stack
fun main points = rev (foldl push [] points)
