//! Tokens, fixity, derived forms, and syntax errors.

use crate::check;

#[test]
fn tokens_are_the_longest_match() {
    check(
        r#"
        val x' = ~0x1F + 007 (* a (* nested *) comment *)
        fun !?! a_1 = Int.+ (a_1, ~1)
        val s = "\a\^C\065\u0041\"\\\
                \ end"
        val m = foldl (op * ) 1
        (** val !?! : int -> int *)
        "#,
    );
}

#[test]
fn bad_tokens_are_named() {
    check(
        r#"
        val s = "a\q"
        (**       ^^ no escape sequence *)
        "#,
    );
    check(
        r#"
        val s = "\256"
        (**      ^^^^ at most 255 *)
        "#,
    );
    check(
        r#"
        val s = "abc
        (**     ^^^^ not closed *)
        "#,
    );
    check(
        r#"
        val c = #"ab"
        (**     ^^^^^ exactly one character *)
        "#,
    );
    check(
        r"
        val x = 1 (* (* *)
        (**       ^^ never closed *)
        ",
    );
    check(
        r"
        val x = point. x
        (**          ^ `#name record` *)
        ",
    );
}

#[test]
fn fixity_has_its_scope() {
    check(
        r"
        infixr 5 ++
        fun x ++ xs = x :: xs
        val a = 1 ++ 2 ++ []
        val b = let nonfix ++ in ++ (1, []) end
        structure S = struct infix 9 plus fun a plus b = a + b end
        local infix 1 hidden in infix 1 shown end
        fun hidden (a, b) = S.plus (a, b)
        fun (a shown b) c = a + b + c
        val c = op ++ (1 + 2 * 3, []) = 1 :: []
        (** val a : int list *)
        (** val shown : int * int -> int -> int *)
        ",
    );
    check(
        r"
        infix 5 ++
        val a = [] ++ 1 :: []
        (**             ^^ opposite ways *)
        ",
    );
}

#[test]
fn derived_forms() {
    check(
        r"
        fun f {a : int, b as (c, _), 1 = d} = (a; b; c + d)
        val rec g : int -> int = fn 0 => 0 | n => g (n - 1)
        val x = 1 and rec h = fn y => y
        fun second (_ :: rest as y :: _) = SOME (y, rest) | second _ = NONE;
        true orelse false andalso raise Div;
        (** val f : {1: int, a: int, b: int * 'a} -> int *)
        (** val h : 'a -> 'a *)
        (** val it : bool *)
        ",
    );
}

#[test]
fn syntax_errors_say_what_to_do() {
    check(
        r"
        fun f x = if x then 1
            fun g x = 2
        (** ^^^ every `if` has an `else` *)
        ",
    );
    check(
        r"
        fun f 0 y = case y of 0 => 1
          | f x y = 2
        (** ^ put the match before it in parentheses *)
        ",
    );
    check(
        r"
        fun f x::xs = 1
        (**    ^^ needs parentheses *)
        ",
    );
    check(
        r"
        fun f NONE = 0
          | f SOME x = 1
        (** ^ number of arguments *)
        ",
    );
    check(
        r"
        fun f 0 = 0
          | g x = 1
        (** ^ this clause is for `g`, not `f` *)
        ",
    );
    check(
        r"
        val x = 1 + if true then 1 else 2
        (**         ^^ needs parentheses *)
        ",
    );
    check(
        r"
        val x = (-1)
        (**      ^ `~` *)
        ",
    );
    check(
        r"
        val x = foldl (+) 0
        (**            ^ write `op +` *)
        ",
    );
    check(
        r"
        val x = let y = 1 in y end
        (**         ^ starts with `val` or `fun` *)
        ",
    );
    check(
        r#"
        val x = 'a'
        (**     ^^^ write `#"a"` *)
        "#,
    );
    check(
        r"
        datatype t = A (int)
        (**            ^ `A of …` *)
        ",
    );
    check(
        r"
        val x = let structure S = List in 1 end
        (**         ^^^^^^^^^ only at the top level or in a structure *)
        ",
    );
}

#[test]
fn a_claim_that_does_nothing_is_warned_of() {
    check(
        r"
            (*@ calls < n *)
        (** ^^^^^^^^^^^^^^^^ expected `<=` *)
            fun f x = x
            (*@ calls <= n, calls <= n *)
        (** ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ each at most once *)
            fun g x = x
            (*@ size <= n *)
        (** ^^^^^^^^^^^^^^^^ directly before that keyword *)
            datatype t = T
        ",
    );
    check(
        r"
        val x = 1 (*@ size <= 2^64 *) fun f x = x
        (**       ^^^^^^^^^^^^^^^^^^^ over the limit *)
        val y = 1 (*@ size <= n^65 *) fun g x = x
        (**       ^^^^^^^^^^^^^^^^^^^ degree is over the limit *)
        ",
    );
}
