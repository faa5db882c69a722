//! The programs that are timed, and their inputs.

use std::iter::{once, repeat_with};

use atr_vm::Word;
use fastrand::Rng;

pub struct Workload {
    pub name: &'static str,
    pub group: Group,
    pub source: &'static str,
    /// Enough to keep `ocamlopt` busy for a tenth of a second or more.
    pub size: usize,
    /// What the size counts.
    pub unit: &'static str,
    make_inputs: fn(&mut Rng, usize) -> Inputs,
}

pub enum Inputs {
    Words(Vec<Word>),
    /// As ML writes them.
    Constants(Vec<String>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    /// Programs on the library's numbers and lists.
    Everyday,
    /// Programs that bring their own loops over bits.
    Bitwise,
    /// Standard ML, with one call on each path.
    MlLists,
    /// Standard ML, with trees or an explicit stack.
    MlTrees,
}

impl Group {
    /// Those whose workloads are alike enough for a mean.
    pub const WITH_A_MEAN: [(Group, &str); 3] =
        [(Group::Everyday, "everyday"), (Group::MlLists, "ML lists"), (Group::MlTrees, "ML trees")];
}

impl Workload {
    pub fn inputs(&self, size: usize) -> Inputs {
        (self.make_inputs)(&mut rng(), size)
    }
}

macro_rules! workload {
    ($group:expr, $path:expr, $kind:ident, $name:literal, $size:literal, $unit:literal, $make:expr) => {
        Workload {
            name: $name,
            group: $group,
            source: include_str!(concat!("../workloads/", $path)),
            size: $size,
            unit: $unit,
            make_inputs: |rng, size| {
                let make: fn(&mut Rng, usize) -> Vec<_> = $make;
                Inputs::$kind(make(rng, size))
            },
        }
    };
}

macro_rules! everyday {
    ($name:literal, $($field:tt)*) => {
        workload!(Group::Everyday, concat!("everyday/", $name, ".atr"), Words, $name, $($field)*)
    };
}

macro_rules! bitwise {
    ($name:literal, $($field:tt)*) => {
        workload!(Group::Bitwise, concat!($name, ".atr"), Words, $name, $($field)*)
    };
}

macro_rules! ml {
    ($group:ident, $name:literal, $($field:tt)*) => {
        workload!(Group::$group, concat!("ml/", $name, ".sml"), Constants, $name, $($field)*)
    };
}

pub const INSERTION_SORT: Workload =
    bitwise!("insertion_sort", 1_000, "numbers", |rng, n| vec![numbers(rng, n)]);

pub const WORKLOADS: &[Workload] = &[
    everyday!("primes", 4_000, "numbers", |_, n| vec![list(2..n as u128)]),
    everyday!("pair_sums", 400, "numbers", |rng, n| vec![numbers(rng, n)]),
    everyday!("lcs", 450, "letters", |rng, n| {
        vec![noise(rng, 44 * n), below(rng, 4, n), below(rng, 4, n)]
    }),
    everyday!("collatz", 5_000, "steps", |rng, n| vec![noise(rng, n), odd(rng, n.div_ceil(6))]),
    everyday!("merge_sort", 12_000, "numbers", |rng, n| vec![numbers(rng, n)]),
    everyday!("modular_power", 256, "bits", |rng, n| vec![odd(rng, n), odd(rng, n), odd(rng, n)]),
    everyday!("matrix", 56, "rows", |rng, n| vec![matrix(rng, n), matrix(rng, n)]),
    everyday!("coprime", 160, "numbers", |rng, n| vec![numbers(rng, n)]),
    everyday!("histogram", 1_000, "numbers", |rng, n| vec![below(rng, 100, n)]),
    everyday!("digit_sums", 10_000, "numbers", |rng, n| vec![below(rng, 1 << 32, n)]),
    everyday!("fun_sort", 700, "numbers", |rng, n| vec![numbers(rng, n)]),
    everyday!("fun_sieve", 6_000, "numbers", |_, n| vec![list(2..n as u128)]),
    everyday!("fun_polynomials", 200, "terms", |rng, n| vec![
        below(rng, 256, n),
        below(rng, 256, n)
    ]),
    INSERTION_SORT,
    bitwise!("selection_sort", 500, "numbers", |rng, n| vec![numbers(rng, n)]),
    bitwise!("multiply", 5_000, "bits", |rng, n| vec![odd(rng, n), odd(rng, n)]),
    bitwise!("folds", 5_000, "key bits", |rng, n| vec![noise(rng, n), noise(rng, 4_000)]),
    bitwise!("deep", 1_000_000, "frames", |rng, n| vec![noise(rng, n), noise(rng, 20)]),
    bitwise!("gcd", 7_000, "bits", |rng, n| vec![odd(rng, n), odd(rng, n)]),
    bitwise!("counter", 15_000, "rows", |rng, n| vec![noise(rng, n), noise(rng, 1_000)]),
    bitwise!("automaton", 12_000, "generations", |rng, n| vec![noise(rng, n), noise(rng, 2_000)]),
    bitwise!("search", 150_000, "bits", |rng, n| vec![noise(rng, n), noise(rng, 100)]),
    bitwise!("plain", 2_000, "bits", |rng, n| vec![noise(rng, n), noise(rng, 4_000)]),
    ml!(MlLists, "group", 30_000, "bits", |rng, n| vec![ints(rng, 2, n)]),
    ml!(MlLists, "bubble", 700, "numbers", |rng, n| vec![ints(rng, 1 << 16, n)]),
    ml!(MlLists, "bottom_up", 20_000, "numbers", |rng, n| vec![ints(rng, 1 << 16, n)]),
    ml!(MlLists, "insertion", 1_500, "numbers", |rng, n| vec![ints(rng, 1 << 16, n)]),
    ml!(MlLists, "prefix_sums", 50_000, "numbers", |rng, n| vec![ints(rng, 1 << 16, n)]),
    ml!(MlLists, "edit_distance", 400, "letters", |rng, n| vec![letters(rng, n), letters(rng, n)]),
    ml!(MlLists, "product", 60, "rows", |rng, n| {
        [(); 2].map(|()| bracketed(n, || ints(rng, 256, n))).into()
    }),
    ml!(MlTrees, "red_black", 1_000, "numbers", |rng, n| vec![ints(rng, 1 << 16, n)]),
    ml!(MlTrees, "leftist_heap", 600, "numbers", |rng, n| vec![ints(rng, 1 << 16, n)]),
    ml!(MlTrees, "top_down", 10_000, "numbers", |rng, n| vec![ints(rng, 1 << 16, n)]),
    ml!(MlTrees, "calculator", 50, "terms", |rng, n| vec![formula(rng, n)]),
    ml!(MlTrees, "graph_search", 1_500, "edges", |rng, n| {
        let mut vertex = || rng.usize(..n.div_ceil(5));
        vec![bracketed(n, || format!("({},{})", vertex(), vertex()))]
    }),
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
    list(repeat_with(|| rng.u16(..).into()).take(count))
}

/// A list of random numbers.
fn below(rng: &mut Rng, limit: u64, count: usize) -> Word {
    list(repeat_with(|| rng.u64(..limit).into()).take(count))
}

/// A square matrix of random 8-bit numbers.
fn matrix(rng: &mut Rng, rows: usize) -> Word {
    Word::from_list(repeat_with(|| below(rng, 256, rows)).take(rows))
}

pub fn list(numbers: impl IntoIterator<Item = u128>) -> Word {
    Word::from_list(numbers.into_iter().map(Word::from_number))
}

/// A list of numbers in ascending order.
pub fn sorted(list: &Word) -> Word {
    let mut numbers = list.to_list().expect("it is a list");
    numbers.sort_by_key(Word::to_number);
    Word::from_list(numbers)
}

/// An ML list of so many elements.
fn bracketed(count: usize, element: impl FnMut() -> String) -> String {
    format!("[{}]", Vec::from_iter(repeat_with(element).take(count)).join(","))
}

fn ints(rng: &mut Rng, limit: u32, count: usize) -> String {
    bracketed(count, || rng.u32(..limit).to_string())
}

/// An ML string, over four letters.
fn letters(rng: &mut Rng, count: usize) -> String {
    format!("\"{}\"", String::from_iter(repeat_with(|| rng.char('a'..='d')).take(count)))
}

/// An ML string that holds a sum of products.
fn formula(rng: &mut Rng, terms: usize) -> String {
    let term = || {
        let [a, b, c, d, e] = [(); 5].map(|()| rng.u8(..100));
        format!("({a}+{b})*({c}+{d}*{e})")
    };
    format!("\"{}\"", Vec::from_iter(repeat_with(term).take(terms)).join("+"))
}
