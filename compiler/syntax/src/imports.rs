//! The one walk over a file and its imports. It parses each declaration in order, and keeps the
//! top-level names, on which the parsing of the next depends. A [`Visitor`] says what they mean.

use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use atr_core::Site;
use atr_diagnostic::{Checked, Code, Diagnostic, SourceFile, Span};
use atr_vm::Origin;
use atr_vm::limits::{self, with_stack};

use crate::{Binding, Declaration, DeclarationKind, Grammar, Parser, Rebound};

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

/// The top-level names of a file so far, its own and those that it imports.
pub type Scope<T> = HashMap<Rc<str>, T>;

/// A file that is being read.
pub struct OpenFile<T> {
    pub file: Arc<SourceFile>,
    pub scope: Scope<T>,
    /// Whether an import failed, here or below, so that an unknown name may be no fault of the file's.
    pub lacks_import: bool,
    /// The root file's `import` that leads here. The root itself has none.
    pub entrance: Option<Span>,
}

/// An `import` that has been followed as far as it leads.
pub struct Import<'i, T> {
    pub path: &'i str,
    pub span: Span,
    /// Absent if there is no such file.
    pub file: Option<Arc<SourceFile>>,
    /// The names that it brings, unless it failed.
    pub scope: Option<&'i Scope<T>>,
}

pub trait Visitor {
    /// What a top-level name stands for.
    type Meaning: Clone;

    /// Gives the meaning of the name that `binding` declares. `diagnostics` are the parser's.
    fn binding(
        &mut self,
        open: &OpenFile<Self::Meaning>,
        site: &Site<'_>,
        binding: Binding<'_>,
        diagnostics: Vec<Diagnostic>,
    ) -> Option<Self::Meaning>;

    fn import(&mut self, _: &OpenFile<Self::Meaning>, _: Import<'_, Self::Meaning>) {}

    /// An import has failed, or the file is too large to read. The walk goes on.
    fn error(&mut self, open: &OpenFile<Self::Meaning>, error: Diagnostic);

    fn has_given_up(&self) -> bool {
        false
    }
}

/// Visits the declarations of `root` after the names of `scope`, and each imported file where it is
/// first met. Returns the names that are visible at the end.
pub fn walk<V: Visitor>(
    root: Arc<SourceFile>,
    grammar: Grammar,
    scope: Scope<V::Meaning>,
    loader: &mut dyn Loader,
    visitor: &mut V,
) -> Scope<V::Meaning> {
    let open = OpenFile { file: root, scope, lacks_import: false, entrance: None };
    Walk { loader, visitor, chain: Vec::new(), finished: HashMap::new() }.file(open, grammar).scope
}

struct Walk<'w, V: Visitor> {
    loader: &'w mut dyn Loader,
    visitor: &'w mut V,
    /// The imports that lead to the file being read, which is the last.
    chain: Vec<Arc<SourceFile>>,
    finished: HashMap<PathBuf, Rc<OpenFile<V::Meaning>>>,
}

impl<V: Visitor> Walk<'_, V> {
    fn file(&mut self, mut open: OpenFile<V::Meaning>, grammar: Grammar) -> OpenFile<V::Meaning> {
        let file = open.file.clone();
        if file.text.len() > limits::SOURCE_BYTES {
            let what = "the size in bytes";
            let error = Diagnostic::over_limit(Span::default(), what, limits::SOURCE_BYTES);
            self.visitor.error(&open, error);
            return open;
        }
        self.chain.push(file.clone());
        let origin = if open.entrance.is_none() { Origin::Own } else { Origin::Imported };
        let (mut parser, mut position) = (Parser::new(&file.text, grammar), Position::START);
        while !self.visitor.has_given_up()
            && let Some(Declaration { kind, span, doc }) =
                parser.next_declaration(Rebound::of(|word| open.scope.contains_key(word)))
        {
            let diagnostics = std::mem::take(&mut parser.diagnostics);
            match kind {
                DeclarationKind::Import { path } => self.import(&mut open, path, span),
                DeclarationKind::Binding(binding) => {
                    let (line, column) = position.advance(&file.text, span.start as usize);
                    let site = Site { file: file.clone(), origin, line, column, span, doc };
                    let name = binding.name().map(|binder| Rc::from(binder.name.as_str()));
                    let meaning = self.visitor.binding(&open, &site, binding, diagnostics);
                    open.scope.extend(name.zip(meaning));
                }
            }
        }
        self.chain.pop();
        open
    }

    fn import(&mut self, open: &mut OpenFile<V::Meaning>, path: &str, span: Span) {
        let loaded = self.load(&open.file, path, span);
        let file = loaded.as_ref().ok().cloned();
        let imported = loaded.and_then(|file| self.read(file, span, open.entrance.unwrap_or(span)));
        let imported = imported.map_err(|error| self.visitor.error(open, error)).ok();
        let scope = imported.as_ref().map(|imported| &imported.scope);
        self.visitor.import(open, Import { path, span, file, scope });
        open.scope.extend(scope.cloned().unwrap_or_default());
        open.lacks_import |= imported.is_none_or(|imported| imported.lacks_import);
    }

    fn load(&mut self, importer: &SourceFile, path: &str, span: Span) -> Checked<Arc<SourceFile>> {
        if self.chain.len() > limits::IMPORT_DEPTH {
            return Err(Diagnostic::over_limit(span, "the depth of imports", limits::IMPORT_DEPTH));
        }
        self.loader.load(importer, path).map(Arc::new).map_err(|ImportError { cause, is_limit }| {
            let code = if is_limit { Code::OverLimit } else { Code::MissingImport };
            Diagnostic::new(code, format!("cannot import \"{path}\""))
                .at(span, cause)
                .note(self.chain_to(path))
                .help("the path is relative to the file that holds the `import`")
        })
    }

    /// Reads the file that the `import` at `span` names, unless that has been done.
    fn read(
        &mut self,
        file: Arc<SourceFile>,
        span: Span,
        entrance: Span,
    ) -> Checked<Rc<OpenFile<V::Meaning>>> {
        if self.chain.iter().any(|open| open.identity == file.identity) {
            return Err(Diagnostic::new(
                Code::ImportCycle,
                format!("{} imports itself", file.path),
            )
            .at(span, "this closes the cycle")
            .note(self.chain_to(&file.path))
            .help("move what both need into a file that imports neither"));
        }
        if let Some(finished) = self.finished.get(&file.identity) {
            return Ok(finished.clone());
        }
        let open =
            OpenFile { file, scope: Scope::new(), lacks_import: false, entrance: Some(entrance) };
        let finished = Rc::new(with_stack(|| self.file(open, Grammar::Declarations)));
        self.finished.insert(finished.file.identity.clone(), finished.clone());
        Ok(finished)
    }

    fn chain_to(&self, last: &str) -> String {
        let paths: Vec<&str> = self.chain.iter().map(|file| file.path.as_str()).collect();
        format!("the chain of imports is {} → {last}", paths.join(" → "))
    }
}

/// A byte of a text, with its line and column.
struct Position {
    offset: usize,
    line: u32,
    column: u32,
}

impl Position {
    const START: Position = Position { offset: 0, line: 1, column: 1 };

    /// Moves on to `offset`, and gives its line and column.
    fn advance(&mut self, text: &str, offset: usize) -> (u32, u32) {
        for c in text[std::mem::replace(&mut self.offset, offset)..offset].chars() {
            (self.line, self.column) =
                if c == '\n' { (self.line + 1, 1) } else { (self.line, self.column + 1) };
        }
        (self.line, self.column)
    }
}
