//! Scanners, progressions and memos, on words whose lengths lie on both sides of each machine word.

use std::collections::BTreeSet;
use std::iter::repeat_n;

use atr_optimiser::{Optimisation, Run as _};
use atr_vm::coding::{CLOSE, END, OPEN};
use atr_vm::{Argument, Budget, Call, Machine, Oracles, RunError, Word};
use fastrand::Rng;

use crate::compare::machines::Run;
use crate::kernels::{LENGTHS, check, in_a_recursion};
use crate::seeds;
use crate::tiering::{last_call, noise, program};

pub const SHORTCUTS: [Optimisation; 6] = {
    use Optimisation::*;
    [Scan, ScanAndCopy, ScanAndTally, ScanAndReset, Progression, RecalledCall]
};

/// A field of so many bits or one more, and then some noise.
fn field(rng: &mut Rng, length: usize) -> Word {
    let (mut bits, mut open, nests) = (OPEN.to_vec(), 1, rng.u8(..3));
    while bits.len() + 3 * open < length {
        match rng.u8(..8) {
            kind if kind < nests => (open += 1, bits.extend(OPEN)).1,
            2 if open > 1 => (open -= 1, bits.extend(CLOSE)).1,
            3 => bits.extend(END),
            _ => bits.extend([true, rng.bool()]),
        }
    }
    bits.extend(CLOSE.repeat(open));
    bits.extend(noise(*rng.choice(&[0, 1, 7, 70]).unwrap()).bits());
    bits.into_iter().collect()
}

/// Checks a routine of ML's runtime, and gives the optimisations that it used.
fn check_routine(name: &str, inputs: impl Iterator<Item = Vec<Word>>) -> BTreeSet<Optimisation> {
    let runtime = atr_stdlib::ml_runtime();
    let entry = runtime.definitions().find(|(_, it)| it.name == name).unwrap().0;
    let used = inputs.flat_map(|words| {
        let arguments = words.iter().cloned().map(Argument::Word).collect();
        let run = Run { call: Call::unchecked(runtime, entry, arguments), oracles: Vec::new() };
        let agrees = std::panic::AssertUnwindSafe(|| run.check_against_trace(u64::MAX));
        assert!(std::panic::catch_unwind(agrees).is_ok(), "{name} {words:?}");
        run.optimisations()
    });
    used.collect()
}

#[test]
fn each_of_mls_loops_over_a_tree_is_scanned_and_agrees_at_every_length() {
    use Optimisation::*;
    let rng = &mut Rng::with_seed(24);
    for (name, scan) in [
        ("first_stream", ScanAndCopy),
        ("after_stream", Scan),
        ("nodes", ScanAndTally),
        ("widest", ScanAndReset),
    ] {
        let lengths = LENGTHS.into_iter().chain([66, 67, 130, 131, 700]);
        let inputs = lengths.flat_map(|length| [vec![field(rng, length)], vec![noise(length)]]);
        let used = check_routine(name, inputs);
        assert!(used.contains(&scan), "{name} uses {used:?}");
    }
}

#[test]
fn rulers_and_integers_agree_at_every_length() {
    use Optimisation::*;
    let zeros = |length| repeat_n(false, length).collect::<Word>();
    let rulers = LENGTHS.into_iter().zip([0, 1, 2, 63, 64, 65, 129].into_iter().cycle());
    let rulers = rulers.flat_map(|(x, y)| [vec![zeros(x), zeros(y)], vec![noise(x), noise(y % 9)]]);
    assert!(check_routine("product", rulers).contains(&Progression));

    let rng = &mut Rng::with_seed(24);
    let neighbours = LENGTHS.into_iter().flat_map(|length| [length; 3]).map(|length| {
        let (x, places) = (noise(length), [(); 2].map(|()| rng.usize(..=length)));
        let y = x.bits().enumerate().map(|(place, bit)| bit != places.contains(&place)).collect();
        vec![x, y]
    });
    assert!(check_routine("int_less", neighbours).contains(&HandOver));
}

