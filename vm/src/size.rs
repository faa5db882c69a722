//! Sizes of inputs: so many bits, or so many elements of a size.

use std::fmt;
use std::str::FromStr;

/// `400` is a word of at most 400 bits, and `64x4x8` a well-formed list of at most 64 lists of at
/// most 4 words of at most 8 bits.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Size {
    /// The most elements at each level of lists, outermost first.
    pub counts: Vec<u64>,
    /// The most bits in an innermost element.
    pub bits: u64,
}

impl Size {
    pub fn of_word(bits: u64) -> Size {
        Size { counts: Vec::new(), bits }
    }

    /// At most `count` elements of this size.
    pub fn listed(mut self, count: u64) -> Size {
        self.counts.insert(0, count);
        self
    }

    /// The length of the longest word of this size, if that is below 2⁶⁴.
    pub fn length(&self) -> Option<u64> {
        let coded =
            |bits: u64, count: &u64| bits.checked_mul(2)?.checked_add(1)?.checked_mul(*count);
        self.counts.iter().rev().try_fold(self.bits, coded)
    }

    /// A size that covers both. Where one has lists and the other words, it speaks of words.
    pub fn join(self, other: Size) -> Size {
        let [mut shallow, mut deep] =
            if self.counts.len() <= other.counts.len() { [self, other] } else { [other, self] };
        if shallow.bits == 0 {
            // ε is the empty list too.
            shallow.counts.resize(deep.counts.len(), 0);
        }
        let inner = Size { counts: deep.counts.split_off(shallow.counts.len()), bits: deep.bits };
        Size {
            counts: shallow.counts.iter().zip(&deep.counts).map(|(a, b)| *a.max(b)).collect(),
            bits: inner.length().unwrap_or(u64::MAX).max(shallow.bits),
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.counts.iter().try_for_each(|count| write!(f, "{count}x"))?;
        write!(f, "{}", self.bits)
    }
}

/// Text that should be a size is not one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "a size is a number of bits, as in 400, or elements times their size, as in 64x8 or 64x4x8"
)]
pub struct ParseSizeError;

impl FromStr for Size {
    type Err = ParseSizeError;

    fn from_str(text: &str) -> Result<Size, ParseSizeError> {
        let numbers = text.split(['x', 'X', '×']).map(|number| number.trim().parse());
        let mut counts: Vec<u64> = numbers.collect::<Result<_, _>>().map_err(|_| ParseSizeError)?;
        let bits = counts.pop().ok_or(ParseSizeError)?;
        Ok(Size { counts, bits })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_join_covers_both_sizes() {
        let joined = |a: &str, b: &str| a.parse::<Size>().unwrap().join(b.parse().unwrap());
        assert_eq!(joined("3x8", "5x2").to_string(), "5x8");
        assert_eq!(joined("0x0", "2x4x8").to_string(), "2x4x8");
        assert_eq!(joined("7", "2x3").to_string(), "14");
        assert_eq!("64x8".parse::<Size>().unwrap().length(), Some(64 * 17));
        assert_eq!("64x".parse::<Size>(), Err(ParseSizeError));
    }
}
