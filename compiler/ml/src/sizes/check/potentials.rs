//! Potentials: polynomials in the sizes of the parameters, which bound a total or a peak by induction
//! on the calls (after Hoffmann, Aehlig and Hofmann, "Multivariate amortized resource analysis", 2011).
//!
//! Quicksort on `n + 1` elements spends `2n + 3` steps, and recurs on `l` and `h` with `l + h = n`. So
//! `P` bounds its steps if `P(0) ≥ 1`, and `P(l + h + 1) ≥ 2(l + h) + 3 + P(l) + P(h)` for all `l` and `h`.
//! For `P = an² + bn + c` that follows from a few linear *conditions* on `a`, `b` and `c`. The search
//! proposes numbers, and they are accepted if they meet the conditions.

use std::rc::Rc;

use super::frame::{Cell, Frame};
use super::positivity::{Summand, not_negative};
use super::system::System;
use crate::sizes::Budget;
use crate::sizes::algebra::{Atom, Bound, Linear, Symbol};
use crate::sizes::clauses::{Dimension, Exit, Measures};

/// Coefficients are whole numbers of this fraction of 1, which all small denominators divide.
pub(crate) const UNIT: i64 = 60_480;

/// A coefficient, rounded up to a whole number.
pub(crate) fn whole(coefficient: i64) -> Bound {
    Bound::constant(coefficient.unsigned_abs().div_ceil(UNIT.unsigned_abs()))
}

/// A natural number that depends on a member's parameters. Forms are over their dimensions.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Norm {
    /// The form, or 0 where it is negative.
    Positive(Linear),
    /// The binary digits of that.
    Bits(Linear),
    /// One of the system's constants.
    Constant(Rc<Bound>),
}

impl Norm {
    /// A bound that grows with the counts and magnitudes of the parameters.
    pub fn bound(&self, params: &Measures) -> Bound {
        let term = |&(symbol, coefficient): &(Symbol, i64)| {
            let (factor, size) = match symbol
                .checked_sub(1)
                .map(|index| (index, params.dimensions[index]))
            {
                None => (coefficient.max(0), Bound::one()),
                Some((index, Dimension::Count { .. })) => {
                    (coefficient.max(0), Bound::atom(Atom::Count(index)))
                }
                Some((_, Dimension::Integer { slot })) => {
                    (coefficient, Bound::atom(Atom::Magnitude(slot)))
                }
                Some((_, Dimension::Character)) => (coefficient.max(0), Bound::constant(u8::MAX)),
                Some((_, Dimension::Tag)) => (coefficient.max(0), Bound::infinite()),
            };
            Bound::constant(factor.unsigned_abs()).times(&size)
        };
        match self {
            Norm::Positive(form) => Bound::sum(form.terms().iter().map(term)),
            Norm::Bits(form) => Bound::sum(form.terms().iter().map(term)).log(),
            Norm::Constant(bound) => Bound::clone(bound),
        }
    }
}

/// What a member holds when it is called, and what its outputs still hold when it is done.
#[derive(Clone, Debug, Default)]
pub(crate) struct Potential {
    pub terms: Vec<(i64, Vec<Norm>)>,
    /// A form over the dimensions of the outputs.
    pub credit: Linear,
}

impl Potential {
    /// With each coefficient as `round` gives it.
    pub fn bound(&self, params: &Measures, round: fn(i64) -> Bound) -> Bound {
        let term = |(coefficient, norms): &(i64, Vec<Norm>)| {
            round(*coefficient).times(&Bound::product(norms.iter().map(|norm| norm.bound(params))))
        };
        Bound::sum(self.terms.iter().map(term))
    }
}

/// A polynomial in the symbols of a region: the coefficient and the factors of each term.
pub(crate) type Cost = Vec<(i64, Vec<Linear>)>;

/// Potentials whose coefficients are unknown: symbol 1 for the first monomial, and so on through the
/// credits.
#[derive(Debug)]
pub(crate) struct Template {
    pub frame: Rc<Frame>,
    /// A member, and indices of its norms.
    pub monomials: Vec<(usize, Vec<usize>)>,
    /// A member, and a count among its outputs.
    pub credits: Vec<(usize, usize)>,
    /// Whether a peak may use the potentials that the system has on outputs.
    pub uses_outputs: bool,
}

impl Template {
    pub fn unknowns(&self) -> usize {
        self.monomials.len() + self.credits.len()
    }

