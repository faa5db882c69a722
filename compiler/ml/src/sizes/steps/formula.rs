//! A bound on steps as a person reads it, and its order.

use std::fmt;

use num_bigint::BigUint;
use num_integer::Integer;

/// A number in the size of one of an entry's curried arguments. For `64x4x8`, the counts at levels
/// 0 and 1 are 64 and 4, and the bits are 8.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variable {
    Count { argument: usize, level: usize },
    Bits { argument: usize },
}

/// A factor of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Factor {
    /// 2 to that power, which is more than a number of so many bits.
    Exponential(Variable),
    Plain(Variable),
    /// How many binary digits it has.
    Log(Variable),
}

/// A sum of terms over one denominator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula {
    /// Each has a numerator and sorted factors. The fastest-growing come first.
    pub terms: Vec<(BigUint, Vec<Factor>)>,
    pub denominator: BigUint,
}

/// The leading terms of a formula, without their coefficients.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Order {
    /// None of them grows within another. `O(1)` has one term with no factors.
    pub terms: Vec<Vec<Factor>>,
}

/// How to write powers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// `n^2 log n`
    Ascii,
    /// `n² log n`
    Unicode,
}

impl Variable {
    pub fn argument(self) -> usize {
        let (Variable::Count { argument, .. } | Variable::Bits { argument }) = self;
        argument
    }

    /// Its number in `sizes`, which has for each argument the counts and then the bits.
    fn at(self, sizes: &[Vec<u64>]) -> Option<u64> {
        let (bits, counts) = sizes.get(self.argument())?.split_last()?;
        match self {
            Variable::Count { level, .. } => counts.get(level).copied(),
            Variable::Bits { .. } => Some(*bits),
        }
    }
}

impl Factor {
    pub fn variable(self) -> Variable {
        let (Factor::Exponential(variable) | Factor::Plain(variable) | Factor::Log(variable)) =
            self;
        variable
    }
}

/// The most bits for which an exponential is worked out.
const LARGEST_EXPONENT: u64 = 1 << 16;

impl Formula {
    pub(crate) fn new(mut terms: Vec<(BigUint, Vec<Factor>)>, denominator: BigUint) -> Self {
        terms.iter_mut().for_each(|(_, factors)| factors.sort());
        terms.sort_by_key(|(_, factors)| {
            (std::cmp::Reverse(growth(factors, |_| true)), factors.clone())
        });
        Formula { terms, denominator }
    }

    /// The variables that occur in it, in the order of the arguments.
    pub fn variables(&self) -> Vec<Variable> {
        let factors = self.terms.iter().flat_map(|(_, factors)| factors);
        let mut variables: Vec<Variable> = factors.map(|factor| factor.variable()).collect();
        variables.sort_by_key(|&variable| (variable.argument(), variable));
        variables.dedup();
        variables
    }

    /// Its value, rounded down, where `sizes` has for each argument the counts and then the bits.
    /// There is none if a size lacks a level, or an exponential is too large to write.
    pub fn at(&self, sizes: &[Vec<u64>]) -> Option<BigUint> {
        let value = |factor: &Factor| {
            let size = factor.variable().at(sizes)?;
            match factor {
                Factor::Exponential(_) => {
                    (size <= LARGEST_EXPONENT).then(|| BigUint::from(1u8) << size)
                }
                Factor::Plain(_) => Some(size.into()),
                Factor::Log(_) => Some((u64::BITS - size.leading_zeros()).into()),
            }
        };
        let term = |(numerator, factors): &(BigUint, Vec<Factor>)| {
            Some(numerator * factors.iter().map(value).product::<Option<BigUint>>()?)
        };
        Some(self.terms.iter().map(term).sum::<Option<BigUint>>()? / &self.denominator)
    }

    /// Its leading terms in the variables that `grows` accepts, with the others held fixed.
    pub fn order(&self, grows: impl Fn(Variable) -> bool) -> Order {
        let mut terms: Vec<Vec<Factor>> = Vec::new();
        for (_, factors) in &self.terms {
            let term: Vec<Factor> =
                factors.iter().copied().filter(|factor| grows(factor.variable())).collect();
            if !terms.iter().any(|other| grows_within(&term, other)) {
                terms.retain(|other| !grows_within(other, &term));
                terms.push(term);
            }
        }
        Order { terms: if terms.is_empty() { vec![Vec::new()] } else { terms } }
    }

    /// As in `n²/2 + 3n/2 + 2`.
    pub fn show(&self, name: &dyn Fn(Variable) -> String, notation: Notation) -> String {
        let term = |(numerator, factors): &(BigUint, Vec<Factor>)| {
            let common = numerator.gcd(&self.denominator);
            let (above, below) = (numerator / &common, &self.denominator / &common);
            let (one, product) = (BigUint::from(1u8), show_product(factors, name, notation));
            let over = if below == one { String::new() } else { format!("/{below}") };
            let is_one_word = product.starts_with(char::is_alphabetic) && !product.contains(' ');
            match () {
                _ if factors.is_empty() => format!("{above}{over}"),
                _ if is_one_word && above == one => format!("{product}{over}"),
                _ if is_one_word => format!("{above}{product}{over}"),
                _ if above == one && below == one => product,
                _ if product.starts_with('2') => format!("{above}{over} * {product}"),
                _ => format!("{above}{over} {product}"),
            }
        };
        let terms: Vec<String> = self.terms.iter().map(term).collect();
        if terms.is_empty() { "0".into() } else { terms.join(" + ") }
    }
}

