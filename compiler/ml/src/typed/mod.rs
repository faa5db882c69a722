//! The typed tree: Standard ML after elaboration.
//!
//! Modules are gone. A program is one sequence of declarations, the Basis's first, in which each
//! variable, datatype and exception is declared once and is named by its index. A functor's body
//! stands here once for each application, and abstract types are revealed. Derived forms are gone
//! too: `if`, `andalso`, `orelse` and `#label` are matches, and `a; b` is `let val _ = a in b end`.
//! Incomplete and redundant matches have been warned of.
//!
//! ```text
//! fun twice f x = f (f x)         fun ['a] twice f x = f (f x)
//! val n = twice ~ 1               val [] n = twice[int] Negate 1
//! ```
//!
//! # What the Basis is given
//!
//! - The types `unit`, `int`, `char`, `string`, `exn`, `bool` and `list`, with their constructors.
//! - The exceptions `Match` and `Bind`. It declares `Div`, `option`, `order` and the rest itself.
//! - The standard fixities, those of `div`, `mod`, `^`, `@`, `o` and `before` included.
//! - `+`, `-`, `*`, `~`, `=`, `<>`, `<`, `>`, `<=` and `>=`, which are [`Primitive`]s.
//! - The structure `Prim`, which the user cannot see. [`Primitive`] lists its values.
//!
//! With neither reals nor words, only the four orders are overloaded. At `int` and `char` each is a
//! primitive. At `string` it is the Basis's `String.<`, `String.>`, `String.<=` or `String.>=`, so
//! the Basis may use it there only after that structure. A call of a `fun` is a step, so the Basis
//! writes what is free, such as `div`, as `val … = fn …`.

mod types;

use la_arena::{Arena, Idx};
use num_bigint::BigInt;

use crate::ir::Claim;
use crate::source::Span;

pub use types::{Label, Type, TypeId, TypeVar, Types};

pub type ExprId = Idx<Expr>;
pub type PatternId = Idx<Pattern>;
pub type VarId = Idx<Variable>;
pub type DatatypeId = Idx<Datatype>;
pub type ExceptionId = Idx<Exception>;

/// A whole program that has no error. Its datatypes and exceptions include those of signatures and
/// of functors that are never applied, which no code uses.
#[derive(Debug)]
pub struct Program {
    /// Those of the top level and of structures, in the order in which they are evaluated.
    pub declarations: Vec<Declaration>,
    /// The user's values that are visible at the end, in the order of their declarations.
    pub exports: Vec<Export>,
    pub types: Types,
    pub exprs: Arena<Expr>,
    pub patterns: Arena<Pattern>,
    pub variables: Arena<Variable>,
    pub datatypes: Arena<Datatype>,
    pub exceptions: Arena<Exception>,
    pub known: Known,
}

/// What the language itself refers to.
#[derive(Clone, Copy, Debug)]
pub struct Known {
    /// `false`, then `true`.
    pub bool: DatatypeId,
    /// `nil`, then `::`.
    pub list: DatatypeId,
    pub match_failure: ExceptionId,
    pub bind_failure: ExceptionId,
}

/// A value of the top level or of a structure, other than a constructor.
#[derive(Clone, Debug)]
pub struct Export {
    /// `main`, or `Queue.push`.
    pub name: String,
    /// Its type as the user sees it, with abstract types and abbreviations: `'a Queue.t -> 'a`.
    pub shown_type: String,
    /// A use of it, with `int` for each type variable.
    pub value: ExprId,
    /// Of the name where it is bound.
    pub span: Span,
    pub doc: Option<String>,
}

/// Where it recurs, directly or through others, its arguments are type parameters or closed types,
/// so an instance reaches finitely many others.
#[derive(Clone, Debug)]
pub struct Datatype {
    /// Without its structure.
    pub name: String,
    /// The only type variables in its constructors.
    pub params: Vec<TypeVar>,
    /// In the order of the declaration.
    pub constructors: Vec<Variant>,
}

#[derive(Clone, Debug)]
pub struct Variant {
    pub name: String,
    pub argument: Option<TypeId>,
}

