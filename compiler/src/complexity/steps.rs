//! The prover's bound on steps, in the variables and the notation of the bound on cost.

use std::fmt;

use atr_bound::{AtError, Dimensions, Notation, Order, Variables};
use atr_ml::sizes::steps::{Factor, Steps, Variable};
use atr_vm::Size;
use num_bigint::BigUint;
use num_integer::Integer;

/// It displays as its formula.
#[derive(Clone, Debug)]
pub struct StepBound {
    proved: Steps,
    variables: Variables,
}

impl StepBound {
    pub(super) fn new(proved: Steps, variables: Variables) -> Self {
        StepBound { proved, variables }
    }

    pub fn order(&self) -> Order {
        let factor = |factor: &Factor| {
            let order = self.variables.order(factor.variable().argument(), level(factor));
            match factor {
                Factor::Exponential(_) => order.exponential(),
                Factor::Plain(_) => order,
                Factor::Log(_) => order.logarithm(),
            }
        };
        self.proved.formula.terms.iter().map(|term| term.1.iter().map(factor).product()).sum()
    }

    /// Takes a size for each argument.
    pub fn at(&self, sizes: &[Size]) -> Result<BigUint, AtError> {
        self.variables.equations(&sizes.iter().map(Dimensions::from).collect::<Vec<_>>())?;
        let numbers = sizes.iter().map(|size| [&size.counts[..], &[size.bits]].concat());
        let most = self.proved.formula.at(&numbers.collect::<Vec<_>>());
        most.ok_or_else(|| AtError::OverLimit { name: self.variables.name().to_owned() })
    }

    /// Each fact that it takes for granted, as in "`n` is not negative".
    pub(super) fn assumptions(&self) -> impl Iterator<Item = &str> {
        self.proved.assumptions.iter().map(|assumption| assumption.fact.as_str())
    }

    pub(super) fn summands(&self, notation: Notation) -> Vec<String> {
        let power = |same: &[Factor]| {
            let (argument, level) = (same[0].variable().argument(), level(&same[0]));
            let symbol = self.variables.symbol(argument, level, notation);
            let base = match same[0] {
                Factor::Exponential(_) => format!("({})", notation.power_of_two(&symbol)),
                Factor::Plain(_) => symbol,
                Factor::Log(_) => notation.logarithm(&format!("({symbol}+1)")),
            };
            base + &notation.exponent(same.len() as u64)
        };
        let formula = &self.proved.formula;
        let term = |(numerator, factors): &(BigUint, Vec<Factor>)| {
            let common = numerator.gcd(&formula.denominator);
            let powers: Vec<_> = factors.chunk_by(|one, other| one == other).map(power).collect();
            notation.fraction(numerator / &common, &formula.denominator / &common, &powers)
        };
        let terms: Vec<_> = formula.terms.iter().map(term).collect();
        if terms.is_empty() { vec!["0".to_owned()] } else { terms }
    }
}

/// Nothing, if it is in bits.
fn level(factor: &Factor) -> Option<usize> {
    match factor.variable() {
        Variable::Count { level, .. } => Some(level),
        Variable::Bits { .. } => None,
    }
}

impl fmt::Display for StepBound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.summands(Notation::Text).join(" + "))
    }
}
