//! Finds the frame of each recursive call that is left: the words of its round that are read later.

use std::collections::BTreeSet;

use crate::optimisation::Optimisation;
use crate::tree::{Block, Ledger, Reg, Statement, Usage, Value};

pub(crate) fn run(block: &mut Block, ledger: &mut Ledger) {
    block.children_mut().for_each(|child| run(child, ledger));
    for statement in &mut block.statements {
        if let Statement::Let(result, Value::Loop(recursion)) = statement
            && recursion.body.recurs()
        {
            ledger.note(Optimisation::Frame);
            let locals = recursion.locals(*result);
            fill(&mut recursion.body, &locals, &BTreeSet::new());
        }
    }
}

/// `wanted` has the locals that are read after this block.
fn fill(block: &mut Block, locals: &BTreeSet<Reg>, wanted: &BTreeSet<Reg>) {
    let Some(at) = block.statements.iter().position(Statement::recurs) else {
        return block.end.arms_mut().iter_mut().for_each(|arm| fill(arm, locals, wanted));
    };
    let mut later = Usage::of(&block.statements[at + 1..], &block.end);
    later.read.extend(wanted);
    let Statement::Let(target, value) = &mut block.statements[at] else {
        unreachable!("a call has a result")
    };
    let wanted = later.inputs().filter(|register| register != target && locals.contains(register));
    match value {
        Value::Branch(branch) => {
            let wanted = wanted.collect();
            branch.arms.iter_mut().for_each(|arm| fill(arm, locals, &wanted));
        }
        Value::Recur { saved, .. } => saved.extend(wanted),
        _ => unreachable!("nothing else recurs"),
    }
}
