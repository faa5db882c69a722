//! From bytecode to a lowered tree. Each pass keeps every run's value, cost, cut-offs and drops.

mod code_motion;
mod facts;
mod frames;
mod loops;
mod meter;
mod prune;
mod simplify;
mod sizes;
mod specialise;

pub(crate) use sizes::Sizes;
pub(crate) use specialise::Job;

use super::allowance::Refusal;
use super::tree::{Block, Ledger, Unit};
use crate::Pc;

type Pass = fn(&mut Block, &mut Ledger);

const PASSES: [Pass; 10] = [
    simplify::run,
    prune::run,
    code_motion::run,
    simplify::run,
    prune::run,
    loops::run,
    simplify::run,
    prune::run,
    meter::run,
    frames::run,
];

/// Lowers the captured round of this `crec`, or with `None` the whole call.
pub(crate) fn lower(job: Job<'_, '_, '_, '_>, crec: Option<Pc>) -> Result<Unit, Refusal> {
    let mut unit = specialise::run(job, crec)?;
    for function in &mut unit.functions {
        PASSES.iter().for_each(|pass| pass(&mut function.body, &mut unit.ledger));
    }
    Ok(unit)
}
