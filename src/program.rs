//! [`Program`]: compiling, loading and saving.

use std::borrow::Cow;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use atr_compiler::Complexities;
use atr_host::Opened;
use atr_vm::limits::guard_stack;
use atr_vm::{DefId, Origin};

use crate::{Bound, Call, Definition, Diagnostic, Error, ErrorKind};

/// Checked and compiled definitions.
///
/// A program is immutable and cheap to clone, and any number of threads can run it at once.
#[derive(Clone)]
pub struct Program(Arc<Opened>);

/// What a program is written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// That of an `.atr` file.
    #[default]
    Atr,
    /// Standard ML, as in an `.sml` file.
    Sml,
}

impl Language {
    pub(crate) fn internal(self) -> atr_compiler::Language {
        match self {
            Language::Atr => atr_compiler::Language::Atr,
            Language::Sml => atr_compiler::Language::Sml,
        }
    }
}

impl Program {
    /// Compiles source text, with the standard library in scope.
    ///
    /// This reads no file, so the text cannot `import`.
    pub fn compile(source: &str) -> Result<Program, Error> {
        Program::compile_as(source, Language::Atr)
    }

    /// The same, for text in any language.
    pub fn compile_as(source: &str, language: Language) -> Result<Program, Error> {
        let opened = guard_stack(|| atr_host::compile_text(source, language.internal()))?;
        opened.map(Program::new).map_err(|cause| Error::from_failure(cause, ErrorKind::Compile))
    }

    /// The same source text in the paper's language, as `atrc expand` prints it.
    ///
    /// ```
    /// let core = atr::Program::expand("val twice = fn x => cat x x")?;
    /// assert_eq!(core, "val twice : N_ε -> N_◇ = fn x => cat x x\n");
    /// # Ok::<(), atr::Error>(())
    /// ```
    pub fn expand(source: &str) -> Result<String, Error> {
        Program::expand_as(source, Language::Atr)
    }

    /// The same, for text in any language.
    pub fn expand_as(source: &str, language: Language) -> Result<String, Error> {
        let expanded = guard_stack(|| atr_host::expand_text(source, language.internal()))?;
        expanded.map_err(|cause| Error::from_failure(cause, ErrorKind::Compile))
    }

    /// Reads a file of bytecode, or compiles a file of source and the files that it imports. A file
    /// that ends in `.sml` is Standard ML.
    pub fn open(path: impl AsRef<Path>) -> Result<Program, Error> {
        // To the command line, `-` is standard input.
        let path = Some(path.as_ref()).filter(|path| *path != "-").unwrap_or("./-".as_ref());
        let opened = guard_stack(|| atr_host::open_program(path, None, true))?;
        opened.map(Program::new).map_err(|cause| Error::from_failure(cause, ErrorKind::Load))
    }

    /// Writes bytecode to a file. If that fails, the file's earlier contents stay whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        atr_host::stored_bytes(&self.0.program)
            .and_then(|bytes| atr_host::write_atomically(path.as_ref(), &bytes))
            .map_err(|cause| Error::from_failure(cause, ErrorKind::Save))
    }

    /// Verifies and loads bytecode, which need not be trusted.
    pub fn from_bytes(bytes: &[u8]) -> Result<Program, Error> {
        let program = guard_stack(|| atr_vm::Program::from_bytes(bytes))?;
        let program = program.map_err(|cause| Error::new(ErrorKind::Load, cause))?;
        Ok(Program::new(program.into()))
    }

    /// The bytecode, as in an `.atrb` file. Every later release loads it.
    ///
    /// ```
    /// use atr::Program;
    ///
    /// let bytes = Program::compile("val answer = mul 6 7")?.to_bytes();
    /// let outcome = Program::from_bytes(&bytes)?.call("answer").run()?;
    /// assert_eq!(outcome.value().to_number(), Some(42));
    /// # Ok::<(), atr::Error>(())
    /// ```
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.program.to_bytes()
    }

    /// What its source was written in.
    pub fn language(&self) -> Language {
        if self.0.program.is_ml() { Language::Sml } else { Language::Atr }
    }

    /// The compiler's warnings, each a message for a person. Bytecode has none.
    pub fn warnings(&self) -> impl Iterator<Item = String> + '_ {
        self.0.warnings.iter().map(|warning| warning.render(false))
    }

    /// The same warnings, as data.
    pub fn diagnostics(&self) -> impl Iterator<Item = Diagnostic> + '_ {
        self.0.warnings.iter().map(Diagnostic::new)
    }

    /// The definitions that the file itself makes, in order, but for those that it shadows.
    ///
    /// ```
    /// let program = atr::Program::compile("val twice = fn (x : N_e) => cat x x")?;
    /// let types: Vec<_> = program.definitions().map(|one| (one.name(), one.ty())).collect();
    /// assert_eq!(types, [("twice", "N_ε -> N_◇".to_owned())]);
    /// # Ok::<(), atr::Error>(())
    /// ```
    pub fn definitions(&self) -> impl Iterator<Item = Definition<'_>> {
        let all = self.0.program.definitions();
        all.filter(|(_, one)| one.visible && one.origin == Origin::Own).map(|(id, _)| self.own(id))
    }

    /// The same definitions but for the oracles, each with its bound. They share the work, so this is
    /// faster than asking each. A bound is found only when its turn comes.
    pub fn bounds(&self) -> impl Iterator<Item = (Definition<'_>, Result<Bound, Error>)> {
        let mut analysis = Complexities::new(&self.0.program, self.0.ml.as_deref());
        let functions = self.definitions().filter(|definition| !definition.is_oracle());
        functions.map(move |definition| (definition, definition.bound_by(&mut analysis)))
    }

    /// The program's definition with this name, or else the standard library's.
    pub fn definition(&self, name: &str) -> Result<Definition<'_>, Error> {
        let (scope, library) = (&self.0.program, atr_stdlib::library());
        let home = if !scope.is_ml() && scope.find(name).is_none() && library.find(name).is_some() {
            library
        } else {
            scope
        };
        // Where neither has the name, this names the closest in either.
        let id = atr_host::find_or_link(&mut Cow::Borrowed(home), name, true);
        let id = id.map_err(|cause| Error::from_failure(cause, ErrorKind::Call))?;
        Ok(Definition { scope, home, id, source: self.0.ml.as_deref() })
    }

    /// What `atrvm run` would call: `main`, or else the last definition.
    pub fn entry(&self) -> Option<Definition<'_>> {
        self.0.program.default_entry().map(|id| self.own(id))
    }

    /// Begins a call of the program's definition with this name, or else of the standard library's.
    ///
    /// The name and the arguments are checked by [`Call::run`].
    pub fn call(&self, entry: &str) -> Call<'_> {
        Call::new(&self.0.program, self.0.ml.as_deref(), entry)
    }

    fn own(&self, id: DefId) -> Definition<'_> {
        Definition {
            scope: &self.0.program,
            home: &self.0.program,
            id,
            source: self.0.ml.as_deref(),
        }
    }

    fn new(opened: Opened) -> Program {
        Program(Arc::new(opened))
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let definitions = self.0.program.definitions().map(|(_, definition)| definition);
        let names: Vec<_> = definitions.filter(|def| def.visible).map(|def| def.title()).collect();
        f.debug_tuple("Program").field(&names).finish()
    }
}
