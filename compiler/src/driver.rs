//! A whole compilation: each declaration of a file and of its imports, in order.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use atr_vm::limits::{self, with_stack};
use atr_vm::{DefId, Definition, Origin, Program, Source, Type, VerifyError};

use crate::check;
use crate::diagnostic::{Checked, Code, Diagnostic};
use crate::emit::{Emitted, emit};
use crate::globals::{Global, Globals, Home, Names};
use crate::report::Report;
use crate::syntax::{Binder, Declaration, DeclarationKind, ExprId, Grammar, Parser, Span, Tree};

/// Checking stops after this many errors, and shows at most this many warnings.
const MOST_REPORTS: usize = 50;

/// A file's text, and its names.
#[derive(Clone, Debug)]
pub struct SourceFile {
    /// For messages: the path as the user would type it.
    pub path: String,
    /// For bytecode: a path that does not depend on where the compiler runs.
    pub name: String,
    /// The same for every path to one file.
    pub identity: PathBuf,
    pub text: String,
}

impl SourceFile {
    /// Text that is in no file.
    pub fn named(name: &str, text: impl Into<String>) -> Self {
        let text = text.into();
        SourceFile { path: name.into(), name: name.into(), identity: PathBuf::new(), text }
    }
}

/// Why a [`Loader`] has no file to give.
#[derive(Debug)]
pub struct ImportError {
    pub cause: String,
    pub is_limit: bool,
}

/// Finds imported files.
pub trait Loader {
    /// The file that `import "path"` means in `importer`.
    fn load(&mut self, importer: &SourceFile, path: &str) -> Result<SourceFile, ImportError>;
}

/// The loader for text that is in no file.
pub struct NoImports;

impl Loader for NoImports {
    fn load(&mut self, _: &SourceFile, _: &str) -> Result<SourceFile, ImportError> {
        Err(ImportError { cause: "only a file can import".into(), is_limit: false })
    }
}

/// A program unless there were errors, and the errors and warnings in order.
#[derive(Debug)]
pub struct Compilation {
    pub program: Option<Program>,
    pub reports: Vec<Report>,
}

/// Compiles `root` with the visible definitions of `library` in scope, and links those it uses.
pub fn compile(
    root: SourceFile,
    library: Option<&Program>,
    loader: &mut dyn Loader,
) -> Compilation {
    extend(Program::default(), root, Grammar::Declarations, library, loader)
}

/// Like [`compile`], as if `root` came after the definitions of `program` in one file.
pub fn extend(
    mut program: Program,
    root: SourceFile,
    grammar: Grammar,
    library: Option<&Program>,
    loader: &mut dyn Loader,
) -> Compilation {
    let earlier = Exports { names: visible_names(&program, Home::Program), lacks_import: false };
    let count = program.definitions().len() as DefId;
    (0..count).for_each(|id| program.set_visible(id, false));
    let no_library = Program::default();
    let library = library.unwrap_or(&no_library);
    let mut driver = Driver {
        loader,
        library_names: &visible_names(library, Home::Library),
        linker: Linker { program, library, linked: BTreeMap::new() },
        open_files: Vec::new(),
        finished_files: HashMap::new(),
        reports: Vec::new(),
        errors: 0,
    };
    let exports = driver.file(root, grammar, earlier);
    let Driver { linker: Linker { mut program, .. }, reports, errors, .. } = driver;
    for global in exports.names.values() {
        if let Home::Program(id) = global.home {
            program.set_visible(id, true);
        }
    }
    Compilation { program: (errors == 0).then_some(program), reports }
}

fn visible_names(program: &Program, home: fn(DefId) -> Home) -> Names {
    let visible = program.definitions().filter(|(_, definition)| definition.visible);
    let global = |id, ty: &Type| Rc::new(Global { ty: Some(ty.clone()), home: home(id) });
    visible.map(|(id, def)| (def.name.as_str().into(), global(id, &def.ty))).collect()
}

struct Linker<'l> {
    program: Program,
    library: &'l Program,
    linked: BTreeMap<DefId, DefId>,
}

