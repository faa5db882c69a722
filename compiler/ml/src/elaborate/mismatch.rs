//! Type errors: why a type was expected, what was found, and what may have been meant.

use super::Elaborator;
use super::store::{Class, GENERIC, Head, Node, Ty};
use super::unify::Clash;
use crate::fault::{Fault, Kind};
use crate::source::Span;
use crate::syntax::ast::{Label, Name, Path};

/// Why a phrase must have a type.
#[derive(Clone, Copy)]
pub(super) enum Reason<'a> {
    /// Nothing is expected yet, but the phrase's own parts may constrain it.
    Free,
    Argument(Callee<'a>),
    Annotation(Span),
    /// Its place has one type, as this sentence says.
    Requirement(&'static str),
    /// It is a later branch, and the first stands here.
    Branch(Span),
    /// It is a later element of a list, and the first stands here.
    Element(Span),
    /// It is a rule of a handler around this expression.
    Handler(Span),
    /// It is a pattern that this expression is matched against.
    Scrutinee(Span),
    /// It is a later pattern, and the first stands here.
    Pattern(Span),
    /// It is bound to this pattern.
    Binding(Span),
    /// It is part of this function, which may have been used already.
    Function(Name<'a>),
}

#[derive(Clone, Copy)]
pub(super) struct Callee<'a> {
    pub name: Option<Path<'a>>,
    pub span: Span,
    pub ty: Ty,
    pub is_infix: bool,
}

/// The type that a phrase must have, and why.
#[derive(Clone, Copy)]
pub(super) struct Goal<'a> {
    pub ty: Ty,
    pub reason: Reason<'a>,
}

impl<'a> Goal<'a> {
    pub fn new(ty: Ty, reason: Reason<'a>) -> Self {
        Goal { ty, reason }
    }

    /// The goal of a part of the phrase.
    pub fn part(self, ty: Ty) -> Self {
        Goal { ty, ..self }
    }
}

