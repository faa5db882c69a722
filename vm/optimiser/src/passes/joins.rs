//! Lets a kernel write straight onto the word that its output would be joined to, which saves a copy.

use std::mem::take;

use crate::optimisation::Optimisation;
use crate::tree::{Block, Ledger, Statement, Usage, Value, View};

pub(crate) fn run(block: &mut Block, ledger: &mut Ledger) {
    block.children_mut().for_each(|child| run(child, ledger));
    let mut statements = take(&mut block.statements);
    let mut at = 0;
    while at + 1 < statements.len() {
        if let [
            Statement::Kernel(kernel),
            Statement::Let(target, Value::Joined(word, onto)),
            later @ ..,
        ] = &mut statements[at..]
            && kernel.is_in_order
            && kernel.output == View::EMPTY
            && kernel.results.output.map(View::from) == Some(*word)
            && kernel.targets().all(|written| written != onto.base)
            && !Usage::of(later, &block.end).read.contains(&word.base)
        {
            ledger.note(Optimisation::JoinedOutput);
            (kernel.output, kernel.results.output) = (*onto, Some(*target));
            statements.remove(at + 1);
        }
        at += 1;
    }
    block.statements = statements;
}
