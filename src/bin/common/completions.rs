//! `completions`, which both programs have.

use std::io::Write;

use atr_host::Failure;
use clap::CommandFactory;

use super::Output;

/// Print a script that completes this program's commands and options in a shell
#[derive(clap::Args)]
#[command(after_help = concat!(
    "Example:\n  ",
    env!("CARGO_BIN_NAME"), " completions bash > ", env!("CARGO_BIN_NAME"), ".bash"
))]
pub struct Completions {
    /// The shell that will read the script
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn execute<Program: CommandFactory>(self, out: &mut Output) -> Result<(), Failure> {
        // The generator panics if a write fails, as it does on a closed pipe.
        let mut script = Vec::new();
        let name = env!("CARGO_BIN_NAME");
        clap_complete::generate(self.shell, &mut Program::command(), name, &mut script);
        Ok(out.write_all(&script)?)
    }
}
