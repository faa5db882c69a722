//! The paper's type system, in two passes over a `val`: recursion, then labels.

mod affine;
mod blame;
mod declared;
mod explain;
mod labels;
mod memo;

use atr_vm::Type;

pub(crate) use declared::{level_too_high, oracle_type, well_formed};
pub(crate) use explain::{described, let_binds_function, too_many_arguments};

use crate::diagnostic::Checked;
use crate::globals::Globals;
use crate::syntax::{Annotation, Tree};

/// What code generation needs to know of a well-typed `val`.
pub(crate) struct Typed {
    pub ty: Type,
    /// For each binder.
    pub binder_types: Vec<Type>,
}

/// Checks a term of the core that has no label left out, and whose globals all have types.
pub(crate) fn val(
    tree: &Tree<'_>,
    declared: Option<&Annotation>,
    globals: &Globals<'_>,
) -> Checked<Typed> {
    labels::check(tree, globals, &affine::find_calls(tree)?, declared)
}

/// Checks the rules for recursion that do not depend on labels. Gives, for each expression,
/// whether a recursive function is free in it.
pub(crate) fn recursions(tree: &Tree<'_>) -> Checked<Vec<bool>> {
    Ok(affine::find_calls(tree)?.iter().map(Option::is_some).collect())
}
