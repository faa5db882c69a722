//! Expansion: from `fun`, patterns and operators to the paper's language. It only proposes, and the
//! core checker has the last word.
//!
//! | Step | Modules |
//! |---|---|
//! | Shapes, as ML infers types | `shapes` |
//! | Warnings where ML would read the text otherwise | `departures` |
//! | A draft in the core | `lower`, `patterns`, `missing`, `placement`, `function`, `draft`, `provenance` |
//! | A clock that never runs out | `clock` |
//! | Labels, and where none fit a `down` that drops nothing | `downs`, `ruler` |
//! | The proofs that those two need | `sizes` |

mod clock;
mod departures;
mod downs;
mod draft;
mod function;
mod lower;
mod missing;
mod patterns;
mod placement;
mod provenance;
mod refusal;
mod ruler;
mod shapes;
mod sizes;

use atr_core::{
    Annotation, Binder, Compiler, ExprId, GlobalId, HOLE, Reading, Site, Untyped, check_recursions,
    holes, well_formed,
};
use atr_diagnostic::{Checked, Code, Diagnostic};
use atr_syntax::{NodeKind, Resolved, Sugar};
use atr_vm::{Signature, Type};

use lower::Lowering;
use shapes::Shapes;

pub use departures::reversed_lists;
pub use downs::harmless;
pub use downs::harmless_downs;
pub use shapes::library_signature;
pub use sizes::Store;

/// A term of the core that may lack its clock and some `down`s.
struct Draft {
    root: ExprId,
    /// For each parameter, how many words it takes.
    arities: Vec<usize>,
    /// Whether its first `letrec` is a `fun`'s, and so has no clock yet.
    is_recursive: bool,
}

/// What expansion works on, and what it reports.
pub struct Expander<'e, 'l> {
    /// A `fun` inside a declaration is defined before the rest is expanded, as its sizes are needed.
    pub compiler: &'e mut Compiler<'l>,
    pub sizes: &'e mut Store,
    pub site: &'e Site<'e>,
    /// Whether an error about labels comes with fixes to try.
    pub advises: bool,
    pub warnings: &'e mut Vec<Diagnostic>,
}

impl Expander<'_, '_> {
    /// Defines `name`, and before it each `fun` inside `tree`.
    pub fn declaration(&mut self, name: &Binder, tree: &Resolved<'_>) -> Checked<GlobalId> {
        let globals = &self.compiler.globals;
        self.warnings.extend(departures::departures(name, tree, globals));
        let shapes = Shapes::of(tree, name.annotation.as_ref(), globals)?;
        let signature = shapes.signature(tree, tree.root)?;
        well_formed(unlabelled(&signature), name.span)?;
        let is_fun = matches!(&tree[tree.root].kind, NodeKind::Sugar(sugar) if matches!(**sugar, Sugar::Fun { .. }));
        let lowering = Lowering::new(self, tree, &shapes, name.name.clone());
        let (lowering, draft) = lowering.draft(|lowering| {
            if is_fun {
                return lowering.fun(tree.root, &[]);
            }
            let arities = signature.params.iter().map(|param| param.params.len()).collect();
            Ok(Draft { root: lowering.expr(tree.root)?, arities, is_recursive: false })
        })?;
        lowering.define(name, draft, Reading { signature: Some(signature), is_fun })
    }

    fn explain(&mut self, untyped: Untyped) -> Diagnostic {
        self.compiler.explain(untyped, self.advises)
    }
}

fn unlabelled(signature: &Signature) -> Type {
    Type { params: signature.params.iter().map(unlabelled).collect(), result: HOLE }
}

impl Lowering<'_, '_, '_, '_> {
    fn define(self, name: &Binder, draft: Draft, reading: Reading) -> Checked<GlobalId> {
        let Lowering { expander, out, unreached, written, steps, .. } = self;
        expander.sizes.steps = steps;
        expander.warnings.extend(unreached.into_values().flatten().map(|patterns| {
            Diagnostic::new(Code::UnusedClause, "this clause is never used")
                .at(patterns, "what comes before matches all that it does")
        }));
        let mut tree = out.rooted_at(draft.root);
        let is_own = |error: &Diagnostic| draft.is_recursive && error.code != Code::OverLimit;
        check_recursions(&tree)
            .map_err(|error| if is_own(&error) { refusal::misplaced_call(error) } else { error })?;
        let ty = Type { params: draft.arities.iter().copied().map(holes).collect(), result: HOLE };
        let declared = name.annotation.clone().unwrap_or(Annotation { ty, span: name.span });
        let recursion = draft.is_recursive.then(|| {
            clock::supply(&mut tree, &expander.compiler.globals, expander.sizes, &draft.arities)
        });
        let mut labelled =
            downs::label(expander, tree, &declared, &draft.arities, recursion.transpose()?)?;
        provenance::narrow_spans(&mut labelled, &written);
        expander.compiler.emit(expander.site, name, labelled, reading)
    }
}
