//! Which of the first records are titles and a header, and which are data with a fault in it.

use super::cells::value;
use super::records::{Record, contents};

/// What programs write in place of a missing number.
const MISSING: [&str; 8] = ["na", "n/a", "#n/a", "nan", "null", "none", "inf", "infinity"];

/// Before a number these make an amount, as in `about 5`, where other words make a name: `Week 5`.
const QUALIFIERS: &str = "about above almost approx approximately around below c ca circa eur gbp \
    least maybe most nearly only over perhaps roughly than to under usd";

/// How many of the records, none of them blank, stand above the rows. Text directly under a header is
/// a faulty row, so a title must be a comment, have a blank line under it, or be narrower than the
/// next record.
pub(super) fn count(records: &[Record<'_>]) -> usize {
    let is_set_apart = |at: usize| {
        let (record, next) = (&records[at], records.get(at + 1));
        let end = record.line + record.text.matches('\n').count();
        is_comment(record) || next.is_some_and(|next| next.line > end + 1)
    };
    let is_title = |at: usize| {
        is_set_apart(at) || records[at].filled().count() < records[at + 1].filled().count()
    };
    let is_above_rows = |&at: &usize| {
        (at == 0 || is_title(at - 1))
            && (is_comment(&records[at]) || is_text(&records[at]) || heads_an_index(&records[at..]))
    };
    let count = (0..records.len()).take_while(is_above_rows).count();
    let is_data = |&at: &usize| !is_set_apart(at) && records[at].filled().all(is_amount);
    count.checked_sub(1).filter(is_data).unwrap_or(count)
}

pub(super) fn is_comment(record: &Record<'_>) -> bool {
    let is_remark = |first: &str| first.starts_with('#') && !is_datum(first);
    record.text.starts_with("sep=") || record.filled().next().is_some_and(is_remark)
}

/// Whether a record starts with a name, such as `_id` or `(cm)` but not `$5`, and has no datum.
pub(super) fn is_text(record: &Record<'_>) -> bool {
    let is_name =
        |cell: &str| !cell.chars().find(|c| c.is_alphanumeric()).is_some_and(char::is_numeric);
    record.filled().next().is_some_and(is_name) && !record.filled().any(is_datum)
}

/// Whether a cell is a value, a part of a literal, or what stands for a missing value.
fn is_datum(cell: &str) -> bool {
    let is_error = cell.starts_with('#') && cell.ends_with(['!', '?']) && !cell.contains(' ');
    let bare = cell.trim_matches(|c: char| "[]()-–—?.".contains(c) || c.is_whitespace());
    bare.is_empty() || is_error || value(bare).is_ok() || MISSING.contains(&&*bare.to_lowercase())
}

/// Whether text is numbers with a label or a qualifier before them: `nums: 1 2 3`, `about 5`.
fn is_amount(cell: &str) -> bool {
    let words: Vec<_> = cell.split(|c: char| c.is_whitespace() || c == '=').collect();
    let mut from_the_end = words.iter().rev().filter(|word| !word.is_empty()).peekable();
    let numbers = std::iter::from_fn(|| from_the_end.next_if(|word| value(word).is_ok())).count();
    let qualifies = |word: &&str| {
        let plain = word.trim_end_matches('.').to_lowercase();
        word.ends_with(':') || QUALIFIERS.split(' ').any(|qualifier| qualifier == plain)
    };
    numbers > 1 || numbers == 1 && from_the_end.next().is_some_and(qualifies)
}

/// Whether the first record has no heading for a column that counts the others from 0. A data frame
/// is saved so, and its other headings may be numbers.
fn heads_an_index(records: &[Record<'_>]) -> bool {
    let [header, rows @ ..] = records else { return false };
    let counts = |(index, row): (usize, &Record<'_>)| contents(row.cells[0]) == index.to_string();
    contents(header.cells[0]).is_empty()
        && rows.first().is_some_and(|row| row.cells.len() == header.cells.len())
        && rows.iter().enumerate().all(counts)
}
