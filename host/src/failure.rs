//! Why a command, or a call of the embedding API, did not succeed.

use std::{fmt, io};

use atr_compiler::bound::{AtError, BoundError};
use atr_compiler::{Code, NoSteps, Report};
use atr_views::SizeError;
use atr_vm::coding::Raised;
use atr_vm::{CallError, RunError};

/// Whose fault it is. The number is the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Faulty = 1,
    WrongCall = 2,
    Limit = 3,
}

#[derive(Debug)]
pub enum Failure {
    /// The compiler's errors, with any warnings among them.
    Reports(Vec<Report>),
    Message(Status, String),
    /// Kept whole, since the remedy depends on how the run was asked for.
    Run(RunError),
    /// Standard output could not be written.
    Output(io::Error),
}

impl Failure {
    pub fn faulty(message: impl ToString) -> Self {
        Failure::Message(Status::Faulty, message.to_string())
    }

    pub fn wrong_call(message: impl ToString) -> Self {
        Failure::Message(Status::WrongCall, message.to_string())
    }

    pub fn limit(message: impl ToString) -> Self {
        Failure::Message(Status::Limit, message.to_string())
    }

    pub fn status(&self) -> Status {
        let is_limit = |report: &Report| report.diagnostic.code == Code::OverLimit;
        match self {
            Failure::Reports(reports) if reports.iter().any(is_limit) => Status::Limit,
            Failure::Message(status, _) => *status,
            Failure::Run(error) if error.is_limit() => Status::Limit,
            _ => Status::Faulty,
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::Reports(reports) => {
                let rendered: Vec<_> = reports.iter().map(|report| report.render(false)).collect();
                f.write_str(&rendered.join("\n\n"))
            }
            Failure::Message(_, message) => f.write_str(message),
            Failure::Run(error) => error.fmt(f),
            Failure::Output(cause) => write!(f, "cannot write the output: {cause}"),
        }
    }
}

impl std::error::Error for Failure {}

/// For writes to standard output. Errors on files are given their path instead.
impl From<io::Error> for Failure {
    fn from(cause: io::Error) -> Self {
        Failure::Output(cause)
    }
}

impl From<CallError> for Failure {
    fn from(error: CallError) -> Self {
        match error {
            CallError::Count { .. } => Failure::wrong_call(error),
            CallError::Misfit { .. } => Failure::faulty(error),
            CallError::OverLimit { .. } => Failure::limit(error),
        }
    }
}

impl From<Raised> for Failure {
    fn from(raised: Raised) -> Self {
        Failure::faulty(format!("{raised}\n --> {}", raised.place))
    }
}

impl From<RunError> for Failure {
    fn from(error: RunError) -> Self {
        Failure::Run(error)
    }
}

impl From<BoundError> for Failure {
    fn from(error: BoundError) -> Self {
        match error {
            BoundError::OverLimit { .. } => Failure::limit(error),
            _ => Failure::faulty(error),
        }
    }
}

impl From<AtError> for Failure {
    fn from(error: AtError) -> Self {
        match error {
            AtError::OverLimit { .. } => Failure::limit(error),
            _ => Failure::wrong_call(error),
        }
    }
}

impl From<NoSteps> for Failure {
    fn from(error: NoSteps) -> Self {
        Failure::wrong_call(error)
    }
}

impl From<SizeError> for Failure {
    fn from(error: SizeError) -> Self {
        match error {
            SizeError::Unsuitable(_) => Failure::wrong_call(error),
            SizeError::OverLimit { .. } => Failure::limit(error),
        }
    }
}
