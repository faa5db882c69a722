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
mod scanner;
mod table;
mod transducer;

use std::collections::BTreeSet;
use std::num::NonZeroU16;

pub(crate) use table::Shortcut;

use super::Optimisation;
use super::registers::Registers;
use super::tree::{Loop, Reg};
use crate::heap::Heap;
use keys::{Field, Key};
use lanes::{Lane, Lanes, MOST_LANES, Want};
use rehearsal::{Leap, Next};
use table::{Burst, BurstEnd, Table};

/// The most steps in the body of a loop that leaps.
const MOST_STEPS: usize = 2000;

// Time is reckoned in ordinary rounds.

/// Before a loop gets a table.
const WARM_UP: u32 = 16;
const BURST: i64 = 1;
/// What each leap of a shortcut is taken to save.
const SHORTCUT_LEAP: i64 = 4;
const REHEARSAL: i64 = 100;
/// A stride that has lost this much more than it has saved rests, and then has as much again.
const ALLOWANCE: i64 = 128 * REHEARSAL;
const REST: u32 = 16 * ALLOWANCE as u32;

/// A table that has taken fewer leaps than this is given up for any window that it lacks.
const LEAPS_TO_SETTLE: u64 = 16;

/// Windows widen after this many leaps for each rehearsal, times the square of its rounds: a longer
/// leap takes longer to rehearse, and gains less by one round more.
const LEAPS_TO_WIDEN: u64 = 50;

/// About the most leaps between two looks at the run's limits.
const LEAPS_AT_ONCE: u16 = 1024;

/// A loop's leaps, and the counts that say when to take them.
pub(crate) struct Stride<'u> {
    /// Rounds to leave to the ordinary instructions.
    resting: u32,
    /// Whether one burst ran all of the loop, the last time.
    is_short: bool,
    /// The time that it may still lose.
    balance: i64,
    recursion: &'u Loop,
    result: Reg,
    shortcut: Option<Shortcut>,
    lanes: Lanes,
    table: Option<Box<dyn Table>>,
    record: Record,
    /// For tests: what its leaps have been like.
    features: BTreeSet<Optimisation>,
    has_cut_short: bool,
}

