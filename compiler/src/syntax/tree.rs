//! The syntax tree. Nodes sit in flat arrays, so later passes keep their findings in parallel ones.

use std::borrow::Cow;
use std::ops::{Index, IndexMut, Range};
use std::sync::Arc;

use atr_vm::{Label, Type, Word};
use smallvec::{SmallVec, smallvec};

use super::{Pattern, PatternId, Sugar};
use crate::globals::GlobalId;

/// Bytes of a source file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct ExprId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BinderId(pub usize);

/// The label of a bare `N`, which inference has to find. The checker never sees one.
pub(crate) const HOLE: Label = Label::UNKNOWN;

/// A type as it was written, or as inference found it.
#[derive(Clone, Debug)]
pub(crate) struct Annotation {
    pub ty: Type,
    pub span: Span,
}

pub(crate) fn has_holes(ty: &Type) -> bool {
    ty.highest_label() == HOLE
}

/// The type of a function of so many words, with every label left out.
pub(crate) fn holes(arity: usize) -> Type {
    Type { params: vec![Type::word(HOLE); arity], result: HOLE }
}

/// The place that introduces a name.
#[derive(Clone, Debug)]
pub(crate) struct Binder<'s> {
    pub name: Cow<'s, str>,
    pub span: Span,
    pub annotation: Option<Annotation>,
    /// Whether this is a variable of the affine zone: a recursive function inside its own body.
    pub is_affine: bool,
    /// Whether the compiler chose the name, which is then not the text at `span`.
    pub is_supplied: bool,
}

