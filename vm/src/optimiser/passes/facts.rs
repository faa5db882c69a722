//! What the tests on the way to a place in the code say about the words there.

use std::collections::HashMap;

use crate::optimiser::tree::{Reg, Test, View};

#[derive(Default)]
pub(crate) struct Facts(HashMap<Reg, Fact>);

#[derive(Clone, Copy)]
struct Fact {
    shortest: u32,
    longest: u32,
    /// For 0 and for 1, the positions that do not hold it.
    lacks: [u64; 2],
}

/// How to take an assumption back.
#[must_use]
pub(crate) struct Assumption(Reg, Fact);

impl Facts {
    fn about(&self, register: Reg) -> Fact {
        let longest = if register == Reg::EMPTY { 0 } else { u32::MAX };
        self.0.get(&register).copied().unwrap_or(Fact { shortest: 0, longest, lacks: [0; 2] })
    }

    /// The least and the greatest length that a word can have.
    pub fn lengths(&self, word: View) -> (u32, u32) {
        let Fact { shortest, longest, .. } = self.about(word.base);
        let seen = |length: u32| length.saturating_sub(word.dropped).saturating_add(word.added);
        (seen(shortest), seen(longest))
    }

    pub fn decide(&self, test: Test) -> Option<bool> {
        let (holds, fails) = match test {
            Test::NonEmpty(word) => {
                let (shortest, longest) = self.lengths(word);
                (shortest > 0, longest == 0)
            }
            Test::Starts(word, bit) if word.added > 0 => {
                return Some((word.prefix & 1 == 1) == bit);
            }
            Test::Starts(word, bit) => {
                let (shortest, longest) = self.lengths(word);
                let lacks = |bit| self.about(word.base).lacks[usize::from(bit)] >> word.dropped & 1;
                (shortest > 0 && lacks(!bit) == 1, longest == 0 || lacks(bit) == 1)
            }
            Test::Fits(word, bound) if word.base == bound.base => (
                word.dropped >= bound.dropped && word.added <= bound.added,
                word.dropped <= bound.dropped && word.added > bound.added,
            ),
            Test::Fits(word, bound) => {
                let (word, bound) = (self.lengths(word), self.lengths(bound));
                (word.1 <= bound.0, word.0 > bound.1)
            }
        };
        (holds || fails).then_some(holds)
    }

    /// Records the outcome of a test that [`Facts::decide`] leaves open.
    pub fn assume(&mut self, test: Test, holds: bool) -> Assumption {
        let (Test::NonEmpty(word) | Test::Starts(word, _) | Test::Fits(word, _)) = test;
        let (before, position) = (self.about(word.base), word.dropped);
        let mut fact = before;
        if let Test::Starts(_, bit) = test {
            fact.lacks[usize::from(bit != holds)] |= 1 << position;
        }
        match (test, holds) {
            (Test::Fits(..), _) => {}
            (_, true) => fact.shortest = fact.shortest.max(position + 1),
            (Test::NonEmpty(_), false) => fact.longest = fact.longest.min(position),
            (Test::Starts(..), false) => {
                if (fact.lacks[0] & fact.lacks[1]) >> position & 1 == 1 {
                    fact.longest = fact.longest.min(position);
                }
            }
        }
        self.0.insert(word.base, fact);
        Assumption(word.base, before)
    }

    pub fn retract(&mut self, Assumption(register, before): Assumption) {
        self.0.insert(register, before);
    }
}
