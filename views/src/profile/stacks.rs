//! The stacks of functions that a run has had, as a tree, each with its own cost.

use std::collections::BTreeMap;

use super::profiler::Share;
use crate::outline::FunctionId;

/// An index into [`Stacks::all`].
pub type StackId = usize;

/// A program can have as many frames as definitions, and exponentially many stacks. Past these
/// limits, all that a function calls is one frame.
const MOST_FRAMES: usize = 100;
const MOST_STACKS: usize = 100_000;

/// Each stack comes after its caller's.
#[derive(Clone, Debug)]
pub struct Stacks {
    pub all: Vec<Stack>,
}

#[derive(Clone, Debug)]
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
}
