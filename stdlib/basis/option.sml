datatype 'a option = NONE | SOME of 'a

exception Option

structure Option = struct
  datatype option = datatype option

  exception Option = Option

  val getOpt = fn (SOME x, _) => x | (NONE, default) => default
  val isSome = fn SOME _ => true | NONE => false
  val valOf = fn SOME x => x | NONE => raise Option
  val filter = fn keep => fn x => if keep x then SOME x else NONE
  val join = fn SOME inner => inner | NONE => NONE
  val app = fn f => fn SOME x => f x | NONE => ()
  val map = fn f => fn SOME x => SOME (f x) | NONE => NONE
  val mapPartial = fn f => fn SOME x => f x | NONE => NONE
  val compose = fn (f, g) => fn x => map f (g x)
  val composePartial = fn (f, g) => fn x => mapPartial f (g x)
end

