//! Text in a picture, fitted without knowing the reader's font.

use svg::node::element::Text;
use unicode_width::UnicodeWidthChar;

pub type Position = (f64, f64);

pub fn text(content: &str, (x, y): Position, size: f64) -> Text {
    Text::new(printable(content)).set("x", x).set("y", y).set("font-size", size)
}

/// Text that would be wider than `room` loses its middle, as names often differ at either end.
pub fn text_within(room: f64, content: &str, position: Position, size: f64) -> Text {
    if width(content, size) <= room {
        return text(content, position, size);
    }
    let half = |chars: &mut dyn Iterator<Item = char>| -> Vec<char> {
        let fitting = chars.scan((room / size - 1.0) / 2.0, |left, c| {
            *left -= advance(c);
            (*left >= 0.0).then_some(c)
        });
        fitting.collect()
    };
    let (start, end) = (half(&mut content.chars()), half(&mut content.chars().rev()));
    let shortened: String = start.iter().chain(&['…']).chain(end.iter().rev()).collect();
    text(&shortened, position, size)
}

pub fn bold_within(room: f64, content: &str, position: Position, size: f64) -> Text {
    text_within(room / 1.13, content, position, size).set("font-weight", "bold")
}

pub fn width(content: &str, size: f64) -> f64 {
    size * content.chars().map(advance).sum::<f64>()
}

/// About the width of a character in a wide sans-serif font, as a part of the font's size.
fn advance(c: char) -> f64 {
    match c {
        'm' | 'w' | 'M' | 'W' | '%' => 1.0,
        'f' | 'i' | 'j' | 'l' | 'r' | 't' | ' ' | ',' | '.' | '\'' => 0.36,
        _ if c.width() == Some(2) => 1.0,
        _ if c.is_uppercase() => 0.75,
        _ => 0.62,
    }
}

/// XML has no way to write these characters, not even escaped.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}
