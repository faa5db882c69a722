//! From bytecode to a lowered tree. Each pass keeps every run's value, cost, cut-offs and drops.

mod code_motion;
mod facts;
mod frames;
mod fusion;
mod joins;
mod kernels;
mod loops;
mod meter;
mod prune;
mod simplify;
mod sizes;
mod specialise;
mod threading;

pub(crate) use facts::Facts;
pub(crate) use sizes::Sizes;
pub(crate) use specialise::Job;

use atr_vm::Pc;

use super::allowance::Refusal;
use super::tree::{Block, Function, Ledger, Unit};

type Pass = fn(&mut Block, &mut Ledger);

/// Each leaves work for `simplify` and `prune`, which run before and after it.
const PASSES: [Pass; 6] =
    [code_motion::run, loops::run, kernels::run, fusion::run, threading::run, meter::run];

/// Lowers the captured round of this `crec`, or with `None` the whole call.
pub(crate) fn lower(job: Job<'_, '_, '_, '_>, crec: Option<Pc>) -> Result<Unit, Refusal> {
    let mut unit = specialise::run(job, crec)?;
    for Function { body, .. } in &mut unit.functions {
        let ledger = &mut unit.ledger;
        tidy(body, ledger);
        for pass in PASSES {
            pass(body, ledger);
            tidy(body, ledger);
        }
        joins::run(body, ledger);
        frames::run(body, ledger);
    }
    Ok(unit)
}

fn tidy(body: &mut Block, ledger: &mut Ledger) {
    simplify::run(body, ledger);
    prune::run(body, ledger);
}
