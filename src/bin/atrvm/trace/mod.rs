//! `atrvm trace`: a run's derivation, node by node.

mod derivation;
mod jsonl;
mod latex;
mod reader;
mod state;
mod stream;
mod terms;
mod text;
mod tree;

use std::fmt;
use std::io::Write;
use std::ops::ControlFlow;

use atr_host::Failure;
use atr_vm::cek::{Part, Site};
use atr_vm::{Budget, Call, Oracles, Outcome};

use crate::common::Output;
use crate::cut_offs::CutOffOptions;
use crate::invocation::Invocation;
use crate::notation::Notation;
use crate::run::print_answer;
use crate::terminal::with_running_cost;
use derivation::Derivation;
use jsonl::JsonLines;
use stream::stream;
use terms::Terms;
use text::Text;

/// Nodes that the formats which hold a derivation in memory show, unless told otherwise.
const HELD_NODES: u64 = 1_000_000;

/// Run a program, and show each rule that is applied
#[derive(clap::Args)]
#[command(after_help = "Examples:
  atrvm trace --std tail '[1]'
  atrvm trace --std ins_sort '[2,1]' --format tree --depth 6
  atrvm trace prog.atr 5 --machine --limit 20")]
pub struct Trace {
    #[command(flatten)]
    invocation: Invocation,
    #[command(flatten)]
    options: TraceOptions,
    /// How to show the value, after a text trace or a tree
    #[arg(long = "as", value_enum, default_value_t)]
    notation: Notation,
    #[command(flatten)]
    cut_offs: CutOffOptions,
}

#[derive(Clone, Copy, Default, clap::Args)]
pub struct TraceOptions {
    /// How to show the derivation
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// Leave out nodes more than N steps from the root
    #[arg(long, value_name = "N")]
    pub depth: Option<usize>,
    /// Leave out all after the first N nodes [default for tree and latex: 1000000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub limit: Option<u64>,
    /// Show the machine's control, environment and continuation at each step (text and jsonl)
    #[arg(long)]
    pub machine: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Each rule as it is charged, with the running total
    #[default]
    Text,
    /// The derivation, with each node's value and subtotal
    Tree,
    /// One JSON object for each node, as it is charged
    Jsonl,
    /// The derivation as a LaTeX document, for bussproofs
    Latex,
}

impl Trace {
    pub fn execute(self, out: &mut Output) -> Result<(), Failure> {
        let prepared = self.invocation.prepare()?;
        let call = prepared.call()?;
        let (mut oracles, budget) = (self.invocation.oracles()?, self.invocation.budget());
        let watch =
            |_| if reader::has_gone() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        let budget = Budget { watch: Some(&watch), ..budget };
        let outcome = match self.options.write(&call, &mut oracles, budget, out) {
            Err(_) if reader::has_gone() => return Ok(()),
            outcome => outcome?,
        };
        if matches!(self.options.format, Format::Text | Format::Tree) {
            writeln!(out)?;
            print_answer(&outcome, self.notation, out)?;
        }
        out.flush()?;
        self.cut_offs.warn(call.program(), &outcome);
        Ok(())
    }
}

impl TraceOptions {
    /// Runs the call, and writes its trace. The value and the cost are the caller's to show.
    pub fn write(
        self,
        call: &Call<'_>,
        oracles: &mut Oracles<'_>,
        budget: Budget<'_>,
        out: &mut dyn Write,
    ) -> Result<Outcome, Failure> {
        let cut = |nodes| Cut {
            depth: self.depth.unwrap_or(usize::MAX),
            limit: self.limit.unwrap_or(nodes).max(1),
        };
        let terms = |widths| Terms::new(call, widths);
        match self.format {
            Format::Text => {
                let lines = Text::start(terms(text::WIDTHS), out)?;
                stream(call, oracles, budget, cut(u64::MAX), self.machine, lines)
            }
            Format::Jsonl => {
                let lines = JsonLines::new(terms(jsonl::WIDTHS), out);
                stream(call, oracles, budget, cut(u64::MAX), self.machine, lines)
            }
            Format::Tree | Format::Latex if self.machine => Err(Failure::wrong_call(
                "`--machine` follows the run step by step, so it needs the format `text` or `jsonl`",
            )),
            Format::Tree | Format::Latex => {
                let (derivation, outcome) = with_running_cost(budget, |budget| {
                    Derivation::record(call, oracles, budget, cut(HELD_NODES))
                })?;
                match self.format {
                    Format::Tree => tree::write(&terms(tree::WIDTHS), &derivation, out)?,
                    _ => latex::write(&terms(latex::WIDTHS), &derivation, out)?,
                }
                Ok(outcome)
            }
        }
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

/// What ends the line of a node that a recursion's clock makes.
fn remark_on(site: Site) -> &'static str {
    match site.part {
        Part::CutOff => "  [cut off]",
        part if part.is_clock_test() => "  [clock]",
        _ => "",
    }
}
