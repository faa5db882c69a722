//! Costs as arithmetic: a constant, and multiples of the lengths of words.

use atr_vm::cost::Price;

use super::{Reg, View};

/// The cost of some nodes. No part of it is negative, so parts may be paid early or late and the
/// running total still never passes the run's cost.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Charge {
    pub fixed: u32,
    pub terms: Vec<Term>,
}

/// `max(per_bit × n, if_empty)`, where `n` is the length of `base` without `dropped` bits. As
/// `if_empty ≤ per_bit`, terms on one word add up field by field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Term {
    pub base: Reg,
    pub dropped: u32,
    pub per_bit: u32,
    pub if_empty: u32,
}

impl Term {
    pub fn word(self) -> View {
        View::dropping(self.dropped, self.base)
    }

    pub fn price(self) -> Price {
        Price { fixed: 0, per_bit: self.per_bit, if_empty: self.if_empty }
    }
}

impl Charge {
    pub fn is_zero(&self) -> bool {
        self.fixed == 0 && self.terms.is_empty()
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
        self.terms.push(Term { base, dropped, per_bit: price.per_bit, if_empty });
    }

    /// The greatest charge that is part of both.
    pub fn least(mut self, other: Charge) -> Charge {
        self.fixed = self.fixed.min(other.fixed);
        self.terms.retain_mut(|term| {
            let Some(same) = other.terms.iter().find(|same| same.word() == term.word()) else {
                return false;
            };
            let excess = |term: &Term| term.per_bit - term.if_empty;
            let if_empty = term.if_empty.min(same.if_empty);
            (term.per_bit, term.if_empty) = (if_empty + excess(term).min(excess(same)), if_empty);
            term.per_bit > 0
        });
        self
    }

    /// Takes away a part of this charge.
    pub fn deduct(&mut self, part: &Charge) {
        self.fixed -= part.fixed;
        self.terms.retain_mut(|term| {
            if let Some(same) = part.terms.iter().find(|same| same.word() == term.word()) {
                term.per_bit -= same.per_bit;
                term.if_empty -= same.if_empty;
            }
            term.per_bit > 0
        });
    }

    /// Adds a term, keeping one for each word.
    pub fn absorb(&mut self, term: Term) {
        match self.terms.iter_mut().find(|own| own.word() == term.word()) {
            Some(own) => {
                own.per_bit += term.per_bit;
                own.if_empty += term.if_empty;
            }
            None => self.terms.push(term),
        }
    }
}
