//! `atrc disasm`.

use std::io::Write;
use std::path::PathBuf;

use atr_host::Failure;

use crate::common::{EntryOptions, Output};

/// Print a program's bytecode
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  atrc disasm sort.atr\n  atrc disasm --std head")]
pub struct Disasm {
    /// Source or bytecode
    file: Option<PathBuf>,
    #[command(flatten)]
    entry: EntryOptions,
}

impl Disasm {
    pub fn execute(self, out: &mut Output) -> Result<(), Failure> {
        let program = self.entry.open(self.file.as_ref())?;
        let Some(name) = self.entry.name() else {
            return Ok(write!(out, "{}", program.disassembly())?);
        };
        let entry = atr_host::find_entry(&program, Some(name))?;
        Ok(write!(out, "{}", program.excerpt(entry).disassembly())?)
    }
}
