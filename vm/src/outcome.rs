//! What a run may use, and how it ends.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use crate::coding::Breach;
use crate::{Pc, Word, abridged, limits};

/// What a run may use.
#[derive(Clone, Copy)]
pub struct Budget<'w> {
    /// The run succeeds exactly when its cost is at most this, and at most [`limits::COST`].
    pub fuel: u64,
    /// Bytes for words, environments, the continuation and oracles' answers.
    pub memory: usize,
    /// Called every few thousand steps with the cost so far. It can stop the run.
    pub watch: Option<&'w (dyn Fn(u64) -> ControlFlow<()> + Sync)>,
}

impl Default for Budget<'_> {
    fn default() -> Self {
        Budget { fuel: u64::MAX, memory: limits::DEFAULT_MEMORY, watch: None }
    }
}

impl Budget<'_> {
    #[inline]
    pub fn most_cost(&self) -> u64 {
        self.fuel.min(limits::COST)
    }

    pub fn out_of_fuel(&self) -> RunError {
        if self.fuel > limits::COST {
            RunError::CostTooHigh
        } else {
            RunError::OutOfFuel(self.fuel)
        }
    }

    pub fn out_of_memory(&self) -> RunError {
        RunError::OutOfMemory(self.memory)
    }

    #[inline]
    pub fn report(&self, cost: u64) -> Result<(), RunError> {
        let stop = self.watch.is_some_and(|watch| watch(cost).is_break());
        if stop { Err(RunError::Stopped) } else { Ok(()) }
    }
}

/// A finished run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub value: Word,
    pub cost: u64,
    /// For each `crec` whose clock ran out, how often it did.
    pub cut_offs: BTreeMap<Pc, u64>,
    /// For each `down` that gave ε for a word that is not, unless its result is only tested.
    pub drops: BTreeMap<Pc, Drops>,
}

/// The words that one `down` has dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Drops {
    pub count: u64,
    /// The length of the first, and of the bound that it did not fit.
    pub length: u32,
    pub bound: u32,
}

/// Why a run did not finish.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RunError {
    #[error("out of fuel: the run costs more than {0}")]
    OutOfFuel(u64),
    #[error("the run's cost is over the limit of {}", limits::COST)]
    CostTooHigh,
    #[error("the run needs more memory than its limit of {0} bytes")]
    OutOfMemory(usize),
    #[error("a word's length is over the limit of {} bits", limits::WORD_BITS)]
    WordTooLong,
    /// `cause` is absent if nothing is bound to the name.
    #[error("oracle `{name}` was asked {}, but {}", listed(question), cause.as_deref().unwrap_or("it is not bound"))]
    Oracle { name: String, question: Vec<Word>, cause: Option<String> },
    /// A clock ran out, or a word was dropped, under a guard.
    #[error("{0}")]
    Breach(Breach),
    /// The budget's watcher or the observer said so.
    #[error("the run was stopped")]
    Stopped,
}

impl RunError {
    pub fn is_limit(&self) -> bool {
        !matches!(self, RunError::Oracle { .. } | RunError::Breach(_) | RunError::Stopped)
    }
}

fn listed(question: &[Word]) -> String {
    question.iter().map(abridged).collect::<Vec<_>>().join(" ")
}
