//! An argument in a file: a literal, or a list as a spreadsheet or a script saves it.
//!
//! A row or a column of cells is a list, and several rows of several cells are a list of lists.
//! Headers and blank rows are passed over. Whatever could be read in two ways is refused.

use std::path::Path;
use std::sync::Arc;

use atr_compiler::{Code, Report, SourceFile, Written, parse_argument, parse_argument_as};
use atr_vm::Shape;

use crate::{Failure, Status, read_text};

/// What programs write in place of a missing number. Neither these nor `#DIV/0!` are headers.
const MISSING: [&str; 8] = ["na", "n/a", "#n/a", "nan", "null", "none", "inf", "infinity"];

/// Reads the argument in a file, which must have this shape. `-` is standard input.
pub fn read_argument(path: &Path, shape: &Shape) -> Result<Written, Failure> {
    let (name, text) = (path.display().to_string(), read_text(path)?);
    let diagnostic = match parse_argument_as(&text, shape) {
        Ok(written) => return Ok(written),
        Err(diagnostic) => diagnostic,
    };
    let filled: Vec<_> = text.lines().filter(|line| !is_blank(line)).take(2).collect();
    if filled.len() < 2 && filled.iter().all(|line| is_header(line, ends_cell)) {
        let found = filled
            .first()
            .map_or("is empty".into(), |line| format!("has only the text `{:.40}`", plain(line)));
        return Err(Failure::faulty(format!(
            "{name} {found}; write [] for the empty list, or ε for the empty word"
        )));
    }
    let Some(sheet) = Sheet::of(&text).filter(|_| diagnostic.code != Code::OverLimit) else {
        let file = Arc::new(SourceFile::named(&name, text));
        return Err(Failure::Reports(vec![Report { file, diagnostic }]));
    };
    let literal = sheet.literal();
    let literal = literal
        .map_err(|(line, cause)| Failure::faulty(format!("{name}, line {line}: {cause}")))?;
    parse_argument_as(&literal, shape).map_err(|diagnostic| {
        let status =
            if diagnostic.code == Code::OverLimit { Status::Limit } else { Status::Faulty };
        Failure::Message(status, format!("{name}: {}", diagnostic.message))
    })
}

/// A line's number, and what is wrong on it.
type Fault = (usize, String);

struct Sheet<'t> {
    /// The last line above the rows.
    header: Option<&'t str>,
    /// Each line with a cell that is not empty, and its number.
    rows: Vec<(usize, &'t str)>,
    separator: char,
}

