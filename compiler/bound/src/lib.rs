//! Polynomial bounds on the cost and size of a definition: the paper's time-complexity semantics,
//! with the machine's own rule costs. `docs/bounds.md` gives the method.
//!
//! | Layer | Modules |
//! |---|---|
//! | Arithmetic | `coefficient`, `atom`, `polynomial`, `facts`, `envelope`, `summation`, `budget` |
//! | What is known of a term | `potential`, `contents`, `template`, `function`, `cost`, `substitution` |
//! | Evaluation over that | `evaluate`, `call`, `scope`, `lemma` |
//! | Solving a `crec` | `recurrence`, `ranking`, `halving`, `induction`, `solver` |
//! | The result | `analysis`, `entry`, `formula`, `figures`, `explanation`, `notation`, `report` |
//!
//! Nothing here trusts a label in the code: the safe form that labels guarantee is checked where a
//! recurrence needs it.

mod analysis;
mod atom;
mod budget;
mod call;
mod coefficient;
mod contents;
mod cost;
mod entry;
mod envelope;
mod evaluate;
mod explanation;
mod facts;
mod figures;
mod formula;
mod function;
mod halving;
mod induction;
mod lemma;
mod notation;
mod polynomial;
mod potential;
mod ranking;
mod recurrence;
mod report;
mod scope;
mod solver;
mod substitution;
mod summation;
mod template;

pub use analysis::Analysis;
pub use atom::{Measure, Opaque};
pub use budget::Limit;
use entry::{Assumption, WordParameter};
pub use explanation::Explanation;
pub use figures::{AtError, Dimensions, Figures};
pub use formula::Formula;

/// Bounds on the cost of a run and on the length of its value. It displays as `atrc bound` prints it.
#[derive(Clone, Debug)]
pub struct Bound {
    name: String,
    parameters: Vec<String>,
    words: Vec<WordParameter>,
    /// What each precision found. The first is shown, and a figure is the least of all.
    costs: Vec<Formula>,
    sizes: Vec<Formula>,
    assumptions: Vec<Assumption>,
    explanations: Vec<Explanation>,
}

impl Bound {
    /// The definition's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn cost(&self) -> &Formula {
        &self.costs[0]
    }

    pub fn size(&self) -> &Formula {
        &self.sizes[0]
    }

    /// The cost's total degree in the numbers of elements if any parameter is taken as a list, and
    /// else in the lengths of words. Unknown functions count as linear, and logarithms as constant.
    pub fn degree(&self) -> u32 {
        match self.counts().collect::<Vec<_>>().as_slice() {
            [] => self.cost().degree_in(|_| true),
            counts => self.cost().degree_in(|variable| counts.contains(&variable)),
        }
    }

    /// The names of the parameters that are words.
    pub fn word_parameters(&self) -> impl Iterator<Item = &str> {
        self.words.iter().map(|word| word.name.as_str())
    }

    /// Empty unless the analysis is [explaining](Analysis::explaining). Inner recursions come first.
    pub fn explanations(&self) -> &[Explanation] {
        &self.explanations
    }

    fn counts(&self) -> impl Iterator<Item = atom::Var> {
        self.words.iter().flat_map(WordParameter::counts)
    }
}

/// Why a definition has no bound.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BoundError {
    #[error("the bound of `{name}` {limit}")]
    OverLimit { name: String, limit: Limit },
    /// The compiler writes no such code, but the verifier admits it.
    #[error("`{name}` gets no bound, as its code is ill-typed: {flaw}")]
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

/// A [`BoundError`] before it has its definition's name.
#[derive(Clone, Copy, Debug, thiserror::Error)]
enum Cause {
    #[error(transparent)]
    Limit(#[from] Limit),
    #[error(transparent)]
    Flaw(#[from] Flaw),
}
