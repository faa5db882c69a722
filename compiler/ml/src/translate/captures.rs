//! Lambda lifting (Johnsson 1985): a function needs its own free variables, and those of each
//! function that it calls by name or makes a closure of.

use std::collections::HashSet;

use super::limits::{self, Excess};
use super::term::Program;
use crate::fault::Fault;

/// Carries each captured variable from user to user, until it meets the function that binds it.
pub(super) fn close(program: &mut Program) -> Result<(), Fault> {
    let mut pending = Vec::new();
    for (id, function) in program.functions.iter_mut() {
        pending.extend(function.captures.drain(..).map(|local| (id, local)));
        function.users.sort_unstable();
        function.users.dedup();
    }
    let mut seen = HashSet::new();
    while let Some((id, local)) = pending.pop() {
        if program.locals[local].owner == id || !seen.insert((id, local)) {
            continue;
        }
        let function = &mut program.functions[id];
        function.captures.push(local);
        if function.captures.len() > limits::PARTS {
            return Err(Excess::Parts.at(function.span));
        }
        if seen.len() > limits::VARIABLES + 10 * program.terms.len() {
            return Err(Excess::Variables.at(function.span));
        }
        pending.extend(function.users.iter().map(|&user| (user, local)));
    }
    program.functions.values_mut().for_each(|function| function.captures.sort_unstable());
    Ok(())
}
