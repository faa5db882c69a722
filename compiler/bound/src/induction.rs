//! Linear relations between a recursion's value and its arguments, by induction.
//!
//! `merge` ends by returning `a` or `b`, and gains an element at each call. The peak of `a` plus all
//! that growth is `2a + b`. But take `a` itself as the hypothesis. A call that shortens `a` pays for its
//! own growth, so only the other calls have an *excess*, and the value has at most `a + b` elements.

use super::atom::{Atom, Var};
use super::coefficient::Coefficient;
use super::envelope::{Envelope, Piece};
use super::facts::{Facts, Subject};
use super::polynomial::Polynomial;
use super::recurrence::{Fall, Group};
use super::solver::Solver;
use super::substitution::{Given, replacing};

/// A hypothesis with more falling variables has too many cases.
const FALLING: usize = 3;

/// The greatest fall that a hypothesis is divided by.
const PACE: u32 = 8;

impl Solver<'_> {
    /// Bounds a value that is ε or one of `sources` at some step, and gains `growth` at each before that.
    pub fn returned<'p>(
        &self,
        sources: impl Iterator<Item = &'p Piece>,
        growth: &[Polynomial],
    ) -> Envelope {
        let grown = self.total_of(growth);
        let bound = |source: &Piece| {
            let unguarded = source.unguarded();
            let plain = self.plainly(&unguarded, &grown);
            let hypotheses =
                [unguarded.clone()].into_iter().chain(self.lifted(source).take(FALLING));
            let proved =
                hypotheses.filter_map(|hypothesis| self.by_induction(&hypothesis, growth, &grown));
            proved.fold(plain, |best, new| self.better(best, new))
        };
        sources.map(bound).fold(bound(&Piece::default()), |all, one| all.join(one, self.budget))
    }

    /// Under a guard `x ≥ k`, adding `x − k` loses nothing, and lets the fall of `x` count. So does
    /// adding half of that, if `x` falls by two.
    fn lifted(&self, source: &Piece) -> impl Iterator<Item = Piece> {
        self.falling().flat_map(move |(variable, falls)| {
            let least = source.guard.least(Subject::Variable(variable));
            let is_new = least > 0 && !source.plus.mentions(|other| other == variable);
            let pace = falls
                .iter()
                .map(|fall| fall.at_least)
                .min()
                .filter(|pace| (2..=PACE).contains(pace));
            [1].into_iter().chain(pace).filter(move |_| is_new).map(move |pace| Piece {
                plus: Polynomial::variable(variable).over(pace) + &source.plus,
                minus: Coefficient::from(least).over_at_least(pace) + &source.minus,
                ..source.unguarded()
            })
        })
    }

    /// `new` if it is nowhere above `old`, or is so only near zero: `n` is better than `2n − 1`.
    fn better(&self, old: Envelope, new: Envelope) -> Envelope {
        let replacing = |old: &Envelope| new.in_place_of(old, &Facts::NONE, self.budget);
        let is_steeper = || !old.is_within(&new, &Facts::NONE, self.budget);
        replacing(&old)
            .or_else(|| replacing(&old.unshortened()).filter(|_| is_steeper()))
            .unwrap_or(old)
    }

    fn plainly(&self, source: &Piece, grown: &Envelope) -> Envelope {
        Envelope::of(self.at_peak().pieces(source), self.budget).plus(grown, self.budget)
    }

    /// The variables that some call lowers and none raises.
    fn falling(&self) -> impl Iterator<Item = (Var, &[Fall])> {
        self.recurrence.parameters.iter().filter_map(|group| {
            let (&[variable], falls) = (group.members.as_slice(), group.falls.as_deref()?) else {
                return None;
            };
            falls
                .iter()
                .any(|fall| fall.at_least > 0 || fall.consumed.is_some())
                .then_some((variable, falls))
        })
    }

    fn rising(&self) -> impl Iterator<Item = Var> {
        let groups = self.recurrence.parameters.iter().filter(|group| Group::grows(group));
        groups.flat_map(|group| group.members.iter().copied())
    }

    /// `given`, where the `chosen` variables stand for themselves.
    fn keeping(&self, mut given: Vec<Given>, chosen: impl Iterator<Item = Var>) -> Vec<Given> {
        chosen.for_each(|variable| {
            given[self.recurrence.body.slot(variable)] = Envelope::carrying(variable).into()
        });
        given
    }

    /// The hypothesis at the first step, plus the excess of each step over it. Nothing if that cannot
    /// beat the peaks.
    fn by_induction(
        &self,
        hypothesis: &Piece,
        growth: &[Polynomial],
        grown: &Envelope,
    ) -> Option<Envelope> {
        let occurs = |variable: &Var| hypothesis.plus.mentions(|other| other == *variable);
        let falling: Vec<_> = self.falling().filter(|(variable, _)| occurs(variable)).collect();
        let rising: Vec<_> = self.rising().filter(occurs).collect();
        let parties = falling.len() + rising.len() + usize::from(!grown.is_zero());
        if parties < 2 || falling.len() > FALLING || (rising.is_empty() && grown.is_zero()) {
            return None;
        }

        // All else is taken at its peak, and so stays the same from step to step.
        let moving = falling.iter().map(|(variable, _)| *variable).chain(rising.iter().copied());
        let settled = self.keeping(self.peaks.clone(), moving);
        let mut pieces = Vec::new();
        for own in self.substitution(&settled).pieces(hypothesis) {
            let own = own.unguarded();
            let excess = |(site, growth)| self.excess(&own, site, growth, &falling, &rising);
            let excess = self.total_of(&growth.iter().enumerate().map(excess).collect::<Vec<_>>());
            // Each of the two is rounded as a bound on a whole number.
            if !own.is_whole() && !excess.is_zero() {
                return None;
            }
            let first = Envelope::of(self.substitution(&self.first).pieces(&own), self.budget);
            pieces.extend_from_slice(first.plus(&excess, self.budget).pieces());
        }

        // A variable that has reached zero may have fallen by less than was counted.
        for (variable, _) in falling {
            let plus = replacing(
                &hypothesis.plus,
                &|other| other == variable,
                &Polynomial::ZERO,
                self.budget,
            );
            let carried = hypothesis.carried.filter(|&other| other != variable);
            let spent = Piece { plus, carried, ..hypothesis.clone() };
            let plain = self.plainly(&spent, grown);
            let proved = self.by_induction(&spent, growth, grown);
            let best = proved.into_iter().fold(plain, |best, new| self.better(best, new));
            pieces.extend_from_slice(best.pieces());
        }
        Some(Envelope::of(pieces, self.budget))
    }

    /// A bound on `growth + hypothesis after the call − hypothesis before it`.
    fn excess(
        &self,
        hypothesis: &Piece,
        site: usize,
        growth: &Polynomial,
        falling: &[(Var, &[Fall])],
        rising: &[Var],
    ) -> Polynomial {
        let body = &self.recurrence.body;
        let mut before = hypothesis.plus.clone();
        for (variable, falls) in falling {
            let is_other = |atom: &Atom| {
                *atom != Atom::Variable(*variable) && atom.mentions(&|one| body.own.contains(&one))
            };
            let (_, alone) = hypothesis.plus.clone().partition(is_other);
            before += &alone.linear_factor(*variable).times(&falls[site].amount(), self.budget);
        }
        let next =
            self.recurrence.next[site].iter().map(|next| next.bound().clone().into()).collect();
        let parameters = body.frame.variables.start..body.results().start;
        let next = self.keeping(next, parameters.filter(|variable| !rising.contains(variable)));
        let after = self.substitution(&next).pieces(&Piece::from(hypothesis.plus.clone()));
        after.into_iter().fold(Polynomial::ZERO, |all, after| {
            all.join(&(after.plus + growth).without(&(Polynomial::constant(after.minus) + &before)))
        })
    }
}

impl Fall {
    fn amount(&self) -> Polynomial {
        match &self.consumed {
            Some((remainder, blocks)) => {
                Polynomial::from(blocks.clone()).scaled(remainder.prefix.width)
                    + &Polynomial::constant(remainder.extra)
            }
            None => Polynomial::constant(self.at_least),
        }
    }
}
