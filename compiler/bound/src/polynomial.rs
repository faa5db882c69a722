//! Polynomials with no negative coefficient. All are monotone, so a bound may stand for any atom.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Add, AddAssign};

use atr_vm::limits::with_stack;
use smallvec::{SmallVec, smallvec};

use super::atom::{Atom, Head, Measure, Opaque, Var};
use super::budget::{self, Budget, Limit};
use super::coefficient::Coefficient;

/// A product with more terms than this gives up its mixed terms.
const TERMS: usize = 256;

/// Powers of distinct atoms, in order.
pub(super) type Monomial = SmallVec<[(Atom, u32); 2]>;

pub(super) fn degree_of(monomial: &Monomial) -> u32 {
    monomial.iter().map(|(atom, exponent)| atom.degree() * exponent).sum()
}

/// The atom that this is the first power of.
pub(super) fn as_atom(monomial: &Monomial) -> Option<&Atom> {
    if let [(atom, 1)] = monomial.as_slice() { Some(atom) } else { None }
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
pub(super) struct Polynomial(BTreeMap<Monomial, Coefficient>);

impl From<Atom> for Polynomial {
    fn from(atom: Atom) -> Self {
        Polynomial([(smallvec![(atom, 1)], Coefficient::one())].into())
    }
}

impl Polynomial {
    pub const ZERO: Polynomial = Polynomial(BTreeMap::new());

    pub fn constant(value: impl Into<Coefficient>) -> Self {
        Polynomial::from_iter([(Monomial::new(), value.into())])
    }

    pub fn variable(variable: Var) -> Self {
        Atom::Variable(variable).into()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_constant(&self) -> bool {
        self.0.keys().all(Monomial::is_empty)
    }

    /// Whether every coefficient is a whole number, and so every value.
    pub fn is_whole(&self) -> bool {
        self.0.values().all(Coefficient::is_whole)
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&Monomial, &Coefficient)> {
        self.0.iter()
    }

    pub fn coefficient(&self, monomial: &Monomial) -> &Coefficient {
        static ZERO: Coefficient = Coefficient::ZERO;
        self.0.get(monomial).unwrap_or(&ZERO)
    }

    pub fn constant_term(&self) -> &Coefficient {
        self.coefficient(&Monomial::new())
    }

    /// The coefficient of `atom` alone.
    pub fn slope(&self, atom: Atom) -> &Coefficient {
        self.coefficient(&smallvec![(atom, 1)])
    }

    /// The variables that are terms by themselves.
    pub fn linear_variables(&self) -> impl Iterator<Item = Var> {
        self.0.keys().filter_map(|monomial| as_atom(monomial)?.as_variable())
    }

    /// The `q` in `q·x + …`, for the terms that have the first power of the variable `x`.
    pub fn linear_factor(&self, variable: Var) -> Self {
        let divided = |(monomial, own): (&Monomial, &Coefficient)| {
            let mut others = monomial.clone();
            others.remove(monomial.iter().position(|it| *it == (Atom::Variable(variable), 1))?);
            Some((others, own.clone()))
        };
        self.terms().filter_map(divided).collect()
    }

    /// The atoms of each term, but not those in their arguments.
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.0.keys().flatten().map(|(atom, _)| atom)
    }

    /// Whether any atom, at any depth, is `chosen`.
    pub fn any(&self, mut chosen: impl FnMut(&Atom) -> bool) -> bool {
        self.atoms().any(|atom| atom.any(&mut chosen))
    }

    pub fn mentions(&self, chosen: impl Fn(Var) -> bool) -> bool {
        self.atoms().any(|atom| atom.mentions(&chosen))
    }

    /// What `pick` finds in the atoms, at any depth.
    fn gather<T: Ord>(&self, pick: impl Fn(&Atom) -> Option<T>) -> BTreeSet<T> {
        let mut found = BTreeSet::new();
        self.any(|atom| {
            found.extend(pick(atom));
            false
        });
        found
    }

    pub fn variables(&self) -> BTreeSet<Var> {
        self.gather(Atom::as_variable)
    }

    /// The measures of unknown functions that occur.
    pub fn measures(&self) -> BTreeSet<(Opaque, Measure)> {
        self.gather(|atom| match atom.head()? {
            Head::Function(function, measure) => Some((function, measure)),
            _ => None,
        })
    }

    pub fn degree(&self) -> u32 {
        self.0.keys().map(degree_of).max().unwrap_or(0)
    }

    /// The degree if only the `chosen` variables grow.
    pub fn degree_in(&self, chosen: &impl Fn(Var) -> bool) -> u32 {
        let of_atom = |atom: &Atom| match atom {
            Atom::Variable(variable) => u32::from(chosen(*variable)),
            _ if atom.head() == Some(Head::Log) => 0,
            _ => with_stack(|| atom.args().iter().map(|arg| arg.degree_in(chosen)).max())
                .unwrap_or(0),
        };
        let of_term =
            |term: &Monomial| term.iter().map(|(atom, power)| of_atom(atom) * power).sum();
        self.0.keys().map(of_term).max().unwrap_or(0)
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
        self.terms().all(|(monomial, own)| own <= other.coefficient(monomial))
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

    /// What both have: the lesser of each pair of coefficients.
    pub fn meet(&self, other: &Polynomial) -> Self {
        self.mapped(|monomial, own| own.min(other.coefficient(monomial)).clone())
    }

    /// What is left of each coefficient once the other's is taken from it. This is a bound on the
    /// difference, cut off at zero.
    pub fn without(&self, other: &Polynomial) -> Self {
        self.mapped(|monomial, own| own.without(other.coefficient(monomial)))
    }

    /// The terms that hold a chosen atom, and the others.
    pub fn partition(self, chosen: impl Fn(&Atom) -> bool) -> (Self, Self) {
        let holds = |monomial: &Monomial| monomial.iter().any(|(atom, _)| chosen(atom));
        let (with, without) = self.0.into_iter().partition(|(monomial, _)| holds(monomial));
        (Polynomial(with), Polynomial(without))
    }

    pub fn scaled(&self, factor: impl Into<Coefficient>) -> Self {
        let factor = factor.into();
        self.mapped(|_, own| own.times(&factor))
    }

    pub fn over(&self, divisor: impl Into<Coefficient>) -> Self {
        let divisor = divisor.into();
        self.mapped(|_, own| own.over(&divisor))
    }

    /// A bound on the same whole numbers: if all else is whole, the constant can be rounded down.
    pub fn rounded(self) -> Self {
        let is_whole =
            |(monomial, own): (&Monomial, &Coefficient)| monomial.is_empty() || own.is_whole();
        if self.constant_term().is_whole() || !self.terms().all(is_whole) {
            return self;
        }
        self.mapped(|_, own| own.floor().into())
    }

    /// A bound on the same whole numbers, for people to read.
    pub fn legible(&self) -> Self {
        self.mapped(|_, own| own.legible()).rounded()
    }

    fn mapped(&self, new: impl Fn(&Monomial, &Coefficient) -> Coefficient) -> Self {
        self.terms().map(|(monomial, own)| (monomial.clone(), new(monomial, own))).collect()
    }

    /// The product, or a bound on it of the same degree if it is long.
    pub fn times(&self, other: &Polynomial, budget: &Budget) -> Self {
        self.whole_product(other, budget).shortened()
    }

    fn whole_product(&self, other: &Polynomial, budget: &Budget) -> Self {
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
            other.terms().map(move |(right, its)| (product_of(left, right), own.times(its)))
        });
        products.collect()
    }

    /// Puts a bound in the place of each atom.
    pub fn rewrite(&self, budget: &Budget, bound: impl FnMut(&Atom) -> Polynomial) -> Self {
        self.rewrite_with(budget, Polynomial::times, bound).shortened()
    }

    /// The same, where mixed terms stay however many there are. So does the degree in each variable.
    pub fn rewrite_whole(&self, budget: &Budget, bound: impl FnMut(&Atom) -> Polynomial) -> Self {
        self.rewrite_with(budget, Polynomial::whole_product, bound)
    }

    fn rewrite_with(
        &self,
        budget: &Budget,
        times: fn(&Self, &Self, &Budget) -> Self,
        mut bound: impl FnMut(&Atom) -> Polynomial,
    ) -> Self {
        let mut powers: BTreeMap<&Atom, Vec<Polynomial>> = BTreeMap::new();
        let mut sum = Polynomial::ZERO;
        for (monomial, coefficient) in self.terms() {
            let mut term = Polynomial::constant(coefficient.clone());
            for (atom, exponent) in monomial {
                if !budget.spend(2) {
                    return Polynomial::ZERO;
                }
                let known = powers.entry(atom).or_insert_with(|| vec![with_stack(|| bound(atom))]);
                while known.len() < *exponent as usize {
                    known.push(times(&known[known.len() - 1], &known[0], budget));
                }
                term = times(&term, &known[*exponent as usize - 1], budget);
            }
            term.0.into_iter().for_each(|(monomial, its)| sum.add_term(monomial, its));
        }
        sum
    }

    /// A bound on `⌈log₂ self⌉`: `3n² + m` is at most `4n²m`, which gives `2 log n + log m + 2`.
    /// Each atom then has one logarithm, so like terms meet.
    pub fn logarithm(&self, budget: &Budget) -> Self {
        let mut powers: BTreeMap<&Atom, u32> = BTreeMap::new();
        for (atom, exponent) in self.0.keys().flatten() {
            let most = powers.entry(atom).or_default();
            *most = (*most).max(*exponent);
        }
        let factor = self.0.values().fold(Coefficient::ZERO, Add::add).ceiling();
        let constant = if factor.bits() == 0 { 0 } else { (factor - 1u32).bits() };
        powers.into_iter().fold(Polynomial::constant(constant), |sum, (atom, exponent)| {
            let log = Atom::applied(Head::Log, vec![atom.clone().into()], budget);
            sum + &Polynomial::from(log).scaled(exponent)
        })
    }

    /// A bound on all of `operands` that is no greater than their join: `max(x + 1, y)` gives
    /// `max(x, y) + 1`, where the join is `x + y + 1`.
    pub fn greatest(operands: &[Polynomial], budget: &Budget) -> Self {
        let joined = operands.iter().fold(Polynomial::ZERO, Polynomial::join);
        let common = operands.iter().fold(joined.clone(), |all, one| all.meet(one));
        let is_simple = |atom: &&Atom| matches!(atom.head(), None | Some(Head::Max));
        let (mut leaders, mut others) = (Polynomial::ZERO, Polynomial::ZERO);
        for own in operands.iter().map(|operand| operand.without(&common)) {
            let leader = own.0.keys().filter_map(as_atom).find(is_simple).cloned();
            let (leader, rest) =
                own.terms().map(|(term, its)| (term.clone(), its.clone())).partition::<Vec<_>, _>(
                    |(term, _)| leader.is_some() && as_atom(term) == leader.as_ref(),
                );
            leaders = leaders.join(&Polynomial::from_iter(leader));
            others = others.join(&Polynomial::from_iter(rest));
        }
        let slopes: BTreeSet<_> = leaders.0.values().collect();
        let (Some(&slope), 1, 2..) = (slopes.first(), slopes.len(), leaders.0.len()) else {
            return joined;
        };
        let variables = leaders.variables().into_iter().map(Polynomial::variable).collect();
        let greatest = Polynomial::from(Atom::applied(Head::Max, variables, budget));
        let is_tighter = (common.clone() + &leaders + &others).is_at_most(&joined);
        if is_tighter { common + &others + &greatest.scaled(slope.clone()) } else { joined }
    }

    /// Keeps the number of terms in proportion to the degree, by the inequality of the arithmetic
    /// and geometric means: `xᵃyᵇ ≤ (a·xⁿ + b·yⁿ) / n`, where `n = a + b`. Only variables take
    /// part, so the degree stays.
    fn shortened(self) -> Self {
        if self.0.len() <= TERMS {
            return self;
        }
        let mut short = Polynomial::ZERO;
        for (monomial, coefficient) in self.0 {
            let (variables, others): (Monomial, Monomial) =
                monomial.into_iter().partition(|(atom, _)| atom.head().is_none());
            let degree = degree_of(&variables);
            for (atom, exponent) in variables {
                let share = coefficient.times(&exponent.into()).over(&degree.into());
                short.add_term(product_of(&others, &smallvec![(atom, degree)]), share);
            }
            if degree == 0 {
                short.add_term(others, coefficient);
            }
        }
        short
    }

    fn coefficient_bits(&self) -> u64 {
        self.0.values().map(Coefficient::bits).max().unwrap_or(0)
    }

    fn add_term(&mut self, monomial: Monomial, coefficient: Coefficient) {
        if !coefficient.is_zero() {
            self.0.entry(monomial).and_modify(|own| *own += &coefficient).or_insert(coefficient);
        }
    }
}

impl FromIterator<(Monomial, Coefficient)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Monomial, Coefficient)>>(terms: I) -> Self {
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
