//! A sweep as text: a table for people, and CSV for programs.

use clap::builder::styling::Style;
use unicode_width::UnicodeWidthStr;

use super::results::{Results, Series, limit_name};
use crate::terminal::styled;

/// A row for each size and a column for each series, with the exponents below.
pub fn table(results: &Results) -> String {
    let row = |name: &str, cell: &dyn Fn(&Series) -> Option<String>| -> Vec<String> {
        let cells = results.series.iter().map(|series| cell(series).unwrap_or_else(|| "-".into()));
        [name.to_owned()].into_iter().chain(cells).collect()
    };
    let (plain, bold) = (Style::new(), Style::new().bold());
    let mut rows =
        vec![(bold, row(results.unit().unwrap_or("size"), &|series| Some(series.entry.clone())))];
    if results.kinds.len() > 1 {
        rows.push((bold, row("", &|series| Some(series.kind.name().into()))));
    }
    for (index, size) in results.sizes.iter().enumerate() {
        let cost = |series: &Series| match &series.points[index].cost {
            Ok(cost) => Some(cost.to_string()),
            Err(error) => Some(limit_name(error).into()),
        };
        rows.push((plain, row(&size.to_string(), &cost)));
    }
    rows.push((bold, row("fitted exponent", &|series| Some(format!("{:.2}", series.exponent()?)))));
    if results.series.iter().any(|series| series.degree.is_some()) {
        rows.push((plain, row("bound's degree", &|series| Some(series.degree?.to_string()))));
    }
    let mut text = format!("cost on {}\n\n", results.inputs);
    let widths: Vec<usize> = (0..=results.series.len())
        .map(|column| rows.iter().map(|(_, row)| row[column].width()).max().unwrap_or(0))
        .collect();
    for (style, row) in &rows {
        let aligned = |(cell, width): (&String, &usize)| " ".repeat(width - cell.width()) + cell;
        let cells: Vec<_> = row.iter().zip(&widths).map(aligned).collect();
        text += &(styled(*style, cells.join("  ")) + "\n");
    }
    text
}

/// A line for each run. What is not known is left empty.
pub fn csv(results: &Results) -> String {
    let mut text = "entry,input,size,bits,cost,bound\n".to_owned();
    for Series { entry, kind, points, .. } in &results.series {
        let (entry, kind) = (csv_text(entry), kind.name());
        for point in points {
            let cost = point.cost.as_ref().map(u64::to_string).unwrap_or_default();
            let bound = point.bound.as_ref().map(ToString::to_string).unwrap_or_default();
            text += &format!("{entry},{kind},{},{},{cost},{bound}\n", point.size, point.bits);
        }
    }
    text
}

/// A field that is one cell, and no formula to a spreadsheet. Bytecode may hold almost any name.
fn csv_text(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    if text.contains([',', ';', '"']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}
