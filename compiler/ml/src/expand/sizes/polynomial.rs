//! Polynomials with integer coefficients over the sizes of terms.

use smallvec::SmallVec;

use super::term::TermId;
use super::{Failure, Proved};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::expand) enum Measure {
    /// Of a list's elements.
    Count,
    /// Bits without leading zeros.
    Digits,
    Bits,
}

/// A way into a list or a tuple.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::expand) enum Selector {
    /// To whichever element has the most.
    Element,
    Field(u8),
    /// To all the parts, whose sizes are added up.
    Total,
}

/// What is measured of a word: for instance, the bits of the longest element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::expand) struct Key {
    path: [Option<Selector>; 4],
    pub measure: Measure,
}

impl Key {
    pub const BITS: Key = Key::of(Measure::Bits);

    pub const fn of(measure: Measure) -> Key {
        Key { path: [None; 4], measure }
    }

    /// The first step, and what is measured from there.
    pub fn split(self) -> Option<(Selector, Key)> {
        let [first, a, b, c] = self.path;
        Some((first?, Key { path: [a, b, c, None], ..self }))
    }

    /// This, or more, of a word that `step` leads to.
    pub fn inside(self, step: Selector) -> Key {
        let [a, b, c, lost] = self.path;
        Key {
            path: [Some(step), a, b, c],
            measure: if lost.is_some() { Measure::Bits } else { self.measure },
        }
    }

    /// The bits of the longest element of what this measures.
    pub fn of_elements(mut self) -> Option<Key> {
        *self.path.iter_mut().find(|step| step.is_none())? = Some(Selector::Element);
        Some(self)
    }

    /// This or more, wherever in a list the element is.
    pub fn in_any_place(self) -> Key {
        match self.split() {
            Some((Selector::Field(_), inner)) => inner.inside(Selector::Element),
            _ => self,
        }
    }

    pub fn measuring(self, measure: Measure) -> Key {
        Key { measure, ..self }
    }

    /// Whether no word has more of this than of `other`.
    pub fn is_below(self, other: Key) -> bool {
        match (self.split(), other.split()) {
            (None, None) => self.measure == other.measure || other == Key::BITS,
            (Some(_), None) => other == Key::BITS,
            (None, Some(_)) => false,
            (Some((own, a)), Some((its, b))) => {
                (own == its
                    || its == Selector::Total
                    || (its == Selector::Element && own != Selector::Total))
                    && a.is_below(b)
            }
        }
    }
}

/// A size. Symbols are ordered by the age of their terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::expand) struct Symbol {
    pub(super) term: TermId,
    pub key: Key,
    /// For a parameter of a recursion: the most that it has in any round, and not in this one.
    pub(super) is_peak: bool,
}

/// Factors, in order.
pub(super) type Monomial = SmallVec<[Symbol; 2]>;

/// Its terms are in order, and none is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::expand) struct Polynomial(Vec<(Monomial, i64)>);

impl From<Symbol> for Polynomial {
    fn from(symbol: Symbol) -> Self {
        Polynomial::monomial([symbol].into_iter().collect(), 1)
    }
}

impl FromIterator<(Monomial, i64)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Monomial, i64)>>(terms: I) -> Self {
        let mut sum = Polynomial::default();
        terms.into_iter().for_each(|(monomial, coefficient)| sum.add_term(monomial, coefficient));
        sum
    }
}

impl Polynomial {
    /// Beyond these a ruler would be of no use. They also keep the arithmetic from overflowing.
    const MOST_COEFFICIENT: i64 = 1 << 20;
    const MOST_DEGREE: usize = 10;
    const MOST_TERMS: usize = 200;

    pub fn constant(value: i64) -> Self {
        Self::monomial(Monomial::new(), value)
    }

    pub(super) fn monomial(factors: Monomial, coefficient: i64) -> Self {
        [(factors, coefficient)].into_iter().collect()
    }

