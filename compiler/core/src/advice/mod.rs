//! Edits that may repair an error about labels. The driver offers those that prove to work.

mod downs;
mod labels;

pub use downs::CLAIM;

use atr_diagnostic::{Code, Diagnostic};

use crate::Compiler;
use crate::term::Term;
use crate::types::Annotation;

/// Each proposal costs a compilation, so a larger definition gets none.
const MOST_EXPRESSIONS: usize = 2_000;

/// Adds to an error about labels what might repair it: other labels first, and then a `down`.
pub(crate) fn on_labels(
    error: Diagnostic,
    term: &Term,
    declared: Option<&Annotation>,
    compiler: &mut Compiler<'_>,
) -> Diagnostic {
    let is_ours = error.code.is_about_labels()
        || matches!(error.code, Code::NoLabelsFit | Code::ComputationalBelowClock);
    if !is_ours || term.exprs.len() > MOST_EXPRESSIONS {
        return error;
    }
    let error = labels::propose(error, term, declared, compiler);
    if error.code == Code::ComputationalBelowClock { error } else { downs::propose(error, term) }
}
