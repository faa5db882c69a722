//! Building a [`Term`], from its leaves up. An expression may be used twice or not at all, since
//! [`Term::rooted_at`] copies out the tree that is wanted.

use std::collections::HashMap;
use std::sync::Arc;

use atr_diagnostic::{SourceFile, Span};
use atr_vm::Word;
use atr_vm::limits::with_stack;

use crate::term::{Argument, Binder, BinderId, Expr, ExprId, ExprKind, GlobalId, Term};
use crate::types::{Annotation, holes};

impl Term {
    /// An empty term, whose spans will be of `file`.
    pub fn new(file: Arc<SourceFile>) -> Self {
        Term { file: Some(file), ..Term::default() }
    }

    pub fn add(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.exprs.push(Expr { kind, span, mark: None });
        ExprId(self.exprs.len() - 1)
    }

    pub fn bind(&mut self, binder: Binder) -> BinderId {
        self.binders.push(binder);
        BinderId(self.binders.len() - 1)
    }

    /// A variable that the programmer has not named, of a function of so many words.
    pub fn supply(&mut self, name: impl Into<String>, arity: usize, span: Span) -> BinderId {
        let annotation = (arity > 0).then(|| Annotation { ty: holes(arity), span });
        self.bind(Binder { is_supplied: true, annotation, ..Binder::new(name, span) })
    }

    pub fn variable(&mut self, binder: BinderId, span: Span) -> ExprId {
        self.add(ExprKind::Local(binder), span)
    }

    pub fn variables(&mut self, binders: &[BinderId], span: Span) -> Vec<ExprId> {
        binders.iter().map(|binder| self.variable(*binder, span)).collect()
    }

    pub fn global(&mut self, id: GlobalId, span: Span) -> ExprId {
        self.add(ExprKind::Global(id), span)
    }

    pub fn constant(&mut self, word: impl Into<Arc<Word>>, span: Span) -> ExprId {
        self.add(ExprKind::Word { word: word.into(), is_literal: false }, span)
    }

    /// `letrec inner = fn params => step in body end`. The function is `inner` in `step` and
    /// `outer` in `body`. Its labels are left out, unless `inner` has an annotation.
    pub fn letrec(
        &mut self,
        [inner, outer]: [BinderId; 2],
        params: &[BinderId],
        step: ExprId,
        body: ExprId,
        span: Span,
    ) -> ExprId {
        self[inner].is_affine = true;
        self[inner].annotation.get_or_insert(Annotation { ty: holes(params.len()), span });
        let function = self.abstraction(params, step, span);
        let crec = self.add(ExprKind::Crec { clock: Word::empty(), name: inner, function }, span);
        self.add(ExprKind::Letrec { name: outer, crec, body }, span)
    }

    /// `function` applied to `args`, as one call even if `function` is a call already.
    pub fn apply(&mut self, function: ExprId, args: &[ExprId], span: Span) -> ExprId {
        let more = args.iter().map(|&expr| Argument { expr, applied: span });
        match &self[function].kind {
            _ if args.is_empty() => function,
            ExprKind::Apply { head, args } => {
                let args = args.iter().copied().chain(more).collect();
                self.add(ExprKind::Apply { head: *head, args }, span)
            }
            _ => self.add(ExprKind::Apply { head: function, args: more.collect() }, span),
        }
    }

    /// `fn params => body`.
    pub fn abstraction(&mut self, params: &[BinderId], body: ExprId, span: Span) -> ExprId {
        params.iter().rfold(body, |body, &param| self.add(ExprKind::Fn { param, body }, span))
    }

    /// Puts `wrap(e)` in the place of `e`, which moves to the node that `wrap` is given.
    pub fn wrap(&mut self, expr: ExprId, wrap: impl FnOnce(&mut Self, ExprId) -> ExprKind) {
        let kind = self[expr].kind.clone();
        let moved = self.add(kind, self[expr].span);
        self[expr].kind = wrap(self, moved);
    }

    /// Adds a comment, which a listing prints above `expr`.
    pub fn note(&mut self, expr: ExprId, note: impl Into<String>) {
        self.notes.entry(expr).or_default().push(note.into());
    }

    /// The term at `root` alone, as a tree: an expression or a binder that stands twice is copied.
    pub fn rooted_at(&self, root: ExprId) -> Term {
        let mut copy = Term { file: self.file.clone(), ..Term::default() };
        copy.root = self.copy_into(&mut copy, root, &mut HashMap::new());
        copy
    }

    fn copy_into(
        &self,
        copy: &mut Term,
        expr: ExprId,
        binders: &mut HashMap<BinderId, BinderId>,
    ) -> ExprId {
        let mut kind = self[expr].kind.clone();
        let mut bound = None;
        match &mut kind {
            ExprKind::Local(binder) => *binder = binders[binder],
            ExprKind::Fn { param: name, .. }
            | ExprKind::Let { name, .. }
            | ExprKind::Crec { name, .. }
            | ExprKind::Letrec { name, .. } => {
                let own = copy.bind(self[*name].clone());
                bound = Some((std::mem::replace(name, own), own));
            }
            _ => {}
        }
        let mut operands = kind.operands_mut();
        let scoped = bound.and_then(|bound| Some((bound, operands.pop()?)));
        for operand in operands {
            *operand = with_stack(|| self.copy_into(copy, *operand, binders));
        }
        // A binder is in scope in the last operand alone, where it may hide itself.
        if let Some(((original, own), body)) = scoped {
            let hidden = binders.insert(original, own);
            *body = with_stack(|| self.copy_into(copy, *body, binders));
            binders.extend(hidden.map(|hidden| (original, hidden)));
        }
        let own = copy.add(kind, self[expr].span);
        copy[own].mark = self[expr].mark;
        copy.notes.extend(self.notes.get(&expr).map(|notes| (own, notes.clone())));
        own
    }
}
