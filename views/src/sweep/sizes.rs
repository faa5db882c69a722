//! The sizes of a sweep, as they are written.

use std::collections::BTreeSet;
use std::iter::successors;
use std::str::FromStr;

const MOST_SIZES: usize = 10_000;
const NO_ZERO: &str = "sizes and steps start at 1, as a log axis has no 0";

/// At least one size, and none of them zero.
#[derive(Clone, Debug)]
pub struct Sizes(BTreeSet<u64>);

impl Sizes {
    /// Sizes that take seconds, for inputs whose length has this degree in them.
    pub(super) fn for_degree(degree: usize) -> Sizes {
        let sizes: &[u64] = match degree {
            ..=1 => &[4, 8, 16, 32, 64, 128],
            2 => &[2, 3, 4, 6, 8, 12, 16],
            _ => &[1, 2, 3, 4, 6],
        };
        Sizes(sizes.iter().copied().collect())
    }

    /// Lengths of numbers that are needed in unary.
    pub(super) fn for_tallies() -> Sizes {
        Sizes((2..=8).collect())
    }

    /// Takes them in any order.
    pub fn new(listed: impl IntoIterator<Item = u64>) -> Result<Sizes, String> {
        let mut sizes = BTreeSet::new();
        for size in listed {
            sizes.insert(size);
            if sizes.len() > MOST_SIZES {
                return Err(format!("a sweep has at most {MOST_SIZES} sizes"));
            }
        }
        if sizes.first().is_none_or(|least| *least == 0) {
            Err(NO_ZERO.into())
        } else {
            Ok(Sizes(sizes))
        }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &u64> {
        self.0.iter()
    }
}

impl FromStr for Sizes {
    type Err = String;

    fn from_str(list: &str) -> Result<Self, String> {
        let ranges: Vec<_> = list.split(',').map(range).collect::<Result<_, _>>()?;
        Sizes::new(ranges.into_iter().flatten())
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
        Ok(0) => Err(NO_ZERO.into()),
        Ok(number) => Ok(number),
        Err(_) => Err(format!("`{text}` is not a size; write 10,20,50 or 8..256 or 100..500:100")),
    }
}
