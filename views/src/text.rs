//! Small pieces of a line of text.

use std::fmt::{self, Display, Write};

/// The start of `text` in at most `width` characters, ending in `…` if there is more. White space
/// becomes one space, and a control character `�`. What does not fit is never formatted.
pub fn clip(text: impl Display, width: usize) -> String {
    let mut line = Line { text: String::new(), room: width };
    if write!(line, "{text}").is_err() {
        line.text.pop();
        line.text.push('…');
    }
    line.text
}

struct Line {
    text: String,
    room: usize,
}

impl Write for Line {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for c in text.chars() {
            let shown = match c {
                _ if c.is_whitespace() && self.text.ends_with(' ') => continue,
                _ if c.is_whitespace() => ' ',
                // XML has no way to write these two.
                '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
                _ if c.is_control() => char::REPLACEMENT_CHARACTER,
                _ => c,
            };
            self.room = self.room.checked_sub(1).ok_or(fmt::Error)?;
            self.text.push(shown);
        }
        Ok(())
    }
}

/// A number with commas between its thousands.
pub fn grouped(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}

/// A table's heading: bold on a terminal if `styled`.
pub fn heading(text: &str, styled: bool) -> String {
    if styled { format!("\x1b[1m{text}\x1b[0m") } else { text.to_owned() }
}

/// "a", "a and b", "a, b and c".
pub fn listed(items: &[impl Display]) -> String {
    let items: Vec<_> = items.iter().map(ToString::to_string).collect();
    match &items[..] {
        [earlier @ .., last] if !earlier.is_empty() => format!("{} and {last}", earlier.join(", ")),
        _ => items.concat(),
    }
}

/// Each item once, where it first stands.
pub fn distinct<T: PartialEq>(items: &[T]) -> impl Iterator<Item = &T> {
    items.iter().enumerate().filter(|(at, item)| !items[..*at].contains(item)).map(|(_, item)| item)
}
