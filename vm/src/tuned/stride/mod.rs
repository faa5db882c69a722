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
mod lanes;
mod rehearsal;
mod table;

use std::collections::BTreeSet;

pub(crate) use table::{Burst, BurstEnd};

use super::Optimisation;
use super::registers::Registers;
use super::tree::{Loop, Reg};
use crate::heap::Heap;
use lanes::{Lane, Lanes, MOST_LANES, Want};
use rehearsal::{Leap, Next};
use table::Table;

/// The most steps in the body of a loop that leaps.
const MOST_STEPS: usize = 2000;

// Time is reckoned in ordinary rounds.

/// Before a loop gets a table.
const WARM_UP: u32 = 16;
const REHEARSAL: i64 = 100;
/// A stride that has lost this much more than it has saved rests, and then has as much again.
const ALLOWANCE: i64 = 128 * REHEARSAL;
const REST: u32 = 16 * ALLOWANCE as u32;

/// A table that has taken fewer leaps than this is given up for any window that it lacks.
const LEAPS_TO_SETTLE: u64 = 16;

/// Windows widen once there have been this many leaps for each rehearsal, not counting a loop's last.
const LEAPS_TO_WIDEN: u64 = 400;

/// A loop's leaps, and the counts that say when to take them.
pub(crate) struct Stride<'u> {
    /// Rounds to leave to the ordinary instructions.
    resting: u32,
    /// The time that it may still lose.
    balance: i64,
    recursion: &'u Loop,
    result: Reg,
    lanes: Lanes,
    table: Option<Box<dyn Table>>,
    record: Record,
    pub optimisations: BTreeSet<Optimisation>,
}

/// What has happened since the table was made.
#[derive(Default)]
struct Record {
    /// Leaps that did not end the loop, and bursts that were stuck.
    short_leaps: u64,
    widen_at: u64,
    rehearsals: u32,
    /// The rounds of all rehearsals, and the bits that they dropped from each lane.
    rounds: u32,
    dropped: [u32; MOST_LANES],
    wants: Vec<Want>,
    /// What the table takes of the run's memory.
    bytes: usize,
}

impl<'u> Stride<'u> {
    /// `None` if the loop cannot leap.
    pub fn plan(recursion: &'u Loop, result: Reg) -> Option<Self> {
        let lanes = Lanes::of(recursion).filter(|_| recursion.body.size() <= MOST_STEPS)?;
        Some(Stride {
            resting: WARM_UP,
            balance: ALLOWANCE,
            recursion,
            result,
            lanes,
            table: None,
            record: Record::default(),
            optimisations: BTreeSet::new(),
        })
    }

    /// Whether to try leaps at the start of this round.
    #[inline(always)]
    pub fn is_due(&mut self) -> bool {
        self.resting.checked_sub(1).map(|left| self.resting = left).is_none()
    }

    /// Takes some leaps. The table's bytes come out of `room`.
    #[inline(always)]
    pub fn run(&mut self, mut r: Registers<'_>, heap: &mut Heap, room: &mut usize) -> Burst {
        let Some(table) = &self.table else { return self.start(room) };
        let mut burst = table.burst(r.lend(), heap);
        self.balance += i64::from(burst.rounds);
        self.record.short_leaps += u64::from(burst.leaps);
        if burst.end == BurstEnd::Exit {
            self.record.short_leaps -= 1;
        } else {
            r.set_len(self.recursion.clock, r.len(self.recursion.clock) + burst.rounds);
            burst.end = self.after_interruption(burst.end, room);
        }
        if self.record.short_leaps > self.record.widen_at {
            self.widen(room);
        }
        burst
    }

    #[cold]
    fn start(&mut self, room: &mut usize) -> Burst {
        let end = if self.adopt(self.lanes.clone(), room) { BurstEnd::Pause } else { self.rest() };
        Burst { cost: 0, leaps: 0, rounds: 0, end }
    }

    fn after_interruption(&mut self, end: BurstEnd, room: &mut usize) -> BurstEnd {
        self.balance -= 1;
        match end {
            _ if self.balance < 0 => self.rest(),
            BurstEnd::Unseen(key) => self.rehearse(key, room),
            _ => {
                self.record.short_leaps += 1;
                end
            }
        }
    }

    fn rest(&mut self) -> BurstEnd {
        (self.resting, self.balance) = (REST, ALLOWANCE);
        BurstEnd::Stuck
    }

