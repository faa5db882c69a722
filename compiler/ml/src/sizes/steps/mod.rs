//! The bound on an entry's steps: the calls of `fun`s, as a textbook counts them.

mod formula;
mod prove;

use super::Assumption;

pub use formula::{Factor, Formula, Notation, Order, Variable};
pub(super) use prove::prove;

/// What is proved of the steps of an entry.
#[derive(Clone, Debug)]
pub struct Steps {
    pub formula: Formula,
    /// The entry's curried arguments.
    pub arguments: Vec<Argument>,
    /// What the bound rests on.
    pub assumptions: Vec<Assumption>,
    /// Whether the entry takes a number in unary.
    pub is_unary: bool,
}

#[derive(Clone, Debug)]
pub struct Argument {
    /// The user's name for it, such as `xs` or `(xs, ys)`, if it has one.
    pub name: Option<String>,
    /// How many counts its size has before the bits.
    pub levels: usize,
}

impl Steps {
    /// The order in the counts, or in the bits where the entry takes only numbers.
    pub fn order(&self) -> Order {
        let has_counts = self.arguments.iter().any(|argument| argument.levels > 0);
        self.formula.order(|variable| !has_counts || matches!(variable, Variable::Count { .. }))
    }

    /// `n` for a count and `w` for bits, numbered as in `n₁` where the entry has several. An entry
    /// that takes only numbers has `n` for their bits.
    pub fn name(&self, variable: Variable) -> String {
        let levels = |arguments: &[Argument]| {
            arguments.iter().map(|argument| argument.levels).sum::<usize>()
        };
        let counts = levels(&self.arguments);
        let (letter, index, total) = match variable {
            Variable::Count { argument, level } => {
                ("n", levels(&self.arguments[..argument]) + level, counts)
            }
            Variable::Bits { argument } => {
                (if counts == 0 { "n" } else { "w" }, argument, self.arguments.len())
            }
        };
        if total == 1 {
            letter.into()
        } else {
            format!("{letter}{}", formula::in_digits(index + 1, "₀₁₂₃₄₅₆₇₈₉"))
        }
    }

    /// What a variable stands for, as in "the elements of `xs`".
    pub fn meaning(&self, variable: Variable) -> String {
        let argument = &self.arguments[variable.argument()];
        let whole = match &argument.name {
            Some(name) => format!("`{name}`"),
            None if self.arguments.len() == 1 => "the argument".into(),
            None => format!("argument {}", variable.argument() + 1),
        };
        match variable {
            Variable::Count { level, .. } => {
                format!("the elements of {}{whole}", "each element of ".repeat(level))
            }
            Variable::Bits { .. } if argument.levels == 0 => format!("the bits of {whole}"),
            Variable::Bits { .. } => format!("the bits of each number in {whole}"),
        }
    }
}
