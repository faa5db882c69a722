//! What generated programs are too small or too brief for: calls that the tuned machine must leave
//! to the CEK machine, huge charges, and tables at their widest.

use atr_compiler::{NoImports, SourceFile, compile};
use atr_vm::{Argument, Budget, Call, Optimisation, Oracles, Program, Refusal, Word};
use fastrand::Rng;

use crate::compare::machines::Run;

fn program(source: &str) -> Program {
    let file = SourceFile::named("p.atr", source);
    compile(file, Some(atr_stdlib::library()), &mut NoImports).program.unwrap()
}

fn last_call<'p>(program: &'p Program, words: &[Word]) -> Run<'p> {
    let entry = program.definitions().next_back().unwrap().0;
    let arguments = words.iter().cloned().map(Argument::Word).collect();
    Run { call: Call::new(program, entry, arguments).unwrap(), oracles: Vec::new() }
}

/// Lowering these programs is slow, so this does it once.
fn assert_agree(call: &Call<'_>) {
    let traced = call.trace(&mut Oracles::default(), Budget::default(), &mut ()).unwrap();
    assert_eq!(call.run(&mut Oracles::default(), Budget::default()), Ok(traced));
}

fn noise(bits: usize) -> Word {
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

#[test]
fn a_call_that_cannot_be_lowered_runs_all_the_same() {
    let nested = format!("val main = fn (x : N_e) => {}x", "if t0 x then x else ".repeat(41_000));
    let loops = format!(
        "val main = fn (x : N_e) => {}x{}",
        "letrec f : N_e -> N_e = fn x => ".repeat(3_000),
        " in f x end".repeat(3_000)
    );
    let tests = "fn y => t0 (t1 (t0 (t1 (t0 (t1 (t0 (t1 (t0 (t1 y)))))))))";
    for (source, refusal) in [
        (doubling(20, "if t1 x then d x else f20 (fn y => c0 y) x"), Refusal::TooLarge),
        (doubling(13, &format!("if t1 x then d x else f13 ({tests}) x")), Refusal::TooManyWords),
        (nested, Refusal::TooDeep),
        (loops, Refusal::TooDeep),
    ] {
        let program = program(&source);
        let run = last_call(&program, &[Word::from_number(5)]);
        assert_eq!(program.lowered(run.call.entry()), Err(refusal));
        assert_agree(&run.call);
    }
}

#[test]
fn a_word_may_be_charged_more_often_than_one_instruction_can_say() {
    let reads = "(fn y => let val a = y in let val b = y in y end end)";
    let program = program(&doubling(14, &format!("f14 {reads} x")));
    for word in [Word::empty(), noise(9)] {
        let run = last_call(&program, &[word]);
        let listing = program.lowered(run.call.entry()).unwrap();
        let mut weights = listing.split([' ', '|']).filter_map(|text| text.parse::<u32>().ok());
        assert!(weights.next_back().unwrap() > u16::MAX.into(), "{listing}");
        assert_agree(&run.call);
    }
}

#[test]
fn the_machines_agree_on_runs_long_enough_to_widen_windows_often() {
    let mut rng = Rng::with_seed(1);
    let list = Word::from_list((0..60).map(|_| Word::from_number(rng.u16(..).into())));
    for (source, words) in [
        ("val main = sel_sort", vec![list]),
        ("val main = mul", vec![noise(300), noise(301)]),
        (include_str!("../../bench/workloads/counter.atr"), vec![noise(100), noise(300)]),
        (include_str!("../../bench/workloads/search.atr"), vec![noise(3_000), noise(12)]),
    ] {
        let program = program(source);
        let run = last_call(&program, &words);
        assert!(run.check_against_trace(u64::MAX), "{source}");
        assert!(run.optimisations().contains(&Optimisation::WiderWindows), "{source}");
    }
}
