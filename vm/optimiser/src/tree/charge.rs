//! Costs as arithmetic: a constant, and multiples of the lengths of words.

use atr_vm::cost::Price;

use super::{Reg, View};

/// The cost of some nodes. No part of it is negative, so parts may be paid early or late and the
/// running total still never passes the run's cost.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Charge {
    pub fixed: u32,
    pub summands: Vec<Summand>,
}

/// `max(per_bit × n, if_empty)`, where `n` is the length of `base` without `dropped` bits. As
/// `if_empty ≤ per_bit`, summands on one word add up field by field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Summand {
    pub base: Reg,
    pub dropped: u32,
    pub per_bit: u32,
    pub if_empty: u32,
}

impl Summand {
    pub fn word(self) -> View {
        View::dropping(self.dropped, self.base)
    }

    pub fn price(self) -> Price {
        Price { fixed: 0, per_bit: self.per_bit, if_empty: self.if_empty }
    }
}

impl Charge {
    pub fn is_zero(&self) -> bool {
        self.fixed == 0 && self.summands.is_empty()
    }

    /// Adds a node that measures `word`.
    pub fn add(&mut self, price: Price, word: View) {
        if word.is_constant() || price.per_bit == 0 {
            self.fixed += price.at(word.added.into()) as u32;
            return;
        }
        self.fixed += price.fixed + price.per_bit * word.added;
        let if_empty = if word.added == 0 { price.if_empty } else { 0 };
        let View { base, dropped, .. } = word;
        self.summands.push(Summand { base, dropped, per_bit: price.per_bit, if_empty });
    }

    /// The greatest charge that is part of both.
    pub fn least(mut self, other: Charge) -> Charge {
        self.fixed = self.fixed.min(other.fixed);
        self.summands.retain_mut(|summand| {
            let Some(same) = other.summands.iter().find(|same| same.word() == summand.word())
            else {
                return false;
            };
            let excess = |summand: &Summand| summand.per_bit - summand.if_empty;
            let if_empty = summand.if_empty.min(same.if_empty);
            (summand.per_bit, summand.if_empty) =
                (if_empty + excess(summand).min(excess(same)), if_empty);
            summand.per_bit > 0
        });
        self
    }

    /// Takes away a part of this charge.
    pub fn deduct(&mut self, part: &Charge) {
        self.fixed -= part.fixed;
        self.summands.retain_mut(|summand| {
            if let Some(same) = part.summands.iter().find(|same| same.word() == summand.word()) {
                summand.per_bit -= same.per_bit;
                summand.if_empty -= same.if_empty;
            }
            summand.per_bit > 0
        });
    }

    /// Adds a summand, keeping one for each word.
    pub fn absorb(&mut self, summand: Summand) {
        match self.summands.iter_mut().find(|own| own.word() == summand.word()) {
            Some(own) => {
                own.per_bit += summand.per_bit;
                own.if_empty += summand.if_empty;
            }
            None => self.summands.push(summand),
        }
    }
}
