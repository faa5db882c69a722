//! A bound's value at given lengths.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use atr_vm::{Argument, Call, Oracles, Size, Word};
use num_bigint::BigUint;

use super::Bound;
use super::atom::{Atom, Measure, Opaque};
use super::formula::Formula;
use super::notation::Notation;
use super::polynomial::{Monomial, Polynomial};

/// A bound at given lengths.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Figures {
    pub cost: BigUint,
    pub size: BigUint,
    /// Each word's name and length.
    pub(super) lengths: Vec<(String, u128)>,
    /// Each use of a measure, such as `|f|(12)`, and its value.
    pub(super) measures: Vec<(String, BigUint)>,
}

/// Why a bound cannot be evaluated.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AtError {
    #[error("the bound of `{name}` takes {}, but got {given}", lengths_of(wanted))]
    Lengths { name: String, wanted: Vec<String>, given: usize },
    #[error(
        "the bound of `{name}` is second-order: lengths alone give no number, as it also needs {needed}; `atrvm run --bound` takes that from the functions of a run"
    )]
    SecondOrder { name: String, needed: String },
}

fn lengths_of(parameters: &[String]) -> String {
    match parameters {
        [] => "no length".to_owned(),
        [only] => format!("1 length, for {only}"),
        several => format!("{} lengths, for {}", several.len(), several.join(", ")),
    }
}

impl Bound {
    /// Evaluates a first-order bound, given a length in bits for each parameter that is a word.
    pub fn at(&self, lengths: &[impl Copy + Into<u128>]) -> Result<Figures, AtError> {
        let lengths: Vec<u128> = lengths.iter().map(|&length| length.into()).collect();
        self.at_with(&lengths, |_, _, _| None)
    }

    /// Evaluates a first-order bound, given a size for each parameter that is a word.
    pub fn at_sizes(&self, sizes: &[Size]) -> Result<Figures, AtError> {
        self.at(&sizes.iter().map(length).collect::<Vec<_>>())
    }

    /// Evaluates the bound of a call that has run with `oracles`.
    ///
    /// An oracle that answered ε to every other question would have given the same run. So the
    /// bound holds with `|f|(n)` taken over the questions that were asked.
    pub fn at_run(&self, call: &Call<'_>, oracles: &Oracles<'_>) -> Result<Figures, AtError> {
        let lengths = call.arguments().iter().filter_map(|argument| match argument {
            Argument::Word(word) => Some(Size::of_word(word.len() as u64)),
            _ => None,
        });
        self.at_sized_run(call, oracles, &lengths.collect::<Vec<_>>())
    }

    /// As [`Bound::at_run`], where the call's words have these sizes.
    pub fn at_sized_run(
        &self,
        call: &Call<'_>,
        oracles: &Oracles<'_>,
        sizes: &[Size],
    ) -> Result<Figures, AtError> {
        self.at_with(&sizes.iter().map(length).collect::<Vec<_>>(), |function, measure, most| {
            let name = match function {
                Opaque::Oracle(id) => &call.program().definition(id).name,
                Opaque::Parameter(index) => match &call.arguments()[index] {
                    Argument::Oracle(name) => name,
                    _ => return None,
                },
            };
            let most: Vec<usize> =
                most.iter().map(|n| n.try_into().unwrap_or(usize::MAX)).collect();
            let fits =
                |question: &[Word]| question.iter().zip(&most).all(|(word, n)| word.len() <= *n);
            let answers = oracles.answers(name).filter(|(question, _)| fits(question));
            let longest = answers.map(|(_, answer)| answer.len()).max().unwrap_or(0);
            (measure == Measure::Length).then(|| longest.into())
        })
    }

    /// Evaluates any bound. `measure` gives a function's measure at the given lengths, or anything
    /// above it, and must not fall as they grow.
    pub fn at_with(
        &self,
        lengths: &[u128],
        measure: impl FnMut(Opaque, Measure, &[BigUint]) -> Option<BigUint>,
    ) -> Result<Figures, AtError> {
        let wanted: Vec<String> = self.word_parameters().map(str::to_owned).collect();
        if lengths.len() != wanted.len() {
            return Err(AtError::Lengths { name: self.name.clone(), wanted, given: lengths.len() });
        }
        let mut valuation = Valuation { bound: self, lengths, measure, measured: BTreeMap::new() };
        let (cost, size) = (valuation.formula(&self.cost)?, valuation.formula(&self.size)?);
        let measures =
            valuation.measured.into_iter().map(|(asked, value)| (self.written(&asked), value));
        let lengths = wanted.into_iter().zip(lengths.iter().copied()).collect();
        Ok(Figures { cost, size, lengths, measures: measures.collect() })
    }

    fn written(&self, (function, measure, args): &Asked) -> String {
        let args: Vec<_> = args.iter().map(BigUint::to_string).collect();
        Notation::Text.measure(self.cost.names().function(*function), *measure, &args)
    }
}

fn length(size: &Size) -> u128 {
    let coded =
        |bits: u128, &count: &u64| (bits.saturating_mul(2) | 1).saturating_mul(count.into());
    size.counts.iter().rev().fold(size.bits.into(), coded)
}

type Asked = (Opaque, Measure, Vec<BigUint>);

/// The values of a bound's unknowns.
struct Valuation<'a, M> {
    bound: &'a Bound,
    lengths: &'a [u128],
    measure: M,
    measured: BTreeMap<Asked, BigUint>,
}

impl<M: FnMut(Opaque, Measure, &[BigUint]) -> Option<BigUint>> Valuation<'_, M> {
    fn formula(&mut self, formula: &Formula) -> Result<BigUint, AtError> {
        let mut values = formula.alternatives().iter().map(|one| self.polynomial(one));
        values.try_fold(BigUint::ZERO, |most, value| Ok(most.max(value?)))
    }

    fn polynomial(&mut self, polynomial: &Polynomial) -> Result<BigUint, AtError> {
        let term = |(monomial, coefficient): (&Monomial, &BigUint)| {
            monomial.iter().try_fold(coefficient.clone(), |product, (atom, exponent)| {
                Ok(product * self.atom(atom)?.pow(*exponent))
            })
        };
        polynomial.terms().map(term).sum()
    }

    fn atom(&mut self, atom: &Atom) -> Result<BigUint, AtError> {
        let applied = match atom {
            Atom::Length(word) => {
                return Ok(
                    self.lengths[self.bound.words.partition_point(|other| other < word)].into()
                );
            }
            Atom::Applied(applied) => applied,
        };
        let (function, measure) = applied.head.as_measure().expect("a formula counts no scan");
        let args = applied.args.iter().map(|arg| self.polynomial(arg)).collect::<Result<_, _>>()?;
        match self.measured.entry((function, measure, args)) {
            Entry::Occupied(known) => Ok(known.get().clone()),
            Entry::Vacant(new) => match (self.measure)(function, measure, &new.key().2) {
                Some(value) => Ok(new.insert(value).clone()),
                None => Err(AtError::SecondOrder {
                    name: self.bound.name.clone(),
                    needed: self.bound.written(new.key()),
                }),
            },
        }
    }
}
