//! A command's arguments: constants as in a program, and the other ways that people write them.

use atr_vm::{Size, Word};

use super::cursor::Cursor;
use super::token::Token;
use super::unexpected::Wanted;
use crate::diagnostic::{Checked, Diagnostic};

/// An argument, and its size as it was written: `[5, 3]` is `2x3`, and a tuple is a list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Written {
    pub word: Word,
    pub size: Size,
}

/// Reads a text that is one argument.
pub fn parse_argument(text: &str) -> Result<Written, Diagnostic> {
    let mut cursor = Cursor::new(text);
    let written = cursor.argument()?;
    cursor.expect(Token::EndOfFile)?;
    Ok(written)
}

/// Like [`parse_argument`], for the word alone.
pub fn parse_word(text: &str) -> Result<Word, Diagnostic> {
    parse_argument(text).map(|written| written.word)
}

impl Cursor<'_> {
    fn argument(&mut self) -> Checked<Written> {
        let text = self.text();
        let respelt = match self.token {
            Token::OpenList => return self.nested(|cursor| cursor.sequence(Token::CloseList)),
            Token::Open => return self.nested(|cursor| cursor.sequence(Token::Close)),
            Token::Name if text == "true" => Some(Word::from_number(0)),
            Token::Name if text == "false" => Some(Word::empty()),
            Token::Numeral => hexadecimal(text),
            _ => None,
        };
        let word = match respelt {
            Some(word) => word,
            None if self.token == Token::Numeral => self.numeral(&ungrouped(text))?,
            None => self.scalar(Wanted::Word)?,
        };
        self.advance();
        Ok(Written { size: Size::of_word(word.len() as u64), word })
    }

    /// A list, a tuple, or one argument in parentheses.
    fn sequence(&mut self, closing: Token) -> Checked<Written> {
        let opening = self.advance();
        let (mut word, mut size, mut count) = (Word::empty(), Size::default(), 0);
        while self.token != closing || (closing, count) == (Token::Close, 0) {
            let element = self.argument()?;
            if (closing, count) == (Token::Close, 0) && self.accept(closing) {
                return Ok(element);
            }
            self.push_element(&mut word, &element.word, opening)?;
            (size, count) = (size.join(element.size), count + 1);
            if !self.accept(Token::Comma) && !self.accept(Token::Semicolon) {
                break;
            }
        }
        self.expect_after(opening, closing)?;
        Ok(Written { word, size: size.listed(count) })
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
    fn the_size_is_as_written() {
        let size = |text| parse_argument(text).unwrap().size.to_string();
        assert_eq!([size("9"), size("[]"), size("[[], [1, 255, 2]]")], ["4", "0x0", "2x3x8"]);
    }
}
