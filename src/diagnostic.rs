//! The compiler's errors and warnings, as data.

use std::fmt;
use std::ops::Range;

use atr_compiler::Report;

/// A place in source text. It displays as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Location {
    /// Text that is in no file is called `source`.
    pub file: String,
    /// Counts from 1.
    pub line: usize,
    /// Counts characters, from 1.
    pub column: usize,
}

impl Location {
    pub(crate) fn new(atr_views::Location { file, line, column }: atr_views::Location) -> Location {
        Location { file, line, column }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// An error or a warning of the compiler. It displays as `atrc check` prints it, over the source.
///
/// ```
/// let error = atr::Program::compile("val main = haed").unwrap_err();
/// let [unknown] = error.diagnostics() else { panic!("{error}") };
/// let span = &unknown.marks[0].span;
/// assert_eq!((unknown.code, span.start.column, span.end.column), ("E101", 12, 16));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether the program is refused for it.
    pub is_error: bool,
    /// As in `E101`. A code keeps its meaning for ever, and `atrc explain` gives its rule.
    pub code: &'static str,
    /// One line, whose wording may change.
    pub message: String,
    /// At least one. The first is the fault itself.
    pub marks: Vec<Mark>,
    /// Which rule fails, and what it prevents.
    pub notes: Vec<String>,
    /// What to do.
    pub helps: Vec<String>,
    /// Best first. The compiler has tried each.
    pub fixes: Vec<Fix>,
    rendered: String,
}

/// A change to the source that removes a [`Diagnostic`].
///
/// ```
/// let error = atr::Program::compile("val main = haed").unwrap_err();
/// let edit = &error.diagnostics()[0].fixes[0].edits[0];
/// assert_eq!((edit.span.start.column, edit.text.as_str()), (12, "head"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// One line, for a menu.
    pub title: String,
    /// In the order of the text. Their places are those before any of them is made.
    pub edits: Vec<Edit>,
}

/// One part of a [`Fix`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// What is replaced, from its first character to the one after its last.
    pub span: Range<Location>,
    /// What replaces it.
    pub text: String,
}

/// Text that a [`Diagnostic`] points at.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mark {
    /// From the first character to the one after the last.
    pub span: Range<Location>,
    /// It may be empty.
    pub label: String,
}

impl Diagnostic {
    pub(crate) fn new(report: &Report) -> Diagnostic {
        let location = |offset| {
            let (line, column) = report.position(offset);
            Location { file: report.file.path.clone(), line, column }
        };
        let span = |bytes: &Range<usize>| location(bytes.start)..location(bytes.end);
        let mark =
            |mark: &atr_compiler::Mark| Mark { span: span(&mark.span), label: mark.label.clone() };
        let edit =
            |edit: &atr_compiler::Edit| Edit { span: span(&edit.span), text: edit.text.clone() };
        let fix = |fix: &atr_compiler::Fix| Fix {
            title: fix.title.clone(),
            edits: fix.edits.iter().map(edit).collect(),
        };
        let found = &report.diagnostic;
        Diagnostic {
            is_error: !found.code.is_warning(),
            code: found.code.id(),
            message: found.message.clone(),
            marks: found.marks.iter().map(mark).collect(),
            notes: found.notes.clone(),
            helps: found.helps.clone(),
            fixes: found.fixes.iter().map(fix).collect(),
            rendered: report.render(false),
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.rendered)
    }
}
