//! The paper's safe polynomials: the form in which sizes keep recurrences solvable.

use std::collections::BTreeMap;

use super::atom::Var;
use super::polynomial::Polynomial;

/// `max(floor, q₁ + |x₁|, …, qₙ + |xₙ|)`.
///
/// In a well-typed term, `floor` and each `q` are strict: they hold only words that rank below the
/// term. A word of the term's own rank can only be *carried*, as an `x`, and its `q` is zero if that
/// rank is oracular. So feeding a size back into itself adds, and never multiplies.
///
/// On a path that makes no recursive call, the operand that carries the call's value can be left
/// out. That is why a floor stays even where some `q` covers it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Size {
    /// Absent only if some word is carried.
    floor: Option<Polynomial>,
    carried: BTreeMap<Var, Polynomial>,
}

impl Default for Size {
    fn default() -> Self {
        Size::strict(Polynomial::ZERO)
    }
}

impl Size {
    pub fn strict(floor: Polynomial) -> Self {
        Size { floor: Some(floor), carried: BTreeMap::new() }
    }

    pub fn carrying(word: Var) -> Self {
        Size { floor: None, carried: [(word, Polynomial::ZERO)].into() }
    }

    pub fn floor(&self) -> Option<&Polynomial> {
        self.floor.as_ref()
    }

    /// Each `x` with its `q`.
    pub fn carried(&self) -> impl Iterator<Item = (Var, &Polynomial)> {
        self.carried.iter().map(|(word, added)| (*word, added))
    }

    /// `floor` and each `q`.
    pub fn strict_parts(&self) -> impl Iterator<Item = &Polynomial> {
        self.carried.values().chain(&self.floor)
    }

    /// The operands of the maximum.
    pub fn alternatives(&self) -> impl Iterator<Item = Polynomial> {
        let carried = self.carried().map(|(word, added)| Polynomial::length_of(word) + added);
        carried.chain(self.floor.clone())
    }

    /// A bound with no maximum in it.
    pub fn flattened(&self) -> Polynomial {
        self.alternatives().fold(Polynomial::ZERO, |all, one| all.join(&one))
    }

    pub fn is_at_most(&self, other: &Size) -> bool {
        let covered = |(word, added): (Var, &Polynomial)| {
            other.carried.get(&word).is_some_and(|its| added.is_at_most(its))
        };
        let is_covered = |floor: &Polynomial| other.strict_parts().any(|its| floor.is_at_most(its));
        self.carried().all(covered) && self.floor.iter().all(is_covered)
    }

    pub fn join(mut self, other: &Size) -> Self {
        for (word, its) in other.carried() {
            let own = self.carried.entry(word).or_default();
            *own = std::mem::take(own).join(its);
        }
        if let Some(its) = &other.floor {
            self.floor = Some(self.floor.unwrap_or_default().join(its));
        }
        self
    }

    /// The paper's `pad`: longer by a strict amount.
    pub fn padded(mut self, amount: &Polynomial) -> Self {
        self.strict_parts_mut().for_each(|part| *part += amount);
        self
    }

    /// Shorter by `amount`, as far as the form can say so.
    pub fn trimmed(mut self, amount: &Polynomial) -> Self {
        self.strict_parts_mut().for_each(|part| *part = part.without(amount));
        self
    }

    /// Writes this as `max(rest, growth + max(chosen words))`, and returns `growth` and `rest`.
    pub fn split(&self, chosen: impl Fn(Var) -> bool) -> (Polynomial, Size) {
        let (inside, carried): (BTreeMap<_, _>, _) =
            self.carried.clone().into_iter().partition(|(word, _)| chosen(*word));
        let growth = inside.values().fold(Polynomial::ZERO, Polynomial::join);
        let floor = self.floor.clone().or(carried.is_empty().then_some(Polynomial::ZERO));
        (growth, Size { floor, carried })
    }

    /// What this is if the chosen words are ε.
    pub fn emptying(&self, chosen: impl Fn(Var) -> bool) -> Size {
        let (added, rest) = self.split(chosen);
        if rest == *self { rest } else { rest.join(&Size::strict(added)) }
    }

    fn strict_parts_mut(&mut self) -> impl Iterator<Item = &mut Polynomial> {
        self.carried.values_mut().chain(&mut self.floor)
    }
}
