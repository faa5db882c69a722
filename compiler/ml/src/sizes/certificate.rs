//! What the prover hands to the lowering. It speaks of the source's measures, and never of codes.

use std::collections::HashMap;

use crate::ir::{FunctionId, Var};
use crate::source::Span;

/// A measure of a parameter, as it is when its function is entered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Measure {
    /// How many constructors with fields it holds, at any depth: 3 for `[1, 2, 3]`, and 5 for
    /// `[[1], [2, 3]]`.
    Nodes(Var),
    /// The bits of the largest magnitude among its integers and characters: 3 for `[~5, 2]`.
    Width(Var),
    /// That magnitude itself. Only a parameter with a tally has this measure.
    Value(Var),
}

/// A number that a program can build as the length of a word. It grows with each measure.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Length {
    Constant(u64),
    Of(Measure),
    Sum(Vec<Length>),
    Product(Vec<Length>),
    Max(Vec<Length>),
    /// How many binary digits the number has: 0 for 0, and 3 for 4 to 7.
    Log(Box<Length>),
}

/// Bounds on a value's [`Measure::Nodes`] and [`Measure::Width`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Size {
    pub nodes: Length,
    pub width: Length,
}

/// A fact that the prover looked for and did not find.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unproved {
    pub span: Span,
    /// It follows "not proved: ", as in "that an argument of `fib` is shared out among its calls".
    pub fact: String,
}

/// That an integer which is counted down or halved to 0 is not negative.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    pub span: Span,
    /// As in "`n` is not negative".
    pub fact: String,
}

/// What holds while one call of a function runs, where that call comes from outside the function's
/// group. Every length is in the measures of this function's parameters.
#[derive(Clone, Debug)]
pub struct Certificate {
    /// The parameters for which a caller passes a tally: a word at least as long as their
    /// [`Measure::Value`].
    pub tallied: Vec<Var>,
    /// A bound on the calls of the group's functions, this one included.
    pub calls: Result<Length, Unproved>,
    /// For a recursive group, a bound on all the values that each variable of its functions takes.
    pub sizes: HashMap<Var, Result<Size, Unproved>>,
    /// For each function outside the group that it calls, and each parameter which that function
    /// tallies: a bound on the [`Measure::Value`] of the argument, at all those calls.
    pub tallies: HashMap<(FunctionId, Var), Result<Length, Unproved>>,
    /// What the group's own bounds rest on.
    pub assumptions: Vec<Assumption>,
}
