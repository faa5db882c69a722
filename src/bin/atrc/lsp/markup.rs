//! Text for a hover, as Markdown or plain.

use serde_json::{Value, json};

pub enum Part {
    /// A language, and text in it.
    Code(&'static str, String),
    Prose(String),
}

pub fn content(parts: &[Part], as_markdown: bool) -> Value {
    let shown = |part: &Part| match part {
        Part::Code(language, code) if as_markdown => format!("```{language}\n{code}\n```"),
        Part::Prose(text) if as_markdown => escaped(text),
        Part::Code(_, text) | Part::Prose(text) => text.clone(),
    };
    let parts: Vec<_> = parts.iter().map(shown).collect();
    json!({"kind": if as_markdown { "markdown" } else { "plaintext" }, "value": parts.join("\n\n")})
}

/// Prose in which only `code` is markup, so that a comment can hold no link, image or HTML.
fn escaped(text: &str) -> String {
    let parts: Vec<_> = text.split('`').collect();
    let part = |(index, part): (usize, &&str)| {
        if index % 2 == 1 && index + 1 < parts.len() && !part.is_empty() && !part.contains('\n') {
            return format!("`{part}`");
        }
        let escape = |c| "\\*_[]<>#&~".contains(c).then_some('\\').into_iter().chain([c]);
        part.chars().flat_map(escape).collect()
    };
    parts.iter().enumerate().map(part).collect()
}
