//! Potentials: polynomials in the sizes of the parameters, which bound a total or a peak by induction
//! on the calls (after Hoffmann, Aehlig and Hofmann, "Multivariate amortized resource analysis", 2011).
//!
//! Quicksort on `n + 1` elements spends `2n + 3` steps, and recurs on `l` and `h` with `l + h = n`. So
//! `P` bounds its steps if `P(0) ≥ 1`, and `P(l + h + 1) ≥ 2(l + h) + 3 + P(l) + P(h)` for all `l` and `h`.
//! For `P = an² + bn + c` that follows from a few linear *conditions* on `a`, `b` and `c`. The search
//! proposes numbers, and they are accepted if they meet the conditions.

use std::rc::Rc;

use super::system::System;
use crate::sizes::Budget;
use crate::sizes::algebra::{Atom, Bound, Linear, Polyhedron, Symbol};
use crate::sizes::clauses::{Clause, Dimension, Exit, Measures};

/// Coefficients are whole numbers of this fraction of 1, which all small denominators divide.
pub(crate) const UNIT: i64 = 60_480;

/// A coefficient, rounded up to a whole number.
pub(crate) fn whole(coefficient: i64) -> Bound {
    Bound::constant(coefficient.unsigned_abs().div_ceil(UNIT.unsigned_abs()))
}

const MOST_CELLS: usize = 64;
const MOST_WORK: usize = 2_000_000;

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

/// A part of a piece in which each norm is a linear form.
#[derive(Clone, Debug)]
struct Cell {
    region: usize,
    polyhedron: Polyhedron,
    /// The norms of the head, and then those of each recursive call.
    norms: Vec<Vec<Linear>>,
}

/// A choice of norms for each member, and a system cut into cells by them.
#[derive(Debug)]
pub(crate) struct Frame {
    pub norms: Vec<Vec<Norm>>,
    cells: Vec<Cell>,
}

impl Frame {
    pub fn new(system: &System, norms: Vec<Vec<Norm>>, budget: &Budget) -> Option<Frame> {
        let mut all = Vec::new();
        for (region, clause) in system.clauses() {
            let uses: Vec<_> =
                std::iter::once((clause.member, &clause.head)).chain(clause.recursive()).collect();
            let whole = |piece: &Polyhedron| Cell {
                region,
                polyhedron: piece.clone(),
                norms: vec![Vec::new(); uses.len()],
            };
            let mut cells: Vec<Cell> = system.regions[region].pieces.iter().map(whole).collect();
            for (place, (member, call)) in uses.iter().enumerate() {
                for norm in &norms[*member] {
                    let (form, least) = match norm {
                        Norm::Positive(form) => (form.substitute(&call.args)?, 0),
                        Norm::Bits(form) => (form.substitute(&call.args)?, 1),
                        Norm::Constant(bound) => (
                            system.constant_symbol(
                                region,
                                system.constants.iter().position(|known| known == bound)?,
                            ),
                            0,
                        ),
                    };
                    cells = cells
                        .into_iter()
                        .flat_map(|cell| cell.clip(clause, place, &form, least))
                        .collect();
                    let work = cells.iter().map(|cell| 2 * cell.polyhedron.weight()).sum();
                    (cells.len() <= MOST_CELLS && budget.spend(work)).then_some(())?;
                }
            }
            let is_bits = |(member, _): &(usize, _)| {
                norms[*member].iter().map(|norm| matches!(norm, Norm::Bits(_))).collect()
            };
            let are_bits: Vec<Vec<bool>> = uses.iter().map(is_bits).collect();
            all.extend(cells.into_iter().map(|cell| cell.with_bits(&are_bits)));
        }
        Some(Frame { norms, cells: all })
    }
}

impl Cell {
    /// Rule 6: the positive part of a form is the form or 0, so a cell in which it may be both is split.
    fn clip(self, clause: &Clause, place: usize, form: &Linear, least: i64) -> Vec<Cell> {
        let side = |mut cell: Cell, fact: Linear, value: Linear, is_new: bool| {
            cell.polyhedron.assume(&fact);
            if is_new {
                clause.settle(&mut cell.polyhedron);
            }
            cell.norms[place].push(value);
            (!cell.polyhedron.is_empty()).then_some(cell)
        };
        let (above, below) = (form.clone() - least, -form);
        let sides = match (self.polyhedron.entails(&above), self.polyhedron.entails(&below)) {
            (true, _) => [side(self, above, form.clone(), false), None],
            (_, true) => [side(self, below, Linear::default(), false), None],
            _ => [
                side(self.clone(), form.clone() - 1, form.clone(), true),
                side(self, below, Linear::default(), true),
            ],
        };
        sides.into_iter().flatten().collect()
    }

