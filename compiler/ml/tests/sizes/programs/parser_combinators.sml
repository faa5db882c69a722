(* proved, n *)
fun sat p [] = NONE | sat p (c :: cs) = if p c then SOME (c, cs) else NONE
fun many p cs = case p cs of NONE => ([], cs) | SOME (x, rest) => let val (xs, r) = many p rest in (x :: xs, r) end
fun some p cs = case many p cs of ([], _) => NONE | result => SOME result
fun number cs = Option.map (fn (ds, r) => (foldl (fn (d, n) => 10 * n + ord d - 48) 0 ds, r)) (some (sat Char.isDigit) cs)
fun item cs = case number cs of SOME (n, r) => SOME (n, #2 (many (sat (fn c => c = #" ")) r)) | NONE => NONE
fun main s = #1 (many item (explode s))
