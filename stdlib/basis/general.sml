(* The pure part of the Standard ML Basis Library.

   A call of a `fun` is a step. So a loop is a `fun`, and what passes no element is a `fn`. A loop
   whose name ends in a prime is free too. Each loop is a plain structural recursion, whose sizes
   the prover can follow. *)

structure General = struct
  exception Bind = Bind
  exception Match = Match
  exception Chr
  exception Div
  exception Domain
  exception Fail of string
  exception Overflow
  exception Size
  exception Span
  exception Subscript

  datatype order = LESS | EQUAL | GREATER

  val exnName = Prim.exnName
  val exnMessage = exnName
  val op o = fn (f, g) => fn x => f (g x)
  val op before = fn (x, ()) => x
  val ignore = fn _ => ()
end

open General

(* A structure names a built-in type last, so that no value's type is shown by that name. *)
structure General = struct
  open General

  type unit = unit
  type exn = exn
end

val not = fn true => false | false => true
val abs = fn n => if n < 0 then ~n else n
val op div = fn (_, 0) => raise Div | (a, b) => Prim.div (a, b)
val op mod = fn (_, 0) => raise Div | (a, b) => Prim.mod (a, b)

