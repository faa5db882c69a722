//! For each rule of the manual's `proofs.md`: a program that needs it, and a near miss.

use atr_ml::fault::Kind;
use atr_ml::ir::Groups;
use atr_ml::sizes::{Length, Measure, Prover};

use crate::{main_entry, runs, translated, verdict};

#[track_caller]
fn expect(source: &str, expected: &str) {
    assert_eq!(verdict(&translated(source), source), expected, "{source}");
}

/// With the first text of `change` replaced by the second, the program is `refused`.
#[track_caller]
fn contrast(source: &str, proved: &str, change: (&str, &str), refused: &str) {
    expect(source, proved);
    expect(&source.replace(change.0, change.1), refused);
}

/// The bound for lists of 0, 1, 10 and 100 elements.
fn steps(source: &str, counted: Option<&str>) -> [u64; 4] {
    let program = translated(source);
    let groups = Groups::new(&program);
    let steps = Prover::new(&program, &groups)
        .steps(main_entry(&program), &|it| counted.is_none_or(|name| name == it.name))
        .unwrap()
        .unwrap();
    [0, 1, 10, 100].map(|n| steps.formula.at(&[vec![n, 8]]).unwrap().try_into().unwrap())
}

/// Whether the widths in the last function grow with no more than the digits of a count.
fn is_narrow(source: &str) -> bool {
    fn has_count(length: &Length) -> bool {
        match length {
            Length::Sum(parts) | Length::Product(parts) | Length::Max(parts) => {
                parts.iter().any(has_count)
            }
            other => matches!(other, Length::Of(Measure::Nodes(_))),
        }
    }
    let program = translated(source);
    let groups = Groups::new(&program);
    let certificate =
        Prover::new(&program, &groups).certificate(main_entry(&program).function).unwrap();
    runs::prove_and_hold(&program, source, 0);
    certificate.sizes.values().all(|size| !has_count(&size.as_ref().unwrap().width))
}

const CALLS: &str = "no bound on calls";
const SIZES: &str = "no bound on sizes";

#[test]
fn rule_1_counts_constructors() {
    let source =
        "datatype t = L | N of t * t  fun f [] = L | f (_ :: r) = let val t = f r in N (t, L) end";
    contrast(source, "proved, n", ("N (t, L)", "N (t, t)"), SIZES);
}

#[test]
fn rule_2_learns_from_tests() {
    contrast(
        "fun f xs = if xs = [] then 0 else f (case xs of [] => [] | _ :: r => r)",
        "proved, n",
        ("xs = []", "xs = [1]"),
        CALLS,
    );
    contrast(
        "fun f (i, n) = if i < n then f (i + 1, n) else 0",
        "unary, 2^n",
        ("i < n", "n < i"),
        CALLS,
    );
}

#[test]
fn rule_3_knows_quotients_and_remainders() {
    contrast(
        "fun f n = if n <= 1 then 0 else f ((n + 1) div 2)",
        "proved, n",
        ("n <= 1", "n <= 0"),
        CALLS,
    );
    for remainder in ["a mod b", "Int.rem (a, b)"] {
        let source = format!("fun f (a, b) = if {remainder} = 0 then b else f (b, {remainder})");
        contrast(&source, "proved, n", ("f (b,", "f (a + b + 1, b +"), CALLS);
    }
}

#[test]
fn rule_4_relates_results_to_arguments() {
    let source = "fun init [] = [] | init [_] = [] | init (x :: r) = x :: init r  fun f [] = 0 | f xs = f (init xs)";
    contrast(source, "proved, n^2", ("[_] = []", "[x] = [x]"), CALLS);
}

#[test]
fn rule_5_takes_calls_together() {
    let source = "fun f [] = 0 | f (p :: r) = f (List.filter (fn x => x < p) r) + f (List.filter (fn x => x >= p) r)";
    contrast(source, "proved, n^2", ("x < p", "x <= p"), CALLS);
}

#[test]
fn rule_6_clips_a_norm_at_zero() {
    contrast("fun f n = if n <= 0 then 0 else f (n - 3)", "unary, 2^n", ("n <= 0", "n = 0"), CALLS);
}

#[test]
fn rule_7_counts_digits() {
    contrast(
        "fun f n = if n < 10 then 1 else 1 + f (n div 10)",
        "proved, n",
        ("n div 10", "n - 10"),
        "unary, 2^n",
    );
}

#[test]
fn rule_8_compares_polynomials() {
    let source = "fun f [] = 0 | f (x :: r) = length r + f r";
    assert_eq!(steps(source, None), [0, 1, 10, 100].map(|n| (n * n + 3 * n) / 2 + 1));
}

#[test]
fn rule_9_shares_out_a_total() {
    let source =
        "fun skip (0 :: r) = skip r | skip r = r  fun f [] = 0 | f (_ :: r) = 1 + f (skip r)";
    contrast(source, "proved, n", ("1 + f", "f r + f"), CALLS);
    assert_eq!(steps(source, Some("skip")), [0, 1, 10, 100]);
}

