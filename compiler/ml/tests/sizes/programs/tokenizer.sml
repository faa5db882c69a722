(* proved, n *)
datatype token = Number of int | Word of string | Symbol of char
fun span p [] = ([], [])
  | span p (l as c :: cs) = if p c then let val (a, b) = span p cs in (c :: a, b) end else ([], l)
fun value ds = foldl (fn (d, n) => 10 * n + ord d - ord #"0") 0 ds
fun scan [] = []
  | scan (l as c :: cs) =
      if Char.isSpace c then scan cs
      else if Char.isDigit c then let val (ds, rest) = span Char.isDigit l in Number (value ds) :: scan rest end
      else if Char.isAlpha c then let val (w, rest) = span Char.isAlpha l in Word (implode w) :: scan rest end
      else Symbol c :: scan cs
fun main s = scan (explode s)
