//! The tree that the parser builds, with the Definition's names for its phrases. Fixity is
//! resolved. Whether a name is a constructor is not yet known.

use std::fmt;

use crate::ir::Claim;
use crate::source::Span;

pub(crate) type Exp<'a> = Phrase<'a, ExpKind<'a>>;
pub(crate) type Pat<'a> = Phrase<'a, PatKind<'a>>;
pub(crate) type TyExp<'a> = Phrase<'a, TyKind<'a>>;
pub(crate) type Dec<'a> = Phrase<'a, DecKind<'a>>;
pub(crate) type StrExp<'a> = Phrase<'a, StrKind<'a>>;
pub(crate) type SigExp<'a> = Phrase<'a, SigKind<'a>>;
pub(crate) type Spec<'a> = Phrase<'a, SpecKind<'a>>;

pub(crate) struct Phrase<'a, K> {
    pub kind: &'a K,
    pub span: Span,
}

impl<K> Clone for Phrase<'_, K> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K> Copy for Phrase<'_, K> {}

#[derive(Clone, Copy)]
pub(crate) struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// A long identifier, such as `List.map`.
#[derive(Clone, Copy)]
pub(crate) struct Path<'a> {
    pub structures: &'a [Name<'a>],
    pub last: Name<'a>,
}

impl<'a> Path<'a> {
    pub fn span(self) -> Span {
        self.structures.first().unwrap_or(&self.last).span.to(self.last.span)
    }

    pub fn as_name(self) -> Option<Name<'a>> {
        self.structures.is_empty().then_some(self.last)
    }
}

impl<'a> From<Name<'a>> for Path<'a> {
    fn from(last: Name<'a>) -> Self {
        Path { structures: &[], last }
    }
}

impl fmt::Display for Path<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.structures.iter().try_for_each(|name| write!(f, "{}.", name.text))?;
        f.write_str(self.last.text)
    }
}

/// Ordered as [`crate::typed::Label`] is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Label<'a> {
    Number(u32),
    Name(&'a str),
}

impl Label<'_> {
    pub fn of_part(index: usize) -> Self {
        Label::Number(index as u32 + 1)
    }

    /// Whether a record with these sorted labels is written as a tuple, or as `unit`.
    pub fn are_of_tuple(labels: &[Label<'_>]) -> bool {
        labels.len() != 1 && labels.iter().enumerate().all(|(i, &label)| label == Label::of_part(i))
    }
}

impl fmt::Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Label::Number(number) => number.fmt(f),
            Label::Name(name) => name.fmt(f),
        }
    }
}

/// In the order written. No label stands twice.
pub(crate) type Row<'a, T> = &'a [(Label<'a>, T)];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Literal<'a> {
    Int { is_negative: bool, radix: u32, digits: &'a str },
    Char(u8),
    String(&'a [u8]),
}

pub(crate) enum ExpKind<'a> {
    Literal(Literal<'a>),
    Name(Path<'a>),
    Record(Row<'a, Exp<'a>>),
    List(&'a [Exp<'a>]),
    /// `#label`.
    Selector(Label<'a>),
    Let(&'a [Dec<'a>], Exp<'a>),
    Apply(Exp<'a>, Exp<'a>),
    Typed(Exp<'a>, TyExp<'a>),
    AndAlso(Exp<'a>, Exp<'a>),
    OrElse(Exp<'a>, Exp<'a>),
    If(Exp<'a>, Exp<'a>, Exp<'a>),
    Case(Exp<'a>, &'a [MatchRule<'a>]),
    Fn(&'a [MatchRule<'a>]),
    Raise(Exp<'a>),
    Handle(Exp<'a>, &'a [MatchRule<'a>]),
    /// Something outside the pure language, which has been reported.
    Refused,
}

#[derive(Clone, Copy)]
pub(crate) struct MatchRule<'a> {
    pub pat: Pat<'a>,
    pub body: Exp<'a>,
}

pub(crate) enum PatKind<'a> {
    Wildcard,
    Literal(Literal<'a>),
    /// A variable, or a constructor.
    Name(Path<'a>),
    Record {
        row: Row<'a, Pat<'a>>,
        is_flexible: bool,
    },
    List(&'a [Pat<'a>]),
    Apply(Path<'a>, Pat<'a>),
    Typed(Pat<'a>, TyExp<'a>),
    Layered(Name<'a>, Pat<'a>),
    Refused,
}

pub(crate) enum TyKind<'a> {
    Var(Name<'a>),
    Record(Row<'a, TyExp<'a>>),
    Apply(&'a [TyExp<'a>], Path<'a>),
    Function(TyExp<'a>, TyExp<'a>),
}

/// A declaration of the core, of a structure or of the top level.
pub(crate) enum DecKind<'a> {
    /// `val` or `fun`. The functions are those of a `fun`, or those after `rec`.
    Value {
        head: ValueHead<'a>,
        plain: &'a [MatchRule<'a>],
        functions: &'a [FunBind<'a>],
    },
    Type(&'a [TypBind<'a>]),
    Datatype(Datatypes<'a>),
    Replication(Name<'a>, Path<'a>),
    Abstype(Datatypes<'a>, &'a [Dec<'a>]),
    Exception(&'a [ExBind<'a>]),
    Local(&'a [Dec<'a>], &'a [Dec<'a>]),
    Open(&'a [Path<'a>]),
    Structure(&'a [(Name<'a>, StrExp<'a>)]),
    Signature(&'a [(Name<'a>, SigExp<'a>)]),
    Functor(&'a [FunctorBind<'a>]),
}

#[derive(Clone, Copy)]
pub(crate) struct ValueHead<'a> {
    pub keyword: Span,
    pub claim: Option<ClaimText<'a>>,
    pub doc: Option<&'a str>,
    /// The type variables written after the keyword.
    pub explicit: &'a [Name<'a>],
    /// Those that stand in it, and in no smaller value declaration (the Definition, 4.6).
    pub unguarded: &'a [Name<'a>],
}

/// A [`Claim`] that lives in the tree's arena.
#[derive(Clone, Copy)]
pub(crate) struct ClaimText<'a> {
    pub span: Span,
    pub calls: Option<&'a [u64]>,
    pub size: Option<&'a [u64]>,
}

impl From<ClaimText<'_>> for Claim {
    fn from(ClaimText { span, calls, size }: ClaimText<'_>) -> Claim {
        Claim { span, calls: calls.map(Vec::from), size: size.map(Vec::from) }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct FunBind<'a> {
    pub name: Name<'a>,
    /// Types of the whole function, which only `val rec` can state.
    pub annotations: &'a [TyExp<'a>],
    /// At least one, all with the same number of patterns.
    pub clauses: &'a [Clause<'a>],
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(crate) struct Clause<'a> {
    /// Where the clause repeats the function's name.
    pub name: Span,
    pub pats: &'a [Pat<'a>],
    pub result: Option<TyExp<'a>>,
    pub body: Exp<'a>,
}

