(* proved, n *)
datatype tok = N of int | Op of int | L | R
fun go ([], ops, out) = rev out @ ops
  | go (N n :: ts, ops, out) = go (ts, ops, N n :: out)
  | go (L :: ts, ops, out) = go (ts, L :: ops, out)
  | go (R :: ts, L :: ops, out) = go (ts, ops, out)
  | go (R :: ts, t :: ops, out) = go (R :: ts, ops, t :: out)
  | go (R :: _, [], _) = raise Fail "unbalanced"
  | go (Op p :: ts, Op q :: ops, out) =
      if q >= p then go (Op p :: ts, ops, Op q :: out) else go (ts, Op p :: Op q :: ops, out)
  | go (t :: ts, ops, out) = go (ts, t :: ops, out)
fun main ts = go (ts, [], [])
