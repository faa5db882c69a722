//! A profile's tables.

use super::{FunctionCost, LineCost, Profile, Share, percent};
use crate::outline::Location;
use crate::text::heading;

/// What follows the run's cost. `top` functions and lines have a row, and one adds the rest.
pub fn tables(profile: &Profile, top: usize, styled: bool) -> String {
    if profile.steps.is_some() {
        return of_steps(profile, top, styled);
    }
    let all = profile.all;
    let mut text = format!("clock tests {} ({})\n", all.clock, percent(all.clock, all.cost));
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

    let functions = profile.functions.iter().take(top).map(|cost| {
        let FunctionCost { name, location, calls, own, total } = cost;
        let line = location.as_ref().map(Location::of_line).unwrap_or_default();
        cells(*own, &[*total, *calls], [name.clone(), line])
    });
    let others = rest(profile.functions.iter().map(|function| function.own).collect(), 2);
    text += &table(
        &["own", "share", "clock", "total", "calls", "function", ""],
        functions.chain(others),
        styled,
    );

    let rules = profile.rules.iter().map(|(rule, usage)| {
        cells(usage.share, &[usage.count], [rule.name().to_owned(), String::new()])
    });
    text += &table(&["cost", "share", "clock", "count", "rule", ""], rules, styled);

    let lines = profile.lines.iter().take(top).map(|LineCost { location, text, share }| {
        let line = location.as_ref().map_or("(stripped)".to_owned(), Location::of_line);
        cells(*share, &[], [line, text.clone()])
    });
    let others = rest(profile.lines.iter().map(|line| line.share).collect(), 0);
    text + &table(&["cost", "share", "clock", "line", ""], lines.chain(others), styled)
}

/// Steps have no clocks, rules or lines, and a function's own are its calls.
fn of_steps(profile: &Profile, top: usize, styled: bool) -> String {
    let row = |own: u64, total: String, name: String, line: String| {
        vec![own.to_string(), percent(own, profile.all.cost), total, name, line]
    };
    let (shown, rest) = profile.functions.split_at(top.min(profile.functions.len()));
    let rows = shown.iter().map(|FunctionCost { name, location, own, total, .. }| {
        let line = location.as_ref().map(Location::of_line).unwrap_or_default();
        row(own.cost, total.to_string(), name.clone(), line)
    });
    let others = (!rest.is_empty()).then(|| {
        let own = rest.iter().map(|function| function.own.cost).sum();
        row(own, String::new(), format!("… {} more", rest.len()), String::new())
    });
    table(&["own", "share", "total", "function", ""], rows.chain(others), styled)
}

/// Aligns columns of numbers to the right, and the last two, which are text, to the left.
fn table(titles: &[&str], rows: impl Iterator<Item = Vec<String>>, styled: bool) -> String {
    let columns = titles.len();
    let titles: Vec<_> = titles.iter().map(|&title| title.to_owned()).collect();
    let rows: Vec<_> = [titles].into_iter().chain(rows).collect();
    let widest = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<_> = (0..columns).filter_map(widest).collect();
    let mut text = "\n".to_owned();
    for (index, row) in rows.iter().enumerate() {
        let aligned = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            if column + 2 < columns {
                format!("{cell:>width$}  ")
            } else {
                format!("{cell:width$}  ")
            }
        });
        text += &heading(aligned.collect::<String>().trim_end(), styled && index == 0);
        text += "\n";
    }
    text
}
