//! `atrc bound`.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::PathBuf;

use atr_compiler::bound::{Analysis, Bound, Figures};
use atr_host::Failure;
use atr_views::{Json, Object, object};
use atr_vm::{DefId, Origin, Program};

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
type Lengths = Vec<u128>;

fn lengths(list: &str) -> Result<Lengths, &'static str> {
    let lengths = list.split_terminator(',').map(|length| length.trim().parse());
    lengths.collect::<Result<_, _>>().or(Err("a length is a number of bits, below 2¹²⁸"))
}

impl Bounds {
    pub fn execute(self, out: &mut Output) -> Result<(), Failure> {
        let program = self.entry.open(self.file.as_ref())?;
        let wanted = self.wanted(&program)?;
        let mut analysis = Analysis::new(&program);
        let mut bound = |id| if self.explain { analysis.explained(id) } else { analysis.bound(id) };

        // A definition that has no bound does not keep the others from theirs.
        let (mut bounds, mut errors) = (Vec::new(), Vec::new());
        for &id in &wanted {
            bound(id).map(|one| bounds.push(one)).unwrap_or_else(|error| errors.push(error.into()));
        }
        if self.explain && errors.is_empty() {
            for id in used_by(&program, &wanted) {
                bounds.extend(Some(bound(id)?).filter(|one| !one.explanations().is_empty()));
            }
        }
        if let [entry, others @ ..] = bounds.as_slice() {
            self.print(entry, others, out)?;
        }
        out.flush()?;
        let last = errors.pop();
        errors.iter().for_each(print_failure);
        last.map_or(Ok(()), Err)
    }

    fn wanted(&self, program: &Program) -> Result<Vec<DefId>, Failure> {
        let own = program.definitions().filter(|(_, definition)| definition.origin == Origin::Own);
        let own: Vec<_> = own.map(|(id, _)| id).filter(|&id| !program.is_oracle(id)).collect();
        if self.entry.name().is_some() || self.at.is_some() || self.json || own.is_empty() {
            return Ok(vec![atr_host::find_entry(program, self.entry.name())?]);
        }
        Ok(own)
    }

    fn print(&self, first: &Bound, others: &[Bound], out: &mut Output) -> Result<(), Failure> {
        let figures = self.at.as_ref().map(|lengths| first.at(lengths)).transpose()?;
        if self.json {
            return Ok(writeln!(out, "{}", self.as_json(first, others, figures))?);
        }
        let show = |bound: &Bound| if self.latex { bound.latex() } else { bound.to_string() };
        write!(out, "{}", show(first))?;
        if let Some(figures) = figures {
            writeln!(out, "{}", if self.latex { figures.latex() } else { format!("  {figures}") })?;
        }
        Ok(others.iter().try_for_each(|bound| write!(out, "\n{}", show(bound)))?)
    }

    fn as_json(&self, entry: &Bound, used: &[Bound], figures: Option<Figures>) -> Object {
        let (cost, size) = (entry.cost().to_string(), entry.size().to_string());
        let mut object = object! {"cost": cost, "size": size, "degree": entry.degree()};
        if let Some(Figures { cost, size, .. }) = figures {
            object.set("at", object! {"cost": cost, "size": size});
        }
        if entry.assumptions().next().is_some() {
            object.set("assumptions", Json::list(entry.assumptions()));
        }
        if self.explain {
            let bounds = [entry].into_iter().chain(used);
            object.set("recursions", Json::list(bounds.flat_map(recursions)));
        }
        object
    }
}

/// The other definitions whose recursions count in the bounds of `roots`, callers first. Those of
/// level 2 are explained where they are used.
fn used_by(program: &Program, roots: &[DefId]) -> impl Iterator<Item = DefId> {
    let mut used = BTreeSet::new();
    for &root in roots {
        used.extend(program.reachable(root, |id| !used.contains(&id)));
    }
    roots.iter().for_each(|root| _ = used.remove(root));
    used.into_iter().rev().filter(|&id| program.definition(id).ty.level() < 2)
}

fn recursions(bound: &Bound) -> impl Iterator<Item = Object> {
    bound.explanations().iter().map(|recursion| {
        let arguments = recursion.arguments.iter().map(|(name, length)| (name, length.to_string()));
        object! {
            "definition": bound.name(),
            "name": &recursion.name,
            "place": recursion.place.as_ref(),
            "depth": recursion.depth.to_string(),
            "arguments": arguments.collect::<Object>(),
            "size": recursion.size.to_string(),
            "step": recursion.step.to_string(),
            "shared": recursion.shared.to_string(),
            "last_step": recursion.last_step.to_string(),
            "cost": recursion.cost.to_string(),
        }
    })
}
