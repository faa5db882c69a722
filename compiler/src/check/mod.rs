//! The type system, in three passes over a `val`: names, then recursion, then labels.

mod affine;
mod blame;
mod declared;
mod explain;
mod labels;
mod memo;
mod names;

use atr_vm::Type;

pub(crate) use declared::{oracle_type, well_formed};
pub(crate) use names::Meaning;

use crate::diagnostic::Checked;
use crate::globals::Globals;
use crate::syntax::{Binder, ExprId, Tree};

/// What code generation needs to know of a well-typed `val`.
pub(crate) struct Typed<'g> {
    pub ty: Type,
    /// For each expression that is a name.
    pub meanings: Vec<Option<Meaning<'g>>>,
    /// For each binder.
    pub binder_types: Vec<Type>,
}

/// Checks `val name = body`. The result is `None` if it uses a definition that has no type.
pub(crate) fn val<'g>(
    tree: &Tree<'_>,
    name: &Binder<'_>,
    body: ExprId,
    globals: Globals<'g>,
) -> Checked<Option<Typed<'g>>> {
    let meanings = names::resolve(tree, name, body, globals)?;
    let calls = affine::find_calls(tree, &meanings, body)?;
    let untyped = |meaning: &Meaning<'_>| matches!(meaning, Meaning::Global(g) if g.ty.is_none());
    if meanings.iter().flatten().any(untyped) {
        return Ok(None);
    }
    let (ty, binder_types) = labels::check(tree, &meanings, &calls, name, body)?;
    Ok(Some(Typed { ty, meanings, binder_types }))
}
