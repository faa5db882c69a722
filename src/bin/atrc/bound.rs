//! `atrc bound`.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::PathBuf;

use atr_compiler::bound::{Analysis, Bound, Dimensions, Figures};
use atr_host::Failure;
use atr_views::{Json, Object, object, word_sizes};
use atr_vm::{DefId, ParseSizeError, Program};

use crate::common::{EntryOptions, Output, print_failure};

/// Print polynomial bounds on each definition's cost and on the length of its value
#[derive(clap::Args)]
#[command(
    after_help = "With --entry, --std, --at or --json, only the entry is bounded.\n\nExamples:\n  atrc bound sort.atr\n  atrc bound --std ins_sort --at 64x8 --explain\n  atrc bound --std cons --at 16,400 --json"
)]
pub struct Bounds {
    /// Source or bytecode
    file: Option<PathBuf>,
    #[command(flatten)]
    entry: EntryOptions,
    /// Also evaluate the bounds, given a size for each parameter that is a word: 400 bits, or 64x8
    /// for 64 elements of 8 bits, or 64x4x8
    #[arg(long, value_name = "SIZE,…", value_parser = sizes)]
    at: Option<Sizes>,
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
type Sizes = Vec<Dimensions>;

fn sizes(list: &str) -> Result<Sizes, ParseSizeError> {
    list.split_terminator(',').map(str::parse).collect()
}

impl Bounds {
    pub fn execute(mut self, out: &mut Output) -> Result<(), Failure> {
        let program = self.entry.open(self.file.as_ref())?;
        let wanted = self.wanted(&program)?;
        if let Some(at) = self.at.as_mut().filter(|_| program.is_ml()) {
            let sizes: Vec<_> = at.iter().map(Dimensions::saturated).collect();
            *at = word_sizes(&program, wanted[0], &sizes)?.iter().map(Into::into).collect();
        }
        let mut analysis =
            if self.explain { Analysis::explaining(&program) } else { Analysis::new(&program) };
        if self.json {
            return Ok(writeln!(out, "{}", self.as_json(&program, wanted[0], &mut analysis)?)?);
        }

        // A definition that has no bound does not keep the others from theirs.
        let (mut failure, mut gap) = (None, "");
        for &id in &wanted {
            match self.bounds_of(id, &mut analysis) {
                Ok(text) => write!(out, "{}{text}", std::mem::replace(&mut gap, "\n"))?,
                Err(next) => failure.replace(next).iter().for_each(print_failure),
            }
            out.flush()?;
        }
        failure.map_or(Ok(()), Err)?;
        for bound in self.explained_uses(&program, &wanted, &mut analysis)? {
            write!(out, "\n{}", self.shown(&bound))?;
        }
        Ok(())
    }

    fn wanted(&self, program: &Program) -> Result<Vec<DefId>, Failure> {
        let own = program
            .definitions()
            .filter(|(_, it)| it.is_declared_in_file() && it.ml.is_some() == program.is_ml());
        let own: Vec<_> = own.map(|(id, _)| id).filter(|&id| !program.is_oracle(id)).collect();
        if self.entry.name().is_some() || self.at.is_some() || self.json || own.is_empty() {
            return Ok(vec![atr_host::find_entry(program, self.entry.name())?]);
        }
        Ok(own)
    }

    fn bound(
        &self,
        id: DefId,
        analysis: &mut Analysis,
    ) -> Result<(Bound, Option<Figures>), Failure> {
        let bound = analysis.sized(id, self.at.as_deref().unwrap_or_default())?;
        let figures = self.at.as_ref().map(|sizes| bound.at_sizes(sizes)).transpose()?;
        Ok((bound, figures))
    }

    /// The bounds at the sizes asked for. Without any, those in bits and then those in elements.
    fn bounds_of(&self, id: DefId, analysis: &mut Analysis) -> Result<String, Failure> {
        let (bound, figures) = self.bound(id, analysis)?;
        let more = match figures {
            Some(figures) if self.latex => Some(figures.latex() + "\n"),
            Some(figures) => Some(format!("  {figures}\n")),
            None => analysis.in_elements(id).map(|bound| self.shown(&bound)),
        };
        Ok(self.shown(&bound) + &more.unwrap_or_default())
    }

    fn shown(&self, bound: &Bound) -> String {
        if self.latex { bound.latex() } else { bound.to_string() }
    }

    /// The other definitions whose recursions count in the bounds of `roots`, callers first. Those of
    /// level 2 are explained where they are used.
    fn explained_uses(
        &self,
        program: &Program,
        roots: &[DefId],
        analysis: &mut Analysis,
    ) -> Result<Vec<Bound>, Failure> {
        let mut used = BTreeSet::new();
        for &root in roots.iter().filter(|_| self.explain) {
            used.extend(program.reachable(root, |id| !used.contains(&id)));
        }
        roots.iter().for_each(|root| _ = used.remove(root));
        let over_words = used.into_iter().rev().filter(|&id| program.definition(id).ty.level() < 2);
        let bounds: Vec<_> = over_words.map(|id| analysis.bound(id)).collect::<Result<_, _>>()?;
        Ok(bounds.into_iter().filter(|bound| !bound.explanations().is_empty()).collect())
    }

    fn as_json(
        &self,
        program: &Program,
        id: DefId,
        analysis: &mut Analysis,
    ) -> Result<Object, Failure> {
        let (bound, figures) = self.bound(id, analysis)?;
        let (cost, size) = (bound.cost().to_string(), bound.size().to_string());
        let mut object = object! {"cost": cost, "size": size, "degree": bound.degree()};
        if let Some(Figures { cost, size, .. }) = figures {
            object.set("at", object! {"cost": cost, "size": size});
        }
        if bound.assumptions().next().is_some() {
            object.set("assumptions", Json::list(bound.assumptions()));
        }
        if self.explain {
            let used = self.explained_uses(program, &[id], analysis)?;
            object.set("recursions", Json::list([bound].iter().chain(&used).flat_map(recursions)));
        }
        Ok(object)
    }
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
