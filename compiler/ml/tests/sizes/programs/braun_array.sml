(* proved, n^2 *)
datatype 'a t = Lf | Br of 'a * 'a t * 'a t
fun sub (Lf, _) = raise Subscript
  | sub (Br (v, l, r), k) = if k = 1 then v else if k mod 2 = 0 then sub (l, k div 2) else sub (r, k div 2)
fun cons (x, Lf) = Br (x, Lf, Lf)
  | cons (x, Br (v, l, r)) = Br (x, cons (v, r), l)
fun size Lf = 0 | size (Br (_, l, r)) = 1 + size l + size r
fun main xs = let val t = foldr cons Lf xs in List.tabulate (size t, fn i => sub (t, i + 1) + 0) end
