//! Turns recursions into loops that need no frames.
//!
//! - A tail call starts the next round.
//! - Tail recursion modulo cons: if all that follows any call is `c0` and `c1`, the bits go to an
//!   accumulator on the way down, and in front of the result at the end.
//! - Else, if what follows needs only parameters, the continuation is defunctionalised: it becomes
//!   a word with a few bits for each call, which say what must follow it. A second loop reads that
//!   word back. It rebuilds those parameters as it goes, from the bits that the way down dropped.

use std::collections::BTreeSet;
use std::mem::take;

use super::facts::Facts;
use crate::optimisation::Optimisation;
use crate::tree::{Block, Branch, End, Ledger, Loop, Reg, Statement, Test, Usage, Value, View};

/// The most cases that a defunctionalised continuation tells apart.
const MOST_CASES: usize = 16;

/// The most bits that one call may drop from the parameters that are rebuilt.
const MOST_DROPPED: u32 = 3;

/// The most statements in all those cases, if any holds a loop: copies of copies multiply.
const MOST_STATEMENTS: usize = 400;

pub(crate) fn run(block: &mut Block, ledger: &mut Ledger) {
    block.children_mut().for_each(|child| run(child, ledger));
    for statement in take(&mut block.statements) {
        match statement {
            Statement::Let(result, Value::Loop(recursion)) => {
                block.statements.extend(to_loops(result, *recursion, ledger));
            }
            other => block.statements.push(other),
        }
    }
}

/// A recursive call, and the rest of its round.
#[derive(Clone)]
struct RecursiveCall {
    arguments: Vec<View>,
    then: Block,
}

fn to_loops(result: Reg, mut recursion: Loop, ledger: &mut Ledger) -> Vec<Statement> {
    let mut sites = Vec::new();
    let mut bare = recursion.clone();
    rewrite_sites(&mut bare.body, &mut Facts::default(), &mut |site, _| {
        sites.push(site);
        Block::default()
    });
    let is_tail = |site: &RecursiveCall| site.then.plain_result() == Some(result.into());
    let only_conses = |site: &RecursiveCall| {
        site.then.plain_result().is_some_and(|word| word.base == result && word.dropped == 0)
    };
    if !bare.body.recurs() && !sites.iter().all(is_tail) {
        if sites.iter().all(only_conses) {
            ledger.note(Optimisation::TailCallModuloCons);
            return accumulate(result, recursion, ledger);
        }
        if let Some(statements) = defunctionalise(result, &recursion, &sites, ledger) {
            ledger.note(Optimisation::Defunctionalised);
            return statements;
        }
    }
    rewrite_sites(&mut recursion.body, &mut Facts::default(), &mut |site, _| {
        if is_tail(&site) {
            ledger.note(Optimisation::TailCall);
            return End::Again(site.arguments).into();
        }
        let call = Value::Recur { arguments: site.arguments, saved: Vec::new() };
        let mut unchanged =
            Block { statements: vec![Statement::Let(result, call)], end: End::default() };
        unchanged.append(site.then);
        unchanged
    });
    vec![Statement::Let(result, Value::Loop(Box::new(recursion)))]
}

/// Replaces each recursive call that is not inside a choice, with all that follows it.
fn rewrite_sites(
    block: &mut Block,
    facts: &mut Facts,
    rewrite: &mut impl FnMut(RecursiveCall, &mut Facts) -> Block,
) {
    let call = block.statements.iter().enumerate().find_map(|(at, statement)| match statement {
        Statement::Let(_, Value::Recur { arguments, .. }) => Some((at, arguments.clone())),
        _ => None,
    });
    if let Some((at, arguments)) = call {
        let then = block.split_off(at + 1);
        block.statements.pop();
        block.append(rewrite(RecursiveCall { arguments, then }, facts));
    } else if let End::Branch(branch) = &mut block.end {
        for (arm, holds) in branch.arms.iter_mut().zip([true, false]) {
            let assumption = facts.assume(branch.test, holds);
            rewrite_sites(arm, facts, rewrite);
            facts.retract(assumption);
        }
    }
}

/// Gives a loop one more parameter, which starts as ε and is read after it.
fn add_parameter(recursion: &mut Loop, ledger: &mut Ledger) -> Reg {
    let param = ledger.fresh();
    recursion.params.push(param);
    recursion.first_values.push(View::EMPTY);
    recursion.is_outlived = true;
    param
}

fn again(arguments: &[View], last: View) -> Block {
    End::Again([arguments, &[last]].concat()).into()
}

fn accumulate(result: Reg, mut recursion: Loop, ledger: &mut Ledger) -> Vec<Statement> {
    let (accumulator, last) = (add_parameter(&mut recursion, ledger), ledger.fresh());
    rewrite_sites(&mut recursion.body, &mut Facts::default(), &mut |site, _| {
        let word = site.then.plain_result().expect("only conses follow");
        again(&site.arguments, View::adding(word.reversed_prefix(), word.added, accumulator))
    });
    vec![
        Statement::Let(last, Value::Loop(Box::new(recursion))),
        Statement::Let(result, Value::Reversed(accumulator.into(), last.into())),
    ]
}

/// What the way back does for one call.
#[derive(PartialEq)]
struct Case {
    /// For each rebuilt parameter, its value before the call as a view of its value after.
    undo: Vec<View>,
    then: Block,
}

