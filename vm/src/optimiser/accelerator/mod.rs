//! Running a loop many rounds at a time.
//!
//! Most loops look at the first bits of a few words, drop some and add others. What such a loop
//! does over its next rounds depends only on a window onto each word, and what they cost is linear
//! in the words' lengths. That is a *transition*. It is rehearsed when its windows are first seen, and
//! kept in a table. Whatever a transition cannot do, such as running out of clock, is left to the
//! ordinary instructions, which then hand back.
//!
//! This file decides when transitions pay. That never changes a value or a cost.

mod cache;
mod entry;
mod keys;
mod symbolic;
mod table;
mod tapes;
mod transducer;

use super::optimisation::Optimisation;
use super::registers::Registers;
use super::tree::{Loop, Reg};
use crate::heap::Heap;
use crate::runtime::Runtime;
use cache::Cache;
use table::{Burst, BurstEnd};

// Time is reckoned in ordinary rounds.

/// Before a loop gets a table.
const WARM_UP: u32 = 16;
/// What it takes to start a burst, and to rehearse a transition.
const BURST: i64 = 1;
const EXECUTION: i64 = 100;
/// A accelerator that has lost this much more than it has saved rests, and then may lose as much again.
const ALLOWANCE: i64 = 128 * EXECUTION;
const REST: u32 = 16 * ALLOWANCE as u32;

/// About the most transitions between two looks at the run's limits.
const TRANSITIONS_AT_ONCE: u16 = 1024;

/// A loop's transitions, and the counts that say when to take them.
pub(crate) struct Accelerator {
    /// Rounds to leave to the ordinary instructions.
    resting: u32,
    /// The time that it may still lose.
    balance: i64,
    clock: Reg,
    cache: Cache,
}

/// What a accelerator has done at one go.
pub(crate) struct Progress {
    pub cost: u64,
    pub transitions: u16,
    /// Whether the loop is over, with its result in place.
    pub has_exited: bool,
}

impl Accelerator {
    /// `None` if the loop cannot transition.
    pub fn plan(recursion: &Loop, result: Reg) -> Option<Self> {
        Some(Accelerator {
            resting: WARM_UP,
            balance: ALLOWANCE,
            clock: recursion.clock,
            cache: Cache::new(recursion, result)?,
        })
    }

    /// Whether to try transitions at the start of this round.
    #[inline(always)]
    pub fn is_due(&mut self) -> bool {
        self.resting.checked_sub(1).map(|left| self.resting = left).is_none()
    }

    /// Takes transitions, until the loop ends, is stuck, or the limits are due for a look. The table's
    /// bytes come out of `room`.
    #[inline(always)]
    pub fn run(&mut self, mut r: Registers<'_>, runtime: &mut Runtime<'_, '_>) -> Progress {
        let burst = self.burst(r.lend(), &mut runtime.heap);
        if burst.end == BurstEnd::Exit && self.balance >= 0 && !self.cache.wants_widening() {
            return Progress { cost: burst.cost, transitions: burst.transitions, has_exited: true };
        }
        self.go_on(burst, r, runtime)
    }

    #[inline(always)]
    fn burst(&mut self, r: Registers<'_>, heap: &mut Heap) -> Burst {
        let Some(table) = self.cache.table() else {
            return Burst { cost: 0, transitions: 0, rounds: 0, end: BurstEnd::Pause };
        };
        let burst = table.burst(r, heap);
        self.balance += i64::from(burst.rounds) - BURST;
        let [stuck, exit] = [BurstEnd::Stuck, BurstEnd::Exit].map(|e| u16::from(burst.end == e));
        self.cache.count_short_transitions(burst.transitions + stuck - exit);
        burst
    }

    /// Deals with the end of one burst, and takes more while they get further.
    #[inline(never)]
    fn go_on(
        &mut self,
        mut last: Burst,
        mut r: Registers<'_>,
        runtime: &mut Runtime<'_, '_>,
    ) -> Progress {
        let (mut cost, mut transitions) = (0, 0);
        loop {
            (cost, transitions) = (cost + last.cost, transitions + last.transitions);
            r.set_len(self.clock, r.len(self.clock) + u32::from(last.rounds));
            let can_afford = match last.end {
                _ if self.balance < 0 => false,
                _ if self.cache.table().is_none() => self.cache.start(runtime),
                BurstEnd::Unseen(key) => {
                    self.balance -= EXECUTION;
                    self.cache.learn(key, runtime)
                }
                _ => true,
            };
            if !can_afford {
                (self.resting, self.balance) = (REST, ALLOWANCE);
            } else if self.cache.wants_widening() {
                self.cache.widen(runtime);
            }
            let is_over = matches!(last.end, BurstEnd::Exit | BurstEnd::Stuck);
            if is_over || !can_afford || transitions >= TRANSITIONS_AT_ONCE {
                return Progress { cost, transitions, has_exited: last.end == BurstEnd::Exit };
            }
            last = self.burst(r.lend(), &mut runtime.heap);
        }
    }

    /// What this has done in a run.
    pub fn optimisations(&self) -> impl Iterator<Item = Optimisation> {
        self.cache.features.iter().copied()
    }
}
