(* proved, n^2 *)
datatype heap = E | H of int * heap list
fun merge (h, E) = h
  | merge (E, h) = h
  | merge (a as H (x, xs), b as H (y, ys)) = if x <= y then H (x, b :: xs) else H (y, a :: ys)
fun mergePairs [] = E
  | mergePairs [h] = h
  | mergePairs (a :: b :: hs) = merge (merge (a, b), mergePairs hs)
fun findMin E = NONE | findMin (H (x, _)) = SOME x
fun deleteMin E = E | deleteMin (H (_, hs)) = mergePairs hs
fun toList h = case findMin h of NONE => [] | SOME x => x :: toList (deleteMin h)
fun main xs = toList (foldl (fn (x, h) => merge (H (x, []), h)) E xs)
