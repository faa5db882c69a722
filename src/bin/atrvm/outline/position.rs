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
    /// The byte of the source's text at which the line starts.
    line_start: usize,
}

impl<'p> Position<'p> {
    pub fn start_of(source: &'p Source) -> Self {
        Position {
            source,
            line: source.line as usize,
            column: source.column as usize,
            line_start: 0,
        }
    }

    /// The position of each instruction of a definition.
    pub(super) fn of_each(source: &'p Source) -> Vec<Self> {
        let (mut position, mut offset) = (Position::start_of(source), 0);
        let mut positions = vec![position; source.spans.len()];
        let mut starts: Vec<_> =
            source.spans.iter().map(|span| span.start as usize).zip(0..).collect();
        starts.sort_unstable();
        for (start, index) in starts {
            for (passed, c) in source.text[offset..start].char_indices() {
                position.column += 1;
                if c == '\n' {
                    let (line, line_start) = (position.line + 1, offset + passed + 1);
                    position = Position { source, line, column: 1, line_start };
                }
            }
            (positions[index], offset) = (position, start);
        }
        positions
    }

    /// As much of the line as belongs to the definition.
    pub fn line_text(self) -> &'p str {
        self.source.text[self.line_start..].lines().next().unwrap_or_default().trim()
    }

    pub fn file(self) -> String {
        clip(&self.source.file, FILE_WIDTH)
    }
}

/// Adds the keys `file`, `line` and `column` to a JSON object, if they are known.
pub fn with_position(mut object: Value, position: Option<Position<'_>>) -> Value {
    if let Some(Position { source, line, column, .. }) = position {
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
