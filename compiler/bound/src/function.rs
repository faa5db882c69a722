//! The potential of a function on words: what it costs and returns, given its arguments' potentials.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use atr_vm::{Pc, Type};

use super::atom::{Atom, Head, Measure, Opaque, Var};
use super::budget::Budget;
use super::envelope::Envelope;
use super::evaluate::Shared;
use super::lemma::Lemma;
use super::polynomial::Polynomial;
use super::potential::Potential;
use super::recurrence::Recurrence;
use super::scope::Scope;
use super::template::{Frame, Precision, Template};

/// The potential of a term of level 0 or 1. One of level 2 is only ever evaluated with its
/// arguments at hand.
#[derive(Clone)]
pub(super) enum Value {
    Word(Rc<Potential>),
    Function(Rc<Function>),
}

impl Value {
    pub fn into_word(self) -> Rc<Potential> {
        match self {
            Value::Word(word) => word,
            Value::Function(_) => unreachable!("the verifier keeps functions and words apart"),
        }
    }
}

impl From<Potential> for Value {
    fn from(word: Potential) -> Self {
        Value::Word(Rc::new(word))
    }
}

impl From<Callee> for Value {
    fn from(callee: Callee) -> Self {
        Value::Function(Rc::new(Function { callee: Rc::new(callee), given: Vec::new() }))
    }
}

/// A function, with the arguments that it has had so far.
pub(super) struct Function {
    pub callee: Rc<Callee>,
    pub given: Vec<Rc<Potential>>,
}

pub(super) enum Callee {
    /// It has no summary for arguments that leave a function, and is then evaluated on them.
    Abstraction(Closure<Option<Rc<Summary>>>, Option<Lemma>),
    /// It is solved at each call, where it shows that the clock and another argument are one word.
    Recursion(Closure<Rc<Recurrence>>),
    Oracle(Opaque, Type),
    /// A parameter of the entry that no oracle suits. Its cost may fall on any of its arguments.
    Parameter(Opaque, Type),
}

/// Code that is analysed when it is first called on arguments of some templates.
pub(super) struct Closure<T> {
    pub pc: Pc,
    pub scope: Scope,
    /// Whether it is part of the definition that is being explained.
    pub is_logged: bool,
    pub analysed: RefCell<BTreeMap<Occasion, Shared<T>>>,
}

/// What the analysis of a closure depends on: the precision, and its arguments' templates.
type Occasion = (Precision, Vec<Template>);

/// A function's bounds in terms of its parameters.
pub(super) struct Summary {
    pub frame: Frame,
    /// The frame's names, and those that the body gave out.
    pub own: Range<Var>,
    /// For the abstraction applied to all its arguments.
    pub cost: Polynomial,
    pub value: Rc<Potential>,
}

/// The cost of a whole run of `function` on arguments of these `lengths` and then on empty words, which
/// covers all that it does up to there.
pub(super) fn run_cost(
    function: Opaque,
    ty: &Type,
    mut lengths: Vec<Polynomial>,
    budget: &Budget,
) -> Polynomial {
    lengths.resize(ty.arity(), Polynomial::ZERO);
    Atom::applied(Head::Function(function, Measure::Cost), lengths, budget).into()
}

/// The safe bound that every function of this type has. An argument that ranks below the result
/// may count in any way, one of the result's rank is carried, and a higher one cannot count.
pub(super) fn opaque_value(
    function: Opaque,
    ty: &Type,
    words: &[Rc<Potential>],
    precision: Precision,
    budget: &Budget,
) -> Envelope {
    let ranking = |order: Ordering| {
        let params = words.iter().zip(&ty.params);
        params
            .filter(move |(_, param)| param.result.cmp(&ty.result) == order)
            .map(|(word, _)| &word.bits)
    };
    let args = ranking(Ordering::Less).map(|bits| bits.flattened(precision, budget)).collect();
    let measure = if ty.suits_an_oracle() { Measure::Length } else { Measure::Gain };
    let strict = Atom::applied(Head::Function(function, measure), args, budget).into();
    match ranking(Ordering::Equal).cloned().reduce(|all, one| all.join(one, budget)) {
        None => Envelope::strict(strict),
        Some(carried) if ty.result.is_oracular() => carried.join(Envelope::strict(strict), budget),
        Some(carried) => carried.padded(&strict),
    }
}