impl Order {
    /// Whether each of its terms grows no faster than some term of `other`.
    pub fn is_within(&self, other: &Order) -> bool {
        self.terms.iter().all(|term| other.terms.iter().any(|larger| grows_within(term, larger)))
    }

    /// As in `n log n`.
    pub fn show(&self, name: &dyn Fn(Variable) -> String, notation: Notation) -> String {
        let term = |factors: &Vec<Factor>| match factors[..] {
            [] => "1".into(),
            _ => show_product(factors, name, notation),
        };
        self.terms.iter().map(term).collect::<Vec<_>>().join(" + ")
    }
}

/// How many exponential, plain and logarithmic factors there are, of the chosen variables.
fn growth(factors: &[Factor], is_chosen: impl Fn(Variable) -> bool) -> [usize; 3] {
    let mut counts = [0; 3];
    for factor in factors.iter().filter(|factor| is_chosen(factor.variable())) {
        match factor {
            Factor::Exponential(_) => counts[0] += 1,
            Factor::Plain(_) => counts[1] += 1,
            Factor::Log(_) => counts[2] += 1,
        }
    }
    counts
}

fn grows_within(term: &[Factor], other: &[Factor]) -> bool {
    let mut variables = term.iter().map(|factor| factor.variable());
    variables.all(|chosen| {
        growth(term, |variable| variable == chosen) <= growth(other, |variable| variable == chosen)
    })
}

fn show_product(
    factors: &[Factor],
    name: &dyn Fn(Variable) -> String,
    notation: Notation,
) -> String {
    let power = |same: &[Factor]| {
        let (name, exponent) = (name(same[0].variable()), Exponent(same.len(), notation));
        match same[0] {
            Factor::Exponential(_) if same.len() == 1 => format!("2^{name}"),
            Factor::Exponential(_) => format!("2^({}{name})", same.len()),
            Factor::Plain(_) => format!("{name}{exponent}"),
            Factor::Log(_) => format!("log{exponent} {name}"),
        }
    };
    factors.chunk_by(|one, other| one == other).map(power).collect::<Vec<_>>().join(" ")
}

struct Exponent(usize, Notation);

impl fmt::Display for Exponent {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Exponent(1, _) => Ok(()),
            Exponent(power, Notation::Ascii) => write!(out, "^{power}"),
            Exponent(power, Notation::Unicode) => out.write_str(&in_digits(power, "⁰¹²³⁴⁵⁶⁷⁸⁹")),
        }
    }
}

/// A number in another set of ten digits.
pub(super) fn in_digits(number: usize, digits: &str) -> String {
    number
        .to_string()
        .bytes()
        .filter_map(|digit| digits.chars().nth(usize::from(digit - b'0')))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const N: Variable = Variable::Count { argument: 0, level: 0 };
    const W: Variable = Variable::Bits { argument: 0 };

    fn halves(terms: &[(u32, &[Factor])]) -> Formula {
        Formula::new(
            terms.iter().map(|&(count, factors)| (count.into(), factors.to_vec())).collect(),
            2u8.into(),
        )
    }

    fn name(variable: Variable) -> String {
        if variable == N { "n" } else { "w" }.into()
    }

    #[test]
    fn shows_and_evaluates_fractions_and_logarithms() {
        let (n, log) = (Factor::Plain(N), Factor::Log(N));
        let formula = halves(&[(4, &[]), (3, &[log, n]), (1, &[n, n]), (3, &[n])]);
        assert_eq!(formula.show(&name, Notation::Unicode), "n²/2 + 3/2 n log n + 3n/2 + 2");
        assert_eq!(formula.at(&[vec![8, 16]]), Some((32u32 + 48 + 12 + 2).into()));
        assert_eq!(formula.at(&[vec![16]]), None);
    }

    #[test]
    fn an_order_holds_the_other_variables_fixed() {
        let (n, log, w) = (Factor::Plain(N), Factor::Log(N), Factor::Plain(W));
        let formula = halves(&[(2, &[n, w, w]), (2, &[n, log]), (2, &[])]);
        let order = formula.order(|variable| variable == N);
        assert_eq!(order.show(&name, Notation::Ascii), "n log n");
        assert_eq!(formula.order(|_| true).show(&name, Notation::Ascii), "n w^2 + n log n");
        assert!(order.is_within(&Order { terms: vec![vec![n, n]] }));
        assert!(!order.is_within(&Order { terms: vec![vec![n]] }));
    }
}
