//! Builds a word as long as a [`Length`], from the arguments with which a function is entered.

use std::collections::{BTreeMap, HashMap};

use atr_core::{BinderId, ExprId};

use super::code::Code;
use super::coding::{Codings, Field};
use crate::ir::{Program, Var};
use crate::sizes::{Length, Measure};

/// A longer constant is built as a product.
const LONGEST_CONSTANT: u64 = 256;

pub(super) struct Lengths<'a> {
    pub program: &'a Program,
    pub codings: &'a Codings<'a>,
    /// The word of each parameter, and of each tally.
    pub params: HashMap<Var, BinderId>,
    pub tallies: HashMap<Var, BinderId>,
    /// The measures that have been taken, each by one pass over its argument.
    pub measured: Vec<(Measure, BinderId, ExprId)>,
}

impl Lengths<'_> {
    /// A word that is at least so long.
    pub fn ruler(&mut self, code: &mut Code, length: &Length) -> ExprId {
        self.build(code, &self.simplified(length))
    }

    /// The same where a few times too much does no harm. An argument is longer than its measures,
    /// so if `length` is linear, the argument can stand for them, and nothing is measured.
    pub fn clock(&mut self, code: &mut Code, length: &Length) -> ExprId {
        let length = self.simplified(length);
        let Some(coefficients) = linear(&length) else { return self.build(code, &length) };
        let words = coefficients.into_iter().rev().map(|(measure, count)| {
            let (word, copies) = match measure {
                None => return zeros(code, count),
                // A node takes two bits at least.
                Some(Measure::Nodes(var)) => (self.params[&var], count.div_ceil(2)),
                Some(Measure::Width(var)) => (self.params[&var], count),
                Some(Measure::Value(var)) => (self.tallies[&var], count),
            };
            let (word, factor) = (code.local(word), zeros(code, copies));
            match copies {
                1 => word,
                2 => plus(code, word, word),
                _ => code.routine("product", &[word, factor]),
            }
        });
        let words: Vec<_> = words.collect();
        let sum = words.into_iter().reduce(|rest, word| plus(code, word, rest));
        sum.unwrap_or_else(|| code.empty())
    }

    /// With constants folded, those that the types fix included, and a constant last.
    pub fn simplified(&self, length: &Length) -> Length {
        let ty = |var: &Var| self.program.variables[*var].ty;
        let parts = |parts: &[Length]| parts.iter().map(|part| self.simplified(part)).collect();
        match length {
            Length::Of(Measure::Nodes(var)) if self.codings.field(ty(var)) == Field::Atom => {
                Length::Constant(0)
            }
            Length::Of(Measure::Width(var))
                if let Some(width) = self.codings.fixed_width(ty(var)) =>
            {
                Length::Constant(width)
            }
            Length::Constant(_) | Length::Of(_) => length.clone(),
            Length::Sum(terms) => {
                let flat = |it| if let Length::Sum(inner) = it { inner } else { vec![it] };
                let terms: Vec<Length> = parts(terms);
                folded(
                    terms.into_iter().flat_map(flat).collect(),
                    0,
                    u64::saturating_add,
                    Length::Sum,
                )
            }
            Length::Product(factors) => {
                let factors: Vec<Length> = parts(factors);
                if factors.contains(&Length::Constant(0)) {
                    return Length::Constant(0);
                }
                folded(factors, 1, u64::saturating_mul, Length::Product)
            }
            Length::Max(options) => {
                let mut options: Vec<Length> = parts(options);
                options.sort();
                options.dedup();
                folded(options, 0, u64::max, Length::Max)
            }
            Length::Log(inner) => match self.simplified(inner) {
                Length::Constant(n) => Length::Constant((u64::BITS - n.leading_zeros()).into()),
                inner => Length::Log(Box::new(inner)),
            },
        }
    }

    fn build(&mut self, code: &mut Code, length: &Length) -> ExprId {
        let (parts, routine) = match length {
            Length::Constant(count) => return zeros(code, *count),
            Length::Of(Measure::Value(var)) => return code.local(self.tallies[var]),
            Length::Of(measure @ (Measure::Nodes(var) | Measure::Width(var))) => {
                return self.measure(code, *measure, *var);
            }
            Length::Log(inner) => {
                let inner = self.build(code, inner);
                return code.routine("logarithm", &[inner]);
            }
            Length::Sum(terms) => (terms, "cat"),
            Length::Product(factors) => (factors, "product"),
            Length::Max(options) => (options, "longer"),
        };
        let mut words: Vec<_> = parts.iter().map(|it| self.build(code, it)).collect();
        let first = words.remove(0);
        words.into_iter().fold(first, |so_far, next| match length {
            Length::Sum(_) => plus(code, next, so_far),
            _ => code.routine(routine, &[so_far, next]),
        })
    }

    fn measure(&mut self, code: &mut Code, measure: Measure, var: Var) -> ExprId {
        let known = self.measured.iter().find(|it| it.0 == measure).map(|it| it.1);
        let binder = known.unwrap_or_else(|| {
            let word = code.local(self.params[&var]);
            let is_atom = self.codings.field(self.program.variables[var].ty) == Field::Atom;
            let (name, value) = match measure {
                Measure::Nodes(_) => ("count", code.routine("nodes", &[word])),
                _ if is_atom => ("width", code.shortened(1, word)),
                _ => ("width", code.routine("widest", &[word])),
            };
            self.measured.push_mut((measure, code.fresh(name), value)).1
        });
        code.local(binder)
    }

    /// As a note in the expansion gives it.
    pub fn text(&self, length: &Length) -> String {
        let name = |var: &Var| super::names::of_variable(self.program, *var);
        let joined = |parts: &[Length], joint, is_factor: bool| {
            let text = |part: &Length| match part {
                Length::Sum(_) if is_factor => format!("({})", self.text(part)),
                _ => self.text(part),
            };
            parts.iter().map(text).collect::<Vec<_>>().join(joint)
        };
        match length {
            Length::Constant(count) => count.to_string(),
            Length::Of(Measure::Nodes(var)) => format!("nodes({})", name(var)),
            Length::Of(Measure::Width(var)) => format!("width({})", name(var)),
            Length::Of(Measure::Value(var)) => format!("value({})", name(var)),
            Length::Sum(terms) => joined(terms, " + ", false),
            Length::Product(factors) => joined(factors, " × ", true),
            Length::Max(options) => format!("max({})", joined(options, ", ", false)),
            Length::Log(inner) => format!("log({})", self.text(inner)),
        }
    }
}

