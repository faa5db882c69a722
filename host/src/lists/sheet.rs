//! A table's rows, without its headings, its margins and its index.

use atr_vm::Shape;

use super::records::{self, DELIMITERS, Record, SPACES, contents};
use super::{Remark, cells, headings};

pub(super) struct Sheet<'t> {
    /// The records above the rows.
    pub headings: Vec<Record<'t>>,
    /// The last of those, parted into cells as the rows are.
    header: Option<Record<'t>>,
    pub rows: Vec<Record<'t>>,
    /// On each part that is passed over.
    pub notes: Vec<Remark>,
}

impl<'t> Sheet<'t> {
    pub fn of(text: &'t str) -> Sheet<'t> {
        // A title may hold any delimiter, so the rows' own is known only once the headings are.
        let mut headings = records::read(text, 0, DELIMITERS);
        headings.retain(|record| !record.is_blank());
        let delimiter = records::delimiter(&headings.split_off(headings::count(&headings)));
        let mut rows = records::read(text, headings.last().map_or(0, |last| last.start), delimiter);
        let mut header = headings.last().map(|_| rows.remove(0));
        // `""` is how a column's empty cell is saved.
        let is_gap = |row: &Record<'_>| {
            row.text.chars().all(|c| c.is_whitespace() || ",;\"\u{FEFF}".contains(c))
        };
        rows.retain(|row| !is_gap(row) || row.text.trim() == "\"\"");
        // Where spaces part the cells, `a 5` above `1 2` is a row with a fault in it.
        let is_row = |header: &mut Record<'_>| {
            delimiter == SPACES
                && rows.first().is_some_and(|row| row.cells.len() == header.cells.len())
                && !headings::is_comment(header)
                && !headings::is_text(header)
        };
        if let Some(row) = header.take_if(is_row) {
            headings.pop();
            rows.insert(0, row);
        }
        let note = |heading: &Record<'_>| {
            (heading.line, format!("{} is skipped as a heading", cells::quoted(heading.text)))
        };
        Sheet { notes: headings.iter().map(note).collect(), headings, header, rows }
    }

    /// Whether the text is meant as one literal. It has a row.
    pub fn is_literal(&self) -> bool {
        let first = &self.rows[0];
        let is_one_cell = self.header.is_none() && self.rows.len() == 1 && first.cells.len() == 1;
        is_one_cell || first.text.trim_start().starts_with(['[', '('])
    }

    /// The literal in each cell, by `value`, for a parameter of this shape.
    pub fn values(
        &mut self,
        shape: &Shape,
        value: fn(&str) -> Result<String, String>,
    ) -> Result<Vec<Vec<String>>, Remark> {
        let tuple_width = match shape {
            Shape::List(element) if let Shape::Tuple(parts) = &**element => Some(parts.len()),
            Shape::Tuple(parts) if self.rows.len() == 1 => Some(parts.len()),
            _ => None,
        };
        if tuple_width.is_none() {
            self.refuse_split_numbers()?;
        }
        self.drop_margins();
        if tuple_width != Some(self.rows[0].cells.len()) {
            self.drop_index();
        }
        self.refuse_quoted_bits()?;
        let values = |(index, row): (usize, &Record<'_>)| {
            let values: Result<_, String> = row.cells.iter().map(|cell| value(cell)).collect();
            let is_first = self.headings.is_empty() && row.text.contains(char::is_alphabetic);
            let may_be_heading = index == 0 && (is_first || headings::is_text(row));
            let hint =
                if may_be_heading { "; if this line is a heading, start it with #" } else { "" };
            values.map_err(|cause| (row.line, cause + hint))
        };
        self.rows.iter().enumerate().map(values).collect()
    }

    /// Takes off the columns at either side that are empty throughout.
    fn drop_margins(&mut self) {
        let width = self.rows[0].cells.len();
        self.header.take_if(|header| header.cells.len() != width);
        // A column with a heading is meant to have values. A title heads no column.
        let header = self.header.iter().filter(|header| header.filled().count() > 1);
        let all = self.rows.iter().chain(header).map(|record| &record.cells);
        let is_empty = |cell: &&&str| contents(cell).is_empty();
        let margin = |cells: &Vec<&str>| cells.iter().rev().take_while(is_empty).count();
        let left = all.clone().map(|cells| cells.iter().take_while(is_empty).count()).min();
        let left = left.filter(|_| all.clone().count() > 1).unwrap_or(0);
        let is_column = all.clone().all(|cells| cells.len() - margin(cells) == left + 1);
        let right = all.map(margin).min().unwrap_or(0);
        for Record { cells, .. } in self.rows.iter_mut().chain(&mut self.header) {
            // A row of nothing but empty cells keeps one, to be refused.
            let end = if is_column { left + 1 } else { cells.len().saturating_sub(right) };
            cells.truncate(end.max(1));
            cells.drain(..left.min(cells.len() - 1));
        }
    }

    /// A first column that alone has no heading names the rows.
    fn drop_index(&mut self) {
        let Some(header) = &self.header else { return };
        let width = header.cells.len();
        if width > 1
            && contents(header.cells[0]).is_empty()
            && header.filled().count() == width - 1
            && self.rows.iter().all(|row| row.cells.len() == width)
        {
            let note = "the first column has no heading, so it is skipped as an index";
            self.notes.push((header.line, note.to_owned()));
            self.rows.iter_mut().for_each(|row| _ = row.cells.remove(0));
        }
    }

    /// A column that holds `1,000` or `2,5` must not become rows of two cells.
    fn refuse_split_numbers(&self) -> Result<(), Remark> {
        let is_one_cell = |record: &Record<'_>| record.filled().count() == 1;
        let Some(split) = self.rows.iter().find(|row| !is_one_cell(row)) else { return Ok(()) };
        let heads_one_column =
            |header: &Record<'_>| is_one_cell(header) && !contents(header.cells[0]).is_empty();
        let is_column = self.rows.iter().any(is_one_cell)
            || self.header.as_ref().is_some_and(heads_one_column)
            || split.text.trim().contains(|c: char| c.is_whitespace() && !c.is_ascii());
        let is_number =
            |row: &Record<'_>| is_one_cell(row) || cells::is_one_number(row.text.trim());
        if is_column && self.rows.iter().all(is_number) {
            return Err((
                split.line,
                format!(
                    "{} could be one number or several; write a whole number without separators, or a list in brackets",
                    cells::quoted(split.text)
                ),
            ));
        }
        Ok(())
    }

    /// A spreadsheet may quote any number, but in a literal quotes hold bits.
    fn refuse_quoted_bits(&self) -> Result<(), Remark> {
        let cells = self.rows.iter().flat_map(|row| row.cells.iter().map(|cell| (row.line, *cell)));
        let mut quoted = cells.filter(|(_, cell)| cell.starts_with('"') && cell.ends_with('"'));
        let are_bits = quoted.clone().all(|(_, cell)| cell.chars().all(|c| "\"01".contains(c)));
        match quoted.find(|(_, cell)| are_bits && contents(cell).len() > 1) {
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
