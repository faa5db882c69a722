//! The leaps that one loop has learnt, and how its windows grow.

use std::collections::BTreeSet;

use super::keys::{Field, Key};
use super::lanes::{Lane, Lanes, MOST_LANES, Want};
use super::rehearsal::{self, Leap, Next};
use super::scanner;
use super::table::{self, Shortcut, Table};
use crate::tuned::Optimisation;
use crate::tuned::tree::{Loop, Reg};

/// The most steps in the body of a loop that leaps.
const MOST_STEPS: usize = 2000;

/// A table that has taken fewer leaps than this is given up for any window that it lacks.
const LEAPS_TO_SETTLE: u64 = 16;

/// Windows widen after this many leaps for each rehearsal, times the square of its rounds: a longer
/// leap takes longer to rehearse, and gains less by one round more.
const LEAPS_TO_WIDEN: u64 = 50;

/// And after this many for each key that the wider table can have.
const LEAPS_A_NEW_KEY: u64 = 25;

/// A table with more would not stay in the cache.
const MOST_KEYS: u64 = 8000;

pub(crate) struct Repertoire<'u> {
    recursion: &'u Loop,
    result: Reg,
    pub shortcut: Option<Shortcut>,
    /// The lanes as they were before any widening, and as they are.
    narrow: Lanes,
    lanes: Lanes,
    table: Option<Box<dyn Table>>,
    /// What the table takes of the run's memory.
    bytes: usize,
    record: Record,
    /// What its leaps have been like.
    pub features: BTreeSet<Optimisation>,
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
}

impl<'u> Repertoire<'u> {
    /// `None` if the loop cannot leap.
    pub fn new(recursion: &'u Loop, result: Reg) -> Option<Self> {
        let lanes = Lanes::of(recursion).filter(|_| recursion.body.size() <= MOST_STEPS)?;
        Some(Repertoire {
            recursion,
            result,
            shortcut: None,
            narrow: lanes.clone(),
            lanes,
            table: None,
            bytes: 0,
            record: Record::default(),
            features: BTreeSet::new(),
        })
    }

    pub fn lanes(&self) -> &Lanes {
        &self.lanes
    }

    #[inline(always)]
    pub fn table(&self) -> Option<&dyn Table> {
        self.table.as_deref()
    }

    /// Makes the first table, if there is room.
    pub fn start(&mut self, room: &mut usize) -> bool {
        self.adopt(self.lanes.clone(), room)
    }

    #[inline(always)]
    pub fn count_short_leaps(&mut self, count: u16) {
        self.record.short_leaps += u64::from(count);
    }

    /// Whether wider windows would pay by now.
    #[inline(always)]
    pub fn is_ripe(&self) -> bool {
        self.record.short_leaps > self.record.widen_at
    }

    /// Finds the leap for a new key, or else starts a table that has what this one lacks. Says
    /// whether there was room.
    #[cold]
    pub fn learn(&mut self, key: Key, room: &mut usize) -> bool {
        let windows = Vec::from_iter(Field::all(&self.lanes).iter().map(|field| field.window(key)));
        let (leap, want) = rehearsal::rehearse(self.recursion, &self.lanes, &windows);
        if let Some(want) = want {
            let is_settled =
                self.record.short_leaps >= LEAPS_TO_SETTLE || self.lanes != self.narrow;
            let is_urgent = leap.is_none() && !is_settled;
            // What is new makes the windows start again, or they would be out of proportion.
            if (is_urgent || self.lanes.is_new(want))
                && let Some(lanes) = self.narrow.granting(want)
                && self.adopt(lanes.clone(), room)
            {
                self.narrow = lanes;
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
        let rounds = leap.map_or(1, |leap| leap.rounds.clamp(1, 8));
        self.record.widen_at += LEAPS_TO_WIDEN * u64::from(rounds * rounds);
        leap.inspect(|leap| self.note(leap));
        self.table.as_mut().expect("a burst has run").fill(key, leap.as_ref());
        true
    }

    /// Starts a table with wider windows, or says when to think of that again.
    #[cold]
    pub fn widen(&mut self, room: &mut usize) {
        let keys = |lanes: &Lanes| {
            u64::from(self.record.rehearsals) << (lanes.bits_seen() - self.lanes.bits_seen())
        };
        let affordable = MOST_KEYS.min(self.record.short_leaps / LEAPS_A_NEW_KEY);
        let candidates = (0..=2).rev().filter_map(|more| self.wider(more));
        let wider = candidates.filter(|lanes| *lanes != self.lanes).find(|l| keys(l) <= affordable);
        if wider.is_some_and(|lanes| self.adopt(lanes, room)) {
            self.features.insert(Optimisation::WiderWindows);
        } else {
            self.record.widen_at = 2 * self.record.short_leaps;
        }
    }

    /// The lanes for leaps of so many more rounds, at the pace that rehearsals have had, and with
    /// what they have wanted.
    fn wider(&self, more: u32) -> Option<Lanes> {
        let Record { rounds, dropped, ref wants, .. } = self.record;
        let further = |(lane, dropped): (&Lane, u32)| {
            let pace = (dropped + rounds / 2) / rounds.max(1);
            Want::Lane((0..more).fold(*lane, |lane, _| lane.further(pace)))
        };
        let mut sights = self.lanes.all.iter().zip(dropped).map(further);
        let lanes = sights.try_fold(self.lanes.clone(), |lanes, want| lanes.granting(want))?;
        Some(wants.iter().fold(lanes, |lanes, &want| lanes.granting(want).unwrap_or(lanes)))
    }

    /// Starts a new table, if there is room.
    fn adopt(&mut self, lanes: Lanes, room: &mut usize) -> bool {
        if !self.reserve(table::bytes(&lanes, 0), room) {
            return false;
        }
        self.record = Record { widen_at: LEAPS_TO_SETTLE, ..Record::default() };
        self.table = None;
        self.table = Some(table::new(&lanes, self.result, self.shortcut.as_ref()));
        self.lanes = lanes;
        true
    }

    /// Makes `bytes` the table's share of the memory, if there is room.
    fn reserve(&mut self, bytes: usize, room: &mut usize) -> bool {
        let left = (*room + self.bytes).checked_sub(bytes);
        left.map(|left| (*room, self.bytes) = (left, bytes)).is_some()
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
