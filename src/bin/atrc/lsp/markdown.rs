//! Text for a hover, which editors read as Markdown.

pub fn block(language: &str, code: &str) -> String {
    format!("```{language}\n{code}\n```")
}

/// Prose in which only `code` is markup, so that a comment can hold no link, image or HTML.
pub fn prose(text: &str) -> String {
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
