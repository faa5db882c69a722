//! The parser, the checker and code generation, on any text.

#![no_main]

#[allow(dead_code, reason = "the other half is for bytecode")]
#[path = "../../tests/toolchain/exercise.rs"]
mod exercise;

libfuzzer_sys::fuzz_target!(|text: &[u8]| exercise::source(text));
