//! The cost of a term, decomposed: the paths that end the enclosing recursion, and those that go on.

use std::collections::BTreeSet;

use atr_vm::Rule;

use super::Flaw;
use super::atom::{Guard, Var};
use super::budget::Budget;
use super::polynomial::Polynomial;
use super::substitution::with_few_scans;

const SCANS_IN_A_COST: usize = 100;

/// The own cost of a node that measures a word of this length.
pub(super) fn price(rule: Rule, length: &Polynomial) -> Polynomial {
    let price = rule.price();
    length.scaled(price.per_bit).join(&Polynomial::constant(price.if_empty))
        + &Polynomial::constant(price.fixed)
}

/// The own costs of nodes that measure no word.
pub(super) fn price_of_all(rules: &[Rule]) -> Polynomial {
    Polynomial::constant(rules.iter().map(|rule| rule.price().at(0)).sum::<u64>())
}

/// How a test of a recursion's parameter came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fact {
    pub word: Var,
    pub guard: Guard,
    pub holds: bool,
}

impl Fact {
    /// This and what follows from it.
    fn consequences(self) -> impl Iterator<Item = Fact> {
        let implied: &[Guard] = match (self.guard, self.holds) {
            (Guard::StartsWith(_), true) => &[Guard::NonEmpty],
            (Guard::NonEmpty, false) => &[Guard::StartsWith(false), Guard::StartsWith(true)],
            _ => &[],
        };
        implied.iter().map(move |&guard| Fact { guard, ..self }).chain([self])
    }
}

/// What is true of every path in some set of paths through a term.
#[derive(Clone, Debug, Default)]
pub(super) struct Paths {
    /// This leaves out the recursive call's clock test and body.
    pub cost: Polynomial,
    pub facts: BTreeSet<Fact>,
    /// Whether nothing follows the recursive call.
    pub is_tail_call: bool,
}

impl Paths {
    fn then(first: Option<Paths>, next: Option<Paths>) -> Option<Paths> {
        let (mut first, mut next) = (first?, next?);
        first.facts.append(&mut next.facts);
        let (long, short) = longer_first(first.cost, next.cost);
        Some(Paths { cost: long + &short, facts: first.facts, is_tail_call: next.is_tail_call })
    }

    fn either(left: Option<Paths>, right: Option<Paths>) -> Option<Paths> {
        match (left, right) {
            (Some(left), Some(right)) => {
                let (long, short) = longer_first(left.cost, right.cost);
                Some(Paths {
                    cost: long.join(&short),
                    facts: &left.facts & &right.facts,
                    is_tail_call: left.is_tail_call && right.is_tail_call,
                })
            }
            (left, right) => left.or(right),
        }
    }
}

/// Merging the shorter into the longer keeps a deep term's analysis linear.
fn longer_first(one: Polynomial, other: Polynomial) -> (Polynomial, Polynomial) {
    if one.terms().len() < other.terms().len() { (other, one) } else { (one, other) }
}

/// The two are kept apart because a recursion pays for an ending path only once.
#[derive(Clone, Debug)]
pub(super) struct Cost {
    pub ending: Option<Paths>,
    pub calling: Option<Paths>,
}

impl From<Polynomial> for Cost {
    fn from(cost: Polynomial) -> Self {
        Cost { ending: Some(Paths { cost, ..Paths::default() }), calling: None }
    }
}

impl Cost {
    pub fn of_recursive_call(cost: Polynomial) -> Self {
        Cost { ending: None, calling: Some(Paths { cost, is_tail_call: true, ..Paths::default() }) }
    }

    /// This, and then `next`.
    pub fn then(self, next: impl Into<Cost>) -> Result<Cost, Flaw> {
        let next = next.into();
        let calling = match (self.calling, next.calling) {
            (Some(_), Some(_)) => return Err(Flaw::CalledTwice),
            (None, None) => None,
            (first, None) => Paths::then(first, next.ending.clone()),
            (None, second) => Paths::then(self.ending.clone(), second),
        };
        Ok(Cost { ending: Paths::then(self.ending, next.ending), calling })
    }

    /// This or `other`.
    pub fn or(self, other: Cost) -> Cost {
        Cost {
            ending: Paths::either(self.ending, other.ending),
            calling: Paths::either(self.calling, other.calling),
        }
    }

    pub fn knowing(mut self, fact: Option<Fact>) -> Cost {
        for paths in self.ending.iter_mut().chain(&mut self.calling) {
            paths.facts.extend(fact.into_iter().flat_map(Fact::consequences));
        }
        self
    }

    /// The cost of a term that may run any number of times, and so must make no recursive call.
    pub fn without_call(self) -> Result<Polynomial, Flaw> {
        match self {
            Cost { ending: Some(paths), calling: None } => Ok(paths.cost),
            _ => Err(Flaw::CallEscapes),
        }
    }

    pub fn with_few_scans(mut self, budget: &Budget) -> Cost {
        for paths in self.ending.iter_mut().chain(&mut self.calling) {
            paths.cost = with_few_scans(std::mem::take(&mut paths.cost), SCANS_IN_A_COST, budget);
        }
        self
    }

    pub fn weight(&self) -> usize {
        let paths = self.ending.iter().chain(&self.calling);
        paths.map(|paths| paths.cost.weight() + paths.facts.len()).sum()
    }
}
