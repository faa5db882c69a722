(* Quicksort, with the first element as its pivot.

     atrvm run examples/quicksort.sml '[5,3,8,1]' --steps *)

fun sort [] = []
  | sort (pivot :: rest) =
      let val (less, more) = List.partition (fn x => x < pivot) rest
      in sort less @ pivot :: sort more end