impl<'a> Elaborator<'a> {
    pub(super) fn free_goal(&mut self) -> Goal<'a> {
        Goal::new(self.unknown(), Reason::Free)
    }

    /// The goal of the phrases that follow the first of several. If nothing was known of the type
    /// before, that first one is the reason.
    pub(super) fn later_goal(&self, goal: Goal<'a>, reason: Reason<'a>) -> Goal<'a> {
        if self.is_unconstrained(goal.ty) { Goal { reason, ..goal } } else { goal }
    }

    pub(super) fn is_unconstrained(&self, ty: Ty) -> bool {
        matches!(self.store.view(ty), Node::Unknown { class: Class::Any, needs_equality: false })
    }

    /// Gives the phrase at `span`, whose type is `found`, the type that it must have.
    pub(super) fn meet(&mut self, goal: Goal<'a>, found: Ty, span: Span) {
        if let Err(clash) = self.store.unify(goal.ty, found)
            && !self.is_stopped
        {
            self.report(self.mismatch(goal, found, span, clash));
            // Of `f = g`, one operand is enough to report.
            let _ = self.store.unify(goal.ty, Ty::ERROR);
        }
    }

    fn mismatch(&self, goal: Goal<'a>, found: Ty, span: Span, clash: Clash<'a>) -> Fault {
        let mut printer = self.printer(&[goal.ty, found]);
        let is_open = matches!(self.store.view(goal.ty), Node::Unknown { .. });
        let label = match clash {
            Clash::NoEquality(_) | Clash::NotOrdered(_) | Clash::Escape(_) if is_open => {
                format!("this has type `{}`", printer.show(found))
            }
            _ => format!("expected `{}`, found `{}`", printer.show(goal.ty), printer.show(found)),
        };
        let (message, because) = match goal.reason {
            Reason::Free => ("this has the wrong type".into(), None),
            Reason::Argument(callee) => {
                let role = if callee.is_infix { "operand" } else { "argument" };
                let name = callee.name.map_or("this function".into(), |name| format!("`{name}`"));
                let because = format!("this has type `{}`", printer.show(callee.ty));
                (format!("{name} cannot take this {role}"), Some((callee.span, because)))
            }
            Reason::Annotation(at) => {
                ("this lacks the type that is stated".into(), Some((at, "stated here".into())))
            }
            Reason::Requirement(rule) => (rule.into(), None),
            Reason::Branch(at) => {
                ("the branches have different types".into(), Some((at, "the first branch".into())))
            }
            Reason::Element(at) => (
                "the elements of this list have different types".into(),
                Some((at, "the first element".into())),
            ),
            Reason::Handler(at) => (
                "a handler must give the type of the expression that it guards".into(),
                Some((at, "that expression".into())),
            ),
            Reason::Scrutinee(at) => {
                ("this pattern cannot match the value".into(), Some((at, "the value".into())))
            }
            Reason::Pattern(at) => {
                ("the patterns have different types".into(), Some((at, "the first pattern".into())))
            }
            Reason::Binding(at) => {
                ("this value does not fit its pattern".into(), Some((at, "the pattern".into())))
            }
            Reason::Function(name) => {
                (format!("this does not fit the other clauses and calls of `{}`", name.text), None)
            }
        };
        let mut fault = Fault::new(Kind::TypeMismatch, message).at(span, label);
        fault.marks.extend(because);
        fault.notes.extend(self.explain(clash, goal.ty, &mut |ty| printer.show(ty)));
        fault.helps.extend(self.advice(goal, found).filter(|_| !is_open).map(String::from));
        fault
    }

    /// What a clash adds to the two whole types, of which the first is `expected`.
    pub(super) fn explain(
        &self,
        clash: Clash<'a>,
        expected: Ty,
        show: &mut dyn FnMut(Ty) -> String,
    ) -> Option<String> {
        let is_param = |ty| matches!(self.store.view(ty), Node::Param { .. });
        Some(match clash {
            Clash::Differ(one, other) => {
                let (first, second) = (show(one), show(other));
                if first == second {
                    format!("two declarations have each made a type `{first}`, and those differ")
                } else if is_param(one) || is_param(other) {
                    let (param, ty) = if is_param(one) { (first, second) } else { (second, first) };
                    format!("`{param}` stands for any type, and so not just for `{ty}`")
                } else if self.store.expand(one) != self.store.expand(expected) {
                    format!("`{second}` is not `{first}`")
                } else {
                    return None;
                }
            }
            Clash::Circular(unknown) => format!("`{}` would have to contain itself", show(unknown)),
            Clash::NoEquality(ty) if is_param(ty) => {
                let name = show(ty);
                format!("`{name}` may be a type without equality; `'{name}` would have it")
            }
            Clash::NoEquality(ty) => {
                format!("values of type `{}` cannot be compared by `=`", show(ty))
            }
            Clash::NotOrdered(ty) => {
                format!("`<` and its like compare an `int`, `char` or `string`, not `{}`", show(ty))
            }
            Clash::NotRecord(ty) => format!("`{}` is no record or tuple", show(ty)),
            Clash::MissingField(label, ty) => format!("`{}` has no field `{label}`", show(ty)),
            Clash::Escape(ty) if self.store.entry(ty).level == GENERIC && is_param(ty) => {
                "its type is not polymorphic, as its declaration computes something".into()
            }
            Clash::Escape(ty) => {
                format!(
                    "the type `{}` would be known outside the declaration that it belongs to",
                    show(ty)
                )
            }
        })
    }

    /// The usual cause of such a mismatch, if there is one.
    fn advice(&self, goal: Goal<'a>, found: Ty) -> Option<&'static str> {
        let (store, types) = (&self.store, self.builtin);
        let is = |ty, builtin| store.expand(ty) == builtin;
        let is_tuple =
            |ty| store.as_record(ty).is_some_and(|(l, _)| l.len() > 1 && Label::are_of_tuple(l));
        let is_list = |ty| matches!(store.view(ty), Node::Apply(Head::Named(t), _) if store.as_eta(types.list) == Some(t));
        let callee = if let Reason::Argument(callee) = goal.reason { Some(callee) } else { None };
        let name = callee.and_then(|callee| callee.name?.as_name()).map(|name| name.text);
        let takes = callee.and_then(|callee| store.as_function(callee.ty));
        let is_whole = takes.is_some_and(|(from, _)| store.expand(from) == store.expand(goal.ty));
        let is_curried = takes.is_some_and(|(_, to)| store.as_function(to).is_some());
        Some(match name {
            Some("+") if is(found, types.string) => "`^` joins strings",
            Some("+" | "^") if is_list(found) => "`@` joins lists",
            Some("^") if is(found, types.int) => "`Int.toString` makes a string of a number",
            Some("@") if !is_list(found) => {
                "`@` joins two lists, and `::` puts an element before one"
            }
            Some("::") if store.as_function(found).is_none() => {
                "`::` puts an element before a list of such elements; `xs @ [x]` puts one after"
            }
            Some("-") if store.as_function(found).is_some() => {
                "`f -1` subtracts from `f`: a negative argument is `f ~1`"
            }
            _ if is(goal.ty, types.char) && is(found, types.string) => {
                "a character is written `#\"a\"`"
            }
            _ if is(goal.ty, types.string) && is(found, types.char) => {
                "`str` makes a string of a character"
            }
            _ if is_whole && is_curried && is_tuple(found) && !is_tuple(goal.ty) => {
                "the function is curried: write `f a b`, not `f (a, b)`"
            }
            _ if is_whole && is_tuple(goal.ty) && !is_tuple(found) => {
                "the function takes a tuple: write `f (a, b)`, not `f a b`"
            }
            _ if store.as_function(found).is_some() && store.as_function(goal.ty).is_none() => {
                "this is a function: is an argument missing, or parentheses around a call?"
            }
            _ => return None,
        })
    }
}
