//! Constants: bits, decimal numbers and lists.

use atr_diagnostic::{Checked, Code, Diagnostic, Span, shortened};
use atr_vm::{Word, limits};

use super::cursor::Cursor;
use super::token::Token;
use super::unexpected::Wanted;

impl<'s> Cursor<'s> {
    pub fn word(&mut self) -> Checked<Word> {
        self.literal().map(|(word, _)| word)
    }

    pub fn literal(&mut self) -> Checked<(Word, Spelling)> {
        let mut depths = Depths { deepest: 0, numbers: usize::MAX, bits: usize::MAX };
        Ok((self.element(Wanted::Word, 0, &mut depths)?, depths.spelling()))
    }

    /// A constant inside `depth` brackets.
    fn element(&mut self, wanted: Wanted, depth: usize, depths: &mut Depths) -> Checked<Word> {
        if self.token == Token::OpenList {
            depths.deepest = depths.deepest.max(depth + 1);
            return self.nested(|cursor| cursor.list(depth + 1, depths));
        }
        let word = self.scalar(wanted)?;
        let is_number = self.token == Token::Numeral && !self.text().starts_with("0b");
        let least = if is_number { &mut depths.numbers } else { &mut depths.bits };
        *least = depth.min(*least);
        self.advance();
        Ok(word)
    }

    /// The word that the token spells.
    pub fn scalar(&self, wanted: Wanted) -> Checked<Word> {
        match self.token {
            Token::Epsilon => Ok(Word::empty()),
            Token::Quoted => self.bits(self.unquoted()),
            Token::Numeral => self.numeral(self.text()),
            _ => Err(self.unexpected(wanted)),
        }
    }

    /// The text of a `Quoted` token.
    pub fn unquoted(&self) -> &'s str {
        let mut chars = self.text().chars();
        chars.next();
        chars.next_back();
        chars.as_str()
    }

    fn bits(&self, bits: &str) -> Checked<Word> {
        bits.parse().map_err(|cause: atr_vm::ParseWordError| {
            Diagnostic::new(Code::BadLiteral, cause.to_string())
                .at(self.span, "a word holds only 0 and 1")
                .help(if bits.chars().all(|c| c.is_ascii_digit()) {
                    "a decimal number has no quotes and no `0b`, as in 42".to_owned()
                } else {
                    crate::only_in_ml("strings")
                })
        })
    }

    pub fn numeral(&self, text: &str) -> Checked<Word> {
        if let Some(bits) = text.strip_prefix("0b") {
            return self.bits(bits);
        }
        if text.len() > limits::DECIMAL_DIGITS {
            let what = "the number of decimal digits";
            return Err(Diagnostic::over_limit(self.span, what, limits::DECIMAL_DIGITS)
                .help("if these are bits, start them with `0b`"));
        }
        let Some(word) = Word::from_decimal(text) else {
            return Err(Diagnostic::new(
                Code::BadLiteral,
                format!("`{}` is not a number", shortened(text)),
            )
            .at(self.span, "")
            .help("write decimal digits, as in 42, or bits, as in 0b101010"));
        };
        if text.len() > 1 && text.starts_with('0') {
            return Err(self.ambiguous_numeral());
        }
        Ok(word)
    }

    fn ambiguous_numeral(&self) -> Diagnostic {
        let text = shortened(self.text());
        let decimal = Some(text.trim_start_matches('0')).filter(|s| !s.is_empty()).unwrap_or("0");
        let help = if text.contains(|c| matches!(c, '2'..='9')) {
            format!("write {decimal} for the decimal number; bits are written 0b0110 or \"0110\"")
        } else {
            format!(
                "write 0b{text} or \"{text}\" for these bits, or {decimal} for the decimal number"
            )
        };
        Diagnostic::new(Code::AmbiguousNumeral, format!("{text} could be bits or a decimal number"))
            .at(self.span, "a numeral may not start with 0")
            .help(help)
    }

    fn list(&mut self, depth: usize, depths: &mut Depths) -> Checked<Word> {
        let opening = self.advance();
        let mut list = Word::empty();
        while self.token != Token::CloseList {
            let element = self.element(Wanted::Element, depth, depths)?;
            self.push_element(&mut list, &element, opening)?;
            if !self.accept(Token::Comma) {
                break;
            }
        }
        self.expect_after(opening, Token::CloseList)?;
        Ok(list)
    }

    /// Adds to the list that starts at `opening`, within the limit on all of a text's lists.
    pub fn push_element(&mut self, list: &mut Word, element: &Word, opening: Span) -> Checked<()> {
        self.list_bits += 2 * element.len() + 1;
        if self.list_bits > limits::WORD_BITS {
            let what = "the number of bits in this file's lists";
            return Err(Diagnostic::over_limit(opening, what, limits::WORD_BITS));
        }
        list.push_element(element);
        Ok(())
    }
}

/// What the way in which a constant is written says of its shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    /// Numbers inside so many brackets.
    Numbers(usize),
    /// Bits inside so many brackets.
    Bits(usize),
    /// Nothing but brackets, so many deep.
    Brackets(usize),
    /// A number beside a list.
    Ragged,
}

/// How many brackets stand around the parts of a constant.
struct Depths {
    deepest: usize,
    /// The least for each kind of leaf, or `usize::MAX` if there is none.
    numbers: usize,
    bits: usize,
}

impl Depths {
    fn spelling(self) -> Spelling {
        let Depths { deepest, numbers, bits } = self;
        match (numbers, bits) {
            (usize::MAX, usize::MAX) => Spelling::Brackets(deepest),
            _ if bits <= numbers => Spelling::Bits(bits),
            _ if numbers == deepest => Spelling::Numbers(numbers),
            _ => Spelling::Ragged,
        }
    }
}
