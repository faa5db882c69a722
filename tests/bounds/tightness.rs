//! Bounds beside the dearest runs that are known.

use std::fs;

use atr_compiler::bound::{Analysis, Bound};
use atr_optimiser::Run;
use atr_stdlib::library;
use atr_views::grouped;
use atr_vm::{Argument, Budget, Call, Oracles, Program, Size, Word};

use crate::common::repository;
use crate::compile;

pub const PROGRAMS: &str = include_str!("lists.atr");

/// Words of this size that are dear for one program or another: all ones, zeros before a one, and
/// lists that rise or fall.
fn shapes(size: &Size) -> [Word; 4] {
    fn word(counts: &[u64], bits: u64, shape: usize, index: u64) -> Word {
        let [count, inner @ ..] = counts else {
            let bit = |place| match shape {
                0 => true,
                1 => place == 0,
                _ => place + 1 == bits || (index >> (place % 64)) & 1 == shape as u64 % 2,
            };
            return (0..bits).rev().map(bit).collect();
        };
        Word::from_list((0..*count).map(|index| word(inner, bits, shape, index)))
    }
    [0, 1, 2, 3].map(|shape| word(&size.counts, size.bits, shape, 0))
}

struct Measured {
    bound: Bound,
    most: u64,
    /// The dearest of the ways to give each parameter one of the shapes.
    dearest: u64,
}

impl Measured {
    fn new(program: &Program, name: &str, sizes: &str) -> Self {
        let sizes: Vec<Size> = sizes.split(',').map(|size| size.parse().unwrap()).collect();
        let id = program.find(name).unwrap();
        let shapes: Vec<_> = sizes.iter().map(shapes).collect();
        let cost = |choice: usize| {
            let word = |(at, shapes): (usize, &[Word; 4])| shapes[(choice >> (2 * at)) % 4].clone();
            let words = shapes.iter().enumerate().map(word).map(Argument::Word).collect();
            let call = Call::new(program, id, words).unwrap();
            call.run(&mut Oracles::default(), Budget::default()).unwrap().cost
        };
        let dearest = (0..1 << (2 * sizes.len())).map(cost).max().unwrap();
        let bound = Analysis::new(program).sized(id, &sizes).unwrap();
        let most = bound.at_sizes(&sizes).unwrap().cost.try_into().unwrap();
        assert!(dearest <= most, "{dearest}: {bound}");
        Measured { bound, most, dearest }
    }

    fn ratio(&self) -> f64 {
        self.most as f64 / self.dearest as f64
    }
}

#[test]
fn in_bits_the_list_operations_are_quadratic_and_within_half_of_their_worst_runs() {
    for (name, sizes) in [("cons", "400,400"), ("head", "400"), ("tail", "400")] {
        let measured = Measured::new(library(), name, sizes);
        assert!(measured.bound.degree() == 2 && measured.ratio() <= 1.5, "{}", measured.bound);
    }
}

#[test]
fn both_sorts_are_cubic_in_their_elements_and_close_to_their_runs() {
    for name in ["ins_sort", "sel_sort"] {
        let measured = Measured::new(library(), name, "64x8");
        assert!(measured.bound.degree() == 3 && measured.ratio() <= 1.2, "{}", measured.bound);
    }
}

/// Each program's sizes stand in a comment above it, with `n` for the number that grows.
#[test]
fn list_programs_have_close_bounds_of_their_true_degree() {
    let (program, mut table) = (compile(PROGRAMS), String::new());
    let (mut ratios, mut true_degrees) = (Vec::new(), 0);
    for declaration in PROGRAMS.split("(* at ").skip(1) {
        let (sizes, rest) = declaration.split_once(" *)\nval ").unwrap();
        let name = rest.split(' ').next().unwrap();
        let [half, full] =
            ["32", "64"].map(|n| Measured::new(&program, name, &sizes.replace('n', n)));
        let far = |n: &str| {
            let sizes = sizes.split(',').map(|size| size.replace('n', n).parse::<Size>().unwrap());
            full.bound.at_sizes(&sizes.collect::<Vec<_>>()).unwrap().cost
        };
        let degree =
            (u64::try_from(far("2000000") * 3u32 / 2u32 / far("1000000")).unwrap()).ilog2();
        let slope = (full.dearest as f64 / half.dearest as f64).log2();
        true_degrees += usize::from(f64::from(degree) < slope + 0.5);
        ratios.push(full.ratio());
        table +=
            &format!("{name:20} degree {degree}, runs {slope:.1}, ratio {:.1}\n", full.ratio());
    }
    ratios.sort_by(f64::total_cmp);
    let (count, median) = (ratios.len(), ratios[ratios.len() / 2]);
    assert!(median <= 2.0 && 5 * true_degrees >= 4 * count, "{table}");
    insta::assert_snapshot!(table);
    let summary =
        format!("{count} programs, the median ratio is {median:.1}, and {true_degrees} have");
    assert!(manual().replace('\n', " ").contains(&summary), "docs/bounds.md should say: {summary}");
}

#[test]
fn the_manual_has_the_bound_and_the_worst_run_of_some_functions() {
    let mut table =
        String::from("| Function | At | Degree | Bound | Ratio |\n|---|---|--:|--:|--:|\n");
    for (name, sizes) in [
        ("add", "400,400"),
        ("mul", "400,400"),
        ("mod", "400,200"),
        ("reverse", "64x8"),
        ("length", "64x8"),
        ("insert", "8,64x8"),
        ("ins_sort", "64x8"),
        ("sel_sort", "64x8"),
    ] {
        let measured = Measured::new(library(), name, sizes);
        let (degree, most) = (measured.bound.degree(), grouped(measured.most));
        table +=
            &format!("| `{name}` | `{sizes}` | {degree} | {most} | {:.2} |\n", measured.ratio());
    }
    assert!(manual().contains(&table), "the table in docs/bounds.md should be\n\n{table}");
}

fn manual() -> String {
    fs::read_to_string(repository("docs/bounds.md")).unwrap().replace("\r\n", "\n")
}
