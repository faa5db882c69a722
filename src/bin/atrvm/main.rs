//! `atrvm`: runs ATR programs, and shows what they cost.

mod arguments;
#[path = "../common/mod.rs"]
mod common;
mod cut_offs;
mod invocation;
mod lettering;
mod notation;
mod oracles;
mod outline;
mod profile;
mod run;
mod sweep;
mod terminal;
mod trace;

use std::process::ExitCode;

use clap::Parser;

/// Runs ATR programs, and reports their exact cost
#[derive(Parser)]
#[command(name = "atrvm", version)]
enum Command {
    Run(run::Run),
    Sweep(sweep::Sweep),
    Trace(trace::Trace),
    Profile(profile::Profile),
}

fn main() -> ExitCode {
    let command = Command::parse();
    common::finish(|out| match command {
        Command::Run(run) => run.execute(out),
        Command::Sweep(sweep) => sweep.execute(out),
        Command::Trace(trace) => trace.execute(out),
        Command::Profile(profile) => profile.execute(out),
    })
}
