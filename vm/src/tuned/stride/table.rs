//! What a table of leaps does, and which kind a loop gets.

use std::hash::Hash;

use super::keys::{Key, Shelf};
use super::lanes::{Lanes, MOST_READERS, MOST_STACKS};
use super::rehearsal::{Leap, Next};
use super::scanner::{self, Scanner};
use super::transducer::Transducer;
use crate::heap::Heap;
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
            Next::Exit(View { prefix, added, dropped, base }) => {
                let mut word = r.get(base);
                if dropped > 0 {
                    word = heap.drop(dropped, word);
                }
                if added > 0 {
                    word = heap.prepend(prefix.into(), added, word);
                }
                r.set(result, word);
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

pub(crate) trait Table {
    /// Takes leaps, and leaves the loop's parameters as they would be after those rounds.
    fn burst(&self, registers: Registers<'_>, heap: &mut Heap) -> Burst;

    fn fill(&mut self, key: Key, leap: Option<&Leap>);
}

/// The most bytes that a table with this many keys filled can take.
pub(crate) fn bytes(lanes: &Lanes, filled: u32) -> usize {
    (size_of::<u16>() << lanes.key_bits()) + ENTRY_BYTES * (filled as usize + 2)
}

/// An empty table. There is a type for each number of lanes, so that a burst keeps them at hand.
pub(crate) fn new(lanes: &Lanes, result: Reg) -> Box<dyn Table> {
    type Maker = fn(&Lanes, Reg) -> Box<dyn Table>;
    const fn transducers<const R: usize>() -> [Maker; MOST_STACKS + 1] {
        use Transducer as T;
        [T::<R, 0>::boxed, T::<R, 1>::boxed, T::<R, 2>::boxed, T::<R, 3>::boxed, T::<R, 4>::boxed]
    }
    const TRANSDUCERS: [[Maker; MOST_STACKS + 1]; MOST_READERS + 1] =
        [transducers::<0>(), transducers::<1>(), transducers::<2>(), transducers::<3>()];
    let make = match (scanner::suits(lanes), lanes.readers, lanes.stacks) {
        (true, 1, 0) => Scanner::<1, 0>::boxed,
        (true, 1, 1) => Scanner::<1, 1>::boxed,
        (true, 2, 0) => Scanner::<2, 0>::boxed,
        (true, 2, 1) => Scanner::<2, 1>::boxed,
        (_, readers, stacks) => TRANSDUCERS[readers][stacks],
    };
    make(lanes, result)
}
