(* proved, n *)
datatype tree = Lf | Br of tree * int * tree
fun build (0, xs) = (Lf, xs)
  | build (n, xs) =
      let val (l, rest) = build (n div 2, xs)
          val (r, rest') = build (n - n div 2 - 1, tl rest)
      in (Br (l, hd rest, r), rest') end
fun diameter Lf = (0, 0)
  | diameter (Br (l, _, r)) =
      let val (hl, dl) = diameter l and (hr, dr) = diameter r
      in (1 + Int.max (hl, hr), Int.max (hl + hr, Int.max (dl, dr))) end
fun main xs = diameter (#1 (build (length xs, xs)))
