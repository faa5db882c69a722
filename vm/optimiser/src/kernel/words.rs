//! Automata with one state, and latches, run on a machine word at a time.
//!
//! What a round does is a Boolean function of the two bits that it reads, so one bitwise expression
//! gives it for every round at once. Take `head` of the list `[5, 1]`, which is `1110110110`:
//!
//! ```text
//! first bit of each pair    1 1 1 0 …    the loop stops at the first 0, so after n = 3 rounds
//! second bit of each pair   1 0 1 1 …    each round writes this one: 101
//! ```
//!
//! If the first round costs `c`, and each costs `s` less than the last as the list gets shorter,
//! they cost `n·c − s·n(n − 1)/2`.

use atr_vm::cost::Price;
use atr_vm::heap::{Bits, Heap};

use super::{IfShort, Instance, Operands, Work, drop_short};
use crate::optimisation::Optimisation;
use crate::registers::Registers;
use crate::tree::{Input, Kernel, Letter, Round, rank};

/// What a loop reads and writes in each round.
#[derive(Clone, Copy, PartialEq)]
enum Idiom {
    /// A bit, and nothing: `significant`.
    Skip,
    /// A bit, and a bit: `increment`.
    Map,
    /// The same, but a 1 costs more or less than a 0, or the output is measured: `rev`, `cat`.
    WeightedMap,
    /// A bit, and two: `cons`.
    Spread,
    /// A mark and a bit, and nothing: `tail`.
    SkipPairs,
    /// A mark and a bit, and a bit: `head`.
    Gather,
    /// A bit of two words, and nothing: `eq`, `leq`.
    Compare,
    /// A bit of two words, and a bit: exclusive or.
    Combine,
    /// A bit of two words, which sets a flag to one of its two values, or leaves it: `<` in ML.
    Latch,
}

impl Idiom {
    #[inline(always)]
    fn input(self) -> Input {
        match self {
            Idiom::Skip | Idiom::Map | Idiom::WeightedMap | Idiom::Spread => Input::Bits,
            Idiom::SkipPairs | Idiom::Gather => Input::Pairs,
            Idiom::Compare | Idiom::Combine | Idiom::Latch => Input::Zipped,
        }
    }

    /// The bits of each input that one step reads.
    #[inline(always)]
    fn step_bits(self) -> u32 {
        if self == Idiom::Spread { 31 } else { 62 }
    }
}

const EVEN_BITS: u64 = 0x5555_5555_5555_5555;

/// A Boolean function of two bits, in algebraic normal form: the coefficients of 1, `a`, `b` and `ab`.
#[derive(Clone, Copy)]
struct Gate([u64; 4]);

impl Gate {
    /// `function` at the places in `lanes`, and 0 at the others.
    fn new(lanes: u64, function: impl Fn(bool, bool) -> bool) -> Gate {
        let [none, a, b, both] = [0, 1, 2, 3].map(|bits| function(bits & 1 == 1, bits > 1));
        Gate([none, none ^ a, none ^ b, none ^ a ^ b ^ both].map(|has| lanes * u64::from(has)))
    }

    #[inline(always)]
    fn of(&self, a: u64, b: u64) -> u64 {
        let [one, of_a, of_b, of_both] = self.0;
        one ^ a & of_a ^ b & (of_b ^ a & of_both)
    }
}

pub(super) struct WordLoop {
    idiom: Idiom,
    stops: Gate,
    /// The first bit that a round writes, and the second. For a latch: whether the round sets the
    /// flag, and to which of `flags`.
    writes: [Gate; 2],
    flags: [Bits; 2],
    /// Whether the loop goes on from a letter that is cut short by the end of a word.
    goes_on: [[bool; 3]; 3],
    /// The first round costs `fixed`, `per_bit` for each bit of each input, and the output's price.
    fixed: i64,
    per_bit: [i64; 2],
    output_price: Price,
    /// By how much each round is cheaper than the one before.
    slope: i64,
    /// What a round costs besides if it reads a 1: a constant, and a weight for what it leaves.
    for_a_one: [i64; 2],
}

