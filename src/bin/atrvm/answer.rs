//! A run's value and cost, for a person or as JSON.

use std::io::{self, Write};

use atr_host::Failure;
use atr_views::{Json, Notation, Object, Warnings, object};
use atr_vm::coding::Interface;
use atr_vm::cost::Tally;
use atr_vm::{Argument, Call, Outcome, Rule};
use clap::builder::styling::Style;

use crate::common::{Output, remark};
use crate::terminal;

#[derive(clap::Args)]
pub struct AnswerOptions {
    /// Show the value as bits, number, list, or by a shape such as 'num list list' [default: the
    /// ML type or the shape of a `fun`, else bits]
    #[arg(long = "as", value_name = "NOTATION")]
    pub notation: Option<Notation>,
}

impl AnswerOptions {
    /// Prints a run's value, and under it the cost.
    pub fn print(&self, call: &Call<'_>, outcome: &Outcome, out: &mut Output) -> io::Result<()> {
        self.print_with(Notation::of(call.program(), call.entry()), outcome, "", out)
    }

    /// The same, in the `usual` notation unless another is chosen, and with `suffix` after the value.
    pub fn print_with(
        &self,
        usual: Notation,
        outcome: &Outcome,
        suffix: &str,
        out: &mut Output,
    ) -> io::Result<()> {
        let notation = match (&self.notation, &usual) {
            (Some(chosen), Notation::Ml(_)) if *chosen != Notation::Bits => {
                remark("note: an ML value is shown by its type, or else with `--as bits`");
                &usual
            }
            (chosen, _) => chosen.as_ref().unwrap_or(&usual),
        };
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

/// Fails if the run of an ML entry has ended in an exception.
pub fn check_exception(call: &Call<'_>, outcome: &Outcome) -> Result<(), Failure> {
    let raised =
        Interface::of(call.program(), call.entry()).and_then(|it| it.raised(&outcome.value));
    raised.map_or(Ok(()), |raised| Err(raised.into()))
}

/// The line under a run's cost. `title` is what a reader calls the steps.
pub fn print_steps(title: &str, steps: Option<u64>, out: &mut Output) -> io::Result<()> {
    let styled = steps.map(|steps| terminal::styled(Style::new().bold(), steps));
    styled.map_or(Ok(()), |steps| writeln!(out, "{title} {steps}"))
}

pub fn as_json(call: &Call<'_>, outcome: &Outcome, rules: &[(Rule, Tally)]) -> Object {
    let mut object = object! {"value": outcome.value.to_string(), "cost": outcome.cost};
    let program = call.program();
    if let notation @ Notation::Ml(_) = Notation::of(program, call.entry()) {
        let words = call.arguments().iter().filter_map(|argument| match argument {
            Argument::Word(word) => Some(word.to_string()),
            _ => None,
        });
        object.set("literal", notation.show_or_bits(&outcome.value));
        object.set("args", Json::list(words));
    }
    if !rules.is_empty() {
        let entry = |(rule, tally): &(Rule, Tally)| {
            (rule.name(), object! {"count": tally.count, "cost": tally.cost})
        };
        object.set("rules", rules.iter().map(entry).collect::<Object>());
    }
    object.and(Warnings::of(program, [outcome]).json())
}
