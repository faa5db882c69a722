//! Any automaton, run several rounds at a time: its table has their composition for each state and
//! each window onto the inputs.

use std::array;
use std::cell::OnceCell;
use std::rc::Rc;

use atr_vm::cost::Price;
use atr_vm::heap::{Bits, Heap};

use super::{IfShort, Instance, Operands, Work, drop_short};
use crate::registers::Registers;
use crate::tables::Tables;
use crate::tree::{Automaton, Input, MOST_STATES, View};

/// The bits of a window, for an automaton that reads one word and writes no more than it reads, and
/// for any other. Either way an entry writes at most 8 bits.
const WIDE: u32 = 8;
const NARROW: u32 = 4;

/// The most bits that are read or written between two looks at the heap.
const BITS_A_LOOK: u32 = 56;

/// The rounds that read one window, or as many as there are.
#[derive(Clone, Copy, Default)]
struct Entry {
    /// They cost this, and `per_bit` for each bit that the inputs and the output have at the start.
    fixed: i16,
    per_bit: [u8; 3],
    written: u8,
    added: u8,
    rounds: u8,
    state: u8,
    next: Next,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Next {
    #[default]
    Window,
    /// The inputs have ended, but not the loop.
    Idle,
    LastRound,
}

/// A key is a state and then a window onto each input: its bits, and a 1 after them. A state here
/// is twice the automaton's, plus 1 if it matters that the output is empty.
pub(super) struct Table {
    automaton: Rc<Automaton>,
    /// These three are the automaton's, kept at hand.
    stride: u32,
    flags: [Bits; MOST_STATES],
    bound_price: Price,
    width: u32,
    watches_output: bool,
    windows_a_look: u32,
    keys: usize,
    entries: OnceCell<Vec<Entry>>,
}

const fn window_bits(width: u32) -> u32 {
    if width == WIDE { WIDE + 1 } else { 2 * (NARROW + 1) }
}

impl PartialEq for Table {
    fn eq(&self, other: &Table) -> bool {
        self.automaton == other.automaton
    }
}

impl Table {
    /// An automaton for whose table there is no room composes its rounds as it goes.
    pub fn of(automaton: &Rc<Automaton>, tables: &mut Tables) -> Rc<Table> {
        let table = Table::new(automaton.clone());
        let bytes = table.keys * size_of::<Entry>();
        tables.share(table, bytes).unwrap_or_else(|table| Rc::new(Table { keys: 0, ..table }))
    }

    fn new(automaton: Rc<Automaton>) -> Table {
        let most_added = automaton.all_rounds().map(|round| round.added).fold(1, u32::max);
        let growth = most_added.div_ceil(automaton.input.stride());
        let width = if automaton.input != Input::Zipped && growth == 1 { WIDE } else { NARROW };
        let flag = |state| automaton.flags.get(state).copied().unwrap_or(View::EMPTY);
        Table {
            stride: automaton.input.stride(),
            flags: array::from_fn(|state| {
                Bits::short(flag(state).prefix.into(), flag(state).added)
            }),
            bound_price: automaton.bound_price,
            width,
            watches_output: automaton.tests_output() || automaton.measures_output(),
            windows_a_look: BITS_A_LOOK / (width * growth),
            keys: (2 * automaton.flags.len()) << window_bits(width),
            entries: OnceCell::new(),
            automaton,
        }
    }

    #[cold]
    fn fill(&self) -> Vec<Entry> {
        let is_used = |key: usize| self.watches_output || key >> window_bits(self.width) & 1 == 0;
        let entry = |key| if is_used(key) { self.compose(key, u32::MAX) } else { Entry::default() };
        (0..self.keys).map(entry).collect()
    }

    /// The entry for a key, if the clock allows `most_rounds`.
    #[cold]
    fn compose(&self, key: usize, most_rounds: u32) -> Entry {
        let (width, input) = (self.width, self.automaton.input);
        let (key, mut state) = (key % (1 << window_bits(width)), key >> window_bits(width));
        let windows = [key % (2 << width), key >> (width + 1)];
        let lengths = windows.map(|window| window.checked_ilog2().unwrap_or(0));
        let next = if lengths == [0, 0] { Next::Idle } else { Next::Window };
        let mut entry = Entry { next, ..Entry::default() };
        for read in (0..width).step_by(input.stride() as usize) {
            let mut letter = [None; 2];
            for (bit, &(index, place)) in letter.iter_mut().zip(input.places()) {
                let place = read + place;
                *bit = (place < lengths[index]).then_some(windows[index] >> place & 1 == 1);
            }
            let round = self.automaton.round(state / 2, state % 2 == 1, letter);
            let Some(round) = round.filter(|_| u32::from(entry.rounds) < most_rounds) else {
                entry.next = Next::LastRound;
                break;
            };
            let read = read + input.stride();
            let mut fixed = round.fixed as i32;
            for (index, per_bit) in round.per_bit.into_iter().enumerate() {
                // A window that is not full shows the word's length.
                if lengths[index] < width {
                    fixed += (per_bit * lengths[index].saturating_sub(read)) as i32;
                } else {
                    fixed -= (per_bit * read) as i32;
                    entry.per_bit[index] += per_bit as u8;
                }
            }
            let price = round.output_price;
            fixed += (price.per_bit * u32::from(entry.added) + price.if_empty * (state % 2) as u32)
                as i32;
            entry.per_bit[2] += price.per_bit as u8;
            entry.fixed += fixed as i16;
            entry.written |= (round.written << entry.added) as u8;
            entry.added += round.added as u8;
            entry.rounds += 1;
            state = 2 * round.next_state + usize::from(state % 2 == 1 && round.added == 0);
        }
        Entry { state: state as u8, ..entry }
    }

