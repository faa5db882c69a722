//! Programs that are deep, long, or exponentially large once elaborated.

use atr_ml::fault::Kind;

use crate::elaborated;

fn kinds(text: &str) -> Vec<Kind> {
    elaborated(text).faults.iter().map(|fault| fault.kind).collect()
}

/// `first`, and then `next` for each `i` from 1, where `#` is `i` and `@` is `i - 1`.
fn chain(first: &str, next: &str, length: usize) -> String {
    let link = |i: usize| next.replace('#', &i.to_string()).replace('@', &(i - 1).to_string());
    [first.into()].into_iter().chain((1..=length).map(link)).collect::<Vec<_>>().join("\n")
}

#[test]
fn depth_needs_no_native_stack() {
    for (start, open, middle, close, end) in [
        ("val x = ", "[", "1", "]", ""),
        ("val x = ", "1 + ", "1", "", ""),
        ("val x = ", "let val y = 1 in ", "y", " end", ""),
        ("fun f ", "(SOME ", "1", ")", " = 1 | f _ = 2"),
        ("val x : ", "", "int", " list", " = []"),
        ("", "local in ", "val x = 1", " end", ""),
    ] {
        let text = [start, &open.repeat(5_000), middle, &close.repeat(5_000), end].concat();
        assert_eq!(kinds(&text), [], "{start}{open}");
    }
    assert_eq!(kinds(&format!("val x = {}", "(".repeat(60_000))), [Kind::OverLimit]);
}

#[test]
fn a_type_that_is_large_only_as_a_tree_is_accepted() {
    let pairs = |name: &str| chain("val x0 = 1", "val x# = (x@, x@)", 64).replace('x', name);
    let program =
        elaborated(&format!("{} {} val same = a64 = b64", pairs("a"), pairs("b"))).program;
    let exports = program.expect("it has no error").exports;
    assert!(exports[64].shown_type.contains('…') && exports[64].shown_type.len() < 5_000);
}

#[test]
fn polymorphism_meets_the_limit() {
    assert_eq!(kinds(&chain("fun f0 x = (x, x)", "fun f# x = f@ (f@ x)", 40)), [Kind::OverLimit]);
}

#[test]
fn modules_meet_the_limit() {
    for (first, next) in [
        (
            "functor F0 () = struct val x = 1 end",
            "functor F# () = struct structure A = F@ () and B = F@ () end",
        ),
        ("signature S0 = sig type t end", "signature S# = sig structure A : S@ and B : S@ end"),
        (
            "structure S0 = struct val x = 1 end",
            "structure S# = struct structure A = S@ and B = S@ end",
        ),
    ] {
        assert_eq!(kinds(&chain(first, next, 40)), [Kind::OverLimit], "{next}");
    }
}
