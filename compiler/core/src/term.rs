//! A term in the paper's grammar, with its names resolved. It can hold nothing else.
//!
//! Expressions sit in a flat array, so each pass keeps its findings in a parallel one.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use atr_diagnostic::{SourceFile, Span};
use atr_vm::Word;
use smallvec::{SmallVec, smallvec};

use crate::types::Annotation;

/// The body of one definition.
#[derive(Clone, Debug, Default)]
pub struct Term {
    /// The file that the spans are of, if there is one. Errors quote it.
    pub file: Option<Arc<SourceFile>>,
    pub root: ExprId,
    pub exprs: Vec<Expr>,
    pub binders: Vec<Binder>,
    /// Comments, which a listing prints above their expressions.
    pub notes: HashMap<ExprId, Vec<String>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ExprId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BinderId(pub usize);

/// A top-level definition. The library's come first, under their own numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GlobalId(pub(crate) usize);

/// The place that introduces a name.
#[derive(Clone, Debug)]
pub struct Binder {
    pub name: String,
    pub span: Span,
    pub annotation: Option<Annotation>,
    /// Whether this is a variable of the affine zone: a recursive function inside its own body.
    pub is_affine: bool,
    /// Whether the compiler chose the name, which is then not the text at `span`.
    pub is_supplied: bool,
}

impl Binder {
    pub fn new(name: impl Into<String>, span: Span) -> Self {
        Binder { name: name.into(), span, annotation: None, is_affine: false, is_supplied: false }
    }
}

/// What may be typed for `'` in a name.
pub const PRIMES: [char; 3] = ['′', '’', 'ʹ'];

/// A name, with one spelling for all primes.
pub fn normalised(name: &str) -> Cow<'_, str> {
    if !name.is_ascii() && name.contains(PRIMES) {
        name.replace(PRIMES, "'").into()
    } else {
        name.into()
    }
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// A number by which a front end knows it again after [`Term::rooted_at`]. The core ignores it.
    pub mark: Option<u32>,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Word {
        word: Arc<Word>,
        /// Whether the text at its span is a constant of the core, which a listing then keeps.
        is_literal: bool,
    },
    Local(BinderId),
    Global(GlobalId),
    Fn {
        param: BinderId,
        body: ExprId,
    },
    /// The head is no `Apply`: `(f a) b` is one call.
    Apply {
        head: ExprId,
        args: Vec<Argument>,
    },
    Unary(Unary, ExprId),
    Down {
        word: ExprId,
        bound: ExprId,
    },
    If {
        test: ExprId,
        then: ExprId,
        otherwise: ExprId,
    },
    Ascribe(ExprId, Annotation),
    /// `value` is a word.
    Let {
        name: BinderId,
        value: ExprId,
        body: ExprId,
    },
    /// `name` is annotated and affine, and is bound in `function`.
    Crec {
        clock: Word,
        name: BinderId,
        function: ExprId,
    },
    /// `crec` is a [`ExprKind::Crec`] whose clock is ε, and `name` stands for it in `body`.
    Letrec {
        name: BinderId,
        crec: ExprId,
        body: ExprId,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Argument {
    pub expr: ExprId,
    /// The call as far as this argument.
    pub applied: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    /// `c0` or `c1`.
    Cons(bool),
    /// `d`.
    Destr,
    /// `t0` or `t1`.
    Test(bool),
}

/// The expressions directly inside one, in the order of the text.
macro_rules! operands {
    ($kind:expr, $($mutable:tt)?) => {
        match $kind {
            ExprKind::Word { .. } | ExprKind::Local(_) | ExprKind::Global(_) => smallvec![],
            ExprKind::Fn { body: only, .. }
            | ExprKind::Unary(_, only)
            | ExprKind::Ascribe(only, _)
            | ExprKind::Crec { function: only, .. } => smallvec![only],
            ExprKind::Apply { head, args } => {
                [head].into_iter().chain(args.into_iter().map(|arg| &$($mutable)? arg.expr)).collect()
            }
            ExprKind::Down { word: first, bound: second }
            | ExprKind::Let { value: first, body: second, .. }
            | ExprKind::Letrec { crec: first, body: second, .. } => smallvec![first, second],
            ExprKind::If { test, then, otherwise } => smallvec![test, then, otherwise],
        }
    };
}

impl ExprKind {
    pub fn operands_mut(&mut self) -> SmallVec<[&mut ExprId; 4]> {
        operands!(self, mut)
    }
}

impl Term {
    pub fn operands(&self, expr: ExprId) -> SmallVec<[ExprId; 4]> {
        let operands: SmallVec<[&ExprId; 4]> = operands!(&self[expr].kind,);
        operands.into_iter().copied().collect()
    }

    /// `expr` and every expression inside it, each before its operands.
    pub fn descendants(&self, expr: ExprId) -> impl Iterator<Item = ExprId> {
        let mut pending = vec![expr];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(self.operands(next).into_iter().rev());
            Some(next)
        })
    }

