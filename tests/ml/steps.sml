(* Textbook programs, each with the order of its steps in tests/ml/steps.rs. *)

fun insert (x, []) = [x]
  | insert (x, y :: ys) = if x <= y then x :: y :: ys else y :: insert (x, ys)
fun insertion xs = foldl insert [] xs

fun split (x :: y :: rest) = let val (xs, ys) = split rest in (x :: xs, y :: ys) end
  | split short = (short, [])
fun merge (x :: xs, y :: ys) =
      if x <= y then x :: merge (xs, y :: ys) else y :: merge (x :: xs, ys)
  | merge (xs, []) = xs
  | merge ([], ys) = ys
fun mergesort [] = []
  | mergesort [x] = [x]
  | mergesort xs = let val (l, r) = split xs in merge (mergesort l, mergesort r) end

fun quicksort [] = []
  | quicksort (pivot :: rest) =
      let val (low, high) = List.partition (fn x => x < pivot) rest
      in quicksort low @ pivot :: quicksort high end

structure Queue = struct
  fun push (x : int, (front : int list, back)) = (front, x :: back)
  fun drain ([], []) = 0
    | drain ([], back) = drain (rev back, [])
    | drain (x :: front, back) = x + drain (front, back)
end
fun queue xs = Queue.drain (foldl Queue.push ([], []) xs)

datatype tree = Leaf | Node of tree * int * tree
fun total Leaf = 0
  | total (Node (left, x, right)) = total left + x + total right

fun common xs ys = List.filter (fn x : int => List.exists (fn y => x = y) ys) xs
fun flatten (rows : int list list) = List.concat rows
fun firsts (pairs : (int * char) list) = map #1 pairs
fun vowels text = length (List.filter (Char.contains "aeiou") (explode text))
fun last [x : int] = x
  | last xs = last (tl xs)

fun digits k = if k <= 0 then 0 else 1 + digits (k div 2)
fun triangle k = if k <= 0 then 0 else k + triangle (k - 1)
