(* proved, n₁^2 n₂ *)
fun extract [] = NONE
  | extract ((x as (_, d)) :: rest) =
      case extract rest of
        NONE => SOME (x, [])
      | SOME (y as (_, e), others) => if d <= e then SOME (x, rest) else SOME (y, x :: others)
fun relax edges (u : int, du) (v : int, dv) =
  (v, foldl (fn ((a, b, w), d) => if a = u andalso b = v then Int.min (d, du + w) else d) dv edges)
fun loop edges pending =
  case extract pending of NONE => [] | SOME (best, rest) => best :: loop edges (map (relax edges best) rest)
fun main vs edges s = loop edges (map (fn v => (v, if v = s then 0 else 1000000)) vs)
