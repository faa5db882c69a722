//! Views of a run: traces, profiles, warnings, the search for the worst, and the API to them.

mod api;
#[path = "../common/mod.rs"]
mod common;
mod cut_offs;
mod drops;
mod hostile;
mod inputs;
mod large;
mod profiles;
mod readers;
mod sums;
mod traces;
mod worst;

use common::{Finished, Scratch};

/// Runs `atrvm` with arguments that hold no spaces.
fn atrvm(scratch: &Scratch, line: &str) -> Finished {
    scratch.atrvm(line.split_whitespace())
}

/// A directory that holds `p.atr`.
fn program(source: &str) -> Scratch {
    Scratch::with("p.atr", source)
}
