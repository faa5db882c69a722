//! Telling the user that a clock ran out: the call then returns ε, and nothing else shows it.

use atr_views::Warnings;
use atr_vm::{Outcome, Program};

use crate::common::remark;

/// Recursions that a warning names.
const MOST_NAMED: usize = 10;

#[derive(Clone, Copy, Default, clap::Args)]
pub struct CutOffOptions {
    /// Do not warn when a recursion's clock runs out
    #[arg(long)]
    allow_cut_offs: bool,
}

impl CutOffOptions {
    /// Says on standard error which recursions were cut off, if any were and the user wants to know.
    pub fn warn(self, program: &Program, outcome: &Outcome) {
        self.warn_of(&Warnings::of(program, [outcome]));
    }

    /// The same, for warnings that may be summed over several runs.
    pub fn warn_of(self, Warnings { cut_offs }: &Warnings) {
        if self.allow_cut_offs || cut_offs.is_empty() {
            return;
        }
        for warning in cut_offs.iter().take(MOST_NAMED) {
            remark(format_args!("{WARNING}: {warning}"));
        }
        if cut_offs.len() > MOST_NAMED {
            remark(format_args!("{WARNING}: in all, {} recursions were cut off", cut_offs.len()));
        }
        remark(
            "  = help: give the recursion a base case that it reaches in time, or a longer first argument\n  \
             = help: if the clock is meant to end it, `--allow-cut-offs` silences this warning",
        );
    }
}

const WARNING: &str = "\x1b[1;33mwarning\x1b[0m";
