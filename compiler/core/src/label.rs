//! From a term to a typed one. Inference only proposes: nothing is [`Typed`] that the checker has
//! not accepted.

use atr_diagnostic::{Code, Diagnostic, Span};
use atr_vm::Type;

use crate::check::{self, Typing};
use crate::globals::Labels;
use crate::infer::{Conflict, Edge, Failure};
use crate::term::{ExprId, ExprKind, Term};
use crate::types::{Annotation, has_holes};
use crate::{Compiler, advice};

/// A term with all its labels, which the checker has accepted.
pub struct Typed {
    pub(crate) term: Term,
    pub(crate) typing: Typing,
    pub(crate) labels: Labels,
}

/// A term that has no type.
pub struct Untyped {
    pub term: Term,
    declared: Option<Annotation>,
    cause: Cause,
}

enum Cause {
    Checker(Diagnostic),
    /// With the checker's error, if the labels were all written.
    Inference(Failure, Option<Diagnostic>),
}

/// What the checker makes of a term as it is written.
enum Verdict {
    Accepted(Typing),
    /// No labels would do.
    Refused(Diagnostic),
    /// Inference may help: labels are left out, or they have this error.
    Open(Option<Diagnostic>),
}

impl Compiler<'_> {
    /// Labels that are all written are checked as they stand. Inference fills in any that are not,
    /// and gives each use of a definition its own.
    pub fn label(
        &mut self,
        term: Term,
        declared: Option<&Annotation>,
    ) -> Result<Typed, Box<Untyped>> {
        let typed = |term, typing, found| {
            let is_declared = declared.is_some_and(|declared| !has_holes(&declared.ty));
            Ok(Typed { term, typing, labels: if is_declared { Labels::Declared } else { found } })
        };
        let untyped =
            |term, cause| Err(Box::new(Untyped { term, declared: declared.cloned(), cause }));
        let as_written = match self.check_as_written(&term, declared) {
            Verdict::Accepted(typing) => return typed(term, typing, Labels::Checked),
            Verdict::Refused(error) => return untyped(term, Cause::Checker(error)),
            Verdict::Open(error) => error,
        };
        let (term, ty) = match self.infer(term, declared) {
            (term, Ok(solution)) => solution.applied_to(term),
            (term, Err(failure)) => return untyped(term, Cause::Inference(failure, as_written)),
        };
        let span = declared.map_or(term[term.root].span, |declared| declared.span);
        match check::val(&term, Some(&Annotation { ty, span }), &self.globals) {
            Ok(typing) => typed(term, typing, Labels::Inferred),
            Err(error) => untyped(term, Cause::Checker(as_written.unwrap_or(error))),
        }
    }

    fn check_as_written(&self, term: &Term, declared: Option<&Annotation>) -> Verdict {
        // Another instance of such a definition may fit where its own type does not, or give less.
        let uses_inferred = term.globals().any(|id| self.globals[id].labels == Labels::Inferred);
        if term.annotations().chain(declared).any(|annotation| has_holes(&annotation.ty))
            || (declared.is_none() && uses_inferred)
        {
            return Verdict::Open(None);
        }
        match check::val(term, declared, &self.globals) {
            Ok(typing) => Verdict::Accepted(typing),
            Err(error) if error.code == Code::NeedsAnnotation => Verdict::Open(None),
            Err(error) if error.code.is_about_labels() || uses_inferred => {
                Verdict::Open(Some(error))
            }
            Err(error) => Verdict::Refused(error),
        }
    }

    /// The error for a term that has no type. If `advises`, it comes with edits of the term's text
    /// that may repair it, which the caller has to try.
    pub fn explain(&mut self, untyped: Untyped, advises: bool) -> Diagnostic {
        let (term, declared) = (&untyped.term, untyped.declared.as_ref());
        let error = match untyped.cause {
            Cause::Checker(error) | Cause::Inference(_, Some(error)) => error,
            Cause::Inference(failure, None) => {
                failure.explain(term, declared, &mut self.globals, &mut self.instances)
            }
        };
        if advises { advice::on_labels(error, term, declared, self) } else { error }
    }
}

impl Typed {
    pub fn term(&self) -> &Term {
        &self.term
    }

    pub fn ty(&self) -> &Type {
        &self.typing.ty
    }

    /// The span of `expr`, and if it is a call, that of the call up to each argument. Nothing else
    /// of a typed term can be changed.
    pub fn spans_mut(&mut self, expr: ExprId) -> (&mut Span, Vec<&mut Span>) {
        let expr = &mut self.term[expr];
        let partial = match &mut expr.kind {
            ExprKind::Apply { args, .. } => args.iter_mut().map(|it| &mut it.applied).collect(),
            _ => Vec::new(),
        };
        (&mut expr.span, partial)
    }
}

impl Untyped {
    /// If labels climb round a cycle, its edges. A `down` on one of them may cut it.
    pub fn cycle(&self) -> Option<&[Edge]> {
        match &self.cause {
            Cause::Inference(Failure::Conflict(Conflict::Cycle(edges)), _) => Some(edges),
            _ => None,
        }
    }
}
