//! Lines and columns, for all of a definition's instructions in one pass over its text.

use std::fmt;

use atr_vm::Source;
use serde_json::Value;

use super::clip;

/// Characters of a file's name that a report shows.
const FILE_WIDTH: usize = 200;

/// Where a term starts. It displays as `file:line:column`.
#[derive(Clone, Copy)]
pub struct Position<'p> {
    pub source: &'p Source,
    pub line: usize,
    pub column: usize,
}

impl<'p> Position<'p> {
    pub fn start_of(source: &'p Source) -> Self {
        Position { source, line: source.line as usize, column: source.column as usize }
    }

    /// The position of each instruction of a definition.
    pub(super) fn of_each(source: &'p Source) -> Vec<Self> {
        let (mut position, mut offset) = (Position::start_of(source), 0);
        let mut positions = vec![position; source.spans.len()];
        let mut starts: Vec<_> =
            source.spans.iter().map(|span| span.start as usize).zip(0..).collect();
        starts.sort_unstable();
        for (start, index) in starts {
            for c in source.text[offset..start].chars() {
                position.line += usize::from(c == '\n');
                position.column = if c == '\n' { 1 } else { position.column + 1 };
            }
            (positions[index], offset) = (position, start);
        }
        positions
    }

    pub fn file(self) -> String {
        clip(&self.source.file, FILE_WIDTH)
    }
}

/// Adds the keys `file`, `line` and `column` to a JSON object, if they are known.
pub fn with_position(mut object: Value, position: Option<Position<'_>>) -> Value {
    if let Some(Position { source, line, column }) = position {
        object["file"] = source.file.as_str().into();
        object["line"] = line.into();
        object["column"] = column.into();
    }
    object
}

impl fmt::Display for Position<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file(), self.line, self.column)
    }
}
