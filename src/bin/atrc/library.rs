//! `atrc library`.

use std::io::Write;

use atr_compiler::bound::{Analysis, Bound};
use atr_compiler::{Complexities, library_signature};
use atr_host::Failure;
use atr_stdlib::{library, sections, source, synopsis};
use atr_vm::DefId;

use crate::common::Output;

/// List the standard library, with each function's type, shapes, comment and the degree of its cost
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  atrc library\n  atrc library fold")]
pub struct Library {
    /// Show this function only, with its bounds and its source
    name: Option<String>,
}

impl Library {
    pub fn execute(self, out: &mut Output) -> Result<(), Failure> {
        match self.name {
            Some(name) => show(atr_host::find_entry(library(), Some(&name))?, out),
            None => list(out),
        }
    }
}

fn list(out: &mut Output) -> Result<(), Failure> {
    let mut analysis = Analysis::new(library());
    for (index, section) in sections().into_iter().enumerate() {
        let gap = if index == 0 { "" } else { "\n" };
        writeln!(out, "{gap}{}\n{}", section.title, "-".repeat(section.title.len()))?;
        for id in section.definitions {
            describe(id, &analysis.bound(id)?, out)?;
        }
    }
    Ok(())
}

fn show(id: DefId, out: &mut Output) -> Result<(), Failure> {
    let complexity = Complexities::new(library(), None).natural(id)?;
    describe(id, complexity.general()?, out)?;
    Ok(writeln!(out, "\n{complexity:#}\n{}", source(id).text)?)
}

fn describe(id: DefId, bound: &Bound, out: &mut Output) -> Result<(), Failure> {
    let definition = library().definition(id);
    writeln!(out, "{} : {}", definition.name, definition.ty)?;
    library_signature(&definition.name).map_or(Ok(()), |shapes| writeln!(out, "    {shapes}"))?;
    if !definition.ty.is_word() {
        writeln!(out, "    {}  (degree {} in bits)", synopsis(id), bound.degree())?;
    }
    Ok(source(id).doc.lines().try_for_each(|line| writeln!(out, "    {}", line.trim()))?)
}
