(* proved, n^2 *)
datatype exp = Num of int | Plus of exp * exp | Times of exp * exp | Neg of exp
datatype instr = Push of int | Add | Mul | Flip
fun compile (Num n) = [Push n]
  | compile (Plus (a, b)) = compile a @ compile b @ [Add]
  | compile (Times (a, b)) = compile a @ compile b @ [Mul]
  | compile (Neg a) = compile a @ [Flip]
fun step (Push n, s) = n :: s
  | step (Add, a :: b :: s) = a + b :: s
  | step (Mul, a :: b :: s) = a * b :: s
  | step (Flip, a :: s) = ~a :: s
  | step _ = raise Fail "stack"
fun main e = hd (foldl step [] (compile e))
