//! The edges of the grammar and of the typing rules.

use atr_compiler::parse_word;

use crate::{compile, verdict};

const PRELUDE: &str = "
    val poly : N_e -> N_d = fn x => c0 x
    val grow = fn (x : N_d) => c0 x
    val twice = fn (f : N_d -> N_d) (x : N_d) => f (f x)
    val apply = fn (f : N_e -> N_d) (x : N_e) => f x
    val high : N_bdbd = ε";

fn assert_verdicts(program: impl Fn(&str) -> String, cases: &[(&str, &str)]) {
    let outcomes = cases.iter().map(|(text, expected)| {
        (text, *expected, verdict(&format!("{PRELUDE}\n{}", program(text))))
    });
    let wrong: Vec<_> = outcomes.filter(|(_, expected, found)| expected != found).collect();
    assert!(wrong.is_empty(), "text, expected and found: {wrong:#?}");
}

fn assert_types(cases: &[(&str, &str)]) {
    assert_verdicts(|term| format!("val it = {term}"), cases);
}

#[test]
fn constants_and_operators_have_their_least_labels() {
    assert_types(&[
        ("\"\"", "N_ε"),
        ("0b", "N_ε"),
        ("[]", "N_ε"),
        ("[ε]", "N_◇"),
        ("0", "N_◇"),
        ("c0 (c1 ε)", "N_◇"),
        ("c0 high", "N_◇□◇□◇"),
        ("t0 (d high)", "N_□◇□◇"),
        ("down high ε", "N_ε"),
        ("if high then ε else 1", "N_◇"),
        ("let val x : N_bd = ε in x end", "N_□◇"),
    ]);
}

#[test]
fn a_call_takes_the_least_shift_at_which_all_its_arguments_fit() {
    assert_types(&[
        ("poly ε", "N_◇"),
        ("poly 1", "N_◇□◇"),
        ("grow (grow 1)", "N_◇"),
        ("cons ε high", "N_◇□◇□◇"),
        ("(cons ε) high", "N_◇□◇□◇"),
        ("cons 1", "N_◇□◇ -> N_◇□◇"),
        ("cons ε : N_dbd -> N_dbd", "N_◇□◇ -> N_◇□◇"),
        ("(fn (x : N_e) => c0 x) 1", "N_◇□◇"),
        ("(fn x => c0 x) 1", "N_◇"),
        ("twice grow 1", "N_◇"),
        ("twice grow high", "N_◇□◇□◇"),
        ("twice (fn x => high) 1", "N_◇□◇□◇"),
        ("twice (fn x => twice (fn y => if y then x else high) ε) 1", "N_◇□◇□◇"),
        ("apply (fn (x : N_bd) => c0 x) ε", "N_◇□◇"),
        ("apply grow ε", "N_◇"),
        ("apply (cons ε) 1", "N_◇□◇"),
        ("iterate poly 1 ε", "E207"),
        // Where no shift fits, a definition is given other labels.
        ("twice poly 1", "N_◇□◇□◇"),
        ("apply (fn x => poly (poly x)) ε", "N_◇□◇"),
    ]);
}

#[test]
fn a_parameter_takes_its_type_from_the_context() {
    assert_types(&[
        ("(fn x y => c0 y) : N_bd -> N_e -> N_d", "N_□◇ -> N_ε -> N_◇"),
        ("(fn (x : N_e) y => c0 y) : N_bd -> N_dbd -> N_dbd", "N_□◇ -> N_◇□◇ -> N_◇□◇"),
        ("let val z = 1 in fn x => z end : N_e -> N_d", "N_ε -> N_◇"),
        ("letrec f : N_e -> N_e = fn b => b in fn x => f x end : N_e -> N_e", "N_ε -> N_ε"),
        ("(fn f x => f x) : (N_e -> N_d) -> N_e -> N_d", "(N_ε -> N_◇) -> N_ε -> N_◇"),
        ("(fn x y => y) 1 ε", "N_ε"),
        ("(fn x y => y) 1", "N_ε -> N_ε"),
        ("(fn f => f 1) poly", "N_◇□◇"),
    ]);
}

