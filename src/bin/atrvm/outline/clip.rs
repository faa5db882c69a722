//! A user's text as part of one line of bounded length.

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
