(* proved, n₁ n₂ *)
fun next (x : char, y :: ys, up :: row, diagonal, left) =
      let val here = Int.min (Int.min (up, left) + 1, if x = y then diagonal else diagonal + 1)
      in here :: next (x, ys, row, up, here) end
  | next _ = []
fun main s t =
  let val ys = explode t
      fun rows ([], i, row) = List.last (i :: row)
        | rows (x :: xs, i, row) = rows (xs, i + 1, next (x, ys, row, i, i + 1))
  in rows (explode s, 0, List.tabulate (size t, fn j => j + 1)) end
