(* proved, n *)
datatype 'a seq = Nil | Cons of 'a * (unit -> 'a seq)
fun from k = Cons (k, fn () => from (k + 1))
fun smap f Nil = Nil | smap f (Cons (x, r)) = Cons (f x, fn () => smap f (r ()))
fun zipWith ([], _) = []
  | zipWith (_, Nil) = []
  | zipWith (x :: xs, Cons (y, r)) = (x, y) :: zipWith (xs, r ())
fun main (xs : int list) = zipWith (xs, smap (fn k => k * k) (from 1))
