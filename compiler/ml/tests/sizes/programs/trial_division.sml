(* unary, 2^(2n) *)
fun isPrime n = let fun go d = d * d > n orelse (n mod d <> 0 andalso go (d + 1)) in n > 1 andalso go 2 end
fun range (a, b) = if a = b then [] else a :: range (a + 1, b)
fun main n = List.filter isPrime (range (0, n))
