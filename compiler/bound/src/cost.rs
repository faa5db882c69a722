//! The cost of a term, decomposed: the paths that end the enclosing recursion, and those that go on.

use std::collections::BTreeMap;

use atr_vm::Rule;
use atr_vm::cost::{CLOCK_TEST, Measures};

use super::Flaw;
use super::budget::Budget;
use super::facts::Facts;
use super::polynomial::Polynomial;
use super::substitution::with_few_prefixes;

/// Occurrences of prefixes in a cost, beyond which it names none.
const PREFIXES_IN_A_COST: usize = 100;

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

/// The cost of testing the clock against a first argument of this length.
pub(super) fn clock_test(first: &Polynomial) -> Polynomial {
    CLOCK_TEST.iter().fold(Polynomial::ZERO, |sum, &(rule, measures)| {
        let measured = match measures {
            Measures::Nothing => Polynomial::ZERO,
            Measures::FirstArgumentPlus(bits) => Polynomial::constant(bits) + first,
        };
        sum + &price(rule, &measured)
    })
}

/// What is true of every path in some set of paths through a term.
#[derive(Clone, Debug, Default)]
pub(super) struct Paths {
    /// This leaves out the recursive call's clock test and body.
    pub cost: Polynomial,
    pub facts: Facts,
    /// Whether nothing follows the recursive call.
    pub is_tail_call: bool,
}

impl Paths {
    fn then(self, next: Paths) -> Paths {
        let (long, short) = longer_first(self.cost, next.cost);
        let facts = next.facts.and(&self.facts);
        Paths { cost: long + &short, facts, is_tail_call: next.is_tail_call }
    }

    fn or(self, other: Paths) -> Paths {
        let (long, short) = longer_first(self.cost, other.cost);
        Paths {
            cost: long.join(&short),
            facts: self.facts.or(&other.facts),
            is_tail_call: self.is_tail_call && other.is_tail_call,
        }
    }
}

/// Merging the shorter into the longer keeps a deep term's analysis linear.
fn longer_first(one: Polynomial, other: Polynomial) -> (Polynomial, Polynomial) {
    if one.terms().len() < other.terms().len() { (other, one) } else { (one, other) }
}

/// The paths are kept apart because a recursion pays for an ending path only once, and for each call
/// site only as often as that can be taken.
#[derive(Clone, Debug)]
pub(super) struct Cost {
    pub ending: Option<Paths>,
    /// By the number of the call site.
    pub calling: BTreeMap<usize, Paths>,
}

impl From<Polynomial> for Cost {
    fn from(cost: Polynomial) -> Self {
        Cost { ending: Some(Paths { cost, ..Paths::default() }), calling: BTreeMap::new() }
    }
}

impl Cost {
    pub fn of_recursive_call(site: usize, cost: Polynomial) -> Self {
        let paths = Paths { cost, is_tail_call: true, ..Paths::default() };
        Cost { ending: None, calling: [(site, paths)].into() }
    }

    /// This, and then `next`.
    pub fn then(self, next: impl Into<Cost>) -> Result<Cost, Flaw> {
        let next = next.into();
        if !self.calling.is_empty() && !next.calling.is_empty() {
            return Err(Flaw::CalledTwice);
        }
        let calling_first = (self.calling.into_iter())
            .filter_map(|(site, first)| Some((site, first.then(next.ending.clone()?))));
        let calling_next = (next.calling.into_iter())
            .filter_map(|(site, second)| Some((site, self.ending.clone()?.then(second))));
        let calling = calling_first.chain(calling_next).collect();
        let ending = self.ending.zip(next.ending).map(|(first, second)| first.then(second));
        Ok(Cost { ending, calling })
    }

    /// This or `other`.
    pub fn or(mut self, other: Cost) -> Cost {
        for (site, its) in other.calling {
            let paths = self.calling.remove(&site).into_iter().fold(its, Paths::or);
            self.calling.insert(site, paths);
        }
        Cost { ending: self.ending.into_iter().chain(other.ending).reduce(Paths::or), ..self }
    }

    /// The same cost, on a path where `facts` hold.
    pub fn knowing(mut self, facts: &Facts) -> Cost {
        self.ending = self.ending.map(|paths| Paths { facts: paths.facts.and(facts), ..paths });
        self
    }

    /// The cost of a term that may run any number of times, and so must make no recursive call.
    pub fn without_call(self) -> Result<Polynomial, Flaw> {
        let paths = self.ending.filter(|_| self.calling.is_empty());
        paths.map(|paths| paths.cost).ok_or(Flaw::CallEscapes)
    }

    pub fn with_few_prefixes(mut self, budget: &Budget) -> Cost {
        for paths in self.ending.iter_mut().chain(self.calling.values_mut()) {
            paths.cost =
                with_few_prefixes(std::mem::take(&mut paths.cost), PREFIXES_IN_A_COST, budget);
        }
        self
    }

    pub fn weight(&self) -> usize {
        let paths = self.ending.iter().chain(self.calling.values());
        paths.map(|paths| paths.cost.weight() + paths.facts.iter().len()).sum()
    }
}
