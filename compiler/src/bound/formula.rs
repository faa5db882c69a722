//! A finished bound: evaluating it, and writing it as text or LaTeX.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use num_bigint::BigUint;

use super::atom::{Atom, Head, Measure, Opaque, Var};
use super::budget::Budget;
use super::notation::Notation;
use super::polynomial::{Monomial, Polynomial, degree_of};
use super::substitution::without_scans;
use super::word::Word;

/// What the user calls the words and functions in a formula.
#[derive(Debug, Default)]
pub(super) struct Names {
    pub words: BTreeMap<Var, String>,
    pub functions: BTreeMap<Opaque, String>,
}

/// A polynomial, or the greatest of several.
#[derive(Clone, Debug)]
pub struct Formula {
    /// There is at least one, and none counts a scan.
    alternatives: Vec<Polynomial>,
    names: Arc<Names>,
}

/// The values of a formula's unknowns.
pub(super) struct Valuation<'a, E> {
    pub length: &'a dyn Fn(Var) -> u64,
    pub function: &'a mut Measurer<'a, E>,
}

type Measurer<'a, E> = dyn FnMut(Opaque, Measure, &[BigUint]) -> Result<BigUint, E> + 'a;

impl<E> Valuation<'_, E> {
    fn polynomial(&mut self, polynomial: &Polynomial) -> Result<BigUint, E> {
        let term = |(monomial, coefficient): (&Monomial, &BigUint)| {
            monomial.iter().try_fold(coefficient.clone(), |product, (atom, exponent)| {
                Ok(product * self.atom(atom)?.pow(*exponent))
            })
        };
        polynomial.terms().map(term).sum()
    }

    fn atom(&mut self, atom: &Atom) -> Result<BigUint, E> {
        match atom {
            Atom::Length(word) => Ok((self.length)(*word).into()),
            Atom::Applied(applied) => {
                let args = applied.args.iter().map(|arg| self.polynomial(arg));
                let args = args.collect::<Result<Vec<_>, E>>()?;
                let (function, measure) = function_of(applied.head);
                (self.function)(function, measure, &args)
            }
        }
    }
}

fn function_of(head: Head) -> (Opaque, Measure) {
    match head {
        Head::Function(function, measure) => (function, measure),
        Head::Scan(_) => unreachable!("a formula counts no scan"),
    }
}

impl Formula {
    pub(super) fn new(polynomial: &Polynomial, names: &Arc<Names>, budget: &Budget) -> Self {
        Formula { alternatives: vec![without_scans(polynomial, budget)], names: names.clone() }
    }

    /// The length of `word`, as a maximum unless one polynomial says more.
    pub(super) fn length_of(word: &Word, names: &Arc<Names>, budget: &Budget) -> Self {
        let whole = Formula::new(&word.length, names, budget);
        if word.length != word.size.flattened() {
            return whole;
        }
        let mut alternatives: Vec<Polynomial> = Vec::new();
        for candidate in word.size.alternatives().map(|one| without_scans(&one, budget)) {
            budget.spend(alternatives.len());
            if !alternatives.iter().any(|other| candidate.is_at_most(other)) {
                alternatives.retain(|other| !other.is_at_most(&candidate));
                alternatives.push(candidate);
            }
        }
        Formula { alternatives, ..whole }
    }

    /// The total degree. A use of a function's measure, such as `|f|(|x|)`, counts as one variable.
    pub fn degree(&self) -> u32 {
        self.alternatives.iter().map(Polynomial::degree).max().unwrap_or(0)
    }

    pub(super) fn name_of(&self, word: Var) -> &str {
        self.names.words.get(&word).map_or("_", String::as_str)
    }

    pub(super) fn name_of_measure(&self, function: Opaque, measure: Measure) -> String {
        Notation::Text.measure(&self.names.functions[&function], measure, &[])
    }

    pub(super) fn is_zero(&self) -> bool {
        self.alternatives.iter().all(Polynomial::is_zero)
    }

    /// The measures of unknown functions that occur.
    pub(super) fn measures(&self) -> Vec<(Opaque, Measure)> {
        let mut found = Vec::new();
        for atom in self.alternatives.iter().flat_map(Polynomial::atoms) {
            atom.walk(&mut |atom| {
                if let Atom::Applied(applied) = atom {
                    found.push(function_of(applied.head));
                }
            });
        }
        found
    }

    pub(super) fn value<E>(&self, valuation: &mut Valuation<E>) -> Result<BigUint, E> {
        let mut values = self.alternatives.iter().map(|one| valuation.polynomial(one));
        values.try_fold(BigUint::ZERO, |most, value| Ok(most.max(value?)))
    }

    /// The summands, as in `2|w| + 1 + max(|x|, |y|)`. A long line may break between them.
    pub(super) fn summands(&self, notation: Notation) -> Vec<String> {
        let [first, others @ ..] = self.alternatives.as_slice() else { return Vec::new() };
        if others.is_empty() {
            return self.terms(first, notation);
        }
        let common = others.iter().fold(first.clone(), |all, one| all.without(&all.without(one)));
        let operands =
            self.alternatives.iter().map(|one| self.sum(&one.without(&common), notation));
        let maximum = format!("{}({})", notation.max(), operands.collect::<Vec<_>>().join(", "));
        let common = (!common.is_zero()).then(|| self.terms(&common, notation));
        [maximum].into_iter().chain(common.into_iter().flatten()).collect()
    }

    fn sum(&self, polynomial: &Polynomial, notation: Notation) -> String {
        self.terms(polynomial, notation).join(" + ")
    }

    /// The highest degree first, and within a degree the earliest parameter.
    fn terms(&self, polynomial: &Polynomial, notation: Notation) -> Vec<String> {
        let mut terms: Vec<_> = polynomial.terms().collect();
        terms.sort_by_cached_key(|&(monomial, _)| {
            let powers = monomial.iter().map(|(atom, exponent)| (atom, Reverse(*exponent)));
            (Reverse(degree_of(monomial)), powers.collect::<Vec<_>>())
        });
        let term = |(monomial, coefficient): (&Monomial, &BigUint)| {
            let power = |(atom, exponent): &(Atom, u32)| {
                self.atom(atom, notation) + &notation.exponent(*exponent)
            };
            notation.product(coefficient, &monomial.iter().map(power).collect::<Vec<_>>())
        };
        if terms.is_empty() { vec!["0".to_owned()] } else { terms.into_iter().map(term).collect() }
    }

    fn atom(&self, atom: &Atom, notation: Notation) -> String {
        match atom {
            Atom::Length(word) => notation.length(self.name_of(*word)),
            Atom::Applied(applied) => {
                let (function, measure) = function_of(applied.head);
                let args: Vec<_> = applied.args.iter().map(|arg| self.sum(arg, notation)).collect();
                notation.measure(&self.names.functions[&function], measure, &args)
            }
        }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.summands(Notation::Text).join(" + "))
    }
}
