//! [`Shape`] and [`Size`]: how to read a word, and how large it is.

use std::fmt;
use std::str::FromStr;

use crate::{Error, ErrorKind, Word};

/// How to read a word. It parses and displays as in ML.
///
/// ```
/// use atr::{Shape, Word};
///
/// let shape: Shape = "(num * bool) list".parse()?;
/// let pair = Word::from_list([Word::from_number(5), Word::empty()]);
/// assert_eq!(shape.show(&Word::from_list([pair])).unwrap(), "[(5, false)]");
/// # Ok::<(), atr::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shape(pub(crate) atr_vm::Shape);

impl Shape {
    /// The word as a value of this shape, unless it is none.
    pub fn show(&self, word: &Word) -> Option<String> {
        atr_views::Notation::Shape(self.0.clone()).show(&word.0).ok()
    }

    /// A small value of this shape, as text for [`Call::argument`](crate::Call::argument).
    pub fn example(&self) -> String {
        atr_views::example(&self.0)
    }
}

impl FromStr for Shape {
    type Err = Error;

    fn from_str(text: &str) -> Result<Shape, Error> {
        text.parse().map(Shape).map_err(|cause| Error::new(ErrorKind::Malformed, cause))
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A limit on an input. It parses and displays as `400`, a word of at most 400 bits, or as `64x8`, a
/// list of at most 64 words of at most 8 bits, and so on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Size(pub(crate) atr_vm::Size);

impl Size {
    /// Any word of at most this length.
    pub fn bits(length: u64) -> Size {
        Size(atr_vm::Size::of_word(length))
    }

    /// A well-formed list of at most `count` elements.
    pub fn list(count: u64, element: Size) -> Size {
        Size(element.0.listed(count))
    }
}

impl FromStr for Size {
    type Err = Error;

    fn from_str(text: &str) -> Result<Size, Error> {
        text.parse().map(Size).map_err(|cause| Error::new(ErrorKind::Malformed, cause))
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
