//! Sizes, as upper envelopes of polynomials: the paper's safe polynomials, with guards.

use std::collections::BTreeSet;

use super::atom::{Atom, Var};
use super::budget::Budget;
use super::coefficient::Coefficient;
use super::facts::{Facts, Subject};
use super::polynomial::{Polynomial, as_atom};
use super::substitution::without_prefixes;
use super::template::Precision;

/// Pieces that carry one variable, beyond which they merge.
pub(super) const PIECES: usize = 8;

/// A guard with this many facts takes no more.
const GUARD: usize = 8;

/// `max(p₁ − k₁, …, pₙ − kₙ)`, a bound on a whole number: in every run, some piece has a guard that
/// holds and a value that is at least that number. So `tail` leaves `max(n − 1, 0)` elements, and
/// where a test has shown that `n ≥ 1`, putting one back gives `n`.
///
/// In a well-typed term a length in bits is *safe*: each piece is `q + |x|` or `q`, where `q` is
/// strict, holding only words that rank below the term. A word of the term's own rank can only be
/// *carried*, as an `x`, and its `q` is zero if that rank is oracular. So feeding a length back into
/// itself adds, and never multiplies. Every operation here keeps that form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Envelope(Vec<Piece>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Piece {
    pub guard: Facts,
    /// The one variable in `plus` that may not be strict.
    pub carried: Option<Var>,
    pub plus: Polynomial,
    pub minus: Coefficient,
}

impl From<Polynomial> for Piece {
    fn from(plus: Polynomial) -> Self {
        Piece { plus, ..Piece::default() }
    }
}

impl Piece {
    /// By how much a whole number that is at most this is sure to be below `other`, given `facts`.
    pub fn margin(&self, other: &Piece, facts: &Facts, budget: &Budget) -> Option<u32> {
        let margin = |plus: &Polynomial| {
            let mut terms = plus.terms().filter(|(monomial, _)| !monomial.is_empty());
            if terms.any(|(monomial, own)| own > other.plus.coefficient(monomial)) {
                return None;
            }
            let mut above = other.plus.constant_term().clone() + &self.minus;
            for (monomial, its) in other.plus.terms().filter(|(monomial, _)| !monomial.is_empty()) {
                let least = facts.least_of(monomial).max(self.guard.least_of(monomial));
                above += &its.without(plus.coefficient(monomial)).times_at_least(&least);
            }
            let below = plus.constant_term().clone() + &other.minus;
            let margin = if other.is_whole() {
                (above.clone() + &Coefficient::one() > below)
                    .then(|| above.without(&below).ceiling())
            } else {
                (above >= below).then(|| above.without(&below).floor())
            };
            margin.map(|margin| margin.try_into().unwrap_or(u32::MAX))
        };
        budget.spend(1 + self.plus.terms().len() / 4);
        let has_prefix = || self.plus.atoms().any(Atom::is_blocks);
        margin(&self.plus)
            .or_else(|| margin(&has_prefix().then(|| without_prefixes(&self.plus, budget))?))
    }

    pub fn is_whole(&self) -> bool {
        self.plus.is_whole() && self.minus.is_whole()
    }

    pub fn unguarded(&self) -> Piece {
        Piece { guard: Facts::NONE, ..self.clone() }
    }

    fn is_under(&self, other: &Piece, budget: &Budget) -> bool {
        self.guard.implies(&other.guard) && self.margin(other, &Facts::NONE, budget).is_some()
    }

    fn normalised(mut self) -> Self {
        if !self.minus.is_zero() {
            let constant = self.plus.constant_term().clone();
            self.plus = self.plus.without(&Polynomial::constant(self.minus.clone()));
            self.minus =
                if self.plus.is_zero() { Coefficient::ZERO } else { self.minus.without(&constant) };
        }
        if self.minus.is_zero() {
            self.plus = self.plus.rounded();
        }
        self
    }

    /// What must hold if this is the piece that bounds a number of at least `least`.
    fn reaching(&self, least: u32) -> Option<Facts> {
        let lacking = (self.minus.clone() + &least.into()).without(self.plus.constant_term());
        let terms: Vec<_> =
            self.plus.terms().filter(|(term, _)| !term.is_empty()).take(2).collect();
        let implied = match terms[..] {
            [] if !lacking.is_zero() => return None,
            [(term, slope)] if slope.is_one() => as_atom(term).and_then(Atom::as_variable),
            _ => None,
        };
        let least = lacking.ceiling().try_into().unwrap_or(u32::MAX);
        let implied = implied.map(|variable| Facts::at_least(Subject::Variable(variable), least));
        Some(implied.unwrap_or_default().and(&self.guard))
    }
}

