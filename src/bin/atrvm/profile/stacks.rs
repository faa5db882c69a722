//! The stacks of functions that a run has had, as a tree, each with its own cost.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::profiler::Share;
use crate::outline::{FunctionId, Outline};

/// An index into [`Stacks::all`].
pub type StackId = usize;

/// A program can have as many frames as definitions, and exponentially many stacks. Past these
/// limits, all that a function calls is one frame.
const MOST_FRAMES: usize = 100;
const MOST_STACKS: usize = 100_000;

/// The frame of a recursion's clock tests.
pub const CLOCK: &str = "[clock]";
const DEEPER: &str = "[deeper]";

/// Each stack comes after its caller's.
pub struct Stacks {
    pub all: Vec<Stack>,
}

pub struct Stack {
    /// The function on top, or none for the frame that stands for all past a limit.
    pub top: Option<FunctionId>,
    pub own: Share,
    pub frames: usize,
    pub callees: BTreeMap<Option<FunctionId>, StackId>,
}

impl Stack {
    fn new(top: Option<FunctionId>, frames: usize) -> Self {
        Stack { top, own: Share::default(), frames, callees: BTreeMap::new() }
    }

    pub fn name<'o>(&self, outline: &'o Outline<'_>) -> &'o str {
        self.top.map_or(DEEPER, |function| &outline.function(function).name)
    }
}

impl Stacks {
    pub const ROOT: StackId = 0;

    pub fn new(entry: FunctionId) -> Self {
        Stacks { all: vec![Stack::new(Some(entry), 1)] }
    }

    /// The stack on which `function` runs when it is called from `caller`.
    pub fn callee(&mut self, caller: StackId, function: FunctionId) -> StackId {
        let fresh = self.all.len();
        let Stack { top: Some(_), frames, ref mut callees, .. } = self.all[caller] else {
            return caller;
        };
        if let Some(&known) = callees.get(&Some(function)) {
            return known;
        }
        let top = (frames < MOST_FRAMES && fresh < MOST_STACKS).then_some(function);
        let callee = *callees.entry(top).or_insert(fresh);
        if callee == fresh {
            self.all.push(Stack::new(top, frames + 1));
        }
        callee
    }

    /// The cost of each stack with all above it.
    pub fn totals(&self) -> Vec<u64> {
        let mut totals = vec![0; self.all.len()];
        for (id, stack) in self.all.iter().enumerate().rev() {
            totals[id] = stack.own.cost + stack.callees.values().map(|&id| totals[id]).sum::<u64>();
        }
        totals
    }

    /// Writes a line for each stack that has a cost: `main;loop;[clock] 57`.
    pub fn write_folded(&self, outline: &Outline<'_>, out: &mut impl Write) -> io::Result<()> {
        let mut names = Vec::new();
        let mut pending = vec![Stacks::ROOT];
        while let Some(stack) = pending.pop().map(|id| &self.all[id]) {
            names.truncate(stack.frames - 1);
            // The format has no escapes.
            names.push(stack.name(outline).replace([';', ' '], "_"));
            let (frames, Share { cost, clock }) = (names.join(";"), stack.own);
            if cost > clock {
                writeln!(out, "{frames} {}", cost - clock)?;
            }
            if clock > 0 {
                writeln!(out, "{frames};{CLOCK} {clock}")?;
            }
            pending.extend(stack.callees.values().rev());
        }
        Ok(())
    }
}
