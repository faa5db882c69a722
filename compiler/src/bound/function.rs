//! The potential of a function on words: what it costs and returns, given its arguments' potentials.

use std::cmp::Ordering;
use std::rc::Rc;

use atr_vm::{Rule, Type};

use super::atom::{Atom, Head, Measure, Opaque, Var};
use super::budget::Budget;
use super::cost::{price, price_of_all};
use super::polynomial::Polynomial;
use super::recurrence::Recurrence;
use super::size::Size;
use super::word::Word;

/// The potential of a term of level 0 or 1. One of level 2 is only ever evaluated with its
/// arguments at hand.
#[derive(Clone)]
pub(super) enum Potential {
    Word(Rc<Word>),
    Function(Rc<Function>),
}

impl Potential {
    pub fn into_word(self) -> Word {
        match self {
            Potential::Word(word) => Rc::unwrap_or_clone(word),
            Potential::Function(_) => unreachable!("the verifier keeps functions and words apart"),
        }
    }
}

impl From<Word> for Potential {
    fn from(word: Word) -> Self {
        Potential::Word(Rc::new(word))
    }
}

impl From<Callee> for Potential {
    fn from(callee: Callee) -> Self {
        Potential::Function(Rc::new(Function { callee: Rc::new(callee), given: Vec::new() }))
    }
}

/// A function, with the arguments that it has had so far.
pub(super) struct Function {
    pub callee: Rc<Callee>,
    pub given: Vec<Word>,
}

pub(super) enum Callee {
    Summary(Summary),
    /// It is solved at each call, where it shows that the clock and another argument are one word.
    Recursion(Box<Recurrence>),
    /// A parameter of the entry that no oracle suits. Its cost may fall on any of its arguments.
    Parameter(Summary),
}

impl Callee {
    pub fn arity(&self) -> usize {
        match self {
            Callee::Summary(summary) | Callee::Parameter(summary) => summary.costs.len(),
            Callee::Recursion(recurrence) => recurrence.arity(),
        }
    }
}

/// A function's bounds in terms of its parameters, which are the variables from `first` on.
pub(super) struct Summary {
    pub first: Var,
    /// For each argument, the cost of the application that takes it.
    pub costs: Vec<Polynomial>,
    pub value: Word,
}

impl Summary {
    pub fn of_oracle(oracle: Opaque, ty: &Type, first: Var, budget: &Budget) -> Self {
        let value = opaque_value(oracle, ty, first, budget);
        let mut costs = vec![price_of_all(&[Rule::Oracle]); ty.arity() - 1];
        costs.push(price(Rule::Oracle, &value.length));
        Summary { first, costs, value }
    }

    /// Here each entry of `costs` covers the applications before it too.
    pub fn of_parameter(parameter: Opaque, ty: &Type, first: Var, budget: &Budget) -> Self {
        let costs = (1..=ty.arity()).map(|given| run_cost(parameter, ty, first, given, budget));
        Summary { first, costs: costs.collect(), value: opaque_value(parameter, ty, first, budget) }
    }
}

/// The cost of a whole run of `function` on `given` arguments and then on empty words, which covers
/// all that it does up to there.
pub(super) fn run_cost(
    function: Opaque,
    ty: &Type,
    first: Var,
    given: usize,
    budget: &Budget,
) -> Polynomial {
    let mut args: Vec<_> = (first..first + given).map(Polynomial::length_of).collect();
    args.resize(ty.arity(), Polynomial::ZERO);
    Atom::applied(Head::Function(function, Measure::Cost), args, budget).into()
}

/// The safe bound that every function of this type has. An argument that ranks below the result
/// may count in any way, one of the result's rank is carried, and a higher one cannot count.
pub(super) fn opaque_value(function: Opaque, ty: &Type, first: Var, budget: &Budget) -> Word {
    let ranking = |order: Ordering| {
        let params = (first..).zip(&ty.params);
        params.filter(move |(_, param)| param.result.cmp(&ty.result) == order).map(|(word, _)| word)
    };
    let args = ranking(Ordering::Less).map(Polynomial::length_of).collect();
    let measure = if ty.suits_an_oracle() { Measure::Length } else { Measure::Gain };
    let strict = Atom::applied(Head::Function(function, measure), args, budget).into();
    let carried = ranking(Ordering::Equal).map(Size::carrying).reduce(|all, one| all.join(&one));
    match carried {
        None => Size::strict(strict),
        Some(carried) if ty.result.is_oracular() => carried.join(&Size::strict(strict)),
        Some(carried) => carried.padded(&strict),
    }
    .into()
}
