//! An independent model of ATR, for tests. It shares no code with the compiler or the machines.
//!
//! ```
//! use atr_model::Case;
//!
//! let case = Case::generate(7);
//! assert!(case.source().contains(case.entry()));
//! let inputs = case.inputs(0, 130);
//! if let Some(outcome) = case.evaluate(&inputs, 100_000) {
//!     assert_eq!(outcome.cost, outcome.rules.values().map(|tally| tally.cost).sum());
//! }
//! ```

mod evaluate;
mod generate;
mod inputs;
mod mutate;
mod print;
mod term;

pub use evaluate::{Outcome, Tally};
pub use inputs::{Argument, Inputs, Oracle, random_word};
pub use mutate::Fault;
pub use term::{Type, Word, bits};

use std::fmt;

use fastrand::Rng;
use term::Declaration;

/// A program whose last declaration is its entry. It needs no stdlib.
#[derive(Clone, Debug)]
pub struct Case {
    seed: u64,
    program: Vec<Declaration>,
    entry_type: Type,
}

impl Case {
    /// A well-typed program. The seed decides everything.
    pub fn generate(seed: u64) -> Case {
        let (program, entry_type) = generate::program(Rng::with_seed(seed));
        Case { seed, program, entry_type }
    }

    pub fn source(&self) -> String {
        print::program(&self.program, Rng::with_seed(self.seed))
    }

    pub fn entry(&self) -> &str {
        generate::ENTRY
    }

    /// A type of the entry. The checker may infer a lower one.
    pub fn entry_type(&self) -> &Type {
        &self.entry_type
    }

    /// Arguments of at most `max_bits` bits for the entry, and a meaning for each declared oracle.
    pub fn inputs(&self, seed: u64, max_bits: usize) -> Inputs {
        let mut rng = Rng::with_seed(self.seed.rotate_left(32) ^ seed);
        Inputs::random(&mut rng, &self.program, &self.entry_type, max_bits)
    }

    /// Runs the entry on the reference evaluator, unless that takes more than `max_nodes` rules.
    pub fn evaluate(&self, inputs: &Inputs, max_nodes: u64) -> Option<Outcome> {
        evaluate::run(&self.program, self.entry(), inputs, max_nodes)
    }

    /// This program with one fault that a checker must reject, if it has a place for that fault.
    pub fn with_fault(&self, fault: Fault) -> Option<Case> {
        let program = mutate::inject(&self.program, fault, Rng::with_seed(self.seed))?;
        Some(Case { program, ..self.clone() })
    }
}

/// The source, under its seed.
impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "(* seed {} *)\n{}", self.seed, self.source())
    }
}