impl From<Piece> for Envelope {
    fn from(piece: Piece) -> Self {
        Envelope(vec![piece.normalised()])
    }
}

impl Envelope {
    pub fn strict(polynomial: Polynomial) -> Self {
        Piece::from(polynomial).into()
    }

    pub fn constant(value: impl Into<Coefficient>) -> Self {
        Envelope::strict(Polynomial::constant(value))
    }

    pub fn zero() -> Self {
        Envelope::strict(Polynomial::ZERO)
    }

    pub fn carrying(variable: Var) -> Self {
        Piece { carried: Some(variable), ..Polynomial::variable(variable).into() }.into()
    }

    pub fn of(pieces: impl IntoIterator<Item = Piece>, budget: &Budget) -> Self {
        let mut envelope = Envelope(Vec::new());
        pieces.into_iter().for_each(|piece| envelope.insert(piece, budget));
        envelope
    }

    /// 0, or 1 on a path where `guard` holds.
    pub fn one_if(guard: Option<Facts>, budget: &Budget) -> Self {
        let one = guard.map(|guard| Piece { guard, ..Polynomial::constant(1u32).into() });
        Envelope::of(one.into_iter().chain([Piece::default()]), budget)
    }

    pub fn pieces(&self) -> &[Piece] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.iter().all(|piece| piece.plus.is_zero())
    }

    pub fn is_at_most(&self, most: u32) -> bool {
        self.0.iter().all(|piece| piece.plus.is_at_most(&Polynomial::constant(most)))
    }

    pub fn degree(&self) -> u32 {
        self.0.iter().map(|piece| piece.plus.degree()).max().unwrap_or(0)
    }

    pub fn weight(&self) -> usize {
        self.0.iter().map(|piece| piece.plus.weight() + piece.guard.iter().len()).sum()
    }

    pub fn variables(&self) -> BTreeSet<Var> {
        self.0.iter().flat_map(|piece| piece.plus.variables()).collect()
    }

    /// One polynomial that bounds the number on every path.
    pub fn flattened(&self, precision: Precision, budget: &Budget) -> Polynomial {
        let operands = self.0.iter().map(|piece| &piece.plus);
        if precision == Precision::Bits || self.0.len() < 2 {
            return operands.fold(Polynomial::ZERO, Polynomial::join);
        }
        Polynomial::greatest(&operands.cloned().collect::<Vec<_>>(), budget)
    }

    /// What must hold if the number is at least `least`.
    pub fn reaching(&self, least: u32) -> Option<Facts> {
        Facts::any_of(self.0.iter().map(|piece| piece.reaching(least)))
    }

    /// Whether this is nowhere above `other`, whose guards are taken to hold.
    pub fn is_within(&self, other: &Envelope, facts: &Facts, budget: &Budget) -> bool {
        let is_under =
            |own: &Piece| other.0.iter().any(|its| own.margin(its, facts, budget).is_some());
        self.0.iter().all(is_under)
    }

    /// The same pieces, with nothing taken from them.
    pub fn unshortened(&self) -> Self {
        self.clone().mapped(|piece| Piece { minus: Coefficient::ZERO, ..piece })
    }

    /// Of two bounds on one number, this one in the safe form of `safe`, if it is the better: it is
    /// nowhere greater, or of a lower degree. It never brings in an unknown, for that could be of too
    /// high a rank.
    pub fn in_place_of(&self, safe: &Envelope, facts: &Facts, budget: &Budget) -> Option<Envelope> {
        let is_lower = self.degree() < safe.degree();
        let retagged = |own: &Piece| {
            let covering = safe.0.iter().find(|its| own.margin(its, facts, budget).is_some());
            let model = covering.or_else(|| is_lower.then(|| safe.pattern_for(own)).flatten())?;
            let carried = model.carried.filter(|&word| own.plus.mentions(|other| other == word));
            Some(Piece { carried, ..own.clone() })
        };
        self.0.iter().map(retagged).collect::<Option<_>>().map(Envelope)
    }

    /// A piece whose safe form `piece` has too.
    fn pattern_for(&self, piece: &Piece) -> Option<&Piece> {
        let is_carried = |its: &Piece, atom: &Atom| atom.mentions(&|one| Some(one) == its.carried);
        let strict_part =
            |its: &Piece, of: &Piece| of.plus.clone().partition(|atom| is_carried(its, atom));
        let strict =
            self.0.iter().fold(Polynomial::ZERO, |all, its| all.join(&strict_part(its, its).1));
        self.0.iter().find(|its| {
            let ((carried, added), (allowed, growth)) =
                (strict_part(its, piece), strict_part(its, its));
            (carried.is_zero()
                || (carried.is_at_most(&allowed) && growth.is_whole() && !growth.is_zero()))
                && added.variables().is_subset(&strict.variables())
                && added.measures().is_subset(&strict.measures())
        })
    }

    pub fn join(self, other: Envelope, budget: &Budget) -> Self {
        let (mut long, short) =
            if self.0.len() < other.0.len() { (other, self) } else { (self, other) };
        short.0.into_iter().for_each(|piece| long.insert(piece, budget));
        long
    }

    /// The same bound, on a path where `facts` hold.
    pub fn guarded(mut self, facts: &Facts) -> Self {
        for piece in self.0.iter_mut().filter(|piece| piece.guard.iter().len() < GUARD) {
            piece.guard = std::mem::take(&mut piece.guard).and(facts);
        }
        self
    }

    /// The paper's `pad`: greater by a strict amount.
    pub fn padded(self, amount: &Polynomial) -> Self {
        self.mapped(|piece| Piece { plus: piece.plus + amount, ..piece })
    }

    /// Greater by another strict bound.
    pub fn plus(self, amount: &Envelope, budget: &Budget) -> Self {
        if amount.0.len() > 1 && self.0.len() * amount.0.len() > PIECES {
            return self.padded(&amount.flattened(Precision::Bits, budget));
        }
        let sum = |own: &Piece, its: &Piece| Piece {
            guard: own.guard.clone().and(&its.guard),
            carried: own.carried,
            plus: own.plus.clone() + &its.plus,
            minus: own.minus.clone() + &its.minus,
        };
        Envelope::of(
            self.0.iter().flat_map(|own| amount.0.iter().map(move |its| sum(own, its))),
            budget,
        )
    }

    /// Less by `amount`, cut off at zero.
    pub fn shortened(self, amount: impl Into<Coefficient>, budget: &Budget) -> Self {
        let amount = amount.into();
        let shortened = self.mapped(|piece| Piece { minus: piece.minus + &amount, ..piece });
        shortened.join(Envelope::zero(), budget)
    }

    /// A bound on the quotient, rounded down.
    pub fn over(self, divisor: u32) -> Self {
        self.mapped(|piece| Piece {
            plus: piece.plus.over(divisor),
            minus: piece.minus.over_at_least(divisor),
            ..piece
        })
    }

    fn mapped(self, new: impl Fn(Piece) -> Piece) -> Self {
        Envelope(self.0.into_iter().map(|piece| new(piece).normalised()).collect())
    }

    fn insert(&mut self, piece: Piece, budget: &Budget) {
        let mut piece = piece.normalised();
        // One value on two paths is one piece, unless the paths make different recursive calls.
        let calls =
            |piece: &Piece| piece.guard.only(|subject| matches!(subject, Subject::Called(_)));
        let is_twin = |other: &Piece| {
            (&other.plus, &other.minus) == (&piece.plus, &piece.minus)
                && calls(other) == calls(&piece)
        };
        if let Some(twin) = self.0.iter().position(is_twin) {
            piece.guard = piece.guard.or(&self.0.remove(twin).guard);
        }
        if self.0.iter().any(|other| piece.is_under(other, budget)) {
            return;
        }
        self.0.retain(|other| !other.is_under(&piece, budget));

        let peers = (0..self.0.len()).filter(|&index| self.0[index].carried == piece.carried);
        if let Some(last) = peers.skip(PIECES - 1).last() {
            let peer = self.0.remove(last);
            let [own, its] = [&piece, &peer].map(|one| without_prefixes(&one.plus, budget));
            let (guard, minus) = (piece.guard.or(&peer.guard), piece.minus.min(peer.minus));
            piece =
                Piece { guard, plus: own.join(&its), minus, carried: piece.carried }.normalised();
        }
        self.0.push(piece);
    }
}
