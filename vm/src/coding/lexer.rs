//! The tokens of an ML constant, with each bracket matched. `-7` is read as `~7`.

use std::ops::Range;

use num_bigint::BigInt;

use crate::limits;

/// The letter after a backslash, and the character that the two stand for.
pub(super) const ESCAPES: [(u8, u8); 9] = [
    (b'a', 7),
    (b'b', 8),
    (b't', b'\t'),
    (b'n', b'\n'),
    (b'v', 11),
    (b'f', 12),
    (b'r', b'\r'),
    (b'"', b'"'),
    (b'\\', b'\\'),
];

const SYMBOLS: &[u8] = b"!%&$#+-/:<=>?@\\~`^|*";

/// Why text is no constant of a type.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct ParseError {
    pub message: String,
    /// Bytes of the text.
    pub span: Range<usize>,
    pub help: Option<String>,
    pub kind: ParseErrorKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParseErrorKind {
    Lexical,
    /// The tokens are no value of the type.
    Misfit,
    OverLimit,
}

impl ParseError {
    pub(super) fn new(span: Range<usize>, message: impl Into<String>) -> ParseError {
        ParseError { message: message.into(), span, help: None, kind: ParseErrorKind::Lexical }
    }

    pub(super) fn help(self, help: impl Into<String>) -> ParseError {
        ParseError { help: Some(help.into()), ..self }
    }
}

#[derive(Debug, PartialEq)]
pub(super) enum Token<'t> {
    Integer(BigInt),
    Char(u8),
    String(Vec<u8>),
    /// Without its structure. `=` and `::` are names too.
    Name(&'t str),
    Comma,
    /// With the index of the token that closes it.
    Open(u8, usize),
    Close,
}

pub(super) fn tokens(text: &str) -> Result<Vec<(Token<'_>, Range<usize>)>, ParseError> {
    let (mut lexer, mut open) = (Lexer { text, at: 0 }, Vec::new());
    let mut tokens: Vec<(Token<'_>, Range<usize>)> = Vec::new();
    while lexer.skip_layout()? {
        let start = lexer.at;
        let token = lexer.token()?;
        let here = tokens.len();
        match token {
            Token::Name("op") => continue,
            Token::Open(..) => open.push(here),
            Token::Close => match open.pop().map(|index: usize| &mut tokens[index].0) {
                Some(Token::Open(bracket, end)) if closer(*bracket) == text.as_bytes()[start] => {
                    *end = here;
                }
                _ => return Err(lexer.error(start, "this bracket closes none of its kind")),
            },
            _ => {}
        }
        tokens.push((token, start..lexer.at));
    }
    match open.pop() {
        Some(index) => Err(ParseError::new(tokens[index].1.clone(), "this bracket is not closed")),
        None => Ok(tokens),
    }
}

fn closer(bracket: u8) -> u8 {
    match bracket {
        b'(' => b')',
        b'[' => b']',
        _ => b'}',
    }
}

struct Lexer<'t> {
    text: &'t str,
    at: usize,
}

