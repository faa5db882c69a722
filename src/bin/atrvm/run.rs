//! `atrvm run`.

use std::io::{self, Write};

use atr_compiler::bound::{Analysis, Bound, Figures};
use atr_host::Failure;
use atr_views::{Object, Warnings, object};
use atr_vm::cost::Tally;
use atr_vm::{Outcome, Program, Rule, Type};
use clap::builder::styling::Style;

use crate::common::{Output, remark};
use crate::cut_offs::CutOffOptions;
use crate::invocation::Invocation;
use crate::notation::{self, Notation};
use crate::terminal;

/// Run a program, and print its value and its cost
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  atrvm run sort.atr '[5,3,8,1]' --as list\n  atrvm run --std cons 5 '[3]' --rules\n  atrvm run twice.atr 1 --oracle f=table.json"
)]
pub struct Run {
    #[command(flatten)]
    invocation: Invocation,
    /// How to show the value
    #[arg(long = "as", value_enum, default_value_t)]
    notation: Notation,
    /// Print one JSON object; its value is always bits
    #[arg(long)]
    json: bool,
    /// Also print the count and the cost of each rule
    #[arg(long)]
    rules: bool,
    /// Also print the static bound on the cost, at the lengths of these arguments
    #[arg(long)]
    bound: bool,
    #[command(flatten)]
    cut_offs: CutOffOptions,
}

impl Run {
    pub fn execute(self, out: &mut Output) -> Result<(), Failure> {
        let prepared = self.invocation.prepare()?;
        let call = prepared.call()?;
        let bound = self.bound.then(|| Analysis::new(call.program()).of_call(&call)).transpose()?;
        let (mut oracles, budget) = (self.invocation.oracles()?, self.invocation.budget());
        let (outcome, tallies) = terminal::with_running_cost(budget, |budget| {
            if self.rules {
                call.tally(&mut oracles, budget)
            } else {
                Ok((call.run(&mut oracles, budget)?, Default::default()))
            }
        })?;
        self.cut_offs.warn(call.program(), &outcome);
        let used: Vec<_> =
            Rule::ALL.into_iter().zip(tallies).filter(|(_, tally)| tally.count > 0).collect();
        let figures = bound.as_ref().map(|bound| bound.at_run(&call, &oracles)).transpose()?;
        if self.json {
            let mut object = as_json(call.program(), &outcome, &used);
            if let Some(Figures { cost, size, .. }) = figures {
                object.set("bound", object! {"cost": cost, "size": size});
            }
            return Ok(writeln!(out, "{object}")?);
        }
        print_answer(&outcome, self.notation, out)?;
        if let Some((bound, figures)) = bound.zip(figures) {
            print_bound(&bound, &figures, outcome.cost, out)?;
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

/// Prints a run's value, and under it the cost.
pub fn print_answer(outcome: &Outcome, notation: Notation, out: &mut Output) -> io::Result<()> {
    print_typed_answer(outcome, None, notation, out)
}

/// The same, with a type after the value if there is one.
pub fn print_typed_answer(
    outcome: &Outcome,
    ty: Option<&Type>,
    notation: Notation,
    out: &mut Output,
) -> io::Result<()> {
    let value = notation.show(&outcome.value).unwrap_or_else(|reason| {
        remark(format_args!("note: the value is shown as bits, because {reason}"));
        notation::bits(&outcome.value)
    });
    let shown = terminal::shortened(&value);
    if shown.len() < value.len() {
        let bits = outcome.value.len();
        remark(format_args!("note: the value has {bits} bits; a pipe or a file gets them all"));
    }
    let ty = ty.map(|ty| format!(" : {ty}")).unwrap_or_default();
    writeln!(out, "{shown}{ty}\ncost {}", terminal::styled(Style::new().bold(), outcome.cost))
}

fn print_bound(bound: &Bound, figures: &Figures, cost: u64, out: &mut Output) -> io::Result<()> {
    let percent = (100 * u128::from(cost) / &figures.cost).to_string();
    let share = if percent == "0" { "under 1" } else { &percent };
    writeln!(out, "bound {} (the run took {share}% of it)", figures.cost)?;
    let unknowns = figures.unknowns();
    if !unknowns.is_empty() {
        writeln!(out, "  = {}\n  at {unknowns}", bound.cost())?;
    }
    if bound.assumptions().next().is_some() {
        writeln!(out, "  where an oracle's length is taken over the questions of this run")?;
    }
    Ok(())
}

pub fn as_json(program: &Program, outcome: &Outcome, rules: &[(Rule, Tally)]) -> Object {
    let mut object = object! {"value": outcome.value.to_string(), "cost": outcome.cost};
    if !rules.is_empty() {
        let entry = |(rule, tally): &(Rule, Tally)| {
            (rule.name(), object! {"count": tally.count, "cost": tally.cost})
        };
        object.set("rules", rules.iter().map(entry).collect::<Object>());
    }
    object.and(Warnings::of(program, [outcome]).json())
}
