//! What some tokens do, and a table of that for each byte.

use std::array;
use std::cell::OnceCell;

use super::lexicon::MOST_TOKEN_BITS;

/// Some rounds in a row. Its pairs are for the counter and for the source, as those rounds find them.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Step {
    /// The bits that it reads, and the bits that it writes.
    pub length: u32,
    pub added: u32,
    pub rounds: u32,
    /// The lengths below which it does not apply.
    pub least: [i32; 2],
    /// It costs `fixed`, `per_bit` for each bit that it leaves unread, and `weights` for each bit.
    pub fixed: i32,
    pub per_bit: u32,
    pub weights: [u32; 2],
    /// The counter ends as itself, or else as the source, and `change` bits longer.
    pub keeps: bool,
    pub change: i32,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Token {
    pub bits: u32,
    pub step: Step,
}

impl Step {
    pub const NONE: Step = Step {
        length: 0,
        added: 0,
        rounds: 0,
        least: [0; 2],
        fixed: 0,
        per_bit: 0,
        weights: [0; 2],
        keeps: true,
        change: 0,
    };

    pub const MOST_WEIGHT: u32 = 15;

    /// Whether 64 such tokens fit [`Sums`], eight fit an [`Entry`], and any number cost below 2⁶³.
    pub fn is_small(&self) -> bool {
        self.per_bit + self.weights[0] + self.weights[1] <= Self::MOST_WEIGHT
            && self.fixed.abs() <= 1000
            && self.added <= 3
            && self.change.abs() <= 3
            && self.least.iter().all(|&least| least <= 8)
    }

    /// This, with `bits` more read.
    fn reading(self, bits: u32) -> Step {
        Step {
            length: self.length + bits,
            fixed: self.fixed + (self.per_bit * bits) as i32,
            ..self
        }
    }

    fn then(self, next: &Step) -> Step {
        let mut both = self.reading(next.length);
        let origin = usize::from(!self.keeps);
        both.least[origin] = both.least[origin].max(next.least[0] - self.change);
        both.least[1] = both.least[1].max(next.least[1]);
        both.weights[origin] += next.weights[0];
        both.weights[1] += next.weights[1];
        both.fixed += next.fixed + next.weights[0] as i32 * self.change;
        both.per_bit += next.per_bit;
        both.added += next.added;
        both.rounds += next.rounds;
        both.change = next.change + if next.keeps { self.change } else { 0 };
        both.keeps &= next.keeps;
        both
    }
}

/// Five fields of a step as one number. Such numbers add field by field.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums(pub i64);

impl Sums {
    fn of(step: &Step) -> Sums {
        let small = step.per_bit | step.rounds << 16 | step.added << 24;
        Sums(i64::from(small) + (i64::from(step.weights[1]) << 32) + (i64::from(step.fixed) << 44))
    }

    pub fn per_bit(self) -> i64 {
        self.0 & 0xffff
    }

    pub fn rounds(self) -> u32 {
        (self.0 >> 16 & 0xff) as u32
    }

    pub fn added(self) -> u32 {
        (self.0 >> 24 & 0xff) as u32
    }

    pub fn source_weight(self) -> i64 {
        self.0 >> 32 & 0xfff
    }

    pub fn fixed(self) -> i64 {
        self.0 >> 44
    }
}

/// The step of the tokens that end in one byte. If the loop ends there, no counter is long enough.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub sums: Sums,
    pub least_counter: i32,
    pub least_source: u8,
    pub counter_weight: u8,
    pub keeps: bool,
    pub change: i8,
}

/// The bits of a token that have been read, and then a 1.
pub(super) type Phase = usize;
pub(super) const BETWEEN_TOKENS: Phase = 1;
const PHASES: usize = 1 << MOST_TOKEN_BITS;

pub(super) struct Bytes {
    /// By phase and byte.
    pub entries: [Entry; PHASES * 256],
    /// For each byte, eight times the next phase, in the byte whose place is the present one. So no
    /// look-up waits for the one before: only a shift does.
    pub next: [u64; 256],
}

pub(super) struct Table {
    /// By the next bits: the token that starts them.
    pub tokens: [Option<Step>; PHASES],
    bytes: OnceCell<Box<Bytes>>,
}

impl PartialEq for Table {
    fn eq(&self, other: &Table) -> bool {
        self.tokens == other.tokens
    }
}

impl Table {
    pub fn new(tokens: &[Token]) -> Table {
        let starting = |bits: usize| {
            let starts = |token: &&Token| bits as u32 % (1 << token.step.length) == token.bits;
            tokens.iter().find(starts).map(|token| token.step)
        };
        Table { tokens: array::from_fn(starting), bytes: OnceCell::new() }
    }

    #[inline(always)]
    pub fn bytes(&self) -> &Bytes {
        self.bytes.get_or_init(|| self.fill())
    }

    #[cold]
    fn fill(&self) -> Box<Bytes> {
        let impossible = Entry { least_counter: i32::MAX, ..Entry::from(Step::NONE) };
        let mut bytes = Box::new(Bytes { entries: [impossible; PHASES * 256], next: [0; 256] });
        for (phase, byte) in (1..PHASES).flat_map(|phase| (0..256).map(move |byte| (phase, byte))) {
            if let Some((step, next)) = self.compose(phase, byte) {
                bytes.entries[phase * 256 + byte] = step.into();
                bytes.next[byte] |= (8 * next as u64) << (8 * phase);
            }
        }
        bytes
    }

    fn compose(&self, phase: Phase, byte: usize) -> Option<(Step, Phase)> {
        let pending = phase.ilog2();
        let (mut ahead, mut step) =
            (((byte + 256) << pending) | (phase % (1 << pending)), Step::NONE);
        loop {
            let left = ahead.ilog2();
            match &self.tokens[ahead % PHASES] {
                Some(token) if token.length <= left => {
                    // A phase that holds a whole token is never reached.
                    (step.rounds < 8).then_some(())?;
                    (step, ahead) = (step.then(token), ahead >> token.length);
                }
                _ => return (left < MOST_TOKEN_BITS).then(|| (step.reading(left), ahead)),
            }
        }
    }
}

impl From<Step> for Entry {
    fn from(step: Step) -> Entry {
        Entry {
            sums: Sums::of(&step),
            least_counter: step.least[0],
            least_source: step.least[1] as u8,
            counter_weight: step.weights[0] as u8,
            keeps: step.keeps,
            change: step.change as i8,
        }
    }
}
