//! Tokens, by sections 2.1 to 2.5 of the Definition. Each is the longest that matches.

use atr_vm::limits::DECIMAL_DIGITS;
use bumpalo::Bump;

use super::ast::Literal;
use super::parser::Parsed;
use crate::fault::{Fault, Kind};
use crate::source::{FileId, Span};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Class<'a> {
    Reserved,
    Name,
    /// A name after one or more structures.
    LongName,
    TypeVar,
    Literal(Literal<'a>),
    Real,
    Word,
    /// The end of the file, or the place of a lexical error.
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub class: Class<'a>,
    pub text: &'a str,
    pub span: Span,
}

pub(super) struct Lexed<'a> {
    /// The last is [`Class::End`].
    pub tokens: Vec<Token<'a>>,
    pub comments: Vec<Span>,
    /// Why the tokens end before the file does.
    pub fault: Option<Box<Fault>>,
}

pub(super) fn lex<'a>(arena: &'a Bump, file: FileId, text: &'a str) -> Lexed<'a> {
    let at = if text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
    let mut lexer = Lexer { arena, file, text, at, tokens: Vec::new(), comments: Vec::new() };
    let fault = lexer.all().err();
    let end = lexer.tokens.last().map_or(0, |token| token.span.end);
    lexer.tokens.push(Token { class: Class::End, text: "", span: Span { file, start: end, end } });
    Lexed { tokens: lexer.tokens, comments: lexer.comments, fault }
}

#[rustfmt::skip]
pub(super) fn is_reserved(text: &str) -> bool {
    matches!(
        text,
        "abstype" | "and" | "andalso" | "as" | "case" | "datatype" | "do" | "else" | "end"
            | "exception" | "fn" | "fun" | "handle" | "if" | "in" | "infix" | "infixr" | "let"
            | "local" | "nonfix" | "of" | "op" | "open" | "orelse" | "raise" | "rec" | "then"
            | "type" | "val" | "with" | "withtype" | "while" | "eqtype" | "functor" | "include"
            | "sharing" | "sig" | "signature" | "struct" | "structure" | "where"
            | "(" | ")" | "[" | "]" | "{" | "}" | "," | ":" | ";" | "..." | "_" | "|" | "=" | "=>"
            | "->" | "#" | ":>"
    )
}

fn is_symbol(byte: u8) -> bool {
    b"!%&$#+-/:<=>?@\\~`^|*".contains(&byte)
}

