//! The parser's place in the tokens.

use atr_vm::limits::{self, with_stack};

use super::Span;
use super::token::{Comment, Token, Tokens};
use super::unexpected::Wanted;
use crate::diagnostic::{Checked, Code, Diagnostic};

pub(super) struct Cursor<'s> {
    pub source: &'s str,
    tokens: Tokens<'s>,
    pub token: Token,
    pub span: Span,
    previous_token: Token,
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

    pub fn expect(&mut self, token: Token) -> Checked<Span> {
        let wanted = Wanted::Token(token);
        if self.token == token { Ok(self.advance()) } else { Err(self.unexpected(wanted)) }
    }

    /// Like [`Self::expect`], for a token that continues what `opening` began.
    pub fn expect_after(&mut self, opening: Span, token: Token) -> Checked<Span> {
        self.expect(token).map_err(|error| match error.code {
            Code::UnexpectedToken => error.at(opening, "to go with this"),
            _ => error,
        })
    }

    /// Whether a declaration starts here, or the text ends.
    pub fn at_declaration(&self) -> bool {
        match self.token {
            Token::Val => !matches!(self.previous_token, Token::Let | Token::Letrec),
            token => matches!(token, Token::Oracle | Token::Import | Token::EndOfFile),
        }
    }

    /// Whether the token is in the first column.
    pub fn starts_line(&self) -> bool {
        self.source[..self.span.start as usize].ends_with('\n')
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
}
