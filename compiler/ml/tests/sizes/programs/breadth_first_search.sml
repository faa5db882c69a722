(* no bound on calls *)
fun neighbours (graph, v : int) = case List.find (fn (u, _) => u = v) graph of SOME (_, vs) => vs | NONE => []
fun member (x : int) = List.exists (fn y => x = y)
fun bfs (_, [], seen) = rev seen
  | bfs (graph, v :: queue, seen) =
      if member v seen then bfs (graph, queue, seen) else bfs (graph, queue @ neighbours (graph, v), v :: seen)
fun main graph s = bfs (graph, [s], [])