impl Linker<'_> {
    fn link(&mut self, home: Home) -> Result<DefId, VerifyError> {
        match home {
            Home::Program(id) => Ok(id),
            Home::Library(id) => self.program.link(self.library, id, &mut self.linked),
            Home::Nowhere => unreachable!("no code is made after an error"),
        }
    }
}

struct Driver<'l> {
    loader: &'l mut dyn Loader,
    library_names: &'l Names,
    linker: Linker<'l>,
    /// The chain of imports that leads to the file being read, which is the last.
    open_files: Vec<OpenFile>,
    /// What each file makes visible to those that import it.
    finished_files: HashMap<PathBuf, Rc<Exports>>,
    reports: Vec<Report>,
    errors: usize,
}

#[derive(Default)]
struct Exports {
    names: Names,
    /// Whether an import failed, here or below, so that an unknown name may be no fault of the file's.
    lacks_import: bool,
}

struct OpenFile {
    file: Arc<SourceFile>,
    exports: Exports,
    /// The start of the latest definition: its byte, line and column.
    position: (usize, u32, u32),
}

impl OpenFile {
    /// The line and column of `offset`, which is not before the last one asked for.
    fn advance_to(&mut self, offset: usize) -> (u32, u32) {
        let (from, mut line, mut column) = self.position;
        for c in self.file.text[from..offset].chars() {
            (line, column) = if c == '\n' { (line + 1, 1) } else { (line, column + 1) };
        }
        self.position = (offset, line, column);
        (line, column)
    }
}

