//! The machine's state: control, environment and continuation.

use super::Site;
use crate::Pc;
use crate::call::Symbol;
use crate::heap::Bits;
use crate::scope::Scope;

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

pub(super) type Env<'a> = Scope<'a, Binding<'a>>;

#[derive(Clone, Copy)]
pub(super) enum Binding<'a> {
    Value(Value<'a>),
    /// A `letrec`'s name for the `crec` at this place.
    Letrec(Pc),
    /// A recursive function in its own body: the `crec`, with the clock of its next unfolding.
    Recursive {
        crec: Pc,
        clock: Bits,
    },
}

impl Binding<'_> {
    /// The word that is bound, or a recursive function's clock.
    pub fn word(self) -> Bits {
        match self {
            Binding::Value(value) => value.word(),
            Binding::Recursive { clock, .. } => clock,
            Binding::Letrec(_) => unreachable!("a letrec binds no word"),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Word(Bits),
    Closure(Code, Env<'a>),
}

impl Value<'_> {
    pub fn word(self) -> Bits {
        match self {
            Value::Word(word) => word,
            Value::Closure(..) => unreachable!("the verifier checks that this is a word"),
        }
    }
}

/// What a closure does. The arguments that it was `given` end its environment.
#[derive(Clone, Copy)]
pub(super) enum Code {
    Fn(Pc),
    Recursion { crec: Pc, given: u32 },
    Oracle { symbol: Symbol, given: u32 },
}

/// A node of the derivation that waits for the value of a premise.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub site: Site,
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
