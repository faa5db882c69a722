//! Orders of growth, such as `n² log n`: the leading terms of a bound, without their coefficients.
//!
//! A term is left out if it grows within the others. That is so if one of them grows as fast in each
//! variable, or if a weighted geometric mean of two does: `n₁ n₂` is at most `(n₁² + n₂²) / 2`.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::iter::{Product, Sum};
use std::str::FromStr;

use super::notation::{Notation, SUBSCRIPTS, SUPERSCRIPTS, in_digits};

/// The letters for the number of elements at each level of lists.
pub(super) const COUNTS: [char; 8] = ['n', 'k', 'j', 'i', 'h', 'g', 'f', 'e'];

/// The weights of a mean are multiples of one over this.
const WEIGHTS: u64 = 60;

/// Means are tried only among so many terms.
const MOST_TERMS_FOR_MEANS: usize = 24;

/// A variable of an order, such as `n` or `k₂`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Letter {
    /// Which of several parameters it measures, counted from 1, or 0 if there is only one.
    pub number: usize,
    pub level: usize,
}

impl fmt::Display for Letter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let last = self.level.min(COUNTS.len() - 1);
        write!(f, "{}{}{}", COUNTS[last], subscript(self.number), "'".repeat(self.level - last))
    }
}

/// Nothing for 0.
pub(super) fn subscript(number: usize) -> String {
    if number == 0 { String::new() } else { in_digits(number as u64, SUBSCRIPTS) }
}

/// The powers of `2ⁿ`, `n` and `log n`. Their lexicographic order is that of growth.
type Growth = [u64; 3];

type Term = BTreeMap<Letter, Growth>;

/// It displays as `n² log n`, and parses from that or from `n^2 log n`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Order {
    /// At least one, and none grows within the others.
    terms: Vec<Term>,
}

impl Order {
    pub fn constant() -> Order {
        Order { terms: vec![Term::new()] }
    }

    pub(super) fn linear(letter: Letter) -> Order {
        Order { terms: vec![Term::from([(letter, [0, 1, 0])])] }
    }

    /// The order of its logarithm, where `log log n` counts as `log n`.
    pub fn logarithm(&self) -> Order {
        let factors = self.terms.iter().flatten();
        Order::of(factors.map(|(&letter, growth)| {
            Term::from([(letter, if growth[0] > 0 { [0, 1, 0] } else { [0, 0, 1] })])
        }))
    }

    /// The order of 2 to the power of a variable, given the variable's own.
    pub fn exponential(&self) -> Order {
        Order::of(self.letters().into_iter().map(|letter| Term::from([(letter, [1, 0, 0])])))
    }

    /// Whether it grows no faster than `limit`. In a limit whose only variable is `n`, that stands
    /// for the largest of all.
    pub fn is_within(&self, limit: &Order) -> bool {
        let is_in_n = limit.letters().iter().all(|&letter| letter == Letter::default());
        let renamed = |term: &Term| {
            let letter = |own| if is_in_n { Letter::default() } else { own };
            merged(term.iter().map(|(&own, &growth)| (letter(own), growth)))
        };
        self.terms.iter().all(|term| grows_within(&renamed(term), &limit.terms))
    }

    /// As in `n^2 log n`.
    pub fn with_carets(&self) -> String {
        self.written(Notation::Carets)
    }

    pub(super) fn letters(&self) -> BTreeSet<Letter> {
        self.terms.iter().flat_map(Term::keys).copied().collect()
    }

    pub(super) fn written(&self, notation: Notation) -> String {
        let term = |term: &Term| {
            let kinds = (0..3).flat_map(|kind| term.iter().map(move |it| (kind, it.0, it.1[kind])));
            let factors = kinds.filter(|&(_, _, power)| power > 0).map(|(kind, letter, power)| {
                let letter = notation.name(&letter.to_string());
                match kind {
                    0 if power == 1 => notation.power_of_two(&letter),
                    0 => notation.power_of_two(&format!("({power}{letter})")),
                    1 => letter + &notation.exponent(power),
                    _ => format!("{}{} {letter}", notation.log(), notation.exponent(power)),
                }
            });
            if term.is_empty() { "1".to_owned() } else { factors.collect::<Vec<_>>().join(" ") }
        };
        self.terms.iter().map(term).collect::<Vec<_>>().join(" + ")
    }

