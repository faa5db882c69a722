//! Recursions that the paper's formulas, as printed, get wrong or leave out.

use atr_compiler::bound::Analysis;

use crate::trial::{Coverage, Trial};
use crate::{compile, without_library_lines};

/// The explained bound of the last definition, which has held on some runs.
fn explained(source: &str) -> String {
    let program = compile(source);
    let id = program.default_entry().unwrap();
    let bound = Analysis::explaining(&program).bound(id).unwrap();
    let (mut trial, mut coverage) = (Trial::new(&program, 0), Coverage::default());
    for bits in (0..12).chain([60]) {
        trial.check(id, &bound, bits, &mut coverage).unwrap_or_else(|error| panic!("{error}"));
    }
    assert!(coverage.runs > 0);
    format!("{source}\n\n{}", without_library_lines(&bound.to_string()))
}

macro_rules! recursions {
    ($($name:ident: $source:expr,)*) => {$(
        #[test]
        fn $name() {
            insta::with_settings!({omit_expression => true}, { insta::assert_snapshot!(explained($source)) });
        }
    )*};
}

recursions! {
    the_clock_grows: r#"val main = crec ε (rec f : N_ε -> N_ε -> N_◇ => fn b y => c1 (f (down (c0 b) y) y))"#,
    parameters_feed_the_clock_in_turn: r#"val main = crec ε (rec f : N_ε -> N_ε -> N_ε -> N_ε -> N_◇ => fn b x y z => c1 (f x y z z))"#,
    the_clock_starts_late: r#"val main = fn (x : N_ε) => crec "00" (rec f : N_ε -> N_◇ => fn b => c1 (f b)) (c0 (c0 (c0 x)))"#,
    an_ending_path_is_paid_once: r#"val main = fn (x : N_ε) (y : N_ε) =>
  letrec f : N_ε -> N_ε -> N_◇ = fn b r => if r then f b (d r) else rev y in f x x end"#,
    parameters_are_solved_by_rank: r#"val main = fn (x : N_ε) =>
  letrec f : N_ε -> N_◇□◇ -> N_◇ -> N_ε -> N_◇□◇ = fn b high low r =>
    if r then f b (cat low high) (cat b low) (d r) else high
  in f x ε ε x end"#,
    nested_iteration_keeps_a_captured_word_in_the_maximum: r#"val main = fn (x : N_ε) (start : N_◇) =>
  iterate (fn outer => iterate (fn inner => c0 (if t0 inner then outer else inner)) outer x) start x"#,
    the_value_is_an_argument: r#"val main = fn (x : N_ε) =>
  letrec f : N_ε -> N_ε -> N_◇ = fn b r => if r then let val v = f b (d r) in cat r v end else ε in f x x end"#,
    a_parameter_trades_its_bits_with_the_value: r#"val main = crec ε (rec f : N_ε -> N_◇ -> N_◇ => fn b n => if t1 n then c0 (f b (d n)) else c1 (d n))"#,
    an_oracle_is_asked_about_its_answer: r#"oracle ask : N_ε -> N_□◇
val main = fn (x : N_ε) => let val long = ask (ask x) in cat long long end"#,
    a_function_parameter_is_iterated: r#"val pad = fn (x : N_◇) => c0 x
val main = fn (f : N_◇ -> N_◇) (x : N_ε) => iterate (fn y => f (f y)) x x"#,
}
