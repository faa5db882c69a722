//! Sums the charges along each path, and pays them once, where it ends or makes a recursive call.
//! What all the arms of a choice have in common is paid with what follows it.

use std::mem::take;

use crate::tree::{Block, Charge, End, Ledger, Step, Term, Usage, Value};

/// A longer sum is paid rather than carried on, since each arm of a branch gets a copy.
const MOST_TERMS: usize = 12;

/// What an instruction can charge for a bit of one word.
const MOST_WEIGHT: u32 = u16::MAX as u32;

pub(crate) fn run(body: &mut Block, _: &mut Ledger) {
    meter(body, Charge::default());
}

fn meter(block: &mut Block, mut owed: Charge) {
    for mut step in take(&mut block.steps) {
        if let Step::Charge(charge) = step {
            owe(charge, &mut owed, block);
            continue;
        }
        // A term carried past the call would keep its word in a frame.
        let recurs = step.recurs();
        if recurs {
            pay(&mut owed, block);
        }
        step.blocks_mut().iter_mut().for_each(|inner| meter(inner, Charge::default()));
        let common = if recurs { None } else { take_common_charge(&mut step) };
        block.steps.push(step);
        owe(common.unwrap_or_default(), &mut owed, block);
    }
    match &mut block.end {
        End::Branch(branch) if !branch.is_operation() => {
            branch.arms.iter_mut().for_each(|arm| meter(arm, owed.clone()));
        }
        _ => pay(&mut owed, block),
    }
}

fn owe(Charge { fixed, terms }: Charge, owed: &mut Charge, block: &mut Block) {
    owed.fixed += fixed;
    for term in terms {
        let is_too_heavy = |own: &Term| own.per_bit + term.per_bit > MOST_WEIGHT;
        if owed.terms.len() == MOST_TERMS || owed.terms.iter().any(is_too_heavy) {
            pay(owed, block);
        }
        owed.absorb(term);
    }
}

fn pay(owed: &mut Charge, block: &mut Block) {
    if !owed.is_zero() {
        block.steps.push(Step::Charge(take(owed)));
    }
}

/// Takes from each path through a metered choice what they all pay for words from before it.
fn take_common_charge(step: &mut Step) -> Option<Charge> {
    let mut usage = Usage::default();
    matches!(step, Step::Let(_, Value::Branch(_))).then(|| usage.add_step(step))?;
    let mut charges = Vec::new();
    step.blocks_mut().iter_mut().try_for_each(|arm| last_charges(arm, &mut charges))?;
    let mut common = charges.iter().map(|charge| Charge::clone(charge)).reduce(Charge::least)?;
    common.terms.retain(|term| !usage.written.contains(&term.base));
    charges.into_iter().for_each(|charge| charge.deduct(&common));
    Some(common)
}

/// `None` if some path pays nothing at its end.
fn last_charges<'b>(block: &'b mut Block, found: &mut Vec<&'b mut Charge>) -> Option<()> {
    if let End::Branch(branch) = &mut block.end
        && !branch.is_operation()
    {
        return branch.arms.iter_mut().try_for_each(|arm| last_charges(arm, found));
    }
    let Step::Charge(charge) = block.steps.last_mut()? else { return None };
    found.push(charge);
    Some(())
}
