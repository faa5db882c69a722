(* Most forms of the module language. *)
signature ORD = sig eqtype t val le : t * t -> bool end

signature SET = sig
  structure E : ORD
  type 'a map
  type set
  exception Bad of E.t
  datatype 'a r = No | Yes of 'a * set
  val empty : set and none : 'a map
  val add : E.t * set -> set
  val get : 'a map -> E.t -> 'a r
end

functor F (structure O : ORD val z : O.t) :> SET where type E.t = O.t = struct
  structure E = O
  type set = O.t list
  type 'a map = (O.t * 'a) list
  exception Bad of O.t
  datatype 'a r = No | Yes of 'a * set
  val empty = [z]
  val none = []
  fun add (x, s) = x :: s
  fun get [] k = No
    | get ((a, b) :: r) k = if a = k then Yes (b, []) else get r k
end

structure I = struct type t = int fun le (a : t, b) = a <= b end
structure S = F (structure O = I val z = 0)

signature TWO = sig
  include ORD
  structure A : SET and B : SET
  sharing type A.set = B.set
  sharing A.E = B.E
end

functor G (X : TWO) = struct open X fun f e = A.add (e, B.add (e, A.empty)) end
structure W = G (struct open I structure A = S structure B = S end)

val x = case S.get S.none 1 of S.Yes (a, b) => S.add (a, b) | S.No => W.f 2
