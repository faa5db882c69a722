exception Empty

structure List = struct
  datatype list = datatype list

  exception Empty = Empty

  val null = fn [] => true | _ :: _ => false
  val hd = fn x :: _ => x | [] => raise Empty
  val tl = fn _ :: xs => xs | [] => raise Empty
  val getItem = fn x :: xs => SOME (x, xs) | [] => NONE

  fun length [] = 0
    | length (_ :: xs) = 1 + length xs

  local
    fun append ([], ys) = ys
      | append (x :: xs, ys) = x :: append (xs, ys)
  in
    val op @ = append
  end

  fun last [] = raise Empty
    | last [x] = x
    | last (_ :: xs) = last xs

  (* A negative index never comes to 0, so these three raise at the end of the list. *)
  fun nth ([], _) = raise Subscript
    | nth (x :: xs, i) = if i = 0 then x else nth (xs, i - 1)

  fun take (_, 0) = []
    | take ([], _) = raise Subscript
    | take (x :: xs, i) = x :: take (xs, i - 1)

  fun drop (xs, 0) = xs
    | drop ([], _) = raise Subscript
    | drop (_ :: xs, i) = drop (xs, i - 1)

  fun revAppend ([], ys) = ys
    | revAppend (x :: xs, ys) = revAppend (xs, x :: ys)

  val rev = fn xs => revAppend (xs, [])

  fun concat [] = []
    | concat (xs :: rest) = xs @ concat rest

  fun app f [] = ()
    | app f (x :: xs) = let val () = f x in app f xs end

  fun map f [] = []
    | map f (x :: xs) = f x :: map f xs

  fun mapPartial f [] = []
    | mapPartial f (x :: xs) =
        case f x of
            SOME y => y :: mapPartial f xs
          | NONE => mapPartial f xs

  fun find is [] = NONE
    | find is (x :: xs) = if is x then SOME x else find is xs

  fun filter keep [] = []
    | filter keep (x :: xs) = if keep x then x :: filter keep xs else filter keep xs

  fun partition is [] = ([], [])
    | partition is (x :: xs) =
        if is x then let val (yes, no) = partition is xs in (x :: yes, no) end
        else let val (yes, no) = partition is xs in (yes, x :: no) end

  fun foldl f acc [] = acc
    | foldl f acc (x :: xs) = foldl f (f (x, acc)) xs

  fun foldr f init [] = init
    | foldr f init (x :: xs) = f (x, foldr f init xs)

  fun exists is [] = false
    | exists is (x :: xs) = is x orelse exists is xs

  fun all is [] = true
    | all is (x :: xs) = is x andalso all is xs

  val tabulate = fn (n, f) =>
    let fun tabulate i = if i < n then f i :: tabulate (i + 1) else []
    in if n < 0 then raise Size else tabulate 0 end

  fun collate compare ([], []) = EQUAL
    | collate compare ([], _ :: _) = LESS
    | collate compare (_ :: _, []) = GREATER
    | collate compare (x :: xs, y :: ys) =
        case compare (x, y) of
            EQUAL => collate compare (xs, ys)
          | LESS => LESS
          | GREATER => GREATER
end

