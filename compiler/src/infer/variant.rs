//! A definition may leave open whether a parameter is a function, as `fn f x => x` does. Its code
//! then takes a word. A use that passes a function gets a *variant*: the same term, compiled anew.

use atr_vm::limits::with_stack;
use atr_vm::{Definition, Type};

use super::skeleton;
use crate::check;
use crate::decompile::decompile;
use crate::emit::emit;
use crate::globals::{Global, GlobalId, Globals};
use crate::syntax::{Annotation, ExprKind, Span, Tree};

/// Points each use that needs one at a variant. Does nothing if `tree` has no type even so.
pub(super) fn choose(
    tree: &mut Tree<'_>,
    declared: Option<&Annotation>,
    globals: &mut Globals<'_>,
) -> Option<()> {
    for (expr, id, ty) in skeleton::of_uses(tree, declared, globals)? {
        if !ty.has_shape_of(globals.ty(id)) {
            tree[expr].kind = ExprKind::Global(with_stack(|| variant(globals, id, ty))?);
        }
    }
    Some(())
}

/// The term of `id`, with nothing said of its parameters.
pub(super) fn open_term(globals: &Globals<'_>, id: GlobalId) -> Option<Tree<'static>> {
    let mut tree = decompile(globals, id)?;
    tree.binders
        .iter_mut()
        .filter(|binder| !binder.is_affine)
        .for_each(|binder| binder.annotation = None);
    Some(tree)
}

fn variant(globals: &mut Globals<'_>, id: GlobalId, ty: Type) -> Option<GlobalId> {
    let key = (id, ty.clone());
    if let Some(known) =
        globals.instances.variants.get(&key).filter(|known| globals.is_live(**known))
    {
        return Some(*known);
    }
    let (mut tree, mut declared) =
        (open_term(globals, id)?, Annotation { ty, span: Span::default() });
    declared.ty = super::labels(&mut tree, Some(&declared), globals).ok()?;
    let typed = check::val(&tree, Some(&declared), globals).ok()?;
    let code = emit(&tree, &typed, Span::default(), globals).ok()?.code;
    let (program, own) = globals.code(globals[id].home)?;
    let original = program.definition(own);
    let name = format!("{}.{}", original.name, globals.instances.variants.len() + 2);
    let variant = Global::new(&name, Some(typed.ty.clone()), globals[id].labels);
    let definition = Definition { name, ty: typed.ty, ..original.clone() };
    let variant = globals.add(variant);
    globals.define(variant, definition, code).ok()?;
    globals.instances.variants.insert(key, variant);
    Some(variant)
}
