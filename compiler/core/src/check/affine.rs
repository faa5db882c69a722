//! Plain affine recursion: a recursive call is complete, and happens at most once on a path.

use atr_diagnostic::{Checked, Code, Diagnostic, Span};
use atr_vm::limits::with_stack;

use super::declared;
use crate::term::{Argument, BinderId, ExprId, ExprKind, Term};

/// A use of a recursive function in its own body.
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub function: BinderId,
    pub span: Span,
}

/// Where no recursive call may stand.
#[derive(Clone, Copy)]
pub(super) enum Barrier {
    Test,
    OwnArgument,
    RightOfDown,
    Function,
    OtherRecursion,
}

/// For each expression, a recursive call that it holds free, if there is one.
pub(super) fn find_calls(term: &Term) -> Checked<Vec<Option<Call>>> {
    let mut finder = Finder { term, calls: vec![None; term.exprs.len()], inside: None };
    finder.visit(term.root, None)?;
    Ok(finder.calls)
}

struct Finder<'t> {
    term: &'t Term,
    calls: Vec<Option<Call>>,
    /// The innermost recursive function whose body this is.
    inside: Option<BinderId>,
}

impl Finder<'_> {
    /// `applied` is the call of which `expr` is the head, if it is.
    fn visit(
        &mut self,
        expr: ExprId,
        applied: Option<(Span, &[Argument])>,
    ) -> Checked<Option<Call>> {
        let term = self.term;
        let span = term[expr].span;
        self.calls[expr.0] = with_stack(|| match term[expr].kind {
            ExprKind::Local(function) if term[function].is_affine => {
                let (span, args) = applied.unwrap_or((span, &[]));
                self.complete(Call { function, span }, args.len()).map(Some)
            }
            ExprKind::Word { .. } | ExprKind::Local(_) | ExprKind::Global(_) => Ok(None),
            ExprKind::Fn { body, .. } if applied.is_some() => self.visit(body, None),
            ExprKind::Fn { param, body } => self.forbid(body, Barrier::Function, term[param].span),
            ExprKind::Apply { head, ref args } => {
                let mut found = self.visit(head, Some((span, args)))?;
                let is_recursive = term.affine(head).is_some();
                for argument in args {
                    if is_recursive {
                        self.forbid(argument.expr, Barrier::OwnArgument, term[head].span)?;
                    } else {
                        found = self.follow(found, argument.expr)?;
                    }
                }
                Ok(found)
            }
            ExprKind::Unary(_, operand) => self.visit(operand, None),
            ExprKind::Ascribe(inner, _) => self.visit(inner, applied),
            ExprKind::Down { word, bound } => {
                let found = self.visit(word, None)?;
                self.forbid(bound, Barrier::RightOfDown, keyword(span, "down"))?;
                Ok(found)
            }
            ExprKind::If { test, then, otherwise } => {
                self.forbid(test, Barrier::Test, keyword(span, "if"))?;
                Ok(self.visit(then, None)?.or(self.visit(otherwise, None)?))
            }
            ExprKind::Let { value, body, .. } | ExprKind::Letrec { crec: value, body, .. } => {
                let found = self.visit(value, None)?;
                self.follow(found, body)
            }
            ExprKind::Crec { name, function, .. } => {
                let (_, body) = declared::recursion(term, name, function)?;
                let outer = self.inside.replace(name);
                self.visit(body, None)?;
                self.inside = outer;
                Ok(None)
            }
        })?;
        Ok(self.calls[expr.0])
    }

    fn complete(&self, call: Call, given: usize) -> Checked<Call> {
        if let Some(inner) = self.inside.filter(|inner| *inner != call.function) {
            return Err(misplaced(self.term, call, Barrier::OtherRecursion, self.term[inner].span));
        }
        let (f, declared) = (&self.term[call.function].name, self.term.declared(call.function));
        if given < declared.ty.arity() {
            let message = format!("in its own body, `{f}` must be given all its arguments");
            return Err(Diagnostic::new(Code::IncompleteCall, message)
                .at(call.span, format!("it is given {given} here"))
                .at(declared.span, format!("it takes {}", declared.ty.arity()))
                .note("an unfinished call is a function, which could be called twice; two calls at each of n levels take 2ⁿ steps")
                .help(format!("give `{f}` every argument, the clock first, and use the word that it returns")));
        }
        Ok(call)
    }

    /// Visits an expression that runs on the same path as `earlier`.
    fn follow(&mut self, earlier: Option<Call>, expr: ExprId) -> Checked<Option<Call>> {
        let later = self.visit(expr, None)?;
        let Some((first, second)) = earlier.zip(later) else { return Ok(earlier.or(later)) };
        let f = &self.term[first.function].name;
        Err(Diagnostic::new(Code::TwoCalls, format!("`{f}` calls itself twice on one path"))
            .at(second.span, "the second call")
            .at(first.span, "the first call")
            .note("recursion is affine: one call at most, or one in each branch of an `if`. Two calls at each of n levels take 2ⁿ steps")
            .help(format!("to use one result twice, name it: `let val r = {f} … in … end`; otherwise carry the second result in a parameter")))
    }

    fn forbid(&mut self, expr: ExprId, barrier: Barrier, place: Span) -> Checked<Option<Call>> {
        self.visit(expr, None)?
            .map_or(Ok(None), |call| Err(misplaced(self.term, call, barrier, place)))
    }
}

fn keyword(expr: Span, keyword: &str) -> Span {
    Span { end: expr.start + keyword.len() as u32, ..expr }
}

/// The error for a call behind a barrier, which stands at `place`.
pub(super) fn misplaced(term: &Term, call: Call, barrier: Barrier, place: Span) -> Diagnostic {
    let f = &term[call.function].name;
    let name_it = |rest| format!("name the result first: `let val r = {f} … in {rest} end`");
    let (code, position, label, note, help) = match barrier {
        Barrier::Test => (
            Code::CallInTest,
            "in a test",
            "in the test of this `if`",
            "a branch runs after the test and may make a call of its own; two calls at each of n levels take 2ⁿ steps",
            name_it("if … r … then … else …"),
        ),
        Barrier::OwnArgument => (
            Code::CallInOwnArgument,
            "in its own argument",
            "in an argument of this call",
            "that makes two calls on one path, and two calls at each of n levels take 2ⁿ steps",
            "make one call, and carry what the other would compute in a parameter".to_owned(),
        ),
        Barrier::RightOfDown => (
            Code::CallRightOfDown,
            "in the right operand of `down`",
            "in the bound of this `down`",
            "`down` takes its label from the bound, which keeps the result from growing; and a call on each side would take 2ⁿ steps over n levels",
            format!("the bound comes second, as in `down ({f} …) x`; or {}", name_it("down … r")),
        ),
        Barrier::Function => (
            Code::CallInFunction,
            "inside a function",
            "in this function",
            "whoever gets the function may call it many times, and two calls at each of n levels take 2ⁿ steps",
            name_it("… r …"),
        ),
        Barrier::OtherRecursion => (
            Code::CallInOtherRecursion,
            "inside another recursive function",
            "in the body of this one",
            "the inner body runs many times, so n levels of the outer recursion could make nⁿ calls",
            name_it("letrec … r …"),
        ),
    };
    Diagnostic::new(code, format!("`{f}` may not call itself {position}"))
        .at(call.span, "the recursive call")
        .at(place, label)
        .note(note)
        .help(help)
}