impl WordLoop {
    pub fn of(kernel: &Kernel) -> Option<WordLoop> {
        let automaton = &*kernel.automaton;
        let input = automaton.input;
        let is_latch = automaton.is_latch();
        ((automaton.flags.len() == 1 || is_latch) && !automaton.tests_output()).then_some(())?;
        let round = |letter: Letter| automaton.round(0, false, letter);
        let on = |a: bool, b: bool| round([Some(a), (input != Input::Bits).then_some(b)]);
        let rounds = [on(false, false), on(true, false), on(false, true), on(true, true)];
        let usual = rounds.into_iter().flatten().next()?;
        let all =
            |same: fn(&Round, &Round) -> bool| rounds.iter().flatten().all(|r| same(r, usual));
        all(|a, b| (a.added, a.output_price) == (b.added, b.output_price)).then_some(())?;
        (usual.added > 0 || kernel.results.output.is_none()).then_some(())?;
        let is_uniform = all(|a, b| (a.fixed, a.per_bit) == (b.fixed, b.per_bit));
        // In a pair, the first bit says whether the loop goes on, and the second what it writes.
        let mark = on(true, false).is_some();
        let has_marks =
            [false, true].iter().all(|&b| on(mark, b).is_some() && on(!mark, b).is_none());
        let idiom = match (input, usual.added, is_uniform && usual.output_price.per_bit == 0) {
            (Input::Zipped, 0, true) if is_latch => Idiom::Latch,
            _ if is_latch => return None,
            (Input::Bits | Input::Pairs, ..)
                if !kernel.is_in_time() || kernel.results.clock.is_some() =>
            {
                return None;
            }
            (Input::Pairs, ..) if !has_marks => return None,
            (Input::Bits, 0, true) => Idiom::Skip,
            (Input::Bits, 1, true) => Idiom::Map,
            (Input::Bits, 1, false) => Idiom::WeightedMap,
            (Input::Bits, 2, true) => Idiom::Spread,
            (Input::Pairs, 0, true) => Idiom::SkipPairs,
            (Input::Pairs, 1, true) => Idiom::Gather,
            (Input::Zipped, 0, true) => Idiom::Compare,
            (Input::Zipped, 1, true) => Idiom::Combine,
            _ => return None,
        };

        let mut per_bit = usual.per_bit.map(i64::from);
        let lost_in_a_round = i64::from(input.stride()) * (per_bit[0] + per_bit[1]);
        // A clock that is an input lasts as long as there are whole letters.
        if let Some(bound) = kernel.bound {
            let mut inputs = input.places().iter().map(|place| place.0);
            let index = inputs.find(|&index| kernel.inputs[index] == bound)?;
            per_bit[index] += i64::from(automaton.bound_price.per_bit);
        }
        let mut goes_on = [[false; 3]; 3];
        input.letters().for_each(|[a, b]| goes_on[rank(a)][rank(b)] = round([a, b]).is_some());
        let lanes = if input == Input::Pairs { EVEN_BITS } else { u64::MAX };
        let writes = |at: u32| {
            let bit = |a, b| on(a, b).is_some_and(|round| round.written >> at & 1 == 1);
            Gate::new(lanes, |a, b| if input == Input::Pairs { bit(mark, a) } else { bit(a, b) })
        };
        let next =
            |state, a, b| automaton.round(state, false, [Some(a), Some(b)]).map(|it| it.next_state);
        let latches = || {
            [
                Gate::new(lanes, |a, b| next(0, a, b) == next(1, a, b)),
                Gate::new(lanes, |a, b| next(0, a, b) == Some(1)),
            ]
        };
        let flag = |state: usize| automaton.flags[state.min(automaton.flags.len() - 1)];
        let one = on(true, false).unwrap_or(usual);
        let more = |of: fn(&Round) -> u32| i64::from(of(one)) - i64::from(of(usual));
        Some(WordLoop {
            idiom,
            stops: Gate::new(lanes, |a, b| on(a, b).is_none()),
            writes: if is_latch { latches() } else { [writes(0), writes(1)] },
            flags: [0, 1].map(|state| Bits::short(flag(state).prefix.into(), flag(state).added)),
            goes_on,
            fixed: i64::from(usual.fixed) - lost_in_a_round,
            per_bit,
            output_price: usual.output_price,
            slope: lost_in_a_round - i64::from(usual.added * usual.output_price.per_bit),
            for_a_one: [more(|round| round.fixed), more(|round| round.per_bit[0])],
        })
    }

