//! A term of the core while it is being built.

use atr_core::{BinderId, ExprId, ExprKind, GlobalId, Globals, Term};
use atr_diagnostic::{Checked, Code, Diagnostic, Span};
use atr_vm::limits::with_stack;

/// The library's function with this name, whatever the program shadows.
pub(super) fn library(globals: &Globals<'_>, name: &str, span: Span) -> Checked<GlobalId> {
    globals.library_names.get(name).copied().ok_or_else(|| {
        Diagnostic::new(Code::NeedsLibrary, format!("this needs the standard library's `{name}`"))
            .at(span, "")
            .help("leave out `--no-std`; `atrc expand --standalone` then gives text that needs no library")
    })
}

/// What expansion does to a term beside building it up.
pub(super) trait Drafting {
    fn library_call(
        &mut self,
        globals: &Globals<'_>,
        name: &str,
        args: &[ExprId],
        span: Span,
    ) -> Checked<ExprId>;

    /// The element of `list` at `index`.
    fn field(&mut self, globals: &Globals<'_>, list: ExprId, index: usize) -> Checked<ExprId>;

    /// Gives the term at `function` a `fn` for each of its parameters, whose arities these are.
    /// Returns the parameters and the body.
    fn saturate(&mut self, function: ExprId, arities: &[usize]) -> (Vec<BinderId>, ExprId);

    /// A copy of a term that binds nothing.
    fn copied(&mut self, expr: ExprId) -> ExprId;

    /// Whether `expr` has no free variable from `first` on.
    fn is_older_than(&self, expr: ExprId, first: BinderId) -> bool;
}

impl Drafting for Term {
    fn library_call(
        &mut self,
        globals: &Globals<'_>,
        name: &str,
        args: &[ExprId],
        span: Span,
    ) -> Checked<ExprId> {
        let function = self.add(ExprKind::Global(library(globals, name, span)?), span);
        Ok(self.apply(function, args, span))
    }

    fn field(&mut self, globals: &Globals<'_>, list: ExprId, index: usize) -> Checked<ExprId> {
        let span = self[list].span;
        let rest = (0..index)
            .try_fold(list, |rest, _| self.library_call(globals, "tail", &[rest], span))?;
        self.library_call(globals, "head", &[rest], span)
    }

    fn saturate(&mut self, function: ExprId, arities: &[usize]) -> (Vec<BinderId>, ExprId) {
        let (params, body) = self.parameters(function);
        let span = self[body].span;
        let names = ["x", "y", "z"].into_iter().cycle();
        let missing = arities.iter().zip(names).skip(params.len());
        let missing: Vec<_> =
            missing.map(|(arity, name)| self.supply(name, *arity, span)).collect();
        if let [param, later @ ..] = &*missing {
            self.wrap(body, |tree, moved| {
                let args = tree.variables(&missing, span);
                let call = tree.apply(moved, &args, span);
                ExprKind::Fn { param: *param, body: tree.abstraction(later, call, span) }
            });
        }
        self.parameters(function)
    }

    fn copied(&mut self, expr: ExprId) -> ExprId {
        let mut copy = self[expr].clone();
        for operand in copy.kind.operands_mut() {
            *operand = with_stack(|| self.copied(*operand));
        }
        self.add(copy.kind, copy.span)
    }

    fn is_older_than(&self, expr: ExprId, first: BinderId) -> bool {
        let bound: Vec<_> =
            self.descendants(expr).filter_map(|inner| binder_of(&self[inner].kind)).collect();
        let mut used = self.descendants(expr).filter_map(|inner| self.local(inner));
        used.all(|binder| binder.0 < first.0 || bound.contains(&binder))
    }
}

fn binder_of(kind: &ExprKind) -> Option<BinderId> {
    match *kind {
        ExprKind::Fn { param: name, .. }
        | ExprKind::Let { name, .. }
        | ExprKind::Crec { name, .. }
        | ExprKind::Letrec { name, .. } => Some(name),
        _ => None,
    }
}
