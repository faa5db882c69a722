//! What generated programs are too small or too brief for: recursions that the optimiser must leave
//! to the CEK machine, limits at a hand-over, huge charges, and tables at their widest.

use atr_compiler::{NoImports, SourceFile, compile};
use atr_optimiser::{Optimisation, Refusal, Run as _};
use atr_vm::{Argument, Budget, Call, Machine, Oracles, Program, RunError, Word};

use crate::compare::machines::Run;
use fastrand::Rng;

/// The optimisations that only this file's programs are sure to reach.
pub const RARE: [Optimisation; 3] =
    [Optimisation::Refused, Optimisation::CapturedPartialCall, Optimisation::SecondVersion];

pub fn program(source: &str) -> Program {
    let file = SourceFile::named("p.atr", source);
    compile(file, Some(atr_stdlib::library()), &mut NoImports).program.unwrap()
}

pub fn last_call<'p>(program: &'p Program, words: &[Word]) -> Run<'p> {
    let entry = program.definitions().next_back().unwrap().0;
    let arguments = words.iter().cloned().map(Argument::Word).collect();
    Run { call: Call::new(program, entry, arguments).unwrap(), oracles: Vec::new() }
}

pub fn noise(bits: usize) -> Word {
    let mut rng = Rng::with_seed(bits as u64);
    (0..bits).map(|_| rng.bool()).collect()
}

/// `f0` applies a function once, and each of `levels` more applies it twice as often as the last.
fn doubling(levels: usize, main: &str) -> String {
    let ty = "(N_d -> N_d) -> N_d -> N_d";
    let level = |n| format!("val f{} : {ty} = fn g x => f{n} g (f{n} g x)\n", n + 1);
    let levels: String = (0..levels).map(level).collect();
    format!("val f0 : {ty} = fn g x => g x\n{levels}val main = fn (x : N_e) => {main}")
}

fn used_by(run: &Run<'_>, budget: Budget<'_>) -> Vec<Optimisation> {
    Vec::from_iter(run.call.optimisations(&mut Oracles::default(), budget))
}

/// A loop over `x` that reverses it in each round, and would end in `cold`, were `x` to start with 0.
fn loop_around(cold: &str) -> String {
    format!(
        "letrec go : N_e -> N_e -> N_e -> N_d = fn c r w =>
           if t0 x then {cold} else if r then go c (d r) (rev w) else w
         in go x x x end"
    )
}

#[test]
fn a_recursion_that_is_refused_stays_and_those_inside_it_are_optimised() {
    let nested = "if t0 x then x else ".repeat(2_000) + "x";
    let loops = "letrec f : N_e -> N_e = fn x => ".repeat(40) + "x" + &" in f x end".repeat(40);
    for (cold, refusal) in [
        ("f20 (fn y => c0 y) x", Refusal::TooLarge),
        (&nested, Refusal::TooDeep),
        (&loops, Refusal::TooManyLoops),
    ] {
        let program = program(&doubling(20, &loop_around(&format!("({cold})"))));
        let run = last_call(&program, &[Word::from_number(u128::MAX / 3)]);
        assert_eq!(atr_optimiser::lowered(&program, run.call.entry()), Err(refusal));
        assert!(run.check_against_trace(u64::MAX));
        let used = run.optimisations();
        assert!(used.contains(&Optimisation::Refused) && used.contains(&Optimisation::HandOver));
    }
}

#[test]
fn code_that_never_runs_is_never_lowered() {
    let program = program(&doubling(20, "if x then rev x else f20 (fn y => c0 y) x"));
    let used = used_by(&last_call(&program, &[noise(5_000)]), Budget::default());
    assert!(used.contains(&Optimisation::HandOver) && !used.contains(&Optimisation::SecondAttempt));
}

#[test]
fn a_run_with_little_fuel_never_reaches_the_optimiser() {
    let program = program("val main = fn (x : N_e) => mul x x");
    let budget = Budget { fuel: 1_000, ..Budget::default() };
    assert_eq!(used_by(&last_call(&program, &[noise(5)]), budget), []);
}

