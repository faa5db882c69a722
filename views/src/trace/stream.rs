//! The line formats: each node is written when it is charged, and then forgotten.

use std::io;
use std::ops::ControlFlow;

use atr_optimiser::Run;
use atr_vm::cek::{Charge, Observer, StateView, Subterm};
use atr_vm::{Budget, Call, Oracles, Outcome};

use super::terms::{Dropped, Node};
use super::{Cut, Gap, Trace, TraceError};

/// A line format.
pub trait Lines {
    /// The state from which the machine makes its next transition.
    fn state(&mut self, state: StateView<'_>) -> io::Result<()>;
    /// After it the run has cost `total`.
    fn node(&mut self, node: Node, depth: usize, total: u64) -> io::Result<()>;
    /// Nodes that are left out, after which the run has cost `total`.
    fn gap(&mut self, gap: Gap, total: u64) -> io::Result<()>;
    fn flush(&mut self) -> io::Result<()>;
}

/// When this many nodes in a row are left out, the reader is sent the lines that have gathered.
const LONG_GAP: u64 = 10_000;

pub fn stream(
    call: &Call<'_>,
    oracles: &mut Oracles<'_>,
    budget: Budget<'_>,
    trace: &Trace,
    lines: impl Lines,
) -> Result<Outcome, TraceError> {
    let (cut, with_states) = (trace.cut(u64::MAX), trace.with_states);
    let (written, gap) = (Gap::default(), Gap::default());
    let mut stream = Stream {
        lines,
        cut,
        with_states,
        shown: 0,
        written,
        gap,
        dropping: None,
        at_limit: false,
        output: Ok(()),
    };
    let mut outcome = call.trace(oracles, budget, &mut stream);
    std::mem::replace(&mut stream.output, Ok(()))?;
    if stream.at_limit {
        // The rest only has to be added up, and a run without an observer is much faster.
        stream.lines.flush()?;
        let tallied = trace.silently(budget, |budget| call.tally(oracles, budget));
        outcome = tallied.map(|(outcome, tallies)| {
            let nodes: u64 = tallies.iter().map(|tally| tally.count).sum();
            let Gap { nodes: nodes_written, cost: cost_written } = stream.written;
            stream.gap = Gap { nodes: nodes - nodes_written, cost: outcome.cost - cost_written };
            outcome
        });
    }
    stream.end_gap()?;
    Ok(outcome?)
}

struct Stream<L> {
    lines: L,
    cut: Cut,
    with_states: bool,
    /// Nodes that have had a line of their own.
    shown: u64,
    /// What all the lines so far stand for.
    written: Gap,
    /// The nodes left out since the last line.
    gap: Gap,
    /// Of the node that is charged next.
    dropping: Option<Dropped>,
    at_limit: bool,
    output: io::Result<()>,
}

impl<L: Lines> Stream<L> {
    fn end_gap(&mut self) -> io::Result<()> {
        let gap = std::mem::take(&mut self.gap);
        self.written.add(gap);
        if gap.nodes == 0 { Ok(()) } else { self.lines.gap(gap, self.written.cost) }
    }

    fn pass(&mut self, charge: Charge<'_>) -> io::Result<()> {
        let (node, dropped) = (Gap { nodes: 1, cost: charge.cost }, self.dropping.take());
        if charge.depth > self.cut.depth {
            self.gap.add(node);
            return if self.gap.nodes == LONG_GAP { self.lines.flush() } else { Ok(()) };
        }
        self.end_gap()?;
        self.written.add(node);
        self.shown += 1;
        self.lines.node(Node::new(charge, dropped), charge.depth, charge.total)
    }
}

impl<L: Lines> Observer for Stream<L> {
    fn step(&mut self, state: StateView<'_>) {
        if self.with_states && self.cut.shows(state.depth(), self.shown) && self.output.is_ok() {
            self.output = self.end_gap().and_then(|()| self.lines.state(state));
        }
    }

    fn dropped(&mut self, _: Subterm, _: usize, length: u32, bound: u32) {
        self.dropping = Some(Dropped { length, bound });
    }

    fn charge(&mut self, charge: Charge<'_>) -> ControlFlow<()> {
        self.at_limit = self.shown == self.cut.limit;
        if self.at_limit || self.output.is_err() {
            return ControlFlow::Break(());
        }
        self.output = self.pass(charge);
        ControlFlow::Continue(())
    }
}
