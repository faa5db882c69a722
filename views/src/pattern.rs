//! A size that grows: `nx16` is a list of n numbers, and `nxnx8` a square matrix.

use std::fmt;
use std::str::FromStr;

use atr_vm::{Shape, Size};

/// A [`Size`] in which `None` stands for n.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    pub(crate) counts: Vec<Option<u64>>,
    pub(crate) bits: Option<u64>,
}

impl Pattern {
    /// Every list of the shape has n elements.
    pub(crate) fn of(shape: &Shape, bits: Option<u64>) -> Pattern {
        let (mut counts, mut level) = (Vec::new(), vec![shape]);
        while level.iter().any(|shape| !shape.parts().is_empty()) {
            let has_list = level.iter().any(|shape| matches!(shape, Shape::List(_)));
            let widest = level.iter().map(|shape| shape.parts().len() as u64).max();
            counts.push(widest.filter(|_| !has_list));
            level = level.into_iter().flat_map(Shape::parts).collect();
        }
        Pattern { counts, bits }
    }

    pub fn at(&self, n: u64) -> Size {
        let counts = self.counts.iter().map(|count| count.unwrap_or(n)).collect();
        Size { counts, bits: self.bits.unwrap_or(n) }
    }

    /// The degree in n of an input's length.
    pub(crate) fn degree(&self) -> usize {
        self.dimensions().filter(Option::is_none).count()
    }

    /// What n counts, in a word.
    pub(crate) fn unit(&self) -> &'static str {
        match (self.degree(), &self.counts[..]) {
            (1, []) => "bits",
            (1, [None, ..]) => "elements",
            _ => "n",
        }
    }

    fn dimensions(&self) -> impl Iterator<Item = Option<u64>> {
        self.counts.iter().copied().chain([self.bits])
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = self.dimensions().map(|one| one.map_or("n".to_owned(), |one| one.to_string()));
        f.write_str(&shown.collect::<Vec<_>>().join("x"))
    }
}

impl FromStr for Pattern {
    type Err = atr_vm::ParseSizeError;

    fn from_str(text: &str) -> Result<Pattern, Self::Err> {
        let dimension = |text: &str| match text.trim() {
            "n" | "N" => Ok(None),
            number => number.parse().map(Some).or(Err(atr_vm::ParseSizeError)),
        };
        let mut counts: Vec<_> =
            text.split(['x', 'X', '×']).map(dimension).collect::<Result<_, _>>()?;
        let bits = counts.pop().ok_or(atr_vm::ParseSizeError)?;
        Ok(Pattern { counts, bits })
    }
}
