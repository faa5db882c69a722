//! What a run is given: words of awkward lengths and shapes, and deterministic oracles.

use std::collections::BTreeMap;
use std::fmt;
use std::iter::repeat_with;

use fastrand::Rng;

use crate::term::{Declaration, Type, Word, bits};

#[derive(Clone, Debug)]
pub struct Inputs {
    pub args: Vec<Argument>,
    /// A meaning for each `oracle` that the program declares.
    pub oracles: BTreeMap<String, Oracle>,
}

#[derive(Clone, Debug)]
pub enum Argument {
    Word(Word),
    Oracle(Oracle),
}

impl Inputs {
    pub(crate) fn random(
        rng: &mut Rng,
        program: &[Declaration],
        entry: &Type,
        max_bits: usize,
    ) -> Inputs {
        let mut previous: Option<Word> = None;
        let args = entry.params.iter().map(|param| {
            if !param.is_word() {
                return Argument::Oracle(Oracle::random(rng, param));
            }
            let word = match previous.take() {
                Some(word) if rng.u8(..4) == 0 => near_copy(rng, word),
                _ => word_up_to(rng, max_bits),
            };
            Argument::Word(previous.insert(word).clone())
        });
        let args = args.collect();
        let oracles = program.iter().filter_map(|declaration| match declaration {
            Declaration::Oracle(name, ty) => Some((name.to_string(), Oracle::random(rng, ty))),
            Declaration::Val(..) => None,
        });
        Inputs { args, oracles: oracles.collect() }
    }
}

/// The arguments as on a command line, then the oracles.
impl fmt::Display for Inputs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "arguments:")?;
        for arg in &self.args {
            match arg {
                Argument::Word(word) => write!(f, " 0b{}", bits(word))?,
                Argument::Oracle(oracle) => write!(f, " ({oracle:?})")?,
            }
        }
        self.oracles.iter().try_for_each(|(name, oracle)| write!(f, "\n{name}: {oracle:?}"))
    }
}

/// A word of exactly `length` bits: random, constant, periodic, sparse or list-coded.
pub fn random_word(seed: u64, length: usize) -> Word {
    let rng = &mut Rng::with_seed(seed);
    let mut word = match rng.u8(..10) {
        0 | 1 => vec![rng.bool(); length],
        2 => noise(rng, 6)[..rng.usize(2..=6)].repeat(length),
        3 => {
            let usual = rng.bool();
            (0..length).map(|_| usual ^ (rng.u8(..60) == 0)).collect()
        }
        4 | 5 => list(rng, length),
        _ => noise(rng, length),
    };
    word.truncate(length);
    word
}

/// Prefers lengths at the machine's 64-bit boundaries, and near `max_bits`.
pub(crate) fn word_up_to(rng: &mut Rng, max_bits: usize) -> Word {
    let length = match rng.u8(..16) {
        0 => 0,
        1 => rng.usize(1..=2),
        2 | 3 => rng.usize(62..=66),
        4 | 5 => rng.usize(126..=130),
        6 | 7 => (64 * rng.usize(..=max_bits / 64) + rng.usize(..=4)).saturating_sub(2),
        8..=10 => rng.usize(..=max_bits),
        _ => rng.usize(max_bits / 2..=max_bits),
    };
    let length = if length > max_bits { rng.usize(..=max_bits) } else { length };
    random_word(rng.u64(..), length)
}

fn noise(rng: &mut Rng, length: usize) -> Word {
    repeat_with(|| rng.bool()).take(length).collect()
}

/// A list in the paper's coding, of exactly `length` bits.
fn list(rng: &mut Rng, length: usize) -> Word {
    let widest = [3, 16, 70, length][rng.usize(..4)];
    let mut word = Word::new();
    while word.len() < length {
        let width = rng.usize(..=widest).min((length - word.len() - 1) / 2);
        word.extend(noise(rng, width).into_iter().flat_map(|bit| [true, bit]));
        word.push(false);
    }
    word
}

/// `word`, or `word` with one change, so that a comparison of the two runs for long.
fn near_copy(rng: &mut Rng, mut word: Word) -> Word {
    let at = rng.usize(..=word.len());
    match word.get_mut(at) {
        Some(bit) if rng.bool() => *bit ^= true,
        _ if rng.bool() => word.truncate(at),
        _ => {}
    }
    word
}

/// A fixed function on words, whose answers look random.
#[derive(Clone, Copy, Debug)]
pub struct Oracle {
    seed: u64,
    arity: usize,
    /// An answer has at most this many bits more than the longest argument, or than ε.
    extra_bits: usize,
    follows_arguments: bool,
}

impl Oracle {
    fn random(rng: &mut Rng, ty: &Type) -> Oracle {
        Oracle {
            seed: rng.u64(..),
            arity: ty.params.len(),
            extra_bits: [1, 3, 9, 66][rng.usize(..4)],
            follows_arguments: rng.bool(),
        }
    }

    pub fn arity(&self) -> usize {
        self.arity
    }

    /// A monotone bound on the answer's length, when no argument is longer than `longest`.
    pub fn max_answer_bits(&self, longest: usize) -> usize {
        self.extra_bits + if self.follows_arguments { longest } else { 0 }
    }

    pub fn answer(&self, args: &[Word]) -> Word {
        assert_eq!(args.len(), self.arity);
        let symbols = args.iter().flat_map(|arg| arg.iter().map(|&bit| u64::from(bit)).chain([2]));
        let hash =
            symbols.fold(self.seed, |hash, symbol| (hash ^ symbol).wrapping_mul(0x100_0000_01b3));
        let rng = &mut Rng::with_seed(hash);
        let most = self.max_answer_bits(args.iter().map(Vec::len).max().unwrap_or(0));
        let length = if rng.bool() { most } else { rng.usize(..=most) };
        random_word(rng.u64(..), length)
    }
}