    /// The fastest-growing terms come first, and among those the ones in earlier variables.
    fn of(terms: impl IntoIterator<Item = Term>) -> Order {
        let mut leading = vec![Term::new()];
        for term in terms {
            if !leading.iter().any(|other| is_within_mean(&term, other, other, 0)) {
                leading.retain(|other| !is_within_mean(other, &term, &term, 0));
                leading.push(term);
            }
        }
        for index in (0..leading.len()).rev() {
            let term = leading.remove(index);
            if !grows_within(&term, &leading) {
                leading.push(term);
            }
        }
        leading.sort_by_cached_key(|term| {
            let total = merged(term.values().map(|&growth| (Letter::default(), growth)));
            let factors = term.iter().map(|(&letter, &growth)| (letter, std::cmp::Reverse(growth)));
            (std::cmp::Reverse(total), factors.collect::<Vec<_>>())
        });
        Order { terms: leading }
    }
}

/// The product of these factors.
fn merged(factors: impl Iterator<Item = (Letter, Growth)>) -> Term {
    let mut term = Term::new();
    for (letter, growth) in factors {
        term.entry(letter).or_default().iter_mut().zip(growth).for_each(|(own, more)| *own += more);
    }
    term
}

fn grows_within(term: &Term, others: &[Term]) -> bool {
    let is_within_pair = |(index, one): (usize, &Term)| {
        let mut means = others[..index].iter().flat_map(|it| (1..WEIGHTS).map(move |w| (it, w)));
        means.any(|(other, weight)| is_within_mean(term, one, other, weight))
    };
    others.iter().any(|other| is_within_mean(term, other, other, 0))
        || others.len() <= MOST_TERMS_FOR_MEANS && others.iter().enumerate().any(is_within_pair)
}

/// `weight` is that of `one`, out of [`WEIGHTS`].
fn is_within_mean(term: &Term, one: &Term, other: &Term, weight: u64) -> bool {
    term.iter().all(|(letter, growth)| {
        let [one, other] = [one, other].map(|it| it.get(letter).copied().unwrap_or_default());
        let mean = [0, 1, 2].map(|kind| weight * one[kind] + (WEIGHTS - weight) * other[kind]);
        growth.map(|power| WEIGHTS * power) <= mean
    })
}

impl Sum for Order {
    fn sum<I: Iterator<Item = Order>>(orders: I) -> Order {
        Order::of(orders.flat_map(|order| order.terms))
    }
}

impl Product for Order {
    fn product<I: Iterator<Item = Order>>(orders: I) -> Order {
        orders.fold(Order::constant(), |all, next| {
            let pairs = all.terms.iter().flat_map(|a| next.terms.iter().map(move |b| (a, b)));
            Order::of(pairs.map(|(a, b)| merged(a.clone().into_iter().chain(b.clone()))))
        })
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.written(Notation::Text))
    }
}

/// Text that should be an order is not one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("write an order such as 1, n, 'n log n', 'n^2 log^2 n', 'n1 n2 + n1^2' or 2^n")]
pub struct ParseOrderError;

impl FromStr for Order {
    type Err = ParseOrderError;

    fn from_str(text: &str) -> Result<Order, ParseOrderError> {
        let text: String = text.split_whitespace().collect();
        let inner = text.strip_prefix("O(").and_then(|rest| rest.strip_suffix(')'));
        let terms = inner.unwrap_or(&text).split('+').map(|term| Reader(term).term());
        terms.collect::<Option<Vec<_>>>().map(Order::of).ok_or(ParseOrderError)
    }
}

/// What is left of a term's text, which has no spaces.
struct Reader<'t>(&'t str);

