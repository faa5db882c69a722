//! `atrc bound`.

use std::io::Write;
use std::num::ParseIntError;
use std::path::PathBuf;

use atr_compiler::bound::{Analysis, Bound, Figures};
use atr_host::Failure;
use atr_vm::{DefId, Origin, Program};
use serde_json::{Value, json};

use crate::common::{EntryOptions, Output, print_failure};

/// Print polynomial bounds on each definition's cost and on the length of its value
#[derive(clap::Args)]
#[command(
    after_help = "With --entry, --std, --at or --json, only the entry is bounded.\n\nExamples:\n  atrc bound sort.atr\n  atrc bound --std ins_sort --explain\n  atrc bound --std cons --at 16,400 --json"
)]
pub struct Bounds {
    /// Source or bytecode
    file: Option<PathBuf>,
    #[command(flatten)]
    entry: EntryOptions,
    /// Also evaluate the bounds, given a length in bits for each parameter that is a word
    #[arg(long, value_name = "N,…", value_parser = lengths)]
    at: Option<Lengths>,
    /// Also show each recursion's depth, its arguments and the cost of one step
    #[arg(long)]
    explain: bool,
    /// Print LaTeX, for a document that loads amsmath
    #[arg(long, conflicts_with = "json")]
    latex: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// Under another name, so that clap takes the list as one value, which may be empty.
type Lengths = Vec<u64>;

fn lengths(list: &str) -> Result<Lengths, ParseIntError> {
    list.split_terminator(',').map(|length| length.trim().parse()).collect()
}

impl Bounds {
    pub fn execute(self, out: &mut Output) -> Result<(), Failure> {
        let program = self.entry.open(self.file.as_ref())?;
        let mut analysis = Analysis::new(&program);
        let mut failure = None;
        let mut separator = "";
        for id in self.wanted(&program)? {
            match if self.explain { analysis.explained(id) } else { analysis.bound(id) } {
                Ok(bound) => {
                    write!(out, "{}", std::mem::replace(&mut separator, "\n"))?;
                    self.print(&bound, out)?;
                }
                Err(error) => failure.replace(error.into()).iter().for_each(print_failure),
            }
        }
        failure.map_or(Ok(()), Err)
    }

    fn wanted(&self, program: &Program) -> Result<Vec<DefId>, Failure> {
        let own = program.definitions().filter(|(_, definition)| definition.origin == Origin::Own);
        let own: Vec<_> = own.map(|(id, _)| id).filter(|&id| !program.is_oracle(id)).collect();
        if self.entry.name().is_some() || self.at.is_some() || self.json || own.is_empty() {
            return Ok(vec![atr_host::find_entry(program, self.entry.name())?]);
        }
        Ok(own)
    }

    fn print(&self, bound: &Bound, out: &mut Output) -> Result<(), Failure> {
        let figures = self.at.as_ref().map(|lengths| bound.at(lengths)).transpose()?;
        if self.json {
            writeln!(out, "{}", as_json(bound, figures))?;
        } else if self.latex {
            write!(out, "{}", bound.latex())?;
        } else {
            write!(out, "{bound}")?;
            if let Some(Figures { cost, size, .. }) = figures {
                writeln!(out, "  at: cost ≤ {cost}, size ≤ {size}")?;
            }
        }
        Ok(())
    }
}

fn as_json(bound: &Bound, figures: Option<Figures>) -> Value {
    let (cost, size) = (bound.cost().to_string(), bound.size().to_string());
    let mut object = json!({"cost": cost, "size": size, "degree": bound.degree()});
    if let Some(figures) = figures {
        let number = |text: String| text.parse::<Value>().expect("digits are JSON");
        object["at"] = json!({"cost": number(figures.cost.to_string()), "size": number(figures.size.to_string())});
    }
    object
}
