//! ATR's standard library. It is written in ATR, in `atr/`, and compiled by the build script.
//!
//! It is internal: embed ATR through the `atr` crate, whose API is stable.

use std::sync::LazyLock;

use atr_vm::Program;

/// The library. Its visible definitions are the ones that programs can use.
pub fn library() -> &'static Program {
    static LIBRARY: LazyLock<Program> = LazyLock::new(|| {
        let bytes = include_bytes!(concat!(env!("OUT_DIR"), "/std.atrb"));
        Program::from_bytes(bytes).expect("the build script writes valid bytecode")
    });
    &LIBRARY
}
