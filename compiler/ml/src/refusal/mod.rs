//! The error for a function that has neither a proof nor a claim. It states the missing fact, says
//! "exponential" only if runs show that, and otherwise offers a claim.

mod growth;
mod inputs;

use std::collections::HashSet;

use self::growth::Growth;
use crate::fault::{Fault, Kind};
use crate::ir::{Evaluator, Function, Program};
use crate::lower::Refusal;
use crate::source::{Files, Span};

/// Runs are made for this many refusals of a program.
const MOST_TRIED: usize = 4;

/// One error for each declaration, however many of its functions and their copies are refused.
pub fn explain(program: &Program, files: &Files, refusals: &[Refusal]) -> Vec<Fault> {
    let keyword = |refusal: &Refusal| {
        let function = &program.functions[refusal.function];
        function.answers_at.unwrap_or(function.span)
    };
    let (mut seen, mut evaluator) = (HashSet::new(), Evaluator::new(program));
    let mut firsts: Vec<_> = refusals.iter().filter(|it| seen.insert(keyword(it))).collect();
    firsts.sort_by_key(|it| keyword(it));
    let explained = firsts.into_iter().enumerate().map(|(count, first)| {
        let together = || refusals.iter().filter(|it| keyword(it) == keyword(first));
        let calls = together().find_map(|it| it.calls.as_ref()).map(|fact| ("calls", fact));
        let size = together().find_map(|it| it.size.as_ref()).map(|fact| ("size", fact));
        let missing: Vec<_> = calls.into_iter().chain(size).collect();
        let function = &program.functions[first.function];
        let growth =
            (count < MOST_TRIED).then(|| Growth::of(program, &mut evaluator, first.function));
        let growth = growth.flatten();
        let is_exponential = growth.as_ref().is_some_and(|it| it.is_exponential);

        let message = match is_exponential {
            true => format!(
                "`{}` is not proved to be polynomial, and its runs are exponential",
                function.name
            ),
            false => format!("`{}` is not proved to be polynomial", function.name),
        };
        let mut fault = Fault::new(Kind::NotProved, message);
        for (_, unproved) in &missing {
            let span = if unproved.span.is_in_basis() { keyword(first) } else { unproved.span };
            fault = fault.at(first_line(files, span), format!("not proved: {}", unproved.fact));
        }
        fault.notes.extend(growth.map(|it| it.evidence));
        if is_exponential {
            return fault.help(
                "no claim can hold. Avoid the repeated work, or keep the values from doubling",
            );
        }
        let parts: Vec<_> = missing.iter().map(|(part, _)| format!("{part} <= 16 * n")).collect();
        offer_claim(fault, program, files, function, &parts.join(", "))
    });
    explained.collect()
}

/// A mark under a whole function would hide its message.
fn first_line(files: &Files, span: Span) -> Span {
    let text = &files.file(span.file).text[span.range()];
    Span { end: span.start + text.lines().next().map_or(0, str::len) as u32, ..span }
}

fn offer_claim(
    fault: Fault,
    program: &Program,
    files: &Files,
    function: &Function,
    parts: &str,
) -> Fault {
    let fault = fault.help(
        "a claim can stand in for the proof. In it `n` is one more than the bits of the arguments, and a run that passes it ends with an error",
    );
    if let Some(claim) = function.claim {
        let span = program.claims[claim].span;
        let text = &files.file(span.file).text[span.range()];
        let end = span.start + text.trim_end_matches("*)").trim_end().len() as u32;
        return fault.fix(
            "add to the claim",
            Span { start: end, end, ..span },
            format!(", {parts}"),
        );
    }
    let Some(keyword) = function.answers_at else { return fault };
    let before = &files.file(keyword.file).text[..keyword.start as usize];
    let indentation = before.rsplit('\n').next().unwrap_or_default();
    let line_end = if before.contains("\r\n") { "\r\n" } else { "\n" };
    let gap =
        if indentation.trim().is_empty() { format!("{line_end}{indentation}") } else { " ".into() };
    fault.fix(
        "claim a bound",
        Span { end: keyword.start, ..keyword },
        format!("(*@ {parts} *){gap}"),
    )
}