impl<'t> Lexer<'t> {
    fn rest(&self) -> &'t [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn takes(&mut self, start: &str) -> bool {
        let is_next = self.rest().starts_with(start.as_bytes());
        self.at += if is_next { start.len() } else { 0 };
        is_next
    }

    /// Passes over ASCII characters, each while the text from it on passes the test.
    fn take_while(&mut self, test: impl Fn(&[u8]) -> bool) -> &'t [u8] {
        let rest = self.rest();
        let count = (0..rest.len()).take_while(|&at| test(&rest[at..])).count();
        self.at += count;
        &rest[..count]
    }

    fn error(&self, start: usize, message: &str) -> ParseError {
        ParseError::new(start..self.text.ceil_char_boundary(self.at.max(start + 1)), message)
    }

    /// Passes over space and comments, and says whether a token follows.
    fn skip_layout(&mut self) -> Result<bool, ParseError> {
        let mut comments = Vec::new();
        while let Some(next) = self.rest().first() {
            if self.takes("(*") {
                comments.push(self.at - 2..self.at);
            } else if !comments.is_empty() && self.takes("*)") {
                comments.pop();
            } else if !comments.is_empty() || next.is_ascii_whitespace() {
                self.at += 1;
            } else {
                return Ok(true);
            }
        }
        comments
            .pop()
            .map_or(Ok(false), |at| Err(ParseError::new(at, "this comment is not closed")))
    }

    fn token(&mut self) -> Result<Token<'t>, ParseError> {
        let (start, rest) = (self.at, self.rest());
        let mut single = |token| {
            self.at += 1;
            Ok(token)
        };
        match rest[0] {
            bracket @ (b'(' | b'[' | b'{') => single(Token::Open(bracket, 0)),
            b')' | b']' | b'}' => single(Token::Close),
            b',' => single(Token::Comma),
            b'"' => self.string().map(Token::String),
            b'#' if starts_constant(rest) => {
                self.at += 1;
                match self.string()?[..] {
                    [only] => Ok(Token::Char(only)),
                    _ => Err(self.error(start, "a character constant holds exactly one character")),
                }
            }
            _ if starts_constant(rest) => self.integer(),
            _ => self.name(),
        }
    }

    fn name(&mut self) -> Result<Token<'t>, ParseError> {
        let start = self.at;
        if self.rest().first().is_some_and(u8::is_ascii_alphabetic) {
            self.take_while(|rest| rest[0].is_ascii_alphanumeric() || b"_'".contains(&rest[0]));
            if matches!(self.rest(), [b'.', _, ..]) {
                return self.qualified();
            }
        } else if self.take_while(|it| SYMBOLS.contains(&it[0]) && !starts_constant(it)).is_empty()
        {
            return Err(self.error(start, "this character has no place in an ML constant"));
        }
        Ok(Token::Name(&self.text[start..self.at]))
    }

    /// The last name of `A.B.c`, from the first dot on.
    fn qualified(&mut self) -> Result<Token<'t>, ParseError> {
        let rest = self.rest();
        let is_path = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_'.".contains(byte);
        let path = &rest[..rest.iter().take_while(is_path).count()];
        self.at += path.iter().rposition(|&byte| byte == b'.').map_or(0, |dot| dot + 1);
        self.name()
    }

    fn integer(&mut self) -> Result<Token<'t>, ParseError> {
        let start = self.at;
        let is_negative = self.takes("~") || self.takes("-");
        let radix = if self.takes("0x") { 16 } else { 10 };
        let digits = self.take_while(|rest| rest[0].is_ascii_alphanumeric() || rest[0] == b'.');
        if digits.len() > limits::DECIMAL_DIGITS {
            let message =
                format!("a number is over the limit of {} digits", limits::DECIMAL_DIGITS);
            return Err(ParseError {
                kind: ParseErrorKind::OverLimit,
                ..self.error(start, &message)
            });
        }
        let magnitude = BigInt::parse_bytes(digits, radix).ok_or_else(|| {
            self.error(start, "this is no integer").help("write one as 42, ~7 or 0x2A")
        })?;
        Ok(Token::Integer(if is_negative { -magnitude } else { magnitude }))
    }

    /// A character beyond ASCII stands for its bytes in UTF-8.
    fn string(&mut self) -> Result<Vec<u8>, ParseError> {
        let (start, mut bytes) = (self.at, Vec::new());
        self.at += 1;
        while !self.takes("\"") {
            match self.rest().first() {
                None | Some(b'\n') => return Err(self.error(start, "this string is not closed")),
                Some(b'\\') => bytes.extend(self.escape()?),
                Some(&byte) => {
                    bytes.push(byte);
                    self.at += 1;
                }
            }
        }
        Ok(bytes)
    }

    /// A gap, which is space between two backslashes, stands for no character.
    fn escape(&mut self) -> Result<Option<u8>, ParseError> {
        let start = self.at;
        self.at += 1;
        let ordinal = |digits: &[u8], radix| {
            let digit = |&byte: &u8| char::from(byte).to_digit(radix);
            digits.iter().try_fold(0, |all, byte| Some(all * radix + digit(byte)?))?.try_into().ok()
        };
        let (length, meant) = match *self.rest() {
            [b'^', letter @ b'@'..=b'_', ..] => (2, Some(letter - b'@')),
            [b'u', a, b, c, d, ..] => (5, ordinal(&[a, b, c, d], 16)),
            [a @ b'0'..=b'9', b, c, ..] => (3, ordinal(&[a, b, c], 10)),
            [space, ..] if space.is_ascii_whitespace() => {
                self.take_while(|rest| rest[0].is_ascii_whitespace());
                let unclosed = self.error(start, "this gap does not end with a backslash");
                return self.takes("\\").then_some(None).ok_or(unclosed);
            }
            [letter, ..] => (1, ESCAPES.iter().find(|it| it.0 == letter).map(|it| it.1)),
            [] => (0, None),
        };
        self.at += length;
        meant.map(Some).ok_or_else(|| {
            let error = self.error(start, "this escape stands for no character");
            error.help(r#"write \n, \t, \", \\, \^C, or three digits from \000 to \255"#)
        })
    }
}

fn starts_constant(text: &[u8]) -> bool {
    matches!(text, [b'0'..=b'9', ..] | [b'~' | b'-', b'0'..=b'9', ..] | [b'#', b'"', ..])
}
