//! The intermediate representation: first-order, monomorphic, and in A-normal form.
//!
//! Functors are applied, polymorphism is copied out, and closures are datatypes. There are no
//! tuples: a variable holds a number or a value of a datatype, and a tuple or record is the
//! variables of its parts, in the order of their labels. So a function takes several parameters and
//! gives several results, and `unit` is none. A string is a list of characters.
//!
//! ```text
//! fun split [] = ([], [])              split(list) =
//!   | split (x :: rest) =                a, b = match list
//!       let val (l, r) = split rest        nil         => e = nil; e, e
//!       in (x :: r, l) end                 ::(x, rest) => l, r = split(rest); xr = ::(x, r); xr, l
//!                                        a, b
//! ```

mod check;
mod display;
mod evaluate;
mod groups;
mod value;
mod walk;

use atr_vm::coding::{Exceptions, Signature};
use la_arena::{Arena, Idx};
use num_bigint::BigInt;

use crate::source::Span;

pub use evaluate::{Context, Evaluator, Event, Limits, Run, Stop};
pub use groups::{Group, Groups};
pub use value::Value;

pub type DatatypeId = Idx<Datatype>;
pub type FunctionId = Idx<Function>;
pub type ClaimId = Idx<Claim>;
/// A variable of the program. Each is bound in one place.
pub type Var = Idx<Variable>;

/// A whole program, with what it uses of the Basis.
#[derive(Debug)]
pub struct Program {
    pub datatypes: Arena<Datatype>,
    pub functions: Arena<Function>,
    pub variables: Arena<Variable>,
    pub claims: Arena<Claim>,
    /// Its constructors are `false` and `true`, in that order.
    pub bool: DatatypeId,
    /// It has a constructor for each exception that the program uses.
    pub exception: DatatypeId,
    /// Those constructors with their ML types. The lowering adds the places.
    pub exceptions: Exceptions,
    /// What can be run, in the order of the source.
    pub entries: Vec<Entry>,
}

/// A definition of the user's that neither takes nor gives a function, with `int` for each of its
/// type variables.
#[derive(Debug)]
pub struct Entry {
    /// As `--entry` spells it: `main`, or `Queue.push`.
    pub name: String,
    pub function: FunctionId,
    /// Its ML types, whose parts are the function's parameters and results.
    pub signature: Signature,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Int,
    /// An integer from 0 to 255.
    Char,
    Data(DatatypeId),
}

#[derive(Debug)]
pub struct Datatype {
    /// As ML would write it, such as `int tree`.
    pub name: String,
    /// In the order of the declaration. A list has `nil`, then `::`.
    pub constructors: Vec<Constructor>,
}

#[derive(Debug)]
pub struct Constructor {
    pub name: String,
    /// The parts of its argument.
    pub fields: Vec<Type>,
}

#[derive(Debug)]
pub struct Variable {
    /// The user's name for it, if it has one.
    pub name: Option<String>,
    pub ty: Type,
    pub span: Span,
}

#[derive(Debug)]
pub struct Function {
    /// The name in the source, without its structure. Copies share it.
    pub name: String,
    /// Of its whole declaration, or of the `fn`.
    pub span: Span,
    /// The variables that it captures come first.
    pub params: Vec<Var>,
    pub results: Vec<Type>,
    pub body: Block,
    /// Whether a call of it is a step, as that of a `fun` is.
    pub is_step: bool,
    /// Whether it is a `val` outside every function. ML evaluates that once, before any entry, so
    /// the steps in it do not count.
    pub is_constant: bool,
    /// The claim directly before its declaration.
    pub claim: Option<ClaimId>,
    /// If it is a definition of the user's that stands in no other and whose type takes and gives
    /// no function: the keyword that starts its declaration, before which a claim would go. Such a
    /// function answers for the recursions that start in it. Any other leaves that to its callers.
    pub answers_at: Option<Span>,
}

/// A comment `(*@ calls <= …, size <= … *)`.
#[derive(Clone, Debug)]
pub struct Claim {
    pub span: Span,
    /// The coefficients of 1, n, n², and so on.
    pub calls: Option<Vec<u64>>,
    pub size: Option<Vec<u64>>,
}

/// Statements, run in order, and the variables that are its value.
#[derive(Clone, Debug, Default)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub results: Vec<Var>,
}

/// Binds `vars` to the results of `operation`, for the rest of its block.
#[derive(Clone, Debug)]
pub struct Statement {
    pub vars: Vec<Var>,
    pub operation: Operation,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Operation {
    /// An integer or a character.
    Number(BigInt),
    Primitive(Primitive, Vec<Var>),
    /// The constructor with this index in the datatype of the variable that is bound.
    Construct(usize, Vec<Var>),
    Call(FunctionId, Vec<Var>),
    /// Runs the arm that `decision` selects. `if` is a match on `bool`.
    Match {
        decision: Decision,
        arms: Vec<Arm>,
    },
    /// It has no results, so it may bind any variables. A handler passes on what it does not
    /// match by raising its own `exception`, which keeps the place where that was first raised.
    Raise(Var),
    Handle {
        body: Block,
        exception: Var,
        handler: Block,
    },
}

/// An operation that cannot fail. A division comes after a test of its divisor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Add,
    Subtract,
    Multiply,
    Negate,
    /// `div` and `mod` round down.
    Div,
    Mod,
    /// `quot` and `rem` round towards zero.
    Quot,
    Rem,
    /// Of two integers, or two characters. The other orders swap or negate it.
    Less,
    /// Of two values of any one type.
    Equal,
    /// A character as an integer.
    Ord,
    /// An integer as a character, after a test of its range.
    Chr,
}

/// A decision tree. Several leaves may share an arm; they then give it the same parts of the same
/// values, so the way to any one of them shows how to find the arm's arguments.
#[derive(Clone, Debug)]
pub enum Decision {
    Arm {
        index: usize,
        args: Vec<Var>,
    },
    /// `default` is there exactly when the cases leave out a constructor.
    Constructors {
        var: Var,
        cases: Vec<Case>,
        default: Option<Box<Decision>>,
    },
    Numbers {
        var: Var,
        cases: Vec<(BigInt, Decision)>,
        default: Box<Decision>,
    },
}

#[derive(Clone, Debug)]
pub struct Case {
    pub constructor: usize,
    /// Bound in `decision`, and not in the arms.
    pub fields: Vec<Var>,
    pub decision: Decision,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub params: Vec<Var>,
    pub body: Block,
}
