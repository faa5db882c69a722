//! Polynomial bounds on the cost and size of a definition: the paper's time-complexity semantics,
//! with the machine's own rule costs. `docs/bounds.md` gives the method.
//!
//! | Layer | Modules |
//! |---|---|
//! | Arithmetic | `coefficient`, `atom`, `polynomial`, `facts`, `envelope`, `summation`, `budget` |
//! | What is known of a term | `potential`, `contents`, `template`, `function`, `cost`, `substitution` |
//! | Evaluation over that | `evaluate`, `call`, `scope`, `lemma` |
//! | Solving a `crec` | `recurrence`, `ranking`, `halving`, `induction`, `solver` |
//! | The result | `analysis`, `entry`, `ml`, `variables`, `formula`, `order`, `figures`, `explanation`, `notation`, `report` |
//!
//! Nothing here trusts a label in the code: the safe form that labels guarantee is checked where a
//! recurrence needs it.

mod amount;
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
mod ml;
mod notation;
mod order;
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
mod variables;

pub use amount::Amount;
pub use analysis::Analysis;
pub use atom::{Measure, Opaque};
pub use budget::Limit;
use entry::Assumption;
pub use explanation::Explanation;
pub use figures::{AtError, Dimensions, Figures};
pub use formula::Formula;
pub use ml::PartSize;
pub use notation::Notation;
pub use order::{Order, ParseOrderError};
pub use report::{Detail, Table};
pub use variables::Variables;

/// Bounds on the cost of a run and on the length of its value.
#[derive(Clone, Debug)]
pub struct Bound {
    variables: Variables,
    /// What each precision found. The first is shown, and a figure is the least of all.
    costs: Vec<Formula>,
    sizes: Vec<Formula>,
    assumptions: Vec<Assumption>,
    explanations: Vec<Explanation>,
}

impl Bound {
    /// The definition's name.
    pub fn name(&self) -> &str {
        self.variables.name()
    }

    pub fn variables(&self) -> &Variables {
        &self.variables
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
        self.cost().degree_in(|variable| self.variables.is_growing(variable))
    }

    /// The cost's order, in the same variables and with unknown functions as linear.
    pub fn order(&self) -> Order {
        self.cost().order(&|variable| self.variables.order_of(variable))
    }

    /// Empty unless the analysis is [explaining](Analysis::explaining). Inner recursions come first.
    pub fn explanations(&self) -> &[Explanation] {
        &self.explanations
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
