//! The programs that are timed, and their inputs.

use std::iter::{once, repeat_with};

use atr_vm::Word;
use fastrand::Rng;

pub struct Workload {
    pub name: &'static str,
    pub source: &'static str,
    /// Enough to keep `ocamlrun` busy for a second or two.
    pub size: usize,
    /// What the size counts.
    pub unit: &'static str,
    make_arguments: fn(&mut Rng, usize) -> Vec<Word>,
}

impl Workload {
    pub fn arguments(&self, size: usize) -> Vec<Word> {
        (self.make_arguments)(&mut rng(), size)
    }
}

macro_rules! workload {
    ($name:literal, $size:literal, $unit:literal, $make_arguments:expr) => {
        Workload {
            name: $name,
            source: include_str!(concat!("../workloads/", $name, ".atr")),
            size: $size,
            unit: $unit,
            make_arguments: $make_arguments,
        }
    };
}

pub const INSERTION_SORT: Workload =
    workload!("insertion_sort", 1_000, "numbers", |rng, n| vec![numbers(rng, n)]);

pub const WORKLOADS: &[Workload] = &[
    INSERTION_SORT,
    workload!("selection_sort", 500, "numbers", |rng, n| vec![numbers(rng, n)]),
    workload!("multiply", 5_000, "bits", |rng, n| vec![odd(rng, n), odd(rng, n)]),
    workload!("folds", 5_000, "key bits", |rng, n| vec![noise(rng, n), noise(rng, 4_000)]),
    workload!("deep", 1_000_000, "frames", |rng, n| vec![noise(rng, n), noise(rng, 20)]),
    workload!("gcd", 7_000, "bits", |rng, n| vec![odd(rng, n), odd(rng, n)]),
    workload!("counter", 15_000, "rows", |rng, n| vec![noise(rng, n), noise(rng, 1_000)]),
    workload!("automaton", 12_000, "generations", |rng, n| vec![noise(rng, n), noise(rng, 2_000)]),
    workload!("search", 150_000, "bits", |rng, n| vec![noise(rng, n), noise(rng, 100)]),
];

/// The same for every run.
pub fn rng() -> Rng {
    Rng::with_seed(2007)
}

pub fn noise(rng: &mut Rng, bits: usize) -> Word {
    repeat_with(|| rng.bool()).take(bits).collect()
}

/// A random odd number of this many bits, or two.
fn odd(rng: &mut Rng, bits: usize) -> Word {
    once(true).chain(noise(rng, bits.saturating_sub(2)).bits()).chain([true]).collect()
}

/// A list of random 16-bit numbers.
pub fn numbers(rng: &mut Rng, count: usize) -> Word {
    Word::from_list(repeat_with(|| Word::from_number(rng.u16(..).into())).take(count))
}

/// A list of numbers in ascending order.
pub fn sorted(list: &Word) -> Word {
    let mut numbers = list.to_list().expect("it is a list");
    numbers.sort_by_key(Word::to_number);
    Word::from_list(numbers)
}
