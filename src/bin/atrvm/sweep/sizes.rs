//! The sizes of a sweep, as they are written.

use std::collections::BTreeSet;
use std::iter::successors;
use std::str::FromStr;

const MOST_SIZES: usize = 10_000;

/// At least one size, ascending, and none of them zero.
#[derive(Clone, Debug)]
pub struct Sizes(pub Vec<u64>);

impl FromStr for Sizes {
    type Err = String;

    fn from_str(list: &str) -> Result<Self, String> {
        let mut sizes = BTreeSet::new();
        for item in list.split(',') {
            sizes.extend(range(item)?.take(MOST_SIZES + 1));
            if sizes.len() > MOST_SIZES {
                return Err(format!("a sweep has at most {MOST_SIZES} sizes"));
            }
        }
        Ok(Sizes(sizes.into_iter().collect()))
    }
}

/// `N`, or `A..B` by doubling, or `A..B:STEP`. A range always ends with `B`.
fn range(item: &str) -> Result<impl Iterator<Item = u64>, String> {
    let (first, rest) = item.split_once("..").unwrap_or((item, item));
    let (last, step) = rest.split_once(':').map_or((rest, None), |(last, step)| (last, Some(step)));
    let (first, last, step) = (positive(first)?, positive(last)?, step.map(positive).transpose()?);
    if first > last {
        return Err(format!("the range runs backwards; write {last}..{first}"));
    }
    let sizes = successors(Some(first), move |size| size.checked_add(step.unwrap_or(*size)));
    Ok(sizes.take_while(move |size| *size < last).chain([last]))
}

fn positive(text: &str) -> Result<u64, String> {
    match text.trim().parse() {
        Ok(0) => Err("sizes and steps start at 1, as a log axis has no 0".to_owned()),
        Ok(number) => Ok(number),
        Err(_) => Err(format!("`{text}` is not a size; write 10,20,50 or 8..256 or 100..500:100")),
    }
}
