(* no bound on sizes *)
fun digit (x, place) = x div place mod 10
fun pass (xs, place) = List.concat (List.tabulate (10, fn d => List.filter (fn x => digit (x, place) = d) xs))
fun loop (xs, place, top) = if top = 0 then xs else loop (pass (xs, place), place * 10, top div 10)
fun main xs = loop (xs, 1, foldl Int.max 0 xs)
