//! Lines and columns, for all of a definition's instructions in one pass over its text.

use std::fmt;

use atr_vm::{Source, coding};

use crate::text::clip;
use crate::{Object, object};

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
}

impl fmt::Display for Position<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", clip(&self.source.file, FILE_WIDTH), self.line, self.column)
    }
}

/// A [`Position`] that outlives its program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

impl Location {
    /// `file:line`.
    pub(crate) fn of_line(&self) -> String {
        format!("{}:{}", clip(&self.file, FILE_WIDTH), self.line)
    }
}

impl From<Position<'_>> for Location {
    fn from(Position { source, line, column, .. }: Position<'_>) -> Self {
        Location { file: source.file.clone(), line, column }
    }
}

impl From<&coding::Location> for Location {
    fn from(coding::Location { file, line, column }: &coding::Location) -> Self {
        Location { file: file.clone(), line: *line as usize, column: *column as usize }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.of_line(), self.column)
    }
}

impl Object {
    /// Adds the keys `file`, `line` and `column`, if they are known.
    pub(crate) fn at(self, location: &Option<Location>) -> Object {
        let Some(Location { file, line, column }) = location else { return self };
        self.and(object! {"file": file, "line": *line, "column": *column})
    }
}
