//! The tuned machine: the CEK machine's value, cost and cut-offs, without its steps.
//!
//! ```text
//! bytecode ──passes──▶ tree ──emit──▶ ops ──machine──▶ value, cost
//!                       └──stride──▶ tables of leaps ──┘
//! ```
//!
//! A call is lowered afresh for each run, and one that cannot be is left to the CEK machine.

mod emit;
mod machine;
mod op;
mod passes;
mod registers;
mod stride;
mod tree;

use std::collections::BTreeSet;

pub use passes::Refusal;

use crate::cost::{Price, Tally};
use crate::{Budget, Call, Oracles, Outcome, Rule, RunError, cek};
use tree::Unit;

/// The passes recurse over terms. These are the depths to try them at: on the stack that a thread
/// already has, and on a new one.
const DEPTHS: [usize; 2] = [160, 40_000];
const STACK_PER_LEVEL: usize = 6 << 10;

/// Something that lowering or a run did. Tests use these to show that their programs reach each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Optimisation {
    SharedFunction,
    DecidedTest,
    FusedTest,
    FixedParameter,
    UnusedWord,
    ForkedChoice,
    DelayedCall,
    TailCall,
    GatheredBits,
    Trail,
    RebuiltParameter,
    Frame,
    Leap,
    Scanner,
    Shortcut,
    LeapOutOfLoop,
    LeapThroughInnerLoop,
    LeapOverSeveralReaders,
    LeapWithState,
    LeapWithOuterTest,
    LeapPastDown,
    WiderWindows,
}

impl Optimisation {
    #[rustfmt::skip]
    pub const ALL: [Optimisation; 22] = {
        use Optimisation::*;
        [
            SharedFunction, DecidedTest, FusedTest, FixedParameter, UnusedWord, ForkedChoice,
            DelayedCall, TailCall, GatheredBits, Trail, RebuiltParameter, Frame, Leap, Scanner,
            Shortcut, LeapOutOfLoop, LeapThroughInnerLoop, LeapOverSeveralReaders, LeapWithState,
            LeapWithOuterTest, LeapPastDown, WiderWindows,
        ]
    };
}

/// What a run adds up.
#[derive(Clone, Copy)]
enum Tariff {
    Cost,
    CostOf(Rule),
    CountOf(Rule),
}

impl Tariff {
    fn price(self, rule: Rule) -> Price {
        match self {
            Tariff::CostOf(only) | Tariff::CountOf(only) if only != rule => Price::default(),
            Tariff::CountOf(_) => Price::UNIT,
            Tariff::Cost | Tariff::CostOf(_) => rule.price(),
        }
    }
}

/// Lowers a call, and uses the result on a stack that is deep enough for it.
fn with_lowered<T>(
    call: &Call<'_>,
    tariff: Tariff,
    mut work: impl FnMut(&Unit<'_>) -> Result<T, Refusal>,
) -> Result<T, Refusal> {
    let mut attempts = DEPTHS.into_iter().map(|depth| {
        let bytes = depth * STACK_PER_LEVEL;
        stacker::maybe_grow(bytes, bytes, || work(&passes::lower(call, tariff, depth)?))
    });
    attempts.find(|result| !matches!(result, Err(Refusal::TooDeep))).ok_or(Refusal::TooDeep)?
}

fn add_up(
    call: &Call<'_>,
    tariff: Tariff,
    oracles: &mut Oracles<'_>,
    budget: Budget<'_>,
) -> Result<Result<Outcome, RunError>, Refusal> {
    with_lowered(call, tariff, |unit| {
        Ok(machine::run(call, unit, &mut emit::emit(unit)?, oracles, budget))
    })
}

pub(crate) fn run(
    call: &Call<'_>,
    oracles: &mut Oracles<'_>,
    budget: Budget<'_>,
) -> Result<Outcome, RunError> {
    add_up(call, Tariff::Cost, oracles, budget)
        .unwrap_or_else(|_| cek::run(call, oracles, budget, &mut ()))
}

/// Runs once for the outcome, and once more for each figure. That is still far quicker than to
/// watch every node, and oracles are asked nothing new.
pub(crate) fn tally(
    call: &Call<'_>,
    oracles: &mut Oracles<'_>,
    budget: Budget<'_>,
) -> Result<(Outcome, [Tally; Rule::ALL.len()]), RunError> {
    let mut tallies = [Tally::default(); Rule::ALL.len()];
    // The error is `None` for a refusal.
    let mut by_reruns = || {
        let mut run = |tariff| add_up(call, tariff, oracles, budget).or(Err(None))?.map_err(Some);
        let outcome = run(Tariff::Cost)?;
        for (rule, tally) in Rule::ALL.into_iter().zip(&mut tallies) {
            tally.count = run(Tariff::CountOf(rule))?.cost;
            let is_plain = rule.price() == Price::UNIT || tally.count == 0;
            tally.cost = if is_plain { tally.count } else { run(Tariff::CostOf(rule))?.cost };
        }
        Ok(outcome)
    };
    let outcome = match by_reruns() {
        Ok(outcome) => outcome,
        Err(Some(error)) => return Err(error),
        Err(None) => {
            tallies = Default::default();
            cek::run(call, oracles, budget, &mut tallies)?
        }
    };
    Ok((outcome, tallies))
}

pub(crate) fn listing(call: &Call<'_>) -> Result<String, Refusal> {
    with_lowered(call, Tariff::Cost, |unit| emit::emit(unit).map(|_| unit.listing(call)))
}

/// Runs, whatever comes of it, and says what that took.
pub(crate) fn optimisations(
    call: &Call<'_>,
    oracles: &mut Oracles<'_>,
    budget: Budget<'_>,
) -> Result<BTreeSet<Optimisation>, Refusal> {
    with_lowered(call, Tariff::Cost, |unit| {
        let mut code = emit::emit(unit)?;
        let _ = machine::run(call, unit, &mut code, oracles, budget);
        let at_run_time = code.strides.iter().flat_map(|stride| stride.optimisations());
        Ok(unit.ledger.applied.iter().copied().chain(at_run_time).collect())
    })
}
