//! When the CEK machine hands a recursion to the optimiser.
//!
//! Any round of a recursion is a call with a clock and some words, so the hand-over may come at
//! any round. The optimised code gives that call's value, and the CEK machine goes on with it. A
//! recursion that the optimiser refuses stays where it is, and those inside it have their own turn.
//!
//! The optimiser works on credit, which the run earns by its steps. So a short run does no more
//! than step, and code that never runs costs nothing.

use std::collections::{BTreeMap, BTreeSet};

use atr_vm::cek::Tier;
use atr_vm::closure::Round;
use atr_vm::heap::Bits;
use atr_vm::runtime::Runtime;
use atr_vm::{Machine, Pc, RunError};

use crate::{Allowance, Captures, Optimisation, Optimiser, Version};

/// Rounds on the CEK machine that make a recursion hot.
const HOT: u32 = 16;

/// Steps of the run that pay for lowering one instruction.
const STEPS_AN_INSTRUCTION: u64 = 8;

/// The memory that an instruction takes once it is lowered, or a little more.
const BYTES_AN_INSTRUCTION: usize = 128;

/// The most bytes of kernels' tables, which also bounds the time to fill them.
const MOST_TABLE_BYTES: usize = 1 << 20;

/// The most bytes of optimised code, for a run with this memory limit.
fn code_share(memory: usize) -> usize {
    (memory / 16).max(1 << 20)
}

pub(crate) struct Tiering {
    hot: u32,
    /// Instructions that may be lowered before any is paid for.
    advance: u64,
    /// Instructions that have been lowered, and those of them whose code is kept.
    lowered: u64,
    kept: usize,
    optimiser: Optimiser,
    recursions: BTreeMap<Pc, History>,
    used: BTreeSet<Optimisation>,
}

/// What has become of one `crec`. It has a version for each set of closures that it has met.
#[derive(Default)]
struct History {
    /// Rounds on the CEK machine since the optimiser was last thought of.
    rounds: u32,
    versions: Vec<Version>,
    /// The closures that an attempt had met when it failed, and what another may use, if any.
    failures: Vec<(Captures, Option<Allowance>)>,
}

impl Tier for Tiering {
    fn take_over(
        &mut self,
        round: Round<'_>,
        runtime: &mut Runtime<'_, '_>,
    ) -> Result<Option<Bits>, RunError> {
        let history = self.recursions.entry(round.crec).or_default();
        for version in history.versions.iter_mut().rev() {
            if let Some(value) = version.run(round, runtime)? {
                return Ok(Some(value));
            }
        }
        history.rounds += 1;
        if history.rounds < self.hot {
            return Ok(None);
        }
        history.rounds = 0;
        self.optimise(round, runtime).map_or(Ok(None), |version| version.run(round, runtime))
    }
}

impl Tiering {
    /// `None` for a machine that has one tier.
    pub fn of(runtime: &Runtime<'_, '_>) -> Option<Tiering> {
        let (hot, advance) = match runtime.call.machine() {
            Machine::Cek => return None,
            Machine::Tiered => (HOT, 0),
            Machine::HotAfter(rounds) => (rounds, u64::from(u32::MAX)),
        };
        let optimiser = Optimiser::new((runtime.budget.memory / 16).min(MOST_TABLE_BYTES));
        let (recursions, used) = Default::default();
        Some(Tiering { hot, advance, lowered: 0, kept: 0, optimiser, recursions, used })
    }

    /// Makes a version for this round, if the run can pay for it and the optimiser takes it. Each
    /// attempt is allowed twice what the last one lacked, so those that fail cost little in all.
    fn optimise(&mut self, round: Round<'_>, runtime: &Runtime<'_, '_>) -> Option<&mut Version> {
        let History { versions, failures, .. } = self.recursions.get_mut(&round.crec)?;
        let earlier = failures.iter().position(|(captures, _)| captures.bind(round, |_, _| ()));
        let allowance = earlier.map_or(Some(Allowance::LEAST), |index| failures[index].1)?;
        let credit = self.advance + runtime.steps / STEPS_AN_INSTRUCTION - self.lowered;
        let room = code_share(runtime.budget.memory) / BYTES_AN_INSTRUCTION - self.kept;
        if allowance.instructions as u64 > credit || allowance.instructions > room {
            return None;
        }
        if let Some(index) = earlier {
            failures.swap_remove(index);
        }

        let (attempt, instructions) = self.optimiser.compile(round, runtime, allowance);
        self.lowered += instructions as u64;
        match attempt {
            Ok(version) => {
                self.kept += instructions;
                self.used.insert(Optimisation::HandOver);
                self.used.extend(earlier.map(|_| Optimisation::SecondAttempt));
                self.used.extend(versions.first().map(|_| Optimisation::SecondVersion));
                Some(versions.push_mut(version))
            }
            Err((captures, refusal)) => {
                let next = allowance.doubled(refusal);
                if next.is_none() {
                    self.used.insert(Optimisation::Refused);
                }
                failures.push((captures, next));
                None
            }
        }
    }

    /// What the run has used so far.
    pub fn optimisations(&self) -> BTreeSet<Optimisation> {
        let versions = self.recursions.values().flat_map(|history| &history.versions);
        versions.flat_map(Version::optimisations).chain(self.used.iter().copied()).collect()
    }
}
