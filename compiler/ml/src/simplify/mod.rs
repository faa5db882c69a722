//! Removes what translation leaves in the way of the prover and of the cost. Values, exceptions,
//! steps and claims stay as they are.
//!
//! | Pass | Does |
//! |---|---|
//! | [`rebuild`] | copies what the entries reach: expands the calls that [`inlining`] chose, folds what is known, and reuses matched values |
//! | [`dead`] | drops the statements, parameters and results of matches that nothing needs |
//! | [`merge`] | joins a match to the one that gives it a constant |
//!
//! Each makes work for the others, so they run until the program stops changing in size.

mod dead;
mod decisions;
mod facts;
mod inlining;
mod merge;
mod rebuild;

use crate::ir::Program;
use rebuild::{Places, rebuild};

const MOST_ROUNDS: usize = 6;

pub fn simplify(mut program: Program) -> Program {
    let mut last_size = None;
    for _ in 0..MOST_ROUNDS {
        program = rebuild(program, Places::Kept);
        dead::remove(&mut program);
        let size = Some(program.variables.len());
        if !merge::merge_matches(&mut program) && size == last_size {
            break;
        }
        last_size = size;
    }
    program = rebuild(program, Places::MovedToUser);
    dead::remove(&mut program);
    debug_assert_eq!(program.check(), Ok(()));
    program
}
