//! Errors and warnings, and how they are shown.

use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use crate::SourceFile;
use crate::syntax::Span;

macro_rules! codes {
    ($($name:ident = $id:literal,)*) => {
        /// What is wrong. A code keeps its number and its meaning for ever.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code { $($name,)* }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$name,)*];

            pub fn id(self) -> &'static str {
                match self { $(Code::$name => $id,)* }
            }
        }
    };
}

codes! {
    StrayCharacter = "E001",
    Unclosed = "E002",
    BadLiteral = "E003",
    AmbiguousNumeral = "E004",
    BadLabel = "E005",
    UnexpectedToken = "E006",
    UnknownName = "E101",
    MissingImport = "E102",
    ImportCycle = "E103",
    LabelTooHigh = "E201",
    WrongShape = "E202",
    TooManyArguments = "E203",
    NeedsAnnotation = "E204",
    LevelTooHigh = "E205",
    LetBindsFunction = "E206",
    FunctionDoesNotFit = "E207",
    OracleType = "E208",
    RecursionOnFunctions = "E301",
    ParametersNotAsDeclared = "E302",
    RepeatedParameter = "E303",
    ComputationalBelowClock = "E304",
    TwoCalls = "E401",
    CallInTest = "E402",
    CallInOwnArgument = "E403",
    CallRightOfDown = "E404",
    CallInFunction = "E405",
    CallInOtherRecursion = "E406",
    IncompleteCall = "E407",
    ShiftedRecursion = "E408",
    OverLimit = "E901",
    EqualsForArrow = "W001",
}

impl Code {
    pub fn is_warning(self) -> bool {
        self.id().starts_with('W')
    }
}

/// A place that a diagnostic points at.
#[derive(Clone, Debug)]
pub struct Mark {
    /// Bytes of the file's text.
    pub span: Range<usize>,
    pub label: String,
}

/// One error or warning about a file.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub code: Code,
    pub message: String,
    /// The first is the fault itself.
    pub marks: Vec<Mark>,
    /// Which rule fails, and what it prevents.
    pub notes: Vec<String>,
    /// What to do.
    pub helps: Vec<String>,
}

/// The outcome of a step that stops at its first error.
pub(crate) type Checked<T> = Result<T, Diagnostic>;

impl Diagnostic {
    pub(crate) fn new(code: Code, message: impl Into<String>) -> Self {
        let (marks, notes, helps) = Default::default();
        Diagnostic { code, message: message.into(), marks, notes, helps }
    }

    pub(crate) fn over_limit(span: Span, what: &str, limit: usize) -> Self {
        Self::new(Code::OverLimit, format!("{what} is over the limit of {limit}")).at(span, "")
    }

    pub(crate) fn at(mut self, span: Span, label: impl Into<String>) -> Self {
        self.marks.push(Mark { span: span.range(), label: label.into() });
        self
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.helps.push(help.into());
        self
    }

    pub(crate) fn help_if(mut self, help: Option<String>) -> Self {
        self.helps.extend(help);
        self
    }
}

/// A token as a message quotes it.
pub(crate) fn shortened(text: &str) -> String {
    if text.chars().nth(40).is_some() { format!("{text:.32}…") } else { text.to_owned() }
}

/// A diagnostic with the file that it is about.
#[derive(Clone, Debug)]
pub struct Report {
    pub file: Arc<SourceFile>,
    pub diagnostic: Diagnostic,
}

impl Report {
    /// The message over an excerpt of the source, with ANSI colours if `styled`.
    pub fn render(&self, styled: bool) -> String {
        let Diagnostic { code, message, marks, notes, helps } = &self.diagnostic;
        let text = &self.file.text;
        let first = marks.iter().map(|mark| mark.span.start).min().unwrap_or(0);
        let last = marks.iter().map(|mark| mark.span.end).max().unwrap_or(0);
        let start = text[..first].rfind('\n').map_or(0, |newline| newline + 1);
        let end = text[last..].find('\n').map_or(text.len(), |newline| last + newline);
        let annotations = marks.iter().enumerate().map(|(index, Mark { span, label })| {
            let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            let label = Some(label).filter(|label| !label.is_empty());
            kind.span(span.start - start..span.end - start).label(label.map(String::as_str))
        });
        let snippet = Snippet::source(&text[start..end])
            .path(&self.file.path)
            .line_start(self.position(start).0)
            .annotations(annotations);
        let level = if code.is_warning() { Level::WARNING } else { Level::ERROR };
        let group = level
            .primary_title(message)
            .id(code.id())
            .element(snippet)
            .elements(notes.iter().map(|note| Level::NOTE.message(wrapped(note))))
            .elements(helps.iter().map(|help| Level::HELP.message(wrapped(help))));
        if styled { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }

    /// The line and the column, in characters, of a byte of the file. Both count from 1.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let before = &self.file.text[..offset];
        let line = before.rsplit('\n').next().unwrap_or_default();
        (1 + before.matches('\n').count(), 1 + line.chars().count())
    }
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
    for word in text.split(breaks_here) {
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
