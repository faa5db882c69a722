//! `atrvm trace`: a run's derivation, node by node.

use std::io::Write;
use std::ops::ControlFlow;

use atr_host::Failure;
use atr_views::trace::{self, TraceError};
use atr_vm::{Budget, Call, Oracles, Outcome};

use crate::answer::{AnswerOptions, check_exception};
use crate::common::Output;
use crate::cut_offs::CutOffOptions;
use crate::invocation::Invocation;
use crate::reader;
use crate::terminal::with_running_cost;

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
    #[command(flatten)]
    answer: AnswerOptions,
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
            self.answer.print(&call, &outcome, out)?;
        }
        out.flush()?;
        self.cut_offs.check(call.program(), &outcome)?;
        check_exception(&call, &outcome)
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
        let format = match self.format {
            Format::Text => trace::Format::Text,
            Format::Tree => trace::Format::Tree,
            Format::Jsonl => trace::Format::JsonLines,
            Format::Latex => trace::Format::Latex,
        };
        if self.machine && !format.streams() {
            return Err(Failure::wrong_call(
                "`--machine` follows the run step by step, so it needs the format `text` or `jsonl`",
            ));
        }
        let trace = trace::Trace {
            format,
            depth: self.depth,
            limit: self.limit,
            with_states: self.machine,
            wait: Some(|budget, run| with_running_cost(budget, run)),
        };
        trace.write(call, oracles, budget, out).map_err(|error| match error {
            TraceError::Run(error) => error.into(),
            TraceError::Output(error) => error.into(),
        })
    }
}
