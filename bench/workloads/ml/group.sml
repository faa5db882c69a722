(* Runs of equal neighbours. *)

fun group [] = []
  | group (x :: xs) =
      case group xs of
          (y :: run) :: runs => if x = y then (x :: y :: run) :: runs else [x] :: (y :: run) :: runs
        | _ => [[x]]

fun main (bits : int list) = group bits
