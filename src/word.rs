//! [`Word`], apart from the machine's own type, whose layout and methods may change.

use std::fmt;
use std::str::FromStr;

use crate::{Error, ErrorKind};

/// A string of bits: ATR's only datatype.
///
/// It parses and displays as its bits, leftmost first. The empty word, ε, is the empty string.
///
/// ```
/// use atr::Word;
///
/// let word: Word = "0110".parse()?;
/// assert_eq!((word.len(), word.to_number()), (4, Some(6)));
/// assert_eq!(Word::from_number(6).to_string(), "110");
/// assert_eq!(word.bits().rev().collect::<Word>(), word);
/// # Ok::<(), atr::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Word(pub(crate) atr_vm::Word);

impl Word {
    /// The empty word, ε.
    pub fn empty() -> Word {
        Word::default()
    }

    /// The number of bits.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether this is ε, the only false word.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The bits, leftmost first. They [collect](FromIterator) into a word.
    pub fn bits(&self) -> impl DoubleEndedIterator<Item = bool> + ExactSizeIterator + '_ {
        self.0.bits()
    }

    /// The binary digits of a number, most significant first. Zero is `0`.
    pub fn from_number(number: u128) -> Word {
        Word(atr_vm::Word::from_number(number))
    }

    /// The number that the bits spell, if it fits. The empty word counts as zero.
    pub fn to_number(&self) -> Option<u128> {
        self.0.to_number()
    }

    /// The word that codes a list: `1` before each bit of an element, and `0` after its last.
    ///
    /// ```
    /// use atr::Word;
    ///
    /// let elements = [Word::from_number(2), Word::empty()];
    /// let list = Word::from_list(elements.clone());
    /// assert_eq!(list.to_string(), "111000");
    /// assert_eq!(list.to_list().unwrap(), elements);
    /// ```
    pub fn from_list(elements: impl IntoIterator<Item = Word>) -> Word {
        Word(atr_vm::Word::from_list(elements.into_iter().map(|element| element.0)))
    }

    /// The elements of the list that this word codes, or `None` if it ends inside one.
    pub fn to_list(&self) -> Option<Vec<Word>> {
        Some(self.0.to_list()?.into_iter().map(Word).collect())
    }
}

impl FromIterator<bool> for Word {
    fn from_iter<I: IntoIterator<Item = bool>>(bits: I) -> Word {
        Word(bits.into_iter().collect())
    }
}

/// Any character but `0` and `1` is an [`ErrorKind::NotBits`].
impl FromStr for Word {
    type Err = Error;

    fn from_str(bits: &str) -> Result<Word, Error> {
        bits.parse().map(Word).map_err(|cause| Error::new(ErrorKind::NotBits, cause))
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
