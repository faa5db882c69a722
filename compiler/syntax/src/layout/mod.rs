//! The one style in which programs are printed, by `atrc fmt` and `atrc expand` alike.
//!
//! Only the space between tokens is chosen. No token or comment is added, dropped or respelt, and a
//! `(` that touches a name stays there, so the text means what it meant.

mod comment;
mod phrases;
mod stream;

use std::sync::Arc;

use atr_core::Site;
use atr_diagnostic::{Checked, Diagnostic, SourceFile};
use atr_vm::limits;

use crate::{Binding, Grammar, Loader, NodeKind, OpenFile, Rebound, Scope, Visitor, walk};
use stream::Stream;

/// A file's text in the one style, or its first syntax error. Imports are read only to learn whether
/// they define a word such as `case`, and need not exist.
pub fn format(file: Arc<SourceFile>, loader: &mut dyn Loader) -> Checked<String> {
    let mut reader = Reader::default();
    walk(file.clone(), Grammar::Declarations, Scope::new(), loader, &mut reader);
    reader.names.sort_unstable();
    reader.error.map_or_else(|| Ok(phrases::lay_out(Stream::new(&file.text, &reader.names))), Err)
}

/// What the parser says of the root file.
#[derive(Default)]
struct Reader {
    /// Where a soft keyword is a name.
    names: Vec<u32>,
    error: Option<Diagnostic>,
}

impl Visitor for Reader {
    type Meaning = ();

    fn binding(
        &mut self,
        open: &OpenFile<()>,
        _: &Site<'_>,
        binding: Binding<'_>,
        diagnostics: Vec<Diagnostic>,
    ) -> Option<()> {
        if open.entrance.is_none() {
            let mut spans: Vec<_> = binding.name().map(|name| name.span).into_iter().collect();
            if let Binding::Val { tree, .. } = &binding {
                let uses = tree.nodes.iter().filter(|node| matches!(node.kind, NodeKind::Name(_)));
                spans.extend(uses.map(|node| node.span));
                spans.extend(tree.binders.iter().map(|binder| binder.span));
            }
            let text = &open.file.text;
            spans.retain(|span| Rebound::default().keyword(&text[span.range()]).is_some());
            self.names.extend(spans.iter().map(|span| span.start));
            self.error = diagnostics.into_iter().find(|found| !found.code.is_warning());
        }
        Some(())
    }

    /// Only the root file's own size is an error: an import may fail.
    fn error(&mut self, open: &OpenFile<()>, error: Diagnostic) {
        if open.entrance.is_none() && open.file.text.len() > limits::SOURCE_BYTES {
            self.error = Some(error);
        }
    }

    fn has_given_up(&self) -> bool {
        self.error.is_some()
    }
}
