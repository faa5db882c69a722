//! The generator is worth running: its programs do real work and give real answers.

use std::collections::BTreeSet;

use atr_model::{Case, Fault};

#[test]
fn a_seed_decides_the_program_and_its_run() {
    let (first, second) = (Case::generate(3), Case::generate(3));
    assert_eq!(first.source(), second.source());
    let run = |case: &Case| case.evaluate(&case.inputs(1, 20), 1_000_000).unwrap();
    assert_eq!(run(&first), run(&second));
    assert_ne!(first.source(), Case::generate(4).source());
}

#[test]
fn runs_are_varied() {
    let cases = (0..400).map(Case::generate);
    let runs: Vec<_> =
        cases.filter_map(|case| case.evaluate(&case.inputs(0, 130), 50_000)).collect();
    let rounds = |run: &atr_model::Outcome| run.rules.get("Crec").map_or(0, |tally| tally.count);
    let counts = [
        ("finished", runs.len(), 340),
        ("not ε", runs.iter().filter(|run| !run.value.is_empty()).count(), 240),
        ("over 64 bits", runs.iter().filter(|run| run.value.len() > 64).count(), 80),
        ("over 20 rounds", runs.iter().filter(|run| rounds(run) > 20).count(), 120),
        ("cut off", runs.iter().filter(|run| run.cut_offs > 0).count(), 60),
        ("rules", runs.iter().flat_map(|run| run.rules.keys()).collect::<BTreeSet<_>>().len(), 10),
    ];
    assert!(counts.iter().all(|(_, found, least)| found >= least), "{counts:?}");
}

#[test]
fn every_fault_finds_a_place() {
    for fault in Fault::ALL {
        let changes =
            |case: Case| case.with_fault(fault).is_some_and(|c| c.source() != case.source());
        assert!((0..100).map(Case::generate).any(changes), "{fault:?}");
    }
}
