(* no bound on calls *)
fun successors (edges, v : int) = List.mapPartial (fn (a, b) => if a = v then SOME b else NONE) edges
fun visit edges (v, seen) =
  if List.exists (fn u => u = v) seen then seen else foldl (visit edges) (v :: seen) (successors (edges, v))
fun main edges s = visit edges (s, [])
