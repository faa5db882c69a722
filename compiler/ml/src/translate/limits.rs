//! Polymorphism, closures, tuples and matches can each multiply a program. These stop them.

use crate::fault::Fault;
use crate::source::Span;

/// Expressions, patterns and types in the copies of a program's definitions, besides ten for each
/// expression and pattern of its own.
pub const COPIED: usize = 300_000;

/// Variables that the expressions of those copies stand for, once tuples and closures are taken
/// apart, besides ten for each expression and pattern.
pub const VARIABLES: usize = 1_000_000;

/// Parts of one tuple or closure, and of all the arguments of one function.
pub const PARTS: usize = atr_vm::limits::ARITY;

/// Rules that the tests of a program's decision trees look at, besides ten for each rule, constructor
/// and constant of each match.
pub const ROWS: usize = 200_000;

/// Datatypes at particular arguments, and sets of lambdas, besides those that are declared.
pub const DATATYPES: usize = 20_000;

/// Parts of one type in an entry or an exception, written out.
pub const TYPE_SIZE: usize = 10_000;

/// Which limit is passed.
#[derive(Clone, Copy)]
pub(super) enum Excess {
    Copied,
    Variables,
    Parts,
    Rows,
    Datatypes,
    TypeSize,
}

impl Excess {
    pub fn at(self, span: Span) -> Fault {
        const FLAT: &str =
            "a tuple stands for its parts at any depth, and a function for what it captures";
        let (what, limit, why) = match self {
            Excess::Copied => (
                "the size of this program's copies",
                COPIED,
                "a definition is copied for each type at which it is used, and for each use if it takes or gives a function",
            ),
            Excess::Variables => ("the number of this program's variables", VARIABLES, FLAT),
            Excess::Parts => ("the number of parts in a tuple, closure or call", PARTS, FLAT),
            Excess::Rows => (
                "the number of cases that this program's matches expand to",
                ROWS,
                "rules that look at different parts multiply the cases of a match",
            ),
            Excess::Datatypes => (
                "the number of this program's datatypes",
                DATATYPES,
                "a datatype is copied for each type at which it is used",
            ),
            Excess::TypeSize => {
                ("the size of this type", TYPE_SIZE, "bytecode holds it written out")
            }
        };
        Fault::over_limit(span, what, limit).note(why)
    }
}
