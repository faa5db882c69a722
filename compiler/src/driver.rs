//! A whole compilation: each declaration of a file and of its imports, in order.

use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use atr_vm::limits::{self, with_stack};
use atr_vm::{DefId, Origin, Program};

use crate::advice::Trial;
use crate::definition::{Definer, Site};
use crate::diagnostic::{Checked, Code, Diagnostic};
use crate::globals::{Global, Globals, Home, Labels, Names};
use crate::listing::{Item, listing};
use crate::report::Report;
use crate::syntax::{
    Declaration, DeclarationKind, Grammar, Parser, Rebound, Span, format, has_holes,
};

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
    /// If there were errors, the definitions that none of them touches.
    pub partial: Option<Program>,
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
    program: Program,
    root: SourceFile,
    grammar: Grammar,
    library: Option<&Program>,
    loader: &mut dyn Loader,
) -> Compilation {
    let no_library = Program::default();
    let (globals, names) = Globals::new(program, library.unwrap_or(&no_library));
    let mut driver = Driver::new(globals, loader);
    let exports = driver.file(root, grammar, Exports { names, lacks_import: false });
    let Driver { mut globals, reports, errors, .. } = driver;
    let mut program = std::mem::take(&mut globals.program);
    let count = program.definitions().len() as DefId;
    (0..count).for_each(|id| program.set_visible(id, false));
    for &global in exports.names.values() {
        if let Home::Program(id) = globals[global].home {
            program.set_visible(id, true);
        }
    }
    let (program, partial) =
        if errors == 0 { (Some(program), None) } else { (None, Some(program)) };
    Compilation { program, partial, reports }
}

/// The text of `root` in the core's grammar, unless it has errors, and the errors and warnings.
/// If `standalone`, the text holds all that it needs of its imports and of the library.
pub fn expand(
    root: SourceFile,
    library: Option<&Program>,
    loader: &mut dyn Loader,
    standalone: bool,
) -> (Option<String>, Vec<Report>) {
    let no_library = Program::default();
    let (mut globals, _) = Globals::new(Program::default(), library.unwrap_or(&no_library));
    globals.kept = Some(HashMap::new());
    let mut driver = Driver::new(globals, loader);
    let exports = driver.file(root.clone(), Grammar::Declarations, Exports::default());
    let Driver { mut globals, loader, items, reports, errors, .. } = driver;
    let text = (errors == 0).then(|| {
        let text = listing(&mut globals, items, &exports.names, standalone);
        // Text that nests too deeply to be read again is given as it is.
        format(SourceFile { text: text.clone(), ..root }, loader).unwrap_or(text)
    });
    (text, reports)
}

struct Driver<'l> {
    loader: &'l mut dyn Loader,
    globals: Globals<'l>,
    /// The chain of imports that leads to the file being read, which is the last.
    open_files: Vec<OpenFile>,
    /// What each file makes visible to those that import it.
    finished_files: HashMap<PathBuf, Rc<Exports>>,
    /// Empty unless the program is to be listed.
    items: Vec<Item>,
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

impl<'l> Driver<'l> {
    fn new(globals: Globals<'l>, loader: &'l mut dyn Loader) -> Self {
        let (open_files, finished_files, items, reports, errors) = Default::default();
        Driver { loader, globals, open_files, finished_files, items, reports, errors }
    }

    fn current(&mut self) -> &mut OpenFile {
        self.open_files.last_mut().expect("a file is open")
    }

    fn is_wanted(&mut self, diagnostic: &Diagnostic) -> bool {
        let is_echo = diagnostic.code == Code::UnknownName && self.current().exports.lacks_import;
        !is_echo
            && (!diagnostic.code.is_warning() || self.reports.len() - self.errors < MOST_REPORTS)
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.errors += usize::from(!diagnostic.code.is_warning());
        let file = self.current().file.clone();
        self.reports.push(Report { file, diagnostic });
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
            && let Some(declaration) = parser.next_declaration(self.rebound())
        {
            self.declaration(declaration, grammar, std::mem::take(&mut parser.diagnostics));
        }
        let exports = Rc::new(self.open_files.pop().expect("it was pushed above").exports);
        self.finished_files.insert(file.identity.clone(), exports.clone());
        exports
    }

    fn rebound(&mut self) -> Rebound {
        let names = &self.current().exports.names;
        Rebound::of(|word| names.contains_key(word))
    }

    /// `diagnostics` are the parser's.
    fn declaration(
        &mut self,
        Declaration { kind, span, doc }: Declaration<'_>,
        grammar: Grammar,
        mut diagnostics: Vec<Diagnostic>,
    ) {
        let is_own = self.open_files.len() == 1;
        let origin = if is_own { Origin::Own } else { Origin::Imported };
        let open = self.open_files.last_mut().expect("a file is open");
        let (line, column) = open.advance_to(span.start as usize);
        let site = &Site { file: open.file.clone(), origin, line, column, span, doc };
        let (globals, names) = (&mut self.globals, &open.exports.names);
        let mut definer = Definer { globals, names, site, is_trial: false, warnings: Vec::new() };
        let (outcome, name) = match kind {
            DeclarationKind::Val { name, tree } => (definer.val(&name, tree), Some(name)),
            DeclarationKind::Oracle { name, ty } => {
                (definer.oracle(&name, ty).map(Some), Some(name))
            }
            DeclarationKind::Broken { name } => (Ok(None), name),
            DeclarationKind::Import { path } => {
                if let Err(error) = self.import(path, span) {
                    self.report(error);
                    self.current().exports.lacks_import = true;
                }
                return;
            }
        };
        diagnostics.append(&mut definer.warnings);
        let defined = outcome.map_err(|error| diagnostics.push(error)).ok().flatten();
        for diagnostic in diagnostics {
            if self.is_wanted(&diagnostic) {
                let names = &self.open_files.last().expect("a file is open").exports.names;
                let sifted =
                    Trial { globals: &mut self.globals, names, site, grammar }.sift(diagnostic);
                self.report(sifted);
            }
        }
        let Some(name) = name else { return };
        let id = defined.unwrap_or_else(|| {
            let ty = name.annotation.map(|declared| declared.ty).filter(|ty| !has_holes(ty));
            self.globals.add(Global::new(&name.name, ty, Labels::Declared))
        });
        self.items.extend(self.globals.kept.is_some().then_some(Item::Definition { id, is_own }));
        let name = self.globals[id].name.clone();
        self.current().exports.names.insert(name, id);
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
        if self.open_files.len() == 1 && self.globals.kept.is_some() {
            self.items.push(Item::Import { path: path.into(), names: imported.names.clone() });
        }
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
