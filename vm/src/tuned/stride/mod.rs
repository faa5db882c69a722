//! Running a loop many rounds at a time.
//!
//! Most loops look at the first bits of a few words, drop some and add others. What such a loop
//! does over its next rounds depends only on a window onto each word, and what they cost is linear
//! in the words' lengths. That is a *leap*. It is rehearsed when its windows are first seen, and
//! kept in a table. Whatever a leap cannot do, such as running out of clock, is left to the
//! ordinary instructions, which then hand back.
//!
//! This file decides when leaps pay. That never changes a value or a cost.

mod entry;
mod keys;
mod lanes;
mod rehearsal;
mod repertoire;
mod scanner;
mod table;
mod transducer;

use std::num::NonZeroU16;

pub(crate) use table::Shortcut;

use super::Optimisation;
use super::registers::Registers;
use super::tree::{Loop, Reg};
use crate::heap::Heap;
use repertoire::Repertoire;
use table::{Burst, BurstEnd};

// Time is reckoned in ordinary rounds.

/// Before a loop gets a table.
const WARM_UP: u32 = 16;
/// What it takes to start a burst, and to rehearse a leap.
const BURST: i64 = 1;
const REHEARSAL: i64 = 100;
/// What each leap of a shortcut is taken to save. A burst counts its rounds.
const SHORTCUT_LEAP: i64 = 4;
/// A stride that has lost this much more than it has saved rests, and then may lose as much again.
const ALLOWANCE: i64 = 128 * REHEARSAL;
const REST: u32 = 16 * ALLOWANCE as u32;

/// About the most leaps between two looks at the run's limits.
const LEAPS_AT_ONCE: u16 = 1024;

/// A loop's leaps, and the counts that say when to take them.
pub(crate) struct Stride<'u> {
    /// Rounds to leave to the ordinary instructions.
    resting: u32,
    /// The time that it may still lose.
    balance: i64,
    /// Whether one burst ran all of the loop, the last time.
    is_short: bool,
    has_taken_shortcut: bool,
    clock: Reg,
    repertoire: Repertoire<'u>,
}

/// What a stride has done at one go.
pub(crate) struct Progress {
    pub cost: u64,
    pub leaps: u16,
    /// Whether the loop is over, with its result in place.
    pub has_exited: bool,
}

impl<'u> Stride<'u> {
    /// `None` if the loop cannot leap.
    pub fn plan(recursion: &'u Loop, result: Reg) -> Option<Self> {
        Some(Stride {
            resting: WARM_UP,
            balance: ALLOWANCE,
            is_short: false,
            has_taken_shortcut: false,
            clock: recursion.clock,
            repertoire: Repertoire::new(recursion, result)?,
        })
    }

    pub fn may_have_shortcut(&self) -> bool {
        scanner::may_suit(self.repertoire.lanes())
    }

    pub fn allow(&mut self, shortcut: Shortcut) {
        self.repertoire.shortcut = Some(shortcut);
    }

    /// Runs all of the loop from its first values, or does nothing. Gives the cost and the leaps.
    #[inline(always)]
    pub fn shortcut(&mut self, r: Registers<'_>, heap: &mut Heap) -> Option<(u64, NonZeroU16)> {
        let done = self.repertoire.table().filter(|_| self.is_short)?.shortcut(r, heap);
        if let Some((_, leaps)) = done {
            self.has_taken_shortcut = true;
            self.balance += SHORTCUT_LEAP * i64::from(leaps.get());
            self.repertoire.count_short_leaps(leaps.get() - 1);
        }
        self.is_short = done.is_some() && !self.repertoire.is_ripe();
        done
    }

    /// Whether to try leaps at the start of this round.
    #[inline(always)]
    pub fn is_due(&mut self) -> bool {
        self.resting.checked_sub(1).map(|left| self.resting = left).is_none()
    }

    /// Takes leaps, until the loop ends, is stuck, or the limits are due for a look. The table's
    /// bytes come out of `room`.
    #[inline(always)]
    pub fn run(&mut self, mut r: Registers<'_>, heap: &mut Heap, room: &mut usize) -> Progress {
        let burst = self.burst(r.lend(), heap);
        if burst.end == BurstEnd::Exit && self.balance >= 0 && !self.repertoire.is_ripe() {
            self.is_short = true;
            return Progress { cost: burst.cost, leaps: burst.leaps, has_exited: true };
        }
        self.go_on(burst, r, heap, room)
    }

    #[inline(always)]
    fn burst(&mut self, r: Registers<'_>, heap: &mut Heap) -> Burst {
        let Some(table) = self.repertoire.table() else {
            return Burst { cost: 0, leaps: 0, rounds: 0, end: BurstEnd::Pause };
        };
        let burst = table.burst(r, heap);
        self.balance += i64::from(burst.rounds) - BURST;
        let [stuck, exit] = [BurstEnd::Stuck, BurstEnd::Exit].map(|e| u16::from(burst.end == e));
        self.repertoire.count_short_leaps(burst.leaps + stuck - exit);
        burst
    }

    /// Deals with the end of one burst, and takes more while they get further.
    #[inline(never)]
    fn go_on(
        &mut self,
        mut last: Burst,
        mut r: Registers<'_>,
        heap: &mut Heap,
        room: &mut usize,
    ) -> Progress {
        let (mut cost, mut leaps) = (0, 0);
        loop {
            (cost, leaps) = (cost + last.cost, leaps + last.leaps);
            r.set_len(self.clock, r.len(self.clock) + u32::from(last.rounds));
            let can_afford = match last.end {
                _ if self.balance < 0 => false,
                _ if self.repertoire.table().is_none() => self.repertoire.start(room),
                BurstEnd::Unseen(key) => {
                    self.balance -= REHEARSAL;
                    self.repertoire.learn(key, room)
                }
                _ => true,
            };
            if !can_afford {
                (self.resting, self.balance) = (REST, ALLOWANCE);
            } else if self.repertoire.is_ripe() {
                self.repertoire.widen(room);
            }
            let is_over = matches!(last.end, BurstEnd::Exit | BurstEnd::Stuck);
            if is_over || !can_afford || leaps >= LEAPS_AT_ONCE {
                return Progress { cost, leaps, has_exited: last.end == BurstEnd::Exit };
            }
            last = self.burst(r.lend(), heap);
        }
    }

    /// What this has done in a run.
    pub fn optimisations(&self) -> impl Iterator<Item = Optimisation> {
        let shortcut = self.has_taken_shortcut.then_some(Optimisation::Shortcut);
        self.repertoire.features.iter().copied().chain(shortcut)
    }
}
