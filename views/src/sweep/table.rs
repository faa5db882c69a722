//! A sweep as text: a table for people, and CSV for programs.

use unicode_width::UnicodeWidthStr;

use super::results::{Results, Series, name_of_limit};
use crate::text::{clip, heading};

/// Characters of a name that the table shows.
const NAME_WIDTH: usize = 60;

/// A row for each size and a column for each series, with the exponents below.
pub fn table(results: &Results, styled: bool) -> String {
    let row = |name: &str, cell: &dyn Fn(&Series) -> Option<String>| -> Vec<String> {
        let cells = results.series.iter().map(|series| cell(series).unwrap_or_else(|| "-".into()));
        [name.to_owned()].into_iter().chain(cells).collect()
    };
    let (plain, bold) = (false, styled);
    let mut rows = vec![(
        bold,
        row(results.unit().unwrap_or("size"), &|series| Some(clip(&series.entry, NAME_WIDTH))),
    )];
    if results.kinds > 1 {
        rows.push((bold, row("", &|series| Some(clip(&series.kind, NAME_WIDTH)))));
    }
    let columns: Vec<_> = results.series.iter().map(Series::dearest).collect();
    for size in results.sizes() {
        let costs = columns.iter().map(|column| {
            match column.get(&size).map(|it| (&it.outcome, it.steps)) {
                Some((Ok(outcome), steps)) => steps.unwrap_or(outcome.cost).to_string(),
                Some((Err(limit), _)) => name_of_limit(limit).into(),
                None => "-".into(),
            }
        });
        rows.push((plain, [size.to_string()].into_iter().chain(costs).collect()));
    }
    rows.push((bold, row("fitted exponent", &|series| Some(format!("{:.2}", series.exponent()?)))));
    if results.series.iter().any(|series| series.degree.is_some()) {
        rows.push((plain, row("bound's degree", &|series| Some(series.degree?.to_string()))));
    }
    let mut text = format!("{} on {}\n\n", results.metric, results.inputs);
    let widths: Vec<usize> = (0..=results.series.len())
        .map(|column| rows.iter().map(|(_, row)| row[column].width()).max().unwrap_or(0))
        .collect();
    for (is_bold, row) in &rows {
        let aligned = |(cell, width): (&String, &usize)| " ".repeat(width - cell.width()) + cell;
        let cells: Vec<_> = row.iter().zip(&widths).map(aligned).collect();
        text += &(heading(&cells.join("  "), *is_bold) + "\n");
    }
    text.extend(results.caveats().into_iter().map(|caveat| format!("\n{caveat}\n")));
    text
}

/// A line for each run. What is not known is left empty.
pub fn csv(results: &Results) -> String {
    let mut text = "entry,input,size,bits,cost,bound\n".to_owned();
    for Series { entry, points, .. } in &results.series {
        for point in points {
            let (entry, input) = (csv_text(entry), csv_text(&point.input));
            let cost = point.amount().map(|cost| cost.to_string()).unwrap_or_default();
            let bound = point.bound.as_ref().map(ToString::to_string).unwrap_or_default();
            text += &format!("{entry},{input},{},{},{cost},{bound}\n", point.size, point.bits);
        }
    }
    text
}

/// A field that is one cell, and no formula to a spreadsheet. A name may be almost any text.
fn csv_text(text: &str) -> String {
    let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    if text.contains([',', ';', '"', '\t', '\r', '\n']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}