#[test]
fn the_recursive_call_stands_only_where_it_may() {
    let recursion =
        |body: &str| format!("val it = letrec f : N_e -> N_d = fn b => {body} in f end");
    let accepted = "N_ε -> N_◇";
    assert_verdicts(
        recursion,
        &[
            ("if b then f b else c0 (f (d b))", accepted),
            ("t0 (t1 (d (c1 (f b))))", accepted),
            ("down (poly (f b)) b", accepted),
            ("grow (grow (f b))", accepted),
            ("twice grow (f b)", accepted),
            ("let val r = f b in twice (fn x => r) r end", accepted),
            ("let val r = b in f r end", accepted),
            ("(fn r => f r) b", accepted),
            ("(fn (g : N_d -> N_d) => g (f b)) grow", accepted),
            ("letrec g : N_e -> N_d = fn c => g c in if g b then f b else g b end", accepted),
            ("letrec f : N_e -> N_d = fn c => f c in if f b then f b else ε end", accepted),
            ("(fn (f : N_d -> N_d) => f (f b)) grow", accepted),
            ("(f : N_e -> N_d) b", accepted),
            ("(fn r => f b) (f b)", "E401"),
            ("let val r = f b in if r then f b else r end", "E401"),
            ("if let val r = f b in ε end then b else b", "E402"),
            ("f (down (f b) b)", "E403"),
            ("down b (c0 (f b))", "E404"),
            ("twice (let val r = f b in fn x => r end) b", "E405"),
            ("twice (twice (fn x => f b)) b", "E405"),
            ("(fn x y => f x) b b", "E405"),
            ("crec 1 (rec g : N_e -> N_d => fn c => f c) b", "E406"),
            ("apply f b", "E407"),
            ("down ((f : N_bd -> N_dbd) 1) b", "E207"),
            ("down ((fn (x : N_e) => f x) 1) b", "E408"),
            ("down (((fn (x : N_e) => f x) : N_bd -> N_dbd) 1) b", "E207"),
            ("poly (f b)", "E201"),
        ],
    );
}

#[test]
fn whatever_is_not_above_the_clock_is_oracular() {
    assert_verdicts(
        |ty| format!("val it = letrec f : {ty} = fn b x => ε in ε end"),
        &[
            ("N_e -> N_d -> N_dbd", "N_ε"),
            ("N_bd -> N_e -> N_e", "N_ε"),
            ("N_bd -> N_dbd -> N_dbd", "N_ε"),
            ("N_e -> (N_e -> N_e)", "N_ε"),
            ("N_dbd -> N_bdbd -> N_bdbd", "E304"),
            ("N_bd -> N_d -> N_bd", "E304"),
            ("N_bd -> N_e -> N_d", "E304"),
        ],
    );
}

#[test]
fn tokens_and_atoms_are_as_the_paper_writes_them() {
    let code = |term: &str| {
        let mut program =
            compile(&format!("val it = fn (l' : N_e) (dd : N_e) => {term};")).unwrap();
        program.strip();
        program
    };
    assert_eq!(code("leq dd head(l')"), code("leq dd (head l')"));
    assert_eq!(code("leq dd d(d(l'))"), code("leq dd (d (d l'))"));
    assert_eq!(code("leq(dd)(l')"), code("leq dd l'"));
    assert_eq!(code("leq dd(* (* no call *) *)l'"), code("leq dd l'"));
    assert_types(&[("epsilon", "E101"), ("c01", "E101"), ("0b012", "E003"), ("1x", "E003")]);
}

#[test]
fn literals_are_bits_numbers_and_lists() {
    for (text, bits) in [
        ("\"0110\"", "0110"),
        ("0b0110", "0110"),
        ("42", "101010"),
        ("0", "0"),
        ("eps", ""),
        ("[2, ε, \"01\"]", "11100010110"),
        ("[[1]]", "1111100"),
    ] {
        assert_eq!(parse_word(text).unwrap().to_string(), bits, "{text}");
    }
    for text in ["", "00", "1 2", "[,]", "[1,,2]", "[1,000]", "-1", "1e3", "[1", "１"] {
        assert!(parse_word(text).is_err(), "{text}");
    }
}

#[test]
fn scrambled_programs_give_errors_or_valid_code() {
    scramble(include_str!("../fixtures/v1/plain.atr").split("(* The long").next().unwrap());
    scramble(include_str!("../../examples/common_subsequence.atr").rsplit("*)").next().unwrap());
}

fn scramble(source: &str) {
    let tokens: Vec<&str> = source.split_inclusive([' ', '(', ')']).collect();
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let mut scrambled = tokens.clone();
        scrambled[rng.usize(..tokens.len())] = tokens[rng.usize(..tokens.len())];
        crate::exercise::source(scrambled.concat().as_bytes());
    }
}