/// A random loop over tokens of `a`, with a counter `n` and an accumulator `acc`.
fn random_scanner(rng: &mut Rng) -> String {
    fn round(rng: &mut Rng, read: &[bool], counts: &[&str], writes: u8) -> String {
        let rest = read.iter().fold("a".to_owned(), |rest, _| format!("(d {rest})"));
        if read.is_empty() || (read.len() < 3 && rng.bool()) {
            let [one, zero] =
                [true, false].map(|bit| round(rng, &[read, &[bit]].concat(), counts, writes));
            return format!("(if t1 {rest} then {one} else if {rest} then {zero} else cat z acc)");
        }
        if rng.u8(..16) == 0 {
            return (*rng.choice(&["n", "a", "acc"]).unwrap()).to_owned();
        }
        let count = *rng.choice(counts).unwrap();
        let written = [vec![], read.to_vec(), vec![false; rng.usize(..3)]];
        let call = written[usize::from(writes)]
            .iter()
            .rev()
            .fold(format!("(go c {rest} {count} acc)"), |call, &bit| {
                format!("(c{} {call})", u8::from(bit))
            });
        match rng.u8(..6) {
            0 if counts.len() > 1 => format!("(if d n then {call} else c1 n)"),
            1 if counts.len() > 1 => format!("(if n then {call} else go c {rest} (c0 n) (c1 acc))"),
            _ => call,
        }
    }
    let counts: [&[&str]; 4] = [
        &["n"],
        &["n", "(c0 n)", "(c0 (c0 n))", "(d n)"],
        &["n", "(c0 n)", "(d n)", "\"00\""],
        &["n", "(d n)", "w", "(c0 (d w))"],
    ];
    let (counts, writes) = (counts[rng.usize(..4)], rng.u8(..3));
    let round = round(rng, &[], counts, writes);
    let [clock, start, w] = [
        &["x", "x", "x", "y"],
        &["eps", "0", "\"0000\"", "z"],
        &["0", "\"000\"", "\"000000000\"", "z"],
    ]
    .map(|choices| *rng.choice(choices).unwrap());
    let ty = "N_bd -> N_bd -> N_dbd -> N_dbd -> N_dbd";
    in_a_recursion(&format!(
        "let val w = {w} in
           letrec go : {ty} = fn c a n acc => {round} in go {clock} x {start} y end
         end"
    ))
}

#[test]
fn the_machines_agree_on_random_loops_over_tokens() {
    let scanned = seeds(120).map(|seed| {
        let rng = &mut Rng::with_seed(seed);
        let lengths = [200, 129, *rng.choice(&LENGTHS).unwrap(), *rng.choice(&LENGTHS).unwrap()];
        let used = check(&random_scanner(rng), rng, &lengths);
        SHORTCUTS[..4].iter().any(|scan| used.contains(scan))
    });
    crate::assert_enough(scanned, 15);
}

/// Puts `y` in front of `z` for each bit of `x`, as long as the clock lasts.
fn repeating(clock: &str, y: &str) -> String {
    in_a_recursion(&format!(
        "letrec go : N_bd -> N_bd -> N_dbd -> N_dbd = fn c a acc =>
           if a then go c (d a) (cat {y} acc) else acc
         in go {clock} x z end"
    ))
}

#[test]
fn a_progression_stops_with_its_clock_and_repeats_only_zeros() {
    let rng = &mut Rng::with_seed(24);
    let used = [("x", "y"), ("y", "\"000\""), ("z", "y")]
        .map(|(clock, y)| check(&repeating(clock, y), rng, &LENGTHS));
    assert!(used.iter().flatten().any(|&it| it == Optimisation::Progression));
}

#[test]
fn a_progression_meets_the_limits_of_fuel_and_length() {
    let program = program(&repeating("x", "y"));
    let run = |count, fuel| {
        let words = [count, 1 << 14, 0].map(|length| repeat_n(false, length).collect());
        let call = last_call(&program, &words).call.on(Machine::HotAfter(1));
        call.run(&mut Oracles::default(), Budget { fuel, ..Budget::default() }).map(|it| it.cost)
    };
    let cost = run(1 << 10, u64::MAX).unwrap();
    assert_eq!(run(1 << 10, cost - 1), Err(RunError::OutOfFuel(cost - 1)));
    assert_eq!(run((1 << 14) + 1, u64::MAX), Err(RunError::WordTooLong));
}

#[test]
fn a_recalled_call_has_its_value_and_cost_and_counts_its_drops_again() {
    let rng = &mut Rng::with_seed(24);
    let program = program(
        "val capped : N_e -> N_e -> N_e = fn m n => down (mul m n) m
         val main = fn (l : N_e) =>
           letrec go : N_e -> N_e -> N_d = fn c rest =>
             if rest then cons (capped (head rest) (head (tail rest))) (go c (tail rest)) else nil
           in go l l end",
    );
    // Many small numbers, and then each length twice beside the number 1.
    let long = [30, 31, 32, 33, 64, 65].into_iter().flat_map(|length| [length, 0, length, 0]);
    let long = long.map(|length| [true].into_iter().chain(noise(length).bits().skip(1)).collect());
    let small = (0..60).map(|_| Word::from_number(rng.u128(..4)));
    let list = Word::from_list(small.chain(long));
    let run = last_call(&program, &[list]);
    assert!(run.check_against_trace(u64::MAX));
    assert!(run.optimisations().contains(&Optimisation::RecalledCall));
    assert!(!run.with_fuel(u64::MAX).unwrap().drops.is_empty());
}

#[test]
fn transitions_put_one_word_in_anothers_place() {
    let program = program(
        "val step = fn (other : N_e) (rest : N_e) (below : N_d) =>
           if t1 (d rest) then rest else if t0 below then c1 below else other
         val main = fn (x : N_e) (y : N_e) => prn (fn it start => prn (step it) start y) eps x",
    );
    for length in [63, 64, 65, 127, 128, 129] {
        let run = last_call(&program, &[noise(length + 3), noise(length)]);
        assert!(run.check_against_trace(u64::MAX));
        assert!(run.optimisations().contains(&Optimisation::TransitionWithMove));
    }
}
