//! A run's derivation, node by node.

mod derivation;
mod jsonl;
mod latex;
mod state;
mod steps;
mod stream;
mod terms;
mod text;
mod tree;

use std::fmt;
use std::io::{self, Write};

use atr_vm::cek::Part;
use atr_vm::{Budget, Call, Oracles, Outcome, RunError};

use derivation::Derivation;
use jsonl::JsonLines;
pub use state::{Innermost, State};
pub use steps::{Step, step_count, steps};
use stream::stream;
use terms::{Dropped, Node, Terms};
use text::Text;

/// Nodes that the formats which hold a derivation in memory show, unless told otherwise.
const HELD_NODES: u64 = 1_000_000;

/// How a derivation is shown, and how much of it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Trace {
    pub format: Format,
    /// Nodes further than this from the root are left out.
    pub depth: Option<usize>,
    /// All after this many nodes is left out.
    pub limit: Option<u64>,
    /// Whether a format that [streams](Format::streams) also shows the machine's states.
    pub with_states: bool,
    pub wait: Option<Wait>,
}

/// Calls a part of the run during which nothing is written, so a shell can show progress around it.
pub type Wait = fn(Budget<'_>, &mut dyn FnMut(Budget<'_>));

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    #[default]
    Text,
    Tree,
    JsonLines,
    Latex,
}

impl Format {
    /// Whether each node is written as it is charged. The others hold the derivation in memory.
    pub fn streams(self) -> bool {
        matches!(self, Format::Text | Format::JsonLines)
    }
}

#[derive(Debug, thiserror::Error)]
pub enum TraceError {
    #[error(transparent)]
    Run(#[from] RunError),
    #[error(transparent)]
    Output(#[from] io::Error),
}

impl Trace {
    /// Runs the call, and writes its trace. The value and the cost are the caller's to show.
    pub fn write(
        &self,
        call: &Call<'_>,
        oracles: &mut Oracles<'_>,
        budget: Budget<'_>,
        out: &mut dyn Write,
    ) -> Result<Outcome, TraceError> {
        let terms = |widths| Terms::new(call, widths);
        match self.format {
            Format::Text => {
                stream(call, oracles, budget, self, Text::start(terms(text::WIDTHS), out)?)
            }
            Format::JsonLines => {
                stream(call, oracles, budget, self, JsonLines::new(terms(jsonl::WIDTHS), out))
            }
            Format::Tree | Format::Latex => {
                let (derivation, outcome) = self.silently(budget, |budget| {
                    Derivation::record(call, oracles, budget, self.cut(HELD_NODES))
                })?;
                match self.format {
                    Format::Tree => tree::write(&terms(tree::WIDTHS), &derivation, out)?,
                    _ => latex::write(&terms(latex::WIDTHS), &derivation, out)?,
                }
                Ok(outcome)
            }
        }
    }

    fn cut(&self, default_limit: u64) -> Cut {
        let limit = self.limit.unwrap_or(default_limit).max(1);
        Cut { depth: self.depth.unwrap_or(usize::MAX), limit }
    }

    fn silently<R>(&self, budget: Budget<'_>, mut run: impl FnMut(Budget<'_>) -> R) -> R {
        let Some(wait) = self.wait else { return run(budget) };
        let mut result = None;
        wait(budget, &mut |budget| result = Some(run(budget)));
        result.expect("a wait calls its run")
    }
}

/// Which nodes are shown.
#[derive(Clone, Copy)]
struct Cut {
    depth: usize,
    limit: u64,
}

impl Cut {
    fn shows(self, depth: usize, shown_before: u64) -> bool {
        depth <= self.depth && shown_before < self.limit
    }
}

/// Some nodes, known only by their number and their cost.
#[derive(Clone, Copy, Default)]
struct Gap {
    nodes: u64,
    cost: u64,
}

impl Gap {
    fn add(&mut self, more: Gap) {
        self.nodes += more.nodes;
        self.cost += more.cost;
    }
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} node{} left out", self.nodes, if self.nodes == 1 { "" } else { "s" })
    }
}

/// What ends the line of a node that a recursion's clock makes, or that drops a word.
fn remark_on(node: Node) -> impl fmt::Display {
    fmt::from_fn(move |f| match (node.subterm.part, node.dropped) {
        (_, Some(Dropped { length: 1, .. })) => f.write_str("  [drops 1 bit]"),
        (_, Some(Dropped { length, .. })) => write!(f, "  [drops {length} bits]"),
        (Part::CutOff, _) => f.write_str("  [cut off]"),
        (part, _) if part.is_clock_test() => f.write_str("  [clock]"),
        _ => Ok(()),
    })
}