/// `parts` under `operator`, with their constants made one by `combine`.
fn folded(
    parts: Vec<Length>,
    unit: u64,
    combine: fn(u64, u64) -> u64,
    operator: fn(Vec<Length>) -> Length,
) -> Length {
    let (mut constant, mut others) = (unit, Vec::new());
    for part in parts {
        match part {
            Length::Constant(count) => constant = combine(constant, count),
            other => others.push(other),
        }
    }
    if constant != unit || others.is_empty() {
        others.push(Length::Constant(constant));
    }
    if others.len() == 1 { others.remove(0) } else { operator(others) }
}

/// A linear bound on a simplified length: the coefficient of each measure, and of none.
fn linear(length: &Length) -> Option<BTreeMap<Option<Measure>, u64>> {
    let combined = |parts: &[Length], combine: fn(u64, u64) -> u64| {
        let mut all = BTreeMap::new();
        for part in parts {
            for (measure, count) in linear(part)? {
                all.entry(measure).and_modify(|it| *it = combine(*it, count)).or_insert(count);
            }
        }
        Some(all)
    };
    match length {
        Length::Constant(count) => Some([(None, *count)].into()),
        Length::Of(measure) => Some([(Some(*measure), 1)].into()),
        Length::Sum(terms) => combined(terms, u64::saturating_add),
        Length::Max(options) => combined(options, u64::max),
        Length::Product(factors) if let [only, Length::Constant(factor)] = &factors[..] => {
            Some(linear(only)?.into_iter().map(|it| (it.0, it.1.saturating_mul(*factor))).collect())
        }
        Length::Product(_) | Length::Log(_) => None,
    }
}

/// Whether `length` rests on a tally.
pub(super) fn needs_tally(length: &Length) -> bool {
    mentions(length, |measure| matches!(measure, Measure::Value(_)))
}

pub(super) fn mentions(length: &Length, is_sought: fn(Measure) -> bool) -> bool {
    match length {
        Length::Constant(_) => false,
        Length::Of(measure) => is_sought(*measure),
        Length::Sum(parts) | Length::Product(parts) | Length::Max(parts) => {
            parts.iter().any(|part| mentions(part, is_sought))
        }
        Length::Log(inner) => mentions(inner, is_sought),
    }
}

/// A word exactly as long as the polynomial with these coefficients, at the length of `n`.
pub(super) fn polynomial(code: &mut Code, coefficients: &[u64], n: BinderId) -> ExprId {
    let mut highest_first = coefficients.iter().rev().skip_while(|&&it| it == 0);
    let leading = zeros(code, highest_first.next().copied().unwrap_or(0));
    highest_first.fold(leading, |so_far, &coefficient| {
        let (n, coefficient) = (code.local(n), zeros(code, coefficient));
        let is_short = code.constant(so_far).is_some();
        let product = code.routine("product", &if is_short { [n, so_far] } else { [so_far, n] });
        plus(code, coefficient, product)
    })
}

/// A word as long as both. `first` is the one that is copied.
pub(super) fn plus(code: &mut Code, first: ExprId, second: ExprId) -> ExprId {
    match code.constant(first).map(|word| word.len()) {
        Some(count @ 0..=2) => code.prefixed(&vec![false; count], second),
        _ => code.routine("cat", &[first, second]),
    }
}

pub(super) fn zeros(code: &mut Code, count: u64) -> ExprId {
    if count <= LONGEST_CONSTANT {
        return code.word((0..count).map(|_| false));
    }
    let [blocks, block, rest] =
        [count / LONGEST_CONSTANT, LONGEST_CONSTANT, count % LONGEST_CONSTANT]
            .map(|it| zeros(code, it));
    let whole = code.routine("product", &[blocks, block]);
    plus(code, rest, whole)
}
