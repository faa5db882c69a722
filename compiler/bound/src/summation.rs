//! Sums over the steps of a recursion, in closed form.
//!
//! Over `n` steps, `done` runs up from 0 to `n − 1` while `left` runs down from `n` to 1. So the sum
//! of `left²` is `n³/3 + n²/2 + n/6`, and that of `done·left` is `n³/6 − n/6`.

use std::collections::BTreeMap;

use smallvec::smallvec;

use super::atom::{Atom, Var};
use super::budget::Budget;
use super::coefficient::Coefficient;
use super::polynomial::Polynomial;
use super::substitution::replacing;

/// A sum of a higher power is taken as `n` times its last term.
const EXACT_DEGREE: u32 = 12;

/// The variables in which a quantity that changes from step to step is written.
#[derive(Clone, Copy)]
pub(super) struct Time {
    /// The steps before this one.
    pub done: Var,
    /// This step and those that may follow it.
    pub left: Var,
}

impl Time {
    pub fn holds(self, variable: Var) -> bool {
        variable == self.done || variable == self.left
    }

    /// A bound on the sum of `step` over any number of steps up to the variable `steps`.
    pub fn sum(self, step: &Polynomial, steps: Var, budget: &Budget) -> Polynomial {
        let of_term = |(others, done, left): (Polynomial, u32, u32)| {
            let power = |(exponent, share)| (smallvec![(Atom::Variable(steps), exponent)], share);
            others.times(&sum_of_powers(done, left).into_iter().map(power).collect(), budget)
        };
        let terms = self.terms(step, &Polynomial::variable(steps), budget);
        terms.map(of_term).fold(Polynomial::ZERO, |sum, term| sum + &term)
    }

    /// `step` as a sum of terms `q·doneᵃ·leftᵇ`, each given as `(q, a, b)`. In the argument of a function
    /// or of a logarithm, both are taken as `most`.
    pub fn terms(
        self,
        step: &Polynomial,
        most: &Polynomial,
        budget: &Budget,
    ) -> impl Iterator<Item = (Polynomial, u32, u32)> + use<> {
        let step = step.rewrite(budget, |atom| match atom {
            Atom::Variable(_) => atom.clone().into(),
            _ => replacing(&atom.clone().into(), &|variable| self.holds(variable), most, budget),
        });
        let mut factors: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (monomial, coefficient) in step.terms() {
            let powers = [self.done, self.left].map(|variable| {
                let found = monomial.iter().find(|(atom, _)| *atom == Atom::Variable(variable));
                found.map_or(0, |(_, exponent)| *exponent)
            });
            let mut others = monomial.clone();
            others.retain(|(atom, _)| !atom.as_variable().is_some_and(|one| self.holds(one)));
            factors.entry(powers).or_default().push((others, coefficient.clone()));
        }
        factors.into_iter().map(|([done, left], terms)| (terms.into_iter().collect(), done, left))
    }
}

/// The sum of `doneᵃ·leftᵇ` as a polynomial in `n`: each exponent with its coefficient. Negative terms
/// are left out, which keeps it monotone.
///
/// It has degree `a + b + 1`, so Newton's forward differences find it from its first few values.
fn sum_of_powers(a: u32, b: u32) -> Vec<(u32, Coefficient)> {
    let degree = a + b + 1;
    if degree == 1 || degree > EXACT_DEGREE {
        return vec![(degree, Coefficient::one())];
    }
    let value = |n: i128| (0..n).map(|done| done.pow(a) * (n - done).pow(b)).sum();
    let mut differences: Vec<i128> = (0..=i128::from(degree)).map(value).collect();
    let denominator: i128 = (1..=i128::from(degree)).product();

    // `binomial` holds the coefficients of `denominator × C(n, k)`.
    let mut numerators = vec![0; differences.len()];
    let mut binomial = vec![denominator];
    for k in 0..=i128::from(degree) {
        numerators.iter_mut().zip(&binomial).for_each(|(sum, its)| *sum += differences[0] * its);
        differences = differences.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let pairs = [0].iter().chain(&binomial).zip(binomial.iter().chain(&[0]));
        binomial = pairs.map(|(lower, own)| (lower - k * own) / (k + 1)).collect();
    }
    let positive = (0..).zip(numerators).filter(|(_, numerator)| *numerator > 0);
    let share = |numerator: i128| {
        Coefficient::from(numerator.unsigned_abs()).over(&denominator.unsigned_abs().into())
    };
    positive.map(|(exponent, numerator)| (exponent, share(numerator))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn squares_sum_as_faulhaber_says() {
        let terms = sum_of_powers(0, 2).into_iter().map(|(power, share)| (power, share.fraction()));
        let expected = [(1, 6), (2, 2), (3, 3)].map(|(power, under)| (power, (1u32.into(), under)));
        assert_eq!(terms.collect::<Vec<_>>(), expected);
    }

    #[test]
    fn every_closed_form_covers_its_sum() {
        for (a, b, n) in (0..8 * 8 * 30).map(|index| (index % 8, index / 8 % 8, index / 64)) {
            let n = u128::from(n);
            let sum: u128 = (0..n).map(|done| done.pow(a) * (n - done).pow(b)).sum();
            let terms = sum_of_powers(a, b).into_iter();
            let closed = terms.fold(Coefficient::ZERO, |all, (power, share)| {
                all + &share.times(&n.pow(power).into())
            });
            assert!(closed >= sum.into(), "done^{a} left^{b} over {n} steps");
        }
    }
}
