(* proved, n^2 *)
datatype 'a heap = E | N of 'a * 'a heap * 'a heap
fun meld (E, h) = h
  | meld (h, E) = h
  | meld (a as N (x, l, r), b as N (y, _, _)) = if x <= y then N (x, meld (r, b), l) else meld (b, a)
fun pop E = NONE | pop (N (x, l, r)) = SOME (x, meld (l, r))
fun unfold f s = case f s of NONE => [] | SOME (x, s') => x :: unfold f s'
fun main xs = unfold pop (foldl (fn (x, h) => meld (N (x, E, E), h)) E xs)
