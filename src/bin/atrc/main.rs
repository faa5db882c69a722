//! `atrc`: checks and compiles ATR programs.

mod bound;
#[path = "../common/mod.rs"]
mod common;
mod compile;
mod disasm;
mod library;

use std::process::ExitCode;

use clap::Parser;

/// Checks ATR programs, and compiles them to bytecode
#[derive(Parser)]
#[command(name = "atrc", version)]
enum Command {
    Check(compile::Check),
    Compile(compile::Compile),
    Disasm(disasm::Disasm),
    Library(library::Library),
    Bound(bound::Bounds),
}

fn main() -> ExitCode {
    let command = Command::parse();
    common::finish(|out| match command {
        Command::Check(check) => check.execute(out),
        Command::Compile(compile) => compile.execute(),
        Command::Disasm(disasm) => disasm.execute(out),
        Command::Library(library) => library.execute(out),
        Command::Bound(bounds) => bounds.execute(out),
    })
}
