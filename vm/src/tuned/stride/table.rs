//! Leaps by the first bits of each word, and the loop that takes them.

use std::array;

use smallvec::SmallVec;

use super::entry::{Entry, MOST_LEAPS, Margins};
use super::lanes::{Guard, Lane, Lanes, MOST_LANES, MOST_READERS, MOST_STACKS};
use super::rehearsal::{Leap, Next, Window};
use crate::heap::{Bits, Heap};
use crate::tuned::op::weigh;
use crate::tuned::registers::Registers;
use crate::tuned::tree::{Reg, View};
use crate::word::low_bits;

/// What some leaps have done.
pub(crate) struct Burst {
    pub cost: u64,
    pub leaps: u32,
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
    /// This key has not been seen before.
    Unseen(u16),
}

pub(crate) trait Table {
    fn burst(&self, registers: Registers<'_>, heap: &mut Heap) -> Burst;

    /// What a key shows of each lane.
    fn windows(&self, key: u16) -> SmallVec<[Window; MOST_LANES]>;

    fn fill(&mut self, key: u16, leap: Option<&Leap>);
}

/// The most bytes that a table with this many keys filled can take.
pub(crate) fn bytes(lanes: &Lanes, filled: u32) -> usize {
    let entry = size_of::<Entry<MOST_READERS, MOST_STACKS>>();
    (size_of::<u16>() << lanes.key_bits()) + 2 * entry * (filled as usize + 2)
}

/// An empty table. There is a type for each number of lanes, so that a burst keeps them at hand.
pub(crate) fn new(lanes: &Lanes, result: Reg) -> Box<dyn Table> {
    type Maker = fn(&Lanes, Reg) -> Box<dyn Table>;
    const fn with_readers<const R: usize>() -> [Maker; MOST_STACKS + 1] {
        [make::<R, 0>, make::<R, 1>, make::<R, 2>, make::<R, 3>, make::<R, 4>]
    }
    const MAKERS: [[Maker; MOST_STACKS + 1]; MOST_READERS + 1] =
        [with_readers::<0>(), with_readers::<1>(), with_readers::<2>(), with_readers::<3>()];
    MAKERS[lanes.readers][lanes.stacks](lanes, result)
}

/// Where a word's first bits stand in a key: at most `width` of them, and then a 1.
#[derive(Clone, Copy)]
struct Field {
    register: Reg,
    width: u32,
    shift: u32,
    /// The bits that are seen.
    mask: u64,
}

impl Field {
    #[inline(always)]
    fn of(&self, first_bits: u64, len: u32) -> u64 {
        (first_bits & self.mask | 1 << len.min(self.width)) << self.shift
    }

    #[inline(always)]
    fn of_word(&self, word: Bits, heap: &Heap) -> u64 {
        if self.width == 0 { 0 } else { self.of(heap.peek(word), word.len) }
    }

