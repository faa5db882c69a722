(* The towers of Hanoi take 2ⁿ − 1 moves for n discs, so no polynomial bounds the calls. *)

fun moves ([], _, _, _) = []
  | moves (disc :: smaller, from, to, spare) =
      moves (smaller, from, spare, to)
      @ (disc, from, to) :: moves (smaller, spare, to, from)

fun main discs = moves (discs, "left", "right", "middle")
