//! The part of a command line that says what to run: a program, an entry, arguments and limits.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use atr_compiler::{Report, SourceFile};
use atr_host::Failure;
use atr_vm::{Argument, Budget, Call, DefId, Oracles, Program, Word};

use crate::common::EntryOptions;

#[derive(clap::Args)]
pub struct Invocation {
    /// Source or bytecode; left out with --std
    file: Option<OsString>,
    /// A word (42, 0b0110, ε, [5,3,8]), or @PATH for one in a file (@- is standard input)
    #[arg(value_name = "ARG")]
    arguments: Vec<OsString>,
    #[command(flatten)]
    pub entry: EntryOptions,
    /// Stop with exit status 3 if the cost is more than N
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
}

/// A program with its entry and arguments.
pub struct Prepared {
    pub program: Cow<'static, Program>,
    pub entry: DefId,
    pub arguments: Vec<Argument>,
}

impl Prepared {
    pub fn call(&self) -> Result<Call<'_>, Failure> {
        Ok(Call::new(&self.program, self.entry, self.arguments.clone())?)
    }
}

impl Invocation {
    pub fn prepare(&self) -> Result<Prepared, Failure> {
        let mut operands = self.file.iter().chain(&self.arguments);
        let file = if self.entry.std.is_some() { None } else { operands.next().map(PathBuf::from) };
        let program = self.entry.open(file.as_ref())?;
        let entry = atr_host::find_entry(&program, self.entry.name())?;
        let words =
            operands.enumerate().map(|(index, text)| word(index + 1, text).map(Argument::Word));
        Ok(Prepared { program, entry, arguments: words.collect::<Result<_, _>>()? })
    }

    pub fn oracles(&self) -> Result<Oracles<'static>, Failure> {
        Ok(Oracles::default())
    }

    pub fn budget(&self) -> Budget<'static> {
        Budget { fuel: self.fuel.unwrap_or(u64::MAX), ..Budget::default() }
    }
}

fn word(position: usize, argument: &OsStr) -> Result<Word, Failure> {
    let argument = argument.to_string_lossy();
    let source = match argument.strip_prefix('@') {
        Some(path) => SourceFile::named(path, atr_host::read_text(Path::new(path))?),
        // The shell has taken the quotes from "".
        None if argument.is_empty() => return Ok(Word::empty()),
        None => SourceFile::named(&format!("argument {position}"), argument),
    };
    let word = atr_compiler::parse_word(&source.text);
    word.map_err(|diagnostic| Failure::Reports(vec![Report { file: Arc::new(source), diagnostic }]))
}
