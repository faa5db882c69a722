//! Running any loop many rounds at a time.
//!
//! Most loops look at the first bits of a few words, drop some and add others. What such a loop
//! does over its next rounds depends only on a *window* onto each word, and what they cost is linear
//! in the words' lengths. That is a multi-step *transition*. It is found by symbolic execution when
//! its windows are first seen, and kept in a table.
//!
//! Take `tail`, whose loop is `if t1 rest then skip (d (d rest)) else d rest`, with a window of four
//! bits that shows the first and the third. With `n` for `|rest|` and `m` for the whole list's length:
//!
//! ```text
//! window   rounds   then               cost
//! 1·1·     2        rest[4..]          20 + 4m + 2n   +   20 + 4m + 2(n − 2)
//! 1·0·     1        ends: rest[3..]    20 + 4m + 2n   +   13 + 3m + 2(n − 2)
//! 0···     0        ends: rest[1..]                       13 + 3m + 2n
//! ```
//!
//! The list `[1, 0]` is `110100`. Its window is `1·0·`, so one step gives `100`, and with
//! `n = m = 6` adds 95 to the cost.
//!
//! A transition holds only while the clock lasts and each `down` fits: those are its *guards*. What
//! it cannot do is left to the ordinary instructions, which then hand back. A *burst* is as many
//! transitions as can be taken in a row.
//!
//! Two kinds of loop have a quicker way: a [`Scanner`] and a [`Progression`].
//!
//! This file decides what pays. That never changes a value or a cost.

mod cache;
mod entry;
mod keys;
mod symbolic;
mod table;
mod tapes;
mod transducer;

use atr_vm::runtime::Runtime;

use super::kernel::Work;
use super::machine::ROUNDS_A_STEP;
use super::optimisation::Optimisation;
use super::progression::Progression;
use super::registers::Registers;
use super::scanner::Scanner;
use super::tables::Tables;
use super::tree::{Block, Loop, Reg, Statement, Value};
use cache::Cache;
use table::{Burst, BurstEnd};

/// Rounds before a loop gets a table.
const WARM_UP: u32 = 16;

// Time is reckoned in ordinary rounds of a loop that has no other inside it.

/// What it takes to start a burst, and to find a transition by symbolic execution.
const BURST: i64 = 1;
const EXECUTION: i64 = 100;
/// An accelerator that has lost this much more than it has saved backs off for [`BACK_OFF`], and
/// then may lose as much again.
const ALLOWANCE: i64 = 128 * EXECUTION;
const BACK_OFF: u32 = 16 * ALLOWANCE as u32;
/// What it takes to start a scan again, after a round that it could not take.
const RESCAN: i64 = 4;
/// A round of a loop that has others inside it.
const NESTED_ROUND: i64 = 2;

/// About the most transitions between two looks at the run's limits.
const TRANSITIONS_AT_ONCE: u32 = 1024;

/// A loop's transitions, and the counts that say when to take them.
pub(crate) struct Accelerator {
    /// For later rounds, and for first ones. Often only the start of a loop is regular.
    accounts: [Account; 2],
    /// The time of one of this loop's ordinary rounds.
    round_time: i64,
    clock: Reg,
    /// `None` if the loop can have no transitions.
    cache: Option<Box<Cache>>,
    shortcut: Option<Box<Shortcut>>,
    /// Whether that has taken a round.
    has_cut_short: bool,
}

enum Shortcut {
    /// With the time that it may still lose. While that is negative, transitions have their turn.
    Scanner(Scanner, i64),
    Progression(Progression),
}

#[derive(Clone, Copy)]
struct Account {
    /// Rounds to leave to the ordinary instructions.
    resting: u32,
    /// The time that bursts may still lose.
    balance: i64,
}

/// What an accelerator has done at one go.
#[derive(Default)]
pub(crate) struct Progress {
    pub cost: u64,
    pub steps: u32,
    /// Whether the loop is over, with its result in place.
    pub has_exited: bool,
}

impl Accelerator {
    pub fn new(recursion: &Loop, result: Reg, tables: &mut Tables) -> Self {
        let shortcut = Progression::new(recursion).map(Shortcut::Progression);
        let shortcut = shortcut
            .or_else(|| Some(Shortcut::Scanner(Scanner::new(recursion, tables)?, ALLOWANCE)));
        let resting = if shortcut.is_some() { 0 } else { WARM_UP };
        Accelerator {
            accounts: [Account { resting, balance: ALLOWANCE }; 2],
            shortcut: shortcut.map(Box::new),
            has_cut_short: false,
            round_time: if is_nested(&recursion.body) { NESTED_ROUND } else { 1 },
            clock: recursion.clock,
            cache: Cache::new(recursion, result).map(Box::new),
        }
    }

