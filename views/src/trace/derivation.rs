//! A derivation in memory, for the formats that show a node's value and subtotal with its term.

use std::iter::successors;
use std::ops::ControlFlow;

use atr_vm::cek::{Charge, Glimpse, Observer, Subterm, ValueView};
use atr_vm::{Budget, Call, Oracles, Outcome, Rule, RunError};

use super::terms::{Dropped, Node};
use super::{Cut, Gap};

/// A node with its conclusion.
pub struct Judgement {
    pub node: Node,
    pub value: Glimpse,
    pub depth: usize,
    /// The cost of the node and of all above it, shown or not.
    pub subtotal: u64,
    /// The premises that are left out, with all above them. They follow those that are shown.
    pub gap: Gap,
    /// The index after the last judgement above this one.
    pub end: usize,
}

/// The judgements that a cut leaves, in prefix order. It is flat, as it may be very deep.
pub struct Derivation {
    pub judgements: Vec<Judgement>,
}

impl Derivation {
    /// Runs the call. The derivation, like the machine, may take the budget's memory.
    pub fn record(
        call: &Call<'_>,
        oracles: &mut Oracles<'_>,
        budget: Budget<'_>,
        cut: Cut,
    ) -> Result<(Derivation, Outcome), RunError> {
        let room = budget.memory / (2 * size_of::<Judgement>());
        let mut recorder =
            Recorder { cut, room, judgements: Vec::new(), open: Vec::new(), dropping: None };
        match call.trace(oracles, budget, &mut recorder) {
            Err(_) if recorder.judgements.len() > room => Err(RunError::OutOfMemory(budget.memory)),
            outcome => Ok((Derivation { judgements: recorder.judgements }, outcome?)),
        }
    }

    /// The indices of a judgement's premises, as far as they are shown.
    pub fn premises(&self, index: usize) -> impl Iterator<Item = usize> {
        let end = self.judgements[index].end;
        let before_end = move |premise: usize| (premise < end).then_some(premise);
        successors(before_end(index + 1), move |&premise| before_end(self.judgements[premise].end))
    }
}

struct Recorder {
    cut: Cut,
    /// The most judgements that fit in memory.
    room: usize,
    judgements: Vec<Judgement>,
    /// The judgements that are shown and have not ended, by depth.
    open: Vec<usize>,
    /// Of the node that is charged next.
    dropping: Option<Dropped>,
}

impl Observer for Recorder {
    fn enter(&mut self, subterm: Subterm, depth: usize) {
        if !self.cut.shows(depth, self.judgements.len() as u64) {
            return;
        }
        self.open.push(self.judgements.len());
        // `charge` and `leave` fill in all but the depth.
        self.judgements.push(Judgement {
            node: Node { subterm, rule: Rule::Val, cost: 0, holds: None, dropped: None },
            value: Glimpse::Closure(subterm),
            depth,
            subtotal: 0,
            gap: Gap::default(),
            end: 0,
        });
    }

    fn dropped(&mut self, _: Subterm, _: usize, length: u32, bound: u32) {
        self.dropping = Some(Dropped { length, bound });
    }

    fn charge(&mut self, charge: Charge<'_>) -> ControlFlow<()> {
        let dropped = self.dropping.take();
        if let Some(&own) = self.open.get(charge.depth) {
            self.judgements[own].node = Node::new(charge, dropped);
        } else if let Some(&nearest) = self.open.last() {
            self.judgements[nearest].gap.add(Gap { nodes: 1, cost: charge.cost });
        }
        if self.judgements.len() > self.room {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn leave(&mut self, depth: usize, value: ValueView<'_>) {
        while self.open.len() > depth
            && let Some(index) = self.open.pop()
        {
            let end = self.judgements.len();
            let judgement = &mut self.judgements[index];
            (judgement.value, judgement.end) = (value.glimpse(), end);
            judgement.subtotal += judgement.node.cost + judgement.gap.cost;
            let subtotal = judgement.subtotal;
            if let Some(&conclusion) = self.open.last() {
                self.judgements[conclusion].subtotal += subtotal;
            }
        }
    }
}