impl Driver<'_> {
    fn current(&mut self) -> &mut OpenFile {
        self.open_files.last_mut().expect("a file is open")
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        let is_error = !diagnostic.code.is_warning();
        let is_echo = diagnostic.code == Code::UnknownName && self.current().exports.lacks_import;
        if !is_echo && (is_error || self.reports.len() - self.errors < MOST_REPORTS) {
            self.errors += usize::from(is_error);
            let file = self.current().file.clone();
            self.reports.push(Report { file, diagnostic });
        }
    }

    /// What follows a limit would only pass it again, or take as long.
    fn has_given_up(&self) -> bool {
        let last = self.reports.last().map(|report| report.diagnostic.code);
        self.errors >= MOST_REPORTS || last == Some(Code::OverLimit)
    }

    /// Compiles a file, and returns the names that are visible at its end.
    fn file(&mut self, file: SourceFile, grammar: Grammar, exports: Exports) -> Rc<Exports> {
        let file = Arc::new(file);
        self.open_files.push(OpenFile { file: file.clone(), exports, position: (0, 1, 1) });
        let fits = file.text.len() <= limits::SOURCE_BYTES;
        if !fits {
            self.report(Diagnostic::over_limit(
                Span::default(),
                "the size in bytes",
                limits::SOURCE_BYTES,
            ));
        }
        let mut parser = Parser::new(if fits { &file.text } else { "" }, grammar);
        while !self.has_given_up()
            && let Some(declaration) = parser.next_declaration()
        {
            parser.diagnostics.drain(..).for_each(|diagnostic| self.report(diagnostic));
            self.declaration(&declaration);
        }
        let exports = Rc::new(self.open_files.pop().expect("it was pushed above").exports);
        self.finished_files.insert(file.identity.clone(), exports.clone());
        exports
    }

    fn declaration(&mut self, declaration: &Declaration<'_>) {
        let (name, outcome) = match &declaration.kind {
            DeclarationKind::Val { name, tree, body } => {
                (name, self.val(declaration, name, tree, *body))
            }
            DeclarationKind::Oracle { name, ty } => {
                let defined = check::oracle_type(ty).and_then(|()| {
                    self.define(declaration, name, ty.ty.clone(), Emitted::default())
                });
                (name, defined.map(Some))
            }
            DeclarationKind::Broken { name: Some(name) } => (name, Ok(None)),
            DeclarationKind::Broken { name: None } => return,
            DeclarationKind::Import { path } => {
                if let Err(error) = self.import(path, declaration.span) {
                    self.report(error);
                    self.current().exports.lacks_import = true;
                }
                return;
            }
        };
        let global =
            outcome.map_err(|error| self.report(error)).ok().flatten().unwrap_or_else(|| Global {
                ty: name.annotation.as_ref().map(|declared| declared.ty.clone()),
                home: Home::Nowhere,
            });
        self.current().exports.names.insert(name.name.as_ref().into(), Rc::new(global));
    }

    fn val(
        &mut self,
        declaration: &Declaration<'_>,
        name: &Binder<'_>,
        tree: &Tree<'_>,
        body: ExprId,
    ) -> Checked<Option<Global>> {
        let file = &self.open_files.last().expect("a file is open").exports.names;
        let globals = Globals { file, library: self.library_names };
        let Some(typed) = check::val(tree, name, body, globals)? else { return Ok(None) };
        if self.errors > 0 {
            return Ok(Some(Global { ty: Some(typed.ty), home: Home::Nowhere }));
        }
        let emitted =
            emit(tree, &typed, body, declaration.span, &mut |home| self.linker.link(home));
        let emitted = emitted.map_err(|cause| too_large(name, &cause))?;
        self.define(declaration, name, typed.ty, emitted).map(Some)
    }

    fn define(
        &mut self,
        declaration: &Declaration<'_>,
        name: &Binder<'_>,
        ty: Type,
        emitted: Emitted,
    ) -> Checked<Global> {
        let Emitted { code, spans, binders } = emitted;
        let origin = if self.open_files.len() == 1 { Origin::Own } else { Origin::Imported };
        let (line, column) = self.current().advance_to(declaration.span.start as usize);
        let file = &self.current().file;
        let (text, doc) = (file.text[declaration.span.range()].into(), declaration.doc.into());
        let source =
            Some(Source { file: file.name.clone(), line, column, text, doc, spans, binders });
        let definition = Definition {
            origin,
            visible: false,
            source,
            ..Definition::new(&*name.name, ty.clone())
        };
        let id = self
            .linker
            .program
            .define(definition, code)
            .map_err(|cause| too_large(name, &cause))?;
        Ok(Global { ty: Some(ty), home: Home::Program(id) })
    }

    fn import(&mut self, path: &str, span: Span) -> Checked<()> {
        if self.open_files.len() > limits::IMPORT_DEPTH {
            return Err(Diagnostic::over_limit(span, "the depth of imports", limits::IMPORT_DEPTH));
        }
        let importer = self.current().file.clone();
        let file =
            self.loader.load(&importer, path).map_err(|ImportError { cause, is_limit }| {
                let code = if is_limit { Code::OverLimit } else { Code::MissingImport };
                Diagnostic::new(code, format!("cannot import \"{path}\""))
                    .at(span, cause)
                    .note(self.chain_to(path))
                    .help("the path is relative to the file that holds the `import`")
            })?;
        if self.open_files.iter().any(|open| open.file.identity == file.identity) {
            return Err(Diagnostic::new(
                Code::ImportCycle,
                format!("{} imports itself", file.path),
            )
            .at(span, "this closes the cycle")
            .note(self.chain_to(&file.path))
            .help("move what both need into a file that imports neither"));
        }
        let finished = self.finished_files.get(&file.identity).cloned();
        let compile = || self.file(file, Grammar::Declarations, Exports::default());
        let imported = finished.unwrap_or_else(|| with_stack(compile));
        let exports = &mut self.current().exports;
        exports.names.extend(imported.names.clone());
        exports.lacks_import |= imported.lacks_import;
        Ok(())
    }

    fn chain_to(&self, last: &str) -> String {
        let paths: Vec<&str> = self.open_files.iter().map(|open| open.file.path.as_str()).collect();
        format!("the chain of imports is {} → {last}", paths.join(" → "))
    }
}

/// The verifier accepts whatever the checker does, short of its limits.
fn too_large(name: &Binder<'_>, cause: &VerifyError) -> Diagnostic {
    Diagnostic::new(Code::OverLimit, cause.to_string()).at(name.span, "in this definition")
}
