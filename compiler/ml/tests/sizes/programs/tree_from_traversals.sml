(* proved, n₁^2 + n₂ *)
datatype tree = Lf | Br of int * tree * tree
fun upTo (_, []) = ([], [])
  | upTo (x : int, y :: ys) = if x = y then ([], ys) else let val (a, b) = upTo (x, ys) in (y :: a, b) end
fun rebuild ([], _) = Lf
  | rebuild (x :: pre, ino) =
      let val (l, r) = upTo (x, ino)
          val n = length l
      in Br (x, rebuild (List.take (pre, n), l), rebuild (List.drop (pre, n), r)) end
fun paths Lf = [[]] | paths (Br (x, l, r)) = map (fn p => x :: p) (paths l @ paths r)
fun main pre ino = paths (rebuild (pre, ino))
