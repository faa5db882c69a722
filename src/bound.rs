//! [`Bound`]: what no run of a definition exceeds, as orders, formulas and figures.

use std::fmt;
use std::str::FromStr;

use atr_compiler::{Complexity, bound};

use crate::Error;

/// What is measured of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Metric {
    /// The paper's cost, which every program has.
    #[default]
    Cost,
    /// The calls of `fun`s, as a textbook counts them. Only Standard ML source has them.
    Steps,
}

impl Metric {
    fn internal(self) -> atr_compiler::Metric {
        match self {
            Metric::Cost => atr_compiler::Metric::Cost,
            Metric::Steps => atr_compiler::Metric::Steps,
        }
    }
}

/// Bounds on the steps and cost of a run, and on the length of its value. A later release may find
/// tighter ones.
///
/// It displays as `atrc bound` prints it, with what each variable means and all that it assumes.
/// With `{:#}` no formula is left out for its length.
///
/// ```
/// use atr::{Language, Metric, Program};
///
/// let source = "fun sum [] = 0 | sum (x :: xs) = x + sum xs";
/// let bound = Program::compile_as(source, Language::Sml)?.definition("sum")?.bound()?;
/// assert!(bound.summary().starts_with("steps O(n), cost O("));
/// assert_eq!(bound.steps().as_deref(), Some("n + 1"));
/// assert!(bound.is_within(Metric::Steps, &"n log n".parse()?));
/// # Ok::<(), atr::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Bound {
    complexity: Complexity,
    /// For every argument that the definition accepts.
    general: bound::Bound,
}

impl Bound {
    pub(crate) fn new(complexity: Complexity) -> Result<Bound, Error> {
        Ok(Bound { general: complexity.general()?.clone(), complexity })
    }

    /// The orders in one line, with what they are in and what they rest on:
    /// `steps O(n log n), cost O(n² log n), for a list of n elements`.
    pub fn summary(&self) -> String {
        self.complexity.summary()
    }

    /// One of those orders, if the metric has a bound.
    pub fn order(&self, metric: Metric) -> Option<Order> {
        self.complexity.order(metric.internal()).map(Order)
    }

    /// Whether the metric's order is proved to be within `limit`, as `atrc bound --within` decides.
    pub fn is_within(&self, metric: Metric, limit: &Order) -> bool {
        self.complexity.check_within(metric.internal(), &limit.0).is_ok()
    }

    /// The formula that bounds the steps, if one is proved.
    pub fn steps(&self) -> Option<String> {
        self.complexity.step_bound().map(ToString::to_string)
    }

    /// The polynomial that bounds the cost.
    pub fn cost(&self) -> String {
        self.general.cost().to_string()
    }

    /// The polynomial that bounds the value's length in bits.
    pub fn size(&self) -> String {
        self.general.size().to_string()
    }

    /// The degree of the cost.
    pub fn degree(&self) -> u32 {
        self.general.degree()
    }

    /// A sentence for each thing that the formulas take for granted. Show them with any.
    pub fn assumptions(&self) -> impl Iterator<Item = String> {
        self.general.assumptions().chain(self.complexity.caveat())
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.complexity.fmt(f)
    }
}

/// The leading terms of a bound. It displays as `n² log n`, and parses from that or from `n^2 log n`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Order(bound::Order);

impl FromStr for Order {
    type Err = Error;

    fn from_str(text: &str) -> Result<Order, Error> {
        Ok(Order(text.parse()?))
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A [`Bound`] at given sizes. It displays with all the digits of each number, and with any claim,
/// assumption or unary number that they rest on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Figures {
    pub(crate) figures: bound::Figures,
    pub(crate) caveat: Option<String>,
}

impl Figures {
    /// No run costs more. It is `u128::MAX` if the bound is higher still.
    pub fn cost(&self) -> u128 {
        saturated(&self.figures.cost)
    }

    /// No value has more bits. It is `u128::MAX` if the bound is higher still.
    pub fn size(&self) -> u128 {
        saturated(&self.figures.size)
    }

    /// No run takes more steps, if a bound is proved. It is `u128::MAX` if that is higher still.
    pub fn steps(&self) -> Option<u128> {
        self.figures.steps.as_ref().map(saturated)
    }

    /// A sentence on any claim, assumption or unary number that they rest on. Show it with any.
    pub fn caveat(&self) -> Option<&str> {
        self.caveat.as_deref()
    }
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.figures.fmt(f)?;
        self.caveat.iter().try_for_each(|caveat| write!(f, "; {caveat}"))
    }
}

pub(crate) fn saturated(number: impl TryInto<u128>) -> u128 {
    number.try_into().unwrap_or(u128::MAX)
}
