(* The distinct numbers in order, by a red-black tree as in Okasaki (1999). *)

datatype colour = Red | Black
datatype tree = Leaf | Node of colour * tree * int * tree

fun rotated (a, x, b, y, c, z, d) = Node (Red, Node (Black, a, x, b), y, Node (Black, c, z, d))

fun balance (Black, Node (Red, Node (Red, a, x, b), y, c), z, d) = rotated (a, x, b, y, c, z, d)
  | balance (Black, Node (Red, a, x, Node (Red, b, y, c)), z, d) = rotated (a, x, b, y, c, z, d)
  | balance (Black, a, x, Node (Red, Node (Red, b, y, c), z, d)) = rotated (a, x, b, y, c, z, d)
  | balance (Black, a, x, Node (Red, b, y, Node (Red, c, z, d))) = rotated (a, x, b, y, c, z, d)
  | balance parts = Node parts

fun descend (key, Leaf) = Node (Red, Leaf, key, Leaf)
  | descend (key, tree as Node (colour, left, x, right)) =
      if key < x then balance (colour, descend (key, left), x, right)
      else if x < key then balance (colour, left, x, descend (key, right))
      else tree

fun add (key, tree) =
  case descend (key, tree) of
      Node (_, left, x, right) => Node (Black, left, x, right)
    | Leaf => Leaf

fun keys (Leaf, later) = later
  | keys (Node (_, left, x, right), later) = keys (left, x :: keys (right, later))

fun main xs = keys (foldl add Leaf xs, [])