impl<'s> Binder<'s> {
    pub fn new(name: impl Into<Cow<'s, str>>, span: Span) -> Self {
        Binder { name: name.into(), span, annotation: None, is_affine: false, is_supplied: false }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Word(Arc<Word>),
    /// The name at this span. Resolution makes it one of the next two.
    Name,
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
    Let {
        name: BinderId,
        value: ExprId,
        body: ExprId,
    },
    /// `name` is annotated, and bound in `function`.
    Crec {
        clock: Word,
        name: BinderId,
        function: ExprId,
    },
    Letrec {
        name: BinderId,
        crec: ExprId,
        body: ExprId,
    },
    /// No part of the core. Expansion leaves none.
    Sugar(Box<Sugar>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Argument {
    pub expr: ExprId,
    /// The call as far as this argument.
    pub applied: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unary {
    Cons(bool),
    Destr,
    Test(bool),
}

/// The expressions directly inside a core expression, in the order of the text.
macro_rules! operands {
    ($kind:expr, $($mutable:tt)?) => {
        match $kind {
            ExprKind::Word(_) | ExprKind::Name | ExprKind::Local(_) | ExprKind::Global(_) => {
                smallvec![]
            }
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
            ExprKind::Sugar(_) => unreachable!("sugar has been expanded"),
        }
    };
}

impl ExprKind {
    pub fn operands_mut(&mut self) -> SmallVec<[&mut ExprId; 4]> {
        operands!(self, mut)
    }
}

/// The nodes of one definition.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tree<'s> {
    /// The text that the spans are of.
    pub source: &'s str,
    pub root: ExprId,
    pub exprs: Vec<Expr>,
    pub binders: Vec<Binder<'s>>,
    pub patterns: Vec<Pattern>,
    /// Why what the compiler supplied is safe. `atrc expand` prints each above its expression.
    pub notes: Vec<(ExprId, String)>,
}

impl<'s> Tree<'s> {
    pub fn new(source: &'s str) -> Self {
        // Most definitions fit, and so never move.
        Tree {
            source,
            exprs: Vec::with_capacity(64),
            binders: Vec::with_capacity(8),
            ..Tree::default()
        }
    }

    pub fn add(&mut self, kind: ExprKind, span: Span) -> ExprId {
        self.exprs.push(Expr { kind, span });
        ExprId(self.exprs.len() - 1)
    }

    pub fn bind(&mut self, binder: Binder<'s>) -> BinderId {
        self.binders.push(binder);
        BinderId(self.binders.len() - 1)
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
        let kind = std::mem::replace(&mut self[expr].kind, ExprKind::Name);
        let moved = self.add(kind, self[expr].span);
        self[expr].kind = wrap(self, moved);
    }

    pub fn operands(&self, expr: ExprId) -> SmallVec<[ExprId; 4]> {
        let operands: SmallVec<[&ExprId; 4]> = operands!(&self[expr].kind,);
        operands.into_iter().copied().collect()
    }

    /// `expr` and every core expression inside it, each before its operands.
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

    /// The call that has this head, or else the head. This searches the whole tree.
    pub fn call_of(&self, head: ExprId) -> ExprId {
        let calls = |expr: &ExprId| matches!(self[*expr].kind, ExprKind::Apply { head: own, .. } if self.bare(own) == head);
        self.descendants(self.root).find(calls).unwrap_or(head)
    }

    /// The parameters of the recursion that binds `name`. This searches the whole tree.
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

    /// Every type in the tree.
    pub fn annotations_mut(&mut self) -> impl Iterator<Item = &mut Annotation> {
        let ascribed = self.exprs.iter_mut().filter_map(|expr| match &mut expr.kind {
            ExprKind::Ascribe(_, annotation) => Some(annotation),
            _ => None,
        });
        self.binders.iter_mut().filter_map(|binder| binder.annotation.as_mut()).chain(ascribed)
    }

    pub fn text(&self, span: Span) -> &'s str {
        self.source.get(span.range()).unwrap_or_default()
    }

    /// An expression's text, if it is short enough to quote in a message.
    pub fn quotable(&self, expr: ExprId) -> Option<&'s str> {
        Some(self.text(self[expr].span))
            .filter(|s| (1..=40).contains(&s.len()) && !s.contains('\n'))
    }

    /// An expression as a message names it: quoted if it is short.
    pub fn named(&self, expr: ExprId, otherwise: &str) -> String {
        self.quotable(expr).map_or(otherwise.to_owned(), |text| format!("`{text}`"))
    }

    /// The same tree without its text.
    pub fn into_owned(self) -> Tree<'static> {
        let Tree { root, exprs, binders, patterns, notes, .. } = self;
        let owned = |binder: Binder<'_>| {
            let Binder { name, span, annotation, is_affine, is_supplied } = binder;
            Binder { name: name.into_owned().into(), span, annotation, is_affine, is_supplied }
        };
        Tree {
            source: "",
            root,
            exprs,
            binders: binders.into_iter().map(owned).collect(),
            patterns,
            notes,
        }
    }
}

impl Index<ExprId> for Tree<'_> {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id.0]
    }
}

impl IndexMut<ExprId> for Tree<'_> {
    fn index_mut(&mut self, id: ExprId) -> &mut Expr {
        &mut self.exprs[id.0]
    }
}

impl<'s> Index<BinderId> for Tree<'s> {
    type Output = Binder<'s>;

    fn index(&self, id: BinderId) -> &Binder<'s> {
        &self.binders[id.0]
    }
}

impl IndexMut<BinderId> for Tree<'_> {
    fn index_mut(&mut self, id: BinderId) -> &mut Self::Output {
        &mut self.binders[id.0]
    }
}

impl Index<PatternId> for Tree<'_> {
    type Output = Pattern;

    fn index(&self, id: PatternId) -> &Pattern {
        &self.patterns[id.0]
    }
}

pub(crate) struct Declaration<'s> {
    pub kind: DeclarationKind<'s>,
    pub span: Span,
    /// The comment directly above, without its brackets.
    pub doc: &'s str,
}

pub(crate) enum DeclarationKind<'s> {
    /// A `val`, or a `fun`, whose tree is then a [`Sugar::Fun`].
    Val {
        name: Binder<'s>,
        tree: Tree<'s>,
    },
    Oracle {
        name: Binder<'s>,
        ty: Annotation,
    },
    Import {
        path: &'s str,
    },
    /// It has a syntax error, which is reported. It may still give its name a type.
    Broken {
        name: Option<Binder<'s>>,
    },
}