impl<'t> Sheet<'t> {
    /// `None` if the text is meant as one literal.
    fn of(text: &'t str) -> Option<Sheet<'t>> {
        let filled: Vec<_> = (1..).zip(text.lines()).filter(|(_, line)| !is_blank(line)).collect();
        let header = filled[..count_headers(&filled)].last().copied();
        let rows = (1..).zip(text.lines()).skip(header.map_or(0, |(number, _)| number));
        // `""` is how a column's empty cell is saved, and is also ε.
        let rows: Vec<_> =
            rows.filter(|(_, line)| !is_blank(line) || line.trim() == "\"\"").collect();
        let mut sheet =
            Sheet { header: header.map(|(_, line)| line), separator: separator(&rows), rows };
        let first = sheet.rows.first()?.1;
        let width = sheet.cells(first).len();
        // Where spaces part the cells, `a 5 3` above `1 2 3` is a row with a fault in it.
        let is_row = |(_, line): &(usize, &str)| {
            sheet.separator == ' '
                && sheet.cells(line).len() == width
                && !is_header(line, char::is_whitespace)
        };
        if let Some(row) = header.filter(is_row) {
            sheet.rows.insert(0, row);
        }
        let is_one_cell = header.is_none() && sheet.rows.len() == 1 && width == 1;
        (!is_one_cell && !first.trim_start().starts_with(['[', '('])).then_some(sheet)
    }

    fn literal(&self) -> Result<String, Fault> {
        self.refuse_split_numbers()?;
        let rows = self.filled_columns();
        self.refuse_quoted_bits(&rows)?;
        let is_flat = rows.len() == 1 || rows.iter().all(|cells| cells.len() == 1);
        let literal = |(cells, (line, _)): (&Vec<&str>, &(usize, &str))| {
            let values: Result<Vec<_>, _> = cells.iter().map(|cell| value(cell)).collect();
            let values = values.map_err(|cause| (*line, cause))?.join(", ");
            Ok(if is_flat { values } else { format!("[{values}]") })
        };
        let rows: Vec<_> =
            rows.iter().zip(&self.rows).map(literal).collect::<Result<_, Fault>>()?;
        Ok(format!("[{}]", rows.join(", ")))
    }

    fn cells(&self, line: &'t str) -> Vec<&'t str> {
        let mut is_quoted = false;
        let parts = |c: char| {
            is_quoted ^= c == '"';
            !is_quoted && (c == self.separator || self.separator == ' ' && c.is_whitespace())
        };
        let cells = line.split(parts).map(str::trim);
        cells.filter(|cell| self.separator != ' ' || !cell.is_empty()).collect()
    }

    /// Each row's cells, without the columns at either side that are empty throughout.
    fn filled_columns(&self) -> Vec<Vec<&'t str>> {
        let mut rows: Vec<_> = self.rows.iter().map(|(_, line)| self.cells(line)).collect();
        let is_empty = |cell: &&&str| cell.chars().all(is_padding);
        // A column with a heading is meant to have values. A title heads no column.
        let headings = self.header.map(|line| self.cells(line));
        let headings =
            headings.filter(|cells| cells.iter().filter(|cell| !is_empty(cell)).count() > 1);
        let headings = headings.filter(|cells| cells.len() == rows[0].len());
        let all = || rows.iter().chain(&headings);
        let margin = |cells: &Vec<&str>| cells.iter().rev().take_while(is_empty).count();
        let left = all().map(|cells| cells.iter().take_while(is_empty).count()).min();
        let left = left.filter(|_| all().count() > 1).unwrap_or(0);
        let is_column = all().all(|cells| cells.len() - margin(cells) == left + 1);
        let right = all().map(margin).min().unwrap_or(0);
        for cells in &mut rows {
            cells.truncate(if is_column { left + 1 } else { cells.len() - right });
            cells.drain(..left);
        }
        rows
    }

    /// A column that holds `1,000` or `2,5` must not become rows of two cells.
    fn refuse_split_numbers(&self) -> Result<(), Fault> {
        let lines = || self.rows.iter().map(|(number, line)| (*number, line.trim()));
        let is_one_cell =
            |line| self.cells(line).iter().filter(|cell| !cell.is_empty()).count() == 1;
        let Some((number, split)) = lines().find(|(_, line)| !is_one_cell(line)) else {
            return Ok(());
        };
        let is_column = lines().map(|(_, line)| line).chain(self.header).any(is_one_cell)
            || split.contains(|c: char| c.is_whitespace() && !c.is_ascii());
        if is_column && lines().all(|(_, line)| is_one_cell(line) || is_one_number(line)) {
            return Err((
                number,
                format!(
                    "`{split:.40}` could be one number or several; write a whole number without separators, or a list in brackets"
                ),
            ));
        }
        Ok(())
    }

    /// A spreadsheet may quote any number, but in a literal quotes hold bits.
    fn refuse_quoted_bits(&self, rows: &[Vec<&str>]) -> Result<(), Fault> {
        let cells = rows
            .iter()
            .zip(&self.rows)
            .flat_map(|(cells, row)| cells.iter().map(|cell| (row.0, *cell)));
        let mut quoted = cells.filter(|(_, cell)| cell.starts_with('"'));
        let are_bits = quoted.clone().all(|(_, cell)| cell.chars().all(|c| "\"01".contains(c)));
        match quoted.find(|(_, cell)| are_bits && cell.trim_matches('"').len() > 1) {
            Some((line, cell)) => Err((
                line,
                format!(
                    "{cell:.40} could be bits or a decimal number; leave out the quotes, and start bits with 0b"
                ),
            )),
            None => Ok(()),
        }
    }
}

fn is_padding(c: char) -> bool {
    c.is_whitespace() || c == '"' || c == '\u{FEFF}'
}

fn is_blank(line: &str) -> bool {
    line.chars().all(|c| is_padding(c) || ends_cell(c))
}

fn ends_cell(c: char) -> bool {
    matches!(c, ',' | ';' | '\t')
}

/// How many of the lines are titles and a header. Text directly under a header is a faulty row, so
/// a title must be a comment, have a blank line under it, or be narrower than the next line.
fn count_headers(lines: &[(usize, &str)]) -> usize {
    let width = |line: &str| line.split(ends_cell).filter(|cell| !is_blank(cell)).count();
    let is_title = |(number, line): (usize, &str), (next_number, next): (usize, &str)| {
        line.starts_with('#')
            || line.starts_with("sep=")
            || next_number > number + 1
            || width(line) < width(next)
    };
    let is_above_rows = |&at: &usize| {
        is_header(lines[at].1, ends_cell) && (at == 0 || is_title(lines[at - 1], lines[at]))
    };
    (0..lines.len()).take_while(is_above_rows).count()
}

/// Whether a line starts with a letter or `#`, and has no value among its cells.
fn is_header(line: &str, parts_cells: fn(char) -> bool) -> bool {
    let mut cells = line
        .split(parts_cells)
        .map(|cell| cell.trim_matches(is_padding))
        .filter(|cell| !cell.is_empty());
    let is_error =
        |cell: &str| cell.starts_with('#') && cell.ends_with(['!', '?']) && !cell.contains(' ');
    let is_value = |cell: &str| {
        value(cell).is_ok() || is_error(cell) || MISSING.contains(&&*cell.to_lowercase())
    };
    let starts_text = |c: char| c.is_alphabetic() || c == '#' || c == char::REPLACEMENT_CHARACTER;
    cells.clone().next().is_some_and(|first| first.starts_with(starts_text)) && !cells.any(is_value)
}

/// What parts the cells. A comma comes last, since it may be inside a number.
fn separator(rows: &[(usize, &str)]) -> char {
    let unquoted = || rows.iter().flat_map(|(_, line)| line.split('"').step_by(2));
    let parts_values = |space: fn(char) -> bool| {
        let pieces = rows.iter().flat_map(|(_, line)| line.split(','));
        pieces
            .map(str::trim)
            .any(|piece| piece.split('"').step_by(2).any(|part| part.contains(space)))
    };
    match () {
        () if unquoted().any(|part| part.contains(';')) => ';',
        () if parts_values(|c| c == '\t') => '\t',
        () if parts_values(char::is_whitespace) => ' ',
        () => ',',
    }
}

/// Whether this is how some country writes one number: `1,000,000`, `1 000` or `2,5`.
fn is_one_number(text: &str) -> bool {
    let groups: Vec<_> = text.split(|c: char| c == ',' || c != '\t' && c.is_whitespace()).collect();
    let are_digits =
        groups.iter().all(|group| !group.is_empty() && group.bytes().all(|b| b.is_ascii_digit()));
    let is_grouped = groups[0].len() <= 3 && groups[1..].iter().all(|group| group.len() == 3);
    are_digits && groups.len() > 1 && (is_grouped || groups.len() == 2 && text.contains(','))
}

/// A cell as a literal, or what is wrong with it.
fn value(cell: &str) -> Result<String, String> {
    let literal = cell.trim_matches(is_padding).to_lowercase();
    // A column of floats is saved as `5.0`. But `5.000` may be five thousand.
    let whole = literal.strip_suffix(".0").or(literal.strip_suffix(".00")).unwrap_or(&literal);
    let Err(diagnostic) = parse_argument(whole) else { return Ok(whole.into()) };
    let is_numeric = literal.contains(|c: char| c.is_ascii_digit());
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
        () if diagnostic.code == Code::AmbiguousNumeral => {
            "starts with 0, so it could be bits, a number or a part of one; write 0b0110 for bits, and 1000 without separators"
        }
        () => "is not a number",
    };
    Err(format!("`{:.40}` {cause}", plain(cell)))
}

/// Text as a message quotes it.
fn plain(text: &str) -> String {
    text.trim_matches(is_padding).replace(char::is_control, " ")
}
