(* proved, n^2 *)
datatype 'a deque = D of int * 'a list * int * 'a list
fun check (q as D (lf, f, lr, r)) =
  if lf > 3 * lr + 1 then let val i = (lf + lr) div 2 in D (i, List.take (f, i), lf + lr - i, r @ rev (List.drop (f, i))) end
  else if lr > 3 * lf + 1 then let val j = (lf + lr) div 2 in D (lf + lr - j, f @ rev (List.drop (r, j)), j, List.take (r, j)) end
  else q
fun cons (x, D (lf, f, lr, r)) = check (D (lf + 1, x :: f, lr, r))
fun snoc (x, D (lf, f, lr, r)) = check (D (lf, f, lr + 1, x :: r))
fun main xs = let val D (_, f, _, r) = foldl (fn (x, q) => if x mod 2 = 0 then cons (x, q) else snoc (x, q)) (D (0, [], 0, [])) xs in f @ rev r end
