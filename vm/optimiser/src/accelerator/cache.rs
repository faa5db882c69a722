//! The transitions that one loop has learnt, and how its windows grow.

use std::collections::BTreeSet;

use atr_vm::runtime::Runtime;

use super::keys::{Field, Key, MOST_ENTRIES};
use super::symbolic::{self, Next, Transition, Window};
use super::table::{self, Table};
use super::tapes::{MOST_TAPES, Tape, Tapes, Want};
use crate::optimisation::Optimisation;
use crate::tree::{Loop, Reg};

/// The most statements in the body of a loop that gets a table.
const MOST_STATEMENTS: usize = 2000;

/// A table that has taken fewer transitions than this is given up for any window that it lacks.
const TRANSITIONS_TO_SETTLE: u64 = 16;

/// Windows widen after this many transitions for each symbolic execution, times the square of its
/// rounds: a longer transition takes longer to find, and gains less by one round more.
const TRANSITIONS_TO_WIDEN: u64 = 50;

/// And after this many for each key that the wider table can have.
const TRANSITIONS_A_NEW_KEY: u64 = 25;

/// Both take so many times as long where the rounds go through inner loops.
const NESTED_EFFORT: u64 = 3;

/// A table with more would not stay in the cache.
const MOST_KEYS: u64 = 8000;

pub(crate) struct Cache {
    recursion: Loop,
    result: Reg,
    /// The tapes as they were before any widening, and as they are.
    narrow: Tapes,
    tapes: Tapes,
    table: Option<Box<dyn Table>>,
    /// What the table takes of the run's memory.
    bytes: usize,
    record: Record,
    /// What its transitions have been like.
    pub features: BTreeSet<Optimisation>,
}

/// What has happened since the table was made.
#[derive(Default)]
struct Record {
    /// Transitions that did not end the loop, and bursts that were stuck.
    short_transitions: u64,
    widen_at: u64,
    executions: u32,
    /// The rounds of all executions, and the bits that they dropped from each tape.
    rounds: u32,
    dropped: [u32; MOST_TAPES],
    wants: Vec<Want>,
}

impl Cache {
    /// `None` if the loop can have no transitions.
    pub fn new(recursion: &Loop, result: Reg) -> Option<Self> {
        let tapes = Tapes::of(recursion).filter(|_| recursion.body.size() <= MOST_STATEMENTS)?;
        Some(Cache {
            recursion: recursion.clone(),
            result,
            narrow: tapes.clone(),
            tapes,
            table: None,
            bytes: 0,
            record: Record::default(),
            features: BTreeSet::new(),
        })
    }

    #[inline(always)]
    pub fn table(&self) -> Option<&dyn Table> {
        self.table.as_deref()
    }

    /// Makes the first table, if there is room.
    pub fn start(&mut self, runtime: &mut Runtime<'_, '_>) -> bool {
        self.try_adopt(self.tapes.clone(), runtime)
    }

    #[inline(always)]
    pub fn count_short_transitions(&mut self, count: u32) {
        self.record.short_transitions += u64::from(count);
    }

    /// Whether wider windows would pay by now.
    #[inline(always)]
    pub fn wants_widening(&self) -> bool {
        self.record.short_transitions > self.record.widen_at
    }

    /// Finds the transition for a new key, or else starts a table that has what this one lacks. Says
    /// whether there was room.
    #[cold]
    pub fn learn(&mut self, key: Key, runtime: &mut Runtime<'_, '_>) -> bool {
        let windows = Vec::from_iter(Field::all(&self.tapes).iter().map(|field| field.window(key)));
        let (mut transitions, want) = symbolic::execute(&self.recursion, &self.tapes, &windows);
        let transition = transitions.last().copied();
        if let Some(want) = want {
            let is_settled =
                self.record.short_transitions >= TRANSITIONS_TO_SETTLE || self.tapes != self.narrow;
            let is_urgent = transition.is_none() && !is_settled;
            // What is new makes the windows start again, or they would be out of proportion.
            if (is_urgent || self.tapes.is_new(want))
                && let Some(tapes) = self.narrow.granting(want)
                && self.try_adopt(tapes.clone(), runtime)
            {
                self.narrow = tapes;
                return true;
            }
            if !self.record.wants.contains(&want) {
                self.record.wants.push(want);
            }
        }
        // Shorter ones are for when a guard fails, which a clock seldom does.
        if self.tapes.guards.len() <= 1 {
            transitions = Vec::from_iter(transition);
        }
        let entries = self.table().map_or(0, Table::entries) + transitions.len() + 1;
        if entries > MOST_ENTRIES || !self.try_reserve(table::bytes(&self.tapes, entries), runtime)
        {
            return false;
        }
        self.record.executions += 1;
        let rounds = transition.map_or(1, |transition| transition.rounds.clamp(1, 8));
        if let Some(transition) = &transition {
            self.note(transition, &windows);
        }
        self.record.widen_at += TRANSITIONS_TO_WIDEN * u64::from(rounds * rounds) * self.effort();
        self.table.as_mut().expect("a burst has run").fill(key, &transitions);
        true
    }

