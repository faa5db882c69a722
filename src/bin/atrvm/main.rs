//! `atrvm`: runs ATR programs, and shows what they cost.

mod answer;
mod arguments;
#[path = "../common/mod.rs"]
mod common;
mod cut_offs;
mod invocation;
mod oracles;
mod parallel;
mod profile;
mod reader;
mod repl;
mod run;
mod subjects;
mod sweep;
mod terminal;
mod trace;
mod worst;

use std::process::ExitCode;

use clap::Parser;

/// Runs ATR programs, and reports their exact cost
#[derive(Parser)]
#[command(
    name = "atrvm",
    version,
    after_help = "Example:\n  atrvm run --std ins_sort '[5,3,8,1]' --as list"
)]
enum Command {
    Run(run::Run),
    Sweep(sweep::Sweep),
    Worst(worst::Worst),
    Trace(trace::Trace),
    Repl(repl::Repl),
    Profile(profile::Profile),
    Completions(common::Completions),
}

fn main() -> ExitCode {
    let command = Command::parse();
    common::finish(common::print_failure, |out| match command {
        Command::Run(run) => run.execute(out),
        Command::Sweep(sweep) => sweep.execute(out),
        Command::Worst(worst) => worst.execute(out),
        Command::Trace(trace) => trace.execute(out),
        Command::Repl(repl) => repl.execute(out),
        Command::Profile(profile) => profile.execute(out),
        Command::Completions(completions) => completions.execute::<Command>(out),
    })
}
