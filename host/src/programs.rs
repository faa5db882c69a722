//! Programs from files: source with its imports, or bytecode.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use atr_compiler::editor::Document;
use atr_compiler::{
    Code, Compilation, Grammar, Language, MlProgram, NoImports, Report, SourceFile, Standing,
    closest_name,
};
use atr_vm::{DefId, LoadError, Program, limits};

use crate::imports::{Disk, source_file};
use crate::{Failure, files, text};

/// A program, and the warnings from compiling it.
#[derive(Debug)]
pub struct Opened {
    pub program: Program,
    pub warnings: Vec<Report>,
    /// Present if it was compiled just now, from Standard ML.
    pub ml: Option<Arc<MlProgram>>,
}

impl Opened {
    /// Fails if the program rests on a claim, or its entry takes a number in unary.
    pub fn strict(self) -> Result<Opened, Failure> {
        let errors = self.ml.as_ref().map(|ml| ml.strict_errors()).unwrap_or_default();
        if errors.is_empty() {
            return Ok(self);
        }
        let others =
            self.warnings.into_iter().filter(|it| it.diagnostic.code != Code::PseudoPolynomial);
        Err(Failure::Reports(others.chain(errors).collect()))
    }
}

impl From<Program> for Opened {
    fn from(program: Program) -> Opened {
        Opened { program, warnings: Vec::new(), ml: None }
    }
}

impl TryFrom<Compilation> for Opened {
    type Error = Failure;

    fn try_from(compilation: Compilation) -> Result<Opened, Failure> {
        match compilation.program {
            Some(program) => {
                Ok(Opened { program, warnings: compilation.reports, ml: compilation.ml })
            }
            None => Err(Failure::Reports(compilation.reports)),
        }
    }
}

/// Opens bytecode or source, whichever the file holds. Without a `language`, the file's ending
/// says which its source is in.
pub fn open_program(
    path: &Path,
    language: Option<Language>,
    with_library: bool,
) -> Result<Opened, Failure> {
    open(path, language, with_library, Opened::try_from)
}

/// The same for a run of these entries, where `None` is the default one.
pub fn open_for_entries(
    path: &Path,
    language: Option<Language>,
    with_library: bool,
    entries: &[Option<&str>],
) -> Result<Opened, Failure> {
    let opened = open(path, language, with_library, |it| it.for_entries(entries).try_into())?;
    let mut values = entries.iter().filter_map(|&name| opened.ml.as_ref()?.value(name));
    match values.find(|value| value.standing == Standing::NoEntry) {
        Some(value) => Err(Failure::wrong_call(format!(
            "`{value}` takes or gives a function, so it is no entry; apply it in a definition, and run that"
        ))),
        None => Ok(opened),
    }
}

fn open(
    path: &Path,
    language: Option<Language>,
    with_library: bool,
    accept: impl FnOnce(Compilation) -> Result<Opened, Failure>,
) -> Result<Opened, Failure> {
    let bytes = files::read(path, limits::BYTECODE_BYTES)?;
    if !atr_vm::is_bytecode(&bytes) && path.extension().is_none_or(|ending| ending != "atrb") {
        let root = root_file(path, language, files::as_text(path, &bytes)?);
        let library = with_library.then(atr_stdlib::library);
        return accept(atr_compiler::compile(root, library, &mut Disk));
    }
    let program = Program::from_bytes(&bytes).map_err(|cause| {
        let file = path.display();
        match cause {
            LoadError::NotBytecode if text::is_text(&bytes) => Failure::faulty(format!(
                "{file} is source text, not bytecode; give it the ending .atr, or compile it with `atrc compile`"
            )),
            LoadError::OverLimit(..) => Failure::limit(format!("{file}: {cause}")),
            _ => Failure::faulty(format!("{file}: {cause}")),
        }
    })?;
    Ok(program.into())
}

pub fn compile_file(
    path: &Path,
    language: Option<Language>,
    with_library: bool,
) -> Result<Opened, Failure> {
    compile_source(root_file(path, language, files::read_text(path)?), with_library)
}

/// A file's text in the core's grammar, and the warnings from compiling it.
pub fn expand_file(
    path: &Path,
    language: Option<Language>,
    with_library: bool,
    standalone: bool,
) -> Result<(String, Vec<Report>), Failure> {
    let (root, library) = (
        root_file(path, language, files::read_text(path)?),
        with_library.then(atr_stdlib::library),
    );
    match atr_compiler::expand(root, library, &mut Disk, standalone) {
        (Some(text), warnings) => Ok((text, warnings)),
        (None, reports) => Err(Failure::Reports(reports)),
    }
}

