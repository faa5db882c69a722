//! The parser's place in the tokens, and the error for a token that does not belong there.

use atr_vm::limits::{self, with_stack};

use super::Span;
use super::token::{Comment, Token, Tokens};
use crate::diagnostic::{Checked, Code, Diagnostic};

pub(super) struct Cursor<'s> {
    pub source: &'s str,
    tokens: Tokens<'s>,
    pub token: Token,
    pub span: Span,
    pub previous_token: Token,
    pub previous: Span,
    /// The last comment between the previous token and this one.
    comment: Option<Span>,
    depth: usize,
    /// Bits of list literals built so far. Each level of brackets doubles what is inside it.
    pub list_bits: usize,
}

impl<'s> Cursor<'s> {
    pub fn new(source: &'s str) -> Self {
        let mut cursor = Cursor {
            source,
            tokens: Tokens::new(source),
            token: Token::EndOfFile,
            span: Span::default(),
            previous_token: Token::EndOfFile,
            previous: Span::default(),
            comment: None,
            depth: 0,
            list_bits: 0,
        };
        cursor.advance();
        cursor
    }

    pub fn text(&self) -> &'s str {
        &self.source[self.span.range()]
    }

    /// Moves past the token, and returns its place.
    pub fn advance(&mut self) -> Span {
        (self.previous_token, self.previous, self.comment) = (self.token, self.span, None);
        loop {
            (self.token, self.span) = self.tokens.next();
            if self.token != Token::Comment(Comment::Closed) {
                return self.previous;
            }
            self.comment = Some(self.span);
        }
    }

    pub fn accept(&mut self, token: Token) -> bool {
        (self.token == token).then(|| self.advance()).is_some()
    }

    pub fn expect(&mut self, token: Token, wanted: &str) -> Checked<Span> {
        if self.token == token { Ok(self.advance()) } else { Err(self.unexpected(wanted)) }
    }

    /// Like [`Self::expect`], for a token that continues what `opening` began.
    pub fn expect_after(&mut self, opening: Span, token: Token, wanted: &str) -> Checked<Span> {
        self.expect(token, wanted).map_err(|error| match error.code {
            Code::UnexpectedToken => error.at(opening, format!("this needs {wanted}")),
            _ => error,
        })
    }

    /// Whether a `(` comes directly after the token.
    pub fn touches_parenthesis(&self) -> bool {
        let rest = self.source[self.span.end as usize..].strip_prefix('(');
        rest.is_some_and(|inside| !inside.starts_with(['*', '∗']))
    }

    /// The comment that starts a line and ends just above the token, without its brackets.
    pub fn doc(&self) -> &'s str {
        let breaks = |from: u32, to: u32| self.source[from as usize..to as usize].matches('\n');
        let Some(comment) = self.comment else { return "" };
        let starts_line =
            self.previous.end == 0 || breaks(self.previous.end, comment.start).count() > 0;
        if !starts_line || breaks(comment.end, self.span.start).count() > 1 {
            return "";
        }
        let inside = &self.source[comment.start as usize + 1..comment.end as usize - 1];
        inside.trim_matches(['*', '∗']).trim()
    }

    /// Goes one level deeper, until [`Self::leave`].
    pub fn enter(&mut self) -> Checked<()> {
        if self.depth == limits::NESTING {
            return Err(Diagnostic::over_limit(self.span, "the depth of nesting", limits::NESTING)
                .help("name the inner parts with `val`"));
        }
        self.depth += 1;
        Ok(())
    }

    pub fn leave(&mut self) {
        self.depth -= 1;
    }

    /// Runs `parse` one level deeper.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.enter()?;
        let parsed = with_stack(|| parse(self));
        self.leave();
        parsed
    }

    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found = match self.token {
            Token::Invalid => return self.stray_character(),
            Token::Comment(ending) => return self.bad_comment(ending),
            Token::EndOfFile => "the end of the text".to_owned(),
            _ if self.text().len() > 40 => "a long token".to_owned(),
            _ => format!("`{}`", self.text()),
        };
        let after_previous = Span { start: self.previous.end, ..self.previous };
        let place = if self.token == Token::EndOfFile { after_previous } else { self.span };
        Diagnostic::new(Code::UnexpectedToken, format!("expected {wanted}, found {found}"))
            .at(place, format!("expected {wanted}"))
    }

    fn bad_comment(&self, ending: Comment) -> Diagnostic {
        let opening = Span { end: self.span.start + 1, ..self.span };
        if ending == Comment::TooDeep {
            return Diagnostic::over_limit(opening, "the depth of comments", limits::NESTING);
        }
        Diagnostic::new(Code::Unclosed, "this comment is never closed")
            .at(opening, "it starts here")
            .help("end it with `*)`; comments nest, so each `(*` inside needs its own")
    }

    fn stray_character(&self) -> Diagnostic {
        let c = self.text().chars().next().unwrap_or_default();
        let place = Span { end: self.span.start + c.len_utf8() as u32, ..self.span };
        if "\"“”„″".contains(c) {
            return Diagnostic::new(Code::Unclosed, "this quotation is never closed")
                .at(place, "it starts here")
                .help("end it with `\"` on the same line");
        }
        let message = format!("{c:?} (U+{:04X}) is not part of the language", c as u32);
        let error = Diagnostic::new(Code::StrayCharacter, message).at(place, "");
        match c {
            char::REPLACEMENT_CHARACTER => {
                error.help("the file is not valid UTF-8 or UTF-16 here; save it as UTF-8")
            }
            '\0' => error.help("if this is text, save it as UTF-8"),
            '\'' | '‘' | '’' | '`' => error.help("bits go in double quotes, as in \"0110\""),
            '#' | '/' | '%' => error.help("a comment is written `(* like this *)`"),
            '\\' => error.help("a function is written `fn x => …`"),
            '+' | '-' | '*' | '<' | '>' => {
                error.help("there are no infix operators and no negative numbers; `atrc library` lists functions such as `add` and `leq`")
            }
            _ => error,
        }
    }
}
