(* proved, n^2 *)
datatype tree = Leaf | Node of tree * int * tree
fun insert (x, Leaf) = Node (Leaf, x, Leaf)
  | insert (x, Node (l, v, r)) = if x < v then Node (insert (x, l), v, r) else Node (l, v, insert (x, r))
fun walk Leaf = (fn rest => rest)
  | walk (Node (l, v, r)) = walk l o (fn rest => v :: rest) o walk r
fun main xs = walk (foldl insert Leaf xs) []
