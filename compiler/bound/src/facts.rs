//! What the tests on a path have shown.

use std::collections::BTreeMap;

use super::atom::{Atom, Var};
use super::coefficient::Coefficient;
use super::polynomial::Monomial;

/// A quantity of which a test can give a lower bound. A statement counts as 1 where it is true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subject {
    Variable(Var),
    IsEmpty(Var),
    /// That a named word is a list of one element at most.
    IsShort(Var),
    /// That `t0` or `t1` of a named word `holds`, or that it fails.
    Starts {
        word: Var,
        bit: bool,
        holds: bool,
    },
    /// That the recursive call of this name has been made.
    Called(Var),
}

/// A conjunction of lower bounds. `Option<Facts>` is `None` for a path that no run takes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Facts(BTreeMap<Subject, u32>);

impl FromIterator<Subject> for Facts {
    fn from_iter<I: IntoIterator<Item = Subject>>(statements: I) -> Self {
        Facts(statements.into_iter().map(|statement| (statement, 1)).collect())
    }
}

impl Facts {
    pub const NONE: Facts = Facts(BTreeMap::new());

    pub fn at_least(subject: Subject, least: u32) -> Self {
        Facts((least > 0).then_some((subject, least)).into_iter().collect())
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Subject, u32)> {
        self.0.iter().map(|(subject, least)| (*subject, *least))
    }

    pub fn least(&self, subject: Subject) -> u32 {
        self.0.get(&subject).copied().unwrap_or(0)
    }

    pub fn holds(&self, statement: Subject) -> bool {
        self.least(statement) > 0
    }

    /// A lower bound on a monomial.
    pub fn least_of(&self, monomial: &Monomial) -> Coefficient {
        let factor = |(atom, exponent): &(Atom, u32)| {
            let least = atom.as_variable().map_or(0, |one| self.least(Subject::Variable(one)));
            u64::from(least).saturating_pow(*exponent)
        };
        monomial.iter().map(factor).fold(1, u64::saturating_mul).into()
    }

    pub fn implies(&self, other: &Facts) -> bool {
        other.iter().all(|(subject, least)| self.least(subject) >= least)
    }

    /// Both hold.
    pub fn and(mut self, other: &Facts) -> Self {
        for (subject, least) in other.iter() {
            let own = self.0.entry(subject).or_default();
            *own = least.max(*own);
        }
        self
    }

    /// One of the two holds.
    pub fn or(&self, other: &Facts) -> Self {
        let common = self.iter().map(|(subject, least)| (subject, least.min(other.least(subject))));
        Facts(common.filter(|(_, least)| *least > 0).collect())
    }

    /// One of some paths is taken.
    pub fn any_of(paths: impl IntoIterator<Item = Option<Facts>>) -> Option<Facts> {
        paths.into_iter().flatten().reduce(|all, one| all.or(&one))
    }

    pub fn only(&self, kept: impl Fn(Subject) -> bool) -> Self {
        Facts(self.iter().filter(|(subject, _)| kept(*subject)).collect())
    }
}
