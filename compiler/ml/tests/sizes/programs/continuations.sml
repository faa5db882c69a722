(* proved, n *)
datatype tree = Leaf | Node of tree * int * tree
fun sum Leaf k = k 0
  | sum (Node (l, x, r)) k = sum l (fn a => sum r (fn b => k (a + x + b)))
fun build [] = Leaf | build (x :: xs) = Node (Leaf, x, build xs)
fun main xs = sum (build xs) (fn s => s)
