//! Words, types and terms, as the paper has them, with the source's abbreviations.

use std::rc::Rc;

/// Bits, leftmost first.
pub type Word = Vec<bool>;

/// A word as the digits `0` and `1`.
pub fn bits(word: &[bool]) -> String {
    word.iter().map(|&bit| if bit { '1' } else { '0' }).collect()
}

pub(crate) type Name = Rc<str>;

/// A label's place in ε, ◇, □◇, ◇□◇, …. Even ranks are oracular.
pub(crate) type Rank = u32;

/// `params[0] -> … -> N_result`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Type {
    pub params: Vec<Type>,
    pub result: u32,
}

impl Type {
    pub(crate) fn word(rank: Rank) -> Type {
        Type { params: Vec::new(), result: rank }
    }

    pub(crate) fn first_order(params: &[Rank], result: Rank) -> Type {
        Type { params: params.iter().copied().map(Type::word).collect(), result }
    }

    pub fn is_word(&self) -> bool {
        self.params.is_empty()
    }

    /// What is left once `count` arguments are given.
    pub(crate) fn after(&self, count: usize) -> Type {
        Type { params: self.params[count..].to_vec(), result: self.result }
    }

    pub(crate) fn shifted(&self, shift: Rank) -> Type {
        let params = self.params.iter().map(|param| param.shifted(shift)).collect();
        Type { params, result: self.result + shift }
    }

    pub(crate) fn is_subtype_of(&self, other: &Type) -> bool {
        self.params.len() == other.params.len()
            && self.result <= other.result
            && self.params.iter().zip(&other.params).all(|(own, its)| its.is_subtype_of(own))
    }

    /// The side condition of `crec`: all are words, and oracular up to the first parameter's rank.
    pub(crate) fn suits_a_recursion(&self) -> bool {
        let Some(clock) = self.params.first() else { return false };
        let mut ranks = self.params.iter().map(|param| param.result).chain([self.result]);
        self.params.iter().all(Type::is_word)
            && ranks.all(|rank| rank > clock.result || rank.is_multiple_of(2))
    }
}

pub(crate) type Term = Rc<Node>;

#[derive(Clone, Debug)]
pub(crate) enum Node {
    Const(Word),
    /// A variable, or the name of a `val`, an oracle or a `letrec`.
    Var(Name),
    Fn(Name, Option<Type>, Term),
    App(Term, Term),
    Cons(bool, Term),
    Destr(Term),
    Test(bool, Term),
    Down(Term, Term),
    If(Term, Term, Term),
    /// The clock, and the function.
    Crec(Word, Recursion),
    Let(Name, Term, Term),
    Letrec(Recursion, Term),
    Ascribe(Term, Type),
}

/// `rec name : ty => fn params => body`.
#[derive(Clone, Debug)]
pub(crate) struct Recursion {
    pub name: Name,
    pub ty: Type,
    pub params: Vec<Name>,
    pub body: Term,
}

#[derive(Clone, Debug)]
pub(crate) enum Declaration {
    Val(Name, Option<Type>, Term),
    Oracle(Name, Type),
}

pub(crate) fn constant(word: &[bool]) -> Term {
    Node::Const(word.to_vec()).into()
}

pub(crate) fn empty() -> Term {
    constant(&[])
}

pub(crate) fn var(name: &Name) -> Term {
    Node::Var(name.clone()).into()
}

pub(crate) fn lambda(name: &Name, ty: Option<Type>, body: Term) -> Term {
    Node::Fn(name.clone(), ty, body).into()
}

pub(crate) fn apply(head: Term, args: impl IntoIterator<Item = Term>) -> Term {
    args.into_iter().fold(head, |function, arg| Node::App(function, arg).into())
}

pub(crate) fn cons(bit: bool, word: Term) -> Term {
    Node::Cons(bit, word).into()
}

/// `word` without its first `count` bits.
pub(crate) fn destr(count: usize, word: Term) -> Term {
    (0..count).fold(word, |word, _| Node::Destr(word).into())
}

pub(crate) fn test(bit: bool, word: Term) -> Term {
    Node::Test(bit, word).into()
}

pub(crate) fn down(word: Term, bound: Term) -> Term {
    Node::Down(word, bound).into()
}

pub(crate) fn branch(test: Term, then: Term, otherwise: Term) -> Term {
    Node::If(test, then, otherwise).into()
}

pub(crate) fn bind(name: &Name, bound: Term, body: Term) -> Term {
    Node::Let(name.clone(), bound, body).into()
}

pub(crate) fn ascribe(term: Term, ty: Type) -> Term {
    Node::Ascribe(term, ty).into()
}
