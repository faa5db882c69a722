//! The parser and the elaborator of Standard ML, on any text.

#![no_main]

#[path = "../../compiler/ml/tests/front/exercise.rs"]
mod exercise;

libfuzzer_sys::fuzz_target!(|text: &str| {
    exercise::source(text);
});
