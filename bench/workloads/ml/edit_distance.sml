(* Levenshtein's distance, one row of the table at a time. *)

fun cells (x : char, y :: ys, up :: above, diagonal, left) =
      let val here = if x = y then diagonal else 1 + Int.min (diagonal, Int.min (up, left))
      in here :: cells (x, ys, above, up, here) end
  | cells _ = []

fun next (_, _, []) = []
  | next (x, ys, first :: above) = first + 1 :: cells (x, ys, above, first, first + 1)

fun count (n, []) = [n]
  | count (n, _ :: ys) = n :: count (n + 1, ys)

fun main s t =
  let val ys = explode t
  in List.last (foldl (fn (x, row) => next (x, ys, row)) (count (0, ys)) (explode s)) end
