//! The dual simplex method in floating point, for programs with few unknowns and many conditions
//! (Chvátal, "Linear Programming", 1983, chapter 10).

use crate::sizes::Budget;
use crate::sizes::algebra::Linear;

const SMALLEST_PIVOT: f64 = 1e-7;
const TOLERANCE: f64 = 1e-3;
/// How many of the most broken conditions are repaired before all are read again.
const BATCH: usize = 24;

/// Each unknown in terms of 1 and of the variables that are now 0, and then the cost likewise.
struct Tableau {
    unknowns: Vec<Vec<f64>>,
    costs: Vec<f64>,
}

/// Unknowns that are not negative and meet the conditions, at the least cost. No weight is negative,
/// so all zeros is the cheapest start, and each pivot then repairs one broken condition.
pub(super) fn minimise(
    weights: &[f64],
    conditions: &[Linear],
    budget: &Budget,
) -> Option<Vec<f64>> {
    let width = weights.len() + 1;
    let is_zero = zeros(width, conditions)?;
    let unit = |index: usize| {
        (0..width).map(|column| f64::from(column == index && !is_zero[index])).collect()
    };
    let mut tableau =
        Tableau { unknowns: (0..width).map(unit).collect(), costs: [&[0.0], weights].concat() };
    let signs: Vec<Linear> = (1..width).map(Linear::symbol).collect();
    let mut pivots = 4 * width + 40;
    loop {
        budget
            .spend(conditions.iter().map(|condition| condition.terms().len()).sum::<usize>() / 16)
            .then_some(())?;
        let mut batch = tableau.broken(conditions.iter().chain(&signs));
        if batch.is_empty() {
            return Some(tableau.unknowns[1..].iter().map(|row| row[0]).collect());
        }
        batch.truncate(BATCH);
        while let Some(worst) = tableau.broken(batch.iter().copied().chain(&signs)).first() {
            pivots = pivots.checked_sub(1).filter(|_| budget.spend(width * width / 16))?;
            tableau.pivot(worst)?;
        }
    }
}

/// The unknowns that must be 0, since some condition can only lose by them. Most templates that fail
/// do so here, as nothing is left to meet a condition.
fn zeros(width: usize, conditions: &[Linear]) -> Option<Vec<bool>> {
    let (mut is_zero, mut has_grown) = (vec![false; width], true);
    while std::mem::take(&mut has_grown) {
        for condition in conditions {
            if condition.terms().iter().all(|&(symbol, factor)| factor < 0 || is_zero[symbol]) {
                (condition.offset() == 0).then_some(())?;
                condition.terms().iter().for_each(|&(symbol, _)| {
                    has_grown |= !std::mem::replace(&mut is_zero[symbol], true)
                });
            }
        }
    }
    Some(is_zero)
}

impl Tableau {
    fn entry(&self, condition: &Linear, column: usize) -> f64 {
        condition
            .terms()
            .iter()
            .map(|&(symbol, factor)| factor as f64 * self.unknowns[symbol][column])
            .sum()
    }

    /// The worst first.
    fn broken<'c>(&self, conditions: impl Iterator<Item = &'c Linear>) -> Vec<&'c Linear> {
        let scale = |condition: &Linear| {
            condition.symbols().iter().map(|(_, factor)| factor.abs()).max().unwrap_or(1) as f64
        };
        let values = conditions
            .map(|condition| (self.entry(condition, 0), condition))
            .filter(|(value, _)| *value < 0.0);
        let scaled = values.map(|(value, condition)| (value / scale(condition), condition));
        let mut broken: Vec<(f64, &Linear)> =
            scaled.filter(|(value, _)| *value < -TOLERANCE).collect();
        broken.sort_by(|one, other| one.0.total_cmp(&other.0));
        broken.into_iter().map(|(_, condition)| condition).collect()
    }

    /// Raises the variable that repairs the condition most cheaply, if any can.
    fn pivot(&mut self, condition: &Linear) -> Option<()> {
        let row: Vec<f64> =
            (0..self.costs.len()).map(|column| self.entry(condition, column)).collect();
        let price = |column: usize| self.costs[column].max(0.0) / row[column];
        let helpful = (1..row.len()).filter(|&column| row[column] > SMALLEST_PIVOT);
        let pivot = helpful.min_by(|&one, &other| {
            price(one).total_cmp(&price(other)).then(row[other].total_cmp(&row[one]))
        })?;
        for other in self.unknowns.iter_mut().chain([&mut self.costs]) {
            let factor = other[pivot] / row[pivot];
            if factor != 0.0 {
                other.iter_mut().zip(&row).for_each(|(entry, by)| *entry -= factor * by);
                other[pivot] = factor;
            }
        }
        Some(())
    }
}
