//! Telling the user that a clock ran out: the call then returns ε, and nothing else shows it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use atr_vm::{Outcome, Pc, Program};
use serde_json::{Value, json};

use crate::common::remark;
use crate::outline::{Outline, with_position};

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
        self.warn_of(program, &outcome.cut_offs);
    }

    /// The same, for counts that may be summed over several runs.
    pub fn warn_of(self, program: &Program, counts: &BTreeMap<Pc, u64>) {
        if self.allow_cut_offs || counts.is_empty() {
            return;
        }
        let outline = Outline::new(program);
        let cut_offs = most_frequent_first(counts);
        for &(crec, count) in cut_offs.iter().take(MOST_NAMED) {
            remark(warning(&outline, crec, count));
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

fn warning(outline: &Outline<'_>, crec: Pc, count: u64) -> String {
    let (name, first) = (outline.variable(crec, 0), outline.variable(crec, 1));
    let definition = &outline.function(outline.program.owner(crec)).name;
    let times = if count == 1 { "once".to_owned() } else { format!("{count} times") };
    let place = outline.position(crec).map(|at| format!(" --> {at}\n")).unwrap_or_default();
    let start = match outline.program.recursion(crec).clock.len() {
        0 => "starts empty".to_owned(),
        bits => format!("starts at length {bits}"),
    };
    format!(
        "{WARNING}: the recursion `{name}` in `{definition}` was cut off {times}: its clock ran out\n\
         {place}  = note: the clock {start} and gains a bit at each call; when it is longer than \
         `{first}`, the call returns ε"
    )
}

/// Adds the key `cut_offs` to a run's report, if any recursion was cut off.
pub fn add_to_json(report: &mut Value, program: &Program, outcome: &Outcome) {
    if outcome.cut_offs.is_empty() {
        return;
    }
    let outline = Outline::new(program);
    let describe = |(crec, count): (Pc, u64)| {
        let definition = &program.definition(program.owner(crec)).name;
        let recursion = outline.variable(crec, 0);
        let object = json!({"recursion": recursion, "definition": definition, "count": count});
        with_position(object, outline.position(crec))
    };
    report["cut_offs"] = most_frequent_first(&outcome.cut_offs).into_iter().map(describe).collect();
}

fn most_frequent_first(counts: &BTreeMap<Pc, u64>) -> Vec<(Pc, u64)> {
    let mut cut_offs: Vec<_> = counts.clone().into_iter().collect();
    cut_offs.sort_by_key(|&(_, count)| Reverse(count));
    cut_offs
}
