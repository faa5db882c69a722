//! The loader past its checksum, and both machines on whatever it accepts.

#![no_main]

#[allow(dead_code, reason = "the other half is for source")]
#[path = "../../tests/toolchain/exercise.rs"]
mod exercise;

libfuzzer_sys::fuzz_target!(|body: &[u8]| {
    exercise::bytecode(body);
});
