//! Expansion: from `fun`, patterns and operators to the paper's language. It only proposes, and the
//! core checker has the last word.
//!
//! | Step | Modules |
//! |---|---|
//! | Shapes, as ML infers types | `shapes` |
//! | A draft in the core | `lower`, `patterns`, `placement`, `function`, `draft`, `provenance` |
//! | A clock that never runs out | `clock` |
//! | Labels, and where none fit a `down` that drops nothing | `downs`, `ruler` |
//! | The proofs that those two need | `sizes` |

mod clock;
mod downs;
mod draft;
mod function;
mod lower;
mod patterns;
mod placement;
mod provenance;
mod refusal;
mod ruler;
mod shapes;
mod sizes;

use atr_vm::{Signature, Type};

pub(crate) use downs::harmless;
pub use downs::harmless_downs;
use lower::Lowering;
use shapes::Shapes;
pub use shapes::library_signature;
pub(crate) use sizes::Store;

use crate::check;
use crate::definition::{Definer, Reading};
use crate::diagnostic::{Checked, Code, Diagnostic};
use crate::globals::GlobalId;
use crate::syntax::{Annotation, Binder, ExprId, ExprKind, HOLE, Sugar, Tree, holes};

/// A term of the core that may lack its clock and some `down`s.
struct Draft {
    root: ExprId,
    /// For each parameter, how many words it takes.
    arities: Vec<usize>,
    /// Whether its first `letrec` is a `fun`'s, and so has no clock yet.
    is_recursive: bool,
}

/// Defines `name`, and before it each `fun` inside `tree`.
pub(crate) fn declaration(
    definer: &mut Definer<'_, '_>,
    name: &Binder<'_>,
    tree: &Tree<'_>,
) -> Checked<GlobalId> {
    let shapes =
        Shapes::of(tree, name.annotation.as_ref(), definer.globals, &mut definer.warnings)?;
    let signature = shapes.signature(tree, tree.root)?;
    check::well_formed(unlabelled(&signature), name.span)?;
    let is_fun = matches!(&tree[tree.root].kind, ExprKind::Sugar(sugar) if matches!(**sugar, Sugar::Fun { .. }));
    let mut lowering = Lowering::new(definer, tree, &shapes, name.name.to_string());
    let draft = if is_fun {
        lowering.fun(tree.root, &[])?
    } else {
        let arities = signature.params.iter().map(|param| param.params.len()).collect();
        Draft { root: lowering.expr(tree.root)?, arities, is_recursive: false }
    };
    lowering.define(name, draft, Reading { signature: Some(signature), is_fun })
}

fn unlabelled(signature: &Signature) -> Type {
    Type { params: signature.params.iter().map(unlabelled).collect(), result: HOLE }
}

impl Lowering<'_, '_, '_, '_> {
    fn define(self, name: &Binder<'_>, draft: Draft, reading: Reading) -> Checked<GlobalId> {
        let Lowering { definer, out, unreached, written, .. } = self;
        definer.warnings.extend(unreached.into_values().flatten().map(|patterns| {
            Diagnostic::new(Code::UnusedClause, "this clause is never used")
                .at(patterns, "what comes before matches all that it does")
        }));
        let mut tree = out.compacted(draft.root);
        let is_own = |error: &Diagnostic| draft.is_recursive && error.code != Code::OverLimit;
        check::recursions(&tree)
            .map_err(|error| if is_own(&error) { refusal::misplaced_call(error) } else { error })?;
        let ty = Type { params: draft.arities.iter().copied().map(holes).collect(), result: HOLE };
        let declared = name.annotation.clone().unwrap_or(Annotation { ty, span: name.span });
        let recursion =
            draft.is_recursive.then(|| clock::supply(&mut tree, definer.globals, &draft.arities));
        let mut labelled =
            downs::label(definer, tree, &declared, &draft.arities, recursion.transpose()?)?;
        provenance::narrow_spans(&mut labelled.tree, &written);
        definer.define(name, labelled, reading)
    }
}
