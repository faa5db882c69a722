//! `atrc check` and `atrc compile`.

use std::io::Write;
use std::path::PathBuf;

use atr_host::Failure;
use atr_vm::{Origin, Program};

use crate::common::{Output, print_reports};

#[derive(clap::Args)]
struct Input {
    /// The source file
    file: PathBuf,
    /// Leave the standard library out of scope
    #[arg(long)]
    no_std: bool,
}

impl Input {
    fn compile(&self) -> Result<Program, Failure> {
        let opened = atr_host::compile_file(&self.file, !self.no_std)?;
        print_reports(&opened.warnings);
        Ok(opened.program)
    }
}

/// Check a program, and print each definition's type
#[derive(clap::Args)]
#[command(after_help = "Example:\n  atrc check sort.atr")]
pub struct Check {
    #[command(flatten)]
    input: Input,
}

impl Check {
    pub fn execute(self, out: &mut Output) -> Result<(), Failure> {
        let program = self.input.compile()?;
        for (_, definition) in program.definitions().filter(|(_, def)| def.origin == Origin::Own) {
            writeln!(out, "{} : {}", definition.name, definition.ty)?;
        }
        Ok(())
    }
}

/// Compile a program to a self-contained bytecode file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  atrc compile sort.atr -o sort.atrb")]
pub struct Compile {
    #[command(flatten)]
    input: Input,
    /// Where to write [default: FILE with the ending .atrb]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Drop source text and positions
    #[arg(long)]
    strip: bool,
}

impl Compile {
    pub fn execute(self) -> Result<(), Failure> {
        let mut program = self.input.compile()?;
        if self.strip {
            program.strip();
        }
        let output = self.output.unwrap_or_else(|| self.input.file.with_extension("atrb"));
        atr_host::write_atomically(&output, &program.to_bytes())
    }
}
