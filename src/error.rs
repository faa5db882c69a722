//! The one error type of the embedding API.

use std::fmt;

use atr_compiler::NoSteps;
use atr_compiler::bound::{AtError, BoundError, ParseOrderError};
use atr_host::{Failure, Status};
use atr_views::SizeError;
use atr_vm::limits::OutOfStack;
use atr_vm::{CallError, RunError};

use crate::{Diagnostic, Exception};

/// Why something could not be done.
///
/// It displays as a message for a person, whose wording may change. Code should look at its
/// [`kind`](Error::kind).
///
/// ```
/// use atr::{ErrorKind, Program};
///
/// let error = Program::compile("val main = haed").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Compile);
/// assert!(error.to_string().contains("`head`"));
/// ```
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    diagnostics: Vec<Diagnostic>,
    exception: Option<Box<Exception>>,
    source: Option<OracleError>,
}

/// What an oracle's closure fails with.
pub(crate) type OracleError = Box<dyn std::error::Error + Send + Sync>;

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source has errors. The message shows each in its place, and
    /// [`diagnostics`](Error::diagnostics) gives them as data.
    Compile,
    /// A file cannot be read, or bytecode is damaged or from a newer release.
    Load,
    /// A file or a trace cannot be written.
    Save,
    /// Text that should be a word holds something other than bits.
    NotBits,
    /// A call names no definition, or its arguments do not suit the entry, or it has no steps to count.
    Call,
    /// An oracle that was asked is not bound, or failed. If it failed, its error is the
    /// [`source`](std::error::Error::source).
    Oracle,
    /// The run costs more than its [fuel](crate::Call::fuel).
    OutOfFuel,
    /// The run needs more than its [memory](crate::Call::max_memory).
    OutOfMemory,
    /// A fixed limit was passed, such as that on nesting or on the length of a word.
    Limit,
    /// Text that should be a shape, a size, an order or a kind of input is not one.
    Malformed,
    /// A bound has no figure, as it depends on an oracle or a function, or there is no bound, as the
    /// bytecode is ill-typed.
    NoBound,
    /// An ML program raised an [`exception`](Error::exception) that it did not handle.
    Exception,
    /// A run showed that a claim or an assumption in an ML program does not hold.
    Claim,
}

impl Error {
    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The compiler's errors, with any warnings among them, in order. Other failures have none.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The exception that ended a run of ML.
    pub fn exception(&self) -> Option<&Exception> {
        self.exception.as_deref()
    }

    pub(crate) fn raised(exception: Exception) -> Error {
        let error = Error::new(ErrorKind::Exception, &exception);
        Error { exception: Some(exception.into()), ..error }
    }

    pub(crate) fn new(kind: ErrorKind, message: impl ToString) -> Error {
        Error {
            kind,
            message: message.to_string(),
            diagnostics: Vec::new(),
            exception: None,
            source: None,
        }
    }

    /// `otherwise` is the kind unless it is a limit, or the compiler's errors in a program.
    pub(crate) fn from_failure(failure: Failure, otherwise: ErrorKind) -> Error {
        let reports = if let Failure::Reports(reports) = &failure { &reports[..] } else { &[] };
        let kind = match otherwise {
            _ if failure.status() == Status::Limit => ErrorKind::Limit,
            ErrorKind::Load if !reports.is_empty() => ErrorKind::Compile,
            _ => otherwise,
        };
        Error {
            diagnostics: reports.iter().map(Diagnostic::new).collect(),
            ..Error::new(kind, &failure)
        }
    }

    pub(crate) fn caused_by(self, source: Option<OracleError>) -> Error {
        Error { source, ..self }
    }
}

/// Converts the internal errors that the API passes on, each by its patterns.
macro_rules! kinds {
    ($($error:ty { $($pattern:pat => $kind:ident,)* })*) => {$(
        #[doc(hidden)]
        impl From<$error> for Error {
            fn from(error: $error) -> Error {
                Error::new(match error { $($pattern => ErrorKind::$kind,)* }, error)
            }
        }
    )*};
}

kinds! {
    RunError {
        RunError::OutOfFuel(_) => OutOfFuel,
        RunError::OutOfMemory(_) => OutOfMemory,
        RunError::Oracle { .. } => Oracle,
        RunError::Breach(_) => Claim,
        _ => Limit,
    }
    OutOfStack { _ => Limit, }
    CallError { CallError::OverLimit { .. } => Limit, _ => Call, }
    BoundError { BoundError::OverLimit { .. } => Limit, _ => NoBound, }
    AtError { AtError::SecondOrder { .. } => NoBound, AtError::OverLimit { .. } => Limit, _ => Call, }
    NoSteps { _ => Call, }
    ParseOrderError { _ => Malformed, }
    SizeError { SizeError::OverLimit { .. } => Limit, _ => Call, }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.source.as_deref()?)
    }
}
