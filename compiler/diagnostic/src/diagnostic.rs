//! Errors and warnings, and their codes.

use std::ops::Range;

use crate::Span;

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
    NoLabelsFit = "E209",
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
    ShapeMisfit = "E501",
    MissingCase = "E502",
    NeedsLibrary = "E503",
    NothingShorter = "E504",
    Counts = "E505",
    CanDouble = "E506",
    Unproved = "E507",
    TypeMismatch = "E601",
    IllFormed = "E602",
    SignatureMismatch = "E603",
    Impure = "E604",
    NotProved = "E605",
    NotStrict = "E606",
    OverLimit = "E901",
    EqualsForArrow = "W001",
    UnusedClause = "W002",
    RevOfList = "W003",
    TouchingCall = "W004",
    BoundConstructor = "W005",
    IncompleteMatch = "W601",
    NotGeneralised = "W602",
    MalformedClaim = "W603",
    PseudoPolynomial = "W604",
    NotReached = "W605",
}

impl Code {
    pub fn is_warning(self) -> bool {
        self.id().starts_with('W')
    }

    /// Whether the checker refuses the labels as written, where others might do.
    pub fn is_about_labels(self) -> bool {
        matches!(self, Code::LabelTooHigh | Code::FunctionDoesNotFit | Code::ShiftedRecursion)
    }
}

/// A place that a diagnostic points at.
#[derive(Clone, Debug)]
pub struct Mark {
    /// Bytes of the file's text.
    pub span: Range<usize>,
    pub label: String,
}

/// A change to the file that removes a fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    /// In the order of the text, and apart from each other.
    pub edits: Vec<Edit>,
    /// If it writes a `down`, the byte of the first edit's text at which that starts. Such a fix is
    /// offered only if the `down` is proved to drop nothing.
    pub down_at: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    /// The bytes of the file's text that `text` replaces.
    pub span: Range<usize>,
    pub text: String,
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
    /// Best first. The compiler has tried each.
    pub fixes: Box<[Fix]>,
}

/// The outcome of a step that stops at its first error.
pub type Checked<T> = Result<T, Diagnostic>;

impl Diagnostic {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        let (marks, notes, helps, fixes) = Default::default();
        Diagnostic { code, message: message.into(), marks, notes, helps, fixes }
    }

    pub fn over_limit(span: Span, what: &str, limit: usize) -> Self {
        Self::new(Code::OverLimit, format!("{what} is over the limit of {limit}")).at(span, "")
    }

    pub fn at(mut self, span: Span, label: impl Into<String>) -> Self {
        self.marks.push(Mark { span: span.range(), label: label.into() });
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
    pub fn fix(self, title: impl Into<String>, span: Span, text: &str) -> Self {
        let edits = vec![Edit { span: span.range(), text: text.into() }];
        self.propose(Some(Fix { title: title.into(), edits, down_at: None }))
    }

    /// A proposal is kept only if its trial succeeds.
    pub fn propose(mut self, fix: Option<Fix>) -> Self {
        self.fixes = self.fixes.into_iter().chain(fix).collect();
        self
    }

    pub fn help_if(mut self, help: Option<String>) -> Self {
        self.helps.extend(help);
        self
    }
}

/// A token as a message quotes it.
pub fn shortened(text: &str) -> String {
    if text.chars().nth(40).is_some() { format!("{text:.32}…") } else { text.to_owned() }
}

/// A phrase as a message names it: quoted if it is short, and `otherwise` if not.
pub fn quoted_or(text: &str, otherwise: &str) -> String {
    let is_short = (1..=40).contains(&text.len()) && !text.contains('\n');
    if is_short { format!("`{text}`") } else { otherwise.to_owned() }
}
