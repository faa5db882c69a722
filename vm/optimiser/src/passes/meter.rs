//! Sums the charges along each path, and pays them once, where it ends or makes a recursive call.
//! What all the arms of a choice have in common is paid with what follows it.

use std::mem::take;

use crate::tree::{Block, Charge, End, Ledger, Statement, Summand, Usage, Value};

/// A longer sum is paid rather than carried on, since each arm of a branch gets a copy.
const MOST_TERMS: usize = 12;

/// What an instruction can charge for a bit of one word.
const MOST_WEIGHT: u32 = u16::MAX as u32;

pub(crate) fn run(body: &mut Block, _: &mut Ledger) {
    meter(body, Charge::default());
}

fn meter(block: &mut Block, mut owed: Charge) {
    for mut statement in take(&mut block.statements) {
        if let Statement::Charge(charge) = statement {
            owe(charge, &mut owed, block);
            continue;
        }
        // A term carried past the call would keep its word in a frame.
        let recurs = statement.recurs();
        if recurs {
            pay(&mut owed, block);
        }
        statement.blocks_mut().iter_mut().for_each(|inner| meter(inner, Charge::default()));
        let common = if recurs { None } else { take_common_charge(&mut statement) };
        block.statements.push(statement);
        owe(common.unwrap_or_default(), &mut owed, block);
    }
    match &mut block.end {
        End::Branch(branch) if !branch.is_operation() => {
            branch.arms.iter_mut().for_each(|arm| meter(arm, owed.clone()));
        }
        _ => pay(&mut owed, block),
    }
}

fn owe(Charge { fixed, summands }: Charge, owed: &mut Charge, block: &mut Block) {
    owed.fixed += fixed;
    for summand in summands {
        let is_too_heavy = |own: &Summand| own.per_bit + summand.per_bit > MOST_WEIGHT;
        if owed.summands.len() == MOST_TERMS || owed.summands.iter().any(is_too_heavy) {
            pay(owed, block);
        }
        owed.absorb(summand);
    }
}

fn pay(owed: &mut Charge, block: &mut Block) {
    if !owed.is_zero() {
        block.statements.push(Statement::Charge(take(owed)));
    }
}

/// Takes from each path through a metered choice what they all pay for words from before it.
fn take_common_charge(statement: &mut Statement) -> Option<Charge> {
    let mut usage = Usage::default();
    matches!(statement, Statement::Let(_, Value::Branch(_)))
        .then(|| usage.add_statement(statement))?;
    let mut charges = Vec::new();
    statement.blocks_mut().iter_mut().try_for_each(|arm| last_charges(arm, &mut charges))?;
    let mut common = charges.iter().map(|charge| Charge::clone(charge)).reduce(Charge::least)?;
    common.summands.retain(|summand| !usage.written.contains(&summand.base));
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
    let Statement::Charge(charge) = block.statements.last_mut()? else { return None };
    found.push(charge);
    Some(())
}
