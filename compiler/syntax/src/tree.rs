//! The syntax tree of one declaration, as it is written. Nodes sit in a flat array, so later passes
//! keep their findings in parallel ones.

use std::borrow::Cow;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use atr_core::{Annotation, Binder, BinderId, Unary};
use atr_diagnostic::{Span, quoted_or};
use atr_vm::Word;

use crate::{Pattern, PatternId, Spelling, Sugar};

pub struct Declaration<'s> {
    pub kind: DeclarationKind<'s>,
    pub span: Span,
    /// The comment directly above, without its brackets.
    pub doc: &'s str,
}

pub enum DeclarationKind<'s> {
    Binding(Binding<'s>),
    Import { path: &'s str },
}

/// A declaration of a name.
pub enum Binding<'s> {
    /// A `val`, or a `fun`, whose tree is then a [`Sugar::Fun`].
    Val {
        name: Binder,
        tree: Tree<'s>,
    },
    Oracle {
        name: Binder,
        ty: Annotation,
    },
    /// It has a syntax error, which is reported. It may still give its name a type.
    Broken {
        name: Option<Binder>,
    },
}

impl Binding<'_> {
    pub fn name(&self) -> Option<&Binder> {
        match self {
            Binding::Val { name, .. } | Binding::Oracle { name, .. } => Some(name),
            Binding::Broken { name } => name.as_ref(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Tree<'s> {
    /// The text that the spans are of.
    pub(crate) source: &'s str,
    pub root: NodeId,
    pub nodes: Vec<Node>,
    pub binders: Vec<Binder>,
    pub patterns: Vec<Pattern>,
    /// Each use of a name.
    pub(crate) names: Vec<Cow<'s, str>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct NodeId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NameId(pub(crate) usize);

#[derive(Clone, Debug)]
pub struct Node {
    pub kind: NodeKind,
    pub span: Span,
}

/// The paper's forms, which are those of [`atr_core::ExprKind`], and sugar.
#[derive(Clone, Debug)]
pub enum NodeKind {
    Word(Arc<Word>, Spelling),
    Name(NameId),
    Fn { param: BinderId, body: NodeId },
    Apply { head: NodeId, args: Vec<Operand> },
    Unary(Unary, NodeId),
    Down { word: NodeId, bound: NodeId },
    If { test: NodeId, then: NodeId, otherwise: NodeId },
    Ascribe(NodeId, Annotation),
    Let { name: BinderId, value: NodeId, body: NodeId },
    Crec { clock: Word, name: BinderId, function: NodeId },
    Letrec { name: BinderId, crec: NodeId, body: NodeId },
    Sugar(Box<Sugar>),
}

/// What a function is applied to.
#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub expr: NodeId,
    /// The call as far as this operand.
    pub applied: Span,
}

impl<'s> Tree<'s> {
    pub(crate) fn new(source: &'s str) -> Self {
        // Most definitions fit, and so never move.
        Tree {
            source,
            nodes: Vec::with_capacity(64),
            binders: Vec::with_capacity(8),
            names: Vec::with_capacity(32),
            ..Tree::default()
        }
    }

    pub(crate) fn add(&mut self, kind: NodeKind, span: Span) -> NodeId {
        self.nodes.push(Node { kind, span });
        NodeId(self.nodes.len() - 1)
    }

    pub(crate) fn bind(&mut self, binder: Binder) -> BinderId {
        self.binders.push(binder);
        BinderId(self.binders.len() - 1)
    }

    pub(crate) fn use_name(&mut self, name: Cow<'s, str>) -> NameId {
        self.names.push(name);
        NameId(self.names.len() - 1)
    }

    /// The name that `node` is, if it is one.
    pub fn name(&self, node: NodeId) -> Option<&str> {
        if let NodeKind::Name(name) = self[node].kind { Some(&self.names[name.0]) } else { None }
    }

    /// How many `fn`s of the core start `function`.
    pub(crate) fn parameter_count(&self, function: NodeId) -> usize {
        let body = |node: &NodeId| match self[*node].kind {
            NodeKind::Fn { body, .. } => Some(body),
            _ => None,
        };
        std::iter::successors(body(&function), body).count()
    }

    /// A node as a message names it: quoted if it is short.
    pub fn named(&self, node: NodeId, otherwise: &str) -> String {
        quoted_or(&self.source[self[node].span.range()], otherwise)
    }
}

impl Index<NodeId> for Tree<'_> {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }
}

impl IndexMut<NodeId> for Tree<'_> {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.0]
    }
}

impl Index<BinderId> for Tree<'_> {
    type Output = Binder;

    fn index(&self, id: BinderId) -> &Binder {
        &self.binders[id.0]
    }
}

impl IndexMut<BinderId> for Tree<'_> {
    fn index_mut(&mut self, id: BinderId) -> &mut Binder {
        &mut self.binders[id.0]
    }
}

impl Index<PatternId> for Tree<'_> {
    type Output = Pattern;

    fn index(&self, id: PatternId) -> &Pattern {
        &self.patterns[id.0]
    }
}
