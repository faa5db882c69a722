(* Insertion sort.

     atrvm run examples/insertion_sort.sml '[5,3,8,1]' --steps *)

fun insert x [] = [x]
  | insert x (y :: rest) = if x <= y then x :: y :: rest else y :: insert x rest

fun sort [] = []
  | sort (x :: rest) = insert x (sort rest)
