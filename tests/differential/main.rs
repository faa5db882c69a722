//! On generated programs, the reference evaluator, the CEK machine and the optimiser agree.
//!
//! A failure prints its seed, source and inputs. Three variables serve longer runs and searches:
//! `ATR_SEED` is the first seed, `ATR_CASES` is how many cases each test tries, and `ATR_SHOW`
//! prints each program before it is tried, for a failure that is a hang or a crash.
//!
//! ```sh
//! ATR_SEED=1000 ATR_CASES=100000 cargo test --release --test differential
//! ```

mod compare;
mod drops;
mod kernels;
mod library;
mod shortcuts;
mod tiering;

use std::collections::BTreeMap;
use std::env;

use atr_model::{Case, Fault};
use atr_optimiser::Optimisation;

use compare::Subject;

fn setting(name: &str) -> Option<u64> {
    let text = env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} must be a number, not {text:?}")))
}

fn seeds(usual_count: u64) -> impl Iterator<Item = u64> {
    let (first, count) = (setting("ATR_SEED"), setting("ATR_CASES"));
    (0..count.unwrap_or(usual_count)).map(move |n| first.unwrap_or(0).wrapping_add(n))
}

fn subjects(usual_count: u64) -> impl Iterator<Item = Subject> {
    seeds(usual_count).map(Case::generate).map(|case| {
        if env::var_os("ATR_SHOW").is_some() {
            eprintln!("{case}");
        }
        Subject::compile(case)
    })
}

/// A check may pass over a case that does not suit it, but not over too many.
fn assert_enough(checked: impl IntoIterator<Item = bool>, percent: usize) {
    let checked: Vec<bool> = checked.into_iter().collect();
    let (done, all) = (checked.iter().filter(|&&done| done).count(), checked.len());
    assert!(all < 100 || 100 * done >= percent * all, "only {done} of {all} cases were checked");
}

#[test]
fn both_machines_agree_with_the_reference() {
    let runs = subjects(500).flat_map(|subject| {
        [(0, 6), (1, 70), (2, 200)].map(|(seed, max_bits)| {
            subject.check_against_reference(&subject.case().inputs(seed, max_bits), 40_000)
        })
    });
    assert_enough(runs, 80);
}

/// Only long inputs make loops hot, and fill the heap. With `--nocapture` this shows how many of the
/// runs that were checked to their end used each optimisation.
#[test]
fn the_machines_agree_on_long_inputs_that_reach_every_optimisation() {
    let mut uses =
        BTreeMap::from_iter(Optimisation::ALL.iter().map(|&optimisation| (optimisation, 0)));
    let mut runs = Vec::new();
    for subject in subjects(200) {
        for (seed, max_bits) in [(3, 700), (4, 5_000)] {
            let inputs = subject.case().inputs(seed, max_bits);
            let ended = subject.check_against_trace(&inputs, 600_000);
            let used = if ended { subject.optimisations(&inputs) } else { Default::default() };
            used.into_iter().for_each(|optimisation| *uses.get_mut(&optimisation).unwrap() += 1);
            runs.push(ended);
        }
    }
    // These have programs of their own.
    let elsewhere = [&tiering::RARE[..], &kernels::KERNELS, &shortcuts::SHORTCUTS].concat();
    uses.retain(|used, _| !elsewhere.contains(used));
    println!("of {} runs: {uses:#?}", runs.len());
    let is_usual_or_long =
        setting("ATR_CASES").or(setting("ATR_SEED")).is_none() || runs.len() >= 4_000;
    assert!(!is_usual_or_long || uses.values().all(|&count| count > 0), "some are never used");
    assert_enough(runs, 70);
}

#[test]
fn saving_and_loading_changes_nothing() {
    for subject in subjects(200) {
        subject.check_bytecode(&subject.case().inputs(5, 70), 1_000_000);
    }
}

#[test]
fn each_fault_is_refused_with_its_own_error() {
    let tries = subjects(60).flat_map(|subject| Fault::ALL.map(|f| subject.check_fault(f)));
    assert_enough(tries, 70);
}
