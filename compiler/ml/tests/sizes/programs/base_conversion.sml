(* no bound on calls *)
fun digits (n, base) = if n < base then [n] else digits (n div base, base) @ [n mod base]
fun main n = (digits (n, 2), digits (n, 16))
