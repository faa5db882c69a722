(* The sum of each prefix. *)

fun sums (_, []) = []
  | sums (total, x :: xs) = let val next = total + x in next :: sums (next, xs) end

fun main xs = sums (0, xs)
