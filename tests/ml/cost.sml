(* An entry for each form that a recursion is lowered to, and for each kind of word in a loop. *)

fun reverse (xs : int list) = rev xs
fun count (xs : int list) = length xs
fun product xs = foldl op* 1 xs

fun insert (x : int, []) = [x]
  | insert (x, y :: ys) = if x <= y then x :: y :: ys else y :: insert (x, ys)
fun insertion xs = foldl insert [] xs

(* The dear work is done once, by the last round. *)
fun finally ([], acc) = insertion acc
  | finally (x :: xs, acc) = finally (xs, x :: acc)
fun late xs = finally (xs, [])

fun quicksort [] = []
  | quicksort (p :: xs) =
      let val (low, high) = List.partition (fn x => x < p) xs in quicksort low @ p :: quicksort high end

(* Each frame keeps a list that the next call has too. *)
fun suffixes ([] : int list) = ([], 0)
  | suffixes (all as _ :: xs) = let val (rest, n) = suffixes xs in (all :: rest, n + 1) end

datatype tree = Leaf | Node of tree * int * tree

fun inorder Leaf = []
  | inorder (Node (l, x, r)) = inorder l @ x :: inorder r

fun mirror Leaf = Leaf
  | mirror (Node (l, x, r)) = Node (if x < 0 then r else mirror r, x, mirror l)

exception Found of int list

fun search Leaf = []
  | search (Node (l, x, r)) =
      if x mod 3 = 0 then raise Found (inorder l) else (search l handle Found xs => xs) @ search r

fun evens ([] : int list) = []
  | evens (x :: xs) = x :: odds xs
and odds [] = []
  | odds (_ :: xs) = evens xs

fun sums (rows : int list list) = map (foldl op+ 0) rows
fun words text = String.tokens Char.isSpace text
fun gcd (a, b) = if b <= 0 then a else gcd (b, a mod b)
fun upto n = if n <= 0 then [] else n :: upto (n - 1)
