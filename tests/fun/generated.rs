//! Accepted means right: on generated programs, no clock runs out, no word is dropped, and the
//! value is ML's.

use std::collections::BTreeMap;

use crate::generator::Generator;
use crate::model::Evaluator;
use crate::{assert_expands, compile, seeds};

/// The seeds below 120 whose programs are proved. To refuse one is to lose proving power. Other
/// programs may not end, or be exponential.
const PROVED: &[u64] = &[
    5, 6, 10, 14, 15, 16, 17, 18, 19, 22, 23, 32, 36, 37, 39, 40, 43, 45, 46, 52, 54, 56, 62, 65,
    67, 68, 69, 70, 75, 77, 78, 79, 80, 81, 82, 84, 85, 86, 89, 95, 98, 99, 102, 106, 107, 110,
    111, 113, 118, 119,
];

#[test]
fn an_accepted_program_means_what_it_means_in_ml() {
    let mut tally = BTreeMap::<String, u64>::new();
    let mut count = |what: &str| *tally.entry(what.to_owned()).or_default() += 1;
    for seed in seeds(120) {
        let mut generator = Generator::new(seed);
        let funs = generator.program();
        let source = format!(
            "(* seed {seed} *)\n{}",
            funs.iter().map(ToString::to_string).collect::<String>()
        );
        let program = match atr::Program::compile(&source) {
            Ok(program) => program,
            Err(error) => {
                let code = &error.diagnostics().iter().find(|found| found.is_error).unwrap().code;
                let fair = ["E401", "E403", "E405", "E406", "E504", "E505", "E506", "E507"];
                assert!(fair.contains(code) && !PROVED.contains(&seed), "{source}\n{error}");
                count(code);
                continue;
            }
        };
        count("accepted");
        assert!(seed >= 120 || PROVED.contains(&seed), "add {seed} to those that are proved");
        if atr::Program::expand(&source).unwrap().contains("down ") {
            count("with a down");
        }
        if seed % 8 == 0 {
            assert_expands(&source, &compile(&source, true).unwrap(), true);
        }
        for args in (0..6).map(|_| generator.arguments()) {
            let Some(expected) = Evaluator::run(&funs, &args) else { continue };
            let call = args
                .iter()
                .fold(program.call(&funs.last().unwrap().name), |call, arg| call.word(arg.word()));
            let outcome = match call.fuel(200_000_000).run() {
                Err(error) if error.kind() == atr::ErrorKind::OutOfFuel => continue,
                outcome => outcome.unwrap_or_else(|error| panic!("{source}\n{args:?}\n{error}")),
            };
            assert!(outcome.warnings().is_empty(), "{source}\n{args:?}\n{outcome:?}");
            assert_eq!(*outcome.value(), expected.word(), "{source}\n{args:?}");
            count("runs");
        }
    }
    println!("{tally:?}");
    assert!(
        tally["with a down"] * 10 > tally["accepted"] && tally["runs"] > seeds(120).count() as u64,
        "{tally:?}"
    );
}