    /// The definitions that it uses, once for each use.
    pub fn globals(&self) -> impl Iterator<Item = GlobalId> {
        self.exprs.iter().filter_map(|expr| match expr.kind {
            ExprKind::Global(id) => Some(id),
            _ => None,
        })
    }

    /// The call that has this head, or else the head. This searches the whole term.
    pub fn call_of(&self, head: ExprId) -> ExprId {
        let calls = |expr: &ExprId| matches!(self[*expr].kind, ExprKind::Apply { head: own, .. } if self.bare(own) == head);
        self.descendants(self.root).find(calls).unwrap_or(head)
    }

    /// The parameters of the recursion that binds `name`. This searches the whole term.
    pub fn recursion_parameters(&self, name: BinderId) -> Vec<BinderId> {
        let function = self.exprs.iter().find_map(|expr| match expr.kind {
            ExprKind::Crec { name: own, function, .. } if own == name => Some(function),
            _ => None,
        });
        self.parameters(function.expect("a recursion binds it")).0
    }

    /// The expression under any ascriptions.
    pub fn bare(&self, mut expr: ExprId) -> ExprId {
        while let ExprKind::Ascribe(inner, _) = self[expr].kind {
            expr = inner;
        }
        expr
    }

    /// The variable that `expr` is, if it is one.
    pub fn local(&self, expr: ExprId) -> Option<BinderId> {
        if let ExprKind::Local(binder) = self[expr].kind { Some(binder) } else { None }
    }

    /// The recursive function that `expr` names inside its own body, if it does.
    pub fn affine(&self, expr: ExprId) -> Option<BinderId> {
        self.local(self.bare(expr)).filter(|binder| self[*binder].is_affine)
    }

    /// The parameters of the `fn`s that start `function`, and the body under them.
    pub fn parameters(&self, mut function: ExprId) -> (Vec<BinderId>, ExprId) {
        let mut params = Vec::new();
        while let ExprKind::Fn { param, body } = self[function].kind {
            params.push(param);
            function = body;
        }
        (params, function)
    }

    /// The declared type of a recursive function.
    pub fn declared(&self, name: BinderId) -> &Annotation {
        self[name].annotation.as_ref().expect("a recursion has a type, if only of holes")
    }

    /// Every type in the term.
    pub(crate) fn annotations(&self) -> impl Iterator<Item = &Annotation> {
        let ascribed = self.exprs.iter().filter_map(|expr| match &expr.kind {
            ExprKind::Ascribe(_, annotation) => Some(annotation),
            _ => None,
        });
        self.binders.iter().filter_map(|binder| binder.annotation.as_ref()).chain(ascribed)
    }

    pub(crate) fn annotations_mut(&mut self) -> impl Iterator<Item = &mut Annotation> {
        let ascribed = self.exprs.iter_mut().filter_map(|expr| match &mut expr.kind {
            ExprKind::Ascribe(_, annotation) => Some(annotation),
            _ => None,
        });
        self.binders.iter_mut().filter_map(|binder| binder.annotation.as_mut()).chain(ascribed)
    }

    /// The name and the function of the recursion that a [`ExprKind::Letrec`] binds.
    pub fn recursion(&self, crec: ExprId) -> (BinderId, ExprId) {
        let ExprKind::Crec { name, function, .. } = self[crec].kind else {
            panic!("a `letrec` binds a `crec`")
        };
        (name, function)
    }

    pub(crate) fn text(&self, span: Span) -> &str {
        self.file.as_ref().and_then(|file| file.text.get(span.range())).unwrap_or_default()
    }

    /// An expression as a message names it: quoted if it is short.
    pub(crate) fn named(&self, expr: ExprId, otherwise: &str) -> String {
        atr_diagnostic::quoted_or(self.text(self[expr].span), otherwise)
    }
}

impl Index<ExprId> for Term {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id.0]
    }
}

impl IndexMut<ExprId> for Term {
    fn index_mut(&mut self, id: ExprId) -> &mut Expr {
        &mut self.exprs[id.0]
    }
}

impl Index<BinderId> for Term {
    type Output = Binder;

    fn index(&self, id: BinderId) -> &Binder {
        &self.binders[id.0]
    }
}

impl IndexMut<BinderId> for Term {
    fn index_mut(&mut self, id: BinderId) -> &mut Binder {
        &mut self.binders[id.0]
    }
}
