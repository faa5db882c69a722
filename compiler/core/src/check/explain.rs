//! The errors for a term of the wrong shape, and what all type errors share.

use atr_diagnostic::{Code, Diagnostic, Span};
use atr_vm::Type;

use super::labels::Checker;
use crate::term::{BinderId, ExprId, Term};

/// Why a term must have some type.
#[derive(Clone, Copy)]
pub(super) enum Demand {
    Annotation(Span),
    /// It is the body of this recursive function.
    ResultOf(BinderId),
    /// It is an argument of this head, with this index.
    ArgumentOf(ExprId, usize),
}

impl Checker<'_> {
    pub fn with_demand(&self, error: Diagnostic, expected: &Type, demand: Demand) -> Diagnostic {
        match demand {
            Demand::Annotation(span) if expected.is_word() => error.at(span, "declared here"),
            Demand::Annotation(span) => error.at(span, "the declared type"),
            Demand::ResultOf(name) => error
                .at(self.term.declared(name).span, format!("the result is declared {expected}")),
            Demand::ArgumentOf(head, index) => error
                .at(self.term[head].span, format!("takes {expected} as argument {}", index + 1)),
        }
    }

    pub fn not_a_word(&self, expr: ExprId, found: Option<&Type>) -> Diagnostic {
        let error = Diagnostic::new(Code::WrongShape, "expected a word, found a function");
        let label = found.map_or("a function".to_owned(), |ty| format!("it has the type {ty}"));
        error
            .at(self.term[expr].span, label)
            .note("operators, tests, branches and recursive bodies work on words only")
            .help(found.map_or(
                "move the `fn` outward, as in `fn y => if … then … else …`".to_owned(),
                |ty| missing_arguments(ty.arity()),
            ))
    }

    pub fn wrong_shape(
        &self,
        expr: ExprId,
        found: &Type,
        expected: &Type,
        demand: Demand,
    ) -> Diagnostic {
        let message = format!("expected {}, found {}", described(expected), described(found));
        let error = Diagnostic::new(Code::WrongShape, message)
            .at(self.term[expr].span, format!("it has the type {found}"));
        let error = self.with_demand(error, expected, demand);
        match (found.arity().saturating_sub(expected.arity()), demand) {
            (0, Demand::ArgumentOf(..)) => error.help("check the order of the arguments"),
            (missing, Demand::ArgumentOf(..)) => {
                error.help(missing_arguments(missing)).help("or check the order of the arguments")
            }
            (0, _) => error.help("a type has one `->` for each parameter"),
            (missing, _) => error.help(missing_arguments(missing)),
        }
    }

    pub fn surplus_parameter(
        &self,
        param: BinderId,
        expected: &Type,
        demand: Demand,
    ) -> Diagnostic {
        let message =
            format!("expected {}, found a `fn` with too many parameters", described(expected));
        let error = Diagnostic::new(Code::WrongShape, message)
            .at(self.term[param].span, "the type has no place for this parameter");
        self.with_demand(error, expected, demand).help("a type has one `->` for each parameter")
    }

    /// Inference then finds it, so no user sees this.
    pub fn needs_annotation(&self, param: BinderId) -> Diagnostic {
        let message = format!("the type of `{}` is not known", self.term[param].name);
        Diagnostic::new(Code::NeedsAnnotation, message).at(self.term[param].span, "")
    }
}

pub(crate) fn too_many_arguments(
    term: &Term,
    head: ExprId,
    ty: &Type,
    surplus: ExprId,
) -> Diagnostic {
    let given = if ty.is_word() { "an argument" } else { "more" };
    let message =
        format!("{} is {}, but is given {given}", term.named(head, "this"), described(ty));
    Diagnostic::new(Code::TooManyArguments, message)
        .at(term[surplus].span, "one argument too many")
        .at(term[head].span, format!("it has the type {ty}"))
        .help("a call inside an argument needs parentheses: `f (g x)`, not `f g x`")
}

pub(crate) fn let_binds_function(term: &Term, name: BinderId) -> Diagnostic {
    let f = &term[name].name;
    Diagnostic::new(Code::LetBindsFunction, "`let val` binds words only")
            .at(term[name].span, "this would be a function")
            .note("a word is a finished computation, safe to use many times; a function could hide a recursive call, and two uses at each of n levels take 2ⁿ steps")
            .help(format!("define `{f}` with a top-level `val`, and pass it what it needs; or check that no argument is missing"))
}

pub(crate) fn described(ty: &Type) -> String {
    let kind = if ty.level() > 1 { "a level-2 function" } else { "a function" };
    match ty.arity() {
        0 => "a word".to_owned(),
        1 => format!("{kind} of 1 argument"),
        arity => format!("{kind} of {arity} arguments"),
    }
}

fn missing_arguments(count: usize) -> String {
    let arguments = if count == 1 { "argument" } else { "arguments" };
    format!(
        "give it {count} more {arguments}, in parentheses if it is itself an operand: `c0 (f x)`"
    )
}
