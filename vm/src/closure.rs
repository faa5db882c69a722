//! Values and environments, as the CEK machine builds them and the optimiser reads them.

use crate::Pc;
use crate::call::Symbol;
use crate::heap::Bits;
use crate::scope::Scope;

pub type Env<'a> = Scope<'a, Binding<'a>>;

#[derive(Clone, Copy)]
pub enum Binding<'a> {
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
    #[inline]
    pub fn word(self) -> Bits {
        match self {
            Binding::Value(value) => value.word(),
            Binding::Recursive { clock, .. } => clock,
            Binding::Letrec(_) => unreachable!("a letrec binds no word"),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Value<'a> {
    Word(Bits),
    Closure(Code, Env<'a>),
}

impl Value<'_> {
    #[inline]
    pub fn word(self) -> Bits {
        match self {
            Value::Word(word) => word,
            Value::Closure(..) => unreachable!("the verifier checks that this is a word"),
        }
    }
}

/// What a closure does. The arguments that it was `given` end its environment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Code {
    Fn(Pc),
    Recursion { crec: Pc, given: u32 },
    Oracle { symbol: Symbol, given: u32 },
}

/// A recursive function that has all its arguments, and is about to test its clock. `env` ends in
/// the function itself, and then the arguments.
#[derive(Clone, Copy)]
pub struct Round<'a> {
    pub crec: Pc,
    pub env: Env<'a>,
}
