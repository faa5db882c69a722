//! A finished bound, and how it is written.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::iter::repeat_n;
use std::sync::Arc;

use atr_vm::limits::with_stack;

use super::atom::{Atom, Head, Measure, Opaque, Var};
use super::budget::Budget;
use super::coefficient::Coefficient;
use super::envelope::Envelope;
use super::notation::Notation;
use super::order::Order;
use super::polynomial::{Monomial, Polynomial, degree_of};
use super::substitution::{composed, without_prefixes};

/// Whether an argument of a function is worth a name, if it occurs twice.
fn is_long(arg: &Polynomial) -> bool {
    arg.terms().len() > 1 || arg.symbols() > 6
}

/// How a variable is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Symbol {
    /// `|x|`
    Bits(String),
    /// `n`, which a sentence explains.
    Letter(String),
    /// `2^m`
    Power(Box<Symbol>),
    /// `elements(x)`
    Quantity(&'static str, String),
}

/// What the user calls the words and functions in a formula.
#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    pub variables: BTreeMap<Var, Symbol>,
    pub functions: BTreeMap<Opaque, String>,
    /// Arguments of functions that are written as one name.
    abbreviations: BTreeMap<Polynomial, String>,
    taken: BTreeSet<String>,
}

impl Names {
    pub fn variable(&self, variable: Var) -> Symbol {
        self.variables.get(&variable).cloned().unwrap_or_else(|| Symbol::Bits("_".to_owned()))
    }

    pub fn function(&self, function: Opaque) -> &str {
        self.functions.get(&function).map_or("_", String::as_str)
    }

    /// Keeps later names from being this one.
    pub fn reserve(&mut self, name: &str) {
        self.taken.insert(name.to_owned());
    }

    /// The name as it is `written`, with as many primes as it takes to be new.
    pub fn unused(&mut self, written: Option<&str>, otherwise: impl FnOnce() -> String) -> String {
        let mut name =
            written.filter(|name| is_one_word(name)).map_or_else(otherwise, str::to_owned);
        while !self.taken.insert(name.clone()) {
            name.push('\'');
        }
        name
    }
}

/// Forged bytecode can give any stretch of its text as a name.
pub(super) fn is_one_word(name: &str) -> bool {
    !name.is_empty() && !name.contains(|c: char| c.is_control() || c.is_whitespace())
}

/// A polynomial, or the greatest of several.
#[derive(Clone, Debug)]
pub struct Formula {
    /// There is at least one, and none names a prefix.
    alternatives: Vec<Polynomial>,
    names: Arc<Names>,
}

impl Formula {
    pub(super) fn new(polynomial: &Polynomial, names: &Arc<Names>, budget: &Budget) -> Self {
        let alternatives = vec![without_prefixes(polynomial, budget).legible()];
        Formula { alternatives, names: names.clone() }
    }

    /// The greatest of an envelope's pieces, whatever their guards.
    pub(super) fn greatest(envelope: &Envelope, names: &Arc<Names>, budget: &Budget) -> Self {
        let mut alternatives = vec![Polynomial::ZERO];
        for piece in envelope.pieces() {
            let candidate = without_prefixes(&piece.plus, budget).legible();
            budget.spend(alternatives.len());
            if !alternatives.iter().any(|other| candidate.is_at_most(other)) {
                alternatives.retain(|other| !other.is_at_most(&candidate));
                alternatives.push(candidate);
            }
        }
        alternatives.sort_by_cached_key(|one| (one.is_constant(), one.variables()));
        Formula { alternatives, names: names.clone() }
    }

    /// The same formulas with a name for each long argument that repeats, and what each name stands
    /// for. That holds only the names before it.
    pub(super) fn abbreviated<const N: usize>(
        formulas: [&Formula; N],
    ) -> ([Formula; N], Vec<(String, Formula)>) {
        let mut counts: BTreeMap<&Polynomial, usize> = BTreeMap::new();
        let mut pending: Vec<_> = formulas.iter().flat_map(|one| &one.alternatives).collect();
        while let Some(polynomial) = pending.pop() {
            let args = polynomial.atoms().flat_map(Atom::args);
            for arg in args.filter(|arg| is_long(arg)) {
                if *counts.entry(arg).and_modify(|count| *count += 1).or_insert(1) == 1 {
                    pending.push(arg);
                }
            }
        }
        let mut repeated: Vec<_> = counts.keys().copied().filter(|arg| counts[arg] > 1).collect();
        repeated.sort_by_key(|arg| arg.symbols());

        let mut names = Names::clone(formulas[0].names());
        for (&arg, number) in repeated.iter().zip(1..) {
            let name = names.unused(None, || format!("s{}", super::order::subscript(number)));
            names.abbreviations.insert(arg.clone(), name);
        }
        let names = Arc::new(names);
        let formula = |alternatives| Formula { alternatives, names: names.clone() };
        let meaning =
            |arg: &Polynomial| (names.abbreviations[arg].clone(), formula(vec![arg.clone()]));
        (
            formulas.map(|one| formula(one.alternatives.clone())),
            repeated.into_iter().map(meaning).collect(),
        )
    }

