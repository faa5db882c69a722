//! An argument in a file: a literal, or a list as a spreadsheet or a script saves it.
//!
//! The text is cut into [`records`], the [`headings`] are set aside, and the [`cells`] of the
//! remaining [`sheet`] are arranged as the parameter's shape asks. Whatever could be read in two ways
//! is refused, and whatever is passed over gets a note.

mod cells;
mod headings;
mod ml;
mod records;
mod sheet;

use std::sync::Arc;

use atr_compiler::{Code, Diagnostic, Report, SourceFile, Written, parse_argument_as};
use atr_vm::Shape;

use crate::{Failure, Status};
pub(crate) use ml::ml_argument_in_table;
use sheet::Sheet;

/// A line's number, and something to say about it.
type Remark = (usize, String);

/// Reads the text of the file `name` as an argument of this shape. Also gives a note on each row or
/// column that is passed over.
pub fn argument_in_file(
    name: &str,
    text: &str,
    shape: &Shape,
) -> Result<(Written, Vec<String>), Failure> {
    let diagnostic = match parse_argument_as(text, shape) {
        Ok(written) => return Ok((written, Vec::new())),
        Err(diagnostic) => diagnostic,
    };
    let placed = |(line, remark): Remark| format!("{name}, line {line}: {remark}");
    let mut sheet = Sheet::of(text);
    if sheet.rows.is_empty() {
        let found = sheet.headings.first().map_or("is empty".into(), |heading| {
            format!("has only the text {}", cells::quoted(heading.text))
        });
        return Err(Failure::faulty(format!(
            "{name} {found}; write [] for the empty list, or ε for the empty word"
        )));
    }
    if sheet.is_literal() || diagnostic.code == Code::OverLimit {
        let file = Arc::new(SourceFile::named(name, text));
        return Err(Failure::Reports(vec![Report { file, diagnostic }]));
    }
    let rows = sheet.values(shape, cells::value).map_err(|fault| Failure::faulty(placed(fault)))?;
    let written = arranged(&rows, shape).map_err(|Misfit { row, code, message }| {
        let status = if code == Code::OverLimit { Status::Limit } else { Status::Faulty };
        Failure::Message(status, placed((sheet.rows[row].line, message)))
    })?;
    Ok((written, sheet.notes.into_iter().map(placed).collect()))
}

/// Why the row with this index does not suit a shape.
struct Misfit {
    row: usize,
    code: Code,
    message: String,
}

/// A lone row or column is a list of its cells, unless the shape asks for one cell or for rows.
fn arranged(rows: &[Vec<String>], shape: &Shape) -> Result<Written, Misfit> {
    // A literal has a row to a line.
    let parse = |literal: &str| {
        parse_argument_as(literal, shape).map_err(|Diagnostic { code, message, marks, .. }| {
            Misfit { row: literal[..marks[0].span.start].matches('\n').count(), code, message }
        })
    };
    let list = |items: &[String]| format!("[{}]", items.join(", "));
    let is_column = rows.iter().all(|row| row.len() == 1);
    let wants_rows = matches!(shape, Shape::List(element) if !element.parts().is_empty());
    if is_column || rows.len() == 1 {
        let literal = match (shape, &rows.concat()[..]) {
            (Shape::Num | Shape::Bool, [cell]) => cell.clone(),
            (_, cells) => list(cells),
        };
        match parse(&literal) {
            Ok(written) => return Ok(written),
            Err(misfit) if !wants_rows && rows.len() == 1 => return Err(misfit),
            Err(_) => {}
        }
    }
    let row = |row: &Vec<String>| if is_column && !wants_rows { row[0].clone() } else { list(row) };
    let rows: Vec<_> = rows.iter().map(row).collect();
    parse(&format!("[{}]", rows.join(",\n")))
}
