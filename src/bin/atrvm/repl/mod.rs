//! `atrvm repl`: definitions and expressions, one input at a time.

mod command;
mod completion;
mod input;
mod interrupt;
mod lines;
mod ml;
mod session;

use std::io::Write;
use std::path::PathBuf;

use atr_compiler::Language;
use atr_host::Failure;
use atr_vm::RunError;

use crate::answer::AnswerOptions;
use crate::common::{LanguageOption, Output, print_failure_with, remark};
use crate::cut_offs::CutOffOptions;
use crate::invocation::LimitOptions;
use crate::oracles::OracleOptions;
use command::Command;
use lines::Lines;
use session::Session;

/// Enter definitions and expressions, and see each value, type and cost
#[derive(clap::Args)]
#[command(after_help = "Examples:
  atrvm repl
  atrvm repl sort.atr --as list
  atrvm repl --language sml
  echo 'mul 6 7' | atrvm repl --as number")]
pub struct Repl {
    /// Source or bytecode to load first
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    answer: AnswerOptions,
    /// Leave the standard library out of scope
    #[arg(long)]
    no_std: bool,
    #[command(flatten)]
    language: LanguageOption,
    #[command(flatten)]
    oracles: OracleOptions,
    #[command(flatten)]
    limits: LimitOptions,
    #[command(flatten)]
    cut_offs: CutOffOptions,
}

impl Repl {
    pub fn execute(mut self, out: &mut Output) -> Result<(), Failure> {
        let files = std::mem::take(&mut self.files);
        let of_files = || files.first().map(|first| Language::of(first)).unwrap_or_default();
        let language = self.language.chosen.unwrap_or_else(of_files);
        let mut session = Session::start(self, language)?;
        files.iter().try_for_each(|file| session.load(file, out))?;
        out.flush()?;
        let mut lines = Lines::open(session.interrupt_flag())?;
        if lines.is_terminal() {
            remark(concat!("ATR ", env!("CARGO_PKG_VERSION"), ". `:help` lists the commands."));
        }
        loop {
            lines.offer(|| session.completion());
            let Some(input) = input::next(&mut lines, language)? else { return Ok(()) };
            lines.remember(&input);
            let answered = match Command::parse(&input) {
                Ok((Command::Quit, _)) => return Ok(()),
                parsed => parsed.and_then(|(command, text)| session.obey(command, text, out)),
            };
            out.flush()?;
            match answered {
                Err(Failure::Output(cause)) => return Err(cause.into()),
                Err(failure) => print_failure_with(&failure, advice),
                Ok(()) => {}
            }
        }
    }
}

/// What would let a run go on.
fn advice(error: &RunError) -> Option<String> {
    match error {
        RunError::Oracle { name, cause: None, .. } => Some(how_to_bind(name)),
        RunError::OutOfMemory(_) => Some("`atrvm repl --max-memory` sets the limit".to_owned()),
        _ => None,
    }
}

fn how_to_bind(oracle: &str) -> String {
    format!("`:oracle {oracle}=TABLE.json` or `:oracle {oracle}=exec:COMMAND` binds it")
}
