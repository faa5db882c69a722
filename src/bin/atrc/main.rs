//! `atrc`: checks and compiles ATR programs.

mod bound;
#[path = "../common/mod.rs"]
mod common;
mod compile;
mod disasm;
mod explain;
mod fmt;
mod library;
mod lsp;
mod messages;

use std::process::ExitCode;

use clap::Parser;

use messages::MessageFormat;

/// Checks ATR programs, and compiles them to bytecode
#[derive(Parser)]
#[command(name = "atrc", version, after_help = "Example:\n  atrc check sort.atr")]
enum Command {
    Check(compile::Check),
    Compile(compile::Compile),
    Expand(compile::Expand),
    Disasm(disasm::Disasm),
    Library(library::Library),
    Bound(bound::Bounds),
    Explain(explain::Explain),
    Fmt(fmt::Fmt),
    Lsp(lsp::Lsp),
    Completions(common::Completions),
}

fn main() -> ExitCode {
    let command = Command::parse();
    let messages = match &command {
        Command::Check(check) => check.input.message_format,
        Command::Compile(compile) => compile.input.message_format,
        Command::Expand(expand) => expand.input.message_format,
        _ => MessageFormat::Human,
    };
    common::finish(
        |failure| messages.print_failure(failure),
        |out| match command {
            Command::Check(check) => check.execute(out),
            Command::Compile(compile) => compile.execute(),
            Command::Expand(expand) => expand.execute(out),
            Command::Disasm(disasm) => disasm.execute(out),
            Command::Library(library) => library.execute(out),
            Command::Bound(bounds) => bounds.execute(out),
            Command::Explain(explain) => explain.execute(out),
            Command::Fmt(fmt) => fmt.execute(out),
            Command::Lsp(lsp) => lsp.execute(out),
            Command::Completions(completions) => completions.execute::<Command>(out),
        },
    )
}