impl Reader<'_> {
    fn term(mut self) -> Option<Term> {
        if self.0 == "1" {
            return Some(Term::new());
        }
        let mut factors = vec![self.factor()?];
        while !self.0.is_empty() {
            let _ = self.takes("*") || self.takes("·");
            factors.push(self.factor()?);
        }
        Some(merged(factors.into_iter().filter(|(_, growth)| *growth != [0; 3])))
    }

    /// `log n^2` is refused, since it can be read in two ways.
    fn factor(&mut self) -> Option<(Letter, Growth)> {
        if self.takes("2^") {
            return self.operand(true).map(|(times, letter)| (letter, [times, 0, 0]));
        }
        if self.takes("log") || self.takes("lg") {
            let power = self.power()?;
            return self.operand(false).map(|(_, letter)| (letter, [0, 0, power]));
        }
        Some((self.letter()?, [0, self.power()?, 0]))
    }

    /// A letter, or one in parentheses, where it `may_be_multiplied` as in `(3n)`.
    fn operand(&mut self, may_be_multiplied: bool) -> Option<(u64, Letter)> {
        if !self.takes("(") {
            return Some((1, self.letter()?));
        }
        let times = may_be_multiplied.then(|| self.number(DIGITS)).flatten().unwrap_or(1);
        let letter = self.letter()?;
        self.takes(")").then_some((times, letter))
    }

    fn letter(&mut self) -> Option<Letter> {
        let level = COUNTS.iter().position(|letter| self.takes(&letter.to_string()))?;
        let number = self.number(DIGITS).or_else(|| self.number(SUBSCRIPTS)).unwrap_or(0);
        Some(Letter { number: number as usize, level })
    }

    fn power(&mut self) -> Option<u64> {
        if self.takes("^") { self.number(DIGITS) } else { self.number(SUPERSCRIPTS).or(Some(1)) }
    }

    /// It reads at most four digits.
    fn number(&mut self, digits: [char; 10]) -> Option<u64> {
        let next = || digits.iter().position(|digit| self.takes(&digit.to_string()));
        std::iter::from_fn(next).take(4).map(|digit| digit as u64).reduce(|all, it| 10 * all + it)
    }

    fn takes(&mut self, prefix: &str) -> bool {
        self.0.strip_prefix(prefix).map(|rest| self.0 = rest).is_some()
    }
}

const DIGITS: [char; 10] = ['0', '1', '2', '3', '4', '5', '6', '7', '8', '9'];

#[cfg(test)]
mod tests {
    use super::*;

    fn order(text: &str) -> Order {
        text.parse().unwrap()
    }

    #[test]
    fn only_leading_terms_stay() {
        for (text, leading) in [
            ("O(n + n*log(n) + 1)", "n log n"),
            ("n log^9 n + n^2", "n²"),
            ("n2^2 + n1 n2 + n1^2", "n₁² + n₂²"),
            ("n1^2 + n2^2 + n1 n2 log n1", "n₁ n₂ log n₁ + n₁² + n₂²"),
            ("n^9 + 2^n n + 2^(2n)", "2^(2n)"),
            ("k n + n^0", "n k"),
        ] {
            assert_eq!(order(text).to_string(), leading);
            assert_eq!(order(leading), order(&order(text).with_carets()));
        }
    }

    #[test]
    fn a_lone_n_stands_for_the_largest_variable() {
        let is_within = |own, limit| order(own).is_within(&order(limit));
        assert!(is_within("n1 n2", "n^2") && !is_within("n1 n2", "n log n"));
        assert!(is_within("n1", "n1 + n2") && !is_within("n2", "n1^5"));
        assert!(is_within("1", "1") && !is_within("log n", "1") && !is_within("2^n", "n^99"));
    }

    #[test]
    fn other_text_is_no_order() {
        for text in ["", "n +", "x", "n^", "n^-1", "n^1.5", "log n^2", "3n", "n^99999", "O(n"] {
            assert_eq!(text.parse::<Order>(), Err(ParseOrderError), "{text}");
        }
    }
}
