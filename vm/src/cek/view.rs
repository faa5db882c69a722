//! What an observer can see of the machine. Each look takes constant time, however large the state.

use super::state::{Awaits, Control, Frame};
use super::{Part, Subterm};
use crate::closure::{Binding, Code, Env, Value};
use crate::heap::Heap;
use crate::{Program, Symbol, Word};

/// Enough of a value to show it. It outlives the machine.
#[derive(Clone, Copy, Debug)]
pub enum Glimpse {
    /// `start` is the first 64 bits, the leftmost lowest.
    Word { len: u32, start: u64 },
    /// A closure over this term.
    Closure(Subterm),
    /// An oracle that has been given this many of its arguments.
    Oracle { symbol: Symbol, given: u32 },
}

impl From<&Word> for Glimpse {
    fn from(word: &Word) -> Self {
        Glimpse::Word { len: word.len() as u32, start: word.slice(0, 64) }
    }
}

/// A value, for as long as the machine stands still.
#[derive(Clone, Copy)]
pub struct ValueView<'v> {
    pub(super) value: Value<'v>,
    pub(super) heap: &'v Heap,
}

impl ValueView<'_> {
    pub fn glimpse(self) -> Glimpse {
        match self.value {
            Value::Word(bits) => Glimpse::Word { len: bits.len, start: self.heap.peek(bits) },
            Value::Closure(Code::Fn(pc), _) => Glimpse::Closure(Subterm::term(pc)),
            Value::Closure(Code::Recursion { crec, given }, _) => {
                Glimpse::Closure(Subterm { pc: crec, part: Part::Curried(given) })
            }
            Value::Closure(Code::Oracle { symbol, given }, _) => Glimpse::Oracle { symbol, given },
        }
    }
}

/// The machine between two transitions.
#[derive(Clone, Copy)]
pub struct StateView<'v> {
    pub(super) control: Control<'v>,
    pub(super) continuation: &'v [Frame<'v>],
    pub(super) heap: &'v Heap,
}

#[derive(Clone, Copy)]
pub enum ControlView<'v> {
    /// A term to evaluate in the environment.
    Term(Subterm),
    /// A value to hand to the continuation. It needs no environment.
    Value(ValueView<'v>),
}

#[derive(Clone, Copy, Debug)]
pub enum BindingView {
    Value(Glimpse),
    /// A recursive function, with the clock of its next unfolding.
    Recursion {
        clock: Glimpse,
    },
}

/// A term with a hole for the value that it awaits.
#[derive(Clone, Copy, Debug)]
pub struct FrameView {
    pub subterm: Subterm,
    /// The value of the first operand, if the hole is the second.
    pub first: Option<Glimpse>,
}

impl<'v> StateView<'v> {
    #[inline]
    pub fn control(self) -> ControlView<'v> {
        match self.control {
            Control::Eval { pc, .. } => ControlView::Term(Subterm::term(pc)),
            Control::EvalEntry { argument, .. } => ControlView::Term(Subterm::entry(argument)),
            Control::Return(value) => ControlView::Value(ValueView { value, heap: self.heap }),
        }
    }

    /// The depth of the node that the next transition starts or resumes.
    #[inline]
    pub fn depth(self) -> usize {
        match self.control {
            Control::Eval { depth, .. } | Control::EvalEntry { depth, .. } => depth,
            Control::Return(_) => self.continuation.last().map_or(0, |frame| frame.depth),
        }
    }

    /// The variables in scope, the innermost first.
    pub fn environment(self, program: &Program) -> impl ExactSizeIterator<Item = BindingView> {
        let env = if let Control::Eval { env, .. } = self.control { env } else { Env::EMPTY };
        (0..env.len()).map(move |index| match env.lookup(index).0 {
            Binding::Value(value) => BindingView::Value(self.glimpse(value)),
            Binding::Letrec(crec) => {
                BindingView::Recursion { clock: (&program.recursion(crec).clock).into() }
            }
            Binding::Recursive { clock, .. } => {
                BindingView::Recursion { clock: self.glimpse(Value::Word(clock)) }
            }
        })
    }

    /// What is left to do, the next thing first.
    pub fn continuation(self) -> impl ExactSizeIterator<Item = FrameView> {
        self.continuation.iter().rev().map(move |frame| {
            let first = match frame.awaits {
                Awaits::Bound(word) => Some(Value::Word(word)),
                Awaits::Argument(code, env) => Some(Value::Closure(code, env)),
                Awaits::Operand | Awaits::Word(_) | Awaits::Test(_) | Awaits::Function(_) => None,
            };
            FrameView { subterm: frame.subterm, first: first.map(|value| self.glimpse(value)) }
        })
    }

    fn glimpse(self, value: Value<'_>) -> Glimpse {
        ValueView { value, heap: self.heap }.glimpse()
    }
}
