//! Jump threading: copies what follows a choice into its arms, where that saves a test or a jump.
//!
//! ```text
//! p = if a then (if b then "0" else ε) else ε      if a then (if b then X else Y)
//! if p then X else Y                                else Y
//! ```

use std::collections::BTreeMap;
use std::mem::take;

use super::facts::Facts;
use crate::optimisation::Optimisation;
use crate::tree::{Block, Branch, End, Ledger, Reg, Statement, Test, Usage, Value};

/// How many statements copying may add to a function, for each that it has.
const GROWTH: usize = 4;

/// How many it may add for one choice.
const MOST_COPIED: usize = 250;

/// And how many if that decides no test.
const MOST_COPIED_TAILS: usize = 80;

pub(crate) fn run(body: &mut Block, ledger: &mut Ledger) {
    Threader { room: GROWTH * body.size(), ledger }.visit(body);
}

struct Threader<'l> {
    room: usize,
    ledger: &'l mut Ledger,
}

impl Threader<'_> {
    fn visit(&mut self, block: &mut Block) {
        block.children_mut().for_each(|child| self.visit(child));
        let last_reads = last_reads(block);
        for (index, statement) in take(&mut block.statements).into_iter().enumerate() {
            let Statement::Let(target, Value::Branch(branch)) = statement else {
                block.statements.push(statement);
                continue;
            };
            let is_read_later = |flag| last_reads.get(&flag).is_some_and(|&last| last > index);
            let threaded = self.thread(&mut block.statements, &branch, is_read_later);
            block
                .statements
                .push(Statement::Let(target, Value::Branch(threaded.unwrap_or(branch))));
        }
        if let End::Branch(branch) = &block.end
            && let Some(threaded) = self.thread(&mut block.statements, branch, |_| false)
        {
            block.end = End::Branch(threaded);
        }
        while self.copy_tail(block).is_some() {}
    }

    /// If `statements` end in a choice whose result `next` tests, takes it out and gives the two as one.
    fn thread(
        &mut self,
        statements: &mut Vec<Statement>,
        next: &Branch,
        is_read_later: impl Fn(Reg) -> bool,
    ) -> Option<Box<Branch>> {
        let (Test::NonEmpty(tested) | Test::Starts(tested, _)) = next.test else { return None };
        let at =
            statements.iter().rposition(|statement| !matches!(statement, Statement::Charge(_)))?;
        let Statement::Let(flag, Value::Branch(first)) = &statements[at] else { return None };
        (*flag == tested.base && !is_read_later(*flag) && !first.is_operation()).then_some(())?;

        let arm_for = |end: &End| {
            let End::Yield(word) = *end else { return None };
            let test = next.test.try_map(|tested| tested.over(word).ok_or(())).ok()?;
            Facts::default().decide(test).map(|holds| usize::from(!holds))
        };
        let mut uses = [0usize; 2];
        for end in ends(first) {
            arm_for(end).map_or(0..2, |arm| arm..arm + 1).for_each(|arm| uses[arm] += 1);
        }
        let mut copied = 0;
        for (arm, uses) in next.arms.iter().zip(uses).filter(|(_, uses)| *uses > 1) {
            // Each copy of a loop would have to learn its own transitions.
            (!arm.has_loop()).then_some(())?;
            copied += (uses - 1) * arm.size();
        }
        self.spend(copied)?;

        self.ledger.note(Optimisation::ThreadedJump);
        Some(fork(statements, at, |end| match arm_for(end) {
            Some(arm) => next.arms[arm].clone(),
            None => End::Branch(Box::new(next.clone())).into(),
        }))
    }

    /// Copies all that follows the last choice into its arms. Each path then pays once.
    fn copy_tail(&mut self, block: &mut Block) -> Option<()> {
        let is_choice = |statement: &Statement| matches!(statement, Statement::Let(_, Value::Branch(branch)) if !branch.is_operation());
        let at = block.statements.iter().rposition(is_choice)?;
        let Statement::Let(_, Value::Branch(choice)) = &block.statements[at] else { return None };
        let copies = ends(choice).len() - 1;
        let tail = block.split_off(at + 1);
        let copied = copies * tail.size();
        if tail.has_loop() || copied > MOST_COPIED_TAILS || self.spend(copied).is_none() {
            block.append(tail);
            return None;
        }
        self.ledger.note(Optimisation::CopiedTail);
        block.end = End::Branch(fork(&mut block.statements, at, |_| tail.clone()));
        Some(())
    }

    fn spend(&mut self, statements: usize) -> Option<()> {
        self.room = self.room.checked_sub(statements).filter(|_| statements <= MOST_COPIED)?;
        Some(())
    }
}

/// For each register, the index of the last statement that reads it. The end counts as a statement.
fn last_reads(block: &Block) -> BTreeMap<Reg, usize> {
    let of_statements =
        block.statements.chunks(1).map(|statement| Usage::of(statement, &End::default()));
    let usages = of_statements.chain([Usage::of(&[], &block.end)]).enumerate();
    usages.flat_map(|(at, usage)| usage.read.into_iter().map(move |read| (read, at))).collect()
}

/// How the paths through a choice end. An operation, such as `t0`, is no fork in the path.
fn ends(branch: &Branch) -> Vec<&End> {
    let of_arm = branch.arms.iter().map(|arm| match &arm.end {
        End::Branch(inner) if !inner.is_operation() => ends(inner),
        end => vec![end],
    });
    of_arm.flatten().collect()
}

/// Takes out the choice at `at` and the statements after it. Gives that choice, with those statements and
/// then `rest` at each of its [`ends`].
fn fork(statements: &mut Vec<Statement>, at: usize, rest: impl Fn(&End) -> Block) -> Box<Branch> {
    fn extend(
        branch: &mut Branch,
        target: Reg,
        following: &[Statement],
        rest: &impl Fn(&End) -> Block,
    ) {
        for arm in &mut branch.arms {
            if let End::Branch(inner) = &mut arm.end
                && !inner.is_operation()
            {
                extend(inner, target, following, rest);
                continue;
            }
            let rest = rest(&arm.end);
            arm.statements.push(Statement::Let(target, take(&mut arm.end).into_value()));
            arm.statements.extend_from_slice(following);
            arm.append(rest);
        }
    }
    let following = statements.split_off(at + 1);
    let Some(Statement::Let(target, Value::Branch(mut branch))) = statements.pop() else {
        unreachable!("only a choice has arms")
    };
    extend(&mut branch, target, &following, &rest);
    branch
}
