//! Recursions that halve a list, and so may double other things.
//!
//! A pass of merge sort takes `c` runs of `k` elements to `(c + 1)/2` runs of `2k`. After `i` passes
//! over `n` singletons, `k ≤ 2ⁱ` and `c ≤ n/2ⁱ + 1`. So there are `⌈log₂ n⌉` passes, and one that costs
//! `c²k²` costs about `n²`, where the peaks of `c` and `k` would give `n⁴`.

use num_bigint::BigUint;

use super::atom::Var;
use super::budget::Budget;
use super::envelope::Piece;
use super::facts::Subject;
use super::polynomial::Polynomial;
use super::recurrence::Body;
use super::substitution::Given;
use super::summation::Time;
use super::template::Template;

/// The [`Time`] of such a recursion is geometric: at step `i`, `done` is `2ⁱ` and `left` is `span/2ⁱ`.
/// A step that makes a call has `done ≤ span`, and the last step at most twice that.
#[derive(Clone)]
pub(super) struct Halving {
    /// The list's number of elements, which is at most `left + 1`.
    pub count: Var,
    /// At least 1, and at least its first value.
    span: Polynomial,
}

impl Halving {
    /// The count `c` of a list that is at least 2 at every call, and at most `(c + 1)/2` after it.
    pub fn find(body: &Body, next: &[Vec<Given>], budget: &Budget) -> Option<Var> {
        let is_halved = |&count: &Var| {
            let half =
                Piece::from((Polynomial::variable(count) + &Polynomial::constant(1u32)).over(2u32));
            body.sites.iter().zip(next).all(|(site, next)| {
                let mut pieces = next[body.slot(count)].bound().pieces().iter();
                site.facts.least(Subject::Variable(count)) >= 2
                    && pieces.all(|piece| piece.margin(&half, &site.facts, budget).is_some())
            })
        };
        let parameters = &body.frame.words[..body.frame.words.len() - 1];
        let lists = parameters.iter().filter(|(_, template)| matches!(template, Template::List(_)));
        lists.map(|(variables, _)| variables.start).find(is_halved).filter(|_| !next.is_empty())
    }

    pub fn new(count: Var, first: Polynomial) -> Self {
        Halving { count, span: first.join(&Polynomial::constant(1u32)) }
    }

    /// The most that `done` can be.
    pub fn doubling(&self) -> Polynomial {
        self.span.scaled(2u32)
    }

    /// The sum of `step` over all steps that make a call, of which there are at most `steps`.
    pub fn sum(&self, step: &Polynomial, time: Time, steps: Var, budget: &Budget) -> Polynomial {
        self.closed(step, time, budget, |done, left| match done.abs_diff(left).min(4) {
            0 => Polynomial::variable(steps),
            gap => Polynomial::constant(1u32 << gap).over((1u32 << gap) - 1),
        })
    }

    /// A bound on `step` at any step, even the last.
    pub fn peak(&self, step: &Polynomial, time: Time, budget: &Budget) -> Polynomial {
        let two = BigUint::from(2u32);
        self.closed(step, time, budget, |done, left| {
            Polynomial::constant(two.pow(done.saturating_sub(left)))
        })
    }

    /// Puts `factor(a, b)`, times `span` to the greater power, in the place of each `doneᵃ·leftᵇ`.
    fn closed(
        &self,
        step: &Polynomial,
        time: Time,
        budget: &Budget,
        factor: impl Fn(u32, u32) -> Polynomial,
    ) -> Polynomial {
        let of_term = |(others, done, left): (Polynomial, u32, u32)| {
            let factor = others.times(&factor(done, left), budget);
            (0..done.max(left)).fold(factor, |product, _| product.times(&self.span, budget))
        };
        time.terms(step, &self.doubling(), budget)
            .map(of_term)
            .fold(Polynomial::ZERO, |sum, term| sum + &term)
    }
}
