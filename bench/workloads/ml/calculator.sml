(* Sums, products and parentheses, by recursive descent. *)

exception Unexpected

fun digits (n, []) = (n, [])
  | digits (n, text as c :: rest) =
      if Char.isDigit c then digits (10 * n + (ord c - ord #"0"), rest) else (n, text)

fun sum text =
      (case product text of
           (m, #"+" :: rest) => let val (n, left) = sum rest in (m + n, left) end
         | done => done)
and product text =
      (case factor text of
           (m, #"*" :: rest) => let val (n, left) = product rest in (m * n, left) end
         | done => done)
and factor [] = raise Unexpected
  | factor (#"(" :: rest) = (case sum rest of (n, #")" :: left) => (n, left) | _ => raise Unexpected)
  | factor (c :: rest) = if Char.isDigit c then digits (ord c - ord #"0", rest) else raise Unexpected

fun main line = #1 (sum (explode line))
