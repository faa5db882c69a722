//! What the tests on the way to a place in the code say about the words there.

use std::collections::BTreeMap;

use crate::tree::{Reg, Test, View};

#[derive(Default)]
pub(crate) struct Facts {
    words: BTreeMap<Reg, Fact>,
    comparisons: Vec<Comparison>,
}

/// `|short| ≤ |long| + margin`, for two views that add nothing.
#[derive(Clone, Copy)]
struct Comparison {
    short: View,
    long: View,
    margin: i32,
}

impl Comparison {
    fn of(word: View, bound: View, fits: bool) -> Comparison {
        let margin = bound.added as i32 - word.added as i32;
        let [word, bound] = [word, bound].map(|view| View::dropping(view.dropped, view.base));
        match fits {
            true => Comparison { short: word, long: bound, margin },
            false => Comparison { short: bound, long: word, margin: -margin - 1 },
        }
    }

    fn implies(self, other: Comparison) -> bool {
        (self.short, self.long) == (other.short, other.long) && self.margin <= other.margin
    }
}

#[derive(Clone, Copy)]
struct Fact {
    shortest: u32,
    longest: u32,
    /// For 0 and for 1, the positions that do not hold it.
    lacks: [u64; 2],
}

/// How to take an assumption back.
#[must_use]
pub(crate) struct Assumption {
    register: Reg,
    before: Fact,
    comparisons: usize,
}

impl Facts {
    fn about(&self, register: Reg) -> Fact {
        let longest = if register == Reg::EMPTY { 0 } else { u32::MAX };
        self.words.get(&register).copied().unwrap_or(Fact { shortest: 0, longest, lacks: [0; 2] })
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
                let is_known = |fits| {
                    let wanted = Comparison::of(word, bound, fits);
                    self.comparisons.iter().any(|known| known.implies(wanted))
                };
                let (word, bound) = (self.lengths(word), self.lengths(bound));
                (word.1 <= bound.0 || is_known(true), word.0 > bound.1 || is_known(false))
            }
        };
        (holds || fails).then_some(holds)
    }

    /// Records the outcome of a test that [`Facts::decide`] leaves open.
    pub fn assume(&mut self, test: Test, holds: bool) -> Assumption {
        let (Test::NonEmpty(word) | Test::Starts(word, _) | Test::Fits(word, _)) = test;
        let (before, position) = (self.about(word.base), word.dropped);
        let (mut fact, comparisons) = (before, self.comparisons.len());
        if let Test::Starts(_, bit) = test {
            fact.lacks[usize::from(bit != holds)] |= 1 << position;
        }
        match (test, holds) {
            (Test::Fits(word, bound), _) => {
                self.comparisons.push(Comparison::of(word, bound, holds))
            }
            (_, true) => fact.shortest = fact.shortest.max(position + 1),
            (Test::NonEmpty(_), false) => fact.longest = fact.longest.min(position),
            (Test::Starts(..), false) => {
                if (fact.lacks[0] & fact.lacks[1]) >> position & 1 == 1 {
                    fact.longest = fact.longest.min(position);
                }
            }
        }
        self.words.insert(word.base, fact);
        Assumption { register: word.base, before, comparisons }
    }

    pub fn retract(&mut self, Assumption { register, before, comparisons }: Assumption) {
        self.words.insert(register, before);
        self.comparisons.truncate(comparisons);
    }
}