    /// The same with a polynomial in the place of each of some variables.
    pub(super) fn composed(
        &self,
        new: &BTreeMap<Var, Polynomial>,
        names: &Arc<Names>,
        budget: &Budget,
    ) -> Self {
        let alternatives = self.alternatives.iter().map(|one| composed(one, new, budget));
        Formula { alternatives: alternatives.collect(), names: names.clone() }
    }

    /// Its order, given that of each variable, if every unknown function is linear.
    pub(super) fn order(&self, of_variable: &impl Fn(Var) -> Order) -> Order {
        self.alternatives.iter().map(|one| order(one, of_variable, &mut BTreeMap::new())).sum()
    }

    pub(super) fn terms_count(&self) -> usize {
        self.alternatives.iter().map(|one| one.terms().len()).sum()
    }

    pub(super) fn degree_in(&self, chosen: impl Fn(Var) -> bool) -> u32 {
        self.alternatives.iter().map(|one| one.degree_in(&chosen)).max().unwrap_or(0)
    }

    pub(super) fn measures(&self) -> BTreeSet<(Opaque, Measure)> {
        self.alternatives.iter().flat_map(Polynomial::measures).collect()
    }

    pub(super) fn alternatives(&self) -> &[Polynomial] {
        &self.alternatives
    }

    pub(super) fn names(&self) -> &Arc<Names> {
        &self.names
    }

    pub(super) fn is_zero(&self) -> bool {
        self.alternatives.iter().all(Polynomial::is_zero)
    }

    /// The summands, as in `max(|x|, |y|) + 2|w| + 1`. A long line may break between them.
    pub(super) fn summands(&self, notation: Notation) -> Vec<String> {
        let [first, others @ ..] = self.alternatives.as_slice() else { return Vec::new() };
        if others.is_empty() {
            return self.terms(first, notation);
        }
        let common = others.iter().fold(first.clone(), |all, one| all.meet(one));
        let operands =
            self.alternatives.iter().map(|one| self.sum(&one.without(&common), notation));
        let maximum = notation.max(&operands.collect::<Vec<_>>());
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
            (Reverse(degree_of(monomial)), monomial.is_empty(), powers.collect::<Vec<_>>())
        });
        let term = |(monomial, coefficient): (&Monomial, &Coefficient)| {
            let power = |(atom, exponent): &(Atom, u32)| {
                self.atom(atom, notation) + &notation.exponent((*exponent).into())
            };
            notation.product(coefficient, &monomial.iter().map(power).collect::<Vec<_>>())
        };
        if terms.is_empty() { vec!["0".to_owned()] } else { terms.into_iter().map(term).collect() }
    }

    fn atom(&self, atom: &Atom, notation: Notation) -> String {
        let head = match atom {
            Atom::Variable(variable) => return notation.symbol(&self.names.variable(*variable)),
            Atom::Applied(applied) => applied.head,
        };
        let written = |arg| match self.names.abbreviations.get(arg) {
            Some(name) => notation.name(name),
            None => with_stack(|| self.sum(arg, notation)),
        };
        let args: Vec<_> = atom.args().iter().map(written).collect();
        match head {
            Head::Max => notation.max(&args),
            Head::Log => notation.logarithm(&args[0]),
            Head::Blocks(_) => unreachable!("a formula names no prefix"),
            Head::Function(function, measure) => {
                notation.measure(self.names.function(function), measure, &args)
            }
        }
    }
}

fn order<'p>(
    polynomial: &'p Polynomial,
    of_variable: &impl Fn(Var) -> Order,
    known: &mut BTreeMap<&'p Atom, Order>,
) -> Order {
    for atom in polynomial.atoms() {
        if !known.contains_key(atom) {
            let args = atom.args().iter().map(|arg| with_stack(|| order(arg, of_variable, known)));
            let found = match atom {
                Atom::Variable(variable) => of_variable(*variable),
                _ if atom.head() == Some(Head::Log) => args.sum::<Order>().logarithm(),
                _ => args.sum(),
            };
            known.insert(atom, found);
        }
    }
    let power = |(atom, exponent): &(Atom, u32)| repeat_n(known[atom].clone(), *exponent as usize);
    polynomial.terms().map(|(monomial, _)| monomial.iter().flat_map(power).product()).sum()
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.summands(Notation::Text).join(" + "))
    }
}
