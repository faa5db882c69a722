//! `atrc fmt`.

use std::io::Write;
use std::path::PathBuf;

use atr_compiler::Language;
use atr_host::{Failure, Formatted};

use crate::common::{LanguageOption, Output, print_failure, remark};

/// Lay out source files in the one style
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  atrc fmt sort.atr\n  atrc fmt --check sort.atr\n  atrc fmt - < sort.atr"
)]
pub struct Fmt {
    /// The files to rewrite; - filters standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Change nothing, but name each file that would change, and then exit with status 1
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    language: LanguageOption,
}

impl Fmt {
    /// A file that fails does not keep the others from being formatted.
    pub fn execute(self, out: &mut Output) -> Result<(), Failure> {
        let (mut failures, mut unformatted) = (Vec::new(), 0);
        for path in &self.files {
            let language = self.language.chosen.unwrap_or(Language::of(path));
            let file = Formatted::read(path, language);
            if language == Language::Sml && file.is_ok() {
                let path = path.display();
                remark(format_args!("note: {path} is Standard ML, which `atrc fmt` leaves alone"));
            }
            match file {
                Ok(file) if !self.check => failures.extend(file.write().err()),
                Ok(file) if file.is_changed => {
                    unformatted += 1;
                    writeln!(out, "{}", path.display())?;
                }
                Ok(_) => {}
                Err(failure) => failures.push(failure),
            }
        }
        out.flush()?;
        failures.extend(match unformatted {
            0 => None,
            1 => Some(Failure::faulty("1 file is not formatted; `atrc fmt` lays it out")),
            _ => Some(Failure::faulty(format!(
                "{unformatted} files are not formatted; `atrc fmt` lays them out"
            ))),
        });
        let last = failures.pop();
        failures.iter().for_each(print_failure);
        last.map_or(Ok(()), Err)
    }
}
