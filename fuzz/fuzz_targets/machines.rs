//! Both machines against the reference evaluator, on generated programs.

#![no_main]

#[allow(dead_code, reason = "the differential tests use the rest")]
#[path = "../../tests/differential/compare.rs"]
mod compare;

use atr_model::Case;
use compare::Subject;

libfuzzer_sys::fuzz_target!(|choice: (u64, u16, u16)| {
    let (program_seed, input_seed, bits) = choice;
    let subject = Subject::compile(Case::generate(program_seed));
    let inputs = |most: u16| subject.case().inputs(input_seed.into(), (bits % most).into());
    subject.check_against_reference(&inputs(256), 40_000);
    // The reference is too slow for inputs that make loops hot.
    subject.check_against_trace(&inputs(4096), 200_000);
});
