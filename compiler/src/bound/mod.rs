//! Polynomial bounds on the cost and size of a definition: the paper's time-complexity semantics,
//! with the machine's own rule costs. `docs/bounds.md` gives the method.
//!
//! `evaluate` gives each term a cost and a potential (`cost`, `word`, `function`), `recurrence`
//! solves each `crec`, and `entry` turns the outcome into a [`Bound`].

mod atom;
mod budget;
mod cost;
mod entry;
mod evaluate;
mod formula;
mod function;
mod notation;
mod polynomial;
mod recurrence;
mod report;
mod size;
mod substitution;
mod word;

use atr_vm::{DefId, Program};
use num_bigint::BigUint;

use atom::Var;
pub use atom::{Measure, Opaque};
use budget::Budget;
pub use budget::Limit;
use entry::{Assumption, Entry, Explanation};
use evaluate::{Evaluator, Known, Log, Pending};
pub use formula::Formula;
use formula::Valuation;

/// Finds bounds for one program's definitions, and shares the work between them.
pub struct Analysis<'p> {
    program: &'p Program,
    known: Known,
}

impl<'p> Analysis<'p> {
    pub fn new(program: &'p Program) -> Self {
        Analysis { program, known: Known::default() }
    }

    /// Bounds every run with this definition as its entry.
    pub fn bound(&mut self, id: DefId) -> Result<Bound, BoundError> {
        self.entry(id, None)
    }

    /// The same bound, which also shows how each recursion in the definition's own term was solved.
    pub fn explained(&mut self, id: DefId) -> Result<Bound, BoundError> {
        self.entry(id, Some(Log::default()))
    }

    fn entry(&mut self, id: DefId, log: Option<Log>) -> Result<Bound, BoundError> {
        let program = self.program;
        let budget_for = |id| Budget::for_instructions(program.code_of(id).len());
        for used in program.reachable(id, |used| !self.known.definitions.contains_key(&used)) {
            if used != id && program.definition(used).ty.level() < 2 {
                let budget = budget_for(used);
                let mut evaluator = Evaluator::new(program, &mut self.known, &budget);
                let complexity = evaluator.definition(used, Pending::new());
                self.known.definitions.insert(used, complexity);
            }
        }
        let entry = Entry { program, id, budget: &budget_for(id) };
        let name = || program.definition(id).name.clone();
        entry.bound(&mut self.known, log).map_err(|cause| match cause {
            Cause::Limit(limit) => BoundError::OverLimit { name: name(), limit },
            Cause::Flaw(flaw) => BoundError::IllTyped { name: name(), flaw },
        })
    }
}

/// Bounds on the cost of a run and on the length of its value. It displays as `atrc bound` prints it.
#[derive(Clone, Debug)]
pub struct Bound {
    name: String,
    parameters: Vec<String>,
    /// The variable of each parameter that is a word.
    words: Vec<Var>,
    cost: Formula,
    size: Formula,
    assumptions: Vec<Assumption>,
    explanations: Vec<Explanation>,
}

/// A bound at given lengths.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Figures {
    pub cost: BigUint,
    pub size: BigUint,
}

impl Bound {
    pub fn cost(&self) -> &Formula {
        &self.cost
    }

    pub fn size(&self) -> &Formula {
        &self.size
    }

    /// The cost's total degree.
    pub fn degree(&self) -> u32 {
        self.cost.degree()
    }

    /// The names of the parameters that are words.
    pub fn word_parameters(&self) -> impl Iterator<Item = &str> {
        self.words.iter().map(|word| self.cost.name_of(*word))
    }

    /// Evaluates a first-order bound, given a length in bits for each parameter that is a word.
    pub fn at(&self, lengths: &[u64]) -> Result<Figures, AtError> {
        self.at_with(lengths, |_, _, _| None)
    }

    /// Evaluates any bound. `measure` gives a function's measure at the given lengths, or anything
    /// above it, and must not fall as they grow.
    pub fn at_with(
        &self,
        lengths: &[u64],
        mut measure: impl FnMut(Opaque, Measure, &[BigUint]) -> Option<BigUint>,
    ) -> Result<Figures, AtError> {
        if lengths.len() != self.words.len() {
            let wanted = self.word_parameters().map(str::to_owned).collect();
            return Err(AtError::Lengths { name: self.name.clone(), wanted, given: lengths.len() });
        }
        let mut valuation = Valuation {
            length: &|word| lengths[self.words.partition_point(|&other| other < word)],
            function: &mut |function, asked, args| {
                measure(function, asked, args).ok_or_else(|| AtError::SecondOrder {
                    name: self.name.clone(),
                    needed: self.cost.name_of_measure(function, asked),
                })
            },
        };
        Ok(Figures {
            cost: self.cost.value(&mut valuation)?,
            size: self.size.value(&mut valuation)?,
        })
    }
}

/// Why a definition has no bound.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BoundError {
    #[error("the bound of `{name}` {limit}")]
    OverLimit { name: String, limit: Limit },
    /// The compiler writes no such code, but the verifier admits it.
    #[error("`{name}` has no polynomial bound that can be found, as its code is ill-typed: {flaw}")]
    IllTyped { name: String, flaw: Flaw },
}

/// A way in which bytecode breaks the typing rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Flaw {
    #[error("a recursive function calls itself twice on one path")]
    CalledTwice,
    #[error("a recursive function is used other than in a complete call in its own body")]
    CallEscapes,
    #[error("a recursion makes a word grow faster than any labels allow")]
    UnsafeGrowth,
}

/// Why a bound cannot be evaluated.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AtError {
    #[error("the bound of `{name}` takes {}, but got {given}", lengths_of(wanted))]
    Lengths { name: String, wanted: Vec<String>, given: usize },
    #[error("the bound of `{name}` is second-order: a number needs the function {needed}")]
    SecondOrder { name: String, needed: String },
}

fn lengths_of(parameters: &[String]) -> String {
    match parameters {
        [] => "no length".to_owned(),
        [only] => format!("1 length, for {only}"),
        several => format!("{} lengths, for {}", several.len(), several.join(", ")),
    }
}

/// A [`BoundError`] before it has its definition's name.
#[derive(Clone, Copy, Debug, thiserror::Error)]
enum Cause {
    #[error(transparent)]
    Limit(#[from] Limit),
    #[error(transparent)]
    Flaw(#[from] Flaw),
}
