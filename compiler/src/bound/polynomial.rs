//! Polynomials with natural coefficients. All are monotone, so a bound may stand for any atom.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Add, AddAssign};

use num_bigint::BigUint;
use smallvec::{SmallVec, smallvec};

use super::atom::{Atom, Measure, Opaque, Var};
use super::budget::{self, Budget, Limit};

/// A product with more terms than this gives up its mixed terms.
const TERMS: usize = 256;

/// Powers of distinct atoms, in order.
pub(super) type Monomial = SmallVec<[(Atom, u32); 2]>;

pub(super) fn degree_of(monomial: &Monomial) -> u32 {
    monomial.iter().map(|(atom, exponent)| atom.degree() * exponent).sum()
}

fn factors_in(monomial: &Monomial) -> u32 {
    monomial.iter().map(|(_, exponent)| exponent).sum()
}

fn product_of(left: &Monomial, right: &Monomial) -> Monomial {
    let mut product = left.clone();
    for (atom, exponent) in right {
        match product.binary_search_by(|(other, _)| other.cmp(atom)) {
            Ok(index) => product[index].1 += exponent,
            Err(index) => product.insert(index, (atom.clone(), *exponent)),
        }
    }
    product
}

/// No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Polynomial(BTreeMap<Monomial, BigUint>);

/// A bound on a whole number: `numerator / divisor`.
pub(super) struct Quotient {
    numerator: Polynomial,
    divisor: u32,
}

impl Quotient {
    /// `⌈dividend / divisor⌉`.
    pub fn rounded_up(dividend: Polynomial, divisor: u32) -> Self {
        Quotient { numerator: dividend + &Polynomial::constant(divisor - 1), divisor }
    }
}

impl From<Polynomial> for Quotient {
    fn from(numerator: Polynomial) -> Self {
        Quotient { numerator, divisor: 1 }
    }
}

impl From<Quotient> for Polynomial {
    fn from(quotient: Quotient) -> Self {
        quotient.numerator.divided(&quotient.divisor.into())
    }
}

impl From<Atom> for Polynomial {
    fn from(atom: Atom) -> Self {
        Polynomial([(smallvec![(atom, 1)], 1u32.into())].into())
    }
}

impl Polynomial {
    pub const ZERO: Polynomial = Polynomial(BTreeMap::new());

    pub fn constant(value: impl Into<BigUint>) -> Self {
        Polynomial::from_iter([(Monomial::new(), value.into())])
    }

    pub fn length_of(word: Var) -> Self {
        Atom::Length(word).into()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&Monomial, &BigUint)> {
        self.0.iter()
    }

