//! An ML program that grows one input at a time, as at a prompt.
//!
//! ML is compiled as a whole, so each input is compiled anew with all those before it, as a file that
//! `use`s each in turn.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use atr_compiler::{ImportError, Language, Loader, MlProgram, MlValue, Report, SourceFile};
use atr_vm::{DefId, Program};

use crate::imports::Disk;
use crate::{Failure, files, root_file};

pub struct MlDefinitions {
    inputs: Vec<Input>,
    /// Texts compiled so far. Messages and traces call each by its number.
    count: usize,
    warn: fn(&[Report]),
}

/// A text with the files that it uses, as they were when it was entered.
struct Input {
    /// The text comes first.
    files: Vec<SourceFile>,
    /// For each importer and path, an index into `files`.
    uses: HashMap<(usize, String), usize>,
    /// Whether it defines nothing but `it`.
    is_expression: bool,
}

/// A compiled input, which is forgotten unless it is [adopted](MlDefinitions::adopt).
pub struct MlInput {
    pub program: Program,
    pub source: Arc<MlProgram>,
    /// Those that it defines.
    pub values: Vec<MlValue>,
    input: Input,
}

impl MlInput {
    /// The definition of a value, unless it takes or gives a function.
    pub fn entry(&self, name: &str) -> Option<DefId> {
        self.program.find(name).filter(|&id| self.program.definition(id).ml.is_some())
    }
}

impl MlDefinitions {
    /// `warn` is given the compiler's warnings.
    pub fn new(warn: fn(&[Report])) -> Self {
        MlDefinitions { inputs: Vec::new(), count: 0, warn }
    }

    /// The names in scope, the Basis's too.
    pub fn names(&mut self) -> Vec<String> {
        atr_compiler::ml_names(self.root(), &mut Replay(&mut self.inputs))
    }

    pub fn text(&mut self, text: &str) -> Result<MlInput, Failure> {
        let file = self.numbered(text);
        self.compile(file)
    }

    pub fn type_of(&mut self, expression: &str) -> Result<String, Failure> {
        let file = self.numbered(expression);
        let (found, _) = self.with(file, |root, loader| atr_compiler::ml_type(root, loader, "it"));
        found.map_err(|mut reports| {
            reports.retain(|report| !report.diagnostic.code.is_warning());
            Failure::Reports(reports)
        })
    }

    pub fn file(&mut self, path: &Path) -> Result<MlInput, Failure> {
        if path.extension().is_some_and(|ending| ending == "atr" || ending == "atrb") {
            let path = path.display();
            return Err(Failure::wrong_call(format!(
                "{path} is not ML source, so it cannot join this session"
            )));
        }
        self.compile(root_file(path, Some(Language::Sml), files::read_text(path)?))
    }

    pub fn adopt(&mut self, MlInput { input, .. }: MlInput) {
        // An expression that no later text can name need not be compiled again.
        let names_it = |file: &SourceFile| {
            file.text.split(|c: char| !c.is_alphanumeric()).any(|word| word == "it")
        };
        if input.is_expression && !input.files.iter().any(names_it) {
            while self.inputs.pop_if(|earlier| earlier.is_expression).is_some() {}
        }
        self.inputs.push(input);
    }

    fn root(&self) -> SourceFile {
        let uses: String = (0..self.inputs.len()).map(|at| format!("use \"{at}\";\n")).collect();
        SourceFile { language: Language::Sml, ..SourceFile::named("<session>", uses) }
    }

    fn numbered(&mut self, text: &str) -> SourceFile {
        self.count += 1;
        SourceFile::named(&format!("<input {}>", self.count), text)
    }

    /// Does `work` on the session as if `file` were its last input.
    fn with<T>(
        &mut self,
        file: SourceFile,
        work: impl FnOnce(SourceFile, &mut dyn Loader) -> T,
    ) -> (T, Input) {
        let is_expression = atr_compiler::ml_surface::is_expression(&file.text);
        self.inputs.push(Input { files: vec![file], uses: HashMap::new(), is_expression });
        let done = work(self.root(), &mut Replay(&mut self.inputs));
        (done, self.inputs.pop().expect("it was pushed"))
    }

    fn compile(&mut self, file: SourceFile) -> Result<MlInput, Failure> {
        let (compiled, input) =
            self.with(file, |root, loader| atr_compiler::compile(root, None, loader));
        let number = self.inputs.len();
        let is_new = |file: &SourceFile| place(file).is_some_and(|(input, _)| input == number);
        let mut reports = compiled.reports;
        reports.retain(|report| !report.diagnostic.code.is_warning() || is_new(&report.file));
        let Some((program, ml)) = compiled.program.zip(compiled.ml) else {
            return Err(Failure::Reports(reports));
        };
        (self.warn)(&reports);
        let values = ml.values.iter().filter(|value| is_new(ml.files.file(value.span.file)));
        let values = values.cloned().collect();
        Ok(MlInput { program, source: ml, values, input })
    }
}

/// Gives each input the files that it first read. A file that two inputs read may have changed
/// between them, so its identity is its place: the numbers of its input and of itself.
struct Replay<'i>(&'i mut Vec<Input>);

fn place(file: &SourceFile) -> Option<(usize, usize)> {
    let (input, index) = file.identity.to_str()?.split_once(' ')?;
    input.parse().ok().zip(index.parse().ok())
}

impl Loader for Replay<'_> {
    fn load(&mut self, importer: &SourceFile, path: &str) -> Result<SourceFile, ImportError> {
        let (number, index) = match place(importer) {
            Some((number, from)) => (number, self.0[number].read(from, path)?),
            None => (path.parse().expect("the root uses inputs by their numbers"), 0),
        };
        let identity = PathBuf::from(format!("{number} {index}"));
        Ok(SourceFile { identity, ..self.0[number].files[index].clone() })
    }
}

impl Input {
    fn read(&mut self, importer: usize, path: &str) -> Result<usize, ImportError> {
        let key = (importer, path.to_owned());
        if let Some(&index) = self.uses.get(&key) {
            return Ok(index);
        }
        let file = Disk.load(&self.files[importer], path)?;
        let known = self.files.iter().position(|other| other.identity == file.identity);
        let index = known.unwrap_or(self.files.len());
        self.files.extend(known.is_none().then_some(file));
        self.uses.insert(key, index);
        Ok(index)
    }
}
