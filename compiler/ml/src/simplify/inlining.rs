//! Which functions are expanded where they are called.
//!
//! A function stays if its calls are steps or it has a claim. So does a constant, and a function
//! that answers for its recursions, unless it is small and calls nothing. Any other is expanded if
//! it is called once, or is small after its own calls are expanded.

use std::collections::{HashMap, HashSet};

use atr_vm::limits::with_stack;

use crate::ir::{FunctionId, Operation, Program};

/// In statements and tests.
const SMALL: usize = 40;

/// No cycle of calls lies within them, unless no entry reaches it.
pub(super) fn choose(program: &Program) -> HashSet<FunctionId> {
    let mut uses = HashMap::new();
    let calls = program.functions.values().flat_map(|function| function.body.callees());
    for callee in calls.chain(program.entries.iter().map(|entry| entry.function)) {
        *uses.entry(callee).or_insert(0) += 1;
    }
    let mut chooser = Chooser { program, uses, choices: HashMap::new() };
    let functions = program.functions.iter().map(|(id, _)| id);
    functions.filter(|&id| chooser.expansion(id).is_some()).collect()
}

#[derive(Clone, Copy)]
struct Expansion {
    size: usize,
    has_calls: bool,
}

struct Chooser<'p> {
    program: &'p Program,
    uses: HashMap<FunctionId, usize>,
    choices: HashMap<FunctionId, Option<Expansion>>,
}

impl Chooser<'_> {
    /// Nothing, if it stays a call.
    fn expansion(&mut self, id: FunctionId) -> Option<Expansion> {
        let function = &self.program.functions[id];
        if function.is_step || function.claim.is_some() {
            return None;
        }
        if let Some(&choice) = self.choices.get(&id) {
            return choice;
        }
        // Met again from inside itself, it is endless. So some function on that cycle stays.
        self.choices.insert(id, Some(Expansion { size: usize::MAX, has_calls: true }));
        let mut whole = Expansion { size: 0, has_calls: false };
        for statement in function.body.all_statements() {
            let part = match &statement.operation {
                Operation::Call(callee, _) => with_stack(|| self.expansion(*callee))
                    .unwrap_or(Expansion { size: 1, has_calls: true }),
                Operation::Match { decision, .. } => {
                    Expansion { size: decision.all().count() / 2, has_calls: false }
                }
                _ => Expansion { size: 1, has_calls: false },
            };
            whole.size = whole.size.saturating_add(part.size);
            whole.has_calls |= part.has_calls;
        }
        let is_chosen = if function.is_constant || function.answers_at.is_some() {
            whole.size <= SMALL && !whole.has_calls
        } else {
            whole.size <= SMALL || self.uses.get(&id) == Some(&1)
        };
        let choice = is_chosen.then_some(whole);
        self.choices.insert(id, choice);
        choice
    }
}
