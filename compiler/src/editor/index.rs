//! What each name of a file means, across its imports. It needs only the parser, so a definition with
//! an error has its place too.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use atr_core::{Binder, Site, normalised};
use atr_diagnostic::{Diagnostic, SourceFile, Span};
use atr_syntax::{
    Binding, Grammar, Import, ImportError, Lexeme, Loader, OpenFile, Scope, Visitor, lexemes, walk,
};
use atr_vm::{DefId, Origin, Program};

use super::locals::{Local, Scopes, locals};

/// A top-level definition, of the file or of one that it imports. In ML, any binding.
#[derive(Debug)]
pub struct Symbol {
    pub name: String,
    pub file: Arc<SourceFile>,
    pub name_span: Range<usize>,
    pub span: Range<usize>,
    pub doc: String,
    /// Absent if it has an error, or uses a definition that has.
    pub id: Option<DefId>,
    /// The type of an ML value, with any mark that `atrc check` gives it.
    pub ml_type: Option<Arc<str>>,
    /// Whether it belongs in an outline of its file.
    pub is_global: bool,
}

/// What a name stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Referent {
    Local {
        binder: Span,
        is_function: bool,
    },
    /// An index into the symbols.
    Symbol(usize),
    Library(DefId),
}

/// For each importer's identity and each path that it imports, the file.
pub(super) type Imported = HashMap<(PathBuf, String), SourceFile>;

#[derive(Default)]
pub(super) struct Index {
    pub symbols: Vec<Symbol>,
    /// Each symbol that the root file comes to see, and from which byte on.
    pub visible: Vec<(u32, usize)>,
    /// The root file's declarations.
    pub declarations: Vec<(Span, Option<Vec<Local>>)>,
    /// The root file's tokens.
    pub tokens: Vec<(Span, Lexeme, Option<Referent>)>,
    /// The root file's imports, and their files.
    pub imports: Vec<(Span, Arc<SourceFile>)>,
    /// For each imported file, the root file's import that first leads to it.
    pub entrances: HashMap<PathBuf, Span>,
}

impl Index {
    pub fn new(
        root: &Arc<SourceFile>,
        imported: &Imported,
        program: &Program,
        library: &Program,
    ) -> Index {
        let written = program.definitions().filter(|(_, found)| found.origin != Origin::Library);
        let compiled = written.filter_map(|(id, definition)| {
            let source = definition.source.as_ref()?;
            Some(((source.file.as_str(), source.line, source.column), id))
        });
        let library = library.definitions().filter(|(_, definition)| definition.visible);
        let mut indexer = Indexer {
            compiled: compiled.collect(),
            library: library.map(|(id, definition)| (definition.name.as_str(), id)).collect(),
            tokens: lexemes(&root.text).collect(),
            index: Index::default(),
        };
        walk(
            root.clone(),
            Grammar::Declarations,
            Scope::new(),
            &mut Replay(imported),
            &mut indexer,
        );
        let Indexer { tokens, mut index, .. } = indexer;
        index.tokens.extend(tokens.into_iter().map(|(lexeme, at)| (at, lexeme, None)));
        index.entrances.remove(&root.identity);
        index
    }
}

/// Gives the files that the compilation read, and no others.
pub(super) struct Replay<'r>(pub &'r Imported);

impl Loader for Replay<'_> {
    fn load(&mut self, importer: &SourceFile, path: &str) -> Result<SourceFile, ImportError> {
        let file = self.0.get(&(importer.identity.clone(), path.to_owned())).cloned();
        file.ok_or_else(|| ImportError { cause: "it was not read".into(), is_limit: false })
    }
}

struct Indexer<'i> {
    /// Definitions by their file, line and column.
    compiled: HashMap<(&'i str, u32, u32), DefId>,
    library: HashMap<&'i str, DefId>,
    /// The root file's tokens that are not yet in the index.
    tokens: VecDeque<(Lexeme, Span)>,
    index: Index,
}

impl Visitor for Indexer<'_> {
    /// An index into the symbols.
    type Meaning = usize;

    fn binding(
        &mut self,
        open: &OpenFile<usize>,
        site: &Site<'_>,
        binding: Binding<'_>,
        _: Vec<Diagnostic>,
    ) -> Option<usize> {
        let own = binding.name().map(|name| self.declare(site, name));
        if open.entrance.is_none() {
            let locals = match &binding {
                Binding::Val { tree, .. } => Some(locals(tree)),
                _ => None,
            };
            self.read_tokens(open, site.span, own, locals.as_deref().unwrap_or_default());
            self.index.visible.extend(own.map(|symbol| (site.span.start, symbol)));
            self.index.declarations.push((site.span, locals));
        }
        own
    }

    fn import(
        &mut self,
        open: &OpenFile<usize>,
        Import { span, file, scope, .. }: Import<'_, usize>,
    ) {
        if let Some(file) = &file {
            let entrance = open.entrance.unwrap_or(span);
            self.index.entrances.entry(file.identity.clone()).or_insert(entrance);
        }
        if open.entrance.is_none() {
            self.read_tokens(open, span, None, &[]);
            let gained = scope.into_iter().flat_map(Scope::values);
            self.index.visible.extend(gained.map(|symbol| (span.start, *symbol)));
            self.index.imports.extend(file.map(|file| (span, file)));
            self.index.declarations.push((span, None));
        }
    }

    /// The compilation has reported it.
    fn error(&mut self, _: &OpenFile<usize>, _: Diagnostic) {}
}

impl Indexer<'_> {
    fn declare(&mut self, site: &Site<'_>, name: &Binder) -> usize {
        self.index.symbols.push(Symbol {
            name: name.name.clone(),
            file: site.file.clone(),
            name_span: name.span.range(),
            span: site.span.range(),
            doc: site.doc.to_owned(),
            id: self.compiled.get(&(site.file.name.as_str(), site.line, site.column)).copied(),
            ml_type: None,
            is_global: true,
        });
        self.index.symbols.len() - 1
    }

    /// Enters the tokens up to the end of the declaration at `span`, which declares the symbol `own`.
    fn read_tokens(
        &mut self,
        open: &OpenFile<usize>,
        span: Span,
        own: Option<usize>,
        locals: &[Local],
    ) {
        let (mut scopes, mut is_fun) = (Scopes::new(locals), false);
        while let Some((lexeme, at)) = self.tokens.pop_front_if(|(_, at)| at.start < span.end) {
            let name = normalised(&open.file.text[at.range()]);
            is_fun |= at.start == span.start && name == "fun";
            let is_name =
                matches!(lexeme, Lexeme::Name | Lexeme::SoftKeyword) && at.start > span.start;
            let is_own = |symbol: usize| {
                let symbol = &self.index.symbols[symbol];
                symbol.name_span == at.range() || (is_fun && symbol.name == name)
            };
            let referent = match is_name.then(|| scopes.resolve(&name, at)) {
                None => None,
                Some(Some(&Local { binder, is_function, .. })) => {
                    Some(Referent::Local { binder, is_function })
                }
                Some(None) if own.is_some_and(is_own) => own.map(Referent::Symbol),
                Some(None) => self.global(&open.scope, &name),
            };
            self.index.tokens.push((at, lexeme, referent));
        }
    }

    fn global(&self, scope: &Scope<usize>, name: &str) -> Option<Referent> {
        let in_library = || self.library.get(name).copied().map(Referent::Library);
        scope.get(name).copied().map(Referent::Symbol).or_else(in_library)
    }
}
