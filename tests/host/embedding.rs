//! The `atr` crate's API, beyond what its documentation shows.

use std::error::Error as _;
use std::{io, thread};

use atr::{Call, Error, ErrorKind, Outcome, Program, Word};

use crate::common::Scratch;

fn list(numbers: impl IntoIterator<Item = u128>) -> Word {
    Word::from_list(numbers.into_iter().map(Word::from_number))
}

#[track_caller]
fn assert_fails<T: std::fmt::Debug>(result: Result<T, Error>, kind: ErrorKind, message: &str) {
    let error = result.unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    assert!(error.to_string().contains(message), "{error}");
}

#[test]
fn threads_share_a_program() {
    fn shared<T: Send + Sync + 'static>() {}
    shared::<(Program, Word, Outcome, Error, ErrorKind)>();

    let program = Program::compile("val main = ins_sort").unwrap();
    let sort = |length: u128| program.call("main").word(list((0..length).rev()));
    let outcomes = thread::scope(|scope| {
        let calls: [Call<'_>; 4] = [5, 10, 15, 20].map(sort);
        calls.map(|call| scope.spawn(|| call.run().unwrap())).map(|run| run.join().unwrap())
    });
    for (outcome, length) in outcomes.into_iter().zip([5, 10, 15, 20]) {
        assert_eq!(*outcome.value(), list(0..length));
        assert_eq!(outcome, sort(length).run().unwrap());
    }
}

#[test]
fn files_and_costs_are_those_of_the_programs() {
    let scratch = Scratch::with("p.atr", "import \"lib/l.atr\" val main = sort");
    scratch.write("lib/l.atr", "val sort = sel_sort");
    Program::open(scratch.path("p.atr")).unwrap().save(scratch.path("saved.atrb")).unwrap();
    scratch.atrc(["compile", "p.atr"]).success();
    assert_eq!(scratch.read("saved.atrb"), scratch.read("p.atrb"));

    let program = Program::open(scratch.path("p.atrb")).unwrap();
    let outcome = program.call("main").word(list([5, 3, 8, 1])).run().unwrap();
    let printed = scratch.shell("atrvm run p.atr '[5,3,8,1]' --json").json();
    assert_eq!(printed["value"], outcome.value().to_string());
    assert_eq!(printed["cost"], outcome.cost());
}

#[test]
fn each_failure_to_make_a_program_has_its_kind() {
    let scratch = Scratch::with("p.atr", "val main = 0110");
    let program = Program::compile("val main = 1").unwrap();
    assert_fails(Program::open(scratch.path("p.atr")), ErrorKind::Compile, "p.atr:1:12");
    assert_fails(Program::open(scratch.path("none.atr")), ErrorKind::Load, "cannot read");
    assert_fails(Program::open("-"), ErrorKind::Load, "cannot read ./-");
    assert_fails(Program::from_bytes(&program.to_bytes()[..12]), ErrorKind::Load, "");
    assert_fails(program.save(scratch.path("none/p.atrb")), ErrorKind::Save, "cannot write");
    assert_fails("012".parse::<Word>(), ErrorKind::NotBits, "'2' is not a bit");

    let import = format!("import \"{}\"", scratch.path("p.atr").display());
    assert_fails(Program::compile(&import), ErrorKind::Compile, "only a file can import");
    let deep = format!("val main = 1 {}", "(*".repeat(200_000));
    assert_fails(Program::compile(&deep), ErrorKind::Limit, "over the limit");
}

#[test]
fn each_failure_of_a_call_has_its_kind() {
    let source = "oracle f : N_e -> N_d  val ask = f ε
        val deep = letrec go : N_e -> N_e -> N_d =
          fn b x => if x then down (go b (d x)) x else ε in fn (x : N_e) => go x x end";
    let program = Program::compile(source).unwrap();
    let deep = || program.call("deep").word(std::iter::repeat_n(true, 300_000).collect());
    assert_fails(program.call("depe").run(), ErrorKind::Call, "did you mean `deep`?");
    assert_fails(program.call("deep").run(), ErrorKind::Call, "takes 1 argument");
    assert_fails(program.call("deep").function("f").run(), ErrorKind::Call, "argument 1");
    assert_fails(
        program.call("ask").run(),
        ErrorKind::Oracle,
        "`f` was asked ε, but it is not bound",
    );
    assert_fails(deep().fuel(1_000).run(), ErrorKind::OutOfFuel, "more than 1000");
    assert_fails(deep().max_memory(20_000).run(), ErrorKind::OutOfMemory, "memory");
}

#[test]
fn an_oracles_error_comes_back() {
    let program = Program::compile("oracle f : N_e -> N_e -> N_d  val main = f 2 ε").unwrap();
    let call = program.call("main").oracle("f", |_| Err(io::Error::other("offline").into()));
    let error = call.run().unwrap_err();
    assert_eq!(error.to_string(), "oracle `f` was asked \"10\" ε, but it failed: offline");
    assert!(error.source().unwrap().is::<io::Error>());
}

#[test]
fn warnings_and_cut_offs_are_reported() {
    let source = "val main = letrec f : N_e -> N_d = fn x = c1 (f x) in f end";
    let program = Program::compile(source).unwrap();
    assert_eq!(program.warnings().filter(|warning| warning.contains("W001")).count(), 1);
    let outcome = program.call("main").word(Word::from_number(2)).run().unwrap();
    assert_eq!((outcome.value().to_string(), outcome.cut_offs()), ("111".to_owned(), 1));
}
