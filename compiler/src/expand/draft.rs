//! A term of the core while it is being built.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use atr_vm::Word;
use atr_vm::limits::with_stack;

use crate::diagnostic::{Checked, Code, Diagnostic};
use crate::globals::{GlobalId, Globals};
use crate::syntax::{Annotation, Binder, BinderId, ExprId, ExprKind, Span, Tree, holes};

/// The library's function with this name, whatever the program shadows.
pub(super) fn library(globals: &Globals<'_>, name: &str, span: Span) -> Checked<GlobalId> {
    globals.library_names.get(name).copied().ok_or_else(|| {
        Diagnostic::new(Code::NeedsLibrary, format!("this needs the standard library's `{name}`"))
            .at(span, "")
            .help("leave out `--no-std`; `atrc expand --standalone` then gives text that needs no library")
    })
}

impl<'s> Tree<'s> {
    /// A variable that the programmer has not named, of a function of so many words.
    pub(super) fn supply(
        &mut self,
        name: impl Into<Cow<'s, str>>,
        arity: usize,
        span: Span,
    ) -> BinderId {
        let annotation = (arity > 0).then(|| Annotation { ty: holes(arity), span });
        self.bind(Binder { is_supplied: true, annotation, ..Binder::new(name, span) })
    }

    pub(super) fn variable(&mut self, binder: BinderId, span: Span) -> ExprId {
        self.add(ExprKind::Local(binder), span)
    }

    pub(super) fn variables(&mut self, binders: &[BinderId], span: Span) -> Vec<ExprId> {
        binders.iter().map(|binder| self.variable(*binder, span)).collect()
    }

    pub(super) fn constant(&mut self, word: Word, span: Span) -> ExprId {
        self.add(ExprKind::Word(Arc::new(word)), span)
    }

    pub(super) fn library_call(
        &mut self,
        globals: &Globals<'_>,
        name: &str,
        args: &[ExprId],
        span: Span,
    ) -> Checked<ExprId> {
        let function = self.add(ExprKind::Global(library(globals, name, span)?), span);
        Ok(self.apply(function, args, span))
    }

    /// The element of `list` at `index`.
    pub(super) fn field(
        &mut self,
        globals: &Globals<'_>,
        list: ExprId,
        index: usize,
    ) -> Checked<ExprId> {
        let span = self[list].span;
        let rest = (0..index)
            .try_fold(list, |rest, _| self.library_call(globals, "tail", &[rest], span))?;
        self.library_call(globals, "head", &[rest], span)
    }

    /// Gives the term at `function` a `fn` for each of its parameters, whose arities these are.
    /// Returns the parameters and the body.
    pub(super) fn saturate(
        &mut self,
        function: ExprId,
        arities: &[usize],
    ) -> (Vec<BinderId>, ExprId) {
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

    /// A copy of a term that binds nothing.
    pub(super) fn copied(&mut self, expr: ExprId) -> ExprId {
        let mut copy = self[expr].clone();
        for operand in copy.kind.operands_mut() {
            *operand = with_stack(|| self.copied(*operand));
        }
        self.add(copy.kind, copy.span)
    }

    /// Whether `expr` has no free variable from `first` on.
    pub(super) fn is_older_than(&self, expr: ExprId, first: BinderId) -> bool {
        let bound: Vec<_> =
            self.descendants(expr).filter_map(|inner| binder_of(&self[inner].kind)).collect();
        let mut used = self.descendants(expr).filter_map(|inner| self.local(inner));
        used.all(|binder| binder.0 < first.0 || bound.contains(&binder))
    }

    /// The term at `root` alone, as a tree: a node or a binder that stands twice is copied.
    pub(super) fn compacted(&self, root: ExprId) -> Tree<'s> {
        let mut tree = Tree::new(self.source);
        tree.root = self.copy_into(&mut tree, root, &mut HashMap::new());
        tree
    }

    fn copy_into(
        &self,
        tree: &mut Tree<'s>,
        expr: ExprId,
        copies: &mut HashMap<BinderId, BinderId>,
    ) -> ExprId {
        let mut kind = self[expr].kind.clone();
        match &mut kind {
            ExprKind::Local(binder) => *binder = copies[binder],
            ExprKind::Fn { param: name, .. }
            | ExprKind::Let { name, .. }
            | ExprKind::Crec { name, .. }
            | ExprKind::Letrec { name, .. } => {
                let copy = tree.bind(self[*name].clone());
                copies.insert(std::mem::replace(name, copy), copy);
            }
            _ => {}
        }
        for operand in kind.operands_mut() {
            *operand = with_stack(|| self.copy_into(tree, *operand, copies));
        }
        tree.add(kind, self[expr].span)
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
