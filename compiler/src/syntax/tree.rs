//! The syntax tree. Nodes sit in flat arrays, so later passes keep their findings in parallel ones.

use std::borrow::Cow;
use std::ops::{Index, Range};
use std::sync::Arc;

use atr_vm::{Type, Word};

/// Bytes of a source file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ExprId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BinderId(pub usize);

/// A type as it was written.
#[derive(Clone, Debug)]
pub(crate) struct Annotation {
    pub ty: Type,
    pub span: Span,
}

/// The place that introduces a name.
#[derive(Clone, Debug)]
pub(crate) struct Binder<'s> {
    pub name: Cow<'s, str>,
    pub span: Span,
    pub annotation: Option<Annotation>,
}

#[derive(Debug)]
pub(crate) struct Expr<'s> {
    pub kind: ExprKind<'s>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind<'s> {
    Word(Arc<Word>),
    Name(Cow<'s, str>),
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

/// The nodes of one `val`.
#[derive(Debug, Default)]
pub(crate) struct Tree<'s> {
    pub source: &'s str,
    pub exprs: Vec<Expr<'s>>,
    pub binders: Vec<Binder<'s>>,
}

impl Tree<'_> {
    /// The expression under any ascriptions.
    pub fn bare(&self, mut expr: ExprId) -> ExprId {
        while let ExprKind::Ascribe(inner, _) = self[expr].kind {
            expr = inner;
        }
        expr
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
        self[name].annotation.as_ref().expect("the grammar requires a recursion's type")
    }

    /// An expression's text, if it is short enough to quote in a message.
    pub fn quotable(&self, expr: ExprId) -> Option<&str> {
        Some(&self.source[self[expr].span.range()]).filter(|s| s.len() <= 40 && !s.contains('\n'))
    }
}

impl<'s> Index<ExprId> for Tree<'s> {
    type Output = Expr<'s>;

    fn index(&self, id: ExprId) -> &Expr<'s> {
        &self.exprs[id.0]
    }
}

impl<'s> Index<BinderId> for Tree<'s> {
    type Output = Binder<'s>;

    fn index(&self, id: BinderId) -> &Binder<'s> {
        &self.binders[id.0]
    }
}

pub(crate) struct Declaration<'s> {
    pub kind: DeclarationKind<'s>,
    pub span: Span,
    /// The comment directly above, without its brackets.
    pub doc: &'s str,
}

pub(crate) enum DeclarationKind<'s> {
    Val {
        name: Binder<'s>,
        tree: Tree<'s>,
        body: ExprId,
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