    pub fn if_short(&self) -> IfShort {
        fn run<const INPUTS: usize, const WIDTH: u32, const WATCHES_OUTPUT: bool>(
            Instance { table, operands, .. }: &Instance,
            r: Registers<'_>,
            heap: &mut Heap,
        ) -> Option<u64> {
            Some(table.look_up::<true, INPUTS, WIDTH, WATCHES_OUTPUT>(operands, r, heap)?.cost)
        }
        match (self.width, self.watches_output) {
            (WIDE, _) => run::<1, WIDE, true>,
            (_, false) => run::<2, NARROW, false>,
            (_, true) => run::<2, NARROW, true>,
        }
    }

    pub fn run(&self, operands: &Operands, r: Registers<'_>, heap: &mut Heap) -> Work {
        let work = match (self.width, self.watches_output) {
            (WIDE, _) => self.look_up::<false, 1, WIDE, true>(operands, r, heap),
            (_, false) => self.look_up::<false, 2, NARROW, false>(operands, r, heap),
            (_, true) => self.look_up::<false, 2, NARROW, true>(operands, r, heap),
        };
        work.expect("only a short run gives up")
    }

    /// If `SHORT`, it gives up unless the table is filled, the inputs take one look, and the clock
    /// lasts.
    #[inline(always)]
    fn look_up<
        const SHORT: bool,
        const INPUTS: usize,
        const WIDTH: u32,
        const WATCHES_OUTPUT: bool,
    >(
        &self,
        operands: &Operands,
        mut r: Registers<'_>,
        heap: &mut Heap,
    ) -> Option<Work> {
        let mut words: [Bits; INPUTS] = array::from_fn(|index| r.get(operands.inputs[index]));
        if SHORT && words.iter().any(|word| word.len > (self.windows_a_look - 1) * WIDTH) {
            return None;
        }
        let entries =
            if SHORT { self.entries.get()? } else { self.entries.get_or_init(|| self.fill()) };
        let mut output_length = if operands.is_in_order { 0 } else { r.len(operands.output) };
        let mut state = usize::from(WATCHES_OUTPUT && self.watches_output && output_length == 0);
        let bound = operands.bound.map_or(u32::MAX - 1, |bound| r.len(bound));
        let (mut cost, mut rounds) = (0, 0);

        let (read, last_bits) = loop {
            let mut ahead = words.map(|word| match SHORT {
                true => word.head | 1 << word.len,
                false => heap.peek(word) | 1 << word.len.min(63),
            });
            // Past a word's end this is negative, and its weight is 0.
            let mut lengths = words.map(|word| i64::from(word.len));
            let (mut bits, mut count, mut windows_left) = (0, 0, self.windows_a_look);
            let rounds_before = rounds;
            let next = loop {
                let window = |ahead: u64| ahead.min(ahead % (1 << WIDTH) + (1 << WIDTH)) as usize;
                let key =
                    ahead.iter().rfold(state, |key, &ahead| key << (WIDTH + 1) | window(ahead));
                let composed;
                let entry = match entries.get(key) {
                    entry if SHORT => entry?,
                    Some(entry) if rounds + u32::from(entry.rounds) <= bound + 1 => entry,
                    _ => {
                        composed = self.compose(key, bound + 1 - rounds);
                        &composed
                    }
                };
                cost += i64::from(entry.fixed);
                for index in 0..INPUTS {
                    cost += i64::from(entry.per_bit[index]) * lengths[index];
                    ahead[index] >>= WIDTH;
                    lengths[index] -= i64::from(WIDTH);
                }
                if WATCHES_OUTPUT {
                    cost += i64::from(entry.per_bit[2]) * i64::from(output_length + count);
                }
                bits |= u64::from(entry.written) << count;
                count += u32::from(entry.added);
                rounds += u32::from(entry.rounds);
                (state, windows_left) = (entry.state.into(), windows_left - 1);
                if entry.next != Next::Window || (!SHORT && windows_left == 0) {
                    break entry.next;
                }
            };
            if SHORT && (next != Next::LastRound || rounds > bound + 1) {
                return None;
            }
            let read = (rounds - rounds_before) * self.stride;
            if next == Next::LastRound {
                break (read, Bits::short(bits, count));
            }
            heap.add_to_draft(bits, count);
            words = words.map(|word| heap.drop_many(read, word));
            output_length += count;
        };

        let results = &operands.results;
        for (to, word) in results.rests.into_iter().zip(words) {
            r.set(to, if SHORT { drop_short(read, word) } else { heap.drop_many(read, word) });
        }
        r.set(results.flag, self.flags[state / 2 % MOST_STATES]);
        r.set_len(results.clock, rounds);
        cost += i64::from(rounds) * self.bound_price.at(bound.into()) as i64;
        operands.write::<SHORT>(last_bits, &mut r, heap);
        Some(Work { cost: cost as u64, rounds })
    }
}
