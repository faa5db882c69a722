//! Norms are not linear, so each piece is cut into cells in which they are.

use super::potentials::Norm;
use super::system::System;
use crate::sizes::Budget;
use crate::sizes::algebra::{Linear, Polyhedron};
use crate::sizes::clauses::Clause;

const MOST_CELLS: usize = 64;

/// A part of a piece in which each norm is a linear form.
#[derive(Clone, Debug)]
pub(super) struct Cell {
    pub region: usize,
    pub polyhedron: Polyhedron,
    /// The norms of the head, and then those of each recursive call.
    pub norms: Vec<Vec<Linear>>,
}

/// A choice of norms for each member, and a system cut into cells by them.
#[derive(Debug)]
pub(crate) struct Frame {
    pub norms: Vec<Vec<Norm>>,
    pub(super) cells: Vec<Cell>,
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
