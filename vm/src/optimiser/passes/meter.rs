//! Sums the charges along each path, and pays them once, where it ends or makes a recursive call.

use std::mem::take;

use crate::optimiser::tree::{Block, Charge, End, Ledger, Step};

/// A longer sum is paid rather than carried on, since each arm of a branch gets a copy.
const MOST_TERMS: usize = 12;

pub(crate) fn run(body: &mut Block, _: &mut Ledger) {
    meter(body, Charge::default());
}

fn meter(block: &mut Block, mut owed: Charge) {
    for mut step in take(&mut block.steps) {
        if let Step::Charge(Charge { fixed, terms }) = step {
            owed.fixed += fixed;
            for term in terms {
                owed.absorb(term);
                if owed.terms.len() == MOST_TERMS {
                    pay(&mut owed, block);
                }
            }
            continue;
        }
        // A term carried past the call would keep its word in a frame.
        if step.recurs() {
            pay(&mut owed, block);
        }
        step.blocks_mut().iter_mut().for_each(|inner| meter(inner, Charge::default()));
        block.steps.push(step);
    }
    match &mut block.end {
        End::Branch(branch) if branch.choice().is_none() && branch.checked_down().is_none() => {
            branch.arms.iter_mut().for_each(|arm| meter(arm, owed.clone()));
        }
        _ => pay(&mut owed, block),
    }
}

fn pay(owed: &mut Charge, block: &mut Block) {
    if !owed.is_zero() {
        block.steps.push(Step::Charge(take(owed)));
    }
}
