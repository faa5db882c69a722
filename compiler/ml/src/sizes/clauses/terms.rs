//! What a path records. The language is pure, so a value is a term over the parameters, and equal
//! terms are equal values.

use std::collections::HashMap;

use la_arena::{Arena, Idx};
use num_bigint::BigInt;

use super::Procedure;
use crate::ir::{Primitive, Statement, Type, Var};

pub(crate) type TermId = Idx<(Term, Type)>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Param(usize),
    Number(BigInt),
    Primitive(Primitive, Vec<TermId>),
    Construct(usize, Vec<TermId>),
    /// A field of a value that has this constructor.
    Field {
        of: TermId,
        constructor: usize,
        index: usize,
    },
    /// A result of a call or, after the last of those, its exception.
    Output {
        callee: Procedure,
        args: Vec<TermId>,
        index: usize,
    },
}

#[derive(Debug, Default)]
pub(crate) struct Terms {
    pub arena: Arena<(Term, Type)>,
    ids: HashMap<(Term, Type), TermId>,
}

impl Terms {
    pub fn intern(&mut self, term: Term, ty: Type) -> TermId {
        *self.ids.entry((term, ty)).or_insert_with_key(|key| self.arena.alloc(key.clone()))
    }

    pub fn ty(&self, term: TermId) -> Type {
        self.arena[term].1
    }
}

/// How a path or a call ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Returns(Vec<TermId>),
    Raises(TermId),
    CutOff,
}

#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub callee: Procedure,
    pub args: Vec<TermId>,
    /// There is none where the path goes on through the callee's body.
    pub exit: Option<Exit>,
    /// Whether it stands in a function of the group.
    pub is_direct: bool,
    /// Whether it is, or is made by, a constant: ML evaluates those before any entry.
    pub is_constant: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Path {
    /// The constructor and fields that a match found in each value.
    pub matched: HashMap<TermId, (usize, Vec<TermId>)>,
    /// `(a, gap, b)` says that `a + gap ≤ b`.
    pub comparisons: Vec<(TermId, i64, TermId)>,
    pub calls: Vec<Call>,
    /// The values that the group's variables take.
    pub values: Vec<(Var, TermId)>,
    /// If it is cut off, the address of each statement that waits for that call.
    pub waiting: Vec<*const Statement>,
    /// How often it chose between `<` and `>` where it knew only `≠`.
    pub(super) splits: usize,
}

impl Path {
    /// The constructor and fields of a value, where they are known.
    pub fn view<'a>(&'a self, terms: &'a Terms, term: TermId) -> Option<(usize, &'a [TermId])> {
        match &terms.arena[term].0 {
            Term::Construct(constructor, fields) => Some((*constructor, fields)),
            _ => self.matched.get(&term).map(|(constructor, fields)| (*constructor, &fields[..])),
        }
    }
}
