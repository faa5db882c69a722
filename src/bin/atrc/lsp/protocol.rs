//! Places, paths and parameters in the protocol's terms. The few messages that we use are plain JSON,
//! since a crate with types for them all would slow the first build.

use std::ops;
use std::path::{Path, PathBuf};

use atr_compiler::editor::Lines;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde::{Deserialize, Serialize};
use serde_json::Value;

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

/// An optional key must be absent, and not `null`.
pub fn with(mut object: Value, key: &str, value: Option<impl Into<Value>>) -> Value {
    if let Some(value) = value {
        object[key] = value.into();
    }
    object
}

/// `None` for a buffer that is no file.
pub fn path(uri: &str) -> Option<PathBuf> {
    let after_scheme = uri.strip_prefix("file:")?;
    let path = match after_scheme.strip_prefix("//").and_then(|rest| rest.split_once('/')) {
        // On Windows, the drive comes after a slash, and a host is that of a share.
        Some(("" | "localhost", path)) if cfg!(windows) => path,
        Some((host, _)) if !cfg!(windows) => &after_scheme[2 + host.len()..],
        _ => after_scheme,
    };
    Some(percent_decode_str(path).decode_utf8_lossy().as_ref().into())
}

pub fn uri(path: &Path) -> Option<String> {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
        .remove(b'/')
        .remove(b':')
        .remove(b'-')
        .remove(b'.')
        .remove(b'_')
        .remove(b'~');
    let path = path.to_str()?.trim_start_matches(r"\\?\").replace(std::path::MAIN_SEPARATOR, "/");
    Some(format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED)))
}
