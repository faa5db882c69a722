//! The table for the commonest loops: those that only drop bits of some words and add bits to
//! another. Lists are taken apart and put together by such loops, a few dozen bits at a time, so
//! this does what a [`Transducer`](super::transducer::Transducer) does with half the setting up.

use std::array;
use std::num::NonZeroU16;

use super::keys::{Field, Key, Shelf};
use super::lanes::{Guard, Lanes};
use super::rehearsal::{Leap, Next};
use super::table::{Burst, BurstEnd, Shortcut, Table, seen_as};
use crate::heap::Heap;
use crate::tuned::op::weigh;
use crate::tuned::registers::Registers;
use crate::tuned::tree::{Reg, View};

const FIXED: usize = 2;

/// Whether the parameters are right for a scanner.
pub(crate) fn may_suit(lanes: &Lanes) -> bool {
    matches!((lanes.readers, lanes.stacks), (1..=2, 0..=1)) && lanes.stacks_only_grow
}

/// Whether also nothing but the readers is looked at, and there is one guard.
pub(crate) fn suits(lanes: &Lanes) -> bool {
    may_suit(lanes)
        && lanes.all[lanes.readers..].iter().all(|lane| lane.width == 0)
        && lanes.fixed().len() <= FIXED
        && lanes.guards.len() == 1
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Entry<const R: usize, const O: usize> {
    /// For each fixed word, `per_bit` and `if_empty`, 16 bits apart.
    fixed_weights: u64,
    fixed: i32,
    least_margin: i32,
    margin_change: i8,
    rounds: u8,
    /// An index into [`Scanner::nexts`].
    next: u16,
    /// `per_bit`, and the bits dropped.
    reads: [(u16, u8); R],
    writes: [Write; O],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Write {
    prefix: u32,
    per_bit: u16,
    if_empty: u16,
    added: u8,
}

/// The registers that a scan works on.
struct Places<const R: usize, const O: usize> {
    readers: [Reg; R],
    outputs: [Reg; O],
    guard: Guard,
    result: Reg,
}

/// What some leaps come to.
struct Scan<const R: usize, const O: usize> {
    cost: u64,
    leaps: u16,
    rounds: u16,
    /// How many bits each reader loses.
    read: [u32; R],
    /// The bits that each output gains, and how many.
    written: [(u64, u32); O],
    /// The last entry's `next`, or the key at which there was no leap to take.
    outcome: Result<u16, u32>,
}

/// For a loop with `R` readers and `O` outputs.
pub(crate) struct Scanner<const R: usize, const O: usize> {
    fields: [Field; R],
    fixed: [Reg; FIXED],
    /// The loop's own registers, and those of its shortcut.
    own: Places<R, O>,
    first: Places<R, O>,
    gathers: bool,
    /// So many leaps read and write at most 64 bits of each word.
    most_leaps: u32,
    shelf: Shelf<Entry<R, O>>,
    /// The first is [`Next::Leap`].
    nexts: Vec<Next>,
}

impl<const R: usize, const O: usize> Scanner<R, O> {
    /// No margin allows this one.
    const IMPOSSIBLE: Entry<R, O> = Entry {
        fixed_weights: 0,
        fixed: 0,
        least_margin: i32::MAX,
        margin_change: 0,
        rounds: 0,
        next: 0,
        reads: [(0, 0); R],
        writes: [Write { prefix: 0, per_bit: 0, if_empty: 0, added: 0 }; O],
    };

    pub fn boxed(lanes: &Lanes, result: Reg, shortcut: Option<&Shortcut>) -> Box<dyn Table> {
        let fields = Field::all(lanes);
        let places = |starts: &[(Reg, Reg)], result| {
            let place = |own| starts.iter().find(|pair| pair.0 == own).map_or(own, |pair| pair.1);
            let Guard { short, long } = lanes.guards[0];
            Places {
                readers: array::from_fn(|n| place(fields[n].register)),
                outputs: array::from_fn(|n| place(fields[R + n].register)),
                guard: Guard { short: place(short), long: place(long) },
                result,
            }
        };
        Box::new(Scanner::<R, O> {
            fields: array::from_fn(|n| fields[n]),
            fixed: array::from_fn(|n| fields.get(R + O + n).map_or(Reg::EMPTY, |f| f.register)),
            own: places(&[], result),
            first: shortcut.map_or(places(&[], result), |s| places(&s.starts, s.result)),
            gathers: O > 0 && shortcut.is_some_and(|s| s.gathered == Some(fields[R].register)),
            most_leaps: 64 / fields.iter().map(|field| field.width).fold(1, u32::max),
            shelf: Shelf::new(lanes, Self::IMPOSSIBLE),
            nexts: vec![Next::Leap],
        })
    }

    fn entry(&mut self, leap: &Leap) -> Entry<R, O> {
        let next = self.nexts.iter().position(|&next| next == leap.next).unwrap_or_else(|| {
            self.nexts.push(leap.next);
            self.nexts.len() - 1
        });
        let weights = |n| u64::from(leap.per_bit[R + O + n] | leap.if_empty[R + O + n] << 16);
        let write = |output| {
            let View { prefix, added, .. } = leap.words[R + output];
            self.most_leaps = self.most_leaps.min(64 / added.max(1));
            let [per_bit, if_empty] = [leap.per_bit, leap.if_empty].map(|w| w[R + output] as u16);
            Write { prefix, per_bit, if_empty, added: added as u8 }
        };
        Entry {
            fixed_weights: weights(0) | weights(1) << 32,
            fixed: leap.fixed as i32,
            least_margin: leap.least_margin[0].unwrap_or(i32::MIN),
            margin_change: leap.margin_change[0] as i8,
            rounds: leap.rounds as u8,
            next: next as u16,
            reads: array::from_fn(|n| (leap.per_bit[n] as u16, leap.words[n].dropped as u8)),
            writes: array::from_fn(write),
        }
    }

    /// Takes leaps from the words in these registers, and changes none.
    #[inline(always)]
    fn scan(&self, from: &Places<R, O>, r: &Registers<'_>, heap: &Heap) -> Scan<R, O> {
        let mut ahead = from.readers.map(|reader| heap.peek(r.get(reader)));
        let mut lens = from.readers.map(|reader| r.len(reader));
        let (mut written, mut written_lens) = ([0u64; O], from.outputs.map(|output| r.len(output)));
        let mut margin = r.len(from.guard.long) as i32 - r.len(from.guard.short) as i32;
        let (mut cost, mut leaps, mut rounds, mut fixed_weights) = (0u64, 0, 0, 0);

        let outcome = loop {
            let first = self.fields[0].unshifted(ahead[0], lens[0]);
            let key = (1..R).fold(first, |key, n| key | self.fields[n].of(ahead[n], lens[n]));
            let entry = self.shelf.get(key);
            if margin < entry.least_margin {
                break Err(key);
            }
            margin += i32::from(entry.margin_change);
            fixed_weights += entry.fixed_weights;
            cost = cost.wrapping_add_signed(entry.fixed.into());
            for (n, &(per_bit, dropped)) in entry.reads.iter().enumerate() {
                cost = cost.wrapping_add(weigh(lens[n], per_bit, 0));
                ahead[n] >>= dropped;
                lens[n] -= u32::from(dropped);
            }
            for (n, write) in entry.writes.iter().enumerate() {
                cost = cost.wrapping_add(weigh(written_lens[n], write.per_bit, write.if_empty));
                written[n] = written[n] << write.added | u64::from(write.prefix);
                written_lens[n] += u32::from(write.added);
            }
            rounds += u32::from(entry.rounds);
            leaps += 1;
            if entry.next != 0 || leaps == self.most_leaps {
                break Ok(entry.next);
            }
        };

        for (word, weights) in self.fixed.into_iter().zip([fixed_weights, fixed_weights >> 32]) {
            cost = cost.wrapping_add(weigh(r.len(word), weights as u16, (weights >> 16) as u16));
        }
        let read = array::from_fn(|n| r.len(from.readers[n]) - lens[n]);
        let written = array::from_fn(|n| (written[n], written_lens[n] - r.len(from.outputs[n])));
        Scan { cost, leaps: leaps as u16, rounds: rounds as u16, read, written, outcome }
    }
}

impl<const R: usize, const O: usize> Table for Scanner<R, O> {
    fn burst(&self, mut r: Registers<'_>, heap: &mut Heap) -> Burst {
        let Scan { cost, leaps, rounds, read, written, outcome } = self.scan(&self.own, &r, heap);
        for (reader, count) in self.own.readers.into_iter().zip(read) {
            r.set(reader, heap.drop_many(count, r.get(reader)));
        }
        for (output, (bits, count)) in self.own.outputs.into_iter().zip(written) {
            r.set(output, heap.prepend(bits, count, r.get(output)));
        }
        let end = match outcome {
            Ok(next) => BurstEnd::after(&self.nexts[usize::from(next)], self.own.result, r, heap),
            Err(key) => BurstEnd::before(key, &self.shelf),
        };
        Burst { cost, leaps, rounds, end }
    }

    fn shortcut(&self, mut r: Registers<'_>, heap: &mut Heap) -> Option<(u64, NonZeroU16)> {
        let from = &self.first;
        let Scan { cost, leaps, read, written, outcome, .. } = self.scan(from, &r, heap);
        let Next::Exit(view) = self.nexts[usize::from(outcome.ok()?)] else { return None };
        let base = if let Some(n) = self.own.readers.iter().position(|&own| own == view.base) {
            heap.drop_many(read[n], r.get(from.readers[n]))
        } else if let Some(n) = self.own.outputs.iter().position(|&own| own == view.base) {
            heap.prepend(written[n].0, written[n].1, r.get(from.outputs[n]))
        } else {
            r.get(view.base)
        };
        let mut result = seen_as(view, base, heap);
        if let Some(&(bits, count)) = written.first().filter(|_| self.gathers) {
            result = heap.prepend(bits.reverse_bits().unbounded_shr(64 - count), count, result);
        }
        r.set(from.result, result);
        Some((cost, NonZeroU16::new(leaps).expect("a leap has ended the loop")))
    }

    fn fill(&mut self, key: Key, leap: Option<&Leap>) {
        let entry = leap.map_or(Self::IMPOSSIBLE, |leap| self.entry(leap));
        self.shelf.put(key, entry);
    }
}
