//! A command's arguments: constants as in a program, and the other ways that people write them.

use atr_diagnostic::{Checked, Code, Diagnostic, Span, shortened};
use atr_vm::{Shape, Size, Word};

use super::cursor::Cursor;
use super::token::Token;
use super::unexpected::Wanted;

/// An argument, and its size as it was written: `[5, 3]` is `2x3`, and a tuple is a list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Written {
    pub word: Word,
    pub size: Size,
}

/// Reads a text that is one argument.
pub fn parse_argument(text: &str) -> Result<Written, Diagnostic> {
    parse_argument_as(text, &Shape::Word)
}

/// Reads an argument of this shape. It must also be written as one: `6` has the bits of `[1]`, but
/// is no list. Bits may stand for any value that they code, and a tuple may be in brackets.
pub fn parse_argument_as(text: &str, shape: &Shape) -> Result<Written, Diagnostic> {
    let mut cursor = Cursor::new(text);
    let written = cursor.argument(shape)?;
    cursor.expect(Token::EndOfFile)?;
    Ok(written)
}

/// Like [`parse_argument`], for the word alone.
pub fn parse_word(text: &str) -> Result<Word, Diagnostic> {
    parse_argument(text).map(|written| written.word)
}

impl Cursor<'_> {
    fn argument(&mut self, shape: &Shape) -> Checked<Written> {
        let text = self.text();
        let (word, spelling) = match self.token {
            Token::OpenList => return self.nested(|at| at.sequence(Token::CloseList, shape)),
            Token::Open => return self.nested(|at| at.sequence(Token::Close, shape)),
            Token::Name if text == "true" => (Word::from_number(0), Shape::Bool),
            Token::Name if text == "false" => (Word::empty(), Shape::Bool),
            Token::Numeral if let Some(word) = hexadecimal(text) => (word, Shape::Num),
            Token::Numeral if text.starts_with("0b") => {
                (self.numeral(&ungrouped(text))?, Shape::Word)
            }
            Token::Numeral => (self.numeral(&ungrouped(text))?, Shape::Num),
            _ => (self.scalar(Wanted::Word)?, Shape::Word),
        };
        let fits = if spelling == Shape::Word { shape.admits(&word) } else { spelling == *shape };
        if !fits && !takes_anything(shape) {
            return Err(misfit(self.span, shape, &format!("`{}`", shortened(text))));
        }
        self.advance();
        Ok(Written { size: Size::of_word(word.len() as u64), word })
    }

    /// A list, a tuple, or one argument in parentheses.
    fn sequence(&mut self, closing: Token, shape: &Shape) -> Checked<Written> {
        let opening = self.advance();
        let is_list = closing == Token::CloseList;
        let is_sequence = match shape {
            Shape::Tuple(_) => true,
            Shape::List(_) => is_list,
            _ => takes_anything(shape),
        };
        if is_list && !is_sequence {
            return Err(misfit(opening, shape, "a list"));
        }
        let parts = Some(shape.parts()).filter(|parts| is_sequence && !parts.is_empty());
        let mut parts = parts.unwrap_or(std::slice::from_ref(shape)).iter().cycle();
        let (mut word, mut size, mut count) = (Word::empty(), Size::default(), 0);
        while self.token != closing || (!is_list && count == 0) {
            let element = self.argument(parts.next().expect("a cycle has no end"))?;
            if !is_list && count == 0 && !matches!(shape, Shape::Tuple(_)) && self.accept(closing) {
                return Ok(element);
            }
            self.push_element(&mut word, &element.word, opening)?;
            (size, count) = (size.join(element.size), count + 1);
            if !self.accept(Token::Comma) && !self.accept(Token::Semicolon) {
                break;
            }
        }
        let whole = Span { end: self.expect_after(opening, closing)?.end, ..opening };
        match shape {
            _ if !is_sequence => Err(misfit(whole, shape, "a tuple")),
            Shape::Tuple(parts) if parts.len() as u64 != count => {
                Err(misfit(whole, shape, &format!("{count} where it has {} parts", parts.len())))
            }
            _ => Ok(Written { word, size: size.listed(count) }),
        }
    }
}

