(* The vertices that can be reached from vertex 0, depth first. *)

fun targets (vertex : int, edges) =
  List.mapPartial (fn (from, to : int) => if from = vertex then SOME to else NONE) edges

(*@ calls <= 16 * n, size <= 16 * n *)
fun visit (_, [], seen) = rev seen
  | visit (edges, vertex :: waiting, seen) =
      if List.exists (fn other => other = vertex) seen then visit (edges, waiting, seen)
      else visit (edges, targets (vertex, edges) @ waiting, vertex :: seen)

fun main edges = visit (edges, [0], [])