    fn add_term(&mut self, mut monomial: Monomial, coefficient: i64) {
        monomial.sort_unstable();
        match self.0.binary_search_by(|(own, _)| own.cmp(&monomial)) {
            Ok(at) if self.0[at].1 == -coefficient => drop(self.0.remove(at)),
            Ok(at) => self.0[at].1 += coefficient,
            Err(at) if coefficient != 0 => self.0.insert(at, (monomial, coefficient)),
            Err(_) => {}
        }
    }

    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (&[Symbol], i64)> + Clone {
        self.0.iter().map(|(monomial, coefficient)| (monomial.as_slice(), *coefficient))
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        self.0.iter().flat_map(|(factors, _)| factors).copied()
    }

    pub fn constant_term(&self) -> i64 {
        self.0
            .first()
            .filter(|(factors, _)| factors.is_empty())
            .map_or(0, |(_, constant)| *constant)
    }

    pub fn degree(&self) -> u32 {
        self.0.iter().map(|(factors, _)| factors.len() as u32).max().unwrap_or(0)
    }

    /// This plus `factor` times `other`.
    pub(super) fn plus(mut self, factor: i64, other: &Polynomial) -> Self {
        other.0.iter().for_each(|(monomial, own)| self.add_term(monomial.clone(), factor * own));
        self
    }

    pub(super) fn offset(self, amount: i64) -> Self {
        self.plus(amount, &Polynomial::constant(1))
    }

    pub(super) fn checked(self) -> Proved<Self> {
        let is_small = self.0.len() <= Self::MOST_TERMS
            && self.terms().all(|(factors, it)| {
                factors.len() <= Self::MOST_DEGREE && it.abs() <= Self::MOST_COEFFICIENT
            });
        is_small.then_some(self).ok_or(Failure::TooHard)
    }

    pub(super) fn times(&self, other: &Polynomial) -> Proved<Self> {
        let products = self.terms().flat_map(|(own, a)| {
            other.terms().map(move |(its, b)| (own.iter().chain(its).copied().collect(), a * b))
        });
        products.collect::<Polynomial>().checked()
    }

    /// With `gain` for `symbol` in the terms that are added, and `loss` in those that are taken away.
    pub(super) fn with(
        &self,
        symbol: Symbol,
        gain: &Polynomial,
        loss: &Polynomial,
    ) -> Proved<Self> {
        let mut sum = Polynomial::default();
        for (factors, coefficient) in self.terms() {
            let value = if coefficient > 0 { gain } else { loss };
            let others: Monomial = factors.iter().copied().filter(|it| *it != symbol).collect();
            match factors.len() - others.len() {
                0 => sum.add_term(others, coefficient),
                1 if others.is_empty() => sum = sum.plus(coefficient, value),
                power => {
                    let own = Polynomial::monomial(others, coefficient);
                    sum = sum.plus(1, &(0..power).try_fold(own, |it, _| it.times(value))?);
                }
            }
        }
        sum.checked()
    }

    pub(super) fn renamed(&self, rename: impl Fn(Symbol) -> Symbol) -> Self {
        self.terms()
            .map(|(factors, it)| (factors.iter().copied().map(&rename).collect(), it))
            .collect()
    }

    pub(super) fn adds(&self, symbol: Symbol) -> bool {
        self.terms().any(|(factors, coefficient)| coefficient > 0 && factors.contains(&symbol))
    }

    pub(super) fn positive_part(mut self) -> Self {
        self.0.retain(|(_, coefficient)| *coefficient > 0);
        self
    }

    /// The greater of each coefficient.
    pub(super) fn join(self, other: &Polynomial) -> Self {
        let lacking = other.clone().plus(-1, &self).positive_part();
        self.plus(1, &lacking)
    }

    /// The quotient and the remainder.
    pub fn divided_by(&self, symbol: Symbol) -> (Self, Self) {
        let (mut quotient, mut remainder) = (Polynomial::default(), Polynomial::default());
        for (mut factors, coefficient) in self.0.clone() {
            match factors.iter().position(|it| *it == symbol).map(|index| factors.remove(index)) {
                Some(_) => quotient.add_term(factors, coefficient),
                None => remainder.add_term(factors, coefficient),
            }
        }
        (quotient, remainder)
    }
}
