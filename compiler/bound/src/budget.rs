//! The limits of the analysis. Degrees can square with each definition, so there have to be some.

use std::cell::Cell;

pub(super) const DEGREE: u32 = 256;
pub(super) const COEFFICIENT_BITS: u64 = 1 << 16;
/// Depth of `|f|(|f|(…))`.
pub(super) const NESTING: usize = 256;
/// Symbols in the arguments of one `|f|(…)`.
pub(super) const SYMBOLS: usize = 100_000;
/// Steps for one definition, besides those that its own instructions earn.
pub(super) const STEPS: usize = 2_000_000;
/// The same for all the definitions of a file together.
pub(super) const FILE_STEPS: usize = 2 * STEPS;
/// The same for attempts at bounds that are tighter than those in bits.
pub(super) const REFINING_STEPS: usize = STEPS / 2;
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
    #[error("takes more work than is left of the file's {FILE_STEPS} steps")]
    FileWork,
}

/// What the analysis of one definition may still do.
///
/// Arithmetic does not fail. It notes the first limit that it passes here and gives meaningless
/// results from then on, so [`Budget::check`] must come before a result is kept.
pub(super) struct Budget {
    steps: Cell<usize>,
    /// The steps that it took from the file's reserve.
    lent: usize,
    passed: Cell<Option<Limit>>,
}

impl Budget {
    /// For a definition of so many instructions, in a file that has `reserve` steps left.
    pub fn new(instructions: usize, reserve: usize) -> Self {
        let lent = reserve.min(STEPS);
        let steps = lent.saturating_add(instructions.saturating_mul(STEPS_PER_INSTRUCTION));
        Budget { steps: Cell::new(steps), lent, passed: Cell::new(None) }
    }

    /// The steps that it has taken beyond those that its instructions earned.
    pub fn borrowed(&self) -> usize {
        self.lent.saturating_sub(self.steps.get())
    }

    /// Fails if work that is sure to take `steps` cannot be done.
    pub fn foresee(&self, steps: usize) -> Result<(), Limit> {
        self.require(steps <= self.steps.get(), self.work_limit());
        self.check()
    }

    fn work_limit(&self) -> Limit {
        if self.lent < STEPS { Limit::FileWork } else { Limit::Work }
    }

    /// Takes `steps`, and says whether work may go on.
    pub fn spend(&self, steps: usize) -> bool {
        let left = self.steps.get().checked_sub(steps);
        self.steps.set(left.unwrap_or(0));
        self.require(left.is_some(), self.work_limit())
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
