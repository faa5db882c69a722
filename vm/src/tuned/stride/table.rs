//! What a table of leaps does, and which kind a loop gets.

use std::hash::Hash;
use std::num::NonZeroU16;

use super::keys::{Key, Shelf};
use super::lanes::{Lanes, MOST_READERS, MOST_STACKS};
use super::rehearsal::{Leap, Next};
use super::scanner::{self, Scanner};
use super::transducer::Transducer;
use crate::heap::{Bits, Heap};
use crate::tuned::registers::Registers;
use crate::tuned::tree::{Reg, View};

/// The most that a key's entry takes, with its copy among the known ones and room to grow.
const ENTRY_BYTES: usize = 600;

/// What some leaps have done.
#[derive(Clone, Copy)]
pub(crate) struct Burst {
    pub cost: u64,
    pub leaps: u16,
    pub rounds: u16,
    pub end: BurstEnd,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum BurstEnd {
    /// The loop is over, and its result is in place.
    Exit,
    /// Another burst may get further.
    Pause,
    /// The next round is for the ordinary instructions.
    Stuck,
    Unseen(Key),
}

impl BurstEnd {
    /// For a burst whose last leap says what comes next.
    #[inline(always)]
    pub(super) fn after(next: &Next, result: Reg, mut r: Registers<'_>, heap: &mut Heap) -> Self {
        match *next {
            Next::Leap => BurstEnd::Pause,
            Next::Instructions => BurstEnd::Stuck,
            Next::Exit(view) => {
                r.set(result, seen_as(view, r.get(view.base), heap));
                BurstEnd::Exit
            }
        }
    }

    /// For a burst that could take no leap at this key.
    #[inline(always)]
    pub(super) fn before<E: Copy + Eq + Hash>(key: u32, shelf: &Shelf<E>) -> Self {
        if shelf.has_seen(key) { BurstEnd::Stuck } else { BurstEnd::Unseen(key as Key) }
    }
}

/// A view with `word` for its base.
#[inline(always)]
pub(crate) fn seen_as(view: View, word: Bits, heap: &mut Heap) -> Bits {
    let rest = if view.dropped > 0 { heap.drop(view.dropped, word) } else { word };
    if view.added > 0 { heap.prepend(view.prefix.into(), view.added, rest) } else { rest }
}

pub(crate) trait Table {
    /// Takes leaps, and leaves the loop's parameters as they would be after those rounds.
    fn burst(&self, registers: Registers<'_>, heap: &mut Heap) -> Burst;

    /// Runs all of the loop from its first values, or does nothing. Gives the cost and the leaps.
    fn shortcut(&self, _: Registers<'_>, _: &mut Heap) -> Option<(u64, NonZeroU16)> {
        None
    }

    fn fill(&mut self, key: Key, leap: Option<&Leap>);
}

/// What it takes to run a loop without ever setting its parameters.
pub(crate) struct Shortcut {
    /// For each parameter and the clock, the register with its first value.
    pub starts: Vec<(Reg, Reg)>,
    /// A parameter that starts as ε, and whose last value goes in front of the result, reversed.
    pub gathered: Option<Reg>,
    pub result: Reg,
}

/// The most bytes that a table with this many keys filled can take.
pub(crate) fn bytes(lanes: &Lanes, filled: u32) -> usize {
    (size_of::<u16>() << lanes.key_bits()) + ENTRY_BYTES * (filled as usize + 2)
}

/// An empty table. There is a type for each number of lanes, so that a burst keeps them at hand.
pub(crate) fn new(lanes: &Lanes, result: Reg, shortcut: Option<&Shortcut>) -> Box<dyn Table> {
    type Maker = fn(&Lanes, Reg) -> Box<dyn Table>;
    const fn transducers<const R: usize>() -> [Maker; MOST_STACKS + 1] {
        use Transducer as T;
        [T::<R, 0>::boxed, T::<R, 1>::boxed, T::<R, 2>::boxed, T::<R, 3>::boxed, T::<R, 4>::boxed]
    }
    const TRANSDUCERS: [[Maker; MOST_STACKS + 1]; MOST_READERS + 1] =
        [transducers::<0>(), transducers::<1>(), transducers::<2>(), transducers::<3>()];
    match (scanner::suits(lanes), lanes.readers, lanes.stacks) {
        (true, 1, 0) => Scanner::<1, 0>::boxed(lanes, result, shortcut),
        (true, 1, 1) => Scanner::<1, 1>::boxed(lanes, result, shortcut),
        (true, 2, 0) => Scanner::<2, 0>::boxed(lanes, result, shortcut),
        (true, 2, 1) => Scanner::<2, 1>::boxed(lanes, result, shortcut),
        (_, readers, stacks) => TRANSDUCERS[readers][stacks](lanes, result),
    }
}
