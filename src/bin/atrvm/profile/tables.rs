//! `--format text`: a profile's tables.

use std::io::{self, Write};

use clap::builder::styling::Style;

use super::profiler::Share;
use super::summary::{FunctionCost, Summary, percent};
use crate::outline::{Position, clip};
use crate::terminal::styled;

/// Characters of a source line that are shown.
const LINE_WIDTH: usize = 60;

/// Writes what follows the run's cost. `top` functions and lines have a row, and one adds the rest.
pub fn write(summary: &Summary<'_>, top: usize, out: &mut impl Write) -> io::Result<()> {
    let all = summary.all;
    writeln!(out, "clock tests {} ({})", all.clock, percent(all.clock, all.cost))?;
    let cells = |share: Share, numbers: &[u64], texts: [String; 2]| -> Vec<String> {
        let shares =
            [share.cost.to_string(), percent(share.cost, all.cost), share.clock.to_string()];
        shares.into_iter().chain(numbers.iter().map(u64::to_string)).chain(texts).collect()
    };
    let rest = |shares: Vec<Share>, columns: usize| {
        let mut sum = Share::default();
        shares.iter().skip(top).for_each(|share| sum += *share);
        let count = shares.len().checked_sub(top).filter(|count| *count > 0)?;
        let mut row = cells(sum, &[], [format!("… {count} more"), String::new()]);
        row.splice(3..3, vec![String::new(); columns]);
        Some(row)
    };

    let functions = summary.functions.iter().take(top).map(|cost| {
        let FunctionCost { function, calls, own, total } = *cost;
        cells(
            own,
            &[total, calls],
            [function.name.clone(), function.position.map(line).unwrap_or_default()],
        )
    });
    let others = rest(summary.functions.iter().map(|function| function.own).collect(), 2);
    table(
        &["own", "share", "clock", "total", "calls", "function", ""],
        functions.chain(others),
        out,
    )?;

    let rules = summary.rules.iter().map(|(rule, usage)| {
        cells(usage.share, &[usage.count], [rule.name().to_owned(), String::new()])
    });
    table(&["cost", "share", "clock", "count", "rule", ""], rules, out)?;

    let lines = summary.lines.iter().take(top).map(|&(position, share)| match position {
        Some(at) => cells(share, &[], [line(at), clip(at.line_text(), LINE_WIDTH)]),
        None => cells(share, &[], ["(stripped)".to_owned(), String::new()]),
    });
    let others = rest(summary.lines.iter().map(|(_, share)| *share).collect(), 0);
    table(&["cost", "share", "clock", "line", ""], lines.chain(others), out)
}

fn line(position: Position<'_>) -> String {
    format!("{}:{}", position.file(), position.line)
}

/// Aligns columns of numbers to the right, and the last two, which are text, to the left.
fn table(
    heading: &[&str],
    rows: impl Iterator<Item = Vec<String>>,
    out: &mut impl Write,
) -> io::Result<()> {
    let heading: Vec<_> = heading.iter().map(|&title| title.to_owned()).collect();
    let columns = heading.len();
    let rows: Vec<_> = [heading].into_iter().chain(rows).collect();
    let widest = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<_> = (0..columns).filter_map(widest).collect();
    writeln!(out)?;
    for (index, row) in rows.iter().enumerate() {
        let aligned = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            if column + 2 < columns {
                format!("{cell:>width$}  ")
            } else {
                format!("{cell:width$}  ")
            }
        });
        let style = if index == 0 { Style::new().bold() } else { Style::new() };
        writeln!(out, "{}", styled(style, aligned.collect::<String>().trim_end()))?;
    }
    Ok(())
}