fn defunctionalise(
    result: Reg,
    recursion: &Loop,
    sites: &[RecursiveCall],
    ledger: &mut Ledger,
) -> Option<Vec<Statement>> {
    let rebuilt = parameters_to_rebuild(result, recursion, sites)?;
    let mut down = recursion.clone();
    let (continuation, last) = (add_parameter(&mut down, ledger), ledger.fresh());
    let mut cases = Vec::new();
    rewrite_sites(&mut down.body, &mut Facts::default(), &mut |site, facts| {
        let changes = rebuilt.iter().map(|&index| site.arguments[index]).collect::<Vec<_>>();
        branch_on_dropped_bits(&changes, facts, &mut |undo| {
            let case = Case { undo, then: site.then.clone() };
            let code = cases.iter().take(MOST_CASES).position(|known| *known == case);
            let code = code.unwrap_or_else(|| {
                cases.push(case);
                cases.len() - 1
            });
            again(&site.arguments, View::adding(code as u32, 0, continuation))
        })
    });
    let is_small = cases.iter().all(|case| case.then.is_simple())
        || cases.iter().map(|case| case.then.size()).sum::<usize>() <= MOST_STATEMENTS;
    if cases.len() > MOST_CASES || !is_small {
        return None;
    }
    let width = cases.len().next_power_of_two().ilog2().max(1);
    down.body.for_each_leaf(&mut |leaf| {
        if let End::Again(arguments) = &mut leaf.end {
            arguments[recursion.params.len()].added = width;
        }
    });

    if !rebuilt.is_empty() {
        ledger.note(Optimisation::RebuiltParameter);
    }
    let rebuilt: Vec<Reg> = rebuilt.iter().map(|&index| recursion.params[index]).collect();
    let (unread, after) = (ledger.fresh(), Vec::from_iter(rebuilt.iter().map(|_| ledger.fresh())));
    let round = |case: Case| {
        let undo = rebuilt.iter().zip(&after).zip(case.undo);
        let statements = undo.map(|((&param, &base), undo)| {
            Statement::Let(param, Value::View(View { base, ..undo }))
        });
        let mut round = Block { statements: statements.collect(), end: End::default() };
        round.append(case.then);
        round.for_each_leaf(&mut |leaf| {
            let End::Yield(word) = leaf.end else { unreachable!("a call's round yields") };
            let carried = rebuilt.iter().map(|&param| View::from(param));
            leaf.end = End::Again(carried.chain([word, View::dropping(width, unread)]).collect());
        });
        round
    };
    let rounds = select(cases.into_iter().map(round).collect(), unread, 0);
    let done = End::Yield(result.into()).into();
    let up = Loop {
        crec: recursion.crec,
        clock: ledger.fresh(),
        start: View::EMPTY,
        params: after.iter().copied().chain([result, unread]).collect(),
        first_values: rebuilt
            .iter()
            .chain([&last, &continuation])
            .map(|&from| from.into())
            .collect(),
        is_outlived: false,
        body: End::Branch(Branch::new(Test::NonEmpty(unread.into()), rounds, done)).into(),
    };
    Some(vec![
        Statement::Let(last, Value::Loop(Box::new(down))),
        Statement::Let(result, Value::Loop(Box::new(up))),
    ])
}

/// The parameters that are read after a call, unless more is read or one cannot be rebuilt.
fn parameters_to_rebuild(
    result: Reg,
    recursion: &Loop,
    sites: &[RecursiveCall],
) -> Option<Vec<usize>> {
    let locals = recursion.locals(result);
    let mut needed = BTreeSet::new();
    for RecursiveCall { then, .. } in sites {
        needed
            .extend(Usage::of(&then.statements, &then.end).inputs().filter(|r| locals.contains(r)));
    }
    let index_of = |register| recursion.params.iter().position(|&param| param == register);
    let rebuilt: Vec<usize> = needed.into_iter().map(index_of).collect::<Option<_>>()?;
    let can_be_undone = |RecursiveCall { arguments, .. }: &RecursiveCall| {
        rebuilt.iter().all(|&index| arguments[index].base == recursion.params[index])
            && rebuilt.iter().map(|&index| arguments[index].dropped).sum::<u32>() <= MOST_DROPPED
    };
    sites.iter().all(can_be_undone).then_some(rebuilt)
}

/// Branches until the bits that `changes` drop are known, and gives `leaf` the views that undo them.
fn branch_on_dropped_bits(
    changes: &[View],
    facts: &mut Facts,
    leaf: &mut impl FnMut(Vec<View>) -> Block,
) -> Block {
    let undo = changes.iter().map(|&change| {
        let mut undo = View::dropping(change.added, change.base);
        for word in (0..change.dropped).map(|position| View::dropping(position, change.base)) {
            let [one, any] = [Test::Starts(word, true), Test::NonEmpty(word)];
            if facts.decide(any).ok_or(any)? {
                undo.prefix |= u32::from(facts.decide(one).ok_or(one)?) << undo.added;
                undo.added += 1;
            }
        }
        Ok(undo)
    });
    match undo.collect() {
        Ok(undo) => leaf(undo),
        Err(open) => {
            let [then, otherwise] = [true, false].map(|holds| {
                let assumption = facts.assume(open, holds);
                let arm = branch_on_dropped_bits(changes, facts, leaf);
                facts.retract(assumption);
                arm
            });
            End::Branch(Branch::new(open, then, otherwise)).into()
        }
    }
}

/// Runs the block whose index stands in `continuation` from `position` on, lowest bit first.
fn select(mut blocks: Vec<Block>, continuation: Reg, position: u32) -> Block {
    if blocks.len() == 1 {
        return blocks.remove(0);
    }
    let mut halves = [Vec::new(), Vec::new()];
    blocks.into_iter().enumerate().for_each(|(index, block)| halves[index % 2].push(block));
    let [even, odd] = halves.map(|half| select(half, continuation, position + 1));
    End::Branch(Branch::new(Test::Starts(View::dropping(position, continuation), true), odd, even))
        .into()
}
