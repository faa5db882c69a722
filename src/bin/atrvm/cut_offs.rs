//! Telling the user that a clock ran out or a `down` dropped a word. Either gives ε, and nothing else
//! shows it.

use atr_host::Failure;
use atr_views::{Warning, Warnings};
use atr_vm::{Outcome, Program};

use crate::common::{ERROR, remark};

const WARNING: &str = "\x1b[1;33mwarning\x1b[0m";

/// Places of one kind that are named.
const MOST_NAMED: usize = 10;

#[derive(Clone, Copy, Default, clap::Args)]
pub struct CutOffOptions {
    /// Do not warn when a recursion's clock runs out, or a `down` drops a word
    #[arg(long)]
    allow_cut_offs: bool,
    /// Make either an error, with exit status 1
    #[arg(long, conflicts_with = "allow_cut_offs")]
    strict: bool,
}

impl CutOffOptions {
    /// Says on standard error what a run cut off or dropped. Under `--strict`, it then fails.
    pub fn check(self, program: &Program, outcome: &Outcome) -> Result<(), Failure> {
        self.check_all(&Warnings::of(program, [outcome]))
    }

    /// The same, for warnings that may be summed over several runs.
    pub fn check_all(self, warnings: &Warnings) -> Result<(), Failure> {
        if self.allow_cut_offs || warnings.is_empty() {
            return Ok(());
        }
        self.print(
            &warnings.cut_offs,
            "recursions were cut off",
            "give the recursion a base case that it reaches in time, or a longer first argument",
            "the clock is meant to end it",
        );
        self.print(
            &warnings.drops,
            "`down`s dropped words",
            "give the `down` a second operand that is never shorter than its first",
            "the ε is meant",
        );
        if self.strict {
            return Err(Failure::faulty("the value may be wrong, so --strict refuses it"));
        }
        Ok(())
    }

    fn print(self, warnings: &[Warning], summary: &str, remedy: &str, intent: &str) {
        if warnings.is_empty() {
            return;
        }
        let heading = if self.strict { ERROR } else { WARNING };
        for warning in warnings.iter().take(MOST_NAMED) {
            remark(format_args!("{heading}: {warning}"));
        }
        if warnings.len() > MOST_NAMED {
            remark(format_args!("{heading}: in all, {} {summary}", warnings.len()));
        }
        remark(format_args!("  = help: {remedy}"));
        if !self.strict {
            remark(format_args!("  = help: if {intent}, `--allow-cut-offs` silences this warning"));
        }
    }
}
