//! A definition may leave open whether a parameter is a function, as `fn f x => x` does. Its code
//! then takes a word. A use that passes a function gets a *variant*: the same term, compiled anew.

use std::collections::HashMap;

use atr_diagnostic::Span;
use atr_vm::limits::with_stack;
use atr_vm::{Definition, Type};

use crate::emit::emit;
use crate::globals::Global;
use crate::infer::{self, Failure, Principals, Solution, open_term};
use crate::term::{ExprKind, GlobalId, Term};
use crate::types::Annotation;
use crate::{Compiler, check};

#[derive(Default)]
pub(crate) struct Variants {
    principals: Principals,
    made: HashMap<(GlobalId, Type), GlobalId>,
}

impl Compiler<'_> {
    /// Infers the labels of `term`. If it has no type as it stands, each use that needs a variant is
    /// first pointed at one, so the term is given back.
    pub(crate) fn infer(
        &mut self,
        mut term: Term,
        declared: Option<&Annotation>,
    ) -> (Term, Result<Solution, Failure>) {
        let mut found = infer::labels(&term, declared, &mut self.globals, &mut self.instances);
        if matches!(found, Err(Failure::Refused(_))) && self.choose(&mut term, declared).is_some() {
            found = infer::labels(&term, declared, &mut self.globals, &mut self.instances);
        }
        (term, found)
    }

    fn choose(&mut self, term: &mut Term, declared: Option<&Annotation>) -> Option<()> {
        for (expr, id, ty) in self.variants.principals.uses(term, declared, &self.globals)? {
            if !ty.has_shape_of(self.globals.ty(id)) {
                term[expr].kind = ExprKind::Global(with_stack(|| self.variant(id, ty))?);
            }
        }
        Some(())
    }

    fn variant(&mut self, id: GlobalId, ty: Type) -> Option<GlobalId> {
        let (key, span) = ((id, ty.clone()), Span::default());
        if let Some(&known) = self.variants.made.get(&key).filter(|it| self.globals.is_live(**it)) {
            return Some(known);
        }
        let (term, found) =
            self.infer(open_term(&self.globals, id)?, Some(&Annotation { ty, span }));
        let ((term, ty), globals) = (found.ok()?.applied_to(term), &mut self.globals);
        let typing = check::val(&term, Some(&Annotation { ty, span }), globals).ok()?;
        let code = emit(&term, &typing, span, globals).ok()?.code;
        let (program, own) = globals.code(globals[id].home)?;
        let original = program.definition(own);
        let name = format!("{}.{}", original.name, self.variants.made.len() + 2);
        let variant = Global::new(&name, Some(typing.ty.clone()), globals[id].labels);
        let definition = Definition { name, ty: typing.ty, ..original.clone() };
        let variant = globals.add(variant);
        globals.define(variant, definition, code).ok()?;
        self.variants.made.insert(key, variant);
        Some(variant)
    }
}
