(* unary, n *)
fun copies (n, x) = if n <= 0 then [] else x :: copies (n - 1, x)
fun main runs = List.concat (map copies runs)
