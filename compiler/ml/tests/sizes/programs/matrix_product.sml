(* proved, n₁ n₂ n₃ n₄ *)
fun dot (xs, ys) = ListPair.foldl (fn (x, y, s) => s + x * y) 0 (xs, ys)
fun transpose [] = []
  | transpose rows = if List.exists null rows then [] else map hd rows :: transpose (map tl rows)
fun main a b = let val columns = transpose b in map (fn row => map (fn column => dot (row, column)) columns) a end