    /// Each idiom gets code of its own.
    pub fn if_short(&self) -> IfShort {
        macro_rules! specialised {
            ($($idiom:ident)*) => {
                match self.idiom {
                    $(Idiom::$idiom => |Instance { words, operands, .. }, r, heap| {
                        Some(words.as_ref()?.steps::<true>(Idiom::$idiom, operands, r, heap)?.cost)
                    },)*
                }
            };
        }
        specialised!(Skip Map WeightedMap Spread SkipPairs Gather Compare Combine Latch)
    }

    /// `None`, with nothing changed, if the loop goes on past the end of an input.
    pub fn run(&self, operands: &Operands, r: Registers<'_>, heap: &mut Heap) -> Option<Work> {
        let work = match self.idiom {
            // This one copies long words.
            Idiom::WeightedMap => self.steps::<false>(Idiom::WeightedMap, operands, r, heap),
            idiom => self.steps::<false>(idiom, operands, r, heap),
        };
        heap.discard_draft();
        work
    }

    #[inline(always)]
    fn steps<const SHORT: bool>(
        &self,
        idiom: Idiom,
        operands: &Operands,
        mut r: Registers<'_>,
        heap: &mut Heap,
    ) -> Option<Work> {
        let (input, step_bits) = (idiom.input(), idiom.step_bits());
        let is_zipped = input == Input::Zipped;
        let mut x = r.get(operands.inputs[0]);
        let mut y = if is_zipped { r.get(operands.inputs[1]) } else { Bits::EMPTY };
        let results = &operands.results;
        // A list is long however short its first element is.
        let needs_no_heap = SHORT && input != Input::Pairs;
        if needs_no_heap && x.len.max(y.len) >= step_bits {
            return None;
        }
        let lengths = [x.len, y.len].map(i64::from);
        // The bits read, how many of them are 1, and the sum of the places of those.
        let (mut read, mut ones, mut places) = (0, 0, 0);
        let mut state = false;

        let (taken, bits, count) = loop {
            let peek = |word: Bits| if needs_no_heap { word.head } else { heap.peek(word) };
            let (a, b) = (peek(x), if is_zipped { peek(y) } else { 0 });
            let whole = match input {
                Input::Bits => x.len,
                Input::Pairs => x.len & !1,
                Input::Zipped => x.len.min(y.len),
            };
            let taken = (self.stops.of(a, b) | 1 << step_bits).trailing_zeros().min(whole);
            let is_last = needs_no_heap || taken < step_bits;
            if SHORT && !is_last {
                return None;
            }
            if input != Input::Bits && taken == whole && is_last {
                let rank =
                    |bits: u64, len: u32| usize::from(len > taken) + (bits >> taken & 1) as usize;
                if self.goes_on[rank(a, x.len)][if is_zipped { rank(b, y.len) } else { 0 }] {
                    return None;
                }
            }
            let mask = (1 << taken) - 1;
            if idiom == Idiom::WeightedMap {
                let (count, sum) = moments(a & mask);
                (ones, places) = (ones + count, places + sum + count * i64::from(read));
            }
            let (bits, count) = match idiom {
                Idiom::Skip | Idiom::SkipPairs | Idiom::Compare => (0, 0),
                Idiom::Latch => {
                    // The last round that sets the flag has the highest bit of these two numbers.
                    let (sets, value) = (self.writes[0].of(a, b) & mask, self.writes[1].of(a, b));
                    state = (sets & value) << 1 | u64::from(state) > (sets & !value) << 1;
                    (0, 0)
                }
                Idiom::Map | Idiom::WeightedMap | Idiom::Combine => {
                    (self.writes[0].of(a, b) & mask, taken)
                }
                Idiom::Gather => (gather(self.writes[0].of(a >> 1, 0) & mask), taken / 2),
                Idiom::Spread => {
                    let a = spread(a & mask);
                    let [first, second] = self.writes.map(|gate| gate.of(a, 0) & EVEN_BITS);
                    ((first | second << 1) & ((1 << (2 * taken)) - 1), 2 * taken)
                }
            };
            read += taken;
            if is_last {
                break (taken, bits, count);
            }
            heap.add_to_draft(bits, count);
            (x, y) = (heap.drop_many(taken, x), heap.drop_many(taken, y));
        };

        let rounds = read / input.stride();
        let n = i64::from(rounds);
        let first = self.fixed + self.per_bit[0] * lengths[0] + self.per_bit[1] * lengths[1];
        let mut cost = n * first - self.slope * ((n * (n - 1)) >> 1);
        if idiom == Idiom::WeightedMap {
            let length = if operands.is_in_order { 0 } else { i64::from(r.len(operands.output)) };
            let [fixed, per_bit] = self.for_a_one;
            cost += ones * (fixed + per_bit * (lengths[0] - 1)) - per_bit * places;
            cost += n * length * i64::from(self.output_price.per_bit);
            cost += i64::from(n > 0 && length == 0) * i64::from(self.output_price.if_empty);
        }

        let rest = |word| {
            if needs_no_heap { drop_short(taken, word) } else { heap.drop_many(taken, word) }
        };
        r.set(results.rests[0], rest(x));
        if is_zipped {
            r.set(results.rests[1], rest(y));
            r.set_len(results.clock, rounds);
        }
        if idiom == Idiom::Latch {
            r.set(results.flag, self.flags[usize::from(state)]);
        } else if !matches!(idiom, Idiom::Skip | Idiom::SkipPairs | Idiom::Compare) {
            operands.write::<SHORT>(Bits::short(bits, count), &mut r, heap);
        }
        Some(Work { cost: cost as u64, rounds })
    }

