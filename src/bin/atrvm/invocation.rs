//! The part of a command line that says what to run: a program, an entry, arguments and limits.

use std::borrow::Cow;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use atr_compiler::MlProgram;
use atr_host::Failure;
use atr_views::{Measure, Operand, Subject};
use atr_vm::{Budget, Call, DefId, Oracles, Program};

use crate::arguments;
use crate::common::EntryOptions;
use crate::oracles::OracleOptions;

#[derive(clap::Args)]
pub struct Invocation {
    /// Source or bytecode; left out with --std
    file: Option<OsString>,
    /// A word (42, 0b0110, ε, [5,3,8], true, (1,2)), an ML constant (~7, "abc", SOME 1), or @PATH for
    /// either or a table in a file (@- is standard input); for a function, the name of a definition or an oracle
    #[arg(value_name = "ARG", allow_negative_numbers = true)]
    arguments: Vec<OsString>,
    #[command(flatten)]
    pub entry: EntryOptions,
    #[command(flatten)]
    oracles: OracleOptions,
    #[command(flatten)]
    limits: LimitOptions,
}

#[derive(clap::Args)]
pub struct LimitOptions {
    /// Stop with exit status 3 if the cost is more than N
    #[arg(long, value_name = "N")]
    fuel: Option<u64>,
    /// Stop with exit status 3 if a run needs more memory than this, such as 64MiB [default: 1GiB]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    max_memory: Option<usize>,
}

impl LimitOptions {
    pub fn budget(&self) -> Budget<'static> {
        let default = Budget::default();
        let (fuel, memory) = (self.fuel, self.max_memory);
        Budget {
            fuel: fuel.unwrap_or(default.fuel),
            memory: memory.unwrap_or(default.memory),
            ..default
        }
    }
}

fn bytes(text: &str) -> Result<usize, &'static str> {
    let bytes = parse_size::parse_size(text).ok().and_then(|bytes| bytes.try_into().ok());
    bytes.ok_or("write a number of bytes, or a size such as 500kB, 64MiB or 2GiB")
}

/// A program with its entry and arguments.
pub struct Prepared {
    program: Cow<'static, Program>,
    source: Option<Arc<MlProgram>>,
    entry: DefId,
    operands: Vec<Operand>,
}

impl Prepared {
    pub fn subject(&self, measure: Measure<'_>) -> Result<Subject<'_>, Failure> {
        let name = self.program.definition(self.entry).title().to_owned();
        let subject = Subject::new(name, &self.program, self.entry, self.operands.clone())?;
        Ok(subject.measuring(measure, self.source.as_deref())?)
    }

    pub fn call(&self) -> Result<Call<'_>, Failure> {
        Ok(self.subject(Measure::Cost)?.call(&[]))
    }
}

impl Invocation {
    pub fn prepare(&self) -> Result<Prepared, Failure> {
        let mut operands = self.file.iter().chain(&self.arguments).map(OsString::as_os_str);
        let file = if self.entry.std.is_some() { None } else { operands.next().map(PathBuf::from) };
        let (mut program, source) = self.entry.open_for(file.as_ref(), &[self.entry.name()])?;
        let entry = atr_host::find_entry(&program, self.entry.name())?;
        let given: Vec<_> = operands.map(arguments::given).collect::<Result<_, _>>()?;
        let mut reader = arguments::Reader::new(&self.oracles, !self.entry.no_std);
        let operands = reader.operands(&mut program, entry, &given)?;
        Ok(Prepared { program, source, entry, operands })
    }

    pub fn oracles(&self) -> Result<Oracles<'static>, Failure> {
        Ok(self.oracles.load()?.start())
    }

    pub fn budget(&self) -> Budget<'static> {
        self.limits.budget()
    }
}
