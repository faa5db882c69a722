//! The programs in `examples/`.

use std::fs;

use atr_vm::Word;
use fastrand::Rng;
use num_bigint::BigUint;

use crate::common::{Scratch, repository, skips_for_python};
use crate::{compile, run};

/// √2 + √3 to 60 places, without the point, as Python's `decimal` gives it.
const KNOWN_DIGITS: &str = "3146264369941972342329135065715570445512477129187328701232486";

const ROOTS: &str =
    "--oracle 'x=exec:python3 examples/sqrt.py 2' --oracle 'y=exec:python3 examples/sqrt.py 3'";

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy("examples");
    scratch
}

fn text(example: &str) -> String {
    fs::read_to_string(repository("examples").join(example)).unwrap()
}

/// The examples in one directory, by their paths within `examples/`.
fn programs(directory: &str) -> Vec<String> {
    let entries = fs::read_dir(repository("examples").join(directory)).unwrap();
    let paths = entries.map(|entry| format!("{directory}{}", entry.unwrap().file_name().display()));
    let mut paths: Vec<_> = paths.filter(|path| path.ends_with(".atr")).collect();
    paths.sort();
    paths
}

#[test]
fn each_runs_as_its_comment_says() {
    let scratch = scratch();
    let mut transcript = String::new();
    for example in [programs(""), programs("repaired/")].concat() {
        let text = text(&example).replace("\\\n      ", "");
        let command = text.lines().map(str::trim).find(|line| line.starts_with("atrvm run"));
        let command = command.expect(&example).trim_end_matches(" *)");
        if !command.contains("python3") {
            transcript += &format!("$ {command}\n{}", scratch.shell(command));
        } else if !skips_for_python(command) {
            assert_eq!(scratch.shell(command).success(), "206193\ncost 31358\n", "{example}");
        }
    }
    insta::assert_snapshot!(transcript);
}

#[test]
fn each_rejected_program_has_its_one_fault_and_a_repair() {
    let scratch = scratch();
    let faults = [
        ("collatz", "the clock has the computational type N_◇"),
        ("feedback", "it has the type N_◇ -> N_□◇\n"),
        ("fibonacci", "calls itself twice"),
        ("reverse", "bound `walk clock (tail rest)` by `rest`"),
        ("squaring", "it has the type N_◇ -> N_◇□◇\n"),
        ("subsets", "error[E506]"),
    ];
    for directory in ["rejected/", "repaired/"] {
        assert_eq!(programs(directory), faults.map(|(name, _)| format!("{directory}{name}.atr")));
    }
    for (name, fault) in faults {
        let errors =
            scratch.atrc(["check", &format!("examples/rejected/{name}.atr")]).fails(1, fault);
        assert_eq!(errors.matches("error[").count(), 1, "{errors}");
    }
}

#[test]
fn sort_agrees_with_rust() {
    let (program, rng) = (compile(&text("sort.atr")), &mut Rng::with_seed(1));
    let list = |numbers: &[u128]| Word::from_list(numbers.iter().copied().map(Word::from_number));
    for length in 0..20 {
        let mut numbers: Vec<_> = (0..length).map(|_| rng.u128(..40)).collect();
        let sorted = run(&program, "main", &[list(&numbers)]).value;
        numbers.sort();
        assert_eq!(sorted, list(&numbers));
    }
}

#[test]
fn gcd_agrees_with_rust_and_stays_within_its_clock() {
    fn gcd(a: u128, b: u128) -> u128 {
        if b == 0 { a } else { gcd(b, a % b) }
    }
    let (program, rng) = (compile(&text("gcd.atr")), &mut Rng::with_seed(1));
    let small = (0..13).flat_map(|m| (0..13).map(move |n| (m, n)));
    let random = (0..20).map(|_| (6 * rng.u128(..1 << 20), 4 * rng.u128(..1 << 20)));
    // Neighbours in the Fibonacci sequence take the most steps.
    let slowest = [(89, 144), (144, 89), (4_807_526_976, 7_778_742_049)];
    for (m, n) in small.chain(random).chain(slowest) {
        let found = run(&program, "gcd", &[m, n].map(Word::from_number)).value;
        assert_eq!(found, Word::from_number(gcd(m, n)), "gcd {m} {n}");
    }
}

#[test]
fn longest_asks_about_each_prefix_and_nothing_else() {
    let scratch = scratch();
    for (word, answer) in
        [("", "0"), ("1", "11"), ("1011", "110011"), ("111", "11111111"), ("011", "0")]
    {
        let run = format!("atrvm run examples/longest.atr 0b{word} --oracle f=examples/table.json");
        assert_eq!(scratch.shell(&format!("{run} --json")).json()["value"], answer, "{word}");
    }
}

#[test]
fn the_sum_of_roots_has_the_known_digits() {
    if skips_for_python(ROOTS) {
        return;
    }
    let scratch = scratch();
    let known: BigUint = KNOWN_DIGITS.parse().unwrap();
    let places = BigUint::from(10u8).pow(KNOWN_DIGITS.len() as u32 - 1);
    let cases = [("main", 2u8, 0), ("main", 2, 7), ("main", 2, 150), ("decimal", 10, 50)];
    for (entry, base, precision) in cases {
        let ruler = "0".repeat(precision as usize);
        let command =
            format!("atrvm run examples/reals.atr --entry {entry} 0b{ruler} {ROOTS} --json");
        let bits = scratch.shell(&command).json()["value"].as_str().unwrap().to_owned();
        let found = BigUint::parse_bytes(bits.as_bytes(), 2).unwrap();
        let floor = &known * BigUint::from(base).pow(precision) / &places;
        assert!(found == floor || found == &floor + 1u8, "{command}: {found}, not {floor}");
    }
}
