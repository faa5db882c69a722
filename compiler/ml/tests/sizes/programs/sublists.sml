(* proved, n^5 *)
fun tails [] = [[]] | tails (l as _ :: xs) = l :: tails xs
fun inits [] = [[]] | inits (x :: xs) = [] :: map (fn p => x :: p) (inits xs)
fun segments xs = List.concat (map inits (tails xs))
fun main xs = foldl Int.max 0 (map (foldl op+ 0) (segments xs))
