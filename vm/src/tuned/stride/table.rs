//! Leaps by the first bits of each word, and the loop that takes them.

use std::array;

use super::lanes::{Lane, Lanes, MOST_FIXED, MOST_GUARDS};
use super::leap::{Leap, MOST_WEIGHT, Window};
use crate::heap::{Bits, Heap};
use crate::tuned::machine::Registers;
use crate::tuned::tree::Loop;
use crate::word::low_bits;

/// Leaps in a burst. Its sums over fixed words and guards are kept four to a `u64`, and this keeps
/// each within its 16 bits.
const BURST: u32 = (1 << 16) / (MOST_WEIGHT + 1);

/// A margin starts a burst clamped to `±MARGIN_RANGE`, and moves by at most 64 in a leap. It is
/// held as `BIAS + margin`, and its least as `BIAS − least`: the top bit of their sum says if it holds.
const MARGIN_RANGE: i64 = 8000;
const BIAS: i64 = 0x4000;
const ANY_MARGIN: i64 = -0x3000;
const TOP_BITS: u64 = 0x8000_8000_8000_8000;

/// Four numbers as one, 16 bits apart. Such sums add field by field, negative fields too.
fn pack(fields: [i64; 4]) -> u64 {
    fields.iter().rev().fold(0i64, |packed, &field| (packed << 16).wrapping_add(field)) as u64
}

/// Where a word's first bits stand in a key: at most `width` of them, and then a 1.
#[derive(Clone, Copy, Default)]
struct Field {
    width: u32,
    shift: u32,
    mask: u64,
}

impl Field {
    #[inline(always)]
    fn of(self, word: Bits, heap: &Heap) -> usize {
        ((heap.peek(word) & self.mask | 1 << word.len.min(self.width)) << self.shift) as usize
    }

    fn window(self, key: usize) -> Window {
        let field = (key as u64 >> self.shift) & (self.mask << 1 | 1);
        let len = if self.width == 0 { 0 } else { field.ilog2() };
        Window { bits: field & low_bits(len), len, is_whole: len < self.width }
    }
}

/// The fields of a key, in the order of [`Lanes::all`].
pub(crate) struct Layout {
    fields: Vec<Field>,
    pub key_bits: u32,
}

impl Layout {
    /// Windows wide enough for one round and `more` after it.
    pub fn new(lanes: &Lanes, more: u32) -> Layout {
        let mut key_bits = 0;
        let field = |lane: &Lane| {
            let (width, shift) = (lane.depth + more * lane.pace, key_bits);
            key_bits += width + u32::from(width > 0);
            Field { width, shift, mask: low_bits(width.min(64)) }
        };
        let fields = lanes.all().map(field).collect();
        Layout { fields, key_bits }
    }
}

/// What some leaps have done.
#[derive(Default)]
pub(crate) struct Burst {
    pub cost: u64,
    pub leaps: u32,
    pub rounds: u32,
    /// Whether another burst may get further.
    pub goes_on: bool,
    /// The key at which it stopped, if that has no leap yet.
    pub missing: Option<usize>,
}

pub(crate) trait Table {
    fn burst(&self, lanes: &Lanes, registers: &mut Registers<'_>, heap: &mut Heap) -> Burst;

    fn fill(&mut self, key: usize, recursion: &Loop, lanes: &Lanes);
}

/// The most bytes that one key takes in a table.
pub(crate) const ENTRY_BYTES: usize = size_of::<Entry<3, 4>>();

/// An empty table. There is a type for each number of lanes, so that a burst keeps them at hand.
pub(crate) fn new(lanes: &Lanes, layout: Layout) -> Box<dyn Table> {
    fn with_readers<const R: usize>(stacks: usize, layout: Layout) -> Box<dyn Table> {
        match stacks {
            0 => Leaps::<R, 0>::boxed(layout),
            1 => Leaps::<R, 1>::boxed(layout),
            2 => Leaps::<R, 2>::boxed(layout),
            3 => Leaps::<R, 3>::boxed(layout),
            _ => Leaps::<R, 4>::boxed(layout),
        }
    }
    match lanes.readers.len() {
        0 => with_readers::<0>(lanes.stacks.len(), layout),
        1 => with_readers::<1>(lanes.stacks.len(), layout),
        2 => with_readers::<2>(lanes.stacks.len(), layout),
        _ => with_readers::<3>(lanes.stacks.len(), layout),
    }
}

#[derive(Clone, Copy, Default)]
struct Read {
    per_bit: u16,
    dropped: u8,
}

#[derive(Clone, Copy, Default)]
struct Rewrite {
    prefix: u32,
    per_bit: u16,
    if_empty: u16,
    dropped: u8,
    added: u8,
    /// Whether anything of the old word stays.
    keeps: bool,
}

/// A [`Leap`], packed. One that takes no round has no margins that pass.
#[derive(Clone, Copy)]
struct Entry<const R: usize, const S: usize> {
    least_margins: u64,
    margin_changes: u64,
    fixed_per_bit: u64,
    fixed_if_empty: u64,
    fixed: i32,
    rounds: u8,
    is_last: bool,
    reads: [Read; R],
    rewrites: [Rewrite; S],
}

impl<const R: usize, const S: usize> Entry<R, S> {
    /// Every other entry with no rounds is a last one.
    fn missing() -> Self {
        Entry {
            least_margins: 0,
            margin_changes: 0,
            fixed_per_bit: 0,
            fixed_if_empty: 0,
            fixed: 0,
            rounds: 0,
            is_last: false,
            reads: [Read::default(); R],
            rewrites: [Rewrite::default(); S],
        }
    }