/// Compiles text that is in no file, and so can import none.
pub fn compile_text(text: &str, language: Language) -> Result<Opened, Failure> {
    atr_compiler::compile(unfiled(text, language), Some(atr_stdlib::library()), &mut NoImports)
        .try_into()
}

/// The same text in the core's grammar.
pub fn expand_text(text: &str, language: Language) -> Result<String, Failure> {
    let (expanded, reports) = atr_compiler::expand(
        unfiled(text, language),
        Some(atr_stdlib::library()),
        &mut NoImports,
        false,
    );
    expanded.ok_or(Failure::Reports(reports))
}

/// The same text as an editor sees it.
pub fn index_text(text: &str, language: Language) -> Document<'static> {
    Document::new(unfiled(text, language), atr_stdlib::library(), &mut NoImports)
}

/// Text as it would be read from a file.
fn unfiled(text: &str, language: Language) -> SourceFile {
    let text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
    SourceFile {
        language,
        ..SourceFile::named("source", text::with_plain_line_ends(text.to_owned()))
    }
}

/// The contents of a bytecode file, unless it would be too large to open.
pub fn stored_bytes(program: &Program) -> Result<Vec<u8>, Failure> {
    let bytes = program.to_bytes();
    if bytes.len() > limits::BYTECODE_BYTES {
        let limit = limits::BYTECODE_BYTES >> 20;
        return Err(Failure::limit(format!("the bytecode is over the limit of {limit} MiB")));
    }
    Ok(bytes)
}

/// Compiles text, whose imports are files beside `source.path`.
pub fn compile_source(source: SourceFile, with_library: bool) -> Result<Opened, Failure> {
    let library = with_library.then(atr_stdlib::library);
    atr_compiler::compile(source, library, &mut Disk).try_into()
}

/// Compiles text as if it came after the definitions of `program`.
pub(crate) fn extend(
    program: Program,
    source: SourceFile,
    grammar: Grammar,
    with_library: bool,
) -> Result<Opened, Failure> {
    let library = with_library.then(atr_stdlib::library);
    atr_compiler::extend(program, source, grammar, library, &mut Disk).try_into()
}

/// The definition with this name, or else the program's default entry.
pub fn find_entry(program: &Program, name: Option<&str>) -> Result<DefId, Failure> {
    let Some(name) = name else {
        let lacking = if program.is_ml() {
            "definition that neither takes nor gives a function"
        } else {
            "`val`"
        };
        return program
            .default_entry()
            .ok_or_else(|| Failure::faulty(format!("the program has no {lacking}")));
    };
    program.find(name).ok_or_else(|| no_definition(name, &[program]))
}

/// The program's definition with this name, or else the library's, which is then linked in.
pub fn find_or_link(
    program: &mut Cow<'_, Program>,
    name: &str,
    with_library: bool,
) -> Result<DefId, Failure> {
    if let Some(id) = program.find(name) {
        return Ok(id);
    }
    // None of the library is in an ML program's scope.
    let with_library = with_library && !program.is_ml();
    let library = if with_library { atr_stdlib::library() } else { &Program::default() };
    let id = library.find(name).ok_or_else(|| no_definition(name, &[program, library]))?;
    program.to_mut().link(library, id, &mut BTreeMap::new()).map_err(Failure::limit)
}

fn no_definition(name: &str, programs: &[&Program]) -> Failure {
    let definitions = programs.iter().flat_map(|program| program.definitions());
    let visible = definitions.filter(|(_, definition)| definition.visible);
    let hint = match closest_name(name, visible.map(|(_, definition)| definition.title())) {
        Some(near) => format!("; did you mean `{near}`?"),
        None if programs[0].is_ml() => "; one that takes or gives a function is no entry".into(),
        None => String::new(),
    };
    Failure::wrong_call(format!("there is no definition named `{name}`{hint}"))
}

/// The file at `path` with this text, as the start of a compilation.
pub fn root_file(path: &Path, language: Option<Language>, text: String) -> SourceFile {
    let file = source_file(path, Path::new(path.file_name().unwrap_or_default()), text);
    SourceFile { language: language.unwrap_or(file.language), ..file }
}
