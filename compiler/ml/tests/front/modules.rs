//! Structures, signatures and functors.

use crate::check;

#[test]
fn ascription_hides_names_and_sealing_hides_types() {
    check(
        r"
        signature STACK = sig type 'a t val empty : 'a t val push : 'a * 'a t -> 'a t end
        structure Plain = struct type 'a t = 'a list val empty = [] val push = op :: val spare = 1 end
        structure Clear : STACK = Plain
        structure Sealed :> STACK = Plain
        val a = length Clear.empty
        val b = length Sealed.empty
        (**            ^^^^^^^^^^^^ found `'b Sealed.t` *)
        val c = Clear.spare
        (**           ^^^^^ `Clear` has no value `spare` *)
        val d = Sealed.empty = Sealed.empty
        (**     ^^^^^^^^^^^^ cannot be compared *)
        ",
    );
    check(
        r"
        structure Queue :> sig type 'a t val empty : 'a t val push : int * int t -> int t end = struct
          type 'a t = 'a list
          val empty = []
          val push = op ::
        end
        (** val Queue.push : int * int Queue.t -> int Queue.t *)
        ",
    );
}

#[test]
fn a_structure_must_enrich_its_signature() {
    check(
        r"
        signature S = sig
          eqtype e  type 'a p  type i = int  datatype d = A
          val f : 'a -> 'a  val g : int  val r : 'a list  exception X
        end
        structure M : S = struct
        (**           ^ lacks the value `g` *)
          type e = int -> int
        (**    ^ must admit equality *)
          type p = int
        (**    ^ must take 1 type argument *)
          type i = bool
        (**    ^ expected `int`, found `bool` *)
          datatype d = A | B
        (**        ^ with the constructors `A` *)
          fun f x = x + 1
        (**   ^ expected `'a -> 'a`, found `int -> int` *)
          val r = rev []
        (**   ^ not polymorphic *)
          val X = Div
        (**   ^ must be an exception *)
        end
        ",
    );
}

#[test]
fn a_constructor_under_a_val_is_a_variable() {
    check(
        r"
        structure S : sig type t val A : t end = struct datatype t = A | B end
        fun f S.A = 1
        (**   ^^^ no constructor *)
        ",
    );
}

#[test]
fn where_and_sharing_apply_to_open_types() {
    check(
        r"
        signature T = sig type t val x : t end
        signature TWO = sig structure A : T structure B : T end
        functor Apart (X : TWO) = struct val both = [X.A.x, X.B.x] end
        (**                                                 ^^^^^ expected `X.A.t`, found `X.B.t` *)
        functor Shared (X : sig include TWO sharing A = B end) = struct val both = [X.A.x, X.B.x] end
        functor Fixed (X : TWO where type A.t = int and type B.t = int) = struct val n = X.A.x + X.B.x end
        signature U = T where type t = int where type t = bool
        (**                                           ^ already defined *)
        signature V = sig eqtype t end where type t = int -> int
        (**                                       ^ must admit equality *)
        signature W = sig type t include T end
        (**                      ^^^^^^^^^ specified twice *)
        structure Bad = Shared (struct
          structure A = struct type t = int val x = 1 end
          structure B = struct type t = unit val x = () end
        (**                         ^ not as specified *)
        (**                                      ^ lacks the type *)
        end)
        ",
    );
}

#[test]
fn a_functor_is_checked_once_and_is_generative() {
    check(
        r"
        functor Unused (type t val x : t) = struct val y = x + 1 end
        (**                                                ^ expected `int`, found `t` *)
        functor New () = struct datatype t = T end
        structure A = New () and B = New ()
        val x = A.T = B.T
        (**           ^^^ expected `A.t`, found `B.t` *)
        ",
    );
    check(
        r"
        functor F () = struct fun f 0 = 1 end
        (**                       ^ incomplete *)
        structure A = F () and B = F ()
        ",
    );
}

#[test]
fn a_functor_sees_the_scope_of_its_declaration() {
    check(
        r#"
        val n = 1
        functor Inner (X : sig end) = struct val m = n end
        val n = "a"
        functor Outer (val k : bool) = struct val n = k structure I = Inner () end
        val n = ()
        structure S = Outer (val k = true val spare = 1)
        (** val S.I.m : int *)
        (** val S.n : bool *)
        "#,
    );
}

#[test]
fn a_missing_structure_is_reported_once() {
    check(
        r"
        structure S = Missing
        (**           ^^^^^^^ no structure *)
        val a = S.x
        structure T : NONESUCH = struct val y = 1 end
        (**           ^^^^^^^^ no signature *)
        val b = T.y
        open S
        val c = z
        ",
    );
}
