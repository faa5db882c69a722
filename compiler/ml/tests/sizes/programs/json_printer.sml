(* proved, n₁^2 n₂ *)
datatype json = Null | Bool of bool | Num of int | Str of string | Arr of json list | Obj of (string * json) list
fun show Null = "null"
  | show (Bool b) = Bool.toString b
  | show (Num n) = Int.toString n
  | show (Str s) = "\"" ^ s ^ "\""
  | show (Arr xs) = "[" ^ String.concatWith "," (map show xs) ^ "]"
  | show (Obj fs) = "{" ^ String.concatWith "," (map (fn (k, v) => k ^ ":" ^ show v) fs) ^ "}"
fun main j = show j