    /// Leaves this round to the ordinary instructions and counts it, unless transitions are due.
    #[inline(always)]
    pub fn sit_out_round(&mut self, is_first: bool) -> bool {
        let resting = &mut self.accounts[usize::from(is_first)].resting;
        let is_resting = *resting > 0;
        if is_resting {
            *resting -= 1;
        }
        is_resting
    }

    /// Takes as many rounds as it can, in a run that has cost so much.
    #[inline(never)]
    pub fn run(
        &mut self,
        is_first: bool,
        cost: u64,
        r: Registers<'_>,
        runtime: &mut Runtime<'_, '_>,
    ) -> Progress {
        let Work { cost, rounds } = match self.shortcut.as_deref_mut() {
            None => return self.bursts(is_first, r, runtime),
            Some(Shortcut::Scanner(_, balance @ ..0)) => {
                *balance += 1;
                return self.bursts(is_first, r, runtime);
            }
            Some(Shortcut::Scanner(scanner, balance)) => {
                let work = scanner.run(r, &mut runtime.heap);
                *balance += i64::from(work.rounds) - if is_first { 0 } else { RESCAN };
                *balance -= if *balance < 0 { EXECUTION } else { 0 };
                work
            }
            Some(Shortcut::Progression(it)) => it.run(is_first, cost, r, &mut runtime.heap),
        };
        self.has_cut_short |= rounds > 0;
        // A few rounds of a progression can cost as much as any number of others.
        let steps = (rounds / ROUNDS_A_STEP).max((cost >> 52) as u32);
        Progress { cost, steps, has_exited: false }
    }

    /// Takes bursts, until the loop ends, is stuck, or the limits are due for a look.
    #[inline(always)]
    fn bursts(
        &mut self,
        is_first: bool,
        mut r: Registers<'_>,
        runtime: &mut Runtime<'_, '_>,
    ) -> Progress {
        let (account, mut progress) =
            (&mut self.accounts[usize::from(is_first)], Progress::default());
        let Some(cache) = &mut self.cache else {
            account.resting = u32::MAX;
            return progress;
        };
        loop {
            let Some(table) = cache.table() else {
                if cache.start(runtime) {
                    continue;
                }
                account.back_off();
                return progress;
            };
            let Burst { cost, transitions, rounds, end } = table.burst(r.lend(), &mut runtime.heap);
            progress.cost += cost;
            progress.steps += transitions;
            progress.has_exited = end == BurstEnd::Exit;
            r.set_len(self.clock, r.len(self.clock) + rounds);
            account.balance += i64::from(rounds) * self.round_time - BURST;
            let is_stuck = end == BurstEnd::Stuck;
            cache.count_short_transitions(
                transitions + u32::from(is_stuck) - u32::from(progress.has_exited),
            );

            let can_afford = match end {
                _ if account.balance < 0 => false,
                BurstEnd::Unseen(key) => {
                    account.balance -= EXECUTION;
                    cache.learn(key, runtime)
                }
                _ => true,
            };
            if !can_afford {
                account.back_off();
            } else if cache.wants_widening() {
                cache.widen(runtime);
            }
            if progress.has_exited
                || is_stuck
                || !can_afford
                || progress.steps >= TRANSITIONS_AT_ONCE
            {
                return progress;
            }
        }
    }

    /// What this has done in a run.
    pub fn optimisations(&self) -> impl Iterator<Item = Optimisation> {
        let shortcut = self.shortcut.as_deref().filter(|_| self.has_cut_short);
        let shortcut = shortcut.map(|shortcut| match shortcut {
            Shortcut::Scanner(scanner, _) => scanner.optimisation(),
            Shortcut::Progression(_) => Optimisation::Progression,
        });
        self.cache.iter().flat_map(|cache| &cache.features).copied().chain(shortcut)
    }
}

impl Account {
    fn back_off(&mut self) {
        *self = Account { resting: BACK_OFF, balance: ALLOWANCE };
    }
}

fn is_nested(block: &Block) -> bool {
    block.statements.iter().any(|statement| {
        matches!(statement, Statement::Kernel(_) | Statement::Let(_, Value::Loop(_)))
    }) || block.children().any(is_nested)
}
