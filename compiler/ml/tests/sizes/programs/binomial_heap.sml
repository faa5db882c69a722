(* proved, n^3 *)
datatype tree = Node of int * int * tree list
fun rank (Node (r, _, _)) = r
fun root (Node (_, x, _)) = x
fun link (t1 as Node (r, x1, c1), t2 as Node (_, x2, c2)) =
  if x1 <= x2 then Node (r + 1, x1, t2 :: c1) else Node (r + 1, x2, t1 :: c2)
fun insTree (t, []) = [t]
  | insTree (t, ts as u :: us) = if rank t < rank u then t :: ts else insTree (link (t, u), us)
fun insert (x, ts) = insTree (Node (0, x, []), ts)
fun merge (ts, []) = ts
  | merge ([], ts) = ts
  | merge (ts as t :: ts', us as u :: us') =
      if rank t < rank u then t :: merge (ts', us)
      else if rank u < rank t then u :: merge (ts, us')
      else insTree (link (t, u), merge (ts', us'))
fun removeMinTree [] = raise Empty
  | removeMinTree [t] = (t, [])
  | removeMinTree (t :: ts) =
      let val (u, us) = removeMinTree ts
      in if root t <= root u then (t, ts) else (u, t :: us) end
fun drain [] = []
  | drain ts = let val (Node (_, x, kids), rest) = removeMinTree ts in x :: drain (merge (rev kids, rest)) end
fun main xs = drain (foldl insert [] xs)
