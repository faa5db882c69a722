(* no bound on calls *)
datatype t = E | T of t * int * t
fun partition (_, E) = (E, E)
  | partition (p, t as T (a, x, b)) =
      if x <= p then
        (case b of
           E => (t, E)
         | T (b1, y, b2) =>
             if y <= p then let val (s, g) = partition (p, b2) in (T (T (a, x, b1), y, s), g) end
             else let val (s, g) = partition (p, b1) in (T (a, x, s), T (g, y, b2)) end)
      else
        (case a of
           E => (E, t)
         | T (a1, y, a2) =>
             if y <= p then let val (s, g) = partition (p, a2) in (T (a1, y, s), T (g, x, b)) end
             else let val (s, g) = partition (p, a1) in (s, T (g, y, T (a2, x, b))) end)
fun insert (x, t) = let val (a, b) = partition (x, t) in T (a, x, b) end
fun flatten E = []
  | flatten (T (E, x, r)) = x :: flatten r
  | flatten (T (T (a, x, b), y, c)) = flatten (T (a, x, T (b, y, c)))
fun main xs = flatten (foldl insert E xs)