fn takes_anything(shape: &Shape) -> bool {
    matches!(shape, Shape::Word | Shape::Any(_))
}

fn misfit(span: Span, shape: &Shape, found: &str) -> Diagnostic {
    Diagnostic::new(Code::WrongShape, format!("expected a `{shape}`, found {found}"))
        .at(span, "")
        .help(format!("a `{shape}` is written like {}", example(shape)))
}

fn example(shape: &Shape) -> String {
    let parts = || shape.parts().iter().map(example).collect::<Vec<_>>().join(", ");
    match shape {
        Shape::Bool => "true".to_owned(),
        Shape::List(_) => format!("[{}]", parts()),
        Shape::Tuple(_) => format!("({})", parts()),
        _ => "5".to_owned(),
    }
}

/// The number `0xFF`. Like a decimal one, it has no leading zeros.
fn hexadecimal(text: &str) -> Option<Word> {
    let digits = ungrouped(text.strip_prefix("0x").or(text.strip_prefix("0X"))?);
    let digits: Vec<u32> = digits.chars().map(|c| c.to_digit(16)).collect::<Option<_>>()?;
    let bits = digits.iter().flat_map(|digit| (0..4).rev().map(move |at| digit >> at & 1 == 1));
    let word: Word = bits.skip_while(|bit| !bit).collect();
    (!digits.is_empty()).then(|| if word.is_empty() { Word::from_number(0) } else { word })
}

/// `1_000` without its separators, if each stands between two digits.
fn ungrouped(text: &str) -> String {
    if text.split('_').any(str::is_empty) { text.to_owned() } else { text.replace('_', "") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arguments_have_many_spellings() {
        let pairs = [
            ("[5; 3; 8]", "[5, 3, 8]"),
            ("0x0FF", "255"),
            ("0x0", "0"),
            ("1_000", "1000"),
            ("(1, [true, false])", "[1, [0, ε]]"),
            ("(7)", "7"),
        ];
        for (text, plain) in pairs {
            assert_eq!(parse_word(text).unwrap(), parse_word(plain).unwrap(), "{text}");
        }
        for text in ["0x", "0xG", "1__0", "1_", "()", "(1, 2", "0_1"] {
            assert!(parse_word(text).is_err(), "{text}");
        }
    }

    #[test]
    fn an_argument_is_written_as_its_shape_says() {
        let read = |text, shape: &str| parse_argument_as(text, &shape.parse().unwrap());
        for (text, shape) in [
            ("[(1, true), [2, ε]]", "(num * bool) list"),
            ("0b110", "num list"),
            ("([(5)])", "num list"),
            ("[[1], 2, false]", "'a list"),
            ("((1, 2), [])", "(num * word) * bool list"),
        ] {
            assert_eq!(read(text, shape).unwrap(), parse_argument(text).unwrap(), "{text}");
        }
        for (text, shape, place) in [
            ("6", "num list", "6"),
            ("[[1], 6]", "num list list", "6"),
            ("[1, [2]]", "num list", "["),
            ("0", "bool", "0"),
            ("true", "num", "true"),
            ("0b1", "num list", "0b1"),
            ("(1, 2)", "num", "(1, 2)"),
            ("(1)", "num * num", "(1)"),
            ("[(1, 2, 3)]", "(num * num) list", "(1, 2, 3)"),
        ] {
            assert_eq!(&text[read(text, shape).unwrap_err().marks[0].span.clone()], place);
        }
    }

    #[test]
    fn the_size_is_as_written() {
        let size = |text| parse_argument(text).unwrap().size.to_string();
        assert_eq!([size("9"), size("[]"), size("[[], [1, 255, 2]]")], ["4", "0x0", "2x3x8"]);
    }
}
