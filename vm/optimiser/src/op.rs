//! The register machine's instructions. They are never stored, and may change with any release.

use std::collections::BTreeMap;
use std::rc::Rc;

use atr_vm::{Pc, Symbol};

use super::accelerator::Accelerator;
use super::kernel::Instance;
use super::memo::Memo;
use super::tree::Reg;
use super::weights::Weight;

/// An index into [`Code::ops`].
pub(crate) type Address = u32;

#[derive(Clone)]
#[repr(u8)]
#[rustfmt::skip]
pub(crate) enum Op {
    /// `to ← from`
    Copy { to: Reg, from: Reg },
    /// `to ← d … d from`
    Drop { to: Reg, from: Reg, count: u32 },
    /// `to ← c … c from`
    Prepend { to: Reg, from: Reg, bits: u32, count: u32 },
    /// `to ← t0 from` or `t1 from`
    Test { to: Reg, from: Reg, bit: bool },
    /// `to ← down from bound`
    Down { to: Reg, from: Reg, bound: Reg },
    /// The same, and counts a word that this `down` drops.
    CheckedDown { to: Reg, from: Reg, bound: Reg, down: Pc },
    /// `to ←` the bits of `from` from last to first, then `onto`
    Reverse { to: Reg, from: Reg, onto: Reg },
    /// `to ←` the bits of `from`, then `c … c onto`
    Join { to: Reg, from: Reg, bits: u32, count: u32, onto: Reg },
    /// Unless `from` starts with `bit`: `to ← from`, and skips the next instruction.
    CopyUnlessStarts { to: Reg, from: Reg, bit: bool },
    /// Runs all the rounds of a loop but its last.
    Kernel(Rc<Instance>),
    /// `to ←` the answer to this one of [`Code::questions`]
    Ask { to: Reg, question: u32 },

    /// `cost += fixed + Σ weights`. The instructions of one charge add up to 0 or more.
    Charge1 { fixed: i32, weights: [Weight; 1] },
    Charge2 { fixed: i32, weights: [Weight; 2] },
    Charge3 { fixed: i32, weights: [Weight; 3] },
    Charge4 { fixed: i32, weights: [Weight; 4] },
    /// Counts a cut-off of this `crec`.
    CutOff { crec: Pc, first: Reg },
    /// Counts a word that this `down` drops.
    Dropped { word: Reg, bound: Reg, down: Pc },

    Jump { target: Address },
    /// Jumps unless `|word| > length`.
    UnlessLonger { word: Reg, length: u32, target: Address },
    /// Jumps unless `word` starts with `bit`.
    UnlessStarts { word: Reg, bit: bool, target: Address },
    /// Jumps unless `|word| ≤ |bound| + margin`.
    UnlessFits { word: Reg, bound: Reg, margin: i32, target: Address },
    /// Starts a round: `|clock| ← |from| + tick`, then as many rounds as `accelerator` can take.
    /// Jumps to `exit` if they end the loop. Else jumps to `body`, or one further if
    /// `|clock| ≤ |bound| + margin`, which is then what `body` tests.
    Round {
        tick: u8, accelerator: u16, clock: Reg, from: Reg, bound: Reg, margin: i32,
        body: Address, exit: Address,
    },

    /// Pushes a word.
    Save { from: Reg },
    /// Pops a word.
    Restore { to: Reg },
    /// Pushes the address for a `Return`.
    Link { target: Address },
    /// Pushes the next address, and jumps.
    Call { target: Address },
    /// Skips the call that follows, and its `Remember`, if this one of [`Code::memos`] knows it.
    Recall { memo: u32 },
    Remember { memo: u32 },
    /// Pops an address, and jumps. With none left, the unit has its value.
    Return,
}

impl Op {
    /// Where this may go forward to, or call.
    pub fn target_mut(&mut self) -> Option<&mut Address> {
        match self {
            Op::Jump { target }
            | Op::UnlessLonger { target, .. }
            | Op::UnlessStarts { target, .. }
            | Op::UnlessFits { target, .. }
            | Op::Link { target }
            | Op::Call { target }
            | Op::Round { exit: target, .. } => Some(target),
            _ => None,
        }
    }
}

/// A unit, ready to run.
pub(crate) struct Code {
    pub ops: Vec<Op>,
    pub start: Address,
    /// Holds the unit's value at its end.
    pub result: Reg,
    pub registers: u32,
    /// The register that holds each short constant, by its bits and its length.
    pub constants: BTreeMap<(u32, u32), Reg>,
    /// And each long one, by the instruction that holds it.
    pub long_constants: BTreeMap<Pc, Reg>,
    pub questions: Vec<(Symbol, Vec<Reg>)>,
    /// One for each loop.
    pub accelerators: Vec<Accelerator>,
    pub memos: Vec<Memo>,
}
