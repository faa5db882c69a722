//! The forms that the core lacks: clauses, patterns, operators, lists and tuples.

use std::sync::Arc;

use atr_core::BinderId;
use atr_diagnostic::Span;
use atr_vm::{Signature, Word};

use super::{NodeId, NodeKind, Tree};

#[derive(Clone, Debug)]
pub enum Sugar {
    /// `at` is the operator's own place.
    Infix {
        operator: Operator,
        at: Span,
        left: NodeId,
        right: NodeId,
    },
    /// A list that is not written as a constant.
    List(Vec<NodeId>),
    Tuple(Vec<NodeId>),
    /// `fn pattern => body`.
    Lambda(Clause),
    Case {
        subject: NodeId,
        clauses: Vec<Clause>,
    },
    /// `let val pattern = value in body end`.
    Let {
        value: NodeId,
        clause: Clause,
    },
    /// A function by cases. `name` is bound in its clauses.
    Fun {
        name: BinderId,
        clauses: Vec<Clause>,
    },
    /// `let fun … in body end`, where `function` is a [`Sugar::Fun`] whose name `body` sees too.
    LetFun {
        function: NodeId,
        body: NodeId,
    },
    /// `expr : shape`.
    Shaped(NodeId, Shaping),
}

impl Tree<'_> {
    /// The name and the clauses of a [`Sugar::Fun`].
    pub fn fun(&self, function: NodeId) -> (BinderId, &[Clause]) {
        match &self[function].kind {
            NodeKind::Sugar(sugar) if let Sugar::Fun { name, clauses } = &**sugar => {
                (*name, clauses)
            }
            _ => unreachable!("this is a `fun`"),
        }
    }

    /// The names in `patterns`, from left to right.
    pub fn pattern_binders(&self, patterns: &[PatternId]) -> Vec<BinderId> {
        let (mut binders, mut pending) = (Vec::new(), Vec::from_iter(patterns.iter().rev()));
        while let Some(pattern) = pending.pop() {
            match &self[*pattern].kind {
                PatternKind::Name(binder) => binders.push(*binder),
                PatternKind::Cons(first, rest) => pending.extend([rest, first]),
                PatternKind::Tuple(parts) => pending.extend(parts.iter().rev()),
                PatternKind::Shaped(inner, _) => pending.push(inner),
                _ => {}
            }
        }
        binders
    }
}

/// A shape as it was written.
#[derive(Clone, Debug)]
pub struct Shaping {
    pub signature: Signature,
    pub span: Span,
}

/// Patterns, and what they lead to.
#[derive(Clone, Debug)]
pub struct Clause {
    pub patterns: Vec<PatternId>,
    pub body: NodeId,
    /// Of all that comes before the body's `=` or `=>`.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PatternId(pub usize);

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Wildcard,
    Name(BinderId),
    Truth(bool),
    Number(Arc<Word>),
    Nil,
    /// `[a, b]` is `a :: b :: []`.
    Cons(PatternId, PatternId),
    Tuple(Vec<PatternId>),
    Shaped(PatternId, Shaping),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Times,
    Divide,
    Modulo,
    Plus,
    Minus,
    Cons,
    Append,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    AndAlso,
    OrElse,
}

impl Operator {
    /// The higher, the more tightly it binds.
    pub fn precedence(self) -> u8 {
        use Operator::*;
        match self {
            Times | Divide | Modulo => 6,
            Plus | Minus => 5,
            Cons | Append => 4,
            Equal | Unequal | Less | AtMost | Greater | AtLeast => 3,
            AndAlso => 2,
            OrElse => 1,
        }
    }

    pub fn groups_to_the_right(self) -> bool {
        matches!(self, Operator::Cons | Operator::Append)
    }

    /// The library function that it stands for, where that does not depend on shapes.
    pub fn function(self) -> Option<&'static str> {
        use Operator::*;
        Some(match self {
            Times => "mul",
            Divide => "div",
            Modulo => "mod",
            Plus => "add",
            Minus => "sub",
            Cons => "cons",
            Append => "append",
            Less => "lt",
            AtMost => "leq",
            Greater => "gt",
            AtLeast => "geq",
            Equal | Unequal | AndAlso | OrElse => return None,
        })
    }
}
