(* proved, n^2 *)
exception Found of int list
datatype tree = T of int * tree list
fun search (goal, path) (T (x, kids)) = if x = goal then raise Found (x :: path) else List.app (search (goal, x :: path)) kids
fun main goal t = (search (goal, []) t; []) handle Found path => rev path
