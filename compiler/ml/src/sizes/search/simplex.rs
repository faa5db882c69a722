//! The dual simplex method in floating point, for programs with few unknowns and many conditions
//! (Chvátal, "Linear Programming", 1983, chapter 10).

use crate::sizes::Budget;
use crate::sizes::algebra::Linear;

const TOLERANCE: f64 = 1e-7;
const MOST_PIVOTS: usize = 2000;

/// Unknowns that are not negative and meet the conditions, at the least cost. No weight is negative,
/// so all zeros is the cheapest start, and each pivot then repairs one broken condition.
pub(super) fn minimise(
    weights: &[f64],
    conditions: &[Linear],
    budget: &Budget,
) -> Option<Vec<f64>> {
    let width = weights.len() + 1;
    // Each unknown, in terms of 1 and the variables that are now 0. A condition's row follows from these.
    let unit =
        |index: usize| (0..width).map(|column| f64::from(column == index)).collect::<Vec<f64>>();
    let mut unknowns: Vec<Vec<f64>> = (0..width).map(unit).collect();
    let mut costs: Vec<f64> = std::iter::once(0.0).chain(weights.iter().copied()).collect();
    let work = width * width / 8
        + conditions.iter().map(|condition| condition.terms().len()).sum::<usize>() / 4;
    for _ in 0..MOST_PIVOTS {
        budget.spend(work).then_some(())?;
        let shortfall = |condition: &Linear| {
            let terms = condition
                .terms()
                .iter()
                .map(|&(symbol, factor)| factor as f64 * unknowns[symbol][0]);
            let scale =
                condition.symbols().iter().map(|(_, factor)| factor.abs()).max().unwrap_or(1);
            terms.sum::<f64>() / scale as f64
        };
        let short = conditions.iter().map(|condition| (shortfall(condition), Ok(condition)));
        let negative = (1..width).map(|unknown| (unknowns[unknown][0], Err(unknown)));
        let worst = short.chain(negative).min_by(|one, other| one.0.total_cmp(&other.0));
        let row: Vec<f64> = match worst.filter(|(value, _)| *value < -1e-3) {
            None => return Some(unknowns[1..].iter().map(|row| row[0]).collect()),
            Some((_, Err(unknown))) => unknowns[unknown].clone(),
            Some((_, Ok(condition))) => {
                let entry = |column: usize| {
                    condition
                        .terms()
                        .iter()
                        .map(|&(symbol, factor)| factor as f64 * unknowns[symbol][column])
                        .sum()
                };
                (0..width).map(entry).collect()
            }
        };
        let helpful = (1..width).filter(|&column| row[column] > TOLERANCE);
        let pivot = helpful.min_by(|&one, &other| {
            (costs[one] / row[one]).total_cmp(&(costs[other] / row[other]))
        })?;
        for other in unknowns.iter_mut().chain([&mut costs]) {
            let factor = other[pivot] / row[pivot];
            if factor != 0.0 {
                other.iter_mut().zip(&row).for_each(|(entry, by)| *entry -= factor * by);
                other[pivot] = factor;
            }
        }
    }
    None
}
