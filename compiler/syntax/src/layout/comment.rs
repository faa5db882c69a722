//! A comment moves as a block: its later lines go as far as its first does, or until one of them
//! meets the margin.

use atr_diagnostic::Span;
use pretty::{Arena, DocAllocator};
use unicode_width::UnicodeWidthStr;

use super::phrases::Doc;

#[derive(Clone, Copy)]
pub(super) struct Comment<'s> {
    /// All the text before it.
    before: &'s str,
    text: &'s str,
}

impl<'a> Comment<'a> {
    pub fn at(source: &'a str, span: Span) -> Self {
        Comment { before: &source[..span.start as usize], text: &source[span.range()] }
    }

    pub fn laid_out(self, arena: &'a Arena<'a>) -> Doc<'a> {
        let Some((first, rest)) = self.text.split_once('\n') else { return arena.text(self.text) };
        let old_column = self.before.rsplit('\n').next().unwrap_or_default().width();
        let indentation = |line: &str| line.find(|c: char| c != ' ' && c != '\t');
        let shared = rest.split('\n').filter_map(indentation).fold(old_column, usize::min);
        arena.column(move |column| {
            let margin = (column + shared).saturating_sub(old_column);
            let moved = move |line: &str| match indentation(line) {
                Some(_) => arena.hardline() + (" ".repeat(margin) + &line[shared..]),
                None => arena.hardline(),
            };
            // The margin counts from the left edge, and not from the phrase's indentation.
            let later = arena.nesting(move |nesting| {
                arena.concat(rest.split('\n').map(moved)).nest(-(nesting as isize)).into_doc()
            });
            (arena.text(first) + later).into_doc()
        })
    }
}