    fn window(&self, key: u16) -> Window {
        let field = (u64::from(key) >> self.shift) & low_bits(self.width + 1);
        let len = if self.width == 0 { 0 } else { field.ilog2() };
        Window { bits: field & low_bits(len), len }
    }
}

/// The first two entries of every table.
const UNSEEN: u16 = 0;
const NO_LEAP: u16 = 1;

struct Leaps<const R: usize, const S: usize> {
    readers: [Field; R],
    stacks: [Field; S],
    fixed: Vec<Field>,
    guards: Vec<Guard>,
    result: Reg,
    /// How many leaps are sure to stay within the first 64 bits of each reader.
    leaps_a_look: u32,
    /// For each key, an index into `entries`.
    index: Vec<u16>,
    entries: Vec<Entry<R, S>>,
}

fn make<const R: usize, const S: usize>(lanes: &Lanes, result: Reg) -> Box<dyn Table> {
    let mut key_bits = 0;
    let field = |lane: &Lane| {
        let (Lane { register, width, sees_bits }, shift) = (*lane, key_bits);
        key_bits += lane.key_bits();
        Field { register, width, shift, mask: if sees_bits { low_bits(width) } else { 0 } }
    };
    let fields: Vec<Field> = lanes.all.iter().map(field).collect();
    Box::new(Leaps::<R, S> {
        readers: array::from_fn(|lane| fields[lane]),
        stacks: array::from_fn(|stack| fields[R + stack]),
        fixed: fields[R + S..].to_vec(),
        guards: lanes.guards.clone(),
        result,
        leaps_a_look: 64 / fields[..R].iter().map(|field| field.width).fold(4, u32::max),
        index: vec![UNSEEN; 1 << key_bits],
        entries: vec![Entry::impossible(); 2],
    })
}

impl<const R: usize, const S: usize> Table for Leaps<R, S> {
    fn burst(&self, mut r: Registers<'_>, heap: &mut Heap) -> Burst {
        let mut stacks = self.stacks.each_ref().map(|field| r.get(field.register));
        let context = self.fixed.iter().fold(0, |key, f| key | f.of_word(r.get(f.register), heap));
        let margin = |guard: &Guard| i64::from(r.len(guard.long)) - i64::from(r.len(guard.short));
        let mut margins = Margins::new(self.guards.iter().map(margin));
        let (mut cost, mut leaps, mut rounds) = (0u64, 0, 0);
        let (mut fixed_per_bit, mut fixed_if_empty) = (0, 0);

        let outcome = loop {
            let words = self.readers.each_ref().map(|field| r.get(field.register));
            let (mut ahead, mut lens) = (words.map(|w| heap.peek(w)), words.map(|w| w.len));
            let look_again_at = leaps + self.leaps_a_look;
            let outcome = loop {
                let mut key = context;
                (0..R).for_each(|lane| key |= self.readers[lane].of(ahead[lane], lens[lane]));
                (0..S).for_each(|stack| key |= self.stacks[stack].of_word(stacks[stack], heap));
                let entry = &self.entries[usize::from(self.index[key as usize])];
                let Some(left) = margins.after(entry) else { break Err(key as u16) };
                margins = left;
                fixed_per_bit += entry.fixed_per_bit;
                fixed_if_empty += entry.fixed_if_empty;
                cost = cost.wrapping_add_signed(entry.fixed.into());
                for (lane, read) in entry.reads.iter().enumerate() {
                    cost = cost.wrapping_add(weigh(lens[lane], read.per_bit, 0));
                    ahead[lane] >>= read.dropped;
                    lens[lane] -= u32::from(read.dropped);
                }
                for (stack, change) in entry.rewrites.iter().enumerate() {
                    let mut word = stacks[stack];
                    cost = cost.wrapping_add(weigh(word.len, change.per_bit, change.if_empty));
                    if self.stacks[stack].width > 0 {
                        word = heap.drop(change.dropped.into(), word);
                    }
                    let rest = word.or_empty(change.keeps);
                    stacks[stack] = heap.prepend(change.prefix.into(), change.added.into(), rest);
                }
                rounds += u32::from(entry.rounds);
                leaps += 1;
                if !matches!(entry.next, Next::Leap) || leaps == look_again_at {
                    break Ok(&entry.next);
                }
            };
            for (lane, field) in self.readers.iter().enumerate() {
                let word = r.get(field.register);
                r.set(field.register, heap.drop_many(word.len - lens[lane], word));
            }
            if !matches!(outcome, Ok(Next::Leap)) || leaps + self.leaps_a_look > MOST_LEAPS {
                break outcome;
            }
        };

        self.stacks.iter().zip(stacks).for_each(|(field, word)| r.set(field.register, word));
        for field in &self.fixed {
            let amount = weigh(r.len(field.register), fixed_per_bit as u16, fixed_if_empty as u16);
            cost = cost.wrapping_add(amount);
            (fixed_per_bit, fixed_if_empty) = (fixed_per_bit >> 16, fixed_if_empty >> 16);
        }
        let end = match outcome {
            Ok(&Next::Exit(View { prefix, added, dropped, base })) => {
                let rest = heap.drop(dropped, r.get(base));
                r.set(self.result, heap.prepend(prefix.into(), added, rest));
                BurstEnd::Exit
            }
            Ok(Next::Leap) => BurstEnd::Pause,
            Err(key) if self.index[usize::from(key)] == UNSEEN => BurstEnd::Unseen(key),
            Ok(Next::Instructions) | Err(_) => BurstEnd::Stuck,
        };
        Burst { cost, leaps, rounds, end }
    }

    fn windows(&self, key: u16) -> SmallVec<[Window; MOST_LANES]> {
        let fields = self.readers.iter().chain(&self.stacks).chain(&self.fixed);
        fields.map(|field| field.window(key)).collect()
    }

    fn fill(&mut self, key: u16, leap: Option<&Leap>) {
        self.index[usize::from(key)] = match leap.zip(u16::try_from(self.entries.len()).ok()) {
            Some((leap, next)) => {
                self.entries.push(Entry::new(leap));
                next
            }
            None => NO_LEAP,
        };
    }
}
