//! The limits of the analysis. Degrees can square with each definition, so there have to be some.

use std::cell::Cell;

pub(super) const DEGREE: u32 = 256;
pub(super) const COEFFICIENT_BITS: u64 = 1 << 16;
/// Depth of `|f|(|f|(…))`.
pub(super) const NESTING: usize = 256;
/// Symbols in the arguments of one `|f|(…)`.
pub(super) const SYMBOLS: usize = 100_000;
/// Steps for one definition, besides those that its own instructions earn.
const STEPS: usize = 2_000_000;
const STEPS_PER_INSTRUCTION: usize = 200;

/// A limit that a bound can pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    #[error("has a degree over the limit of {DEGREE}")]
    Degree,
    #[error("has a coefficient over the limit of {COEFFICIENT_BITS} bits")]
    Coefficient,
    #[error("nests length functions over the limit of {NESTING} deep or {SYMBOLS} symbols")]
    Nesting,
    #[error("takes more work than the limit of {STEPS} steps")]
    Work,
}

/// What the analysis of one definition may still do.
///
/// Arithmetic does not fail. It notes the first limit that it passes here and gives meaningless
/// results from then on, so [`Budget::check`] must come before a result is kept.
pub(super) struct Budget {
    steps: Cell<usize>,
    passed: Cell<Option<Limit>>,
}

impl Budget {
    /// For a definition of `own` instructions, whose evaluation will meet `expanded` of them.
    pub fn new(own: usize, expanded: usize) -> Self {
        let steps = STEPS.saturating_add(own.saturating_mul(STEPS_PER_INSTRUCTION));
        let budget = Budget { steps: Cell::new(steps), passed: Cell::new(None) };
        budget.spend(expanded);
        budget
    }

    /// Takes `steps`, and says whether work may go on.
    pub fn spend(&self, steps: usize) -> bool {
        let left = self.steps.get().checked_sub(steps);
        self.steps.set(left.unwrap_or(0));
        self.require(left.is_some(), Limit::Work)
    }

    /// Notes `limit` as passed unless `holds`, and says whether work may go on.
    pub fn require(&self, holds: bool, limit: Limit) -> bool {
        if !holds && self.passed.get().is_none() {
            self.passed.set(Some(limit));
        }
        self.passed.get().is_none()
    }

    pub fn check(&self) -> Result<(), Limit> {
        self.passed.get().map_or(Ok(()), Err)
    }
}

/// Runs `recurse` with room on the native stack for one more level of a term, and for arithmetic
/// on atoms that are nested as deep as they may be.
pub(super) fn with_stack<R>(recurse: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(NESTING * (6 << 10), 16 << 20, recurse)
}
