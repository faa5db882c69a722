//! Lexical scope: which binder or definition each name means.

use std::collections::HashMap;

use atr_vm::limits::with_stack;

use crate::diagnostic::{Checked, Code, Diagnostic, shortened};
use crate::globals::{Global, Globals, closest_name};
use crate::syntax::{Binder, BinderId, ExprId, ExprKind, Span, Tree};

#[derive(Clone, Copy)]
pub(crate) enum Meaning<'g> {
    /// A variable of the intuitionistic zone.
    Local(BinderId),
    /// A variable of the affine zone: a recursive function inside its own body.
    Recursive(BinderId),
    Global(&'g Global),
}

pub(super) fn resolve<'g>(
    tree: &Tree<'_>,
    defined: &Binder<'_>,
    body: ExprId,
    globals: Globals<'g>,
) -> Checked<Vec<Option<Meaning<'g>>>> {
    let meanings = vec![None; tree.exprs.len()];
    let mut resolver = Resolver { tree, defined, globals, locals: HashMap::new(), meanings };
    resolver.visit(body)?;
    Ok(resolver.meanings)
}

struct Resolver<'t, 'g> {
    tree: &'t Tree<'t>,
    defined: &'t Binder<'t>,
    globals: Globals<'g>,
    locals: HashMap<&'t str, Meaning<'g>>,
    meanings: Vec<Option<Meaning<'g>>>,
}

impl<'g> Resolver<'_, 'g> {
    fn visit(&mut self, expr: ExprId) -> Checked<()> {
        let tree = self.tree;
        with_stack(|| match tree[expr].kind {
            ExprKind::Word(_) => Ok(()),
            ExprKind::Name(ref name) => {
                let local = self.locals.get(name.as_ref()).copied();
                let meaning = local.or_else(|| self.globals.get(name).map(Meaning::Global));
                self.meanings[expr.0] =
                    Some(meaning.ok_or_else(|| self.unknown(name, tree[expr].span))?);
                Ok(())
            }
            ExprKind::Fn { param, body } => self.visit_under(param, Meaning::Local, body),
            ExprKind::Apply { head, ref args } => {
                self.visit(head)?;
                args.iter().try_for_each(|argument| self.visit(argument.expr))
            }
            ExprKind::Unary(_, inner) | ExprKind::Ascribe(inner, _) => self.visit(inner),
            ExprKind::Down { word, bound } => [word, bound].iter().try_for_each(|e| self.visit(*e)),
            ExprKind::If { test, then, otherwise } => {
                [test, then, otherwise].iter().try_for_each(|e| self.visit(*e))
            }
            ExprKind::Let { name, value, body } | ExprKind::Letrec { name, crec: value, body } => {
                self.visit(value)?;
                self.visit_under(name, Meaning::Local, body)
            }
            ExprKind::Crec { name, function, .. } => {
                self.visit_under(name, Meaning::Recursive, function)
            }
        })
    }

    fn visit_under(
        &mut self,
        binder: BinderId,
        zone: fn(BinderId) -> Meaning<'g>,
        body: ExprId,
    ) -> Checked<()> {
        let name = self.tree[binder].name.as_ref();
        let shadowed = self.locals.insert(name, zone(binder));
        self.visit(body)?;
        match shadowed {
            Some(outer) => self.locals.insert(name, outer),
            None => self.locals.remove(name),
        };
        Ok(())
    }

    fn unknown(&self, name: &str, span: Span) -> Diagnostic {
        let message = format!("`{}` is not defined", shortened(name));
        let error = Diagnostic::new(Code::UnknownName, message).at(span, "not in scope here");
        if name == self.defined.name {
            return error
                .at(self.defined.span, "a `val` cannot use itself")
                .note("every recursion needs a clock, or it might never end")
                .help(format!("write `letrec {name} : type = fn b … => … in {name} end`"));
        }
        let operators = ["c0", "c1", "t0", "t1", "down", "eps"];
        let in_scope = self.locals.keys().copied().chain(self.globals.names()).chain(operators);
        match closest_name(name, in_scope) {
            Some(near) => error.help(format!("did you mean `{near}`?")),
            None => error.help("a definition sees only what is declared above it"),
        }
    }
}