    /// Starts a table with wider windows, or says when to think of that again.
    #[cold]
    pub fn widen(&mut self, runtime: &mut Runtime<'_, '_>) {
        let keys = |tapes: &Tapes| {
            u64::from(self.record.executions) << (tapes.bits_seen() - self.tapes.bits_seen())
        };
        let affordable =
            MOST_KEYS.min(self.record.short_transitions / TRANSITIONS_A_NEW_KEY / self.effort());
        let candidates = (0..=2).rev().filter_map(|more| self.wider(more));
        let wider = candidates.filter(|tapes| *tapes != self.tapes).find(|l| keys(l) <= affordable);
        if wider.is_some_and(|tapes| self.try_adopt(tapes, runtime)) {
            self.features.insert(Optimisation::WiderWindows);
        } else {
            self.record.widen_at = 2 * self.record.short_transitions;
        }
    }

    fn effort(&self) -> u64 {
        if self.features.contains(&Optimisation::TransitionThroughInnerLoop) {
            NESTED_EFFORT
        } else {
            1
        }
    }

    /// The tapes for transitions of so many more rounds, at the pace that executions have had, and with
    /// what they have wanted.
    fn wider(&self, more: u32) -> Option<Tapes> {
        let Record { rounds, dropped, ref wants, .. } = self.record;
        let further = |(tape, dropped): (&Tape, u32)| {
            let pace = (dropped + rounds / 2) / rounds.max(1);
            Want::Tape((0..more).fold(*tape, |tape, _| tape.further(pace)))
        };
        let mut lookaheads = self.tapes.all.iter().zip(dropped).map(further);
        let tapes = lookaheads.try_fold(self.tapes.clone(), |tapes, want| tapes.granting(want))?;
        Some(wants.iter().fold(tapes, |tapes, &want| tapes.granting(want).unwrap_or(tapes)))
    }

    /// Starts a new table, if there is room.
    fn try_adopt(&mut self, tapes: Tapes, runtime: &mut Runtime<'_, '_>) -> bool {
        if !self.try_reserve(table::bytes(&tapes, 0), runtime) {
            return false;
        }
        self.record = Record { widen_at: TRANSITIONS_TO_SETTLE, ..Record::default() };
        self.table = None;
        self.table = Some(table::new(&tapes, self.result));
        self.tapes = tapes;
        true
    }

    /// Makes `bytes` the table's share of the memory, if there is room.
    fn try_reserve(&mut self, bytes: usize, runtime: &mut Runtime<'_, '_>) -> bool {
        let has_room = crate::tables::try_resize(self.bytes, bytes, runtime);
        if has_room {
            self.bytes = bytes;
        }
        has_room
    }

    fn note(&mut self, transition: &Transition, windows: &[Window]) {
        self.record.rounds += transition.rounds;
        // A wider window would show no more of a word that ends within this one.
        for (index, window) in windows.iter().enumerate() {
            if index < self.tapes.readers || window.len == self.tapes.all[index].width {
                self.record.dropped[index] += transition.words[index].dropped;
            }
        }
        let Tapes { all, readers, stacks, guards, .. } = &self.tapes;
        let is_seen = |tape: &Tape| tape.width > 0;
        let features = [
            (Optimisation::Transition, transition.rounds > 0),
            (Optimisation::TransitionOutOfLoop, matches!(transition.next, Next::Exit(_))),
            (Optimisation::TransitionThroughInnerLoop, transition.is_nested),
            (Optimisation::TransitionOverSeveralReaders, *readers > 1),
            (Optimisation::TransitionWithState, all[*readers..][..*stacks].iter().any(is_seen)),
            (Optimisation::TransitionWithOuterTest, self.tapes.outer().iter().any(is_seen)),
            (Optimisation::TransitionWithMove, transition.moves),
            (Optimisation::TransitionPastDown, guards.len() > 1 && !transition.is_nested),
        ];
        self.features.extend(features.into_iter().filter_map(|(f, has)| has.then_some(f)));
    }
}
