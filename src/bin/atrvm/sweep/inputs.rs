//! The generated inputs. Each depends on its kind, its size, its place in the call and the options
//! here, and on nothing else. Users publish seeds, so what a seed gives may never change.

use std::iter::{repeat_n, repeat_with};

use atr_host::Failure;
use atr_vm::{Word, limits};
use oorandom::Rand32;

use atr_views::Notation;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Kind {
    /// A list of SIZE random numbers
    Random,
    /// The same numbers, the least first
    Ascending,
    /// The same numbers, the greatest first
    Descending,
    /// A word of SIZE random bits that starts with 1
    #[value(alias = "words")]
    Word,
    /// A word of SIZE ones
    Ones,
    /// A word of SIZE zeros
    Zeros,
}

impl Kind {
    pub fn name(self) -> &'static str {
        ["random", "ascending", "descending", "word", "ones", "zeros"][self as usize]
    }

    pub fn is_list(self) -> bool {
        matches!(self, Kind::Random | Kind::Ascending | Kind::Descending)
    }

    /// What a size counts.
    pub fn unit(self) -> &'static str {
        if self.is_list() { "elements" } else { "bits" }
    }

    /// Names one run of a sweep, for a message.
    pub fn run_of(self, entry: &str, size: u64) -> String {
        format!("`{entry}` on the input {}-{size}", self.name())
    }

    /// An input as an argument of `atrvm run`.
    pub fn literal(self, input: &Word) -> String {
        let notation = if self.is_list() { Notation::List } else { Notation::Bits };
        notation.show_or_bits(input)
    }
}

#[derive(clap::Args)]
pub struct Generator {
    /// The length of each number in a list
    #[arg(long, value_name = "N", default_value_t = 16, value_parser = 1..=64)]
    bits: i64,
    /// The same seed gives the same inputs
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

impl Generator {
    /// An input's length in bits. It is the same for every seed and order, and so is its bound.
    pub fn length(&self, kind: Kind, size: u64) -> u64 {
        if kind.is_list() { size.saturating_mul(2 * self.bits as u64 + 1) } else { size }
    }

    pub fn check(&self, kind: Kind, size: u64) -> Result<(), Failure> {
        if self.length(kind, size) > limits::WORD_BITS as u64 {
            return Err(Failure::limit(format!(
                "an input of {size} {} is over the limit of {} bits in a word",
                kind.unit(),
                limits::WORD_BITS
            )));
        }
        Ok(())
    }

    /// The `place`th input of a call, from 0. Each place has its own stream of random bits.
    pub fn input(&self, kind: Kind, size: u64, place: usize) -> Word {
        let (mut stream, size) = (Rand32::new_inc(self.seed, place as u64), size as usize);
        let mut coin = || stream.rand_u32() >> 31 == 1;
        if !kind.is_list() {
            return match kind {
                Kind::Word => [true].into_iter().chain(repeat_with(coin)).take(size).collect(),
                _ => repeat_n(kind == Kind::Ones, size).collect(),
            };
        }
        let number = || (1..self.bits).fold(1, |number, _| number << 1 | u64::from(coin()));
        let mut numbers: Vec<u64> = repeat_with(number).take(size).collect();
        match kind {
            Kind::Ascending => numbers.sort_unstable(),
            Kind::Descending => numbers.sort_unstable_by(|a, b| b.cmp(a)),
            _ => {}
        }
        Word::from_list(numbers.into_iter().map(|number| Word::from_number(number.into())))
    }

    /// The inputs in a few words, as in "random and ascending lists of 16-bit numbers, seed 1".
    pub fn describe(&self, kinds: &[Kind]) -> String {
        let lists: Vec<_> = kinds.iter().filter(|kind| kind.is_list()).map(|k| k.name()).collect();
        let mut parts = Vec::new();
        if !lists.is_empty() {
            parts.push(format!("{} lists of {}-bit numbers", listed(&lists), self.bits));
        }
        parts.extend(kinds.iter().filter(|kind| !kind.is_list()).map(|kind| match kind {
            Kind::Word => "random words".to_owned(),
            _ => format!("words of {}", kind.name()),
        }));
        if kinds.iter().any(|kind| !matches!(kind, Kind::Ones | Kind::Zeros)) {
            parts.push(format!("seed {}", self.seed));
        }
        parts.join(", ")
    }
}

/// "a", "a and b", "a, b and c".
pub fn listed(items: &[&str]) -> String {
    match items {
        [earlier @ .., last] if !earlier.is_empty() => format!("{} and {last}", earlier.join(", ")),
        _ => items.concat(),
    }
}
