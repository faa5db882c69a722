//! The library's bounds beside the dearest runs that are known, which `docs/bounds.md` tabulates.

use std::fs;

use atr_compiler::bound::{Analysis, Bound};
use atr_stdlib::library;
use atr_vm::{Argument, Budget, Call, DefId, Oracles, Word};

use crate::common::repository;

fn id(name: &str) -> DefId {
    library().find(name).unwrap()
}

fn bound(name: &str) -> Bound {
    Analysis::new(library()).bound(id(name)).unwrap()
}

fn cost(id: DefId, words: &[Word]) -> u64 {
    let call = Call::new(library(), id, words.iter().cloned().map(Argument::Word).collect());
    call.unwrap().run(&mut Oracles::default(), Budget::default()).unwrap().cost
}

/// A list of exactly `bits` bits: as many of `elements` as fit, and then empty words.
fn list(elements: impl IntoIterator<Item = String>, bits: usize) -> Word {
    let mut coded = Vec::new();
    for element in elements {
        if coded.len() + 2 * element.len() < bits {
            coded.extend(element.chars().flat_map(|bit| [true, bit == '1']).chain([false]));
        }
    }
    coded.resize(bits, false);
    coded.into_iter().collect()
}

fn ones(count: usize) -> Vec<String> {
    vec!["1".to_owned(); count]
}

/// Ones, and then a long zero, which `select` carries past each of them.
fn long_least_element_last(bits: usize) -> Word {
    list([ones(bits / 6), vec!["0".repeat((bits / 2 - 1) / 2)]].concat(), bits)
}

/// Words of `bits` bits that are dear for one function or another.
fn shapes(bits: usize) -> Vec<Word> {
    let zeros_then_ones = |zeros: usize| (0..bits).map(|place| place >= zeros).collect();
    let long_greatest_first = list(["0".repeat(bits / 3) + "1"], bits);
    let descending = list((0..16).rev().flat_map(|n| vec![format!("{n:b}"); bits / 110]), bits);
    let lists = [
        list(ones(bits / 6), bits),
        descending,
        long_greatest_first,
        long_least_element_last(bits),
    ];
    [0, bits / 3, bits - 1, bits].map(zeros_then_ones).into_iter().chain(lists).collect()
}

/// The greatest cost over all ways of giving each parameter one of the shapes.
fn worst_cost(id: DefId, bits: usize) -> u64 {
    let shapes = shapes(bits);
    let mut calls = vec![Vec::new()];
    for _ in 0..library().definition(id).ty.arity() {
        let longer = |words: &Vec<Word>| {
            shapes
                .iter()
                .map(|word| [words.clone(), vec![word.clone()]].concat())
                .collect::<Vec<_>>()
        };
        calls = calls.iter().flat_map(longer).collect();
    }
    calls.iter().map(|words| cost(id, words)).max().unwrap()
}

fn bound_at(bound: &Bound, bits: u64) -> u64 {
    let lengths = vec![bits; bound.word_parameters().count()];
    bound.at(&lengths).unwrap().cost.try_into().unwrap()
}

#[test]
fn the_list_operations_are_quadratic_and_within_half_of_their_worst_runs() {
    for name in ["cons", "head", "tail"] {
        let (bound, worst) = (bound(name), worst_cost(id(name), 400));
        assert_eq!(bound.degree(), 2, "{bound}");
        assert!((worst..=worst * 3 / 2).contains(&bound_at(&bound, 400)), "{worst}: {bound}");
    }
}

#[test]
fn insertion_sort_is_cubic_and_selection_sort_quartic() {
    assert_eq!(
        ["insert", "ins_sort", "select", "sel_sort"].map(|name| bound(name).degree()),
        [3, 3, 3, 4]
    );
}

/// So no bound on `select` in the length of its list can make `sel_sort` cubic.
#[test]
fn one_selection_can_take_cubic_time() {
    let [short, long] =
        [600, 1200].map(|bits| cost(id("select"), &[long_least_element_last(bits)]));
    assert!(long > 7 * short, "{short}, then {long}");
}

#[test]
fn the_manual_has_the_bound_and_the_worst_run_of_each_function() {
    let mut table =
        String::from("| Function | Degree | Bound | Worst run | Ratio |\n|---|--:|--:|--:|--:|\n");
    let visible = library().definitions().filter(|(_, definition)| definition.visible);
    for (id, definition) in visible.filter(|(_, definition)| definition.ty.level() == 1) {
        let (name, bound) = (&definition.name, bound(&definition.name));
        let (most, worst) = (bound_at(&bound, 400), worst_cost(id, 400));
        assert!(worst <= most, "{worst}: {bound}");
        let ratio = most as f64 / worst as f64;
        table += &format!(
            "| `{name}` | {} | {} | {} | {ratio:.1} |\n",
            bound.degree(),
            grouped(most),
            grouped(worst)
        );
    }
    let page = fs::read_to_string(repository("docs/bounds.md")).unwrap_or_default();
    assert!(page.contains(&table), "the table in docs/bounds.md should be\n\n{table}");
}

fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}
