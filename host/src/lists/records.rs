//! Text as records of cells, quoted as RFC 4180 has it. Cells keep their quotes, since in a literal
//! quotes mean bits.

use csv_core::{ReadFieldResult, Reader};

#[derive(Clone)]
pub(super) struct Record<'t> {
    /// The line on which it starts. A quoted cell may go on to the next.
    pub line: usize,
    /// The byte at which it starts.
    pub start: usize,
    pub text: &'t str,
    pub cells: Vec<&'t str>,
}

/// All that may part the cells of a record, but for spaces, which a heading may hold.
pub(super) const DELIMITERS: &[u8] = b",;\t";
pub(super) const SPACES: &[u8] = b" \t";

/// The records from byte `from` on, with cells parted by any of `delimiters`.
pub(super) fn read<'t>(text: &'t str, from: usize, delimiters: &[u8]) -> Vec<Record<'t>> {
    // The reader knows one delimiter. It finds the cells in a copy in which the others are that one.
    let unified = |byte| match byte {
        _ if delimiters.contains(&byte) => b',',
        b',' => b'_',
        _ => byte,
    };
    let copy: Vec<u8> = text.bytes().map(unified).chain([b'\n']).collect();
    let (mut reader, mut unquoted) = (Reader::new(), vec![0; copy.len()]);
    let (mut records, mut cells) = (Vec::new(), Vec::new());
    let (mut line, mut counted) = (1, 0);
    let (mut record_start, mut cell_start, mut at) = (from, from, from);
    loop {
        let (result, length, _) = reader.read_field(&copy[at..], &mut unquoted);
        at += length;
        let record_end = match result {
            ReadFieldResult::Field { record_end } => record_end,
            ReadFieldResult::InputEmpty | ReadFieldResult::OutputFull => continue,
            ReadFieldResult::End => return records,
        };
        cells.push(text[cell_start..at - 1].trim());
        cell_start = at;
        if record_end {
            let own = text[record_start..at - 1].trim_start_matches('\n');
            let start = at - 1 - own.len();
            line += text[counted..start].matches('\n').count();
            let mut cells = std::mem::take(&mut cells);
            if delimiters == SPACES {
                cells = cells.into_iter().flat_map(words).collect();
            }
            records.push(Record { line, start, text: own, cells });
            (counted, record_start) = (start, at);
        }
    }
}

/// Any run of any spaces parts cells once, unless it is in quotes.
fn words(cell: &str) -> impl Iterator<Item = &str> {
    cell.split(|c: char| c.is_whitespace() && !cell.starts_with('"'))
        .filter(|word| !word.is_empty())
}

/// What parts the cells of these rows. A comma comes last, since it may be inside a number.
pub(super) fn delimiter(rows: &[Record<'_>]) -> &'static [u8] {
    // A quoted cell counts as one character, and a space beside a comma is padding.
    let unquoted = |row: &Record<'_>| row.text.split('"').step_by(2).collect::<Vec<_>>().join("_");
    let rows: Vec<_> = rows.iter().map(unquoted).collect();
    let parts_values = |parts: fn(char) -> bool| {
        rows.iter().flat_map(|row| row.split(',')).any(|piece| piece.trim().contains(parts))
    };
    match () {
        () if parts_values(|c| c == ';') => b";",
        () if parts_values(|c| c == '\t') => b"\t",
        () if parts_values(char::is_whitespace) => SPACES,
        () => b",",
    }
}

impl Record<'_> {
    /// The contents of each cell that has any.
    pub fn filled(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(|cell| contents(cell)).filter(|cell| !cell.is_empty())
    }

    pub fn is_blank(&self) -> bool {
        self.filled().next().is_none()
    }
}

/// A cell without the quotes around it. A stray quote stays, so that it spoils a number.
pub(super) fn contents(cell: &str) -> &str {
    let trimmed = |c: char| c.is_whitespace() || c == '\u{FEFF}';
    let cell = cell.trim_matches(trimmed);
    let inside = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    inside.unwrap_or(cell).trim_matches(trimmed)
}