    /// Finds the leap for a new key, or else starts a table that has what this one lacks.
    #[cold]
    fn rehearse(&mut self, key: u16, room: &mut usize) -> BurstEnd {
        self.balance -= REHEARSAL;
        let windows = self.table.as_ref().expect("a burst has run").windows(key);
        let (leap, want) = rehearsal::rehearse(self.recursion, &self.lanes, &windows);
        if let Some(want) = want {
            let is_new = !matches!(want, Want::Lane(lane) if lane.width > 0);
            let is_urgent = leap.is_none() && self.record.short_leaps < LEAPS_TO_SETTLE;
            if (is_new || is_urgent)
                && self.lanes.granting(want).is_some_and(|lanes| self.adopt(lanes, room))
            {
                return BurstEnd::Pause;
            }
            if !self.record.wants.contains(&want) {
                self.record.wants.push(want);
            }
        }
        if !self.reserve(table::bytes(&self.lanes, self.record.rehearsals + 1), room) {
            return self.rest();
        }
        self.record.rehearsals += 1;
        self.record.widen_at += LEAPS_TO_WIDEN;
        leap.inspect(|leap| self.note(leap));
        self.table.as_mut().expect("a burst has run").fill(key, leap.as_ref());
        BurstEnd::Pause
    }

    /// Widens each window by what a round drops from it, and grants what rehearsals have wanted.
    #[cold]
    fn widen(&mut self, room: &mut usize) {
        let Record { rounds, dropped, wants, .. } = &self.record;
        let paces = dropped.map(|bits| (bits + rounds / 2) / rounds.max(&1));
        let lookers = self.lanes.all.iter().zip(paces).filter(|(l, pace)| l.sees_bits && *pace > 0);
        let most_rounds = if lookers.count() > 1 { 1 } else { 2 };
        let wider = (1..=most_rounds).rev().find_map(|rounds| {
            let lanes = self.lanes.all.iter().zip(paces);
            lanes
                .map(|(lane, pace)| Want::Lane(Lane { width: lane.width + rounds * pace, ..*lane }))
                .try_fold(self.lanes.clone(), |lanes, want| lanes.granting(want))
        });
        let wider = wider.unwrap_or_else(|| self.lanes.clone());
        let wider = wants.iter().fold(wider, |lanes, &want| lanes.granting(want).unwrap_or(lanes));
        if wider != self.lanes && self.adopt(wider, room) {
            self.optimisations.insert(Optimisation::WiderWindows);
        } else {
            self.record.widen_at = 2 * self.record.short_leaps;
        }
    }

    /// Starts a new table, if there is room.
    fn adopt(&mut self, lanes: Lanes, room: &mut usize) -> bool {
        if !self.reserve(table::bytes(&lanes, 0), room) {
            return false;
        }
        self.record = Record { bytes: self.record.bytes, ..Record::default() };
        self.record.widen_at = LEAPS_TO_SETTLE;
        self.table = None;
        self.table = Some(table::new(&lanes, self.result));
        self.lanes = lanes;
        true
    }

    /// Makes `bytes` the table's share of the memory, if there is room.
    fn reserve(&mut self, bytes: usize, room: &mut usize) -> bool {
        let left = (*room + self.record.bytes).checked_sub(bytes);
        left.map(|left| (*room, self.record.bytes) = (left, bytes)).is_some()
    }

    fn note(&mut self, leap: &Leap) {
        self.record.rounds += leap.rounds;
        self.record.dropped.iter_mut().zip(leap.words).for_each(|(sum, w)| *sum += w.dropped);
        let Lanes { all, readers, stacks, guards } = &self.lanes;
        let is_seen = |lane: &Lane| lane.width > 0;
        let features = [
            (Optimisation::Leap, leap.rounds > 0),
            (Optimisation::LeapOutOfLoop, matches!(leap.next, Next::Exit(_))),
            (Optimisation::LeapThroughInnerLoop, leap.is_nested),
            (Optimisation::LeapOverSeveralReaders, *readers > 1),
            (Optimisation::LeapWithState, all[*readers..][..*stacks].iter().any(is_seen)),
            (Optimisation::LeapWithOuterTest, self.lanes.fixed().iter().any(is_seen)),
            (Optimisation::LeapPastDown, guards.len() > 1 && !leap.is_nested),
        ];
        self.optimisations.extend(features.into_iter().filter_map(|(f, has)| has.then_some(f)));
    }
}
