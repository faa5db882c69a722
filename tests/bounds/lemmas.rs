//! The library's code is that of which the analysis holds lemmas, and each lemma is true of it.

use atr_compiler::bound::Analysis;
use atr_vm::Size;

use crate::trial::{Coverage, Trial};
use crate::{compile, seeds};

/// Holds `body` to its bounds on many lists `l`, and checks the bound on its length.
#[track_caller]
fn has_size(body: &str, depth: usize, expected: &str) {
    let program = compile(&format!("val main = fn (l : N_ε) => {body}"));
    let id = program.default_entry().unwrap();
    let bound = Analysis::new(&program).sized(id, &[Size { counts: vec![64; depth], bits: 8 }]);
    assert_eq!(bound.unwrap().size().to_string(), expected);
    let mut trial = Trial::new(&program, 0);
    for most in seeds(24).take(24) {
        let result = trial.check_lists(id, &[depth], most % 12, &mut Coverage::default());
        result.unwrap_or_else(|error| panic!("{error}"));
    }
}

#[test]
fn head_gives_an_element() {
    has_size("head (head l)", 2, "m");
}

#[test]
fn tail_and_cons_keep_the_size_of_the_elements() {
    has_size("head (tail (cons (c0 (head l)) l))", 1, "m + 1");
}

#[test]
fn cat_joins_lists() {
    has_size("map (fn x => 1) (cat l l)", 1, "6n");
}

#[test]
fn a_sum_of_many_numbers_gains_a_logarithm() {
    has_size("fold (fn x total => add x total) ε l", 1, "max(1, m) + ⌈log₂ n⌉");
    has_size("fold (fn x count => succ count) ε l", 1, "⌈log₂ n⌉ + 1");
    has_size("length l", 0, "⌈log₂ |l|⌉ + 1");
}
