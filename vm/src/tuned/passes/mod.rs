//! From bytecode to a lowered tree. Each pass keeps every run's value, cost and cut-offs.

mod facts;
mod frames;
mod meter;
mod prune;
mod simplify;
mod specialise;
mod surface;
mod unwind;

pub use specialise::Refusal;

use super::Tariff;
use super::tree::{Block, Ledger, Unit};
use crate::Call;

type Pass = fn(&mut Block, &mut Ledger);

const PASSES: [Pass; 10] = [
    simplify::run,
    prune::run,
    surface::run,
    simplify::run,
    prune::run,
    unwind::run,
    simplify::run,
    prune::run,
    meter::run,
    frames::run,
];

/// Lowers a call whose terms, once inlined, nest at most `depth` deep.
pub(crate) fn lower<'c>(
    call: &'c Call<'c>,
    tariff: Tariff,
    depth: usize,
) -> Result<Unit<'c>, Refusal> {
    let mut unit = specialise::run(call, tariff, depth)?;
    for function in &mut unit.functions {
        PASSES.iter().for_each(|pass| pass(&mut function.body, &mut unit.ledger));
    }
    Ok(unit)
}
