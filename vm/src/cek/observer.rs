//! Watching a run: the nodes of its derivation, as the machine meets them.

use std::ops::ControlFlow;

use super::{StateView, ValueView};
use crate::cost::Tally;
use crate::{Pc, Rule};

/// The term of a node. Some terms are made by the rules, and belong to an instruction's `part`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Subterm {
    /// Meaningless for the entry's parts.
    pub pc: Pc,
    pub part: Part,
}

impl Subterm {
    /// The term of the instruction at `pc`.
    #[inline]
    pub fn term(pc: Pc) -> Subterm {
        Subterm { pc, part: Part::Term }
    }

    /// The entry, or its argument with this index.
    pub(super) fn entry(argument: Option<u32>) -> Subterm {
        Subterm { pc: 0, part: argument.map_or(Part::Entry, Part::EntryArgument) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    /// The instruction's own term.
    Term,
    /// What the variable at `pc` is bound to: the premise of `Env`.
    Bound,
    /// The `fn` that the `crec` at `pc` has become after this many arguments.
    Curried(u32),
    /// `if down (c0 a) (c0 v) then … else ε`, the body of the `crec` at `pc`.
    ClockIf,
    /// `down (c0 a) (c0 v)`.
    ClockDown,
    /// `c0 a`.
    ClockCons,
    /// `a`.
    Clock,
    /// `c0 v`.
    FirstCons,
    /// `v`, the first parameter.
    First,
    /// What `v` is bound to.
    FirstBound,
    /// The `ε` of a clock that has run out.
    CutOff,
    /// The entry applied to its arguments up to this index.
    EntryCall(u32),
    /// The entry's argument with this index, if it is a word or an oracle.
    EntryArgument(u32),
    /// The entry, if it is an oracle.
    Entry,
}

impl Part {
    /// Whether the node is one of the seven that test a clock.
    #[inline]
    pub fn is_clock_test(self) -> bool {
        use Part::*;
        matches!(self, ClockIf | ClockDown | ClockCons | Clock | FirstCons | First | FirstBound)
    }

    /// Whether the node is made by the call of the entry, and so stands nowhere in the program.
    #[inline]
    pub fn is_entry(self) -> bool {
        matches!(self, Part::EntryCall(_) | Part::EntryArgument(_) | Part::Entry)
    }
}

/// A node's rule and own cost.
#[derive(Clone, Copy)]
pub struct Charge<'v> {
    pub subterm: Subterm,
    pub depth: usize,
    pub rule: Rule,
    pub cost: u64,
    /// The run's cost so far, with this node.
    pub total: u64,
    /// What the term holds that its site does not tell: the value of a `Val` node, or the clock.
    pub holds: Option<ValueView<'v>>,
}

/// Sees each node entered, charged once, and left. The root has depth 0, its premises depth 1.
#[allow(unused_variables)]
pub trait Observer {
    /// The machine is about to make a transition from this state.
    fn step(&mut self, state: StateView<'_>) {}

    /// A node begins. Nodes are entered in prefix order.
    fn enter(&mut self, subterm: Subterm, depth: usize) {}

    /// A node is charged, as soon as its rule and cost are known: `Down` and an application after
    /// both operands, any other on entry. It can stop the run.
    fn charge(&mut self, charge: Charge<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// The `Down` node that is charged next drops a word of this `length`, and is not a
    /// comparison.
    fn dropped(&mut self, subterm: Subterm, depth: usize, length: u32, bound: u32) {}

    /// Every open node at `depth` or deeper ends with this value. Tail calls end together.
    fn leave(&mut self, depth: usize, value: ValueView<'_>) {}
}

/// No observer, at no cost.
impl Observer for () {}

/// Adds up the nodes by rule.
impl Observer for [Tally; Rule::ALL.len()] {
    fn charge(&mut self, charge: Charge<'_>) -> ControlFlow<()> {
        let tally = &mut self[charge.rule as usize];
        (tally.count, tally.cost) = (tally.count + 1, tally.cost + charge.cost);
        ControlFlow::Continue(())
    }
}
