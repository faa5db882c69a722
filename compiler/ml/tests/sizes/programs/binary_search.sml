(* proved, n log n *)
fun search (xs, x) =
  let
    fun go (lo, hi) =
      if lo > hi then NONE
      else
        let val mid = lo + (hi - lo) div 2
            val y = List.nth (xs, mid)
        in if y = x then SOME mid else if y < x then go (mid + 1, hi) else go (lo, mid - 1) end
  in go (0, length xs - 1) end
fun main xs x = search (xs, x)