    /// The atoms of each term, but not those in their arguments.
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.0.keys().flatten().map(|(atom, _)| atom)
    }

    /// What `pick` finds in the atoms, at any depth.
    fn gather<T: Ord>(&self, pick: impl Fn(&Atom) -> Option<T>) -> BTreeSet<T> {
        let mut found = BTreeSet::new();
        self.atoms().for_each(|atom| atom.walk(&mut |atom| found.extend(pick(atom))));
        found
    }

    /// The words whose lengths occur.
    pub fn variables(&self) -> BTreeSet<Var> {
        self.gather(|atom| if let Atom::Length(word) = atom { Some(*word) } else { None })
    }

    /// The measures of unknown functions that occur.
    pub fn measures(&self) -> BTreeSet<(Opaque, Measure)> {
        self.gather(|atom| if let Atom::Applied(it) = atom { it.head.as_measure() } else { None })
    }

    pub fn degree(&self) -> u32 {
        self.0.keys().map(degree_of).max().unwrap_or(0)
    }

    /// Roughly how long this is when written out.
    pub fn symbols(&self) -> usize {
        self.0.len() + self.atoms().map(Atom::symbols).sum::<usize>()
    }

    /// The steps that it takes to go over this once. Arguments are shared, and seldom entered.
    pub fn weight(&self) -> usize {
        self.0.len() + self.atoms().map(|atom| 1 + atom.symbols() / 64).sum::<usize>()
    }

    /// Whether each coefficient is at most the other's.
    pub fn is_at_most(&self, other: &Polynomial) -> bool {
        self.terms().all(|(monomial, own)| other.0.get(monomial).is_some_and(|its| own <= its))
    }

    /// A bound on both: the greater of each pair of coefficients.
    pub fn join(mut self, other: &Polynomial) -> Self {
        for (monomial, its) in other.terms() {
            let own = self.0.entry(monomial.clone()).or_default();
            if *own < *its {
                own.clone_from(its);
            }
        }
        self
    }

    /// What is left of each coefficient once the other's is taken from it. This is a bound on the
    /// difference, cut off at zero.
    pub fn without(&self, other: &Polynomial) -> Self {
        let left = |(monomial, own): (&Monomial, &BigUint)| {
            let taken = other.0.get(monomial).map_or(&BigUint::ZERO, |its| its.min(own));
            (monomial.clone(), own - taken)
        };
        self.terms().map(left).collect()
    }

    /// The terms that hold a chosen atom, and the others.
    pub fn partition(self, chosen: impl Fn(&Atom) -> bool) -> (Self, Self) {
        let holds = |monomial: &Monomial| monomial.iter().any(|(atom, _)| chosen(atom));
        let (with, without) = self.0.into_iter().partition(|(monomial, _)| holds(monomial));
        (Polynomial(with), Polynomial(without))
    }

    pub fn scaled(&self, factor: u32) -> Self {
        self.terms().map(|(monomial, own)| (monomial.clone(), own * factor)).collect()
    }

    /// The product, or a bound on it of the same degree if it is long.
    pub fn times(&self, other: &Polynomial, budget: &Budget) -> Self {
        if self.is_zero() || other.is_zero() {
            return Polynomial::ZERO;
        }
        let (own_bits, its_bits) = (self.coefficient_bits(), other.coefficient_bits());
        let pairs = (self.weight().saturating_mul(other.0.len()))
            .saturating_add(other.weight().saturating_mul(self.0.len()));
        let steps_per_pair = 1 + ((own_bits + 64) * (its_bits + 64) / (1 << 20)) as usize;
        // The factors are limited too, as a function of no word has degree 0.
        for count in [degree_of, factors_in] {
            let most = |operand: &Polynomial| operand.0.keys().map(count).max().unwrap_or(0);
            budget.require(most(self) + most(other) <= budget::DEGREE, Limit::Degree);
        }
        budget.require(own_bits + its_bits <= budget::COEFFICIENT_BITS, Limit::Coefficient);
        if !budget.spend((pairs / 4).saturating_mul(steps_per_pair)) {
            return Polynomial::ZERO;
        }
        let products = self.terms().flat_map(|(left, own)| {
            other.terms().map(move |(right, its)| (product_of(left, right), own * its))
        });
        products.collect::<Polynomial>().shortened()
    }

    /// Puts a bound in the place of each atom.
    pub fn rewrite(&self, budget: &Budget, mut bound: impl FnMut(&Atom) -> Quotient) -> Self {
        let mut powers: BTreeMap<&Atom, (Vec<Polynomial>, u32)> = BTreeMap::new();
        let mut sum = Polynomial::ZERO;
        for (monomial, coefficient) in self.terms() {
            let mut term = Polynomial::constant(coefficient.clone());
            let mut divisor = BigUint::from(1u32);
            for (atom, exponent) in monomial {
                if !budget.spend(2) {
                    return Polynomial::ZERO;
                }
                let (known, base_divisor) = powers.entry(atom).or_insert_with(|| {
                    let Quotient { numerator, divisor } = bound(atom);
                    (vec![numerator], divisor)
                });
                while known.len() < *exponent as usize {
                    known.push(known[known.len() - 1].times(&known[0], budget));
                }
                term = term.times(&known[*exponent as usize - 1], budget);
                divisor *= BigUint::from(*base_divisor).pow(*exponent);
            }
            sum += &term.divided(&divisor);
        }
        sum.shortened()
    }

    /// A bound on any whole number that is at most `self / divisor`. The coefficients are rounded
    /// up; all else being whole, the constant can then be rounded down.
    fn divided(mut self, divisor: &BigUint) -> Self {
        if divisor.bits() > 1 {
            for (monomial, own) in &mut self.0 {
                if !monomial.is_empty() {
                    *own += divisor - 1u32;
                }
                *own /= divisor;
            }
            self.0.retain(|_, own| *own != BigUint::ZERO);
        }
        self
    }

    /// Keeps the number of terms in proportion to the degree, by the inequality of the arithmetic
    /// and geometric means: `xᵃyᵇ ≤ (a·xⁿ + b·yⁿ) / n`, where `n = a + b`. Only the lengths of words
    /// take part, so the degree stays.
    fn shortened(self) -> Self {
        if self.0.len() <= TERMS {
            return self;
        }
        let mut short = Polynomial::ZERO;
        for (monomial, coefficient) in self.0 {
            let (lengths, others): (Monomial, Monomial) =
                monomial.into_iter().partition(|(atom, _)| matches!(atom, Atom::Length(_)));
            let degree = degree_of(&lengths);
            for (atom, exponent) in lengths {
                let share = (&coefficient * exponent + (degree - 1)) / degree;
                short.add_term(product_of(&others, &smallvec![(atom, degree)]), share);
            }
            if degree == 0 {
                short.add_term(others, coefficient);
            }
        }
        short
    }

    fn coefficient_bits(&self) -> u64 {
        self.0.values().map(BigUint::bits).max().unwrap_or(0)
    }

    fn add_term(&mut self, monomial: Monomial, coefficient: BigUint) {
        if coefficient != BigUint::ZERO {
            *self.0.entry(monomial).or_default() += coefficient;
        }
    }
}

impl FromIterator<(Monomial, BigUint)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Monomial, BigUint)>>(terms: I) -> Self {
        let mut sum = Polynomial::ZERO;
        terms.into_iter().for_each(|(monomial, coefficient)| sum.add_term(monomial, coefficient));
        sum
    }
}

impl AddAssign<&Polynomial> for Polynomial {
    fn add_assign(&mut self, other: &Polynomial) {
        other.terms().for_each(|(monomial, its)| self.add_term(monomial.clone(), its.clone()));
    }
}

impl Add<&Polynomial> for Polynomial {
    type Output = Polynomial;

    fn add(mut self, other: &Polynomial) -> Polynomial {
        self += other;
        self
    }
}
