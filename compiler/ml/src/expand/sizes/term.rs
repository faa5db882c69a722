//! Words as the size analysis knows them: terms without variables or functions, each made once.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use atr_core::{GlobalId, Term};
use atr_vm::Word;

use super::facts::Facts;
use super::polynomial::{Key, Polynomial, Symbol};
use super::rules::Case;
use super::{Proved, Ranking};

/// A term is newer than its operands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct TermId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::expand) struct FunctionId(pub(super) usize);

pub(super) type Args = Rc<[TermId]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum WordTerm {
    Parameter(FunctionId, usize),
    /// The answer of an oracle or of a function parameter.
    Opaque(TermId),
    Constant(Arc<Word>),
    /// `c0` or `c1`.
    Bit(bool, TermId),
    Destr(TermId),
    Test(bool, TermId),
    Down(TermId, TermId),
    If(TermId, TermId, TermId),
    /// Of a word that is known not to be empty.
    Head(TermId),
    Tail(TermId),
    /// An element that is taken without a test, as a tuple's are.
    Field(TermId, u8),
    Lemma(Lemma, TermId, TermId),
    Call(FunctionId, Args),
}

/// A library function of which more is known than its code shows. One of a single argument has it twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Lemma {
    Cons,
    Cat,
    Length,
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Eq,
    NumEq,
    Leq,
}

/// A first-order definition, or one run of a `crec`, whose body may hold older terms.
pub(super) struct Function {
    pub params: Args,
    pub body: Body,
    is_definition: bool,
    /// Its calls of itself.
    pub sites: Vec<RecursiveCall>,
}

#[derive(Clone, Copy)]
pub(super) enum Body {
    Term(TermId),
    /// It is read when it is first needed.
    Definition(GlobalId),
    BeingRead,
}

#[derive(Clone)]
pub(super) struct RecursiveCall {
    pub args: Args,
    pub facts: Facts,
}

/// The greatest of some polynomials.
pub(super) type Bound = Rc<[Polynomial]>;

/// The terms of a compilation, and what has been proved of them.
#[derive(Default)]
pub struct Store {
    /// Each with whether it is closed: the same word in every run of every function.
    terms: Vec<(WordTerm, bool)>,
    ids: HashMap<WordTerm, TermId>,
    pub(super) functions: Vec<Function>,
    pub(super) definitions: HashMap<GlobalId, FunctionId>,
    pub(super) trees: HashMap<GlobalId, Option<Rc<Term>>>,
    pub(super) results: HashMap<(FunctionId, Key), Proved<Bound>>,
    pub(super) peaks: HashMap<Symbol, Proved<Polynomial>>,
    pub(super) rankings: HashMap<FunctionId, Option<Ranking>>,
    /// Bounds that hold in every round of a recursion. Its calls often ask for the same.
    pub(super) invariants: HashMap<(FunctionId, Vec<Case>), Proved<Bound>>,
    /// What the definition at hand has spent of its budget.
    pub(in crate::expand) steps: usize,
}

impl Store {
    pub(super) fn add(&mut self, term: WordTerm) -> TermId {
        if let Some(known) = self.find(&term) {
            return known;
        }
        let all_closed = |operands: &[TermId]| operands.iter().all(|it| self.is_closed(*it));
        let is_closed = match term {
            WordTerm::Parameter(..) | WordTerm::Opaque(_) => false,
            WordTerm::Constant(_) => true,
            WordTerm::Bit(_, a) | WordTerm::Destr(a) | WordTerm::Test(_, a) => all_closed(&[a]),
            WordTerm::Head(a) | WordTerm::Tail(a) | WordTerm::Field(a, _) => all_closed(&[a]),
            WordTerm::Down(a, b) | WordTerm::Lemma(_, a, b) => all_closed(&[a, b]),
            WordTerm::If(a, b, c) => all_closed(&[a, b, c]),
            WordTerm::Call(function, ref args) => {
                self.functions[function.0].is_definition && all_closed(args)
            }
        };
        let id = TermId(self.terms.len() as u32);
        self.terms.push((term.clone(), is_closed));
        self.ids.insert(term, id);
        id
    }

    pub(super) fn is_closed(&self, id: TermId) -> bool {
        self.terms[id.0 as usize].1
    }

    pub(super) fn find(&self, term: &WordTerm) -> Option<TermId> {
        self.ids.get(term).copied()
    }

    pub(super) fn term(&self, id: TermId) -> &WordTerm {
        &self.terms[id.0 as usize].0
    }

    pub(super) fn opaque(&mut self) -> TermId {
        self.add(WordTerm::Opaque(TermId(self.terms.len() as u32)))
    }

    pub(super) fn constant(&self, id: TermId) -> Option<&Word> {
        if let WordTerm::Constant(word) = self.term(id) { Some(word) } else { None }
    }

    pub(super) fn function(&mut self, arity: usize, body: Body) -> FunctionId {
        let id = FunctionId(self.functions.len());
        let params = (0..arity).map(|index| self.add(WordTerm::Parameter(id, index))).collect();
        let is_definition = matches!(body, Body::Definition(_));
        self.functions.push(Function { params, body, is_definition, sites: Vec::new() });
        id
    }

    /// The newest term that a bound on `function` may speak of.
    pub(super) fn horizon(&self, function: FunctionId) -> TermId {
        self.functions[function.0].params.last().copied().unwrap_or_default()
    }

    /// `polynomial`, which speaks of the parameters of `function`, for `args`.
    pub(super) fn at(
        &self,
        polynomial: &Polynomial,
        function: FunctionId,
        args: &[TermId],
    ) -> Polynomial {
        polynomial.renamed(|symbol| match *self.term(symbol.term) {
            WordTerm::Parameter(own, index) if own == function && !symbol.is_peak => {
                args[index].size(symbol.key)
            }
            _ => symbol,
        })
    }
}

impl TermId {
    pub fn size(self, key: Key) -> Symbol {
        Symbol { term: self, key, is_peak: false }
    }

    pub fn bits(self) -> Polynomial {
        self.size(Key::BITS).into()
    }
}
