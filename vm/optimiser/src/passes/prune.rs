//! Drops words that nothing reads. What they cost is charged elsewhere, and stays.

use std::collections::BTreeSet;

use crate::optimisation::Optimisation;
use crate::tree::{Block, Ledger, Reg, Statement, Value};

pub(crate) fn run(body: &mut Block, ledger: &mut Ledger) {
    prune(body, &mut BTreeSet::new(), ledger);
}

/// Goes backwards. `read` has the registers that later code reads.
fn prune(block: &mut Block, read: &mut BTreeSet<Reg>, ledger: &mut Ledger) {
    block.end.arms_mut().iter_mut().for_each(|arm| prune(arm, read, ledger));
    read.extend(block.end.operands().iter().map(|word| word.base));
    block.statements.reverse();
    block.statements.retain_mut(|statement| {
        if matches!(statement, Statement::Let(target, value) if !read.contains(target) && is_pure(value)) {
            ledger.note(Optimisation::UnusedWord);
            return false;
        }
        if let Statement::Kernel(kernel) = statement {
            kernel.results = kernel.results.map(|to| to.filter(|to| read.contains(to)));
        }
        statement.blocks_mut().iter_mut().for_each(|inner| prune(inner, read, ledger));
        read.extend(statement.operands().iter().map(|word| word.base));
        true
    });
    block.statements.reverse();
}

fn is_pure(value: &Value) -> bool {
    match value {
        Value::View(_) | Value::Reversed(..) | Value::Joined(..) => true,
        Value::Branch(branch) => branch.arms.iter().all(only_chooses),
        _ => false,
    }
}

fn only_chooses(block: &Block) -> bool {
    block.statements.is_empty() && block.end.arms().iter().all(only_chooses)
}
