//! Carrying a bound out of the function body in whose terms it was found.

use super::atom::{Atom, Scan, Suffix, Var};
use super::budget::Budget;
use super::polynomial::{Polynomial, Quotient};
use super::size::Size;
use super::word::{Identity, Word, steps_of};

/// Occurrences of scans in a length that is substituted, and so perhaps raised to a power.
const SCANS_IN_A_LENGTH: usize = 3;

/// Gives words for the variables from `first` on. The names after those are the body's own: they
/// stand for other words at each call, so what is said of them is forgotten. Earlier ones stay.
pub(super) struct Substitution<'a> {
    pub first: Var,
    pub words: &'a [Word],
    pub budget: &'a Budget,
}

impl Substitution<'_> {
    pub fn polynomial(&self, polynomial: &Polynomial) -> Polynomial {
        polynomial.rewrite(self.budget, |atom| match atom {
            Atom::Length(word) => match self.given(*word) {
                Some(given) => {
                    with_few_scans(given.length.clone(), SCANS_IN_A_LENGTH, self.budget).into()
                }
                None => Polynomial::length_of(*word).into(),
            },
            Atom::Applied(_) => {
                rebuilt(atom, |arg| self.polynomial(arg), |scan| self.scan(scan), self.budget)
            }
        })
    }

    pub fn size(&self, size: &Size) -> Word {
        let floor = size.floor().map(|floor| Size::strict(self.polynomial(floor)).into());
        let carried = size.carried().map(|(word, added)| {
            let carried = self.given(word).cloned().unwrap_or_else(|| Word::variable(word));
            carried.padded(&self.polynomial(added))
        });
        Word::any_of(carried.chain(floor), self.budget)
    }

    pub fn word(&self, word: &Word) -> Word {
        let identity = match word.identity {
            Identity::Unknown => Identity::Unknown,
            Identity::Suffix(suffix) => self.suffix(suffix),
            Identity::Test(of, bit) => self.identity(of).tested(bit),
        };
        let left_by = word.left_by.and_then(|scan| self.scan(scan));
        Word { identity, left_by, ..self.size(&word.size) }
            .tightened(self.polynomial(&word.length), self.budget)
    }

    fn given(&self, word: Var) -> Option<&Word> {
        self.words.get(word.checked_sub(self.first)?)
    }

    fn identity(&self, word: Var) -> Identity {
        match self.given(word) {
            Some(given) => given.identity,
            None if word < self.first => Identity::named(word),
            None => Identity::Unknown,
        }
    }

    fn suffix(&self, suffix: Suffix) -> Identity {
        self.identity(suffix.of).dropping(suffix.dropped)
    }

    fn scan(&self, scan: Scan) -> Option<Scan> {
        Some(Scan { word: self.suffix(scan.word).as_suffix()?, ..scan })
    }
}

/// Bounds the steps of each scan by its word's length.
pub(super) fn without_scans(polynomial: &Polynomial, budget: &Budget) -> Polynomial {
    keeping_scans(polynomial, &|_| false, budget)
}

/// The same bound, but with no scans if it has more than `most`: to keep many apart is too much work.
pub(super) fn with_few_scans(polynomial: Polynomial, most: usize, budget: &Budget) -> Polynomial {
    let scans = polynomial.atoms().filter_map(Atom::as_scan).count();
    if scans > most { without_scans(&polynomial, budget) } else { polynomial }
}

/// Bounds the steps of each scan by its word's length, unless the scan is `kept`.
pub(super) fn keeping_scans(
    polynomial: &Polynomial,
    kept: &impl Fn(Scan) -> bool,
    budget: &Budget,
) -> Polynomial {
    if polynomial.atoms().all(|atom| matches!(atom, Atom::Length(_))) {
        return polynomial.clone();
    }
    polynomial.rewrite(budget, |atom| {
        let inner = |arg: &Polynomial| keeping_scans(arg, kept, budget);
        rebuilt(atom, inner, |scan| kept(scan).then_some(scan), budget)
    })
}

/// `atom` with new arguments, and with its scan renamed or forgotten.
fn rebuilt(
    atom: &Atom,
    new_arg: impl Fn(&Polynomial) -> Polynomial,
    new_scan: impl Fn(Scan) -> Option<Scan>,
    budget: &Budget,
) -> Quotient {
    if let Some((scan, length)) = atom.as_scan() {
        return steps_of(new_scan(scan), new_arg(length), scan.stride, budget);
    }
    let atom = match atom {
        Atom::Applied(applied) => {
            Atom::applied(applied.head, applied.args.iter().map(new_arg).collect(), budget)
        }
        Atom::Length(_) => atom.clone(),
    };
    Polynomial::from(atom).into()
}
