//! Takes a loop's transitions. Its words may be looked at, shortened and replaced.

use std::array;

use atr_vm::cost::Price;
use atr_vm::heap::Heap;

use super::entry::{Entry, MOST_TRANSITIONS, Margins};
use super::keys::{Entries, Field, Key};
use super::symbolic::{Next, Transition};
use super::table::{Burst, BurstEnd, Table};
use super::tapes::{Guard, Tapes};
use crate::registers::Registers;
use crate::tree::Reg;

/// For a loop with `R` readers and `S` stacks.
pub(crate) struct Transducer<const R: usize, const S: usize> {
    readers: [Field; R],
    stacks: [Field; S],
    outer: Vec<Field>,
    guards: Vec<Guard>,
    result: Reg,
    /// So many transitions stay within the first 64 bits of each reader.
    transitions_a_look: u32,
    entries: Entries<Entry<R, S>>,
}

impl<const R: usize, const S: usize> Transducer<R, S> {
    pub fn boxed(tapes: &Tapes, result: Reg) -> Box<dyn Table> {
        let fields = Field::all(tapes);
        Box::new(Transducer::<R, S> {
            readers: array::from_fn(|tape| fields[tape]),
            stacks: array::from_fn(|stack| fields[R + stack]),
            outer: fields[R + S..].to_vec(),
            guards: tapes.guards.clone(),
            result,
            transitions_a_look: 64 / fields[..R].iter().map(|field| field.width).fold(4, u32::max),
            entries: Entries::new(tapes, Entry::impossible()),
        })
    }

    /// The longest transition at this key that the margins allow, and the margins after it.
    #[inline(always)]
    fn longest(&self, key: u32, margins: Margins) -> Option<(&Entry<R, S>, Margins)> {
        let mut entry = self.entries.get(key);
        loop {
            if let Some(left) = margins.after(entry) {
                return Some((entry, left));
            }
            std::hint::cold_path();
            if entry.shorter == 0 {
                return None;
            }
            entry = self.entries.at(entry.shorter);
        }
    }
}

impl<const R: usize, const S: usize> Table for Transducer<R, S> {
    fn burst(&self, mut r: Registers<'_>, heap: &mut Heap) -> Burst {
        let mut stacks = self.stacks.each_ref().map(|field| r.get(field.register));
        let context = self.outer.iter().fold(0, |key, f| key | f.of_word(r.get(f.register), heap));
        let margin = |guard: &Guard| i64::from(r.len(guard.long)) - i64::from(r.len(guard.short));
        let mut margins = Margins::new(self.guards.iter().map(margin));
        let (mut cost, mut transitions, mut rounds) = (0u64, 0, 0);
        let (mut outer_per_bit, mut outer_if_empty) = (0, 0);

        let outcome = loop {
            let words = self.readers.each_ref().map(|field| r.get(field.register));
            let (mut ahead, mut lens) = (words.map(|w| heap.peek(w)), words.map(|w| w.len));
            let look_again_at = transitions + self.transitions_a_look;
            let outcome = loop {
                let mut key = context;
                (0..R).for_each(|tape| key |= self.readers[tape].of(ahead[tape], lens[tape]));
                (0..S).for_each(|stack| key |= self.stacks[stack].of_word(stacks[stack], heap));
                let Some((entry, left)) = self.longest(key, margins) else { break Err(key) };
                margins = left;
                outer_per_bit += entry.outer_per_bit;
                outer_if_empty += entry.outer_if_empty;
                cost = cost.wrapping_add_signed(entry.fixed.into());
                for (stack, change) in entry.rewrites.iter().enumerate() {
                    let amount = weigh(stacks[stack].len, change.per_bit, change.if_empty);
                    cost = cost.wrapping_add(amount);
                }
                if entry.moves {
                    let before = stacks;
                    for (stack, change) in entry.rewrites.iter().enumerate() {
                        let word = match usize::from(change.source) {
                            tape if tape < R => {
                                let (word, lens) = (r.get(self.readers[tape].register), lens);
                                heap.drop_many(word.len - lens[tape], word)
                            }
                            tape if tape < R + S => before[tape - R],
                            tape => r.get(self.outer[tape - R - S].register),
                        };
                        // Only a stack that is looked at is shortened below.
                        let is_seen = self.stacks[stack].width > 0;
                        stacks[stack] =
                            if is_seen { word } else { heap.drop(change.dropped.into(), word) };
                    }
                }
                for (tape, read) in entry.reads.iter().enumerate() {
                    cost = cost.wrapping_add(weigh(lens[tape], read.per_bit, 0));
                    ahead[tape] >>= read.dropped;
                    lens[tape] -= u32::from(read.dropped);
                }
                for (stack, change) in entry.rewrites.iter().enumerate() {
                    let mut word = stacks[stack];
                    if self.stacks[stack].width > 0 {
                        word = heap.drop(change.dropped.into(), word);
                    }
                    let rest = word.or_empty(change.keeps);
                    stacks[stack] = heap.prepend(change.prefix.into(), change.added.into(), rest);
                }
                rounds += u32::from(entry.rounds);
                transitions += 1;
                if !matches!(entry.next, Next::Transition) || transitions == look_again_at {
                    break Ok(&entry.next);
                }
            };
            for (tape, field) in self.readers.iter().enumerate() {
                let word = r.get(field.register);
                r.set(field.register, heap.drop_many(word.len - lens[tape], word));
            }
            if !matches!(outcome, Ok(Next::Transition))
                || transitions + self.transitions_a_look > MOST_TRANSITIONS
            {
                break outcome;
            }
        };

        self.stacks.iter().zip(stacks).for_each(|(field, word)| r.set(field.register, word));
        for field in &self.outer {
            let amount = weigh(r.len(field.register), outer_per_bit as u16, outer_if_empty as u16);
            cost = cost.wrapping_add(amount);
            (outer_per_bit, outer_if_empty) = (outer_per_bit >> 16, outer_if_empty >> 16);
        }
        let end = match outcome {
            Ok(next) => BurstEnd::after(next, self.result, r, heap),
            Err(key) => BurstEnd::before(key, &self.entries),
        };
        Burst { cost, transitions, rounds, end }
    }

    fn fill(&mut self, key: Key, transitions: &[Transition]) {
        let place = match transitions {
            [] => self.entries.add(Entry::impossible()),
            [shorter @ .., longest] => {
                let shorter = shorter.iter().fold(0, |shorter, transition| {
                    let transition = Transition { next: Next::Instructions, ..*transition };
                    self.entries.add(Entry::new(&transition, shorter))
                });
                self.entries.add(Entry::new(longest, shorter))
            }
        };
        self.entries.assign(key, place);
    }

    fn entries(&self) -> usize {
        self.entries.count()
    }
}

#[inline(always)]
fn weigh(len: u32, per_bit: u16, if_empty: u16) -> u64 {
    Price { fixed: 0, per_bit: per_bit.into(), if_empty: if_empty.into() }.at(len.into())
}