/// `('a, 'b) name`.
#[derive(Clone, Copy)]
pub(crate) struct TypeHead<'a> {
    pub params: &'a [Name<'a>],
    pub name: Name<'a>,
}

#[derive(Clone, Copy)]
pub(crate) struct TypBind<'a> {
    pub head: TypeHead<'a>,
    pub ty: TyExp<'a>,
}

#[derive(Clone, Copy)]
pub(crate) struct Datatypes<'a> {
    pub binds: &'a [DatBind<'a>],
    pub withtype: &'a [TypBind<'a>],
}

#[derive(Clone, Copy)]
pub(crate) struct DatBind<'a> {
    pub head: TypeHead<'a>,
    pub constructors: &'a [ConBind<'a>],
}

#[derive(Clone, Copy)]
pub(crate) struct ConBind<'a> {
    pub name: Name<'a>,
    pub argument: Option<TyExp<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) enum ExBind<'a> {
    New(ConBind<'a>),
    Copy(Name<'a>, Path<'a>),
}

#[derive(Clone, Copy)]
pub(crate) struct FunctorBind<'a> {
    pub name: Name<'a>,
    /// Without a name, the parameter is open in the body.
    pub param: Option<Name<'a>>,
    pub param_signature: SigExp<'a>,
    pub body: StrExp<'a>,
}

pub(crate) enum StrKind<'a> {
    Struct(&'a [Dec<'a>]),
    Name(Path<'a>),
    Ascription { structure: StrExp<'a>, signature: SigExp<'a>, is_opaque: bool },
    Apply(Name<'a>, StrExp<'a>),
    Let(&'a [Dec<'a>], StrExp<'a>),
}

pub(crate) enum SigKind<'a> {
    Sig(&'a [Spec<'a>]),
    Name(Name<'a>),
    Where { signature: SigExp<'a>, params: &'a [Name<'a>], path: Path<'a>, ty: TyExp<'a> },
}

pub(crate) enum SpecKind<'a> {
    Val {
        name: Name<'a>,
        type_vars: &'a [Name<'a>],
        ty: TyExp<'a>,
    },
    Type {
        head: TypeHead<'a>,
        admits_equality: bool,
    },
    Abbreviation(TypBind<'a>),
    Datatype(Datatypes<'a>),
    Replication(Name<'a>, Path<'a>),
    Exception(ConBind<'a>),
    Structure(Name<'a>, SigExp<'a>),
    Include(SigExp<'a>),
    /// The specifications that `and` joins. None sees another.
    Simultaneous(&'a [Spec<'a>]),
    SharingTypes(&'a [Path<'a>]),
    SharingStructures(&'a [Path<'a>]),
}