fn is_alphanumeric(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'\'' || byte == b'_'
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

struct Lexer<'a> {
    arena: &'a Bump,
    file: FileId,
    text: &'a str,
    at: usize,
    tokens: Vec<Token<'a>>,
    comments: Vec<Span>,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn skip(&mut self, belongs: impl Fn(u8) -> bool) -> &'a str {
        let start = self.at;
        self.at += self.rest().iter().take_while(|&&byte| belongs(byte)).count();
        &self.text[start..self.at]
    }

    /// Passes `prefix` if a digit follows it.
    fn skip_before_digit(&mut self, prefix: &str, radix: u32) -> bool {
        let next = self.rest().strip_prefix(prefix.as_bytes()).and_then(<[u8]>::first);
        let is_there = next.is_some_and(|&byte| char::from(byte).is_digit(radix));
        self.at += if is_there { prefix.len() } else { 0 };
        is_there
    }

    fn digits(&mut self, radix: u32) -> &'a str {
        self.skip(|byte| char::from(byte).is_digit(radix))
    }

    fn next_char(&mut self) -> Option<char> {
        self.text[self.at..].chars().next().inspect(|next| self.at += next.len_utf8())
    }

    fn span(&self, start: usize, end: usize) -> Span {
        Span { file: self.file, start: start as u32, end: end as u32 }
    }

    fn fault(&self, kind: Kind, start: usize, message: impl Into<String>) -> Fault {
        Fault::new(kind, message).at(self.span(start, self.at), "")
    }

    fn all(&mut self) -> Parsed<()> {
        loop {
            self.skip(is_blank);
            let start = self.at;
            let class = match self.rest() {
                [] => return Ok(()),
                [b'(', b'*', ..] => {
                    self.comment()?;
                    continue;
                }
                [b'"', ..] => Class::Literal(Literal::String(self.string()?)),
                [b'#', b'"', ..] => self.character()?,
                [b'0'..=b'9', ..] | [b'~', b'0'..=b'9', ..] => self.number()?,
                [b'\'', ..] => {
                    self.skip(is_alphanumeric);
                    Class::TypeVar
                }
                [b'.', b'.', b'.', ..] => {
                    self.at += 3;
                    Class::Reserved
                }
                [b'(' | b')' | b'[' | b']' | b'{' | b'}' | b',' | b';' | b'_', ..] => {
                    self.at += 1;
                    Class::Reserved
                }
                &[byte, ..] if byte.is_ascii_alphabetic() || is_symbol(byte) => self.name()?,
                _ => return Err(self.stray().into()),
            };
            let (text, span) = (&self.text[start..self.at], self.span(start, self.at));
            self.tokens.push(Token { class, text, span });
        }
    }

    fn stray(&mut self) -> Fault {
        let start = self.at;
        let stray = self.next_char().unwrap_or_default();
        let message = format!("`{}` cannot stand here", stray.escape_debug());
        let fault = self.fault(Kind::StrayCharacter, start, message);
        let span = self.span(start, self.at);
        let meant = match stray {
            '.' => return fault.help("a field is `#name record`; `List.map` has no spaces"),
            '“' | '”' => "\"",
            '‘' | '’' => "'",
            '→' => "->",
            '⇒' => "=>",
            '−' | '–' => "-",
            '≤' => "<=",
            '≥' => ">=",
            '≠' => "<>",
            '\u{a0}' => " ",
            _ => return fault,
        };
        fault.help(format!("write `{meant}`")).fix(format!("write `{meant}`"), span, meant)
    }

    fn comment(&mut self) -> Parsed<()> {
        let (start, mut depth) = (self.at, 0_usize);
        loop {
            match self.rest() {
                [b'(', b'*', ..] => (self.at, depth) = (self.at + 2, depth + 1),
                [b'*', b')', ..] => (self.at, depth) = (self.at + 2, depth - 1),
                [_, ..] => self.at += 1,
                [] => {
                    let fault = Fault::new(Kind::Unclosed, "this comment is never closed")
                        .at(self.span(start, start + 2), "")
                        .note("comments nest, so each `(*` needs a `*)` of its own");
                    return Err(fault.into());
                }
            }
            if depth == 0 {
                self.comments.push(self.span(start, self.at));
                return Ok(());
            }
        }
    }

    fn name(&mut self) -> Parsed<Class<'a>> {
        let mut class = Class::Name;
        loop {
            let (start, is_symbolic) = (self.at, is_symbol(self.rest()[0]));
            let part = self.skip(if is_symbolic { is_symbol } else { is_alphanumeric });
            if is_reserved(part) {
                if class == Class::Name {
                    return Ok(Class::Reserved);
                }
                let message = format!("`{part}` is reserved, so no structure declares it");
                return Err(self.fault(Kind::UnexpectedToken, start, message).into());
            }
            match *self.rest() {
                [b'.', next, ..]
                    if !is_symbolic && (next.is_ascii_alphabetic() || is_symbol(next)) =>
                {
                    (self.at, class) = (self.at + 1, Class::LongName);
                }
                _ => return Ok(class),
            }
        }
    }

    fn number(&mut self) -> Parsed<Class<'a>> {
        let start = self.at;
        for (prefix, radix) in [("0wx", 16), ("0w", 10)] {
            if self.skip_before_digit(prefix, radix) {
                self.digits(radix);
                return Ok(Class::Word);
            }
        }
        let is_negative = self.skip_before_digit("~", 10);
        let radix = if self.skip_before_digit("0x", 16) { 16 } else { 10 };
        let digits = self.digits(radix);
        let whole_end = self.at;
        for marks in [&["."][..], &["e", "E", "e~", "E~"]] {
            if radix == 10 && marks.iter().any(|mark| self.skip_before_digit(mark, 10)) {
                self.digits(10);
            }
        }
        if self.at > whole_end {
            return Ok(Class::Real);
        }
        if digits.len() > DECIMAL_DIGITS {
            let span = self.span(start, self.at);
            return Err(Fault::over_limit(span, "the number of digits", DECIMAL_DIGITS).into());
        }
        Ok(Class::Literal(Literal::Int { is_negative, radix, digits }))
    }

    fn character(&mut self) -> Parsed<Class<'a>> {
        let start = self.at;
        self.at += 1;
        match *self.string()? {
            [only] => Ok(Class::Literal(Literal::Char(only))),
            _ => {
                let message = "a character constant holds exactly one character";
                let fault = self.fault(Kind::BadLiteral, start, message);
                Err(fault.help("without the `#` it is a string").into())
            }
        }
    }

    fn string(&mut self) -> Parsed<&'a [u8]> {
        let (opening, mut bytes) = (self.at, Vec::new());
        self.at += 1;
        loop {
            let start = self.at;
            match self.next_char() {
                Some('"') => return Ok(self.arena.alloc_slice_copy(&bytes)),
                Some('\\') => bytes.extend(self.escape(start)?),
                Some(plain @ ' '..='~') => bytes.push(plain as u8),
                None | Some('\n' | '\r') => {
                    let fault = Fault::new(Kind::Unclosed, "this string is not closed on its line")
                        .at(self.span(opening, start), "")
                        .help("to go on, end the line with `\\` and start the next with `\\`");
                    return Err(fault.into());
                }
                Some(_) => {
                    let written = self.text[start..self.at].bytes();
                    let escaped: String = written.map(|byte| format!("\\{byte:03}")).collect();
                    let fault = self
                        .fault(Kind::BadLiteral, start, "a string holds only printable ASCII")
                        .help(format!("write its bytes as `{escaped}`"))
                        .fix(format!("write `{escaped}`"), self.span(start, self.at), escaped);
                    return Err(fault.into());
                }
            }
        }
    }

    /// What follows the backslash at `start`. A gap, `\  \`, stands for nothing.
    fn escape(&mut self, start: usize) -> Parsed<Option<u8>> {
        let code = match self.rest() {
            [b'0'..=b'9', ..] => self.code(3, 10),
            &[blank, ..] if is_blank(blank) => {
                self.skip(is_blank);
                if self.next_char() == Some('\\') {
                    return Ok(None);
                }
                None
            }
            _ => match self.next_char() {
                Some('u') => self.code(4, 16),
                Some('^') => {
                    self.next_char().filter(|c| ('@'..='_').contains(c)).map(|c| c as u32 - 64)
                }
                Some(quoted @ ('"' | '\\')) => Some(quoted as u32),
                letter => letter.and_then(|c| "abtnvfr".find(c)).map(|index| index as u32 + 7),
            },
        };
        let fault = match code.map(u8::try_from) {
            Some(Ok(byte)) => return Ok(Some(byte)),
            Some(Err(_)) => self.fault(Kind::BadLiteral, start, "a character is at most 255"),
            None => self.fault(Kind::BadLiteral, start, "this is no escape sequence").note(
                r#"the escapes are \a \b \t \n \v \f \r \" \\ \^C \ddd \uxxxx, and blanks between two \"#,
            ),
        };
        Err(fault.into())
    }

    /// The value of exactly `length` digits.
    fn code(&mut self, length: usize, radix: u32) -> Option<u32> {
        (0..length).try_fold(0, |code, _| {
            let digit = char::from(*self.rest().first()?).to_digit(radix)?;
            self.at += 1;
            Some(code * radix + digit)
        })
    }
}
