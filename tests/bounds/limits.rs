//! Large programs get a bound, and a bound past a limit gets a quick refusal.

use atr_compiler::bound::{Analysis, Bound, BoundError, Limit};
use num_bigint::BigUint;

use crate::common::Scratch;
use crate::compile;

/// `f0`, and then `count` definitions in which `F` stands for the one before.
fn chain(first: &str, next: &str, count: usize) -> String {
    let link = |n: usize| format!("val f{} {}\n", n + 1, next.replace('F', &format!("f{n}")));
    format!("val f0 {first}\n") + &(0..count).map(link).collect::<String>()
}

fn last_bound(source: &str) -> Result<Bound, Limit> {
    let program = compile(source);
    Analysis::new(&program).bound(program.default_entry().unwrap()).map_err(|error| match error {
        BoundError::OverLimit { limit, .. } => limit,
        other => panic!("{other}"),
    })
}

const SQUARE: &str = "= fn (x : N_ε) => prn (fn rest all => cat x all) ε x";

#[test]
fn a_definition_is_analysed_once_and_numbers_are_exact() {
    let bound =
        last_bound(&chain("= fn (x : N_◇) => c0 x", "= fn (x : N_◇) => F (F x)", 200)).unwrap();
    assert_eq!(bound.at(&[5u64]).unwrap().size, BigUint::from(2u32).pow(200) + 5u32);
}

#[test]
fn degrees_square_until_the_limit() {
    let source = |count| chain(SQUARE, "= fn (x : N_ε) => F (F x)", count);
    assert_eq!(last_bound(&source(2)).unwrap().size().to_string(), "|x|¹⁶");
    let finished = Scratch::with("p.atr", source(6)).atrc(["bound", "p.atr"]);
    assert!(finished.stdout.contains("f2 x: cost O(n²⁴)"), "{finished}");
    finished.fails(3, "the bound of `f3` has a degree over the limit of 256");
}

#[test]
fn each_limit_is_named() {
    let doubling = chain("= fn (x : N_ε) => cat x x", "= fn (x : N_ε) => F (F x)", 16);
    assert_eq!(last_bound(&doubling).err(), Some(Limit::Coefficient));
    let nested =
        "oracle f : N_ε -> N_◇\n".to_owned() + &chain("= f", "= fn (x : N_ε) => F (F x)", 10);
    assert_eq!(last_bound(&nested).err(), Some(Limit::Nesting));
    let second_order = "= fn (g : N_◇ -> N_◇) (x : N_◇) => ";
    let inlined = chain(&format!("{second_order}g x"), &format!("{second_order}F g (F g x)"), 100);
    assert_eq!(last_bound(&inlined).err(), Some(Limit::Work));
}

#[test]
fn a_long_chain_of_scans_has_a_bound() {
    let lets = "let val x = tail x in ".repeat(2_000);
    let source = format!("val main = fn (x : N_ε) => {lets} x {}", "end ".repeat(2_000));
    assert_eq!(last_bound(&source).unwrap().degree(), 2);
}

#[test]
fn deep_terms_and_deep_formulas_fit_the_stack() {
    let branches = "if t0 x then c0 x else ".repeat(3_000);
    let asked = format!("{}x{}", "f (".repeat(150), ")".repeat(150));
    let bound =
        last_bound(&format!("oracle f : N_ε -> N_◇ val main = fn (x : N_ε) => {branches}{asked}"))
            .unwrap();
    assert!(bound.to_string().contains("cost ≤ 3001|x|"), "{bound}");
    let figures = bound.at_with(&[7.into()], |_, _, most| Some(&most[0] + 1u32)).unwrap();
    assert!(figures.size >= 157u32.into());
}
