//! The observer that divides a run's cost. It does a few additions for each node.
//!
//! A node belongs to the innermost function whose text holds its term. So own costs follow from
//! the cost of each instruction, and the stack matters only when the run passes between functions.

use std::ops::{AddAssign, ControlFlow, Sub};

use atr_vm::cek::{Charge, ControlView, Observer, Part, StateView, Subterm, ValueView};
use atr_vm::{DefId, Pc, Rule};

use super::stacks::{StackId, Stacks};
use crate::outline::{FunctionId, Outline};

/// Some of a run's cost.
#[derive(Clone, Copy, Debug, Default)]
pub struct Share {
    pub cost: u64,
    /// The part of `cost` that went on clock tests.
    pub clock: u64,
}

impl AddAssign for Share {
    #[inline]
    fn add_assign(&mut self, more: Share) {
        self.cost += more.cost;
        self.clock += more.clock;
    }
}

impl Sub for Share {
    type Output = Share;

    fn sub(self, less: Share) -> Share {
        Share { cost: self.cost - less.cost, clock: self.clock - less.clock }
    }
}

/// How often a term was evaluated or a rule applied, and what those nodes cost.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    pub count: u64,
    pub share: Share,
}

pub(super) struct Profiler<'o> {
    pub outline: &'o Outline<'o>,
    pub entry: DefId,
    /// The nodes that apply the entry to its arguments, which have no instruction.
    pub entry_call: Share,
    pub by_instruction: Vec<Usage>,
    /// For each instruction, what ML's runtime has spent on its behalf. It is empty unless the
    /// program is ML.
    pub delegated: Vec<Share>,
    /// For each function, whether it is in that runtime.
    pub is_runtime: Vec<bool>,
    /// The last instruction outside the runtime that was charged. The runtime calls nothing outside
    /// itself, so this is its caller.
    client: usize,
    pub by_rule: [Usage; Rule::ALL.len()],
    /// For each function, the cost of all nodes met while it was on the stack.
    pub totals: Vec<u64>,
    pub stacks: Stacks,
    pub spent: Share,
    /// What had been spent when the stack last changed.
    settled: Share,
    /// A function that calls itself keeps its frame, so a deep recursion takes one.
    frames: Vec<Frame>,
    on_stack: Vec<bool>,
}

struct Frame {
    function: FunctionId,
    stack: StackId,
    /// The depth of the node whose end is the frame's.
    depth: usize,
    /// The run's cost at the frame's start, unless an outer frame is of the same function.
    outermost_since: Option<u64>,
}

impl<'o> Profiler<'o> {
    pub fn new(outline: &'o Outline<'o>, entry: DefId) -> Self {
        let root =
            Frame { function: entry, stack: Stacks::ROOT, depth: 0, outermost_since: Some(0) };
        let (program, functions) = (outline.program, 0..outline.functions.len() as FunctionId);
        Profiler {
            outline,
            entry,
            entry_call: Share::default(),
            by_instruction: vec![Usage::default(); outline.program.code_len()],
            delegated: vec![Share::default(); if program.is_ml() { program.code_len() } else { 0 }],
            is_runtime: functions.map(|id| outline.is_ml_runtime(id)).collect(),
            client: program.code_of(entry).start as usize,
            by_rule: Default::default(),
            totals: vec![0; outline.functions.len()],
            stacks: Stacks::new(entry),
            spent: Share::default(),
            settled: Share::default(),
            frames: vec![root],
            on_stack: (0..outline.functions.len()).map(|id| id == entry as usize).collect(),
        }
    }

    /// The run has come to a term, as a node at this depth.
    #[inline]
    fn arrive(&mut self, subterm: Subterm, depth: usize) {
        let function = self.outline.function_at(subterm.pc);
        if let Some(caller) = self.frames.last().filter(|top| top.function != function) {
            self.push(caller.stack, function, depth);
        }
    }

    #[inline]
    fn delegate(&mut self, pc: Pc, share: Share) {
        let Some(delegated) = self.delegated.get_mut(self.client) else { return };
        if self.is_runtime[self.outline.function_at(pc) as usize] {
            *delegated += share;
        } else {
            self.client = pc as usize;
        }
    }

    fn push(&mut self, caller: StackId, function: FunctionId, depth: usize) {
        let was_on_stack = std::mem::replace(&mut self.on_stack[function as usize], true);
        let stack = self.stacks.callee(caller, function);
        // A frame that tells nothing new is not kept, so their number is bounded for any run.
        if stack != caller || !was_on_stack {
            self.settle(caller);
            let outermost_since = (!was_on_stack).then_some(self.spent.cost);
            self.frames.push(Frame { function, stack, depth, outermost_since });
        }
    }

    fn pop(&mut self, frame: Frame) {
        self.settle(frame.stack);
        if let Some(start) = frame.outermost_since {
            self.totals[frame.function as usize] += self.spent.cost - start;
            self.on_stack[frame.function as usize] = false;
        }
    }

    /// Gives `stack` what has been spent since the last change.
    fn settle(&mut self, stack: StackId) {
        self.stacks.all[stack].own += self.spent - self.settled;
        self.settled = self.spent;
    }
}

impl Observer for Profiler<'_> {
    /// Unlike `enter`, this also sees the terms that are no node: a `val`'s use, and a `letrec`.
    #[inline]
    fn step(&mut self, state: StateView<'_>) {
        if let ControlView::Term(subterm @ Subterm { pc, part: Part::Term }) = state.control() {
            self.by_instruction[pc as usize].count += 1;
            self.arrive(subterm, state.depth());
        }
    }

    #[inline]
    fn enter(&mut self, subterm: Subterm, depth: usize) {
        match subterm.part {
            Part::Curried(_) | Part::ClockIf => self.arrive(subterm, depth),
            // A call that is cut off counts as a call.
            Part::CutOff => self.by_instruction[subterm.pc as usize + 1].count += 1,
            _ => {}
        }
    }

    #[inline]
    fn charge(&mut self, Charge { subterm, rule, cost, .. }: Charge<'_>) -> ControlFlow<()> {
        let share = Share { cost, clock: if subterm.part.is_clock_test() { cost } else { 0 } };
        self.spent += share;
        self.by_rule[rule as usize].count += 1;
        self.by_rule[rule as usize].share += share;
        if subterm.part.is_entry() {
            self.entry_call += share;
        } else {
            self.by_instruction[subterm.pc as usize].share += share;
            self.delegate(subterm.pc, share);
        }
        ControlFlow::Continue(())
    }

    #[inline]
    fn leave(&mut self, depth: usize, _: ValueView<'_>) {
        while let Some(frame) = self.frames.pop_if(|top| top.depth >= depth) {
            self.pop(frame);
        }
    }
}
