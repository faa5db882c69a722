//! The one error type of the embedding API.

use std::fmt;

use atr_host::{Failure, Status};
use atr_vm::RunError;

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
    source: Option<OracleError>,
}

/// What an oracle's closure fails with.
pub(crate) type OracleError = Box<dyn std::error::Error + Send + Sync>;

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source has errors. The message shows each in its place.
    Compile,
    /// A file cannot be read, or bytecode is damaged or from a newer release.
    Load,
    /// A file cannot be written.
    Save,
    /// Text that should be a word holds something other than bits.
    NotBits,
    /// A call names no definition, or its arguments do not suit the entry.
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
}

impl Error {
    /// What kind of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: impl ToString) -> Error {
        Error { kind, message: message.to_string(), source: None }
    }

    /// `otherwise` is the kind unless it is a limit or the compiler's.
    pub(crate) fn from_failure(failure: Failure, otherwise: ErrorKind) -> Error {
        let kind = match failure {
            _ if failure.status() == Status::Limit => ErrorKind::Limit,
            Failure::Reports(_) => ErrorKind::Compile,
            _ => otherwise,
        };
        Error::new(kind, failure)
    }

    pub(crate) fn from_run(error: RunError, source: Option<OracleError>) -> Error {
        let kind = match error {
            RunError::OutOfFuel(_) => ErrorKind::OutOfFuel,
            RunError::OutOfMemory(_) => ErrorKind::OutOfMemory,
            RunError::Oracle { .. } => ErrorKind::Oracle,
            _ => ErrorKind::Limit,
        };
        Error { source, ..Error::new(kind, error) }
    }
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
