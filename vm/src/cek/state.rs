//! The machine's state: control, environment and continuation.

use super::Subterm;
use crate::Pc;
use crate::closure::{Code, Env, Value};
use crate::heap::Bits;

pub(super) struct State<'a> {
    pub control: Control<'a>,
    /// What is left to do, the next thing last.
    pub continuation: Vec<Frame<'a>>,
}

#[derive(Clone, Copy)]
pub(super) enum Control<'a> {
    /// Derive the value of a term, as a node at this depth of the derivation.
    Eval { pc: Pc, env: Env<'a>, depth: usize },
    /// Derive the value of the entry's head, or of one of its arguments.
    EvalEntry { argument: Option<u32>, depth: usize },
    /// Hand a value to the continuation.
    Return(Value<'a>),
}

/// A node of the derivation that waits for the value of a premise.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub subterm: Subterm,
    pub depth: usize,
    pub awaits: Awaits<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Awaits<'a> {
    /// `c0 □`, `d □`, `t0 □`.
    Operand,
    /// `down □ t`.
    Word(Env<'a>),
    /// `down w □`.
    Bound(Bits),
    /// `if □ then s else t`.
    Test(Env<'a>),
    /// `□ t`.
    Function(Env<'a>),
    /// `f □`.
    Argument(Code, Env<'a>),
}
