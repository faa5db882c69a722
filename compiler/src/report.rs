//! A diagnostic as a person reads it: over the source, with its places marked.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{
    Annotation, AnnotationKind, Element, Group, Level, Origin, Patch, Renderer, Snippet,
};
use atr_diagnostic::{Diagnostic, Edit, Fix, Mark, SourceFile};

/// A diagnostic with the file that it is about.
#[derive(Clone, Debug)]
pub struct Report {
    pub file: Arc<SourceFile>,
    pub diagnostic: Diagnostic,
}

impl Report {
    /// The message over an excerpt of the source, with ANSI colours if `styled`.
    pub fn render(&self, styled: bool) -> String {
        let Diagnostic { code, message, notes, helps, fixes, .. } = &self.diagnostic;
        let level = if code.is_warning() { Level::WARNING } else { Level::ERROR };
        let group = level
            .primary_title(clipped(message))
            .id(code.id())
            .elements(self.excerpts())
            .elements(notes.iter().map(|note| Level::NOTE.message(wrapped(note))))
            .elements(helps.iter().map(|help| Level::HELP.message(wrapped(help))));
        let groups: Vec<_> =
            [group].into_iter().chain(fixes.iter().map(|fix| self.patch(fix))).collect();
        if styled { Renderer::styled() } else { Renderer::plain() }.render(&groups)
    }

    /// A fix's title, over the lines that it changes unless they are too much.
    fn patch<'r>(&'r self, Fix { title, edits, .. }: &'r Fix) -> Group<'r> {
        let text = &self.file.text;
        let lines = whole_lines(text, edits[0].span.start..edits[edits.len() - 1].span.end);
        let patches = edits.iter().map(|Edit { span, text }| {
            Patch::new(span.start - lines.start..span.end - lines.start, text)
        });
        let line = self.position(lines.start).0;
        let snippet = Snippet::source(&text[lines.clone()]).path(&self.file.path).line_start(line);
        let title = Level::HELP.secondary_title(clipped(title));
        title.elements(is_legible(&text[lines.clone()]).then(|| snippet.patches(patches)))
    }

    /// The line and the column, in characters, of a byte of the file. Both count from 1.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let before = &self.file.text[..offset];
        let line = before.rsplit('\n').next().unwrap_or_default();
        (1 + before.matches('\n').count(), 1 + line.chars().count())
    }

    /// The lines that hold all the marks, or else, if those are too much, a glimpse of each mark.
    fn excerpts(&self) -> Vec<Element<'_>> {
        let (text, marks) = (&self.file.text, &self.diagnostic.marks);
        let first = marks.iter().map(|mark| mark.span.start).min().unwrap_or(0);
        let last = marks.iter().map(|mark| mark.span.end).max().unwrap_or(0);
        let lines = whole_lines(text, first..last);
        if !is_legible(&text[lines.clone()]) {
            let (line, column) = self.position(marks[0].span.start);
            let origin = Origin::path(&self.file.path).line(line).char_column(column);
            let glimpses = (0..marks.len()).map(|index| self.glimpse(index).into());
            return [origin.into()].into_iter().chain(glimpses).collect();
        }
        let annotations = marks.iter().enumerate().map(|(index, Mark { span, .. })| {
            self.annotation(index, span.start - lines.start..span.end - lines.start)
        });
        let snippet = Snippet::source(&text[lines.clone()])
            .path(&self.file.path)
            .line_start(self.position(lines.start).0)
            .annotations(annotations);
        vec![snippet.into()]
    }

    /// The start of a mark, with a little of its line on each side.
    fn glimpse(&self, index: usize) -> Snippet<'_, Annotation<'_>> {
        const BEFORE: usize = 30;
        const AFTER: usize = 50;
        let (text, span) = (&self.file.text, &self.diagnostic.marks[index].span);
        let line = whole_lines(text, span.start..span.start);
        let start = text.floor_char_boundary(span.start.saturating_sub(BEFORE)).max(line.start);
        let end = text.ceil_char_boundary(span.start + AFTER).min(line.end);
        let cut = |is_cut| if is_cut { "..." } else { "" };
        let (opening, closing) = (cut(start > line.start), cut(end < line.end));
        let shown = |offset: usize| opening.len() + offset.min(end) - start;
        Snippet::source(format!("{opening}{}{closing}", &text[start..end]))
            .line_start(self.position(span.start).0)
            .annotation(self.annotation(index, shown(span.start)..shown(span.end)))
    }

    fn annotation(&self, index: usize, span: Range<usize>) -> Annotation<'_> {
        let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
        let label = &self.diagnostic.marks[index].label;
        kind.span(span).label((!label.is_empty()).then(|| clipped(label)))
    }
}

fn is_legible(lines: &str) -> bool {
    const MOST_BYTES: usize = 1 << 16;
    const WIDEST: usize = 130;
    lines.len() <= MOST_BYTES && lines.lines().all(|line| line.chars().count() <= WIDEST)
}

fn whole_lines(text: &str, part: Range<usize>) -> Range<usize> {
    let start = text[..part.start].rfind('\n').map_or(0, |newline| newline + 1);
    start..text[part.end..].find('\n').map_or(text.len(), |newline| part.end + newline)
}

/// A message that quotes a huge name or type loses its middle.
fn clipped(text: &str) -> Cow<'_, str> {
    const END: usize = 300;
    if text.len() <= 3 * END {
        return text.into();
    }
    let (head, tail) = (text.floor_char_boundary(END), text.ceil_char_boundary(text.len() - END));
    format!("{}…{}", &text[..head], &text[tail..]).into()
}

/// Breaks a note into lines that fit a terminal, but never inside `quoted code`.
fn wrapped(text: &str) -> String {
    const WIDTH: usize = 86;
    let mut in_code = false;
    let breaks_here = |c| {
        in_code ^= c == '`';
        c == ' ' && !in_code
    };
    let mut lines = String::new();
    let mut column = 0;
    for word in clipped(text).split(breaks_here) {
        let width = word.chars().count();
        if column > 0 {
            let full = column + 1 + width > WIDTH;
            lines.push(if full { '\n' } else { ' ' });
            column = if full { 0 } else { column + 1 };
        }
        lines.extend(word.chars().map(|c| if c.is_control() { '\u{FFFD}' } else { c }));
        column += width;
    }
    lines
}
