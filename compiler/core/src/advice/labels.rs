//! Other labels for a definition: erase a few of those written, and see what inference finds.

use atr_diagnostic::{Code, Diagnostic, Edit, Fix, Mark};
use atr_vm::Type;

use crate::Compiler;
use crate::infer::{Conflict, Failure};
use crate::term::Term;
use crate::types::{Annotation, HOLE};

/// How many annotations are erased one at a time.
const MOST_SINGLES: usize = 8;

/// Which of a type's parameters lose their labels, beside its result.
#[derive(Clone, Copy, PartialEq)]
enum Parameters {
    None,
    One(usize),
    All,
}

/// Proposes the smallest change that has a solution. If none has, it says why.
pub(super) fn propose(
    error: Diagnostic,
    term: &Term,
    declared: Option<&Annotation>,
    compiler: &mut Compiler<'_>,
) -> Diagnostic {
    let mut written = annotations(term, declared.cloned());
    written.retain(|annotation| annotation.ty != erased(&annotation.ty, Parameters::All));
    let singly = || written.iter().take(MOST_SINGLES);
    let whole = |parameters| {
        singly().map(|it| Some(it.span)).chain([None]).map(move |only| (only, parameters))
    };
    // The first parameter may be a clock, on which the others depend.
    let one_parameter = singly()
        .flat_map(|it| (0..it.ty.arity()).rev().map(|at| (Some(it.span), Parameters::One(at))));
    let erasures = whole(Parameters::None)
        .chain(one_parameter.take(2 * MOST_SINGLES))
        .chain(whole(Parameters::All));
    let mut last = None;
    for (only, parameters) in erasures.filter(|_| !written.is_empty()) {
        let (mut term, mut declared) = (term.clone(), declared.cloned());
        for annotation in term.annotations_mut().chain(&mut declared) {
            if only.is_none_or(|span| span == annotation.span) {
                annotation.ty = erased(&annotation.ty, parameters);
            }
        }
        match compiler.infer(term, declared.as_ref()) {
            (term, Ok(solution)) => {
                let (term, ty) = solution.applied_to(term);
                let found = annotations(&term, declared.map(|it| Annotation { ty, ..it }));
                return error.propose(fix(&term, &written, &found));
            }
            (term, Err(failure)) => last = Some((term, failure)),
        }
    }
    match last {
        Some((term, cycle @ Failure::Conflict(Conflict::Cycle(_))))
            if error.code != Code::NoLabelsFit =>
        {
            with_cycle(
                error,
                cycle.explain(&term, None, &mut compiler.globals, &mut compiler.instances),
            )
        }
        _ => error,
    }
}

fn annotations(term: &Term, declared: Option<Annotation>) -> Vec<Annotation> {
    let mut all: Vec<_> = term.annotations().cloned().chain(declared).collect();
    all.sort_by_key(|annotation| annotation.span.start);
    all
}

fn erased(ty: &Type, parameters: Parameters) -> Type {
    let erase = |(at, param): (usize, &Type)| {
        let is_chosen = parameters == Parameters::All || parameters == Parameters::One(at);
        if is_chosen { erased(param, Parameters::All) } else { param.clone() }
    };
    Type { params: ty.params.iter().enumerate().map(erase).collect(), result: HOLE }
}

/// `found`, with a hole wherever `written` has one.
fn respelt(written: &Type, found: &Type) -> Type {
    let params = written.params.iter().zip(&found.params).map(|(own, its)| respelt(own, its));
    Type {
        params: params.collect(),
        result: if written.result == HOLE { HOLE } else { found.result },
    }
}

fn fix(term: &Term, written: &[Annotation], found: &[Annotation]) -> Option<Fix> {
    let edit = |old: &Annotation| {
        let new = respelt(&old.ty, &found.iter().find(|new| new.span == old.span)?.ty);
        let mut text = new.to_string();
        if term.text(old.span).is_ascii() {
            text = text.replace('ε', "e").replace('◇', "d").replace('□', "b");
        }
        (new != old.ty).then_some(Edit { span: old.span.range(), text })
    };
    let edits: Vec<_> = written.iter().filter_map(edit).collect();
    let title = match &*edits {
        [] => return None,
        [only] => format!("declare `{}`", only.text),
        _ => format!("change these {} types", edits.len()),
    };
    Some(Fix { title, edits, down_at: None })
}

/// Adds that no other labels fit either, and the cycle that is the reason.
fn with_cycle(mut error: Diagnostic, cycle: Diagnostic) -> Diagnostic {
    let is_new = |mark: &Mark| error.marks.iter().all(|own| own.span != mark.span);
    let marks: Vec<_> = cycle.marks.into_iter().filter(is_new).collect();
    error.marks.extend(marks);
    error.note(cycle.message.replacen("no labels", "no other labels", 1))
}
