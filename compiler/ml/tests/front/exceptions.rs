//! Exceptions that are declared inside functions.

use crate::check;

#[test]
fn one_that_stays_in_its_call_is_accepted() {
    check(
        r"
        fun exists p xs =
          let exception Found
          in (app (fn x => if p x then raise Found else ()) xs; false) handle Found => true end
        fun 'a find p (xs : 'a list) =
          let
            exception Found of 'a
            fun walk [] = NONE | walk (x :: rest) = if p x then raise Found x else walk rest
          in walk xs handle Found x => SOME x end
        fun deep f n = let exception Stop in (if n = 0 then raise Stop else deep f (n - 1)) handle Stop => f end
        fun unnamed x = let exception Bad in if x then raise Bad else 1 end
        val once = let exception E in fn f => f (fn () => raise E) handle E => 1 end (fn g => g ())
        (** val find : ('a -> bool) -> 'a list -> 'a option *)
        ",
    );
}

#[test]
fn one_that_another_call_could_catch_is_refused() {
    check(
        r"
        fun uncaught n =
          let exception E in if n = 0 then raise E else uncaught 0 handle E => 1 end
        (**             ^ sure to catch *)
        fun partly n =
          let exception E of int in (partly n + (raise E n)) handle E 0 => 1 end
        (**             ^ sure to catch *)
        fun passed (g, n) =
          let exception E
        (**             ^ hand it to another call *)
          in (if n = 0 then g () else passed (fn () => raise E, 0)) handle E => n end
        fun asValue (e, n) =
          let exception E
        (**             ^ hand it to another call *)
          in (if n = 0 then raise e else asValue (E, 0)) handle E => n end
        fun returned g = let exception E in (g (); fn () => raise E) handle E => g end
        (**                            ^ sure to catch *)
        fun captured g =
          let exception E in ((g (); raise E) handle e => SOME e) handle E => NONE end
        (**             ^ sure to catch *)
        ",
    );
    check(
        r"
        exception Carry of unit -> int
        fun carried g =
          let exception E
        (**             ^ carry it to another call *)
          in (g () + (raise Carry (fn () => raise E))) handle E => 0 end
        ",
    );
}
