//! Arithmetic on bounds, for a front end that derives a cost from what it knows of the source.

use std::collections::BTreeMap;
use std::iter::Sum;
use std::ops::{Add, Mul};

use super::budget::{self, Budget};
use super::polynomial::Polynomial;
use super::substitution::composed;
use super::{Bound, Formula};

/// A product of a higher degree is of no use to a reader, and counts as unknown.
const HIGHEST_DEGREE: u32 = 48;

/// An upper bound on a natural number, in the variables of an entry. If an operand is unknown, so is
/// the result.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Amount(pub(super) Option<Polynomial>);

impl Amount {
    pub const ZERO: Amount = Amount(Some(Polynomial::ZERO));
    pub const UNKNOWN: Amount = Amount(None);

    pub fn is_known(&self) -> bool {
        self.0.is_some()
    }

    /// A bound on both.
    pub fn join(self, other: &Amount) -> Amount {
        Amount(self.0.zip(other.0.as_ref()).map(|(own, other)| own.join(other)))
    }

    /// Of two bounds on one number, `other` if it is plainly the better.
    pub fn or_better(self, other: Amount) -> Amount {
        match (&self.0, &other.0) {
            (Some(own), Some(its)) if its.is_at_most(own) || its.degree() < own.degree() => other,
            (Some(_), _) => self,
            (None, _) => other,
        }
    }

    /// A bound on what is left after `count` is taken away.
    pub fn less(self, count: u64) -> Amount {
        Amount(self.0.map(|own| own.without(&Polynomial::constant(count))))
    }

    pub fn halved(&self) -> Amount {
        Amount(self.0.as_ref().map(|own| own.over(2u32)))
    }

    /// A bound on its binary digits.
    pub fn digits(&self) -> Amount {
        Amount::within_limits(|budget| Some(self.0.as_ref()?.logarithm(budget))) + 1
    }

    fn within_limits(work: impl FnOnce(&Budget) -> Option<Polynomial>) -> Amount {
        let budget = Budget::new(0, budget::STEPS);
        Amount(work(&budget).filter(|it| budget.check().is_ok() && it.degree() <= HIGHEST_DEGREE))
    }
}

impl From<u64> for Amount {
    fn from(number: u64) -> Amount {
        Amount(Some(Polynomial::constant(number)))
    }
}

impl Add<&Amount> for Amount {
    type Output = Amount;

    fn add(self, other: &Amount) -> Amount {
        Amount(self.0.zip(other.0.as_ref()).map(|(own, other)| own + other))
    }
}

impl Add<u64> for Amount {
    type Output = Amount;

    fn add(self, number: u64) -> Amount {
        self + &number.into()
    }
}

impl Mul for &Amount {
    type Output = Amount;

    fn mul(self, other: &Amount) -> Amount {
        Amount::within_limits(|budget| Some(self.0.as_ref()?.times(other.0.as_ref()?, budget)))
    }
}

impl Mul<u64> for &Amount {
    type Output = Amount;

    fn mul(self, factor: u64) -> Amount {
        if factor == 0 { Amount::ZERO } else { Amount(self.0.as_ref().map(|it| it.scaled(factor))) }
    }
}

impl Sum for Amount {
    fn sum<I: Iterator<Item = Amount>>(amounts: I) -> Amount {
        amounts.fold(Amount::ZERO, |sum, next| sum + &next)
    }
}

impl Bound {
    /// The cost and the size of a first-order bound in bits, on words of these lengths.
    pub fn on_lengths(&self, lengths: &[Amount]) -> [Amount; 2] {
        let words = self.variables.words.iter().zip(lengths);
        let lengths: Option<BTreeMap<_, _>> =
            words.map(|(word, length)| Some((word.bits(), length.0.clone()?))).collect();
        [self.cost(), self.size()].map(|formula: &Formula| {
            Amount::within_limits(|budget| {
                let lengths = lengths.as_ref()?;
                let all = formula.alternatives().iter().map(|it| composed(it, lengths, budget));
                Some(all.fold(Polynomial::ZERO, |all, one| all.join(&one)))
            })
        })
    }
}
