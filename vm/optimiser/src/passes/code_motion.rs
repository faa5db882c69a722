//! Code motion: leaves as little as it can to do after each recursive call.
//!
//! A call inside a choice comes out, as what follows the choice is copied into its arms. Then all
//! that does not need the call's result, tests and charges too, moves in front of it.

use std::collections::BTreeSet;

use crate::optimisation::Optimisation;
use crate::tree::{Block, Charge, End, Ledger, Reg, Statement, Test, Usage, Value};

/// How many statements copying may add to a function, for each that it has.
const GROWTH: usize = 16;

/// How many it may add to one loop.
const MOST_COPIED: usize = 4000;

pub(crate) fn run(body: &mut Block, ledger: &mut Ledger) {
    let mut room = GROWTH * body.size();
    visit_loops(body, &mut room, ledger);
}

fn visit_loops(block: &mut Block, room: &mut usize, ledger: &mut Ledger) {
    block.children_mut().for_each(|child| visit_loops(child, room, ledger));
    for statement in &mut block.statements {
        if let Statement::Let(_, Value::Loop(recursion)) = statement {
            let share = MOST_COPIED.min(*room);
            let mut mover = Mover { room: share, ledger };
            mover.hoist(&mut recursion.body);
            *room -= share - mover.room;
        }
    }
}

struct Mover<'l> {
    room: usize,
    ledger: &'l mut Ledger,
}

impl Mover<'_> {
    fn hoist(&mut self, block: &mut Block) {
        if let Some(at) = block.statements.iter().position(Statement::recurs) {
            // After anything more, the call needs a frame anyway.
            let rest_is_simple = block.statements[at + 1..].iter().all(Statement::is_simple)
                && block.end.arms().iter().all(Block::is_simple);
            if !rest_is_simple {
                return;
            }
            if let Statement::Let(result, Value::Recur { .. }) = block.statements[at] {
                return self.delay(block, at, result);
            }
            if !self.try_fork(block, at) {
                return;
            }
        }
        block.end.arms_mut().iter_mut().for_each(|arm| self.hoist(arm));
    }

    /// Ends the block with the choice at `at`, if there is room to copy the rest into its arms.
    fn try_fork(&mut self, block: &mut Block, at: usize) -> bool {
        let rest = block.split_off(at + 1);
        let Some(Statement::Let(target, Value::Branch(branch))) = block.statements.pop() else {
            unreachable!("only a choice has arms")
        };
        let mut forked = Block::from(End::Branch(branch));
        let mut leaves = 0;
        forked.for_each_leaf(&mut |_| leaves += 1);
        if !self.try_spend(leaves * rest.size()) {
            let End::Branch(branch) = forked.end else { unreachable!("it was just made so") };
            block.statements.push(Statement::Let(target, Value::Branch(branch)));
            block.append(rest);
            return false;
        }
        forked.for_each_leaf(&mut |leaf| {
            let End::Yield(word) = leaf.end else { unreachable!("no statement starts a round") };
            leaf.statements.push(Statement::Let(target, Value::View(word)));
            leaf.append(rest.clone());
        });
        block.append(forked);
        self.ledger.note(Optimisation::ForkedChoice);
        true
    }

    /// Moves the call at `at` behind all that does not depend on its result.
    fn delay(&mut self, block: &mut Block, at: usize, result: Reg) {
        let mut dependent = BTreeSet::from([result]);
        let mut following = block.statements.split_off(at).into_iter();
        let mut late = Vec::from_iter(following.next());
        for statement in following {
            let mut usage = Usage::default();
            usage.add_statement(&statement);
            match statement {
                _ if usage.read.is_disjoint(&dependent) && !statement.may_drop() => {
                    block.statements.push(statement)
                }
                Statement::Charge(Charge { fixed, summands }) => {
                    let (after, before) =
                        summands.iter().partition(|t| dependent.contains(&t.base));
                    block.statements.push(Statement::Charge(Charge { fixed, summands: before }));
                    late.push(Statement::Charge(Charge { fixed: 0, summands: after }));
                }
                _ => {
                    dependent.extend(usage.written);
                    late.push(statement);
                }
            }
        }
        let at = block.statements.len();
        block.statements.extend(late);

        let is_early = |test: Test| test.operands().all(|word| !dependent.contains(&word.base));
        let early_choice = block.statements[at..].iter().position(
            |statement| matches!(statement, Statement::Let(_, Value::Branch(branch)) if is_early(branch.test)),
        );
        if let Some(offset) = early_choice
            && !self.try_fork(block, at + offset)
        {
            return;
        }
        let End::Branch(branch) = &mut block.end else { return };
        let late_size =
            Block { statements: block.statements[at..].to_vec(), end: End::default() }.size();
        if !is_early(branch.test) || !self.try_spend(late_size) {
            return;
        }
        self.ledger.note(Optimisation::DelayedCall);
        let late = block.statements.split_off(at);
        for arm in &mut branch.arms {
            arm.statements.splice(..0, late.iter().cloned());
            self.delay(arm, 0, result);
        }
    }

    /// Takes room for so many copied statements, and says whether there was any.
    fn try_spend(&mut self, statements: usize) -> bool {
        let Some(left) = self.room.checked_sub(statements) else { return false };
        self.room = left;
        true
    }
}
