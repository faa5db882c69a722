//! Expressions and costs as text. OCaml and Lua differ here only in spelling.

use super::direct::{Condition, Cost, Expr, Quantity, Rate, Sum};

/// In both, a word is a cell with a length, a first bit and the rest. ε is a cell too: its bit is 2
/// and its rest is itself, so no operation needs a test.
pub struct Syntax {
    pub length: &'static str,
    pub bit: &'static str,
    pub rest: &'static str,
    pub equals: &'static str,
    pub cell: fn(length: &str, bit: u8, rest: &str) -> String,
    pub choice: fn(condition: &str, then: &str, otherwise: &str) -> String,
}

impl Syntax {
    pub fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Var(name) | Expr::Constant(name, _) => name.to_string(),
            Expr::Empty => "eps".into(),
            Expr::Destr(word) => self.field(word, self.rest),
            Expr::Cons(bits, word) => {
                let length = word.length().expect("bits go in front of a variable or a constant");
                bits.iter().rev().zip(1..).fold(self.expr(word), |rest, (&bit, added)| {
                    (self.cell)(&self.sum(&length.clone().plus(added)), bit.into(), &rest)
                })
            }
            Expr::Truth(condition) => (self.choice)(&self.condition(condition), "zero", "eps"),
            Expr::Down(word, length, room) => {
                (self.choice)(&self.at_most(length, room), &self.expr(word), "eps")
            }
            Expr::Integer(sum) => self.sum(sum),
        }
    }

    pub fn condition(&self, condition: &Condition) -> String {
        match condition {
            Condition::NotEmpty(word) => format!("{} > 0", self.field(word, self.length)),
            Condition::StartsWith(word, bit) => {
                format!("{} {} {}", self.field(word, self.bit), self.equals, u8::from(*bit))
            }
            Condition::AtMost(left, right) => self.at_most(left, right),
        }
    }

    pub fn cost(&self, cost: &Cost) -> String {
        let terms = cost.by_length.iter().map(|(word, &Rate { per_bit, if_empty })| {
            let length = format!("{word}{}", self.length);
            let product =
                if per_bit == 1 { length.clone() } else { format!("{per_bit} * {length}") };
            match if_empty {
                0 => product,
                _ => (self.choice)(&format!("{length} > 0"), &product, &if_empty.to_string()),
            }
        });
        [cost.fixed.to_string()].into_iter().chain(terms).collect::<Vec<_>>().join(" + ")
    }

    fn field(&self, word: &Expr, field: &str) -> String {
        match word {
            Expr::Cons(..) => format!("({}){field}", self.expr(word)),
            _ => self.expr(word) + field,
        }
    }

    fn at_most(&self, left: &Sum, right: &Sum) -> String {
        let common = left.1.min(right.1);
        let [left, right] = [left, right].map(|sum| self.sum(&Sum(sum.0.clone(), sum.1 - common)));
        format!("{left} <= {right}")
    }

    fn sum(&self, Sum(quantity, constant): &Sum) -> String {
        let variable = match quantity {
            None => return constant.to_string(),
            Some(Quantity::Length(word)) => format!("{word}{}", self.length),
            Some(Quantity::Clock(clock)) => clock.to_string(),
        };
        if *constant == 0 { variable } else { format!("({variable} + {constant})") }
    }
}

/// Lines, one level deeper.
pub fn indent(text: &str) -> String {
    text.lines().map(|line| format!("  {line}\n")).collect()
}
