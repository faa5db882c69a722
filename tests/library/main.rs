//! The standard library, its page in the manual, and the examples.

#[path = "../common/mod.rs"]
mod common;
mod examples;
mod manual;
mod meanings;
mod promises;

use atr_compiler::SourceFile;
use atr_optimiser::Run;
use atr_vm::{Argument, Budget, Call, Oracles, Outcome, Program, Word};

/// Compiles text with the library in scope.
#[track_caller]
fn compile(text: &str) -> Program {
    let opened = atr_host::compile_source(SourceFile::named("test.atr", text), true);
    opened.unwrap_or_else(|failure| panic!("{failure}")).program
}

/// Runs a definition, in which no clock may run out.
#[track_caller]
fn run(program: &Program, entry: &str, words: &[Word]) -> Outcome {
    let arguments = words.iter().cloned().map(Argument::Word).collect();
    let call = Call::new(program, program.find(entry).unwrap(), arguments).unwrap();
    let outcome = call.run(&mut Oracles::default(), Budget::default()).unwrap();
    assert!(outcome.cut_offs.is_empty(), "a clock ran out in {entry} {words:?}");
    outcome
}

/// A word, written as in a program.
#[track_caller]
fn word(literal: &str) -> Word {
    atr_compiler::parse_word(literal).unwrap()
}