    fn held<'a>(
        &'a self,
        member: usize,
        norms: &'a [Linear],
        sign: i64,
    ) -> impl Iterator<Item = Summand<'a>> {
        let own = self.monomials.iter().enumerate().filter(move |(_, (owner, _))| *owner == member);
        own.map(move |(index, (_, factors))| {
            (index + 1, sign, factors.iter().map(|&norm| &norms[norm]).collect())
        })
    }

    fn left<'a>(
        &'a self,
        member: usize,
        outputs: &'a [Linear],
        sign: i64,
    ) -> impl Iterator<Item = Summand<'a>> {
        let own = self.credits.iter().enumerate().filter(move |(_, (owner, _))| *owner == member);
        own.map(move |(index, (_, count))| {
            (self.monomials.len() + index + 1, sign, vec![&outputs[*count]])
        })
    }

    /// Rule 12: a recursive call that has ended left no more credit than it held, so the difference
    /// may be taken off any sum. That lets a large result cancel.
    fn slack<'a>(&self, system: &'a System, cell: &'a Cell) -> Option<Vec<Summand<'a>>> {
        let (mut sum, clause) = (Vec::new(), system.clause(cell.region));
        let calls =
            clause.summarised().filter(|(_, call, _)| self.uses_outputs && call.member.is_some());
        for ((_, call, _), values) in
            calls.zip(&cell.norms[1..]).filter(|((.., exit), _)| **exit != Exit::CutOff)
        {
            for (&(member, _), potential) in
                system.outputs.iter().filter(|((member, _), _)| call.member == Some(*member))
            {
                let value = |norm: &Norm| {
                    Some(&values[self.frame.norms[member].iter().position(|other| other == norm)?])
                };
                for (coefficient, norms) in &potential.terms {
                    sum.push((0, -coefficient, norms.iter().map(value).collect::<Option<_>>()?));
                }
                sum.extend(
                    potential
                        .credit
                        .terms()
                        .iter()
                        .map(|&(count, credit)| (0, credit, vec![&call.outputs[count - 1]])),
                );
            }
        }
        Some(sum)
    }

    /// Rule 9: a potential bounds the total of a cost, and the credit on its outputs, if on each path it
    /// pays for the path's cost, for that credit, and for what each recursive call holds and does not
    /// give back. With no costs it speaks of calls that end, and paths that are cut off do not count.
    pub fn total(
        &self,
        system: &System,
        costs: Option<&[Cost]>,
        budget: &Budget,
    ) -> Option<Vec<Linear>> {
        let mut conditions = Vec::new();
        for cell in &self.frame.cells {
            let clause = system.clause(cell.region);
            if costs.is_none() && clause.exit == Exit::CutOff {
                continue;
            }
            let mut sum: Vec<Summand> = self.held(clause.member, &cell.norms[0], 1).collect();
            sum.extend(self.left(clause.member, &clause.head.outputs, -1));
            for ((member, call), norms) in clause.recursive().zip(&cell.norms[1..]) {
                sum.extend(self.held(member, norms, -1).chain(self.left(member, &call.outputs, 1)));
            }
            let cost = costs.map_or(&[][..], |costs| &costs[cell.region]);
            sum.extend(
                cost.iter()
                    .map(|(coefficient, factors)| (0, -coefficient, factors.iter().collect())),
            );
            not_negative(&cell.polyhedron, &sum, &mut conditions, budget)?;
        }
        Some(conditions)
    }

    /// Rule 10: a potential bounds the peak of a form if no recursive call holds more than its
    /// caller, less what is `kept` in its region, if anything…
    pub fn descent(
        &self,
        system: &System,
        kept: &[Linear],
        budget: &Budget,
    ) -> Option<Vec<Linear>> {
        let mut conditions = Vec::new();
        for cell in &self.frame.cells {
            let clause = system.clause(cell.region);
            // Each call is the last of a path that is cut off.
            if let (Exit::CutOff, Some(((member, _), norms))) =
                (&clause.exit, clause.recursive().zip(&cell.norms[1..]).last())
            {
                let sum: Vec<Summand> = self
                    .held(clause.member, &cell.norms[0], 1)
                    .chain(self.held(member, norms, -1))
                    .chain(self.slack(system, cell)?)
                    .chain(kept.get(cell.region).map(|form| (0, -UNIT, vec![form])))
                    .collect();
                not_negative(&cell.polyhedron, &sum, &mut conditions, budget)?;
            }
        }
        Some(conditions)
    }

    /// …and it is at least the form, in each region that has one. They are sorted.
    pub fn above(
        &self,
        system: &System,
        forms: &[(usize, Linear)],
        budget: &Budget,
    ) -> Option<Vec<Linear>> {
        let (mut conditions, cells) = (Vec::new(), &self.frame.cells);
        for (region, form) in forms {
            let first = cells.partition_point(|cell| cell.region < *region);
            for cell in cells[first..].iter().take_while(|cell| cell.region == *region) {
                let held = self.held(system.clause(*region).member, &cell.norms[0], 1);
                let sum: Vec<Summand> =
                    held.chain([(0, -UNIT, vec![form])]).chain(self.slack(system, cell)?).collect();
                not_negative(&cell.polyhedron, &sum, &mut conditions, budget)?;
            }
        }
        Some(conditions)
    }

    /// The potential of each member, if `coefficients` meet the conditions and none is negative.
    pub fn accept(&self, conditions: &[Linear], coefficients: &[i64]) -> Option<Vec<Potential>> {
        let point =
            Linear::from_sorted(std::iter::once(1).chain(coefficients.iter().copied()).enumerate());
        let is_in_range = coefficients.iter().all(|coefficient| (0..1 << 50).contains(coefficient));
        (is_in_range && conditions.iter().all(|condition| condition.dot(&point) >= 0))
            .then_some(())?;
        let mut potentials = vec![Potential::default(); self.frame.norms.len()];
        let (held, left) = coefficients.split_at(self.monomials.len());
        for ((member, factors), &coefficient) in
            self.monomials.iter().zip(held).filter(|(_, coefficient)| **coefficient > 0)
        {
            let norms = factors.iter().map(|&norm| self.frame.norms[*member][norm].clone());
            potentials[*member].terms.push((coefficient, norms.collect()));
        }
        for (&(member, count), &coefficient) in self.credits.iter().zip(left) {
            let credit = &mut potentials[member].credit;
            *credit = std::mem::take(credit) + &(&Linear::symbol(count + 1) * coefficient);
        }
        Some(potentials)
    }
}
