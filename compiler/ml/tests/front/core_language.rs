//! Types of the core language, and what is outside it.

use crate::check;

#[test]
fn inference_is_principal() {
    check(
        r#"
        fun compose f g x = f (g x)
        fun member (x, xs) = List.exists (fn y => x = y) xs
        val (id, none) = (fn x => x, [])
        val uses = (id 1, id "a", 1 :: none, "a" :: none)
        fun even 0 = true | even n = odd (n - 1) and odd 0 = false | odd n = even (n - 1)
        type 'a pair = 'a * 'a
        type 'a phantom = int
        fun swap ((a, b) : 'x pair) : 'x pair = (b, a)
        fun forget (n : string phantom) : bool phantom = n
        (** val compose : ('a -> 'b) -> ('c -> 'a) -> 'c -> 'b *)
        (** val member : ''a * ''a list -> bool *)
        (** val uses : int * string * int list * string list *)
        (** val swap : 'a pair -> 'a pair *)
        "#,
    );
}

#[test]
fn orders_and_flexible_records_are_settled_by_what_follows() {
    check(
        r#"
        fun less (a, b) = a < b
        fun earlier (a, b) = a < b
        fun first p = #1 p
        val x = (earlier ("a", "b"), first (1, true));
        val y = less ("a", 1)
        (**           ^^^ expected `int`, found `string` *)
        "#,
    );
    check(
        r"
        fun less (a, b) = a < b
        fun f r = (#a r, #b r, r : {a : int, b : char, c : unit})
        (** val less : int * int -> bool *)
        ",
    );
    check(
        r"
        fun first p = #1 p
        (**           ^^ nothing says which fields *)
        ",
    );
    check(
        r"
        val x = [1] < [2]
        (**     ^^^ not `int list` *)
        val y = #z {x = 1}
        (**        ^^^^^^^ has no field `z` *)
        ",
    );
}

#[test]
fn equality_is_refused_where_it_has_no_meaning() {
    check(
        r"
        datatype a = A of b and b = B of a | F of int -> int
        abstype t = T with val t = T val same = T = T end
        fun f (x : a) = x = x
        (**             ^ values of type `a` cannot be compared *)
        fun g (x : 'a) = x = x
        (**              ^ `''a` would have it *)
        val h = t = t
        (**     ^ cannot be compared *)
        val i = Div = Div
        (**     ^^^ `exn` cannot be compared *)
        ",
    );
}

#[test]
fn the_value_restriction_holds() {
    check(
        r#"
        val r = rev []
        (** ^ taken to be `int list` *)
        val s = rev [] val t = "a" :: s
        val u = SOME [] :: []
        (** val s : string list *)
        (** val u : 'a list option list *)
        "#,
    );
    check(
        r#"
        val r : 'a list = rev []
        (** ^^^^^^^^^^^ cannot be generalised *)
        val x = let val f = (fn x => x) (fn y => y) in (f 1, f "a") end
        (**                                                    ^^^ expected `int` *)
        "#,
    );
}

#[test]
fn explicit_type_variables_are_scoped_and_rigid() {
    check(
        r"
        fun f (x : 'a) = x + 1
        (**              ^ stands for any type *)
        val g = let val id : 'a -> 'a = fn z => z in id id end 1
        fun h x = let val y : 'a = x in y end
        (**                        ^ known outside *)
        fun i (x : 'a) = let val id : 'a -> 'a = fn z => z in id 1 end
        (**                                                      ^ expected `'a` *)
        type t = 'a list
        (**      ^^ no type variable *)
        fun j (x : 'a) = let datatype t = T of 'a in x end
        (**                                    ^^ no parameter of `t` *)
        ",
    );
}

#[test]
fn datatypes_are_new_and_stay_in_their_scope() {
    check(
        r"
        datatype t = A
        val old = A
        datatype t = A
        val x = old = A
        (**           ^ two declarations have each made a type `t` *)
        val y = let datatype u = B in B end
        (**                           ^ known outside *)
        fun f z = let datatype u = B in z = B end
        (**                                 ^ known outside *)
        ",
    );
}

#[test]
fn each_mismatch_is_found_at_its_place() {
    check(
        r#"
        fun add x y = x + y
        fun times (x, y) = x * y
        val a = add (1, 2)
        (**         ^^^^^^ the function is curried *)
        val b = times 1 2
        (**           ^ the function takes a tuple *)
        val c = if 1 then "a" else 2
        (**        ^ must be a `bool` *)
        (**                        ^ branches have different types *)
        val d = [1, "a"]
        (**         ^^^ elements of this list *)
        val e = add 1 2 3
        (**     ^^^^^^^ too many arguments *)
        val f = "a" ^ 1
        (**           ^ `Int.toString` *)
        val g = 1 handle Div => "a"
        (**                     ^^^ a handler must give *)
        val h = case [] of [] => 0 | (a, b) => 1
        (**                          ^^^^^^ cannot match the value *)
        fun i x = x x
        (**         ^ contain itself *)
        fun j x : string = x + 1
        (**                ^^^^^ the type that is stated *)
        fun k SOME = 1
        (**   ^^^^ needs an argument *)
        "#,
    );
}

#[test]
fn unknown_names_get_a_suggestion_and_no_echo() {
    check(
        r"
        val a = lenght [] + 1
        (**     ^^^^^^ did you mean `length` *)
        val b = filter
        (**     ^^^^^^ there is `List.filter` *)
        val c = a == 1
        (**       ^^ ML writes `=` *)
        val d = List.fliter
        (**          ^^^^^^ did you mean `filter` *)
        fun e (Some x) = x
        (**    ^^^^ did you mean `SOME` *)
        val f = Prim.div
        (**     ^^^^ no structure `Prim` *)
        val g : list = []
        (**     ^^^^ takes 1 type argument *)
        ",
    );
}

#[test]
fn syntactic_restrictions_hold() {
    check(
        r"
        fun f (x, x) = x
        (**       ^ bound twice *)
        val r = {a = 1, a = 2}
        (**             ^ stands twice *)
        datatype t = A | A
        (**              ^ bound twice *)
        datatype u = nil
        (**          ^^^ cannot be declared again *)
        exception E = SOME
        (**           ^^^^ no exception *)
        ",
    );
}

#[test]
fn what_is_impure_is_refused_by_name() {
    check(
        r#"
        val r : int ref = ref 0
        (**         ^^^ references *)
        (**               ^^^ references *)
        val a = r := ! r
        (**       ^^ references *)
        (**          ^ references *)
        fun get (ref x) = x
        (**      ^^^ references *)
        val b = (Array.sub, Vector.sub, Word8Array.sub, #[1])
        (**      ^^^^^ arrays *)
        (**                 ^^^^^^ vectors *)
        (**                             ^^^^^^^^^^ arrays *)
        (**                                             ^ vectors *)
        val c = while true do ()
        (**     ^^^^^ `while` loops *)
        val d = (1.5e~3, 1 / 2, Math.pi, 0wx1F, Word32.andb)
        (**      ^^^^^^ reals *)
        (**                ^ `div` *)
        (**                     ^^^^ reals *)
        (**                              ^^^^^ words *)
        (**                                     ^^^^^^ words *)
        val e = (print "a"; TextIO.stdIn)
        (**      ^^^^^ input and output *)
        (**                 ^^^^^^ input and output *)
        "#,
    );
    check(
        r"
        fun print x = x
        structure Array = struct val real = print 1 end
        (** val Array.real : int *)
        ",
    );
}

#[test]
fn a_datatype_recurs_only_at_its_own_type() {
    check(
        r"
        datatype 'a nest = Nil | Cons of 'a * ('a * 'a) nest
        (**                              ^^^^^^^^^^^^^^^^^^^ through `('a * 'a) nest` *)
        datatype 'a even = E of 'a list odd and 'a odd = O of 'a even
        (**                     ^^^^^^^^^^^ recur at another type *)
        ",
    );
    check(
        r"
        datatype 'a tree = Node of 'a * 'a forest and 'b forest = Trees of 'b tree list
        datatype 'a t = T of ('a * 'a) box and 'b box = Box of 'b
        ",
    );
}

#[test]
fn incomplete_and_redundant_matches_are_warnings() {
    check(
        r#"
        fun f [] _ = 0 | f (_ :: _) [] = 1
        (** ^ nothing matches `(_ :: _) (_ :: _)` *)
        fun g (SOME 0, _) = 1 | g (NONE, _) = 2
        (** ^ `(SOME 1, _)` *)
        fun h {a = true, b} = 1 | h {a = false, ...} = 2 | h _ = 3
        (**                                                  ^ no value reaches *)
        val i = fn [] => 0 | [_] => 1
        (**     ^^^^^^^^^^^^^^^^^^^^^ `_ :: _ :: _` *)
        fun j x = let val SOME y = x in y end
        (**               ^^^^^^ raises `Bind` *)
        val k = 1 handle Div => 2 | Fail "a" => 3 | Div => 4
        (**                                         ^^^ no value reaches *)
        "#,
    );
}
