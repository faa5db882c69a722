//! What the stages of Standard ML report. Unlike a core diagnostic, a fault may point into several
//! files; the driver shows it in the file of its first mark.

use crate::source::Span;

/// What is wrong. The driver gives each kind its code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    StrayCharacter,
    Unclosed,
    BadLiteral,
    UnexpectedToken,
    UnknownName,
    MissingImport,
    ImportCycle,
    /// Two types that must be equal are not.
    TypeMismatch,
    /// Another rule of ML's static semantics, such as a name bound twice in one pattern.
    IllFormed,
    SignatureMismatch,
    /// Standard ML that is outside the pure language, such as `ref`.
    Unsupported,
    NotProved,
    OverLimit,
    IncompleteMatch,
    RedundantClause,
    MalformedClaim,
    /// A type variable that the value restriction keeps from being generalised.
    NotGeneralised,
}

impl Kind {
    pub fn is_warning(self) -> bool {
        use Kind::*;
        matches!(self, IncompleteMatch | RedundantClause | MalformedClaim | NotGeneralised)
    }
}

/// A change to one file that removes a fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    /// Each stretch and the text that replaces it, in the order of the file.
    pub edits: Vec<(Span, String)>,
}

/// One error or warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub kind: Kind,
    pub message: String,
    /// Places with their labels. The first is the fault itself.
    pub marks: Vec<(Span, String)>,
    /// Which rule fails.
    pub notes: Vec<String>,
    /// What to do.
    pub helps: Vec<String>,
    /// Best first.
    pub fixes: Box<[Fix]>,
}

impl Fault {
    pub fn new(kind: Kind, message: impl Into<String>) -> Self {
        let (marks, notes, helps, fixes) = Default::default();
        Fault { kind, message: message.into(), marks, notes, helps, fixes }
    }

    pub fn over_limit(span: Span, what: &str, limit: usize) -> Self {
        Self::new(Kind::OverLimit, format!("{what} is over the limit of {limit}")).at(span, "")
    }

    /// Refuses `what`, a plural, as outside the pure language.
    pub fn unsupported(span: Span, what: &str) -> Self {
        Self::new(Kind::Unsupported, format!("{what} are outside the pure language")).at(span, "")
    }

    pub fn at(mut self, span: Span, label: impl Into<String>) -> Self {
        self.marks.push((span, label.into()));
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.helps.push(help.into());
        self
    }

    /// Proposes to replace one stretch of text.
    pub fn fix(mut self, title: impl Into<String>, span: Span, text: impl Into<String>) -> Self {
        let fix = Fix { title: title.into(), edits: vec![(span, text.into())] };
        self.fixes = self.fixes.into_iter().chain([fix]).collect();
        self
    }
}
