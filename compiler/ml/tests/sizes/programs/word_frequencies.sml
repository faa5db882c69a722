(* proved, n^2 *)
datatype dict = Empty | Node of dict * string * int * dict
fun bump (w, Empty) = Node (Empty, w, 1, Empty)
  | bump (w, Node (l, k, n, r)) =
      case String.compare (w, k) of
        LESS => Node (bump (w, l), k, n, r) | GREATER => Node (l, k, n, bump (w, r)) | EQUAL => Node (l, k, n + 1, r)
fun fold f a Empty = a | fold f a (Node (l, k, n, r)) = fold f (f (k, n, fold f a r)) l
fun main text =
  let val words = String.tokens (not o Char.isAlpha) (String.map Char.toLower text)
  in String.concatWith "\n" (fold (fn (k, n, a) => k ^ ": " ^ Int.toString n :: a) [] (foldl bump Empty words)) end
