//! What a sweep runs: entries of one program, each with gaps among its arguments for the inputs.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use atr_compiler::bound::{Analysis, Bound};
use atr_host::Failure;
use atr_vm::{Argument, Call, DefId, Program, Word};

use crate::arguments::{self, Reader};
use crate::common::{EntryOptions, remark};
use crate::oracles::OracleOptions;

/// The argument that stands for a generated input.
const GAP: &str = "_";

#[derive(clap::Args)]
pub struct SubjectOptions {
    /// Source or bytecode; may be left out with --std
    file: Option<OsString>,
    /// An argument as for `run`, or _ for the generated input. Without a _ the input comes last;
    /// without any ARG, each word parameter gets one
    #[arg(value_name = "ARG")]
    arguments: Vec<OsString>,
    /// The definitions to run [default: `main`, else the last]
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    entry: Vec<String>,
    /// Functions of the standard library to run, in place of FILE or beside it
    #[arg(long, value_name = "NAME,…", value_delimiter = ',', conflicts_with = "no_std")]
    std: Vec<String>,
    /// Compile source without the standard library in scope
    #[arg(long)]
    no_std: bool,
}

type NamedEntry = (String, DefId);

pub struct Subject {
    pub name: String,
    entry: DefId,
    /// `None` is a gap.
    arguments: Vec<Option<Argument>>,
    pub bound: Option<Bound>,
}

impl Subject {
    pub fn gaps(&self) -> usize {
        self.arguments.iter().filter(|argument| argument.is_none()).count()
    }

    /// The call with `input(0)` in the first gap, and so on.
    pub fn call<'p>(
        &self,
        program: &'p Program,
        input: impl Fn(usize) -> Word,
    ) -> Result<Call<'p>, Failure> {
        let mut inputs = (0..).map(input).map(Argument::Word);
        let arguments =
            self.arguments.iter().filter_map(|given| given.clone().or_else(|| inputs.next()));
        Ok(Call::new(program, self.entry, arguments.collect())?)
    }
}

/// Gives each subject its static bound, or says why it has none.
pub fn add_bounds(program: &Program, subjects: &mut [Subject]) -> Result<(), Failure> {
    let mut analysis = Analysis::new(program);
    for subject in subjects {
        match analysis.of_call(&subject.call(program, |_| Word::empty())?) {
            Ok(bound) => subject.bound = Some(bound),
            Err(reason) => remark(format_args!("note: no bound is shown: {reason}")),
        }
    }
    Ok(())
}

impl SubjectOptions {
    /// With only `--std`, the first operand is an argument, unless it is named like a program.
    pub fn file(&self) -> Option<&Path> {
        let is_program = |path: &&Path| {
            path.extension().is_some_and(|ending| ending == "atr" || ending == "atrb")
                && !path.as_os_str().as_encoded_bytes().starts_with(b"@")
        };
        let is_needed = self.std.is_empty() || !self.entry.is_empty();
        self.file.as_deref().map(Path::new).filter(|path| is_needed || is_program(path))
    }

    fn operands(&self) -> Vec<&OsStr> {
        let operands = self.file.iter().chain(&self.arguments).skip(self.file().iter().len());
        operands.map(OsString::as_os_str).collect()
    }

    /// The arguments as a caption shows them, unless all of them are generated.
    pub fn fixed_arguments(&self) -> Option<String> {
        let shown = |operand: &OsStr| match operand.to_string_lossy() {
            text if text.is_empty() => "ε".to_owned(),
            text if text.chars().count() > 24 => format!("{text:.20}…"),
            text => text.into_owned(),
        };
        let mut operands: Vec<_> = self.operands().into_iter().map(shown).collect();
        if !operands.iter().any(|operand| operand == GAP) {
            operands.push(GAP.to_owned());
        }
        operands.iter().any(|operand| operand != GAP).then(|| operands.join(" "))
    }

    pub fn open(
        &self,
        oracles: &OracleOptions,
    ) -> Result<(Cow<'static, Program>, Vec<Subject>), Failure> {
        let (mut program, entries) = self.entries()?;
        // Standard input can be read only once.
        let mut words: HashMap<usize, Word> = HashMap::new();
        let mut word = |position: usize, operand: &OsStr, shape: &atr_vm::Shape| {
            if operand != GAP && !words.contains_key(&position) {
                words.insert(position, arguments::written(position, operand, shape)?.word);
            }
            Ok(words.get(&position).cloned())
        };
        let mut subjects = Vec::new();
        for (name, entry) in entries {
            let operands = with_gaps(&self.operands(), &program, entry)?;
            let mut reader = Reader { program: &mut program, oracles, with_library: !self.no_std };
            let arguments = reader.arguments_with_gaps(entry, &operands, &mut word)?;
            let subject = Subject { name, entry, arguments, bound: None };
            // Arguments that do not fit are refused before anything runs.
            subject.call(&program, |_| Word::empty())?;
            subjects.push(subject);
        }
        Ok((program, subjects))
    }

    /// The file's entries and then the library's, in one program, each under a name of its own.
    fn entries(&self) -> Result<(Cow<'static, Program>, Vec<NamedEntry>), Failure> {
        let (file, library) = (self.file().map(PathBuf::from), atr_stdlib::library());
        let std = self.std.first().filter(|_| file.is_none()).cloned();
        if file.is_none() && !self.entry.is_empty() {
            return Err(Failure::wrong_call("--entry needs a FILE; for the library, use --std"));
        }
        let mut program =
            EntryOptions { entry: None, std, no_std: self.no_std }.open(file.as_ref())?;
        let mut entries = Vec::new();
        let default = (file.is_some() && self.entry.is_empty()).then_some(None);
        for name in distinct(&self.entry).map(|name| Some(name.as_str())).chain(default) {
            let id = atr_host::find_entry(&program, name)?;
            entries.push((program.definition(id).name.clone(), id));
        }
        let mut linked = BTreeMap::new();
        for name in distinct(&self.std) {
            let mut id = atr_host::find_entry(library, Some(name))?;
            if file.is_some() {
                id = program.to_mut().link(library, id, &mut linked).map_err(Failure::limit)?;
            }
            let is_taken = entries.iter().any(|(other, _)| other == name);
            entries.push((if is_taken { format!("{name} (library)") } else { name.clone() }, id));
        }
        Ok((program, entries))
    }
}

/// The operands, with the gaps that they leave to be understood.
fn with_gaps<'o>(
    operands: &[&'o OsStr],
    program: &Program,
    entry: DefId,
) -> Result<Vec<&'o OsStr>, Failure> {
    let (name, ty) = (&program.definition(entry).name, &program.definition(entry).ty);
    let words = ty.params.iter().filter(|param| param.is_word()).count();
    let refuse = |problem| Err(Failure::wrong_call(format!("`{name} : {ty}` {problem}")));
    let gaps = match operands {
        _ if words == 0 => return refuse("takes no word, so it has no input to sweep"),
        _ if operands.contains(&OsStr::new(GAP)) => 0,
        _ if operands.len() >= ty.arity() => {
            return refuse("has no parameter left for the input; write _ where it goes");
        }
        [] => words,
        _ => 1,
    };
    Ok([operands, &vec![OsStr::new(GAP); gaps]].concat())
}

/// Each item once, where it first stands.
pub fn distinct<T: PartialEq>(items: &[T]) -> impl Iterator<Item = &T> {
    items.iter().enumerate().filter(|(at, item)| !items[..*at].contains(item)).map(|(_, item)| item)
}
