//! `atrvm run`.

use std::io::{self, Write};

use atr_compiler::bound::{Bound, Figures};
use atr_host::Failure;
use atr_optimiser::Run as _;
use atr_views::{CallBound, object};
use atr_vm::cost::Tally;
use atr_vm::{Machine, Rule};

use crate::answer::{AnswerOptions, as_json, check_exception};
use crate::common::Output;
use crate::cut_offs::CutOffOptions;
use crate::invocation::Invocation;
use crate::terminal;

/// Run a program, and print its value and its cost
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  atrvm run sort.atr '[5,3,8,1]' --as list\n  atrvm run --std cons 5 '[3]' --rules\n  atrvm run twice.atr 1 --oracle f=table.json"
)]
pub struct Run {
    #[command(flatten)]
    invocation: Invocation,
    #[command(flatten)]
    answer: AnswerOptions,
    /// Print one JSON object; its "value" is always bits
    #[arg(long)]
    json: bool,
    /// Also print the count and the cost of each rule
    #[arg(long)]
    rules: bool,
    /// Also print the static bound on the cost, at the sizes of these arguments as written
    #[arg(long)]
    bound: bool,
    /// What runs the program; the value and the cost are the same
    #[arg(long, value_enum, default_value_t)]
    machine: MachineName,
    #[command(flatten)]
    cut_offs: CutOffOptions,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum MachineName {
    /// The CEK machine, which hands each hot recursion to the optimiser
    #[default]
    Tiered,
    /// The paper's machine alone
    Cek,
}

impl Run {
    pub fn execute(self, out: &mut Output) -> Result<(), Failure> {
        let prepared = self.invocation.prepare()?;
        let subject = prepared.subject()?;
        let call = subject.call(&[]).on(match self.machine {
            MachineName::Tiered => Machine::Tiered,
            MachineName::Cek => Machine::Cek,
        });
        let bound = self.bound.then(|| CallBound::of(&subject)).transpose()?;
        let (mut oracles, budget) = (self.invocation.oracles()?, self.invocation.budget());
        let (outcome, tallies) = terminal::with_running_cost(budget, |budget| {
            if self.rules {
                call.tally(&mut oracles, budget)
            } else {
                Ok((call.run(&mut oracles, budget)?, Default::default()))
            }
        })?;
        self.cut_offs.check(call.program(), &outcome)?;
        check_exception(&call, &outcome)?;
        let used: Vec<_> =
            Rule::ALL.into_iter().zip(tallies).filter(|(_, tally)| tally.count > 0).collect();
        let tightest = bound.as_ref().map(|bound| bound.figures(Some(&oracles))).transpose()?;
        if self.json {
            let mut object = as_json(&call, &outcome, &used);
            if let Some((_, Figures { cost, size, .. })) = tightest {
                object.set("bound", object! {"cost": cost, "size": size});
            }
            return Ok(writeln!(out, "{object}")?);
        }
        self.answer.print(&call, &outcome, out)?;
        if let Some((bound, figures)) = tightest {
            print_bound(bound, &figures, outcome.cost, out)?;
        }
        if self.rules {
            writeln!(out, "\nrule   {:>14} {:>18}", "count", "cost")?;
            for (rule, Tally { count, cost }) in used {
                writeln!(out, "{:<6} {count:>14} {cost:>18}", rule.name())?;
            }
        }
        Ok(())
    }
}

fn print_bound(bound: &Bound, figures: &Figures, cost: u64, out: &mut Output) -> io::Result<()> {
    let percent = (100 * u128::from(cost) / &figures.cost).to_string();
    let share = if percent == "0" { "under 1" } else { &percent };
    writeln!(out, "bound {} (the run took {share}% of it)", figures.cost)?;
    let unknowns = figures.unknowns();
    if !unknowns.is_empty() {
        writeln!(out, "  = {}\n  at {unknowns}", bound.cost())?;
    }
    bound.legend().try_for_each(|sentence| writeln!(out, "  where {sentence}"))?;
    if bound.is_second_order() {
        writeln!(out, "  where an oracle's length is taken over the questions of this run")?;
    }
    Ok(())
}
