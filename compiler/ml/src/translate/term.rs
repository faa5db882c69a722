//! A program without polymorphism, in which every value has a [`Flow`]. It still has tuples,
//! closures and nested patterns.

use la_arena::{Arena, Idx};

use super::flow::Flow;
use crate::ir::{Claim, ClaimId};
use crate::source::Span;
use crate::typed::{self, Constant, Primitive, TypeId};

pub(super) type TermId = Idx<Term>;
pub(super) type PatternId = Idx<Pattern>;
pub(super) type LocalId = Idx<Local>;
pub(super) type FunctionId = Idx<Function>;

/// The first constructors of `exn`.
pub(super) const MATCH: usize = 0;
pub(super) const BIND: usize = 1;

#[derive(Default)]
pub(super) struct Program {
    pub functions: Arena<Function>,
    pub terms: Arena<Term>,
    pub patterns: Arena<Pattern>,
    pub locals: Arena<Local>,
    pub claims: Arena<Claim>,
    pub exceptions: Vec<Exception>,
    pub entries: Vec<Entry>,
    /// Constants that do the work of the user's `val`s, and give nothing.
    pub loads: Vec<FunctionId>,
}

pub(super) struct Entry {
    pub name: String,
    pub function: FunctionId,
    pub params: Vec<TypeId>,
    pub result: TypeId,
    pub span: Span,
}

pub(super) struct Exception {
    pub declared: typed::ExceptionId,
    pub argument: Option<Flow>,
}

/// A lambda, or a copy of a definition.
pub(super) struct Function {
    pub name: String,
    pub span: Span,
    pub role: Role,
    /// The locals of other functions that it needs, in order once [`super::captures`] has run.
    pub captures: Vec<LocalId>,
    /// The functions that call it by name, or make a closure of it.
    pub users: Vec<FunctionId>,
    /// One for each curried argument.
    pub params: Vec<LocalId>,
    /// Absent until its turn comes.
    pub body: Option<TermId>,
}

/// As in [`crate::ir::Function`].
#[derive(Clone, Copy, Default)]
pub(super) struct Role {
    pub is_step: bool,
    pub is_constant: bool,
    pub claim: Option<ClaimId>,
    pub answers_at: Option<Span>,
}

pub(super) struct Local {
    /// The variable of the source, if it is one.
    pub source: Option<typed::VarId>,
    pub flow: Flow,
    pub owner: FunctionId,
}

pub(super) struct Term {
    pub kind: TermKind,
    pub flow: Flow,
    pub span: Span,
}

pub(super) enum TermKind {
    Constant(Constant),
    Local(LocalId),
    /// In the order of evaluation, each with its index.
    Record(Vec<(usize, TermId)>),
    List(Vec<TermId>),
    Construct(usize, Option<TermId>),
    Primitive(Primitive, TermId),
    /// With all its arguments.
    Call(FunctionId, Vec<TermId>),
    Closure(FunctionId),
    Apply(TermId, TermId),
    /// Each rule has a pattern for each subject.
    Match(Vec<TermId>, Vec<MatchRule>),
    Let(Vec<(PatternId, TermId)>, TermId),
    Raise(TermId),
    Handle(TermId, Vec<MatchRule>),
}

pub(super) struct MatchRule {
    pub patterns: Vec<PatternId>,
    pub body: TermId,
}

pub(super) struct Pattern {
    pub kind: PatternKind,
    pub flow: Flow,
    pub span: Span,
}

pub(super) enum PatternKind {
    Wildcard,
    Bind(LocalId, Option<PatternId>),
    Constant(Constant),
    Construct(usize, Option<PatternId>),
    /// Some of the fields, each with its index.
    Record(Vec<(usize, PatternId)>),
}
