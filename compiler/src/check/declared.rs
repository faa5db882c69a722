//! Side conditions on declared types: the level limit, oracles and `crec`.

use atr_vm::{Label, Type, limits};

use crate::diagnostic::{Checked, Code, Diagnostic};
use crate::syntax::{Annotation, BinderId, ExprId, HOLE, Span, Tree, has_holes};

/// The type, if the language has it.
pub(crate) fn well_formed(ty: Type, span: Span) -> Checked<Type> {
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
    tree: &Tree<'_>,
    name: BinderId,
    function: ExprId,
) -> Checked<(Vec<BinderId>, ExprId)> {
    let declared = tree.declared(name);
    let f = &tree[name].name;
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
    let (params, body) = tree.parameters(function);
    parameters_as_declared(tree, name, &params, function)?;
    if !has_holes(&declared.ty) {
        oracular_up_to_clock(f, declared)?;
    }
    Ok((params, body))
}

fn parameters_as_declared(
    tree: &Tree<'_>,
    name: BinderId,
    params: &[BinderId],
    function: ExprId,
) -> Checked<()> {
    let (f, declared) = (&tree[name].name, tree.declared(name));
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
        let last = params.last().map(|last| tree[function].span.to(tree[*last].span));
        let place = last.unwrap_or(tree[function].span);
        return Err(not_as_declared(
            place,
            format!("this takes {}", params.len()),
            format!("this declares {}", declared.ty.arity()),
        )
        .help("start with one `fn` that names every parameter, the clock first: `fn b x => …`"));
    }
    for (index, (param, ty)) in params.iter().zip(&declared.ty.params).enumerate() {
        let param = &tree[*param];
        if let Some(annotation) = param.annotation.as_ref().filter(|own| differs(&own.ty, ty)) {
            return Err(not_as_declared(
                annotation.span,
                format!("this says {}", annotation.ty),
                format!("this says {ty}"),
            )
            .help("leave this annotation out"));
        }
        if let Some(first) = params[..index].iter().find(|other| tree[**other].name == param.name) {
            let message = format!("`{f}` has two parameters named `{}`", param.name);
            return Err(Diagnostic::new(Code::RepeatedParameter, message)
                .at(param.span, "the second")
                .at(tree[*first].span, "the first")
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