    fn new(leap: &Leap) -> Self {
        if leap.rounds == 0 {
            return Entry { is_last: true, ..Entry::missing() };
        }
        let of_fixed = |weights: &[u32]| {
            pack(array::from_fn::<_, MOST_FIXED, _>(|i| weights[R + S + i].into()))
        };
        Entry {
            least_margins: pack(leap.least_margin.map(|m| BIAS - m.map_or(ANY_MARGIN, i64::from))),
            margin_changes: pack(leap.margin_change.map(i64::from)),
            fixed_per_bit: of_fixed(&leap.per_bit),
            fixed_if_empty: of_fixed(&leap.if_empty),
            fixed: leap.fixed as i32,
            rounds: leap.rounds as u8,
            is_last: leap.is_last,
            reads: array::from_fn(|lane| Read {
                per_bit: leap.per_bit[lane] as u16,
                dropped: leap.words[lane].dropped as u8,
            }),
            rewrites: array::from_fn(|stack| {
                let word = leap.words[R + stack];
                Rewrite {
                    prefix: word.prefix,
                    per_bit: leap.per_bit[R + stack] as u16,
                    if_empty: leap.if_empty[R + stack] as u16,
                    dropped: word.dropped as u8,
                    added: word.added as u8,
                    keeps: !word.is_constant(),
                }
            }),
        }
    }
}

struct Leaps<const R: usize, const S: usize> {
    readers: [Field; R],
    stacks: [Field; S],
    fixed: Vec<Field>,
    entries: Vec<Entry<R, S>>,
}

impl<const R: usize, const S: usize> Leaps<R, S> {
    fn boxed(Layout { fields, key_bits }: Layout) -> Box<dyn Table> {
        Box::new(Leaps::<R, S> {
            readers: array::from_fn(|lane| fields[lane]),
            stacks: array::from_fn(|stack| fields[R + stack]),
            fixed: fields[R + S..].to_vec(),
            entries: vec![Entry::missing(); 1 << key_bits],
        })
    }
}

impl<const R: usize, const S: usize> Table for Leaps<R, S> {
    fn burst(&self, lanes: &Lanes, r: &mut Registers<'_>, heap: &mut Heap) -> Burst {
        let mut readers: [Bits; R] = array::from_fn(|lane| r[lanes.readers[lane].register]);
        let mut stacks: [Bits; S] = array::from_fn(|lane| r[lanes.stacks[lane].register]);
        let mut context = 0;
        for (field, lane) in self.fixed.iter().zip(&lanes.fixed).filter(|(f, _)| f.width > 0) {
            context |= field.of(r[lane.register], heap);
        }
        let mut margins = pack([BIAS; MOST_GUARDS]);
        for (index, guard) in lanes.guards.iter().enumerate() {
            let margin = i64::from(r[guard.long].len) - i64::from(r[guard.short].len);
            let margin = margin.clamp(-MARGIN_RANGE, MARGIN_RANGE) << (16 * index);
            margins = margins.wrapping_add_signed(margin);
        }

        let mut burst = Burst::default();
        let (mut fixed_per_bit, mut fixed_if_empty) = (0, 0);
        loop {
            let mut key = context;
            for (field, word) in self.readers.iter().zip(&readers) {
                key |= field.of(*word, heap);
            }
            for (field, word) in self.stacks.iter().zip(&stacks).filter(|(f, _)| f.width > 0) {
                key |= field.of(*word, heap);
            }
            let entry = &self.entries[key];
            if (margins + entry.least_margins) & TOP_BITS != TOP_BITS {
                burst.missing = (entry.rounds == 0 && !entry.is_last).then_some(key);
                break;
            }
            margins = margins.wrapping_add(entry.margin_changes);
            fixed_per_bit += entry.fixed_per_bit;
            fixed_if_empty += entry.fixed_if_empty;
            burst.cost = burst.cost.wrapping_add_signed(entry.fixed.into());
            for (read, word) in entry.reads.iter().zip(&mut readers) {
                burst.cost = burst.cost.wrapping_add(weigh(*word, read.per_bit, 0));
                *word = heap.drop(read.dropped.into(), *word);
            }
            for ((change, word), field) in entry.rewrites.iter().zip(&mut stacks).zip(&self.stacks)
            {
                burst.cost = burst.cost.wrapping_add(weigh(*word, change.per_bit, change.if_empty));
                if field.width > 0 {
                    *word = heap.drop(change.dropped.into(), *word);
                }
                let rest = word.or_empty(change.keeps);
                *word = heap.prepend(change.prefix.into(), change.added.into(), rest);
            }
            burst.rounds += u32::from(entry.rounds);
            burst.leaps += 1;
            if entry.is_last || burst.leaps == BURST {
                burst.goes_on = !entry.is_last;
                break;
            }
        }

        for lane in &lanes.fixed {
            let amount = weigh(r[lane.register], fixed_per_bit as u16, fixed_if_empty as u16);
            burst.cost = burst.cost.wrapping_add(amount);
            (fixed_per_bit, fixed_if_empty) = (fixed_per_bit >> 16, fixed_if_empty >> 16);
        }
        readers.iter().zip(&lanes.readers).for_each(|(word, lane)| r[lane.register] = *word);
        stacks.iter().zip(&lanes.stacks).for_each(|(word, lane)| r[lane.register] = *word);
        burst
    }

    fn fill(&mut self, key: usize, recursion: &Loop, lanes: &Lanes) {
        let fields = self.readers.iter().chain(&self.stacks).chain(&self.fixed);
        let windows: Vec<Window> = fields.map(|field| field.window(key)).collect();
        self.entries[key] = Entry::new(&Leap::work_out(recursion, lanes, &windows));
    }
}

#[inline(always)]
fn weigh(word: Bits, per_bit: u16, if_empty: u16) -> u64 {
    (u64::from(per_bit) * u64::from(word.len)).max(if_empty.into())
}
