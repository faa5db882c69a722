(* Heapsort, with a leftist heap. *)

datatype heap = Empty | Heap of int * int * heap * heap

fun spine Empty = 0
  | spine (Heap (length, _, _, _)) = length

fun node (x, a, b) =
  if spine a < spine b then Heap (spine a + 1, x, b, a) else Heap (spine b + 1, x, a, b)

fun meld (Empty, other) = other
  | meld (one, Empty) = one
  | meld (one as Heap (_, x, a, b), other as Heap (_, y, c, d)) =
      if y < x then node (y, c, meld (one, d)) else node (x, a, meld (b, other))

fun ascending Empty = []
  | ascending (Heap (_, x, a, b)) = x :: ascending (meld (a, b))

fun main xs = ascending (foldl (fn (x, heap) => meld (Heap (1, x, Empty, Empty), heap)) Empty xs)
