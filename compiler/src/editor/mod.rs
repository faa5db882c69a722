//! What an editor asks about a text: its errors, what each name means, what could be typed at a place,
//! and how to colour it. Places are bytes, and [`Lines`] converts them.

mod index;
mod lines;
mod locals;
mod ml;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, LazyLock};

use atr_diagnostic::{Language, SourceFile, Span};
use atr_syntax::Lexeme;
use atr_vm::{DefId, Definition, Program};

use crate::{ImportError, Loader, Report, compile};
use index::{Imported, Index, Referent};

pub use index::Symbol;
pub use lines::{Lines, Position};

const KEYWORDS: [&str; 22] = [
    "andalso", "case", "crec", "down", "else", "end", "eps", "false", "fn", "fun", "if", "import",
    "in", "let", "letrec", "of", "oracle", "orelse", "rec", "then", "true", "val",
];

/// The words of a language, to complete.
pub fn keywords(language: Language) -> &'static [&'static str] {
    match language {
        Language::Atr => &KEYWORDS,
        Language::Sml => atr_ml::surface::KEYWORDS,
    }
}

/// One version of a file, compiled as far as its errors allow.
pub struct Document<'l> {
    pub file: Arc<SourceFile>,
    /// The errors and warnings of the file and of its imports.
    pub reports: Vec<Report>,
    /// Every definition that no error touches.
    pub program: Arc<Program>,
    /// Present if the file is Standard ML, and has no error that stops its translation.
    pub ml: Option<Arc<crate::MlProgram>>,
    library: &'l Program,
    index: Index,
}

/// What a name stands for.
#[derive(Clone, Debug)]
pub enum Meaning<'d> {
    /// A variable, which is bound at this place of the file.
    Local(Range<usize>),
    Symbol(&'d Symbol),
    Library(DefId),
}

impl<'d> Meaning<'d> {
    pub fn ml_type(&self) -> Option<&'d str> {
        if let Meaning::Symbol(symbol) = self { symbol.ml_type.as_deref() } else { None }
    }
}

/// How to colour a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Highlight {
    Comment,
    Keyword,
    Number,
    Quoted,
    Operator,
    Type,
    Function,
    Variable,
    Parameter,
}

impl<'l> Document<'l> {
    pub fn new(file: SourceFile, library: &'l Program, loader: &mut dyn Loader) -> Self {
        let mut loader = Recorder { loader, imported: Imported::new() };
        let compilation = compile(file.clone(), Some(library), &mut loader);
        let (file, program) =
            (Arc::new(file), compilation.program.or(compilation.partial).unwrap_or_default());
        static NO_LIBRARY: LazyLock<Program> = LazyLock::new(Program::default);
        let (index, library) = match file.language {
            Language::Atr => (Index::new(&file, &loader.imported, &program, library), library),
            Language::Sml => (
                Index::of_ml(&file, &loader.imported, &program, compilation.ml.as_deref()),
                &*NO_LIBRARY,
            ),
        };
        Document {
            file,
            reports: compilation.reports,
            program: Arc::new(program),
            ml: compilation.ml,
            library,
            index,
        }
    }

