(* unary, 2^n *)
fun factors n =
  let fun go (n, d) = if d * d > n then [n] else if n mod d = 0 then d :: go (n div d, d) else go (n, d + 1)
  in go (n, 2) end
fun main n = factors n
