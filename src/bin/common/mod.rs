//! What both programs do alike: choose a program, print diagnostics, and exit.

mod completions;
mod metric;

use std::borrow::Cow;
use std::io::{self, BufWriter, StdoutLock, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use atr_compiler::{Language, MlProgram, Report};
use atr_host::Failure;
use atr_vm::{Program, RunError};
use clap::builder::{PossibleValuesParser, TypedValueParser};

pub use completions::Completions;
pub use metric::MetricOptions;

pub type Output = BufWriter<StdoutLock<'static>>;

pub const ERROR: &str = "\x1b[1;91merror\x1b[0m";

/// Runs a command that writes its results to standard output. A closed pipe ends it quietly.
pub fn finish(
    print_failure: impl FnOnce(&Failure),
    command: impl FnOnce(&mut Output) -> Result<(), Failure>,
) -> ExitCode {
    atr_host::guard_inputs();
    let mut out = BufWriter::new(io::stdout().lock());
    let outcome = atr_vm::limits::guard_stack(|| command(&mut out))
        .unwrap_or_else(|error| Err(Failure::limit(error.to_string())));
    match outcome.and(out.flush().map_err(Failure::from)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Output(cause)) if cause.kind() == io::ErrorKind::BrokenPipe => {
            ExitCode::SUCCESS
        }
        Err(failure) => {
            print_failure(&failure);
            ExitCode::from(failure.status() as u8)
        }
    }
}

pub fn print_failure(failure: &Failure) {
    print_failure_with(failure, advice);
}

/// The option that would let a run go on.
pub fn advice(error: &RunError) -> Option<String> {
    match error {
        RunError::Oracle { name, cause: None, .. } => Some(format!(
            "bind it with `--oracle {name}=TABLE.json` or `--oracle '{name}=exec:COMMAND'`"
        )),
        RunError::OutOfMemory(_) => Some("--max-memory sets the limit".to_owned()),
        _ => None,
    }
}

pub fn print_failure_with(failure: &Failure, advice: fn(&RunError) -> Option<String>) {
    match failure {
        Failure::Reports(reports) => {
            print_reports(reports);
            if let Some(code) = reports.iter().map(|r| r.diagnostic.code).find(|c| !c.is_warning())
            {
                remark(format_args!(
                    "For the rule and an example, run `atrc explain {}`.",
                    code.id()
                ));
            }
        }
        Failure::Run(error) if let Some(advice) = advice(error) => {
            remark(format_args!("{ERROR}: {error}; {advice}"));
        }
        _ => remark(format_args!("{ERROR}: {failure}")),
    }
}

pub fn print_reports(reports: &[Report]) {
    reports.iter().for_each(|report| remark(format_args!("{}\n", report.render(true))));
}

/// Writes a line to standard error, in colour if the terminal and `NO_COLOR` allow.
pub fn remark(line: impl std::fmt::Display) {
    // There is nowhere left to report a failure of standard error.
    let _ = writeln!(anstream::stderr(), "{line}");
}

#[derive(Clone, Copy, clap::Args)]
pub struct LanguageOption {
    /// The language of the source [default: sml for a file that ends in .sml, else atr]
    #[arg(long = "language", value_name = "LANGUAGE", value_parser = language())]
    pub chosen: Option<Language>,
}

fn language() -> impl TypedValueParser<Value = Language> {
    let named = |name| if name == "sml" { Language::Sml } else { Language::Atr };
    PossibleValuesParser::new(["atr", "sml"]).map(named)
}

/// The options that choose a program and its entry, short of the file.
#[derive(clap::Args)]
pub struct EntryOptions {
    /// The definition to use [default: `main`, else the last]
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// Use this function of the standard library, in place of FILE and --entry
    #[arg(long, value_name = "NAME", conflicts_with_all = ["entry", "no_std"])]
    pub std: Option<String>,
    /// Compile source without the standard library in scope
    #[arg(long)]
    pub no_std: bool,
    #[command(flatten)]
    pub language: LanguageOption,
}

impl EntryOptions {
    /// The library if `--std` is given, else the program in `file`, of which these entries will run.
    /// With it comes its ML, if it was compiled from that just now.
    pub fn open_for(
        &self,
        file: Option<&PathBuf>,
        entries: &[Option<&str>],
    ) -> Result<(Cow<'static, Program>, Option<Arc<MlProgram>>), Failure> {
        match (file, &self.std) {
            (None, Some(_)) => Ok((Cow::Borrowed(atr_stdlib::library()), None)),
            (Some(file), None) => {
                let opened =
                    atr_host::open_for_entries(file, self.language.chosen, !self.no_std, entries)?;
                print_reports(&opened.warnings);
                Ok((Cow::Owned(opened.program), opened.ml))
            }
            _ => Err(Failure::wrong_call("give either a FILE or `--std NAME`")),
        }
    }

    /// The name of the entry, if one is given.
    pub fn name(&self) -> Option<&str> {
        self.std.as_deref().or(self.entry.as_deref())
    }
}
