//! `atrvm run`.

use std::io::{self, Write};

use atr_compiler::Metric;
use atr_compiler::bound::{Bound, Figures};
use atr_host::Failure;
use atr_optimiser::Run as _;
use atr_views::{CallBound, Json, Measure, object};
use atr_vm::cost::Tally;
use atr_vm::{Machine, Rule};
use num_bigint::BigUint;

use crate::answer::{AnswerOptions, as_json, check_exception, print_steps};
use crate::common::{Output, remark};
use crate::cut_offs::CutOffOptions;
use crate::invocation::Invocation;
use crate::terminal;

/// Run a program, and print its value and its cost
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  atrvm run sort.sml '[5,3,8,1]' --steps\n  atrvm run sort.atr '[5,3,8,1]' --as list\n  atrvm run --std cons 5 '[3]' --rules\n  atrvm run twice.atr 1 --oracle f=table.json"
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
    /// Also print the steps of an ML program: its calls of `fun`s
    #[arg(long)]
    steps: bool,
    /// The same, for the calls of this function alone
    #[arg(long, value_name = "NAME")]
    count: Option<String>,
    /// Also print the static bound on the cost and on any steps, at the sizes of these arguments as written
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
        let subject = prepared.subject(match self.count.as_deref() {
            None if !self.steps => Measure::Cost,
            counted => Measure::Steps { counted },
        })?;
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
        let steps = subject.steps_after_run(&[], budget)?;
        let of_steps = bound.as_ref().filter(|_| steps.is_some());
        let most_steps = of_steps.map(CallBound::steps).transpose()?;
        if let Some(reason) = of_steps.and_then(|bound| bound.complexity().lack(Metric::Steps)) {
            remark(format_args!("note: {reason}"));
        }
        let caveat = bound.as_ref().and_then(|bound| bound.complexity().caveat());
        if self.json {
            let mut object = as_json(&call, &outcome, &used);
            steps.iter().for_each(|&steps| object.set("steps", steps));
            if let Some((_, Figures { cost, size, .. })) = tightest {
                let mut most = object! {"cost": cost, "size": size};
                most_steps.into_iter().for_each(|steps| most.set("steps", steps));
                caveat.iter().for_each(|caveat| most.set("assumptions", Json::list([caveat])));
                object.set("bound", most);
            }
            return Ok(writeln!(out, "{object}")?);
        }
        self.answer.print(&call, &outcome, out)?;
        if let Some((bound, figures)) = tightest {
            print_bound(bound, &figures, outcome.cost, out)?;
        }
        print_steps(&subject.metric_title(), steps, out)?;
        let formula = of_steps.and_then(|bound| bound.complexity().step_bound());
        if let (Some(steps), Some(most), Some(formula)) = (steps, most_steps.flatten(), formula) {
            writeln!(out, "{}\n  = {formula}", bound_line(&most, steps))?;
        }
        caveat.iter().try_for_each(|caveat| writeln!(out, "{caveat}"))?;
        if self.rules {
            writeln!(out, "\nrule   {:>14} {:>18}", "count", "cost")?;
            for (rule, Tally { count, cost }) in used {
                writeln!(out, "{:<6} {count:>14} {cost:>18}", rule.name())?;
            }
        }
        Ok(())
    }
}

fn bound_line(most: &BigUint, taken: u64) -> String {
    let percent = if most.bits() == 0 { 100_u32.into() } else { 100 * u128::from(taken) / most };
    let share =
        if percent.bits() == 0 && taken > 0 { "under 1".into() } else { percent.to_string() };
    format!("bound {most} (the run took {share}% of it)")
}

fn print_bound(bound: &Bound, figures: &Figures, cost: u64, out: &mut Output) -> io::Result<()> {
    writeln!(out, "{}", bound_line(&figures.cost, cost))?;
    let (unknowns, formula) = (figures.unknowns(), bound.cost());
    if !unknowns.is_empty() {
        let formula =
            if formula.is_brief() { formula.to_string() } else { format!("O({})", bound.order()) };
        writeln!(out, "  = {formula}\n  at {unknowns}")?;
    }
    bound.legend().try_for_each(|sentence| writeln!(out, "  where {sentence}"))?;
    if bound.is_second_order() {
        writeln!(out, "  where an oracle's length is taken over the questions of this run")?;
    }
    Ok(())
}
