//! Words as a program's caller sees them. A running machine keeps its own in a [`crate::heap`].

use std::fmt::{self, Write};
use std::str::FromStr;

use num_bigint::BigUint;
use smallvec::SmallVec;

/// A string of bits: ATR's only datatype.
///
/// It displays and parses as its bits, leftmost first; the empty word is the empty string.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Word {
    /// Bit `i` from the left is bit `i % 64` of limb `i / 64`. Unused bits are zero.
    limbs: SmallVec<[u64; 2]>,
    len: usize,
}

/// The low `count` bits, for a count of at most 64.
#[inline]
pub fn low_bits(count: u32) -> u64 {
    1u64.unbounded_shl(count).wrapping_sub(1)
}

const EVEN_BITS: u64 = u64::MAX / 3;

/// Moves bit `i` of 32 to bit `2i`.
fn spread(bits: u64) -> u64 {
    [16, 8, 4, 2, 1]
        .iter()
        .fold(bits, |bits, gap| (bits | bits << gap) & (u64::MAX / (1 << gap | 1)))
}

impl Word {
    /// The empty word, ε.
    pub fn empty() -> Self {
        Self::default()
    }

    /// The number of bits.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether this is ε, the only false word.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The bits, leftmost first.
    pub fn bits(&self) -> impl DoubleEndedIterator<Item = bool> + ExactSizeIterator + '_ {
        (0..self.len).map(|index| self.limbs[index / 64] >> (index % 64) & 1 == 1)
    }

    /// The binary digits of a number, most significant first. Zero is `"0"`.
    pub fn from_number(number: u128) -> Self {
        Self::from_big(&number.into())
    }

    /// The number that the bits spell, if it fits. The empty word counts as zero.
    pub fn to_number(&self) -> Option<u128> {
        self.to_big().try_into().ok()
    }

    /// The binary digits of a decimal numeral of any size, or `None` if it is not one.
    pub fn from_decimal(digits: &str) -> Option<Self> {
        let plain = digits.bytes().all(|digit| digit.is_ascii_digit());
        Some(Self::from_big(&digits.parse().ok().filter(|_| plain)?))
    }

    /// The number that the bits spell, in decimal.
    pub fn to_decimal(&self) -> String {
        self.to_big().to_string()
    }

    /// The paper's coding of a list: `1` before each bit of an element, and `0` after its last.
    pub fn from_list(elements: impl IntoIterator<Item = Word>) -> Self {
        let mut list = Self::empty();
        elements.into_iter().for_each(|element| list.push_element(&element));
        list
    }

    /// Adds an element at the end of the list that this word codes.
    #[doc(hidden)]
    pub fn push_element(&mut self, element: &Word) {
        for start in (0..element.len).step_by(32) {
            let count = (element.len - start).min(32) as u32;
            let coded = spread(element.slice(start, count)) << 1 | EVEN_BITS;
            self.append(coded & low_bits(2 * count), 2 * count);
        }
        self.append(0, 1);
    }

    /// The elements of the list that this word codes, or `None` if it ends inside one.
    pub fn to_list(&self) -> Option<Vec<Word>> {
        let mut elements = Vec::new();
        let mut element = Self::empty();
        let mut bits = self.bits();
        while let Some(more) = bits.next() {
            if more {
                element.append(bits.next()?.into(), 1);
            } else {
                elements.push(std::mem::take(&mut element));
            }
        }
        element.is_empty().then_some(elements)
    }

    fn from_big(number: &BigUint) -> Self {
        (0..number.bits().max(1)).rev().map(|index| number.bit(index)).collect()
    }

    fn to_big(&self) -> BigUint {
        let digits: Vec<u8> = self.bits().map(u8::from).collect();
        BigUint::from_radix_be(&digits, 2).unwrap_or_default()
    }

    /// Adds `count` bits on the right, the lowest first. `bits` has no others set.
    pub(crate) fn append(&mut self, bits: u64, count: u32) {
        let used = (self.len % 64) as u32;
        if let Some(last) = self.limbs.last_mut().filter(|_| used > 0) {
            *last |= bits << used;
        }
        self.len += count as usize;
        if self.limbs.len() < self.len.div_ceil(64) {
            self.limbs.push(bits >> ((64 - used) % 64));
        }
    }

    /// Up to 64 bits from `start` on, the leftmost lowest.
    #[inline]
    pub fn slice(&self, start: usize, count: u32) -> u64 {
        let limb = |index: usize| u128::from(self.limbs.get(index).copied().unwrap_or(0));
        let pair = limb(start / 64) | limb(start / 64 + 1) << 64;
        (pair >> (start % 64)) as u64 & low_bits(count)
    }
}

impl FromIterator<bool> for Word {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Self {
        let mut word = Self::empty();
        bits.into_iter().for_each(|bit| word.append(bit.into(), 1));
        word
    }
}

/// Text that should be bits holds another character.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{found:?} is not a bit")]
pub struct ParseWordError {
    found: char,
}

impl FromStr for Word {
    type Err = ParseWordError;

    fn from_str(text: &str) -> Result<Self, ParseWordError> {
        let bit = |found| match found {
            '0' => Ok(false),
            '1' => Ok(true),
            _ => Err(ParseWordError { found }),
        };
        text.chars().map(bit).collect()
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.bits().map(|bit| if bit { '1' } else { '0' }).collect::<String>())
    }
}

/// The word as a literal of the language.
impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() { f.write_char('ε') } else { write!(f, "\"{self}\"") }
    }
}

/// A word as a literal for a message: a long one loses its middle.
pub fn abridged(word: &Word) -> String {
    const END: usize = 32;
    if word.len() <= 3 * END {
        return format!("{word:?}");
    }
    let start: Word = word.bits().take(END).collect();
    let end: Word = word.bits().skip(word.len() - END).collect();
    format!("\"{start}…{end}\" ({} bits)", word.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_use_the_papers_coding() {
        let elements = vec![Word::from_number(2), Word::empty(), "01".parse().unwrap()];
        let list = Word::from_list(elements.clone());
        assert_eq!(list.to_string(), "11100010110");
        assert_eq!(list.to_list(), Some(elements));
        let long: Vec<Word> = (30..70).map(|len| (0..len).map(|i| i % 3 == 0).collect()).collect();
        assert_eq!(Word::from_list(long.clone()).to_list(), Some(long));
        assert_eq!("1".parse::<Word>().unwrap().to_list(), None);
        assert_eq!("011".parse::<Word>().unwrap().to_list(), None);
    }

    #[test]
    fn numbers_of_any_size_round_trip() {
        assert_eq!(Word::from_number(0).to_string(), "0");
        assert_eq!(Word::empty().to_number(), Some(0));
        let digits = "1234567890".repeat(9);
        let word = Word::from_decimal(&digits).unwrap();
        assert_eq!((word.to_decimal(), word.to_number()), (digits, None));
        assert_eq!(Word::from_decimal("+1"), None);
    }

    #[test]
    fn slices_and_appends_cross_limbs() {
        let word: Word = (0..200).map(|index| index % 3 == 0 || index % 7 == 0).collect();
        for step in [1, 7, 63, 64] {
            let mut copy = Word::empty();
            for start in (0..200).step_by(step) {
                let count = step.min(200 - start) as u32;
                copy.append(word.slice(start, count), count);
            }
            assert_eq!(copy, word);
        }
    }
}