    /// Rule 7: a positive number has a digit, and at least `k` more than a number that is `2^k` times
    /// smaller. Each number whose digits are a norm is by now 0 or positive throughout the cell.
    fn with_bits(mut self, are_bits: &[Vec<bool>]) -> Cell {
        let mut known: Vec<(Linear, Linear, bool)> = Vec::new();
        for (place, (norms, are_bits)) in self.norms.iter_mut().zip(are_bits).enumerate() {
            for (norm, _) in norms
                .iter_mut()
                .zip(are_bits)
                .filter(|(norm, is_bits)| **is_bits && !norm.is_zero())
            {
                if !known.iter().any(|(number, ..)| number == norm) {
                    let digits = match norm.as_constant() {
                        Some(number) => {
                            Linear::constant((i64::BITS - number.leading_zeros()).into())
                        }
                        None => self.polyhedron.natural() + 1,
                    };
                    known.push((norm.clone(), digits, place == 0));
                }
                *norm = known
                    .iter()
                    .find(|(number, ..)| number == norm)
                    .map(|(_, digits, _)| digits.clone())
                    .unwrap_or_default();
            }
        }
        for (large, many, _) in known.iter().filter(|(.., is_head)| *is_head) {
            for (small, few, _) in known.iter().filter(|(small, ..)| small != large) {
                let is_smaller =
                    |&k: &i64| self.polyhedron.entails(&(large.clone() - &(small * (1 << k))));
                if let Some(k) = (0..=3).take_while(is_smaller).last() {
                    self.polyhedron.assume(&(many.clone() - few - k));
                }
            }
        }
        self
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
}

/// An unknown or else 0, a coefficient, and factors.
type Summand<'a> = (Symbol, i64, Vec<&'a Linear>);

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
    /// caller…
    pub fn descent(&self, system: &System, budget: &Budget) -> Option<Vec<Linear>> {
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
                let sum: Vec<Summand> = held.chain([(0, -UNIT, vec![form])]).collect();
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

/// Rule 8: write each point as a sum of generators with weights that are not negative. A polynomial is
/// not negative if it has no negative coefficient in those weights. These coefficients are its polar
/// form at each choice of generators (Clauss and Tchoupaeva, "A symbolic approach to Bernstein
/// expansion for program analysis and optimization", 2004), and each is a condition on the unknowns.
fn not_negative(
    polyhedron: &Polyhedron,
    sum: &[Summand],
    conditions: &mut Vec<Linear>,
    budget: &Budget,
) -> Option<()> {
    let sum: Vec<&Summand> =
        sum.iter().filter(|(.., factors)| !factors.iter().any(|factor| factor.is_zero())).collect();
    let degree = sum.iter().map(|(.., factors)| factors.len()).max().unwrap_or(0).max(1);
    let mut forms: Vec<Linear> = Vec::new();
    let mut column = |form: &&Linear| {
        1 + forms.iter().position(|other| other == *form).unwrap_or_else(|| {
            forms.push(Linear::clone(form));
            forms.len() - 1
        })
    };
    // Column 0 is the denominator, which makes each term as long as the longest.
    let mut columns = |factors: &[&Linear]| {
        std::iter::repeat_n(0, degree - factors.len())
            .chain(factors.iter().map(&mut column))
            .collect()
    };
    let mut terms: Vec<(Symbol, i64, Vec<usize>)> =
        sum.iter().map(|(unknown, factor, forms)| (*unknown, *factor, columns(forms))).collect();
    terms.sort();
    let row = |generator: &Linear| {
        (0..=forms.len()).map(|column| generator.get(column)).collect::<Vec<i64>>()
    };
    let generators: Vec<Vec<i64>> = polyhedron.image(&forms)?.iter().map(row).collect();
    let bits = |numbers: &mut dyn Iterator<Item = i64>| {
        numbers.map(|number| number.unsigned_abs().max(1).ilog2() + 1).max().unwrap_or(0) as usize
    };
    let widest = degree * bits(&mut generators.iter().flatten().copied())
        + bits(&mut terms.iter().map(|term| term.1));
    let choices =
        (0..degree).fold(1, |choices, more| choices * (generators.len() + more) / (more + 1));
    let work = (choices * terms.len() * degree + polyhedron.weight() * forms.len()) / 2;
    (widest < 100 && work <= MOST_WORK && budget.spend(work)).then_some(())?;
    let mut choice = vec![0; degree];
    loop {
        let chosen: Vec<&[i64]> = choice.iter().map(|&index| &generators[index][..]).collect();
        let of_unknown = |same: &[(Symbol, i64, Vec<usize>)]| {
            (
                same[0].0,
                same.iter()
                    .map(|(_, factor, columns)| i128::from(*factor) * polar(columns, &chosen, 0))
                    .sum::<i128>(),
            )
        };
        let condition: Vec<(Symbol, i128)> =
            terms.chunk_by(|one, other| one.0 == other.0).map(of_unknown).collect();
        if condition.iter().any(|(_, coefficient)| *coefficient < 0) {
            conditions.push(Linear::reduced(&condition)?);
        }
        let Some(last) = choice.iter().rposition(|&index| index + 1 < generators.len()) else {
            return Some(());
        };
        let next = choice[last] + 1;
        choice[last..].fill(next);
    }
}

/// The sum, over all ways to give each factor its own generator, of the product of their values.
fn polar(columns: &[usize], chosen: &[&[i64]], used: u32) -> i128 {
    let Some((&column, rest)) = columns.split_first() else { return 1 };
    let free = chosen
        .iter()
        .enumerate()
        .filter(|(index, values)| used & 1 << index == 0 && values[column] != 0);
    free.map(|(index, values)| i128::from(values[column]) * polar(rest, chosen, used | 1 << index))
        .sum()
}
