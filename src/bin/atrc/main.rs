//! `atrc`: checks and compiles ATR programs.

mod bound;
#[path = "../common/mod.rs"]
mod common;
mod compile;
mod disasm;

use std::process::ExitCode;

use clap::Parser;

/// Checks ATR programs, and compiles them to bytecode
#[derive(Parser)]
#[command(name = "atrc", version)]
enum Command {
    Check(compile::Check),
    Compile(compile::Compile),
    Disasm(disasm::Disasm),
    Bound(bound::Bounds),
}

fn main() -> ExitCode {
    let command = Command::parse();
    common::finish(|out| match command {
        Command::Check(check) => check.execute(out),
        Command::Compile(compile) => compile.execute(),
        Command::Disasm(disasm) => disasm.execute(out),
        Command::Bound(bounds) => bounds.execute(out),
    })
}
