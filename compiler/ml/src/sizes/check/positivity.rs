//! When a polynomial with unknown coefficients is not negative on a polyhedron.
//!
//! `x ≥ 1` has one vertex and one ray, so `x = 1 + t` with `t ≥ 0`. There `ax² - x` is
//! `(a - 1) + (2a - 1)t + at²`, so `a ≥ 1` suffices.

use crate::sizes::Budget;
use crate::sizes::algebra::{Linear, Polyhedron, Symbol};

const MOST_WORK: usize = 2_000_000;

/// An unknown or else 0, a coefficient, and factors.
pub(super) type Summand<'a> = (Symbol, i64, Vec<&'a Linear>);

/// Rule 8: write each point as a sum of generators with weights that are not negative. A polynomial is
/// not negative if it has no negative coefficient in those weights. These coefficients are its polar
/// form at each choice of generators (Clauss and Tchoupaeva, "A symbolic approach to Bernstein
/// expansion for program analysis and optimization", 2004), and each is a condition on the unknowns.
pub(super) fn not_negative(
    polyhedron: &Polyhedron,
    sum: &[Summand],
    conditions: &mut Vec<Linear>,
    budget: &Budget,
) -> Option<()> {
    if polyhedron.is_empty() {
        return Some(());
    }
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
    let grow = |choices: usize, more| choices.saturating_mul(generators.len() + more) / (more + 1);
    let products = (0..degree).fold(1, grow).saturating_mul(terms.len() * degree);
    let work = products / 2 + polyhedron.weight() * forms.len() / 2;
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
