//! Which lines make one input.

use atr_compiler::{Grammar, Language, ml_surface};
use atr_host::Failure;
use atr_vm::limits;

use super::command::Command;
use super::lines::{Line, Lines};

const CONTINUATION: &str = "...> ";

/// The next input, unless the lines have ended.
pub fn next(lines: &mut Lines, language: Language) -> Result<Option<String>, Failure> {
    let (prompt, goes_on): (_, fn(&str, &str, &mut Lines) -> bool) = match language {
        Language::Atr => ("atr> ", atr_goes_on),
        Language::Sml => ("sml> ", ml_goes_on),
    };
    let mut input = String::new();
    loop {
        let line = match lines.next(if input.is_empty() { prompt } else { CONTINUATION }) {
            Line::Text(line) => line,
            Line::Cancelled => {
                input.clear();
                continue;
            }
            Line::Failed(failure) => return Err(failure),
            Line::End => return Ok(Some(input).filter(|input| !input.is_empty())),
        };
        if !input.is_empty() {
            // A person ends an unfinished input with an empty line, to learn what it lacks.
            if line.is_empty() && lines.is_terminal() && lines.peek().is_none() {
                return Ok(Some(input));
            }
            input.push('\n');
        }
        input += &line;
        if input.len() > limits::SOURCE_BYTES {
            let limit = limits::SOURCE_BYTES >> 20;
            return Err(Failure::limit(format!("an input is over the limit of {limit} MiB")));
        }
        if !Command::source_in(&input).is_some_and(|source| goes_on(&input, source, lines)) {
            return Ok(Some(input));
        }
    }
}

fn atr_goes_on(input: &str, source: &str, lines: &mut Lines) -> bool {
    if Grammar::of(source).is_none() {
        return false;
    }
    let continues = |next: &str| {
        let stands_alone =
            next.trim_start().starts_with(':') || Grammar::of(next) == Some(Grammar::Declarations);
        Grammar::is_continuation(next) || (indentation(next) > indentation(input) && !stands_alone)
    };
    (!source.trim_end().ends_with(';') && lines.peek().is_some_and(continues))
        || Grammar::is_unfinished(source)
}

fn ml_goes_on(input: &str, source: &str, lines: &mut Lines) -> bool {
    let first = ml_surface::first_token(source);
    // Whoever types clauses or constructors a line at a time ends them with `;`, as in any ML.
    let awaits_more = lines.is_terminal() && matches!(first, "fun" | "datatype");
    let continues = |next: &str| {
        let is_command = next.trim_start().starts_with(':') && !next.contains("::");
        !is_command && (ml_surface::is_continuation(next) || indentation(next) > indentation(input))
    };
    let may_go_on = !first.is_empty() && !source.trim_end().ends_with(';');
    (may_go_on && lines.peek().map_or(awaits_more, continues)) || ml_surface::is_unfinished(source)
}

fn indentation(text: &str) -> usize {
    text.chars().take_while(|c| c.is_whitespace()).count()
}
