//! The [`Index`] of a Standard ML file, from the elaborator's table of names. Every binding is a
//! symbol, so that it has a type to show.

use std::collections::HashMap;
use std::sync::Arc;

use atr_diagnostic::SourceFile;
use atr_ml::elaborate::{Elaboration, elaborate};
use atr_ml::source::{FileId, Span};
use atr_ml::surface::lexemes;
use atr_ml::translate::BASIS;
use atr_syntax::Lexeme;
use atr_vm::Program;

use super::index::{Imported, Index, Referent, Replay, Symbol};
use crate::MlProgram;

impl Index {
    pub fn of_ml(
        root: &Arc<SourceFile>,
        imported: &Imported,
        program: &Program,
        ml: Option<&MlProgram>,
    ) -> Index {
        let elaboration = elaborate(BASIS, (**root).clone(), &mut Replay(imported));
        let Elaboration { files, names, .. } = &elaboration;
        let file = |id| if id == FileId::ROOT { root } else { files.file(id) }.clone();
        let symbol = |name: &str, at: Span| Symbol {
            name: name.to_owned(),
            file: file(at.file),
            name_span: at.range(),
            span: at.range(),
            doc: String::new(),
            id: None,
            ml_type: None,
            is_global: false,
        };
        let (mut index, mut symbols) = (Index::default(), HashMap::new());

        for value in ml.iter().flat_map(|ml| &ml.values) {
            let mention = elaboration.mention_at(value.span);
            symbols.entry(value.span).or_insert(index.symbols.len());
            let ty = value.to_string().split_off(value.name.len() + " : ".len());
            index.symbols.push(Symbol {
                doc: mention.and_then(|it| it.doc.as_deref()).unwrap_or_default().to_owned(),
                id: program.find(&value.name).filter(|&id| program.definition(id).ml.is_some()),
                ml_type: Some(ty.into()),
                is_global: true,
                ..symbol(&value.name, value.span)
            });
        }
        for (lexeme, span) in lexemes(&root.text) {
            let mention = elaboration.mention_at(span).filter(|_| lexeme == Lexeme::Name);
            let referent = mention.map(|mention| {
                let mut declare = || {
                    index.symbols.push(Symbol {
                        doc: mention.doc.as_deref().unwrap_or_default().to_owned(),
                        ml_type: mention.shown_type.clone(),
                        ..symbol(&root.text[span.range()], mention.binding.unwrap_or_default())
                    });
                    index.symbols.len() - 1
                };
                match mention.binding {
                    Some(binding) => *symbols.entry(binding).or_insert_with(declare),
                    None => declare(),
                }
            });
            index.tokens.push((span.in_file(), lexeme, referent.map(Referent::Symbol)));
        }
        for (name, binding) in names {
            let at = binding.unwrap_or_default();
            let known = symbols.get(&at).map(|&known| &index.symbols[known]);
            let (doc, ml_type) =
                known.map(|it| (it.doc.clone(), it.ml_type.clone())).unwrap_or_default();
            index
                .visible
                .push((if at.file == FileId::ROOT { at.start } else { 0 }, index.symbols.len()));
            index.symbols.push(Symbol { doc, ml_type, ..symbol(name, at) });
        }
        index.visible.sort();
        index.find_declarations(&root.text);
        index.find_uses(root, imported);
        index
    }

    /// For completion it is near enough that a declaration starts with a keyword at the margin.
    fn find_declarations(&mut self, text: &str) {
        let is_at_margin = |start: u32| start == 0 || text[..start as usize].ends_with('\n');
        let keywords = self.tokens.iter().filter(|token| token.1 == Lexeme::Keyword);
        let starts = keywords.map(|token| token.0.start).filter(|&start| is_at_margin(start));
        let end = text.len() as u32;
        self.declarations =
            starts.map(|start| (atr_diagnostic::Span { start, end }, None)).collect();
    }

    fn find_uses(&mut self, root: &SourceFile, imported: &Imported) {
        for [(keyword, ..), (path, ..)] in self.tokens.array_windows() {
            let key =
                || (root.identity.clone(), root.text[path.range()].trim_matches('"').to_owned());
            let is_use = &root.text[keyword.range()] == "use";
            let Some(file) = is_use.then(|| imported.get(&key())).flatten() else { continue };
            self.imports.push((keyword.to(*path), Arc::new(file.clone())));
            let mut pending = vec![&file.identity];
            while let Some(file) = pending.pop() {
                if *file != root.identity && !self.entrances.contains_key(file) {
                    self.entrances.insert(file.clone(), keyword.to(*path));
                    let used = imported.iter().filter(|((importer, _), _)| importer == file);
                    pending.extend(used.map(|(_, used)| &used.identity));
                }
            }
        }
    }
}
