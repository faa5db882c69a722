(* proved, n₁^3 n₂^2 *)
fun min (NONE, b) = b | min (a, NONE) = a | min (SOME a, SOME b) = SOME (Int.min (a, b))
fun plus (SOME a, SOME b) = SOME (a + b) | plus _ = NONE
fun round (k, m) =
  let val through = List.nth (m, k)
  in map (fn row => ListPair.map (fn (d, e) => min (d, plus (List.nth (row, k), e))) (row, through)) m end
fun main m = let fun loop (k, d) = if k = length m then d else loop (k + 1, round (k, d)) in loop (0, m) end
