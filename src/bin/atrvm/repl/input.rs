//! Which lines make one input.

use atr_compiler::Grammar;
use atr_host::Failure;
use atr_vm::limits;

use super::command::Command;
use super::lines::{Line, Lines};

const PROMPT: &str = "atr> ";
const CONTINUATION: &str = "...> ";

/// The next input, unless the lines have ended.
pub fn next(lines: &mut Lines) -> Result<Option<String>, Failure> {
    let mut input = String::new();
    loop {
        let line = match lines.next(if input.is_empty() { PROMPT } else { CONTINUATION }) {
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
        if !goes_on(&input, lines) {
            return Ok(Some(input));
        }
    }
}

fn goes_on(input: &str, lines: &mut Lines) -> bool {
    let Some(source) = Command::source_in(input) else { return false };
    let continues = |next: &str| {
        let stands_alone =
            next.trim_start().starts_with(':') || Grammar::of(next) == Some(Grammar::Declarations);
        Grammar::is_continuation(next) || (indentation(next) > indentation(input) && !stands_alone)
    };
    (!source.trim_end().ends_with(';') && lines.peek().is_some_and(continues))
        || Grammar::is_unfinished(source)
}

fn indentation(text: &str) -> usize {
    text.chars().take_while(|c| c.is_whitespace()).count()
}