#[test]
fn a_recursion_has_a_version_for_each_closure() {
    let program = program(
        "val main = fn (l : N_e) =>
           letrec pad : N_e -> N_e -> N_d = fn n x => if n then c0 (pad (d n) x) else x in
           letrec copy : N_e -> N_e -> N_d = fn c x => if x then c1 (copy c (d x)) else eps in
             cat (down (map (copy l) l) (cat l l)) (down (map (fn x => pad eps (d x)) l) l)
           end end",
    );
    let run = last_call(&program, &[Word::from_list((1..40).map(Word::from_number))]);
    assert!(run.check_against_trace(u64::MAX));
    let used = run.optimisations();
    assert!(used.contains(&Optimisation::SecondVersion), "{used:?}");
    assert!(used.contains(&Optimisation::CapturedPartialCall), "{used:?}");
}

#[test]
fn fuel_is_exact_wherever_it_runs_out_around_a_hand_over() {
    let program = program("val main = fn (x : N_e) => add x (rev x)");
    for hot in 1..5 {
        let call = last_call(&program, &[Word::from_number(11)]).call.on(Machine::HotAfter(hot));
        let run = |fuel| call.run(&mut Oracles::default(), Budget { fuel, ..Budget::default() });
        let cost = run(u64::MAX).unwrap().cost;
        (0..cost).step_by(3).for_each(|fuel| assert_eq!(run(fuel), Err(RunError::OutOfFuel(fuel))));
        assert!(run(cost).is_ok());
    }
}

/// Each round saves a hundred words, so a look at the limit every thousand rounds would be too late.
#[test]
fn wide_frames_are_held_to_the_memory_limit() {
    let body = format!(
        "{}go c w{}",
        "let val w = if t1 w then d w else w in down (".repeat(100),
        ") w end".repeat(100)
    );
    let program = program(&format!(
        "val main = fn (x : N_e) => letrec go : N_e -> N_e -> N_e = fn c w => {body} in go x x end"
    ));
    let call = last_call(&program, &[noise(900)]).call.on(Machine::HotAfter(1));
    let run = |memory| call.run(&mut Oracles::default(), Budget { memory, ..Budget::default() });
    assert_eq!(run(256 << 10), Err(RunError::OutOfMemory(256 << 10)));
    assert!(run(64 << 20).is_ok());
}

#[test]
fn a_word_may_be_charged_thousands_of_times_in_a_round() {
    let reads = "(fn y => let val a = y in let val b = y in y end end)";
    let main = format!("iterate (fn y => f9 {reads} y) x \"111\"");
    let program = program(&doubling(9, &main));
    for word in [Word::empty(), noise(9)] {
        assert!(last_call(&program, &[word]).check_against_trace(u64::MAX));
    }
}

#[test]
fn an_answer_is_held_to_the_limits_as_it_arrives() {
    let program = program("oracle f : N_e -> N_d val main = fn (x : N_e) => f x");
    let call = last_call(&program, &[noise(3)]).call;
    let run = |fuel, memory| {
        let mut oracles = Oracles::default();
        oracles.bind("f", Box::new(|_| Ok(noise(100_000))));
        let result = call.run(&mut oracles, Budget { fuel, memory, watch: None });
        result.map(|_| ()).map_err(|error| (error, oracles.answers("f").count()))
    };
    assert_eq!(run(99_999, 1 << 20), Err((RunError::OutOfFuel(99_999), 0)));
    assert_eq!(run(200_000, 10_000), Err((RunError::OutOfMemory(10_000), 0)));
    assert_eq!(run(200_000, 1 << 20), Ok(()));
}

/// Long division shifts until the lengths meet, which may be in the middle of a transition.
#[test]
fn a_transition_that_a_guard_forbids_gives_way_to_a_shorter_one() {
    let program = program(include_str!("../../bench/workloads/everyday/coprime.atr"));
    let mut rng = Rng::with_seed(1);
    let list = Word::from_list((0..12).map(|_| Word::from_number(rng.u32(..).into())));
    assert!(last_call(&program, &[list]).check_against_trace(u64::MAX));
}

#[test]
fn the_machines_agree_on_runs_long_enough_to_widen_windows_often() {
    for (source, words) in [
        ("val main = fn (x : N_e) => add x (rev x)", vec![noise(20_000)]),
        (include_str!("../../bench/workloads/counter.atr"), vec![noise(100), noise(300)]),
        (include_str!("../../bench/workloads/automaton.atr"), vec![noise(30), noise(300)]),
    ] {
        let program = program(source);
        let run = last_call(&program, &words);
        assert!(run.check_against_trace(u64::MAX), "{source}");
        assert!(run.optimisations().contains(&Optimisation::WiderWindows), "{source}");
    }
}
