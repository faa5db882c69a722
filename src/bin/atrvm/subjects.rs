//! What `sweep` and `worst` run: entries, each with gaps among its arguments for the inputs.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use atr_compiler::MlProgram;
use atr_host::{Failure, Given};
use atr_views::{Measure, Operand, Parameter, Subject, distinct};
use atr_vm::{DefId, Program};

use crate::arguments::{self, Reader};
use crate::common::{EntryOptions, LanguageOption};
use crate::oracles::OracleOptions;

/// The argument that stands for a generated input.
pub const GAP: &str = "_";

#[derive(clap::Args)]
pub struct SubjectOptions {
    /// Source or bytecode, one file or several; may be left out with --std
    pub file: Option<OsString>,
    /// An argument as for `run`, or _ for the generated input. Without a _ the input comes last;
    /// without any ARG, each word parameter gets one
    #[arg(value_name = "ARG", allow_negative_numbers = true)]
    pub arguments: Vec<OsString>,
    /// The definitions to run [default: `main`, else the last]
    #[arg(long, value_name = "NAME,…", value_delimiter = ',')]
    pub entry: Vec<String>,
    /// Functions of the standard library to run, in place of FILE or beside it
    #[arg(long, value_name = "NAME,…", value_delimiter = ',', conflicts_with = "no_std")]
    pub std: Vec<String>,
    /// Compile source without the standard library in scope
    #[arg(long)]
    pub no_std: bool,
    #[command(flatten)]
    pub language: LanguageOption,
}

/// A program, and the entries that are taken from it.
pub struct Loaded {
    program: Cow<'static, Program>,
    source: Option<Arc<MlProgram>>,
    pub entries: Vec<Entry>,
}

pub struct Entry {
    name: String,
    id: DefId,
    operands: Vec<Operand>,
    /// The operands as they were written, with each gap.
    pub written: Vec<String>,
}

pub fn subjects<'l>(
    loaded: &'l [Loaded],
    measure: Measure<'_>,
) -> Result<Vec<Subject<'l>>, Failure> {
    let entries = loaded.iter().flat_map(|one| one.entries.iter().map(move |entry| (one, entry)));
    let subjects = entries.map(|(loaded, Entry { name, id, operands, .. })| {
        let subject = Subject::new(name.clone(), &loaded.program, *id, operands.clone())?;
        Ok(subject.measuring(measure, loaded.source.as_deref())?)
    });
    subjects.collect()
}

impl SubjectOptions {
    /// The files, and then the arguments. A file is named like a program, unless it is the first
    /// and is needed.
    fn operands(&self) -> (Vec<&OsStr>, Vec<&OsStr>) {
        let is_needed = self.std.is_empty() || !self.entry.is_empty();
        let is_file = |&(at, operand): &(usize, &&OsStr)| {
            let ending = Path::new(operand).extension().unwrap_or_default();
            let is_argument = operand.as_encoded_bytes().starts_with(b"@");
            at == 0 && is_needed
                || ["atr", "atrb", "sml"].iter().any(|it| ending == *it) && !is_argument
        };
        let mut files: Vec<_> =
            self.file.iter().chain(&self.arguments).map(AsRef::as_ref).collect();
        let arguments = files.split_off(files.iter().enumerate().take_while(is_file).count());
        (distinct(&files).copied().collect(), arguments)
    }

    /// What a caption says of the arguments.
    pub fn fixed_arguments(&self) -> String {
        let fixed = |operand: &OsStr| (operand != GAP).then(|| operand.to_string_lossy().into());
        atr_views::fixed_arguments(self.operands().1.into_iter().map(fixed))
    }

