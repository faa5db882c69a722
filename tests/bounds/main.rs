//! `atrc bound` and `atrvm run --bound`: complete, sound, tight and readable.
//!
//! For a longer run of the property tests, `ATR_SEED` is the first seed and `ATR_CASES` is how many
//! programs each tries.
//!
//! ```sh
//! ATR_CASES=100000 cargo test --release --test bounds no_run -- --nocapture
//! ```

mod assembler;
mod commands;
#[path = "../common/mod.rs"]
mod common;
mod forged;
mod generator;
mod lemmas;
mod limits;
mod recurrences;
mod soundness;
mod tightness;
mod trial;

use atr_compiler::SourceFile;
use atr_vm::Program;
use common::seeds;

/// Compiles text with the library in scope.
#[track_caller]
fn compile(text: &str) -> Program {
    let opened = atr_host::compile_source(SourceFile::named("test.atr", text), true);
    opened.unwrap_or_else(|failure| panic!("{failure}")).program
}

/// So that a snapshot outlasts an edit to a comment in the library.
fn without_library_lines(text: &str) -> String {
    let shortened = |line: &str| line.split(" at std/").next().unwrap().to_owned() + "\n";
    text.lines().map(shortened).collect()
}
