(* proved, n₁ n₂ + n₂^2 *)
fun isPrefix ([], _) = true | isPrefix (_, []) = false | isPrefix (a :: p, b :: t) = a = (b : char) andalso isPrefix (p, t)
fun positions (p, t, i) = (if isPrefix (p, t) then [i] else []) @ (if null t then [] else positions (p, tl t, i + 1))
fun isPalindrome s = let fun go (i, j) = i >= j orelse (String.sub (s, i) = String.sub (s, j) andalso go (i + 1, j - 1)) in go (0, size s - 1) end
fun caesar k = String.map (fn c => if Char.isLower c then chr ((ord c - 97 + k) mod 26 + 97) else c)
fun main p t = (positions (explode p, explode t, 0), isPalindrome t, caesar 3 (String.substring (t, 0, size t div 2)))
