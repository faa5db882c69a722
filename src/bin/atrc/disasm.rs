//! `atrc disasm`.

use std::io::Write;
use std::path::PathBuf;

use atr_host::Failure;

use crate::common::{EntryOptions, Output};

/// Print a program's bytecode
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  atrc disasm sort.atr\n  atrc disasm --std head --lowered")]
pub struct Disasm {
    /// Source or bytecode
    file: Option<PathBuf>,
    #[command(flatten)]
    entry: EntryOptions,
    /// Print the optimised form that `atrvm run` makes of the entry; it may change with any release
    #[arg(long)]
    lowered: bool,
}

impl Disasm {
    pub fn execute(self, out: &mut Output) -> Result<(), Failure> {
        let (program, _) = self.entry.open_for(self.file.as_ref(), &[self.entry.name()])?;
        if self.lowered {
            let entry = atr_host::find_entry(&program, self.entry.name())?;
            let listing = atr_optimiser::lowered(&program, entry).map_err(|refusal| {
                let name = &program.definition(entry).name;
                Failure::limit(format!("`{name}` runs as it is stored, because {refusal}"))
            })?;
            return Ok(out.write_all(listing.as_bytes())?);
        }
        let Some(name) = self.entry.name() else {
            return Ok(write!(out, "{}", program.disassembly())?);
        };
        let entry = atr_host::find_entry(&program, Some(name))?;
        Ok(write!(out, "{}", program.excerpt(entry).disassembly())?)
    }
}
