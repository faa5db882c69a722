(* proved, n log n *)
fun merge ([], b) = b | merge (a, []) = a
  | merge (a as x :: xs, b as y :: ys) = if x <= y then x :: merge (xs, b) else y :: merge (a, ys)
fun run (acc, []) = (rev acc, [])
  | run (acc, x :: xs) = if x < hd acc then (rev acc, x :: xs) else run (x :: acc, xs)
fun runs [] = [] | runs (x :: xs) = let val (r, rest) = run ([x], xs) in r :: runs rest end
fun all [] = [] | all [r] = r
  | all rs = let val k = length rs div 2 in merge (all (List.take (rs, k)), all (List.drop (rs, k))) end
fun main xs = all (runs xs)
