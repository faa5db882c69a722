//! The bound on an entry's steps: the calls of `fun`s, as a textbook counts them.

mod formula;
mod prove;

use super::Assumption;

pub use formula::{Factor, Formula, Variable};
pub(super) use prove::prove;

/// What is proved of the steps of an entry.
#[derive(Clone, Debug)]
pub struct Steps {
    pub formula: Formula,
    /// What the bound rests on.
    pub assumptions: Vec<Assumption>,
}
