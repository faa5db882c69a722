(* proved, n^2 *)
datatype tree = Leaf | Node of tree * int * tree
datatype crumb = Left of int * tree | Right of tree * int
fun down (x, Leaf, path) = (Leaf, path)
  | down (x, t as Node (l, v, r), path) =
      if x = v then (t, path) else if x < v then down (x, l, Left (v, r) :: path) else down (x, r, Right (l, v) :: path)
fun up (t, []) = t
  | up (t, Left (v, r) :: path) = up (Node (t, v, r), path)
  | up (t, Right (l, v) :: path) = up (Node (l, v, t), path)
fun insert (x, t) = case down (x, t, []) of (Leaf, path) => up (Node (Leaf, x, Leaf), path) | _ => t
fun levels [] = []
  | levels ts =
      List.mapPartial (fn Leaf => NONE | Node (_, v, _) => SOME v) ts
      :: levels (List.concat (map (fn Leaf => [] | Node (l, _, r) => [l, r]) ts))
fun main xs = levels [foldl insert Leaf xs]
