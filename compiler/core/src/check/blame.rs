//! The errors for a label that is too high: where it came from.

use atr_diagnostic::{Code, Diagnostic};
use atr_vm::{Label, Type};

use super::explain::Demand;
use super::labels::Checker;
use crate::term::{BinderId, ExprId, ExprKind, Unary};

impl Checker<'_> {
    /// The error for a type that has the right shape and the wrong labels.
    pub fn misfit(
        &self,
        expr: ExprId,
        found: &Type,
        expected: &Type,
        demand: Demand,
    ) -> Diagnostic {
        let error = match demand {
            Demand::ArgumentOf(head, index) => match self.calls[head.0] {
                Some(call) => self.shifted_recursion(expr, expected, head, index, call.function),
                None => self.function_misfit(expr, found, expected, head),
            },
            _ if found.result > expected.result => {
                self.label_too_high(expr, found, expected)
            }
            _ => Diagnostic::new(Code::FunctionDoesNotFit, "this function does not fit its declared type")
                .at(self.term[expr].span, format!("it has the type {found}"))
                .note("it may give its function parameter a higher label than the declared type allows, and shift raises all its labels together"),
        };
        self.with_demand(error, expected, demand)
    }

    fn label_too_high(&self, expr: ExprId, found: &Type, expected: &Type) -> Diagnostic {
        let (high, limit) = (found.result, expected.result);
        let message = format!("this gives {high}, where at most {limit} is allowed");
        let culprit = self.culprit(expr, limit);
        let error = self.blame(Diagnostic::new(Code::LabelTooHigh, message), culprit);
        error.note(if limit.is_oracular() {
            format!("{limit} is oracular: its words may be shortened, but never lengthened. They serve as clocks, and a clock that grows might never run out")
        } else {
            format!("a {limit} word may be lengthened by words of lower labels, but not by another {limit} word. A step that could double its input would make 2ⁿ bits in n rounds")
        })
    }

    /// For argument `index` of `head`, which holds the recursive `function` and so has no shift.
    fn shifted_recursion(
        &self,
        argument: ExprId,
        expected: &Type,
        head: ExprId,
        index: usize,
        function: BinderId,
    ) -> Diagnostic {
        let f = &self.term[function].name;
        let (high, limit) = (self.findings[argument.0].result, expected.result);
        let message =
            format!("this argument gives {high}, where the recursion `{f}` allows at most {limit}");
        let culprit = self.culprit(argument, limit);
        let error = self.blame(Diagnostic::new(Code::ShiftedRecursion, message), culprit).note(
            format!("other functions are shifted to fit their arguments, but never `{f}` in its own body, nor a `fn` that holds it: an argument could then double at each call, or outrun the clock for ever"),
        );
        let help = match self.term.affine(head) {
            Some(_) if index == 0 => {
                Some("the first argument is the clock: pass it on as it is, or shorter".to_owned())
            }
            None if expected.is_word() => {
                Some("bind the argument with `let val`, which takes any label".to_owned())
            }
            _ => None,
        };
        error.help_if(help)
    }

    fn function_misfit(
        &self,
        expr: ExprId,
        found: &Type,
        expected: &Type,
        head: ExprId,
    ) -> Diagnostic {
        let taker = self.term.named(head, "the function that takes it");
        let message = format!("this function does not fit {taker} at any shift");
        let harm = if expected.suits_an_oracle() {
            format!("The type of {taker} allows for no more growth than that parameter declares")
        } else {
            format!(
                "{taker} may feed such a result back in, and n rounds of a step that doubles its input make 2ⁿ bits"
            )
        };
        Diagnostic::new(Code::FunctionDoesNotFit, message)
            .at(self.term[expr].span, format!("it has the type {found}"))
            .note(format!(
                "its result is too far above its parameters, and shift raises both alike. {harm}"
            ))
    }

    /// The part of `expr` that has a label above `limit` by its own doing.
    fn culprit(&self, mut expr: ExprId, limit: Label) -> ExprId {
        let too_high = |expr: ExprId| self.findings[expr.0].result > limit;
        loop {
            expr = match self.term[expr].kind {
                ExprKind::If { then: part, .. } if too_high(part) => part,
                ExprKind::If { otherwise: part, .. }
                | ExprKind::Fn { body: part, .. }
                | ExprKind::Let { body: part, .. }
                | ExprKind::Letrec { body: part, .. }
                | ExprKind::Unary(_, part)
                | ExprKind::Down { bound: part, .. }
                    if too_high(part) =>
                {
                    part
                }
                _ => return expr,
            };
        }
    }

    /// Marks `culprit`, and says where its label comes from.
    fn blame(&self, error: Diagnostic, culprit: ExprId) -> Diagnostic {
        let (span, finding) = (self.term[culprit].span, self.findings[culprit.0]);
        let label = finding.result;
        let error = error.at(
            span,
            match self.term[culprit].kind {
                ExprKind::Word { .. } => format!("every constant but ε has {label}"),
                ExprKind::Unary(Unary::Cons(_), _) => format!("adding a bit gives {label}"),
                _ => format!("this gives {label}"),
            },
        );
        let (ExprKind::Apply { head, .. }, Some((argument, param))) =
            (&self.term[culprit].kind, finding.shifted_for)
        else {
            return error;
        };
        error.note(format!(
            "{} takes {param}, but {} gives {}; so the function is shifted up by {}, and its result with it",
            self.term.named(*head, "this"),
            self.term.named(argument, "an argument"),
            self.findings[argument.0].result,
            finding.shift,
        ))
    }
}
