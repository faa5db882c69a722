//! From a run's calling contexts to a [`Profile`] of its steps.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use atr_compiler::StepContext;

use super::stacks::Stacks;
use super::{FunctionCost, Name, Profile, Share};
use crate::outline::{FunctionId, Location};

/// `title` is what a reader calls the steps.
pub(super) fn profile(contexts: &[StepContext<'_>], title: String) -> Profile {
    let (mut ids, mut names, mut functions) = (BTreeMap::new(), BTreeMap::new(), Vec::new());
    let (mut stacks, mut all) = (Stacks::new(0), Share::default());
    // For each context, its function and its stack.
    let mut places: Vec<(FunctionId, usize)> = Vec::new();
    for StepContext { name, location, is_in_basis, caller, steps } in contexts {
        let key = (name, &location.file, location.line, location.column);
        let id = *ids.entry(key).or_insert_with(|| {
            let id = functions.len() as FunctionId;
            let (name, location) = ((*name).to_owned(), Some(Location::from(location)));
            names.insert(id, Name { text: name.clone(), in_library: *is_in_basis });
            functions.push(FunctionCost {
                name,
                location,
                calls: 0,
                own: Share::default(),
                total: 0,
            });
            id
        });
        // Copies of a function, such as an entry and what it wraps, share a frame.
        let stack = match caller.map(|caller| places[caller]) {
            Some((function, stack)) if function == id => stack,
            Some((_, stack)) => stacks.callee(stack, id),
            None => Stacks::ROOT,
        };
        places.push((id, stack));
        let share = Share { cost: *steps, clock: 0 };
        all += share;
        stacks.all[stack].own += share;
        functions[id as usize].own += share;
        functions[id as usize].calls += steps;
        let path = std::iter::successors(Some(places.len() - 1), |&at| contexts[at].caller);
        let on_path: BTreeSet<_> = path.map(|at| places[at].0).collect();
        on_path.into_iter().for_each(|function| functions[function as usize].total += steps);
    }
    functions.retain(|function| function.total > 0);
    functions.sort_by_key(|function| Reverse((function.own.cost, function.total)));
    let (rules, lines) = Default::default();
    Profile { steps: Some(title), all, functions, rules, lines, stacks, names }
}