/// One `exception` declaration. Elaboration refuses a program that could tell two evaluations of it
/// apart, so it is one constructor of `exn`, and needs no [`Declaration`].
#[derive(Clone, Debug)]
pub struct Exception {
    pub name: String,
    /// Inside a function it may mention that function's type parameters. There is then a
    /// constructor for each instance of this type.
    pub argument: Option<TypeId>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    /// It may mention the type parameters of its declaration, and of those around that.
    pub ty: TypeId,
    pub span: Span,
}

/// A `fun`, or one binding of a `val`.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// What it generalises. Each variable that it binds takes them all, whichever its type mentions.
    /// A `val` has some only if its expression is nonexpansive; its pattern may still fail.
    pub params: Vec<TypeVar>,
    pub binding: Binding,
    /// Of the `fun` or `val` that starts it.
    pub keyword: Span,
    /// The claim directly before that keyword.
    pub claim: Option<Claim>,
    /// The comment directly before that keyword, or before the claim.
    pub doc: Option<String>,
    /// Whether it stands in no expression, and so in [`Program::declarations`].
    pub is_global: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Binding {
    /// Raises `Bind` if the pattern fails.
    Val(PatternId, ExprId),
    /// Functions that may call one another. `val rec` is a `fun` of one argument.
    Fun(Vec<Function>),
}

#[derive(Clone, Debug)]
pub struct Function {
    pub var: VarId,
    /// At least one. If none matches, once all arguments are there, it raises `Match`.
    pub clauses: Vec<Clause>,
    pub span: Span,
}

impl Function {
    /// The number of its curried arguments. A step is one call with them all.
    pub fn arity(&self) -> usize {
        self.clauses[0].patterns.len()
    }
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub patterns: Vec<PatternId>,
    pub body: ExprId,
}

#[derive(Clone, Copy, Debug)]
pub struct MatchRule {
    pub pattern: PatternId,
    pub body: ExprId,
}

/// A type that nothing determines is `int`.
#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Constant(Constant),
    /// With a type for each of its declaration's [`params`](Declaration::params). Inside its own
    /// `fun` those are the parameters themselves. One that a rule or clause binds has none.
    Var(VarId, Vec<TypeId>),
    /// A function, if it takes an argument.
    Constructor(Constructor),
    /// A function. One of two operands takes a pair.
    Primitive(Primitive),
    /// Every field, in the order of evaluation, with its index in the [`Type::Record`].
    Record(Vec<(usize, ExprId)>),
    /// `[a, b, c]`, evaluated from the left.
    List(Vec<ExprId>),
    /// The function is evaluated first.
    Apply(ExprId, ExprId),
    /// Raises `Match` if no rule matches, as does `Case`.
    Fn(Vec<MatchRule>),
    Case(ExprId, Vec<MatchRule>),
    Let(Vec<Declaration>, ExprId),
    Raise(ExprId),
    /// An exception that no rule matches passes on.
    Handle(ExprId, Vec<MatchRule>),
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Wildcard,
    /// `x`, or `x as pattern`.
    Var(VarId, Option<PatternId>),
    Constant(Constant),
    /// It has a pattern exactly when the constructor takes an argument.
    Constructor(Constructor, Option<PatternId>),
    /// Some of the fields, each with its index in the [`Type::Record`].
    Record(Vec<(usize, PatternId)>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Int(BigInt),
    Char(u8),
    String(Vec<u8>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constructor {
    /// With its index among the datatype's constructors.
    Data(DatatypeId, usize),
    Exception(ExceptionId),
}

/// A function that ML cannot define. None raises an exception, and none is a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    /// `+`, `-` and `*`, of type `int * int -> int`.
    Add,
    Subtract,
    Multiply,
    /// `~ : int -> int`.
    Negate,
    /// `Prim.div`, `Prim.mod`, `Prim.quot` and `Prim.rem`. The Basis tests the divisor first.
    Div,
    Mod,
    Quot,
    Rem,
    /// `<`, `>`, `<=` and `>=`, of two integers or two characters.
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
    /// `=` and `<>`, at any type that admits equality.
    Equal,
    NotEqual,
    /// `Prim.ord : char -> int`.
    Ord,
    /// `Prim.chr : int -> char`. The Basis tests the range first.
    Chr,
    /// `Prim.explode : string -> char list`, which changes only the type.
    Explode,
    /// `Prim.implode : char list -> string`, which changes only the type.
    Implode,
    /// `Prim.exnName : exn -> string`, the [`Exception::name`] of its constructor.
    ExceptionName,
}
