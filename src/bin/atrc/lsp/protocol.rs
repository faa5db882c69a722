//! Places, paths and parameters in the protocol's terms. The few messages that we use are plain JSON,
//! since a crate with types for them all would slow the first build.

use std::ops;
use std::path::{Path, PathBuf};

use atr_compiler::editor::Lines;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// What is wrong with a message's parameters.
pub type Invalid = String;

/// The parameter at a JSON pointer. One that is absent is `null`.
pub fn field<'p, T: Deserialize<'p>>(params: &'p Value, pointer: &str) -> Result<T, Invalid> {
    let value = params.pointer(pointer).unwrap_or(&Value::Null);
    T::deserialize(value).map_err(|cause| format!("at `{pointer}`: {cause}"))
}

#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Position {
    pub line: u32,
    character: u32,
}

impl Position {
    fn of(lines: &Lines<'_>, offset: usize) -> Position {
        let (line, character) = lines.position(offset);
        Position { line, character }
    }

    pub fn offset(self, lines: &Lines<'_>) -> usize {
        lines.offset((self.line, self.character))
    }
}

#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

impl Range {
    pub fn of(lines: &Lines<'_>, span: &ops::Range<usize>) -> Range {
        Range { start: Position::of(lines, span.start), end: Position::of(lines, span.end) }
    }

    pub fn span(self, lines: &Lines<'_>) -> ops::Range<usize> {
        let start = self.start.offset(lines);
        start..self.end.offset(lines).max(start)
    }
}

pub fn text_edit(lines: &Lines<'_>, span: &ops::Range<usize>, text: &str) -> Value {
    json!({"range": Range::of(lines, span), "newText": text})
}

/// `None` for a buffer that is no file.
pub fn path(uri: &str) -> Option<PathBuf> {
    let after_scheme = uri.strip_prefix("file:")?;
    let after_host =
        after_scheme.strip_prefix("//").and_then(|rest| Some(&rest[rest.find('/')?..]));
    let mut parts = after_host.unwrap_or(after_scheme).split('%');
    let mut bytes = Vec::from(parts.next()?);
    for part in parts {
        let (digits, rest) = part.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend(rest.bytes());
    }
    let path = String::from_utf8_lossy(&bytes);
    // On Windows, the drive comes after a slash.
    Some(path.strip_prefix('/').filter(|_| cfg!(windows)).unwrap_or(&path).into())
}

pub fn uri(path: &Path) -> Option<String> {
    let path = path.to_str()?.trim_start_matches(r"\\?\").replace(std::path::MAIN_SEPARATOR, "/");
    let escaped = |byte: u8| match byte {
        _ if byte.is_ascii_alphanumeric() || b"/:-._~".contains(&byte) => char::from(byte).into(),
        _ => format!("%{byte:02X}"),
    };
    Some(format!(
        "file:///{}",
        path.trim_start_matches('/').bytes().map(escaped).collect::<String>()
    ))
}