/// What a stride has done at one go.
pub(crate) struct Progress {
    pub cost: u64,
    pub leaps: u16,
    /// Whether the loop is over, with its result in place.
    pub has_exited: bool,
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
            is_short: false,
            balance: ALLOWANCE,
            recursion,
            result,
            shortcut: None,
            lanes,
            table: None,
            record: Record::default(),
            features: BTreeSet::new(),
            has_cut_short: false,
        })
    }

    pub fn may_have_shortcut(&self) -> bool {
        scanner::may_suit(&self.lanes)
    }

    pub fn allow(&mut self, shortcut: Shortcut) {
        self.shortcut = Some(shortcut);
    }

    /// Runs all of the loop from its first values, or does nothing. Gives the cost and the leaps.
    #[inline(always)]
    pub fn shortcut(&mut self, r: Registers<'_>, heap: &mut Heap) -> Option<(u64, NonZeroU16)> {
        let done = self.table.as_ref().filter(|_| self.is_short)?.shortcut(r, heap);
        if let Some((_, leaps)) = done {
            self.has_cut_short = true;
            self.balance += SHORTCUT_LEAP * i64::from(leaps.get());
            self.record.short_leaps += u64::from(leaps.get() - 1);
        }
        self.is_short = done.is_some() && !self.is_ripe();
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
        if burst.end == BurstEnd::Exit && self.balance >= 0 && !self.is_ripe() {
            self.is_short = true;
            return Progress { cost: burst.cost, leaps: burst.leaps, has_exited: true };
        }
        self.go_on(burst, r, heap, room)
    }

    #[inline(always)]
    fn burst(&mut self, r: Registers<'_>, heap: &mut Heap) -> Burst {
        let Some(table) = &self.table else {
            return Burst { cost: 0, leaps: 0, rounds: 0, end: BurstEnd::Pause };
        };
        let burst = table.burst(r, heap);
        self.balance += i64::from(burst.rounds) - BURST;
        // This counts a stuck burst as a leap, and does not count a loop's last.
        self.record.short_leaps += u64::from(burst.leaps) + u64::from(burst.end == BurstEnd::Stuck);
        self.record.short_leaps -= u64::from(burst.end == BurstEnd::Exit);
        burst
    }

    fn is_ripe(&self) -> bool {
        self.record.short_leaps > self.record.widen_at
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
        let (mut cost, mut leaps, clock) = (0, 0, self.recursion.clock);
        loop {
            (cost, leaps) = (cost + last.cost, leaps + last.leaps);
            r.set_len(clock, r.len(clock) + u32::from(last.rounds));
            let goes_on = match last.end {
                _ if self.balance < 0 => self.rest(),
                _ if self.table.is_none() => self.adopt(self.lanes.clone(), room) || self.rest(),
                BurstEnd::Unseen(key) => self.rehearse(key, room) || self.rest(),
                end => end == BurstEnd::Pause,
            };
            if self.is_ripe() {
                self.widen(room);
            }
            if !goes_on || leaps >= LEAPS_AT_ONCE {
                return Progress { cost, leaps, has_exited: last.end == BurstEnd::Exit };
            }
            last = self.burst(r.lend(), heap);
        }
    }

    /// Returns `false`: no more leaps for now.
    fn rest(&mut self) -> bool {
        (self.resting, self.balance) = (REST, ALLOWANCE);
        false
    }

    /// Finds the leap for a new key, or else starts a table that has what this one lacks. Says
    /// whether there was room.
    #[cold]
    fn rehearse(&mut self, key: Key, room: &mut usize) -> bool {
        self.balance -= REHEARSAL;
        let windows = Vec::from_iter(Field::all(&self.lanes).iter().map(|field| field.window(key)));
        let (leap, want) = rehearsal::rehearse(self.recursion, &self.lanes, &windows);
        if let Some(want) = want {
            let is_new = !matches!(want, Want::Lane(lane) if lane.width > 0);
            let is_urgent = leap.is_none() && self.record.short_leaps < LEAPS_TO_SETTLE;
            if (is_new || is_urgent)
                && self.lanes.granting(want).is_some_and(|lanes| self.adopt(lanes, room))
            {
                return true;
            }
            if !self.record.wants.contains(&want) {
                self.record.wants.push(want);
            }
        }
        if !self.reserve(table::bytes(&self.lanes, self.record.rehearsals + 1), room) {
            return false;
        }
        self.record.rehearsals += 1;
        self.record.widen_at +=
            LEAPS_TO_WIDEN * leap.map_or(1, |l| l.rounds.clamp(1, 8).pow(2)) as u64;
        leap.inspect(|leap| self.note(leap));
        self.table.as_mut().expect("a burst has run").fill(key, leap.as_ref());
        true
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
            self.features.insert(Optimisation::WiderWindows);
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
        self.table = Some(table::new(&lanes, self.result, self.shortcut.as_ref()));
        self.lanes = lanes;
        true
    }

    /// Makes `bytes` the table's share of the memory, if there is room.
    fn reserve(&mut self, bytes: usize, room: &mut usize) -> bool {
        let left = (*room + self.record.bytes).checked_sub(bytes);
        left.map(|left| (*room, self.record.bytes) = (left, bytes)).is_some()
    }

    pub fn optimisations(&self) -> impl Iterator<Item = Optimisation> {
        self.features.iter().copied().chain(self.has_cut_short.then_some(Optimisation::Shortcut))
    }

    fn note(&mut self, leap: &Leap) {
        self.record.rounds += leap.rounds;
        self.record.dropped.iter_mut().zip(leap.words).for_each(|(sum, w)| *sum += w.dropped);
        let Lanes { all, readers, stacks, guards, .. } = &self.lanes;
        let is_seen = |lane: &Lane| lane.width > 0;
        let features = [
            (Optimisation::Leap, leap.rounds > 0),
            (Optimisation::Scanner, scanner::suits(&self.lanes)),
            (Optimisation::LeapOutOfLoop, matches!(leap.next, Next::Exit(_))),
            (Optimisation::LeapThroughInnerLoop, leap.is_nested),
            (Optimisation::LeapOverSeveralReaders, *readers > 1),
            (Optimisation::LeapWithState, all[*readers..][..*stacks].iter().any(is_seen)),
            (Optimisation::LeapWithOuterTest, self.lanes.fixed().iter().any(is_seen)),
            (Optimisation::LeapPastDown, guards.len() > 1 && !leap.is_nested),
        ];
        self.features.extend(features.into_iter().filter_map(|(f, has)| has.then_some(f)));
    }
}
