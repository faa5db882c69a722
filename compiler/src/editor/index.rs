//! What each name of a file means, across its imports. It needs only the parser, so a definition with
//! an error has its place too.

use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use atr_vm::limits::with_stack;
use atr_vm::{DefId, Origin, Program};

use super::Lines;
use super::locals::{Local, Scopes, locals};
use crate::SourceFile;
use crate::syntax::{
    Binder, Declaration, DeclarationKind, Grammar, Lexeme, Parser, Rebound, Span, lexemes,
    normalised,
};

/// A top-level definition, of the file or of one that it imports.
#[derive(Debug)]
pub struct Symbol {
    pub name: String,
    pub file: Arc<SourceFile>,
    pub name_span: Range<usize>,
    pub span: Range<usize>,
    pub doc: String,
    /// Absent if it has an error, or uses a definition that has.
    pub id: Option<DefId>,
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
pub(super) type Imported = HashMap<(PathBuf, String), Arc<SourceFile>>;

type Names = HashMap<String, usize>;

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
            imported,
            compiled: compiled.collect(),
            library: library.map(|(id, definition)| (definition.name.as_str(), id)).collect(),
            exports: HashMap::new(),
            index: Index::default(),
        };
        indexer.file(root, None);
        indexer.index
    }
}

struct Indexer<'i> {
    imported: &'i Imported,
    /// Definitions by their file, line and column.
    compiled: HashMap<(&'i str, u32, u32), DefId>,
    library: HashMap<&'i str, DefId>,
    exports: HashMap<PathBuf, Rc<Names>>,
    index: Index,
}

impl Indexer<'_> {
    /// Returns the names that are visible at the file's end. Only the root file has no `entrance`.
    fn file(&mut self, file: &Arc<SourceFile>, entrance: Option<Span>) -> Rc<Names> {
        if let Some(names) = self.exports.get(&file.identity) {
            return names.clone();
        }
        // A file that imports itself gains nothing by it.
        self.exports.insert(file.identity.clone(), Rc::default());
        self.index.entrances.extend(entrance.map(|span| (file.identity.clone(), span)));
        let (mut names, lines) = (Names::new(), Lines::new(&file.text));
        let mut parser = Parser::new(&file.text, Grammar::Declarations);
        let mut tokens = lexemes(if entrance.is_none() { &file.text } else { "" }).peekable();
        while let Some(declaration) =
            parser.next_declaration(Rebound::of(|name| names.contains_key(name)))
        {
            parser.diagnostics.clear();
            let span = declaration.span;
            let (binder, locals) = match &declaration.kind {
                DeclarationKind::Val { name, tree } => (Some(name), Some(locals(tree))),
                DeclarationKind::Oracle { name, .. } => (Some(name), None),
                DeclarationKind::Broken { name } => (name.as_ref(), None),
                DeclarationKind::Import { .. } => (None, None),
            };
            let own = binder.map(|binder| self.declare(file, &lines, &declaration, binder));
            let mut scopes = Scopes::new(locals.as_deref().unwrap_or_default());
            while let Some((lexeme, at)) = tokens.next_if(|(_, at)| at.start < span.end) {
                let name = normalised(&file.text[at.range()]);
                let is_name =
                    matches!(lexeme, Lexeme::Name | Lexeme::SoftKeyword) && at.start > span.start;
                let is_own = |binder: &Binder<'_>| {
                    binder.span == at
                        || binder.name == name && file.text[span.range()].starts_with("fun")
                };
                let referent = match is_name.then(|| scopes.resolve(&name, at)) {
                    None => None,
                    Some(Some(&Local { binder, is_function, .. })) => {
                        Some(Referent::Local { binder, is_function })
                    }
                    Some(None) if binder.is_some_and(is_own) => own.map(Referent::Symbol),
                    Some(None) => self.global(&names, &name),
                };
                self.index.tokens.push((at, lexeme, referent));
            }
            let mut gained: Vec<_> = own.into_iter().collect();
            if let DeclarationKind::Import { path } = declaration.kind
                && let Some(other) = self.imported.get(&(file.identity.clone(), path.to_owned()))
            {
                gained.extend(with_stack(|| self.file(other, entrance.or(Some(span)))).values());
                self.index.imports.extend(entrance.is_none().then(|| (span, other.clone())));
            }
            names.extend(
                gained.iter().map(|&symbol| (self.index.symbols[symbol].name.clone(), symbol)),
            );
            if entrance.is_none() {
                self.index.visible.extend(gained.into_iter().map(|symbol| (span.start, symbol)));
                self.index.declarations.push((span, locals));
            }
        }
        self.index.tokens.extend(tokens.map(|(lexeme, at)| (at, lexeme, None)));
        let names = Rc::new(names);
        self.exports.insert(file.identity.clone(), names.clone());
        names
    }

    fn declare(
        &mut self,
        file: &Arc<SourceFile>,
        lines: &Lines<'_>,
        declaration: &Declaration<'_>,
        name: &Binder<'_>,
    ) -> usize {
        let (line, before) = lines.line_up_to(declaration.span.start as usize);
        let place = (file.name.as_str(), line + 1, before.chars().count() as u32 + 1);
        self.index.symbols.push(Symbol {
            name: name.name.to_string(),
            file: file.clone(),
            name_span: name.span.range(),
            span: declaration.span.range(),
            doc: declaration.doc.to_owned(),
            id: self.compiled.get(&place).copied(),
        });
        self.index.symbols.len() - 1
    }

    fn global(&self, names: &Names, name: &str) -> Option<Referent> {
        let in_library = || self.library.get(name).copied().map(Referent::Library);
        names.get(name).copied().map(Referent::Symbol).or_else(in_library)
    }
}
