//! What names mean: the scope at a place, and the environments of structures and signatures.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use la_arena::Idx;

use super::store::{Scheme, Ty, TyconId};
use crate::source::Span;
use crate::syntax::ast::FunctorBind;
use crate::typed::{Constructor, Primitive, VarId};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Space {
    Type,
    Structure,
    Value,
    TypeVar,
    Signature,
    Functor,
}

impl Space {
    pub fn noun(self) -> &'static str {
        match self {
            Space::Type => "type",
            Space::Structure => "structure",
            Space::Value => "value",
            Space::TypeVar => "type variable",
            Space::Signature => "signature",
            Space::Functor => "functor",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key<'a>(pub Space, pub &'a str);

/// What a name stands for, and where it was bound, unless it is built in.
#[derive(Clone, Copy)]
pub(super) struct Bound<'a> {
    pub item: Item<'a>,
    pub span: Option<Span>,
}

#[derive(Clone, Copy)]
pub(super) enum Item<'a> {
    Value(Value<'a>),
    Type(TypeDef<'a>),
    Structure(EnvId<'a>),
    TypeVar(Ty),
    Signature(Idx<Signature<'a>>),
    Functor(Idx<Functor<'a>>),
}

impl Item<'_> {
    pub fn space(self) -> Space {
        match self {
            Item::Value(_) => Space::Value,
            Item::Type(_) => Space::Type,
            Item::Structure(_) => Space::Structure,
            Item::TypeVar(_) => Space::TypeVar,
            Item::Signature(_) => Space::Signature,
            Item::Functor(_) => Space::Functor,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Value<'a> {
    /// As it is seen here, perhaps through a signature.
    pub scheme: Scheme<'a>,
    pub status: Status,
    pub target: Target<'a>,
    pub doc: Option<&'a str>,
}

impl<'a> Value<'a> {
    pub fn new(scheme: Scheme<'a>, status: Status, target: Target<'a>) -> Self {
        Value { scheme, status, target, doc: None }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Status {
    Variable,
    /// A variable whose one parameter is `int`, `char` or `string`.
    Overloaded,
    Constructor,
    Exception,
}

/// What a use of a value is in the typed tree.
#[derive(Clone, Copy)]
pub(super) enum Target<'a> {
    /// With its type arguments, in terms of the parameters of the scheme that is seen.
    Var(VarId, &'a [Ty]),
    Constructor(Constructor),
    Primitive(Primitive),
    /// Nothing: it belongs to a signature.
    Formal,
}

/// What the Definition calls a type structure.
#[derive(Clone, Copy)]
pub(super) struct TypeDef<'a> {
    pub function: Scheme<'a>,
    pub constructors: &'a [(&'a str, Bound<'a>)],
}

pub(super) type EnvId<'a> = Idx<Env<'a>>;

#[derive(Clone, Default)]
pub(super) struct Env<'a> {
    pub bindings: BTreeMap<Key<'a>, Bound<'a>>,
    /// After an error it may lack names, and that is no further error.
    pub is_partial: bool,
}

/// An environment, and the type names in it that a structure may choose.
#[derive(Clone)]
pub(super) struct Signature<'a> {
    pub flexible: Vec<TyconId<'a>>,
    pub env: EnvId<'a>,
}

#[derive(Clone)]
pub(super) struct Functor<'a> {
    pub bind: FunctorBind<'a>,
    pub param: Signature<'a>,
    /// The scope's mark at its declaration. That is at the top level, so what lies below stays.
    pub mark: usize,
    /// Whether its declaration has no error.
    pub is_sound: bool,
}

/// The bindings at a place, as a stack.
#[derive(Default)]
pub(super) struct Scope<'a> {
    stack: Vec<(Key<'a>, Bound<'a>)>,
    /// Where each name stands in the stack, in order.
    places: HashMap<Key<'a>, Vec<usize>>,
    /// In a functor's body, the part of the stack between its declaration and its application.
    pub hidden: Range<usize>,
    /// Whether a partial structure has been opened.
    pub is_partial: bool,
}

impl<'a> Scope<'a> {
    pub fn push(&mut self, name: &'a str, bound: Bound<'a>) {
        let key = Key(bound.item.space(), name);
        self.places.entry(key).or_default().push(self.stack.len());
        self.stack.push((key, bound));
    }

    pub fn get(&self, key: Key<'a>) -> Option<Bound<'a>> {
        let mut places = &self.places.get(&key)?[..];
        if self.hidden.contains(places.last()?) {
            places = &places[..places.partition_point(|&place| place < self.hidden.start)];
        }
        places.last().map(|&place| self.stack[place].1)
    }

    pub fn mark(&self) -> usize {
        self.stack.len()
    }

    pub fn since(&self, mark: usize) -> &[(Key<'a>, Bound<'a>)] {
        &self.stack[mark..]
    }

    pub fn truncate(&mut self, mark: usize) {
        for (key, _) in self.stack.drain(mark..) {
            self.places.get_mut(&key).and_then(Vec::pop);
        }
    }

    /// Removes the bindings since `mark`, and gives them in order.
    pub fn take(&mut self, mark: usize) -> Vec<(Key<'a>, Bound<'a>)> {
        let taken = self.since(mark).to_vec();
        self.truncate(mark);
        taken
    }

    pub fn extend(&mut self, bindings: impl IntoIterator<Item = (Key<'a>, Bound<'a>)>) {
        bindings.into_iter().for_each(|(Key(_, name), bound)| self.push(name, bound));
    }

    /// Makes a name unknown until it is bound again.
    pub fn forget(&mut self, key: Key<'a>) {
        self.places.remove(&key);
    }

    /// In no order.
    pub fn visible(&self) -> impl Iterator<Item = (Key<'a>, Bound<'a>)> {
        self.places.keys().filter_map(|&key| Some((key, self.get(key)?)))
    }
}
