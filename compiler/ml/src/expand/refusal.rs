//! Why a `fun` is outside ATR, and what to write instead.

use atr_core::{BinderId, ExprId, Term};
use atr_diagnostic::{Code, Diagnostic, Span};
use atr_syntax::Tree;
use atr_vm::limits;

const SEVERAL_CALLS: &str = "Standard ML allows any recursion that is polynomial, such as divide and conquer: give the program a name that ends in `.sml`";

const BY_HAND: &str = "if you know a bound on the number of calls, write the recursion with `letrec`, and pass a word of that length as its clock";

/// The checker's error about a recursive call, with advice for one who wrote no clock.
pub(super) fn misplaced_call(mut error: Diagnostic) -> Diagnostic {
    match error.code {
        Code::TwoCalls | Code::CallInOwnArgument => error.help(SEVERAL_CALLS),
        Code::CallInFunction => {
            error.helps.clear();
            error.help("this call depends on that function's parameter, so it stands for many. Walk the list in the recursion itself, with what is left to do in a parameter").help(SEVERAL_CALLS)
        }
        _ => error,
    }
}

pub(super) fn over_budget(span: Span) -> Diagnostic {
    Diagnostic::over_limit(
        span,
        "the number of steps to expand one definition",
        limits::CHECK_STEPS,
    )
}

pub(super) fn incomplete_call(tree: &Term, function: BinderId, call: Span) -> Diagnostic {
    let f = &tree[function].name;
    Diagnostic::new(Code::IncompleteCall, format!("in its own body, `{f}` must be given all its arguments"))
        .at(call, "this is a function")
        .note("whoever gets the function may call it many times, and two calls at each of n levels take 2ⁿ steps")
        .help(format!("if no argument is missing, walk the list in `{f}` itself, with what is left to do in a parameter"))
}

pub(super) fn call_in_local(
    tree: &Tree<'_>,
    outer: BinderId,
    call: Span,
    local: BinderId,
) -> Diagnostic {
    let (f, g) = (&tree[outer].name, &tree[local].name);
    Diagnostic::new(
        Code::CallInOtherRecursion,
        format!("`{f}` may not call itself inside another `fun`"),
    )
    .at(call, "the recursive call")
    .at(tree[local].span, "in this function")
    .note(format!("`{g}` may run many times, and two calls at each of n levels take 2ⁿ steps"))
    .help(format!("name the result before `{g}`: `let val r = {f} … fun {g} … r … in … end`"))
}

pub(super) fn changed_function(tree: &Term, function: BinderId, argument: ExprId) -> Diagnostic {
    let message = format!("`{}` must pass a function on as it got it", tree[function].name);
    Diagnostic::new(Code::RecursionOnFunctions, message)
        .at(tree[argument].span, "this is another function")
        .note("a function that changes with each call could be composed with itself, and take 2ⁿ steps after n rounds")
        .help("carry a word instead, such as a list of what is left to do")
}

pub(super) fn nothing_shorter(tree: &Term, function: BinderId, calls: &[Span]) -> Diagnostic {
    let f = &tree[function].name;
    let (message, label) = match calls {
        [_] => (format!("nothing is known to get shorter in this call of `{f}`"), "this call"),
        _ => (
            format!("nothing is known to get shorter in all the calls of `{f}`"),
            "one of the calls",
        ),
    };
    let error = Diagnostic::new(Code::NothingShorter, message);
    calls.iter().take(4).fold(error, |error, call| error.at(*call, label))
        .note("every call must shorten one parameter, or the sum of several: by a pattern; by `d`, `tail` or division by a constant, after a test that excludes the empty word or zero; or by a function that lengthens nothing, applied to such a part")
        .help(BY_HAND)
}

pub(super) fn counts(
    tree: &Term,
    function: BinderId,
    counter: ExprId,
    direction: &str,
) -> Diagnostic {
    let message = format!("`{}` counts {direction} a binary number", tree[function].name);
    Diagnostic::new(Code::Counts, message)
        .at(tree[counter].span, "this need not change the number's length")
        .note(
            "a number of n bits can be 2ⁿ, so counting through it takes exponentially many rounds",
        )
        .help("recur on a list with one element for each round, or halve the number with `n / 2`")
}

/// `cycle` is the error for the labels, whose marks show how the word comes round.
pub(super) fn unproved(code: Code, what: &str, reason: &str, cycle: Diagnostic) -> Diagnostic {
    let message = format!("cannot prove that the length of {what} stays within a polynomial");
    Diagnostic { marks: cycle.marks, ..Diagnostic::new(code, message) }
        .note(format!("no labels fit, so a `down` must bound it; but {reason}"))
        .help("keep it small, as with `% modulus`; or if it never outgrows some word, claim so with `down value word`, and a run warns where the claim is false")
        .help("in a file whose name ends in `.sml`, the prover reaches further, and takes a polynomial as a claim")
}
