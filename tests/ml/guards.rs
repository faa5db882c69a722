//! A clock that runs out, or a word that is dropped, under a guard that is written by hand.

use std::iter::repeat_n;

use atr_optimiser::Run;
use atr_vm::coding::{Assumption, Claim, Ground, Guard, Location, MlType};
use atr_vm::{Argument, Budget, Call, Machine, Oracles, Outcome, RunError};

use crate::coding::{entry, ml_program};

/// Copies `x`, a bit in each round.
const COPY: &str = "val f = fn (clock : N_e) (ruler : N_e) (x : N_e) =>
  letrec go : N_e -> N_e -> N_e -> N_e = fn b rest copy =>
    if rest then go b (d rest) (down (c1 copy) ruler) else copy
  in go clock x ε end";

/// The outcome on which all machines agree, for words of these lengths.
fn outcome(ground: Ground, lengths: [usize; 3], is_guarded: bool) -> Result<Outcome, RunError> {
    outcome_of(COPY, ground, lengths, is_guarded)
}

fn outcome_of(
    core: &str,
    ground: Ground,
    lengths: [usize; 3],
    is_guarded: bool,
) -> Result<Outcome, RunError> {
    let mut program = ml_program(core, entry(vec![MlType::Int; 3], MlType::Int));
    let id = program.default_entry().unwrap();
    let (function, clock) = ("copy".to_owned(), ground.clone());
    program.set_guard(id, Guard { function, clock, rulers: ground, rounds_per_call: 2 });
    let program = atr_vm::Program::from_bytes(&program.to_bytes()).unwrap();
    let words = lengths.map(|length| Argument::Word(repeat_n(true, length).collect()));
    let call = Call::new(&program, id, words.into()).unwrap();
    let call = if is_guarded { call } else { call.unguarded() };
    let [first, others @ ..] = [Machine::Cek, Machine::Tiered, Machine::HotAfter(1)]
        .map(|machine| call.clone().on(machine).run(&mut Oracles::default(), Budget::default()));
    others.iter().for_each(|other| assert_eq!(*other, first));
    first
}

fn place() -> Location {
    Location { file: "p.sml".into(), line: 2, column: 1 }
}

fn claim() -> Ground {
    Ground::Claim(Claim { place: place(), coefficients: vec![0, 0, 3] })
}

#[test]
fn a_claim_that_fails_is_named_with_its_numbers() {
    assert_eq!(outcome(claim(), [600, 300, 300], true).unwrap().value.len(), 300);
    assert_eq!(
        outcome(claim(), [600, 900, 800], true).unwrap_err().to_string(),
        "the claim `calls <= 3 * n^2` at p.sml:2:1 does not hold: with n = 10 it allows 300 calls, and `copy` needs at least 301"
    );
    assert_eq!(
        outcome(claim(), [600, 432, 800], true).unwrap_err().to_string(),
        "the claim `size <= 3 * n^2` at p.sml:2:1 does not hold: with n = 12 it allows 432 bits, and a value in `copy` has 433"
    );
}

#[test]
fn an_assumption_that_fails_is_named() {
    let assumption = Assumption { place: place(), fact: "`n` is not negative".into() };
    let error = outcome(Ground::Assumptions(vec![assumption]), [4, 9, 9], true).unwrap_err();
    assert!(
        error.to_string().starts_with("the assumption that `n` is not negative, at p.sml:2:1,")
    );
    assert!(!error.is_limit());
}

#[test]
fn an_unguarded_run_goes_on_as_the_papers_would() {
    let outcome = outcome(claim(), [600, 432, 800], false).unwrap();
    assert_eq!((outcome.cut_offs.len(), outcome.drops.len()), (1, 1));
}

/// The first loop is a progression, and the second is scanned.
#[test]
fn a_guard_ends_a_run_whose_rounds_are_taken_at_one_go() {
    for round in ["if rest then go b (d rest) (c0 n)", "if t1 rest then go b (d rest) (c0 n)"] {
        let core = format!(
            "val f = fn (clock : N_e) (ruler : N_e) (x : N_e) =>
               letrec go : N_e -> N_e -> N_d -> N_e = fn b rest n => {round} else down n ruler
               in go clock x ε end"
        );
        let run = |lengths| outcome_of(&core, claim(), lengths, true).map(|it| it.value.len());
        for length in [63, 64, 65, 127, 128, 129] {
            assert_eq!(run([length; 3]), Ok(length));
            for lengths in [[length - 1, length, length], [length, length - 1, length]] {
                assert!(matches!(run(lengths), Err(RunError::Breach(_))), "{lengths:?}");
            }
        }
    }
}
