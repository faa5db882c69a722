//! The parameters that a recursion only hands on, as `insert` does with the element. They are bound
//! once, outside the loop.

use std::collections::HashMap;

use crate::ir::{FunctionId, Group, Operation, Program, Var};

/// For each parameter of the group's functions that always holds an argument of `entry`, the
/// parameter of `entry` which that is.
pub(super) fn invariants(program: &Program, group: &Group, entry: FunctionId) -> HashMap<Var, Var> {
    let params = |function: FunctionId| program.functions[function].params.iter().copied();
    let mut receivers: HashMap<Var, Vec<Var>> = HashMap::new();
    for &caller in &group.functions {
        for statement in program.functions[caller].body.all_statements() {
            if let Operation::Call(callee, args) = &statement.operation
                && group.functions.binary_search(callee).is_ok()
            {
                for (&arg, param) in args.iter().zip(params(*callee)) {
                    receivers.entry(arg).or_default().push(param);
                }
            }
        }
    }
    // Constant propagation: a parameter that is given two sources, or a computed value, has `None`.
    let all_params: Vec<Var> = group.functions.iter().flat_map(|&it| params(it)).collect();
    let computed = receivers.keys().filter(|arg| !all_params.contains(arg));
    let mut pending: Vec<(Var, Option<Var>)> = computed.map(|&arg| (arg, None)).collect();
    pending.extend(params(entry).map(|param| (param, Some(param))));
    let mut sources: HashMap<Var, Option<Var>> = HashMap::new();
    while let Some((var, given)) = pending.pop() {
        let known = sources.get(&var).copied();
        let source = given.filter(|_| known.is_none_or(|known| known == given));
        if known != Some(source) {
            sources.insert(var, source);
            pending.extend(receivers.get(&var).into_iter().flatten().map(|&it| (it, source)));
        }
    }
    sources.into_iter().filter_map(|(var, source)| Some((var, source?))).collect()
}
