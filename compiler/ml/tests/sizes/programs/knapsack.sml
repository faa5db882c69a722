(* proved, n₁ n₂ *)
fun step ((w, v), row) =
  let val shifted = List.tabulate (Int.min (Int.max (w, 0), length row), fn _ => ~1) @ map (fn b => b + v) row
  in ListPair.map Int.max (row, shifted) end
fun main items (capacity : unit list) = List.last (foldl step (0 :: map (fn _ => 0) capacity) items)
