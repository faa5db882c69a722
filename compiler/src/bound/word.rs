//! The potential of a word: all that is known of it without running the program.

use super::atom::{Atom, Guard, Head, Scan, Suffix, Var};
use super::budget::Budget;
use super::polynomial::{Polynomial, Quotient};
use super::size::Size;
use super::substitution::without_scans;

/// A scan of a word whose bound is longer than this is not worth a name.
const SCANNED_SYMBOLS: usize = 16;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Word {
    /// A bound on the length in safe form, for solving recurrences.
    pub size: Size,
    /// A bound on the length in any form, for costs and strict positions. It is often tighter than
    /// `size`, and holds no unknown that `size` lacks.
    pub length: Polynomial,
    pub identity: Identity,
    /// A scan such that this word is no longer than what the scan leaves of its own.
    pub left_by: Option<Scan>,
}

/// Which word this is, exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Identity {
    #[default]
    Unknown,
    Suffix(Suffix),
    /// `t0` or `t1` of a named word.
    Test(Var, bool),
}

impl Identity {
    pub fn named(word: Var) -> Self {
        Identity::Suffix(Suffix { of: word, dropped: 0 })
    }

    pub fn as_suffix(self) -> Option<Suffix> {
        if let Identity::Suffix(suffix) = self { Some(suffix) } else { None }
    }

    /// This word without its first `count` bits.
    pub fn dropping(self, count: u32) -> Self {
        let later = self.as_suffix().and_then(|Suffix { of, dropped }| {
            Some(Suffix { of, dropped: dropped.checked_add(count)? })
        });
        later.map_or(Identity::Unknown, Identity::Suffix)
    }

    pub fn tested(self, bit: bool) -> Self {
        match self {
            Identity::Suffix(Suffix { of, dropped: 0 }) => Identity::Test(of, bit),
            _ => Identity::Unknown,
        }
    }

    /// What an `if` on this word tests, and of which word.
    pub fn as_guard(self) -> Option<(Var, Guard)> {
        match self {
            Identity::Suffix(Suffix { of, dropped: 0 }) => Some((of, Guard::NonEmpty)),
            Identity::Test(of, bit) => Some((of, Guard::StartsWith(bit))),
            _ => None,
        }
    }
}

impl From<Size> for Word {
    fn from(size: Size) -> Self {
        Word { length: size.flattened(), size, ..Word::default() }
    }
}

impl Word {
    pub fn constant(length: usize) -> Self {
        Size::strict(Polynomial::constant(length)).into()
    }

    pub fn variable(word: Var) -> Self {
        Word { identity: Identity::named(word), ..Size::carrying(word).into() }
    }

    /// Takes a second bound on the length, if it is the better one.
    pub fn tightened(mut self, length: Polynomial, budget: &Budget) -> Self {
        if improves(&length, &self.length, budget) {
            self.length = length;
        }
        self
    }

    /// One of the two.
    pub fn join(self, other: Word, budget: &Budget) -> Self {
        let identity =
            if self.identity == other.identity { self.identity } else { Identity::Unknown };
        let left_by = match (self.length.is_zero(), other.length.is_zero()) {
            (true, _) => other.left_by,
            (_, true) => self.left_by,
            _ => self.left_by.filter(|_| self.left_by == other.left_by),
        };
        Word { identity, left_by, ..Word::any_of([self, other], budget) }
    }

    /// A bound on all of `words`, with nothing known of which it is.
    pub fn any_of(words: impl IntoIterator<Item = Word>, budget: &Budget) -> Self {
        let bounds = words.into_iter().map(|word| (word.size, word.length));
        let joined = bounds.reduce(|(size, length), (next_size, next_length)| {
            budget.spend(next_length.weight());
            (size.join(&next_size), length.join(&next_length))
        });
        let (size, length) = joined.unwrap_or_default();
        Word::from(size).tightened(length, budget)
    }

    /// Any word that is longer than this by at most `amount`.
    pub fn padded(self, amount: &Polynomial) -> Self {
        Word { size: self.size.padded(amount), length: self.length + amount, ..Word::default() }
    }

    /// `d self`.
    pub fn destructed(self) -> Self {
        let one = Polynomial::constant(1u32);
        Word {
            size: self.size.trimmed(&one),
            length: self.length.without(&one),
            identity: self.identity.dropping(1),
            left_by: self.left_by,
        }
    }

    /// `t0 self` or `t1 self`.
    pub fn tested(&self, bit: bool) -> Self {
        Word { identity: self.identity.tested(bit), ..Word::constant(1) }
    }

    /// `down self bound`, which is no longer than either. Its rank is that of `bound`, so the size
    /// of `self` is safe only where that of `bound` covers it.
    pub fn down(self, bound: Word, budget: &Budget) -> Self {
        let size = if self.size.is_at_most(&bound.size) { self.size } else { bound.size };
        Word { left_by: self.left_by.or(bound.left_by), ..size.into() }
            .tightened(bound.length, budget)
            .tightened(self.length, budget)
    }

    /// A bound on the number of steps in a scan of this word.
    pub fn scan_steps(&self, guard: Guard, stride: u32, budget: &Budget) -> Polynomial {
        let scan = self.identity.as_suffix().map(|word| Scan { word, guard, stride });
        steps_of(scan, self.length.clone(), stride, budget).into()
    }
}

/// The number of steps of `stride` bits in a word of `length`: by name, if the scan is known and the
/// name could say more than the quotient does.
pub(super) fn steps_of(
    scan: Option<Scan>,
    length: Polynomial,
    stride: u32,
    budget: &Budget,
) -> Quotient {
    let is_simple = length.degree() > 0 && length.symbols() <= SCANNED_SYMBOLS;
    match scan.filter(|scan| is_simple && (scan.guard, stride) != (Guard::NonEmpty, 1)) {
        Some(scan) => {
            Polynomial::from(Atom::applied(Head::Scan(scan), vec![length], budget)).into()
        }
        None => Quotient::rounded_up(length, stride),
    }
}

/// Of two bounds on one quantity, whether to prefer `new`: it is nowhere greater, or of a lower
/// degree. It never brings in an unknown, for that could be of too high a rank.
pub(super) fn improves(new: &Polynomial, old: &Polynomial, budget: &Budget) -> bool {
    if new.is_at_most(old) {
        return true;
    }
    budget.spend((new.symbols() + old.symbols()) / 16);
    new.variables().is_subset(&old.variables()) && new.measures().is_subset(&old.measures()) && {
        let new = without_scans(new, budget);
        new.is_at_most(old) || new.degree() < without_scans(old, budget).degree()
    }
}
