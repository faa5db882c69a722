//! What a table of transitions does, and which kind a loop gets.

use std::hash::Hash;

use atr_vm::heap::{Bits, Heap};

use super::keys::{Entries, Key};
use super::symbolic::{Next, Transition};
use super::tapes::{MOST_READERS, MOST_STACKS, Tapes};
use super::transducer::Transducer;
use crate::registers::Registers;
use crate::tree::{Reg, View};

/// The most that an entry takes, with its copy among the known ones and room to grow.
const ENTRY_BYTES: usize = 600;

/// What some transitions have done.
#[derive(Clone, Copy)]
pub(crate) struct Burst {
    pub cost: u64,
    pub transitions: u32,
    pub rounds: u32,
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
    /// For a burst whose last transition says what comes next.
    #[inline(always)]
    pub(super) fn after(next: &Next, result: Reg, mut r: Registers<'_>, heap: &mut Heap) -> Self {
        match *next {
            Next::Transition => BurstEnd::Pause,
            Next::Instructions => BurstEnd::Stuck,
            Next::Exit(view) => {
                r.set(result, seen_as(view, r.get(view.base), heap));
                BurstEnd::Exit
            }
        }
    }

    /// For a burst that could take no transition at this key.
    #[inline(always)]
    pub(super) fn before<E: Copy + Eq + Hash>(key: u32, entries: &Entries<E>) -> Self {
        if entries.has_seen(key) { BurstEnd::Stuck } else { BurstEnd::Unseen(key as Key) }
    }
}

/// A view with `word` for its base.
#[inline(always)]
pub(crate) fn seen_as(view: View, word: Bits, heap: &mut Heap) -> Bits {
    let rest = if view.dropped > 0 { heap.drop(view.dropped, word) } else { word };
    if view.added > 0 { heap.prepend(view.prefix.into(), view.added, rest) } else { rest }
}

pub(crate) trait Table {
    /// Takes transitions, and leaves the loop's parameters as they would be after those rounds.
    fn burst(&self, registers: Registers<'_>, heap: &mut Heap) -> Burst;

    /// The key gets the last of these, and each the one before it to fall back on.
    fn fill(&mut self, key: Key, transitions: &[Transition]);

    fn entries(&self) -> usize;
}

/// The most bytes that a table with this many entries can take.
pub(crate) fn bytes(tapes: &Tapes, entries: usize) -> usize {
    (size_of::<u16>() << tapes.key_bits()) + ENTRY_BYTES * (entries + 1)
}

/// An empty table. There is a type for each number of tapes, so that a burst keeps them at hand.
pub(crate) fn new(tapes: &Tapes, result: Reg) -> Box<dyn Table> {
    type Maker = fn(&Tapes, Reg) -> Box<dyn Table>;
    const fn transducers<const R: usize>() -> [Maker; MOST_STACKS + 1] {
        use Transducer as T;
        [T::<R, 0>::boxed, T::<R, 1>::boxed, T::<R, 2>::boxed, T::<R, 3>::boxed, T::<R, 4>::boxed]
    }
    const TRANSDUCERS: [[Maker; MOST_STACKS + 1]; MOST_READERS + 1] =
        [transducers::<0>(), transducers::<1>(), transducers::<2>(), transducers::<3>()];
    TRANSDUCERS[tapes.readers][tapes.stacks](tapes, result)
}
