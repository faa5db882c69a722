//! The CEK machine a transition at a time, for a reader who steps through a run.

use std::ops::{ControlFlow, Range};

use atr_vm::cek::{Charge, ControlView, Observer, StateView};
use atr_vm::{Budget, Call, Oracles, Rule, RunError};

use super::state::State;
use super::terms::Terms;
use crate::outline::Location;

/// A state of the machine, and the transition from it.
#[derive(Clone, Debug)]
pub struct Step {
    pub state: State,
    /// The control's text, if it is a term of the source.
    pub span: Option<Range<Location>>,
    /// Of the run before the transition.
    pub cost: u64,
    /// The nodes that the transition charges, each with its own cost.
    pub rules: Vec<(Rule, u64)>,
}

/// Runs from the start, as far as the steps that are wanted. There are fewer if the run ends.
pub fn steps(
    call: &Call<'_>,
    oracles: &mut Oracles<'_>,
    budget: Budget<'_>,
    wanted: Range<u64>,
) -> Result<Vec<Step>, RunError> {
    let terms = Terms::new(call, super::jsonl::WIDTHS);
    // A step holds at most seventeen clipped terms.
    let room = budget.memory / (17 * terms.widths.term);
    let mut stepper = Stepper { terms, wanted, room, begun: 0, cost: 0, steps: Vec::new() };
    match call.trace(oracles, budget, &mut stepper) {
        _ if stepper.steps.len() > room => Err(RunError::OutOfMemory(budget.memory)),
        Err(error) if stepper.begun <= stepper.wanted.end => Err(error),
        _ => Ok(stepper.steps),
    }
}

/// How many steps the whole run has.
pub fn step_count(
    call: &Call<'_>,
    oracles: &mut Oracles<'_>,
    budget: Budget<'_>,
) -> Result<u64, RunError> {
    struct Counter(u64);
    impl Observer for Counter {
        fn step(&mut self, _: StateView<'_>) {
            self.0 += 1;
        }
    }
    let mut counter = Counter(0);
    call.trace(oracles, budget, &mut counter).map(|_| counter.0)
}

struct Stepper<'c> {
    terms: Terms<'c>,
    wanted: Range<u64>,
    /// The most steps that fit in memory.
    room: usize,
    /// Transitions so far.
    begun: u64,
    cost: u64,
    steps: Vec<Step>,
}

impl Observer for Stepper<'_> {
    fn step(&mut self, state: StateView<'_>) {
        if self.wanted.contains(&self.begun) && self.steps.len() <= self.room {
            let span = match state.control() {
                ControlView::Term(subterm) if !subterm.part.is_entry() => {
                    self.terms.outline.span(subterm.pc)
                }
                _ => None,
            };
            let state = State::new(&self.terms, state);
            self.steps.push(Step { state, span, cost: self.cost, rules: Vec::new() });
        }
        self.begun += 1;
    }

    fn charge(&mut self, Charge { rule, cost, total, .. }: Charge<'_>) -> ControlFlow<()> {
        if self.begun > self.wanted.end || self.steps.len() > self.room {
            return ControlFlow::Break(());
        }
        self.cost = total;
        if let Some(step) = self.steps.last_mut() {
            step.rules.push((rule, cost));
        }
        ControlFlow::Continue(())
    }
}
