//! Types as they stand in a term, where labels may be left out, and which of them the language has.

use atr_diagnostic::{Checked, Code, Diagnostic, Span};
use atr_vm::{Label, Type, limits};

/// The label of a bare `N`, which inference has to find. The checker never sees one.
pub const HOLE: Label = Label::UNKNOWN;

/// A type as it was written, or as inference found it.
#[derive(Clone, Debug)]
pub struct Annotation {
    pub ty: Type,
    pub span: Span,
}

pub fn has_holes(ty: &Type) -> bool {
    ty.highest_label() == HOLE
}

/// The type of a function of so many words, with every label left out.
pub fn holes(arity: usize) -> Type {
    Type { params: vec![Type::word(HOLE); arity], result: HOLE }
}

/// The type, if the language has it.
pub fn well_formed(ty: Type, span: Span) -> Checked<Type> {
    if ty.arity() > limits::ARITY {
        return Err(Diagnostic::over_limit(span, "the number of parameters", limits::ARITY));
    }
    if is_over_rank_limit(&ty) {
        return Err(Diagnostic::over_limit(span, "a label's rank", limits::RANK as usize));
    }
    if ty.level() > Type::MAX_LEVEL {
        return Err(level_too_high(span));
    }
    Ok(ty)
}

pub(crate) fn level_too_high(span: Span) -> Diagnostic {
    Diagnostic::new(Code::LevelTooHigh, "this type has level 3, and the limit is 2")
        .at(span, "it takes a function that takes a function")
        .note("polynomial time is defined for functions of words and of functions of words; a higher input has no size to be polynomial in")
        .help("pass the inner function's results instead, or call the level-2 function by its name")
}

fn is_over_rank_limit(ty: &Type) -> bool {
    (ty.result.0 > limits::RANK && ty.result != HOLE) || ty.params.iter().any(is_over_rank_limit)
}
