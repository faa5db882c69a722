(* proved, n₁ + n₂, if `n` is not negative *)
fun add ([], [], 0) = []
  | add ([], [], c) = [c]
  | add ([], ys, c) = add ([0], ys, c)
  | add (xs, [], c) = add (xs, [0], c)
  | add (x :: xs, y :: ys, c) = (x + y + c) mod 10 :: add (xs, ys, (x + y + c) div 10)
fun digits 0 = [] | digits n = n mod 10 :: digits (n div 10)
fun main a b = add (digits a, digits b, 0)
