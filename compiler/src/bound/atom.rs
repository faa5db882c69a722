//! The unknowns of a polynomial.

use std::cmp::Ordering;
use std::sync::Arc;

use atr_vm::DefId;

use super::budget::{self, Budget, Limit};
use super::polynomial::Polynomial;

/// A word that the analysis has named. Names are handed out in order, so those that a function's
/// body introduces come after all that it captures.
pub(super) type Var = usize;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Atom {
    /// `|x|`.
    Length(Var),
    Applied(Arc<Applied>),
}

/// A quantity that grows with its arguments.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Applied {
    depth: usize,
    symbols: usize,
    degree: u32,
    pub head: Head,
    pub args: Vec<Polynomial>,
}

/// Most comparisons are of an atom with itself, or end before the arguments.
impl Ord for Applied {
    fn cmp(&self, other: &Self) -> Ordering {
        if std::ptr::eq(self, other) {
            return Ordering::Equal;
        }
        let key = |one: &Self| (one.depth, one.symbols, one.head);
        key(self).cmp(&key(other)).then_with(|| self.args.cmp(&other.args))
    }
}

impl PartialOrd for Applied {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Head {
    /// The number of steps in a scan. The one argument bounds the length of the scanned word.
    Scan(Scan),
    Function(Opaque, Measure),
}

impl Head {
    pub fn as_measure(self) -> Option<(Opaque, Measure)> {
        match self {
            Head::Function(function, measure) => Some((function, measure)),
            Head::Scan(_) => None,
        }
    }
}

/// A function whose code is not known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Opaque {
    /// The entry's parameter at this position, counted from 0.
    Parameter(usize),
    Oracle(DefId),
}

/// What a second-order bound needs to know of a function, given bounds on its arguments' lengths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Measure {
    /// `|f|(n…)`: the length of its longest answer.
    Length,
    /// `gain_f(n…)`: the strict part of its safe size bound, for a type that no oracle may have.
    /// It takes only the arguments that rank below the result.
    Gain,
    /// `cost_f(n…)`: the cost of its dearest run as an entry.
    Cost,
}

/// `d` applied `dropped` times to a named word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Suffix {
    pub of: Var,
    pub dropped: u32,
}

/// A test of a word. None holds of ε.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Guard {
    NonEmpty,
    StartsWith(bool),
}

/// Dropping `stride` bits from `word` for as long as `guard` holds.
///
/// `head` and `tail` are different recursions that make the same scan. Naming its number of steps
/// is what relates the cost of the one to the result of the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Scan {
    pub word: Suffix,
    pub guard: Guard,
    pub stride: u32,
}

impl Atom {
    pub fn applied(head: Head, args: Vec<Polynomial>, budget: &Budget) -> Atom {
        let atoms = || args.iter().flat_map(Polynomial::atoms);
        let depth = 1 + atoms().map(Atom::depth).max().unwrap_or(0);
        let symbols = 1 + args.iter().map(Polynomial::symbols).sum::<usize>();
        let degree = args.iter().map(Polynomial::degree).max().unwrap_or(0);
        budget.require(depth <= budget::NESTING && symbols <= budget::SYMBOLS, Limit::Nesting);
        Atom::Applied(Arc::new(Applied { depth, symbols, degree, head, args }))
    }

    /// The scan that this counts, and the bound on its word's length.
    pub fn as_scan(&self) -> Option<(Scan, &Polynomial)> {
        match self {
            Atom::Applied(applied) => match (applied.head, applied.args.as_slice()) {
                (Head::Scan(scan), [length]) => Some((scan, length)),
                _ => None,
            },
            Atom::Length(_) => None,
        }
    }

    /// Calls `visit` on this and on every atom in its arguments.
    pub fn walk(&self, visit: &mut impl FnMut(&Atom)) {
        visit(self);
        self.args().iter().flat_map(Polynomial::atoms).for_each(|atom| atom.walk(visit));
    }

    pub fn args(&self) -> &[Polynomial] {
        match self {
            Atom::Length(_) => &[],
            Atom::Applied(applied) => &applied.args,
        }
    }

    pub fn symbols(&self) -> usize {
        match self {
            Atom::Length(_) => 1,
            Atom::Applied(applied) => applied.symbols,
        }
    }

    /// The degree in the lengths of words, if every unknown function is linear.
    pub fn degree(&self) -> u32 {
        match self {
            Atom::Length(_) => 1,
            Atom::Applied(applied) => applied.degree,
        }
    }

    fn depth(&self) -> usize {
        match self {
            Atom::Length(_) => 0,
            Atom::Applied(applied) => applied.depth,
        }
    }
}
