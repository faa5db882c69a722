//! Views of a run: traces, profiles and the cut-off warning.

#[path = "../common/mod.rs"]
mod common;
mod cut_offs;
mod hostile;
mod large;
mod profiles;
mod readers;
mod sums;
mod traces;

use common::{Finished, Scratch};

/// Runs `atrvm` with arguments that hold no spaces.
fn atrvm(scratch: &Scratch, line: &str) -> Finished {
    scratch.atrvm(line.split_whitespace())
}

/// A directory that holds `p.atr`.
fn program(source: &str) -> Scratch {
    Scratch::with("p.atr", source)
}
