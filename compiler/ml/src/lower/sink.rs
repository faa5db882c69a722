//! Moves each `let` down to its uses (Peyton Jones, Partain and Santos, "Let-floating", 1996).
//!
//! A pattern binds all its fields at once, and finding a field is a loop over its bits. After this
//! pass a field is found only on the paths that read it. Every term is pure and total, so any of
//! them may be moved or dropped. A variable keeps its `let` if the user named it.

use atr_core::{BinderId, ExprId, ExprKind, Term, Unary};

/// The most expressions in a value that is copied into both branches of an `if`.
const MOST_COPIED: usize = 12;

/// The same term, at no more cost. It must be a tree.
pub(super) fn sink(term: Term) -> Term {
    let order: Vec<ExprId> = term.descendants(term.root).collect();
    let mut sinker = Sinker {
        parents: vec![None; term.exprs.len()],
        is_in_loop: vec![false; term.exprs.len()],
        is_dropped: vec![false; term.exprs.len()],
        uses: vec![Vec::new(); term.binders.len()],
        term,
    };
    order.iter().for_each(|&expr| sinker.adopt_operands(expr));
    // Inner ones go first, so each sees the places where its variable is needed in the end.
    for &expr in order.iter().rev() {
        if let ExprKind::Let { name, value, .. } = sinker.term[expr].kind {
            sinker.sink(expr, name, value);
        }
    }
    let mut term = sinker.term;
    fold_constants(&mut term);
    term.rooted_at(term.root)
}

struct Sinker {
    term: Term,
    /// For each expression.
    parents: Vec<Option<ExprId>>,
    is_in_loop: Vec<bool>,
    is_dropped: Vec<bool>,
    /// For each binder. Dropped ones are still listed.
    uses: Vec<Vec<ExprId>>,
}

impl Sinker {
    fn adopt_operands(&mut self, expr: ExprId) {
        let kind = &self.term[expr].kind;
        if let ExprKind::Local(binder) = kind {
            self.uses[binder.0].push(expr);
        }
        let is_in_loop = self.is_in_loop[expr.0] || matches!(kind, ExprKind::Crec { .. });
        for operand in self.term.operands(expr) {
            (self.parents[operand.0], self.is_in_loop[operand.0]) = (Some(expr), is_in_loop);
        }
    }

    /// A new expression, in the same loop as `like` and from the same place.
    fn add(&mut self, kind: ExprKind, like: ExprId) -> ExprId {
        let expr = self.term.add(kind, self.term[like].span);
        self.parents.push(None);
        self.is_in_loop.push(self.is_in_loop[like.0]);
        self.is_dropped.push(false);
        self.adopt_operands(expr);
        expr
    }

    /// A copy of a small expression that binds nothing.
    fn copy(&mut self, expr: ExprId, like: ExprId) -> ExprId {
        let mut kind = self.term[expr].kind.clone();
        kind.operands_mut().into_iter().for_each(|operand| *operand = self.copy(*operand, like));
        let (copy, notes) = (self.add(kind, like), self.term.notes.get(&expr).cloned());
        self.term.notes.extend(notes.map(|notes| (copy, notes)));
        self.term[copy].mark = self.term[expr].mark;
        copy
    }

    /// Puts what `make` gives in the place of `old`.
    fn replace(&mut self, old: ExprId, make: impl FnOnce(&mut Self) -> ExprId) {
        let (parent, new) = (self.parents[old.0], make(self));
        self.parents[new.0] = parent;
        let Some(parent) = parent else { return self.term.root = new };
        let operands = self.term[parent].kind.operands_mut();
        operands.into_iter().filter(|it| **it == old).for_each(|it| *it = new);
    }

    fn discard(&mut self, expr: ExprId) {
        self.term.descendants(expr).for_each(|part| self.is_dropped[part.0] = true);
    }

    fn sink(&mut self, binding: ExprId, name: BinderId, value: ExprId) {
        let mut uses = std::mem::take(&mut self.uses[name.0]);
        uses.retain(|it| !self.is_dropped[it.0]);
        let enters_loop = uses.iter().any(|it| self.is_in_loop[it.0] != self.is_in_loop[binding.0]);
        if uses.is_empty() || self.costs_a_lookup(value) {
            uses.iter().for_each(|&it| self.replace(it, |this| this.copy(value, it)));
            self.discard(value);
        } else if enters_loop {
            return;
        } else {
            self.place(binding, name, value, &uses);
        }
        let body = self.term.operands(binding)[1];
        self.replace(binding, |_| body);
    }

