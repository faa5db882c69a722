//! What expansion reaches, and how it ends where it does not.

use crate::common::Scratch;

/// The value of `f`, from a run in which no clock ran out and no word was dropped.
fn value(source: &str, args: &[&str]) -> String {
    let command = ["run", "p.atr", "--strict"].iter().chain(args);
    Scratch::with("p.atr", source).atrvm(command).success().lines().next().unwrap().to_owned()
}

fn expansion(source: &str) -> String {
    atr::Program::expand(source).unwrap_or_else(|error| panic!("{source}\n{error}"))
}

#[test]
fn ml_that_fun_lacks_is_sent_to_an_sml_file() {
    for source in [
        "datatype t = A",
        "exception Empty",
        "structure S = struct end",
        "signature S = sig end",
        "fun f x = raise Empty",
        "fun f l = fold (op +) 0 l",
        "val s = \"text\"",
        "val c = #\"a\"",
        "val r = {a = 1}",
        "val n = ~1",
        "fun f x = SOME x",
        "fun f x = g x\nand g x = x",
        "fun f a b = a div b",
        "fun f a b = a mod b",
        "fun f l = List.map succ l",
        "fun f [] = 1 | f (_ :: r) = f r + f (tail r)",
    ] {
        Scratch::with("p.atr", source).atrc(["check", "p.atr"]).fails(1, "`.sml`");
    }
}