    pub fn open(&self, oracles: &OracleOptions) -> Result<Vec<Loaded>, Failure> {
        let (files, arguments) = self.operands();
        let mut loaded = self.entries(&files)?;
        let read = |&operand: &&OsStr| {
            if operand == GAP { Ok(Given::Input) } else { arguments::given(operand) }
        };
        let given: Vec<_> = arguments.iter().map(read).collect::<Result<_, _>>()?;
        let mut reader = Reader::new(oracles, !self.no_std);
        for Loaded { program, entries, .. } in &mut loaded {
            for entry in entries {
                let operands = with_gaps(&arguments, program, entry.id)?;
                let mut given = given.clone();
                given.resize(operands.len(), Given::Input);
                entry.operands = reader.operands(program, entry.id, &given)?;
                entry.written = operands.iter().map(|one| one.to_string_lossy().into()).collect();
            }
        }
        Ok(loaded)
    }

    /// Each file's entries and then the library's, each under a name of its own.
    fn entries(&self, files: &[&OsStr]) -> Result<Vec<Loaded>, Failure> {
        let entry = |name, id| Entry { name, id, operands: Vec::new(), written: Vec::new() };
        let mut names: Vec<_> = distinct(&self.entry).map(|name| Some(name.as_str())).collect();
        names.extend(self.entry.is_empty().then_some(None));
        let open = |file: Option<PathBuf>, std| {
            let options =
                EntryOptions { entry: None, std, no_std: self.no_std, language: self.language };
            options.open_for(file.as_ref(), &names).map(|(program, source)| Loaded {
                program,
                source,
                entries: Vec::new(),
            })
        };
        let mut all = Vec::new();
        for file in files {
            let (mut loaded, file) = (open(Some(file.into()), None)?, file.display());
            for name in &names {
                let id = atr_host::find_entry(&loaded.program, *name).map_err(
                    |failure| match files {
                        [_] => failure,
                        _ => Failure::Message(failure.status(), format!("{file}: {failure}")),
                    },
                )?;
                let name = loaded.program.definition(id).title();
                loaded.entries.push(match (files, &names[..]) {
                    ([_], _) => entry(name.to_owned(), id),
                    (_, [_]) => entry(file.to_string(), id),
                    _ => entry(format!("{file}:{name}"), id),
                });
            }
            all.push(loaded);
        }
        let mut last = match all.pop() {
            Some(last) => last,
            None if self.entry.is_empty() => open(None, self.std.first().cloned())?,
            None => {
                return Err(Failure::wrong_call(
                    "--entry needs a FILE; for the library, use --std",
                ));
            }
        };
        // They are linked into a file, so that its definitions can be their arguments.
        let (library, mut linked) = (atr_stdlib::library(), BTreeMap::new());
        for name in distinct(&self.std) {
            let mut id = atr_host::find_entry(library, Some(name))?;
            if !files.is_empty() {
                id =
                    last.program.to_mut().link(library, id, &mut linked).map_err(Failure::limit)?;
            }
            let is_taken = last.entries.iter().any(|other| other.name == *name);
            last.entries
                .push(entry(if is_taken { format!("{name} (library)") } else { name.clone() }, id));
        }
        all.push(last);
        Ok(all)
    }
}

/// The operands, with the gaps that they leave to be understood.
fn with_gaps<'o>(
    operands: &[&'o OsStr],
    program: &Program,
    entry: DefId,
) -> Result<Vec<&'o OsStr>, Failure> {
    let (definition, parameters) = (program.definition(entry), Parameter::all(program, entry));
    let ty =
        definition.ml.as_ref().map_or(definition.ty.to_string(), |it| it.signature.to_string());
    let (name, words) =
        (definition.title(), parameters.iter().filter(|it| !it.is_function).count());
    let refuse = |problem| Err(Failure::wrong_call(format!("`{name} : {ty}` {problem}")));
    let gaps = match operands {
        _ if words == 0 => return refuse("takes no word, so it has no input to vary"),
        _ if operands.contains(&OsStr::new(GAP)) => 0,
        _ if operands.len() >= parameters.len() => {
            return refuse("has no parameter left for the input; write _ where it goes");
        }
        [] => words,
        _ => 1,
    };
    Ok([operands, &vec![OsStr::new(GAP); gaps]].concat())
}