    /// Whether `expr` is a constant, or a variable less a few bits.
    fn costs_a_lookup(&self, expr: ExprId) -> bool {
        self.term.descendants(expr).enumerate().all(|(count, part)| {
            let kind = &self.term[part].kind;
            count < MOST_COPIED
                && matches!(
                    kind,
                    ExprKind::Word { .. } | ExprKind::Local(_) | ExprKind::Unary(Unary::Destr, _)
                )
        })
    }

    /// Binds `name` around its `uses`, which are all in the body of `binding`.
    fn place(&mut self, binding: ExprId, name: BinderId, value: ExprId, uses: &[ExprId]) {
        let recurs = self.term.descendants(value).any(|part| self.term.affine(part).is_some());
        let mut target = self.common_ancestor(uses, binding);
        if recurs {
            let barred = self.path(target, binding).filter(|&it| self.bars_recursion(it)).last();
            target = barred.and_then(|it| self.parents[it.0]).unwrap_or(target);
        }
        if uses == [target] && self.term[name].is_supplied {
            return self.replace(target, |_| value);
        }
        if let ExprKind::If { then, otherwise, .. } = self.term[target].kind
            && !recurs
            && self.is_small(value)
        {
            let sides = [then, otherwise].map(|side| {
                let is_inside = |it: &&ExprId| self.path(**it, target).last() == Some(side);
                uses.iter().filter(is_inside).copied().collect::<Vec<_>>()
            });
            if sides[0].len() + sides[1].len() == uses.len() {
                let (twin, copy) =
                    (self.term.bind(self.term[name].clone()), self.copy(value, value));
                self.uses.push(Vec::new());
                sides[1].iter().for_each(|&it| self.term[it].kind = ExprKind::Local(twin));
                self.place(binding, name, value, &sides[0]);
                return self.place(binding, twin, copy, &sides[1]);
            }
        }
        let body = self.path(target, binding).find(|&it| self.starts_a_line(it)).unwrap_or(target);
        self.replace(body, |this| this.add(ExprKind::Let { name, value, body }, value));
    }

    fn is_small(&self, expr: ExprId) -> bool {
        self.term.descendants(expr).enumerate().all(|(count, part)| {
            count < MOST_COPIED && !matches!(self.term[part].kind, ExprKind::Let { .. })
        })
    }

    /// `expr` and the expressions around it, short of `outer`.
    fn path(&self, expr: ExprId, outer: ExprId) -> impl Iterator<Item = ExprId> {
        std::iter::successors(Some(expr), |it| self.parents[it.0])
            .take_while(move |&it| it != outer)
    }

    fn common_ancestor(&self, exprs: &[ExprId], outer: ExprId) -> ExprId {
        if let [only] = exprs {
            return *only;
        }
        let path: Vec<ExprId> = self.path(exprs[0], outer).collect();
        let heights: std::collections::HashMap<ExprId, usize> =
            path.iter().copied().zip(0..).collect();
        let meetings =
            exprs.iter().filter_map(|&expr| self.path(expr, outer).find_map(|it| heights.get(&it)));
        path[meetings.max().copied().unwrap_or(0)]
    }

    /// Whether `expr` stands where the core allows no recursive call.
    fn bars_recursion(&self, expr: ExprId) -> bool {
        self.parents[expr.0].is_some_and(|parent| match self.term[parent].kind {
            ExprKind::If { test: barred, .. } | ExprKind::Down { bound: barred, .. } => {
                expr == barred
            }
            ExprKind::Apply { head, .. } => self.term.affine(head).is_some(),
            _ => false,
        })
    }

    /// Whether `expr` is a branch or a body, where a `let` reads well.
    fn starts_a_line(&self, expr: ExprId) -> bool {
        self.parents[expr.0].is_none_or(|parent| match self.term[parent].kind {
            ExprKind::If { test, .. } => expr != test,
            ExprKind::Let { body, .. } | ExprKind::Letrec { body, .. } => expr == body,
            _ => false,
        })
    }
}

/// Makes one constant of `c0` and `c1` on a constant.
fn fold_constants(term: &mut Term) {
    let mut pending = vec![term.root];
    while let Some(expr) = pending.pop() {
        let (mut bits, mut rest) = (Vec::new(), expr);
        while let ExprKind::Unary(Unary::Cons(bit), operand) = term[rest].kind {
            bits.push(bit);
            rest = operand;
        }
        match &term[rest].kind {
            ExprKind::Word { word, .. } if rest != expr => {
                let word = std::sync::Arc::new(bits.into_iter().chain(word.bits()).collect());
                term[expr].kind = ExprKind::Word { word, is_literal: false };
            }
            _ => pending.extend(term.operands(rest)),
        }
    }
}
