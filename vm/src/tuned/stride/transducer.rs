//! The table for any loop that can leap: its words may be looked at, shortened and replaced.

use std::array;

use super::entry::{Entry, MOST_LEAPS, Margins};
use super::keys::{Field, Key, Shelf};
use super::lanes::{Guard, Lanes};
use super::rehearsal::{Leap, Next};
use super::table::{Burst, BurstEnd, Table};
use crate::heap::Heap;
use crate::tuned::op::weigh;
use crate::tuned::registers::Registers;
use crate::tuned::tree::Reg;

/// For a loop with `R` readers and `S` stacks.
pub(crate) struct Transducer<const R: usize, const S: usize> {
    readers: [Field; R],
    stacks: [Field; S],
    fixed: Vec<Field>,
    guards: Vec<Guard>,
    result: Reg,
    /// So many leaps stay within the first 64 bits of each reader.
    leaps_a_look: u32,
    shelf: Shelf<Entry<R, S>>,
}

impl<const R: usize, const S: usize> Transducer<R, S> {
    pub fn boxed(lanes: &Lanes, result: Reg) -> Box<dyn Table> {
        let fields = Field::all(lanes);
        Box::new(Transducer::<R, S> {
            readers: array::from_fn(|lane| fields[lane]),
            stacks: array::from_fn(|stack| fields[R + stack]),
            fixed: fields[R + S..].to_vec(),
            guards: lanes.guards.clone(),
            result,
            leaps_a_look: 64 / fields[..R].iter().map(|field| field.width).fold(4, u32::max),
            shelf: Shelf::new(lanes, Entry::impossible()),
        })
    }
}

impl<const R: usize, const S: usize> Table for Transducer<R, S> {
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
                let entry = self.shelf.get(key);
                let Some(left) = margins.after(entry) else { break Err(key) };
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
            Ok(next) => BurstEnd::after(next, self.result, r, heap),
            Err(key) => BurstEnd::before(key, &self.shelf),
        };
        Burst { cost, leaps: leaps as u16, rounds: rounds as u16, end }
    }

    fn fill(&mut self, key: Key, leap: Option<&Leap>) {
        self.shelf.put(key, leap.map_or(Entry::impossible(), Entry::new));
    }
}
