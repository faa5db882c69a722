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
use crate::tree::{Block, Branch, End, Ledger, Reg, Step, Test, Usage, Value};

/// How many steps copying may add to a function, for each that it has.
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
        for (index, step) in take(&mut block.steps).into_iter().enumerate() {
            let Step::Let(target, Value::Branch(branch)) = step else {
                block.steps.push(step);
                continue;
            };
            let is_read_later = |flag| last_reads.get(&flag).is_some_and(|&last| last > index);
            let threaded = self.thread(&mut block.steps, &branch, is_read_later);
            block.steps.push(Step::Let(target, Value::Branch(threaded.unwrap_or(branch))));
        }
        if let End::Branch(branch) = &block.end
            && let Some(threaded) = self.thread(&mut block.steps, branch, |_| false)
        {
            block.end = End::Branch(threaded);
        }
        while self.copy_tail(block).is_some() {}
    }

    /// If `steps` end in a choice whose result `next` tests, takes it out and gives the two as one.
    fn thread(
        &mut self,
        steps: &mut Vec<Step>,
        next: &Branch,
        is_read_later: impl Fn(Reg) -> bool,
    ) -> Option<Box<Branch>> {
        let (Test::NonEmpty(tested) | Test::Starts(tested, _)) = next.test else { return None };
        let at = steps.iter().rposition(|step| !matches!(step, Step::Charge(_)))?;
        let Step::Let(flag, Value::Branch(first)) = &steps[at] else { return None };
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
        Some(fork(steps, at, |end| match arm_for(end) {
            Some(arm) => next.arms[arm].clone(),
            None => End::Branch(Box::new(next.clone())).into(),
        }))
    }

    /// Copies all that follows the last choice into its arms. Each path then pays once.
    fn copy_tail(&mut self, block: &mut Block) -> Option<()> {
        let is_choice = |step: &Step| matches!(step, Step::Let(_, Value::Branch(branch)) if !branch.is_operation());
        let at = block.steps.iter().rposition(is_choice)?;
        let Step::Let(_, Value::Branch(choice)) = &block.steps[at] else { return None };
        let copies = ends(choice).len() - 1;
        let tail = block.split_off(at + 1);
        let copied = copies * tail.size();
        if tail.has_loop() || copied > MOST_COPIED_TAILS || self.spend(copied).is_none() {
            block.append(tail);
            return None;
        }
        self.ledger.note(Optimisation::CopiedTail);
        block.end = End::Branch(fork(&mut block.steps, at, |_| tail.clone()));
        Some(())
    }

    fn spend(&mut self, steps: usize) -> Option<()> {
        self.room = self.room.checked_sub(steps).filter(|_| steps <= MOST_COPIED)?;
        Some(())
    }
}

/// For each register, the index of the last step that reads it. The end counts as a step.
fn last_reads(block: &Block) -> BTreeMap<Reg, usize> {
    let of_steps = block.steps.chunks(1).map(|step| Usage::of(step, &End::default()));
    let usages = of_steps.chain([Usage::of(&[], &block.end)]).enumerate();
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

/// Takes out the choice at `at` and the steps after it. Gives that choice, with those steps and
/// then `rest` at each of its [`ends`].
fn fork(steps: &mut Vec<Step>, at: usize, rest: impl Fn(&End) -> Block) -> Box<Branch> {
    fn extend(branch: &mut Branch, target: Reg, following: &[Step], rest: &impl Fn(&End) -> Block) {
        for arm in &mut branch.arms {
            if let End::Branch(inner) = &mut arm.end
                && !inner.is_operation()
            {
                extend(inner, target, following, rest);
                continue;
            }
            let rest = rest(&arm.end);
            arm.steps.push(Step::Let(target, take(&mut arm.end).into_value()));
            arm.steps.extend_from_slice(following);
            arm.append(rest);
        }
    }
    let following = steps.split_off(at + 1);
    let Some(Step::Let(target, Value::Branch(mut branch))) = steps.pop() else {
        unreachable!("only a choice has arms")
    };
    extend(&mut branch, target, &following, &rest);
    branch
}