    /// The file's own definitions, in order.
    pub fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.index
            .symbols
            .iter()
            .filter(|symbol| symbol.is_global && Arc::ptr_eq(&symbol.file, &self.file))
    }

    /// Each name that stands for something, in order.
    pub fn names(&self) -> impl Iterator<Item = (Range<usize>, Meaning<'_>)> {
        let tokens = self.index.tokens.iter();
        tokens.filter_map(|&(span, _, referent)| Some((span.range(), self.meaning(referent?))))
    }

    /// The name at a place or just before it, and what it stands for.
    pub fn name_at(&self, offset: usize) -> Option<(Range<usize>, Meaning<'_>)> {
        let tokens = &self.index.tokens;
        let touching =
            tokens[tokens.partition_point(|(span, ..)| span.range().end < offset)..].iter();
        let touching = touching.take_while(|(span, ..)| span.range().start <= offset);
        touching
            .filter_map(|&(span, _, referent)| Some((span.range(), self.meaning(referent?))))
            .last()
    }

    /// Where the name at a place is bound, or the start of the file that the `import` there reads. The
    /// library and the Basis are in no file.
    pub fn source_at(&self, offset: usize) -> Option<(&SourceFile, Range<usize>)> {
        match self.name_at(offset).map(|(_, meaning)| meaning) {
            Some(Meaning::Local(binder)) => Some((&self.file, binder)),
            Some(Meaning::Symbol(symbol)) if !symbol.file.identity.as_os_str().is_empty() => {
                Some((&symbol.file, symbol.name_span.clone()))
            }
            Some(_) => None,
            None => {
                let mut imports = self.index.imports.iter();
                imports
                    .find(|(span, _)| span.range().contains(&offset))
                    .map(|(_, file)| (&**file, 0..0))
            }
        }
    }

    /// The identity of each file that is imported, directly or not.
    pub fn imports(&self) -> impl Iterator<Item = &Path> {
        self.index.entrances.keys().map(AsRef::as_ref)
    }

    /// The `import` that leads to a file, directly or not.
    pub fn import_of(&self, identity: &Path) -> Option<Range<usize>> {
        self.index.entrances.get(identity).map(|span| span.range())
    }

    /// The compiled form of a top-level definition.
    pub fn definition(&self, meaning: &Meaning<'_>) -> Option<&Definition> {
        match *meaning {
            Meaning::Local(_) => None,
            Meaning::Symbol(symbol) => Some(self.program.definition(symbol.id?)),
            Meaning::Library(id) => Some(self.library.definition(id)),
        }
    }

    /// The comment above a definition, without its indentation.
    pub fn comment(&self, meaning: &Meaning<'_>) -> Option<String> {
        let doc = match meaning {
            Meaning::Symbol(symbol) => &symbol.doc,
            _ => &self.definition(meaning)?.source.as_ref()?.doc,
        };
        (!doc.is_empty()).then(|| doc.lines().map(str::trim).collect::<Vec<_>>().join("\n"))
    }

    /// The names in scope at a place, unless it is in a comment or in quotes.
    pub fn names_at(&self, offset: usize) -> Option<BTreeMap<&str, Meaning<'_>>> {
        let before = |span: Span| span.range().start < offset;
        let tokens =
            &self.index.tokens[..self.index.tokens.partition_point(|token| before(token.0))];
        if let Some((span, Lexeme::Comment | Lexeme::Quoted, _)) = tokens.last()
            && span.range().contains(&offset)
        {
            return None;
        }
        let library = self.library.definitions().filter(|(_, definition)| definition.visible);
        let mut names: BTreeMap<_, _> = library
            .map(|(id, definition)| (definition.name.as_str(), Meaning::Library(id)))
            .collect();
        for &(_, symbol) in
            self.index.visible.iter().take_while(|(from, _)| (*from as usize) < offset)
        {
            let symbol = &self.index.symbols[symbol];
            names.insert(&symbol.name, Meaning::Symbol(symbol));
        }
        match self.index.declarations.iter().rfind(|(span, _)| before(*span)) {
            Some((declaration, Some(locals))) => {
                // What is typed just after a declaration goes on with it.
                let offset = offset.min(declaration.range().end) as u32;
                let seen = locals
                    .iter()
                    .filter(|local| (local.scope.start..=local.scope.end).contains(&offset));
                names.extend(
                    seen.map(|local| (local.name.as_str(), Meaning::Local(local.binder.range()))),
                );
            }
            // It does not parse, so any other name that it has used may be a variable.
            Some((declaration, None)) => {
                for (span, lexeme, _) in
                    tokens.iter().rev().take_while(|token| declaration.contains(token.0))
                {
                    if *lexeme == Lexeme::Name && span.range().end < offset {
                        names
                            .entry(&self.file.text[span.range()])
                            .or_insert(Meaning::Local(span.range()));
                    }
                }
            }
            None => {}
        }
        let qualifier = self.qualifier(offset);
        let members =
            names.into_iter().filter_map(|(name, it)| Some((name.strip_prefix(qualifier)?, it)));
        Some(members.filter(|(name, _)| !name.contains('.')).collect())
    }

    /// The structures before the ML name that is being typed at a place, as in `List.`.
    pub fn qualifier(&self, offset: usize) -> &str {
        let before = &self.file.text[..offset];
        let start =
            before.trim_end_matches(|c: char| c.is_alphanumeric() || "_'.".contains(c)).len();
        let dot = before[start..].rfind('.').filter(|_| self.file.language == Language::Sml);
        dot.map_or("", |dot| &before[start..=start + dot])
    }

    /// A name's ML type, shapes or type, in one line.
    pub fn description(
        &self,
        meaning: &Meaning<'_>,
        of: fn(&Definition) -> String,
    ) -> Option<String> {
        meaning.ml_type().map(str::to_owned).or_else(|| self.definition(meaning).map(of))
    }

    /// Whether a name stands for a function, if that is known.
    pub fn is_function(&self, meaning: &Meaning<'_>) -> Option<bool> {
        let in_core = || self.definition(meaning).map(|definition| !definition.ty.is_word());
        meaning.ml_type().map(|ty| ty.contains("->")).or_else(in_core)
    }

    /// The tokens that get a colour, in order.
    pub fn highlights(&self) -> impl Iterator<Item = (Range<usize>, Highlight)> {
        let is_ml = self.file.language == Language::Sml;
        self.index.tokens.iter().filter_map(move |&(span, lexeme, referent)| {
            let highlight = match (lexeme, referent) {
                (_, Some(Referent::Local { is_function: false, .. })) => Highlight::Parameter,
                (_, Some(global)) => match self.is_function(&self.meaning(global)) {
                    Some(false) => Highlight::Variable,
                    None if is_ml => Highlight::Type,
                    _ => Highlight::Function,
                },
                (Lexeme::Name, None) if is_ml => return None,
                (Lexeme::Name, None) => match &self.file.text[span.range()] {
                    "N" | "word" | "num" | "bool" | "list" => Highlight::Type,
                    _ => return None,
                },
                (Lexeme::Keyword | Lexeme::SoftKeyword, None) => Highlight::Keyword,
                (Lexeme::Comment, None) => Highlight::Comment,
                (Lexeme::Number, None) => Highlight::Number,
                (Lexeme::Quoted, None) => Highlight::Quoted,
                (Lexeme::Operator, None) => Highlight::Operator,
                (Lexeme::Type, None) => Highlight::Type,
            };
            Some((span.range(), highlight))
        })
    }

    fn meaning(&self, referent: Referent) -> Meaning<'_> {
        match referent {
            Referent::Local { binder, .. } => Meaning::Local(binder.range()),
            Referent::Symbol(symbol) => Meaning::Symbol(&self.index.symbols[symbol]),
            Referent::Library(id) => Meaning::Library(id),
        }
    }
}

/// Keeps the files that a compilation reads.
struct Recorder<'r> {
    loader: &'r mut dyn Loader,
    imported: Imported,
}

impl Loader for Recorder<'_> {
    fn load(&mut self, importer: &SourceFile, path: &str) -> Result<SourceFile, ImportError> {
        let file = self.loader.load(importer, path)?;
        self.imported.insert((importer.identity.clone(), path.to_owned()), file.clone());
        Ok(file)
    }
}
