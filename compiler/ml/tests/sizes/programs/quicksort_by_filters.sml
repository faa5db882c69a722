(* proved, n^2 *)
fun sort [] = []
  | sort (xs as p :: _) =
      sort (List.filter (fn x => x < p) xs) @ List.filter (fn x => x = p) xs @ sort (List.filter (fn x => x > p) xs)
fun main (xs : int list) = sort xs