#[test]
fn rule_10_bounds_a_peak() {
    let source = "fun f ([], a, b) = length a | f (_ :: r, a, b) = f (r, b @ a, 0 :: b)";
    contrast(source, "proved, n^2", ("0 :: b", "a"), SIZES);
}

#[test]
fn rule_11_keeps_only_what_is_passed_on() {
    contrast(
        "fun f n = if n = 0 then 0 else f (n - 1)",
        "unary, 2^n, if `n` is not negative",
        ("n - 1", "n - 2"),
        CALLS,
    );
    expect("fun f n = if n = 0 then 0 else f (n - 1)  fun main xs = f (length xs)", "proved, n");
    expect("fun f (n, b) = if n < b then 0 else f (n div b, b)", CALLS);
    let source =
        "fun main xs = let fun go p = if p >= length xs then p else go (2 * p) in go 1 end";
    contrast(source, "proved, n^2", ("go 1", "go 1 + go 0"), CALLS);
}

#[test]
fn rule_12_uses_the_potentials_of_callees() {
    let pairs = "fun pairs xs = List.concat (map (fn x => map (fn y => x + y) xs) xs)";
    let source =
        format!("{pairs}  fun f ([], _, a) = a | f (_ :: r, xs, a) = f (r, xs, pairs xs @ a)");
    contrast(&source, "proved, n^3", ("pairs xs @", "pairs a @"), SIZES);
}

#[test]
fn rule_12_lets_a_large_accumulator_cancel() {
    let source = "datatype t = L | N of t * t
        fun f (L, _, a) = a | f (N (l, r), xs : int list, a) = f (l, xs, xs @ f (r, xs, a))";
    let program = translated(source);
    let groups = Groups::new(&program);
    let certificate =
        Prover::new(&program, &groups).certificate(main_entry(&program).function).unwrap();
    runs::prove_and_hold(&program, source, 0);
    fn degree(length: &Length) -> usize {
        match length {
            Length::Sum(parts) | Length::Max(parts) => parts.iter().map(degree).max().unwrap(),
            Length::Product(parts) => parts.iter().map(degree).sum(),
            other => usize::from(matches!(other, Length::Of(_))),
        }
    }
    assert_eq!(
        certificate.sizes.values().map(|size| degree(&size.as_ref().unwrap().nodes)).max(),
        Some(2)
    );
}

#[test]
fn rule_13_bounds_an_operation() {
    contrast(
        "fun f ([], x) = x | f (_ :: r, x) = f (r, x * x mod 97)",
        "proved, n",
        ("mod", "div"),
        SIZES,
    );
    assert!(is_narrow(
        "fun f ([], a, b) = a | f (_ :: r, a, b) = if a < b then f (r, (a + b) div 2, b) else a"
    ));
}

#[test]
fn rule_14_follows_a_chain() {
    assert!(is_narrow("fun f ([], s) = s | f (x :: r, s) = f (r, s + x)"));
    assert!(!is_narrow("fun f ([], a, b) = a | f (_ :: r, a, b) = f (r, b, a + b)"));
}

#[test]
fn rule_15_needs_each_value_once() {
    let source = "datatype t = L of int | N of t * t  fun f (L n) = n | f (N (l, r)) = let val a = f l in a * f r end";
    contrast(source, "proved, n", ("a * f r", "a * a"), SIZES);
    assert!(is_narrow(&source.replace("a *", "a +")));
    assert!(!is_narrow(&source.replace("a * f r", "a + a")));
}

#[test]
fn rule_16_counts_squarings() {
    let source = "fun f (b, e) = if e <= 0 then b else f (b * b, e div 2)";
    contrast(source, "unary, n", ("e div 2", "e - 1"), SIZES);
}

#[test]
fn a_claimed_function_takes_no_tally() {
    expect("(*@ calls <= n *) fun f n = if n <= 0 then 0 else f (n - 1)", CALLS);
}

#[test]
fn branches_in_a_row_do_not_multiply() {
    let counters =
        |each: &dyn Fn(usize) -> String| (0..14).map(each).collect::<Vec<_>>().join(", ");
    let (names, next) = (
        counters(&|i| format!("a{i}")),
        counters(&|i| format!("if x = {i} then a{i} + 1 else a{i}")),
    );
    let source = format!("fun f ([], {names}) = ({names}) | f (x :: r, {names}) = f (r, {next})");
    assert!(is_narrow(&source));
}

#[test]
fn a_definition_has_one_budget() {
    let arms: String = (0..3000).map(|n| format!("| f ({n} :: r) = {n} + f r ")).collect();
    let program = translated(&format!("fun f [] = 0 {arms}"));
    let groups = Groups::new(&program);
    let fault =
        Prover::new(&program, &groups).certificate(main_entry(&program).function).unwrap_err();
    assert_eq!(fault.kind, Kind::OverLimit);
}
