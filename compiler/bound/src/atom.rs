//! The unknowns of a polynomial. Each is a natural number.

use std::cmp::Ordering;
use std::sync::Arc;

use atr_vm::DefId;
use atr_vm::limits::with_stack;

use super::budget::{self, Budget, Limit};
use super::polynomial::Polynomial;

/// A name that the analysis has given to a word, to one of its dimensions, or to a recursive call.
/// A word of which only the length is known has one name for both.
pub(super) type Var = usize;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Atom {
    Variable(Var),
    Applied(Arc<Applied>),
}

/// A quantity that grows with its arguments.
#[derive(Debug)]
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
        key(self).cmp(&key(other)).then_with(|| with_stack(|| self.args.cmp(&other.args)))
    }
}

impl PartialOrd for Applied {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Applied {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Applied {}

impl Drop for Applied {
    fn drop(&mut self) {
        with_stack(|| self.args.clear());
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Head {
    /// The greatest of several variables.
    Max,
    /// `⌈log₂ max(x, 1)⌉` of one atom.
    Log,
    /// The number of blocks in a prefix. The one argument bounds the length of the whole word.
    Blocks(Prefix),
    Function(Opaque, Measure),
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

/// The longest prefix of `word` that is made of blocks of `width` bits, each starting with `bit`.
/// The last block may be cut short by the word's end.
///
/// `head` and `tail` are different recursions that pass over the same prefix. Naming its number of
/// blocks is what relates the cost of the one to the result of the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Prefix {
    pub word: Suffix,
    pub bit: bool,
    pub width: u32,
}

impl Atom {
    pub fn applied(head: Head, args: Vec<Polynomial>, budget: &Budget) -> Atom {
        let atoms = || args.iter().flat_map(Polynomial::atoms);
        let depth = 1 + atoms().map(Atom::depth).max().unwrap_or(0);
        let symbols = 1 + args.iter().map(Polynomial::symbols).sum::<usize>();
        let degrees = args.iter().map(Polynomial::degree);
        let degree = degrees.max().filter(|_| head != Head::Log).unwrap_or(0);
        budget.require(depth <= budget::NESTING && symbols <= budget::SYMBOLS, Limit::Nesting);
        Atom::Applied(Arc::new(Applied { depth, symbols, degree, head, args }))
    }

    pub fn head(&self) -> Option<Head> {
        if let Atom::Applied(applied) = self { Some(applied.head) } else { None }
    }

    pub fn args(&self) -> &[Polynomial] {
        if let Atom::Applied(applied) = self { &applied.args } else { &[] }
    }

    pub fn as_variable(&self) -> Option<Var> {
        if let Atom::Variable(variable) = self { Some(*variable) } else { None }
    }

    pub fn is_blocks(&self) -> bool {
        matches!(self.head(), Some(Head::Blocks(_)))
    }

    /// Whether this or any atom in its arguments is `chosen`.
    pub fn any(&self, chosen: &mut impl FnMut(&Atom) -> bool) -> bool {
        let mut inner = self.args().iter().flat_map(Polynomial::atoms);
        chosen(self) || (self.head().is_some() && with_stack(|| inner.any(|atom| atom.any(chosen))))
    }

    pub fn mentions(&self, chosen: &impl Fn(Var) -> bool) -> bool {
        self.any(&mut |atom| atom.as_variable().is_some_and(chosen))
    }

    pub fn symbols(&self) -> usize {
        if let Atom::Applied(applied) = self { applied.symbols } else { 1 }
    }

    /// The degree in the variables, if every unknown function is linear. A logarithm has none.
    pub fn degree(&self) -> u32 {
        if let Atom::Applied(applied) = self { applied.degree } else { 1 }
    }

    fn depth(&self) -> usize {
        if let Atom::Applied(applied) = self { applied.depth } else { 0 }
    }
}
