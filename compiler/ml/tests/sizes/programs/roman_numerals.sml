(* proved, n *)
val table = [(1000, "M"), (900, "CM"), (500, "D"), (100, "C"), (50, "L"), (10, "X"), (5, "V"), (1, "I")]
fun value #"I" = 1 | value #"V" = 5 | value #"X" = 10 | value #"L" = 50 | value #"C" = 100 | value _ = 0
fun read (a :: (rest as b :: _)) = if value a < value b then read rest - value a else read rest + value a
  | read [a] = value a
  | read [] = 0
fun main s = (read (explode s), String.concatWith "," (map #2 table), String.tokens Char.isSpace s)
