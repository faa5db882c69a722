(* Most forms of the core language. *)
abstype 'a bag = Bag of 'a list * int with
  val none = Bag ([], 0)
  fun put (x : 'a) (Bag (xs, n)) = Bag (x :: xs, n + 1)
  fun same (a : ''b bag, b) = a = b
end

datatype 'a t = L | N of 'a forest withtype 'a forest = 'a * 'a t list
datatype u = datatype t

infixr 5 ++
fun (f ++ g) x = f (g x)

local
  fun 'a id (x : 'a) = let val y : 'a = x in y end
in
  val (i, j) = (id, fn {a, b = c as (d, _)} => (a, c, d))
end

exception E of int and F
exception G = E

(*@ calls <= 2 * n *)
val rec k = fn 0 => raise G 1 | n => (k ++ i) (n - 1) : string

fun r (p : {a : int, b : char}) =
  let
    val {a, ...} = p
    datatype z = Z of int
    exception Stop
  in
    (case Z a of Z m => #b p < #"a" andalso (m > 1 orelse raise Stop)) handle Stop => false
  end

val w = (put 1 none, put "a" none, N (1, [L]) = L, k 1 handle E _ => "x" | F => "y")
