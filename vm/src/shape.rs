//! Shapes: how to read a word. A shape never changes a value or a cost.

use std::fmt;
use std::str::FromStr;

use crate::{Type, Word, limits};

/// How to read a word. It displays and parses as in ML: `(num * bool) list`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// Bits, which fit every shape.
    Word,
    Num,
    Bool,
    List(Box<Shape>),
    /// At least two parts, coded as the list of them.
    Tuple(Vec<Shape>),
    /// A shape variable, by its number: `'a` is 0. Its words are shown as numbers.
    Any(u32),
}

impl Shape {
    pub fn list(element: Shape) -> Shape {
        Shape::List(Box::new(element))
    }

    /// The shapes directly inside this one.
    pub fn parts(&self) -> &[Shape] {
        match self {
            Shape::List(element) => std::slice::from_ref(element),
            Shape::Tuple(parts) => parts,
            _ => &[],
        }
    }

    /// How many shapes this is made of, itself included.
    pub fn size(&self) -> usize {
        1 + self.parts().iter().map(Shape::size).sum::<usize>()
    }

    /// Whether `word` is a value of this shape. Every word is a number, and the truth values are
    /// `"0"` and ε.
    pub fn admits(&self, word: &Word) -> bool {
        match self {
            Shape::Word | Shape::Num | Shape::Any(_) => true,
            Shape::Bool => word.bits().eq([false]) || word.is_empty(),
            Shape::List(_) | Shape::Tuple(_) => self
                .split(word)
                .is_some_and(|mut parts| parts.all(|(shape, part)| shape.admits(&part))),
        }
    }

    /// The word as a literal of this shape, or `None` if a list or a tuple in it is malformed.
    /// Every word but ε shows as `true`.
    pub fn show(&self, word: &Word) -> Option<String> {
        let joined = || -> Option<String> {
            let parts = self.split(word)?.map(|(shape, part)| shape.show(&part));
            Some(parts.collect::<Option<Vec<_>>>()?.join(", "))
        };
        Some(match self {
            Shape::Word if word.is_empty() => "ε".to_owned(),
            Shape::Word => format!("0b{word}"),
            Shape::Num | Shape::Any(_) => word.to_decimal(),
            Shape::Bool => (!word.is_empty()).to_string(),
            Shape::List(_) => format!("[{}]", joined()?),
            Shape::Tuple(_) => format!("({})", joined()?),
        })
    }

    /// The elements of a list or the parts of a tuple, each with its shape.
    fn split(&self, word: &Word) -> Option<impl Iterator<Item = (&Shape, Word)>> {
        let words = word.to_list()?;
        let is_whole = !matches!(self, Shape::Tuple(parts) if parts.len() != words.len());
        is_whole.then(|| self.parts().iter().cycle().zip(words))
    }

    fn write_operand(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if matches!(self, Shape::Tuple(_)) { write!(f, "({self})") } else { write!(f, "{self}") }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Shape::Word => f.write_str("word"),
            Shape::Num => f.write_str("num"),
            Shape::Bool => f.write_str("bool"),
            Shape::Any(number @ ..26) => write!(f, "'{}", char::from(b'a' + *number as u8)),
            Shape::Any(number) => write!(f, "'a{number}"),
            Shape::List(element) => element.write_operand(f).and_then(|()| f.write_str(" list")),
            Shape::Tuple(parts) => parts.iter().enumerate().try_for_each(|(index, part)| {
                f.write_str(if index == 0 { "" } else { " * " })?;
                part.write_operand(f)
            }),
        }
    }
}

/// Text that should be a shape is not one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "a shape is `word`, `num`, `bool`, a list as in `num list`, or a tuple as in `num * bool list`"
)]
pub struct ParseShapeError;

impl FromStr for Shape {
    type Err = ParseShapeError;

    fn from_str(text: &str) -> Result<Shape, ParseShapeError> {
        let spaced = text.replace('(', " ( ").replace(')', " ) ").replace('*', " * ");
        // The next token is the last.
        let mut tokens: Vec<&str> = spaced.split_whitespace().rev().collect();
        let shape = (tokens.len() <= limits::SHAPE_SIZE).then(|| product(&mut tokens)).flatten();
        shape.filter(|_| tokens.is_empty()).ok_or(ParseShapeError)
    }
}

fn product(tokens: &mut Vec<&str>) -> Option<Shape> {
    let mut parts = vec![factor(tokens)?];
    while tokens.pop_if(|token| *token == "*").is_some() {
        parts.push(factor(tokens)?);
    }
    if parts.len() == 1 { parts.pop() } else { Some(Shape::Tuple(parts)) }
}

fn factor(tokens: &mut Vec<&str>) -> Option<Shape> {
    let mut shape = match tokens.pop()? {
        "word" => Shape::Word,
        "num" => Shape::Num,
        "bool" => Shape::Bool,
        "(" => product(tokens).filter(|_| tokens.pop() == Some(")"))?,
        other => match other.as_bytes() {
            [b'\'', letter @ b'a'..=b'z'] => Shape::Any((letter - b'a').into()),
            _ => return None,
        },
    };
    while tokens.pop_if(|token| *token == "list").is_some() {
        shape = Shape::list(shape);
    }
    Some(shape)
}

/// The shapes of a definition's parameters and result. It has the arrows of the definition's type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    pub params: Vec<Signature>,
    pub result: Shape,
}

impl From<Shape> for Signature {
    fn from(result: Shape) -> Signature {
        Signature { params: Vec::new(), result }
    }
}

impl Signature {
    /// How many shapes it is made of.
    pub fn size(&self) -> usize {
        self.result.size() + self.params.iter().map(Signature::size).sum::<usize>()
    }

    pub(crate) fn has_arrows_of(&self, ty: &Type) -> bool {
        self.params.len() == ty.arity()
            && self.params.iter().zip(&ty.params).all(|(own, its)| own.has_arrows_of(its))
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for param in &self.params {
            let is_word = param.params.is_empty();
            if is_word { write!(f, "{param} -> ") } else { write!(f, "({param}) -> ") }?;
        }
        self.result.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shapes_read_back_as_they_print() {
        for text in ["word", "num list list", "(num * bool) list * 'b", "(num * num) * num"] {
            assert_eq!(text.parse::<Shape>().unwrap().to_string(), text);
        }
        for text in ["", "list", "num *", "(num", "num num", "int"] {
            assert_eq!(text.parse::<Shape>(), Err(ParseShapeError), "{text}");
        }
    }

    #[test]
    fn a_word_is_shown_by_its_shape() {
        let pair = Word::from_list([Word::from_number(5), Word::from_number(0)]);
        let list = Word::from_list([pair]);
        let shown = |shape: &str| shape.parse::<Shape>().unwrap().show(&list);
        assert_eq!(shown("(num * bool) list").unwrap(), "[(5, true)]");
        assert_eq!(shown("word list list").unwrap(), "[[0b101, 0b0]]");
        assert_eq!(shown("num * num"), None);
        assert!(!"(bool * bool) list".parse::<Shape>().unwrap().admits(&list));
    }
}
