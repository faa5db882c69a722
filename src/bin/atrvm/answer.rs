//! A run's value and cost, for a person or as JSON.

use std::io::{self, Write};

use atr_views::{Notation, Object, Warnings, object};
use atr_vm::cost::Tally;
use atr_vm::{Call, Outcome, Program, Rule};
use clap::builder::styling::Style;

use crate::common::{Output, remark};
use crate::terminal;

#[derive(clap::Args)]
pub struct AnswerOptions {
    /// Show the value as bits, number, list, or by a shape such as 'num list list' [default: the
    /// shape of a `fun`, else bits]
    #[arg(long = "as", value_name = "NOTATION")]
    pub notation: Option<Notation>,
}

impl AnswerOptions {
    /// Prints a run's value, and under it the cost.
    pub fn print(&self, call: &Call<'_>, outcome: &Outcome, out: &mut Output) -> io::Result<()> {
        self.print_with(Notation::of(call.program().definition(call.entry())), outcome, "", out)
    }

    /// The same, in the `usual` notation unless another is chosen, and with `suffix` after the value.
    pub fn print_with(
        &self,
        usual: Notation,
        outcome: &Outcome,
        suffix: &str,
        out: &mut Output,
    ) -> io::Result<()> {
        let notation = self.notation.as_ref().unwrap_or(&usual);
        let value = notation.show(&outcome.value).unwrap_or_else(|reason| {
            remark(format_args!("note: the value is shown as bits, because {reason}"));
            Notation::Bits.show_or_bits(&outcome.value)
        });
        let shown = terminal::shortened(&value);
        if shown.len() < value.len() {
            let bits = outcome.value.len();
            remark(format_args!("note: the value has {bits} bits; a pipe or a file gets them all"));
        }
        let cost = terminal::styled(Style::new().bold(), outcome.cost);
        writeln!(out, "{shown}{suffix}\ncost {cost}")
    }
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
