(* proved, n^2 *)
datatype bit = O | I
fun inc [] = [I] | inc (O :: bs) = I :: bs | inc (I :: bs) = O :: inc bs
datatype nat = Z | S of nat
fun plus (Z, n) = n | plus (S m, n) = S (plus (m, n))
fun times (Z, _) = Z | times (S m, n) = plus (n, times (m, n))
fun toInt Z = 0 | toInt (S n) = 1 + toInt n
fun main (xs : int list) = let val n = foldl (fn (_, n) => S n) Z xs in (foldl (fn (_, c) => inc c) [] xs, toInt (times (n, n))) end
