//! Results as Markdown tables on standard output, and progress on standard error.

use comfy_table::presets::ASCII_MARKDOWN;
use comfy_table::{CellAlignment, Table};

use crate::measure::{Sample, Timing};

/// A table under a title. Its first column names the rows.
pub struct Figures {
    title: String,
    table: Table,
    notes: Vec<String>,
}

impl Figures {
    pub fn new(title: impl Into<String>, header: &[&str]) -> Figures {
        let mut table = Table::new();
        table.load_preset(ASCII_MARKDOWN).set_header(header);
        for column in table.column_iter_mut().skip(1) {
            column.set_cell_alignment(CellAlignment::Right);
        }
        Figures { title: title.into(), table, notes: Vec::new() }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.table.add_row(cells.into_iter().collect::<Vec<_>>());
    }

    pub fn note(&mut self, note: String) {
        self.notes.push(note);
    }

    pub fn print(&self) {
        println!("{}\n\n{}\n", self.title, self.table);
        self.notes.iter().for_each(|note| println!("- {note}"));
        if !self.notes.is_empty() {
            println!();
        }
    }
}

pub fn progress(section: &str, subject: &str) {
    eprintln!("{section}: {subject}");
}

/// A figure from a run, or why there is none.
pub fn cell(timing: &Timing, figure: impl FnOnce(&Sample) -> String) -> String {
    timing.as_ref().map_or_else(|failure| failure.brief().to_owned(), figure)
}

pub fn seconds(sample: &Sample) -> String {
    rounded(sample.seconds)
}

pub fn mebibytes(sample: &Sample) -> String {
    rounded(sample.mebibytes())
}

pub fn ratio(ratio: f64) -> String {
    format!("{}×", rounded(ratio))
}

/// Three significant digits, or all of those before the point.
pub fn rounded(number: f64) -> String {
    let decimals = (2.0 - number.abs().log10().floor()).clamp(0.0, 6.0) as usize;
    format!("{number:.decimals$}")
}

/// With commas between thousands.
pub fn grouped(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}
