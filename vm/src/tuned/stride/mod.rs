//! Running a loop many rounds at a time.
//!
//! Most loops look at the first bits of a few words, drop some and add others. What such a loop
//! does over its next rounds depends only on a window onto each word, and what they cost is linear
//! in the words' lengths. That is a *leap*. It is worked out when its windows are first seen, and
//! kept in a table. Whatever a leap cannot do, such as leaving the loop or running out of clock, is
//! left to the ordinary instructions, which then hand back.

mod lanes;
mod leap;
mod table;

use super::Optimisation;
use super::machine::Registers;
use super::tree::Loop;
use crate::heap::Heap;
use lanes::Lanes;
use table::{Burst, ENTRY_BYTES, Layout, Table};

/// Rounds that a loop runs before it gets a table.
const WARM_UP: u32 = 16;

/// Bits in a key: of the first table if it can be done, and of any.
const FIRST_KEY_BITS: u32 = 7;
const MOST_KEY_BITS: u32 = 16;

/// A table with more leaps is not widened: the next would no longer stay in the cache.
const MOST_LEAPS_TO_WIDEN: usize = 700;

/// Working out a leap takes about as long as taking this many.
const LEAPS_TO_PAY_FOR_ONE: usize = 150;

/// After this many bursts, a stride that has taken too few rounds in them rests.
const BURSTS_ON_TRIAL: u32 = 256;
const LEAST_ROUNDS_A_BURST: u32 = 3;
const REST: u32 = 1 << 16;

/// A loop's leaps, and the counts that say when to take them.
pub(crate) struct Stride<'u> {
    /// Rounds to leave to the ordinary instructions.
    resting: u32,
    recursion: &'u Loop,
    lanes: Lanes,
    table: Option<Box<dyn Table>>,
    /// How many rounds beyond the first the table's windows are cut for.
    more: u32,
    key_bits: u32,
    filled: usize,
    /// Since the table was made.
    leaps: usize,
    /// Since the last review.
    bursts: u32,
    rounds: u32,
    widened: bool,
}

impl<'u> Stride<'u> {
    /// `None` if the loop is no transducer.
    pub fn plan(recursion: &'u Loop) -> Option<Self> {
        let lanes = Lanes::of(recursion)?;
        let fits = |more, bits| Layout::new(&lanes, more).key_bits <= bits;
        fits(0, MOST_KEY_BITS).then_some(())?;
        let more = (1..FIRST_KEY_BITS).rfind(|&more| fits(more, FIRST_KEY_BITS));
        let more = more.unwrap_or(fits(1, MOST_KEY_BITS).into());
        Some(Stride {
            resting: WARM_UP,
            recursion,
            lanes,
            table: None,
            more,
            key_bits: 0,
            filled: 0,
            leaps: 0,
            bursts: 0,
            rounds: 0,
            widened: false,
        })
    }

    pub fn lanes(&self) -> &Lanes {
        &self.lanes
    }

    /// Whether to try leaps at the start of this round.
    #[inline(always)]
    pub fn is_due(&mut self) -> bool {
        self.resting.checked_sub(1).map(|left| self.resting = left).is_none()
    }

    /// Takes some leaps. A new table's bytes come out of `room`.
    #[inline(always)]
    pub fn run(
        &mut self,
        registers: &mut Registers<'_>,
        heap: &mut Heap,
        room: &mut usize,
    ) -> Burst {
        let Some(table) = &mut self.table else {
            if !self.replace_table(self.more, room) {
                self.resting = u32::MAX;
            }
            return Burst { goes_on: self.table.is_some(), ..Burst::default() };
        };
        let mut burst = table.burst(&self.lanes, registers, heap);
        registers[self.recursion.clock].len += burst.rounds;
        self.leaps += burst.leaps as usize;
        self.rounds += burst.rounds;
        if let Some(key) = burst.missing {
            table.fill(key, self.recursion, &self.lanes);
            self.filled += 1;
            burst.goes_on = true;
        } else {
            self.bursts += 1;
            if self.bursts == BURSTS_ON_TRIAL {
                self.review(room);
            }
        }
        burst
    }

    /// Rests if leaps do not pay, and widens the windows once the table has paid for itself.
    #[cold]
    fn review(&mut self, room: &mut usize) {
        if self.rounds < LEAST_ROUNDS_A_BURST * self.bursts {
            self.resting = REST;
        } else if self.filled <= MOST_LEAPS_TO_WIDEN
            && self.leaps > self.filled * LEAPS_TO_PAY_FOR_ONE + (1 << self.key_bits)
        {
            let rounds_to_add = if self.lanes.readers.len() == 1 { 2 } else { 1 };
            self.widened |=
                (1..=rounds_to_add).rev().any(|n| self.replace_table(self.more + n, room));
            self.leaps = 0;
        }
        (self.bursts, self.rounds) = (0, 0);
    }

    #[cold]
    fn replace_table(&mut self, more: u32, room: &mut usize) -> bool {
        let layout = Layout::new(&self.lanes, more);
        let is_wider = self.table.is_none() || layout.key_bits > self.key_bits;
        if !is_wider || layout.key_bits > MOST_KEY_BITS {
            return false;
        }
        let freed = if self.table.is_some() { ENTRY_BYTES << self.key_bits } else { 0 };
        let Some(left) = (*room + freed).checked_sub(ENTRY_BYTES << layout.key_bits) else {
            return false;
        };
        (*room, self.more, self.key_bits, self.filled) = (left, more, layout.key_bits, 0);
        self.table = None;
        self.table = Some(table::new(&self.lanes, layout));
        true
    }

    /// What this has done in a run.
    pub fn optimisations(&self) -> impl Iterator<Item = Optimisation> {
        let Lanes { readers, stacks, fixed, guards } = &self.lanes;
        let leapt = self.leaps > 0 || self.widened;
        let features = [
            (Optimisation::Leap, true),
            (Optimisation::LeapOverSeveralReaders, readers.len() > 1),
            (Optimisation::LeapWithState, stacks.iter().any(|lane| lane.depth > 0)),
            (Optimisation::LeapWithOuterTest, fixed.iter().any(|lane| lane.depth > 0)),
            (Optimisation::LeapPastDown, guards.iter().any(|g| g.short != self.recursion.clock)),
            (Optimisation::WiderWindows, self.widened),
        ];
        features.into_iter().filter_map(move |(feature, has)| (leapt && has).then_some(feature))
    }
}
