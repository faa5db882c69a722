//! Fixes. [`labels`] and [`downs`] propose edits, and [`trial`] keeps those that work.

mod downs;
mod labels;
mod trial;

pub(crate) use trial::Trial;

use crate::diagnostic::{Code, Diagnostic};
use crate::globals::Globals;
use crate::syntax::{Annotation, Tree};

/// Each proposal costs a compilation, so a larger definition gets none.
const MOST_EXPRESSIONS: usize = 2_000;

/// Adds to an error about labels what might repair it: other labels first, and then a `down`.
pub(crate) fn on_labels(
    error: Diagnostic,
    tree: &Tree<'_>,
    declared: Option<&Annotation>,
    globals: &mut Globals<'_>,
) -> Diagnostic {
    let is_ours = error.code.is_about_labels()
        || matches!(error.code, Code::NoLabelsFit | Code::ComputationalBelowClock);
    if !is_ours || tree.exprs.len() > MOST_EXPRESSIONS {
        return error;
    }
    let error = labels::propose(error, tree, declared, globals);
    if error.code == Code::ComputationalBelowClock { error } else { downs::propose(error, tree) }
}