    pub fn optimisation(&self) -> Optimisation {
        match self.idiom {
            Idiom::Skip => Optimisation::KernelSkip,
            Idiom::Map => Optimisation::KernelMap,
            Idiom::WeightedMap => Optimisation::KernelWeightedMap,
            Idiom::Spread => Optimisation::KernelSpread,
            Idiom::SkipPairs => Optimisation::KernelSkipPairs,
            Idiom::Gather => Optimisation::KernelGather,
            Idiom::Compare => Optimisation::KernelCompare,
            Idiom::Combine => Optimisation::KernelCombine,
            Idiom::Latch => Optimisation::KernelLatch,
        }
    }
}

/// Masks of alternate runs of 1, 2, 4, 8, 16 and 32 bits.
const RUNS: [u64; 6] = [
    EVEN_BITS,
    0x3333_3333_3333_3333,
    0x0f0f_0f0f_0f0f_0f0f,
    0x00ff_00ff_00ff_00ff,
    0x0000_ffff_0000_ffff,
    0x0000_0000_ffff_ffff,
];

/// Moves the bit at each place `2i` to place `i`. The odd places hold 0.
#[inline(always)]
fn gather(bits: u64) -> u64 {
    (0..5).fold(bits, |bits, level| (bits | bits >> (1 << level)) & RUNS[level + 1])
}

/// The inverse of [`gather`].
#[inline(always)]
fn spread(bits: u64) -> u64 {
    (0..5).rev().fold(bits, |bits, level| (bits | bits << (1 << level)) & RUNS[level])
}

/// How many bits are 1, and the sum of their places.
#[inline(always)]
fn moments(mut bits: u64) -> (i64, i64) {
    static OF_A_BYTE: [[u8; 2]; 256] = {
        let (mut table, mut byte) = ([[0; 2]; 256], 1);
        while byte < 256 {
            let [count, sum] = table[byte / 2];
            table[byte] = [count + byte as u8 % 2, sum + count];
            byte += 1;
        }
        table
    };
    let (mut ones, mut places, mut start) = (0, 0, 0);
    loop {
        // Two bytes a turn, as most numbers have no more.
        for _ in 0..2 {
            let [count, sum] = OF_A_BYTE[usize::from(bits as u8)].map(i64::from);
            (ones, places) = (ones + count, places + sum + start * count);
            (bits, start) = (bits >> 8, start + 8);
        }
        if bits == 0 {
            return (ones, places);
        }
    }
}
