//! The paper's type system, in two passes over a `val`: recursion, then labels.

mod affine;
mod blame;
mod declared;
mod explain;
mod labels;
mod memo;

use atr_diagnostic::Checked;
use atr_vm::Type;

use crate::globals::Globals;
use crate::term::Term;
use crate::types::Annotation;

pub(crate) use declared::oracle_type;
pub(crate) use explain::{described, let_binds_function, too_many_arguments};

/// What code generation needs to know of a well-typed `val`.
pub(crate) struct Typing {
    pub ty: Type,
    /// For each binder.
    pub binder_types: Vec<Type>,
}

/// Checks a term of the core that has no label left out, and whose globals all have types.
pub(crate) fn val(
    term: &Term,
    declared: Option<&Annotation>,
    globals: &Globals<'_>,
) -> Checked<Typing> {
    labels::check(term, globals, &affine::find_calls(term)?, declared)
}

/// Checks the rules for recursion that do not depend on labels. Gives, for each expression,
/// whether a recursive function is free in it.
pub fn recursions(term: &Term) -> Checked<Vec<bool>> {
    Ok(affine::find_calls(term)?.iter().map(Option::is_some).collect())
}
