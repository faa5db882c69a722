//! The errors for a label that is too high: where it came from, and what would lower it.

use std::collections::HashSet;

use atr_vm::{Label, Type};

use super::Meaning;
use super::explain::Demand;
use super::labels::Checker;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::{BinderId, ExprId, ExprKind, Unary};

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
                self.label_too_high(expr, found, expected, demand)
            }
            _ => Diagnostic::new(Code::FunctionDoesNotFit, "this function does not fit its declared type")
                .at(self.tree[expr].span, format!("it has the type {found}"))
                .note("it may give its function parameter a higher label than the declared type allows, and shift raises all its labels together")
                .help(format!("the type that fits is `{found}`")),
        };
        self.with_demand(error, expected, demand)
    }

    fn label_too_high(
        &self,
        expr: ExprId,
        found: &Type,
        expected: &Type,
        demand: Demand,
    ) -> Diagnostic {
        let (high, limit) = (found.result, expected.result);
        let message = format!("this gives {high}, where at most {limit} is allowed");
        let culprit = self.culprit(expr, limit);
        let error = self.blame(Diagnostic::new(Code::LabelTooHigh, message), culprit);
        let error = error.note(if limit.is_oracular() {
            format!("{limit} is oracular: its words may be shortened, but never lengthened. They serve as clocks, and a clock that grows might never run out")
        } else {
            format!("a {limit} word may be lengthened by words of lower labels, but not by another {limit} word. A step that could double its input would make 2ⁿ bits in n rounds")
        });
        let fitting = match demand {
            // The call's label would rise with the declared one.
            Demand::ResultOf(_) if self.calls[culprit.0].is_some() && !limit.is_oracular() => None,
            Demand::ResultOf(name) => {
                let declared = &self.tree.declared(name).ty;
                Some(Type { result: allowed_beside_clock(high, declared), ..declared.clone() })
            }
            _ => {
                let raised = Type { result: high, ..expected.clone() };
                Some(if found.is_subtype_of(&raised) { raised } else { found.clone() })
            }
        };
        error
            .help_if(fitting.map(|ty| format!("the type that fits is `{ty}`")))
            .help_if(self.down_help(culprit, limit))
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
        let (f, declared) = (&self.tree[function].name, &self.tree.declared(function).ty);
        let (high, limit) = (self.findings[argument.0].result, expected.result);
        let message =
            format!("this argument gives {high}, where the recursion `{f}` allows at most {limit}");
        let culprit = self.culprit(argument, limit);
        let error = self.blame(Diagnostic::new(Code::ShiftedRecursion, message), culprit).note(
            format!("other functions are shifted to fit their arguments, but never `{f}` in its own body, nor a `fn` that holds it: an argument could then double at each call, or outrun the clock for ever"),
        );
        let help = match self.meanings[self.tree.bare(head).0] {
            Some(Meaning::Recursive(_)) if index == 0 => {
                Some("the first argument is the clock: pass it on as it is, or shorter".to_owned())
            }
            // A shifted argument may well rise with the parameter.
            Some(Meaning::Recursive(_)) if self.findings[culprit.0].shift == 0 => {
                let mut raised = declared.clone();
                raised.params[index].result = allowed_beside_clock(high, declared);
                Some(format!("let this parameter grow: `{f} : {raised}`"))
            }
            None if expected.is_word() => {
                Some("bind the argument with `let val`, which takes any label".to_owned())
            }
            _ => None,
        };
        error.help_if(help).help_if(self.down_help(culprit, limit))
    }

    fn function_misfit(
        &self,
        expr: ExprId,
        found: &Type,
        expected: &Type,
        head: ExprId,
    ) -> Diagnostic {
        let taker = self.named(head, "the function that takes it");
        let message = format!("this function does not fit {taker} at any shift");
        let culprit = self.culprit(expr, expected.result);
        let help = self.down_help(culprit, expected.result).unwrap_or_else(|| {
            format!("bound its result by a {} word: `fn x … => down (…) bound`", expected.result)
        });
        let harm = if expected.suits_an_oracle() {
            format!("The type of {taker} allows for no more growth than that parameter declares")
        } else {
            format!(
                "{taker} may feed such a result back in, and n rounds of a step that doubles its input make 2ⁿ bits"
            )
        };
        Diagnostic::new(Code::FunctionDoesNotFit, message)
            .at(self.tree[expr].span, format!("it has the type {found}"))
            .note(format!(
                "its result is too far above its parameters, and shift raises both alike. {harm}"
            ))
            .help(help)
    }

    /// The part of `expr` that has a label above `limit` by its own doing.
    fn culprit(&self, mut expr: ExprId, limit: Label) -> ExprId {
        let too_high = |expr: ExprId| self.findings[expr.0].result > limit;
        loop {
            expr = match self.tree[expr].kind {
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
        let (span, finding) = (self.tree[culprit].span, self.findings[culprit.0]);
        let label = finding.result;
        let error = error.at(
            span,
            match self.tree[culprit].kind {
                ExprKind::Word(_) => format!("every constant but ε has {label}"),
                ExprKind::Unary(Unary::Cons(_), _) => format!("adding a bit gives {label}"),
                _ => format!("this gives {label}"),
            },
        );
        let (ExprKind::Apply { head, .. }, Some((argument, param))) =
            (&self.tree[culprit].kind, finding.shifted_for)
        else {
            return error;
        };
        error.note(format!(
            "{} takes {param}, but {} gives {}; so the function is shifted up by {}, and its result with it",
            self.named(*head, "this"),
            self.named(argument, "an argument"),
            self.findings[argument.0].result,
            finding.shift,
        ))
    }

    /// Where a `down` would bring `culprit` to `limit`: on the argument that shifts it, if that is
    /// all that it takes.
    fn down_help(&self, culprit: ExprId, limit: Label) -> Option<String> {
        let finding = self.findings[culprit.0];
        let fits_unshifted = finding.result <= limit.shifted(finding.shift);
        let lowerable = |(argument, _): &(ExprId, Label)| self.is_lowerable(*argument);
        let (word, limit) = match finding.shifted_for.filter(lowerable) {
            Some(argument) if fits_unshifted && !finding.has_other_cause => argument,
            _ => Some((culprit, limit)).filter(lowerable)?,
        };
        let operand = match (&self.tree[word].kind, self.tree.quotable(word)) {
            (ExprKind::Name(_), Some(text)) => text.to_owned(),
            (_, text) => format!("({})", text.unwrap_or("…")),
        };
        let it = self.named(word, "the word");
        Some(match self.bound_for(word, limit) {
            Some(bound) => format!(
                "if {it} is never longer than `{bound}`, write `down {operand} {bound}`: it has the label of `{bound}`, and is ε for a longer word"
            ),
            None => format!(
                "`down {operand} bound` has the label of `bound`: pass in a {limit} word that is at least as long"
            ),
        })
    }

    fn is_lowerable(&self, expr: ExprId) -> bool {
        self.findings[expr.0].is_word && !matches!(self.tree[expr].kind, ExprKind::Word(_))
    }

    /// The innermost variable that is in scope at `word` and could bound it at `limit`.
    fn bound_for(&self, word: ExprId, limit: Label) -> Option<&str> {
        let inner = self.tree[word].span;
        let mut lengthened = word;
        while let ExprKind::Unary(Unary::Cons(_), operand) = self.tree[lengthened].kind {
            lengthened = operand;
        }
        // `down (c0 x) x` is always ε.
        let mut ruled_out = HashSet::new();
        if let ExprKind::Name(name) = &self.tree[lengthened].kind {
            ruled_out.insert(name.as_ref());
        }
        // A node is made after those inside it.
        let in_scope = self.tree.exprs.iter().filter_map(|expr| match expr.kind {
            ExprKind::Fn { param: name, body }
            | ExprKind::Let { name, body, .. }
            | ExprKind::Letrec { name, body, .. }
            | ExprKind::Crec { name, function: body, .. } => {
                self.tree[body].span.contains(inner).then_some(name)
            }
            _ => None,
        });
        let mut unshadowed = in_scope.filter(|binder| ruled_out.insert(&self.tree[*binder].name));
        let bound = unshadowed.find(|binder| {
            let ty = &self.binder_types[binder.0];
            ty.is_word() && ty.result <= limit
        });
        bound.map(|binder| self.tree[binder].name.as_ref())
    }
}

/// The least label from `label` up that a recursion of type `declared` may take or give.
fn allowed_beside_clock(label: Label, declared: &Type) -> Label {
    if label <= declared.params[0].result { label.oracular() } else { label }
}
