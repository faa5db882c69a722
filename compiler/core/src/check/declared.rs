//! Side conditions on declared types: oracles and `crec`.

use atr_diagnostic::{Checked, Code, Diagnostic};
use atr_vm::{Label, Type};

use crate::term::{BinderId, ExprId, Term};
use crate::types::{Annotation, has_holes};

pub(crate) fn oracle_type(Annotation { ty, span }: &Annotation) -> Checked<()> {
    if has_holes(ty) {
        return Err(Diagnostic::new(Code::OracleType, "an oracle's type needs every label")
            .at(*span, "an oracle has no code from which to find them")
            .help("a typical type is `N_◇ -> N_□◇`"));
    }
    if ty.suits_an_oracle() {
        return Ok(());
    }
    let error = Diagnostic::new(Code::OracleType, "no oracle may have this type");
    if ty.level() != 1 {
        return Err(error
            .at(*span, "an oracle takes one or more words, and nothing else")
            .help("a typical type is `N_◇ -> N_□◇`"));
    }
    let highest = ty.highest_label();
    let repaired = Type { result: Label(highest.0 + 1), ..ty.clone() };
    Err(error
        .at(*span, format!("it takes {highest}, which is not below its result"))
        .note("an answer may be twice as long as its question; if it could be the next question, n rounds would make 2ⁿ bits")
        .fix(format!("raise the result: `{repaired}`"), *span, &repaired.to_string()))
}

/// Checks `rec name : type => function`, short of its body. Returns the parameters and the body.
pub(super) fn recursion(
    term: &Term,
    name: BinderId,
    function: ExprId,
) -> Checked<(Vec<BinderId>, ExprId)> {
    let declared = term.declared(name);
    let f = &term[name].name;
    if declared.ty.is_word() {
        let message = format!("the recursive `{f}` must be a function");
        return Err(Diagnostic::new(Code::RecursionOnFunctions, message)
            .at(declared.span, "this type has no parameter")
            .note("the length of the first argument is the clock that ends a recursion; without one it might never end")
            .help(format!("give it a clock, as in `N_ε -> {}`, or bind a word with `let val`", declared.ty)));
    }
    if let Some(index) = declared.ty.params.iter().position(|param| !param.is_word()) {
        let message = format!("the recursive function `{f}` may take only words");
        return Err(Diagnostic::new(Code::RecursionOnFunctions, message)
            .at(declared.span, format!("parameter {} is a function", index + 1))
            .note("a function passed round a recursion could be composed with itself each time, and take 2ⁿ steps after n rounds")
            .help("take the function as a parameter of an enclosing `fn`, and use it from there"));
    }
    let (params, body) = term.parameters(function);
    parameters_as_declared(term, name, &params, function)?;
    if !has_holes(&declared.ty) {
        oracular_up_to_clock(f, declared)?;
    }
    Ok((params, body))
}

fn parameters_as_declared(
    term: &Term,
    name: BinderId,
    params: &[BinderId],
    function: ExprId,
) -> Checked<()> {
    let (f, declared) = (&term[name].name, term.declared(name));
    let differs =
        |own: &Type, ty: &Type| !own.is_word() || (own != ty && !has_holes(own) && !has_holes(ty));
    let not_as_declared = |place, label: String, declares: String| {
        let message = format!("`{f}` must take its parameters as its type declares them");
        Diagnostic::new(Code::ParametersNotAsDeclared, message)
            .at(place, label)
            .at(declared.span, declares)
            .note("the clock is tested once all the arguments are there; what ran before that would have no limit")
    };
    if params.len() != declared.ty.arity() {
        let last = params.last().map(|last| term[function].span.to(term[*last].span));
        let place = last.unwrap_or(term[function].span);
        return Err(not_as_declared(
            place,
            format!("this takes {}", params.len()),
            format!("this declares {}", declared.ty.arity()),
        )
        .help("start with one `fn` that names every parameter, the clock first: `fn b x => …`"));
    }
    for (index, (param, ty)) in params.iter().zip(&declared.ty.params).enumerate() {
        let param = &term[*param];
        if let Some(annotation) = param.annotation.as_ref().filter(|own| differs(&own.ty, ty)) {
            return Err(not_as_declared(
                annotation.span,
                format!("this says {}", annotation.ty),
                format!("this says {ty}"),
            )
            .help("leave this annotation out"));
        }
        if let Some(first) = params[..index].iter().find(|other| term[**other].name == param.name) {
            let message = format!("`{f}` has two parameters named `{}`", param.name);
            return Err(Diagnostic::new(Code::RepeatedParameter, message)
                .at(param.span, "the second")
                .at(term[*first].span, "the first")
                .note("the clock test reads the first parameter by its name; a later one could take its place and grow for ever")
                .help("rename one of them"));
        }
    }
    Ok(())
}

/// Whatever has a rank at most the first parameter's is oracular.
fn oracular_up_to_clock(f: &str, Annotation { ty, span }: &Annotation) -> Checked<()> {
    let clock = ty.params[0].result;
    let offends = |label: Label| label <= clock && !label.is_oracular();
    let (place, note) = match ty.params.iter().position(|param| offends(param.result)) {
        Some(0) => (
            format!("the clock has the computational type {clock}"),
            "the first parameter's length limits the number of calls; a computational one can grow with each call, as in `f (c0 b)`, and never run out",
        ),
        Some(index) => (
            format!("parameter {} is computational, and below the clock's {clock}", index + 1),
            "such a parameter can grow with each call and then be passed as the clock, which would never run out",
        ),
        None if offends(ty.result) => (
            format!("the result is computational, and below the clock's {clock}"),
            "such a result can grow by a bit a call, to the clock's length, and so bring a long word down to a low label; repeated, that gives exponential growth",
        ),
        None => return Ok(()),
    };
    let message = format!("the clock of `{f}`, and every label below it, must be oracular");
    Err(Diagnostic::new(Code::ComputationalBelowClock, message)
        .at(*span, place)
        .note(note)
        .help("the oracular types are N_ε, N_□◇, N_□◇□◇ and so on; or leave the labels out"))
}
