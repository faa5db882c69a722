//! The one style in which programs are printed, by `atrc fmt` and `atrc expand` alike.
//!
//! Only the space between tokens is chosen. No token or comment is added, dropped or respelt, and a
//! `(` that touches a name stays there, so the text means what it meant.

mod phrases;
mod stream;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use atr_vm::limits::{self, with_stack};

use super::{DeclarationKind, ExprKind, Grammar, Parser, Rebound, Span};
use crate::{Diagnostic, Loader, Report, SourceFile};
use stream::Stream;

/// A file's text in the one style, or its first syntax error. Imports are read only to learn whether
/// they define a word such as `case`, and need not exist.
pub fn format(file: SourceFile, loader: &mut dyn Loader) -> Result<String, Box<Report>> {
    let mut reader = Reader { loader, exports: HashMap::new(), depth: 0 };
    match reader.read(&file) {
        Reading { error: Some(diagnostic), .. } => {
            Err(Report { file: Arc::new(file), diagnostic }.into())
        }
        Reading { names, .. } => Ok(phrases::lay_out(Stream::new(&file.text, &names))),
    }
}

/// What the parser says of a file's soft keywords.
#[derive(Default)]
struct Reading {
    /// Where one is a name, in order.
    names: Vec<u32>,
    /// Those that are bound at the file's end.
    bound: Vec<String>,
    error: Option<Diagnostic>,
}

struct Reader<'l> {
    loader: &'l mut dyn Loader,
    exports: HashMap<PathBuf, Vec<String>>,
    depth: usize,
}

impl Reader<'_> {
    fn read(&mut self, file: &SourceFile) -> Reading {
        let mut reading = Reading::default();
        if file.text.len() > limits::SOURCE_BYTES {
            let error =
                Diagnostic::over_limit(Span::default(), "the size in bytes", limits::SOURCE_BYTES);
            return Reading { error: Some(error), ..reading };
        }
        let is_soft = |span: &Span| Rebound::default().keyword(&file.text[span.range()]).is_some();
        let mut parser = Parser::new(&file.text, Grammar::Declarations);
        let Reading { names, bound, .. } = &mut reading;
        while let Some(declaration) =
            parser.next_declaration(Rebound::of(|word| bound.iter().any(|name| name == word)))
        {
            let name = match declaration.kind {
                DeclarationKind::Val { name, tree } => {
                    let uses = tree.exprs.iter().filter(|expr| matches!(expr.kind, ExprKind::Name));
                    let spans = uses
                        .map(|expr| expr.span)
                        .chain(tree.binders.iter().map(|binder| binder.span));
                    names.extend(spans.filter(is_soft).map(|span| span.start));
                    name.span
                }
                DeclarationKind::Oracle { name, .. } => name.span,
                DeclarationKind::Import { path } => {
                    bound.extend(self.imported(file, path));
                    bound.sort();
                    bound.dedup();
                    continue;
                }
                DeclarationKind::Broken { .. } => break,
            };
            if is_soft(&name) {
                names.push(name.start);
                bound.push(file.text[name.range()].to_owned());
            }
        }
        names.sort_unstable();
        Reading {
            error: parser.diagnostics.into_iter().find(|found| !found.code.is_warning()),
            ..reading
        }
    }

    fn imported(&mut self, importer: &SourceFile, path: &str) -> Vec<String> {
        let Ok(file) = self.loader.load(importer, path) else { return Vec::new() };
        if !self.exports.contains_key(&file.identity) {
            // A file that imports itself gains nothing by it.
            self.exports.insert(file.identity.clone(), Vec::new());
            if self.depth < limits::IMPORT_DEPTH {
                self.depth += 1;
                let bound = with_stack(|| self.read(&file)).bound;
                self.depth -= 1;
                self.exports.insert(file.identity.clone(), bound);
            }
        }
        self.exports[&file.identity].clone()
    }
}
