//! One cell as a value.

use atr_compiler::{Code, parse_argument};

use super::records::contents;

/// A cell as a literal, or what is wrong with it.
pub(super) fn value(cell: &str) -> Result<String, String> {
    let literal = contents(cell).to_lowercase().replace('\n', " ");
    // A column of floats is saved as `5.0`. But `5.000` may be five thousand.
    let whole = literal.strip_suffix(".0").or(literal.strip_suffix(".00")).unwrap_or(&literal);
    let code = match parse_argument(whole) {
        Ok(_) if !whole.contains('"') => return Ok(whole.into()),
        parsed => parsed.err().map(|diagnostic| diagnostic.code),
    };
    let is_numeric = literal.contains(|c: char| c.is_ascii_digit())
        && !literal.contains(|c: char| c.is_alphabetic() && c != 'e');
    let cause = match () {
        () if literal.is_empty() => {
            return Err("a cell is empty; fill it in, or write the list in brackets".into());
        }
        () if is_numeric && literal.starts_with(['-', '−']) => {
            "is negative, and numbers start at 0"
        }
        () if is_numeric && literal.contains(['.', ',', '\'', '’', ' ', '\u{A0}', '\u{202F}']) => {
            "has a fraction or a separator; numbers are whole, and are written 1000 or 1_000"
        }
        () if literal.parse::<f64>().is_ok_and(f64::is_finite) && literal.contains('e') => {
            "has an exponent, and may have been rounded; write all of its digits"
        }
        () if code == Some(Code::AmbiguousNumeral) => {
            "starts with 0, so it could be bits, a number or a part of one; write 0b0110 for bits, and 1000 without separators"
        }
        () => "is not a number",
    };
    Err(format!("{} {cause}", quoted(contents(cell))))
}

/// Whether this is how some country writes one number: `1,000,000`, `1 000` or `2,5`.
pub(super) fn is_one_number(text: &str) -> bool {
    let groups: Vec<_> = text.split(|c: char| c == ',' || c != '\t' && c.is_whitespace()).collect();
    let are_digits =
        groups.iter().all(|group| !group.is_empty() && group.bytes().all(|b| b.is_ascii_digit()));
    let is_grouped = groups[0].len() <= 3 && groups[1..].iter().all(|group| group.len() == 3);
    are_digits && groups.len() > 1 && (is_grouped || groups.len() == 2 && text.contains(','))
}

/// Text as a message quotes it.
pub(super) fn quoted(text: &str) -> String {
    let plain = text.trim().replace(char::is_control, " ");
    let rest = if plain.chars().count() > 60 { "…" } else { "" };
    format!("`{plain:.60}{rest}`")
}
