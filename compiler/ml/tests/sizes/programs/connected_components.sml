(* proved, n^3 *)
fun component ([], rest, found) = (found, rest)
  | component (v :: todo, edges, found) =
      let val (near, far) = List.partition (fn (a, b) => a = v orelse b = v) edges
      in component (map (fn (a, b) => if a = v then b else a) near @ todo, far, v :: found) end
fun main [] = []
  | main ((a : int, b) :: edges) = let val (c, rest) = component ([a, b], edges, []) in c :: main rest end
