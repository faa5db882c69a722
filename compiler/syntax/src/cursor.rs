//! The parser's place in the tokens.

use atr_diagnostic::{Checked, Code, Diagnostic, Span};
use atr_vm::limits::{self, with_stack};

use super::keyword::Keyword;
use super::token::{Comment, Token, Tokens};
use super::unexpected::Wanted;
use super::{Operator, Rebound};

pub(super) struct Cursor<'s> {
    pub source: &'s str,
    tokens: Tokens<'s>,
    pub token: Token,
    pub span: Span,
    pub previous: Span,
    /// The last comment between the previous token and this one.
    comment: Option<Span>,
    depth: usize,
    /// Bits of list literals built so far. Each level of brackets doubles what is inside it.
    pub list_bits: usize,
    pub rebound: Rebound,
    /// The `let`s and `letrec`s of this declaration that have had no `end`.
    pub open_lets: usize,
}

impl<'s> Cursor<'s> {
    pub fn new(source: &'s str) -> Self {
        let mut cursor = Cursor {
            source,
            tokens: Tokens::new(source),
            token: Token::EndOfFile,
            span: Span::default(),
            previous: Span::default(),
            comment: None,
            depth: 0,
            list_bits: 0,
            rebound: Rebound::default(),
            open_lets: 0,
        };
        cursor.advance();
        cursor
    }

    pub fn text(&self) -> &'s str {
        &self.source[self.span.range()]
    }

    /// Moves past the token, and returns its place.
    pub fn advance(&mut self) -> Span {
        match self.token {
            Token::Let | Token::Letrec => self.open_lets += 1,
            Token::End => self.open_lets = self.open_lets.saturating_sub(1),
            _ => {}
        }
        (self.previous, self.comment) = (self.span, None);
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

    /// The tokens after this one, with their texts.
    pub fn ahead(&self) -> impl Iterator<Item = (Token, &'s str)> + use<'s> {
        let source = self.source;
        self.spans_ahead().map(move |(token, span)| (token, &source[span.range()]))
    }

    fn spans_ahead(&self) -> impl Iterator<Item = (Token, Span)> + use<'s> {
        let mut tokens = self.tokens.clone();
        std::iter::from_fn(move || Some(tokens.next()))
            .take_while(|(token, _)| *token != Token::EndOfFile)
            .filter(|(token, _)| *token != Token::Comment(Comment::Closed))
    }

    pub fn keyword(&self) -> Option<Keyword> {
        (self.token == Token::Name).then(|| self.rebound.keyword(self.text()))?
    }

    pub fn operator(&self) -> Option<Operator> {
        match (self.token, self.keyword()) {
            (Token::Infix(operator), _) => Some(operator),
            (Token::Equals, _) => Some(Operator::Equal),
            (_, Some(Keyword::AndAlso)) => Some(Operator::AndAlso),
            (_, Some(Keyword::OrElse)) => Some(Operator::OrElse),
            _ => None,
        }
    }

    /// Whether a top-level declaration starts here, or the text ends. After an error a `let` may
    /// never get its `end`, so the first column counts too.
    pub fn at_declaration(&self) -> bool {
        match (self.token, self.keyword()) {
            (Token::Val, _) | (_, Some(Keyword::Fun)) => self.open_lets == 0 || self.starts_line(),
            (_, Some(Keyword::Foreign)) => self.starts_line(),
            (token, _) => matches!(token, Token::Oracle | Token::Import | Token::EndOfFile),
        }
    }

    /// Whether `( NAME : type )` starts here.
    pub fn at_typed_name(&self) -> bool {
        let mut ahead = self.ahead();
        let mut is_next = |token| ahead.next().is_some_and(|(next, _)| next == token);
        self.token == Token::Open
            && is_next(Token::Name)
            && is_next(Token::Colon)
            && !starts_shape(ahead)
    }

    /// Whether this is ML's `and` before another function's clause, and not the library's `and`.
    pub fn at_mutual_recursion(&self) -> bool {
        self.text() == "and" && {
            let before = self.source[..self.span.start as usize].trim_end_matches([' ', '\t']);
            let is_first = before.ends_with('\n');
            let rest = &self.source[self.span.end as usize..];
            let mut line = Cursor::new(rest.lines().next().unwrap_or_default());
            is_first && line.accept(Token::Name) && line.token != Token::Equals && {
                while !matches!(line.token, Token::Equals | Token::EndOfFile) {
                    line.advance();
                }
                line.token == Token::Equals
            }
        }
    }

    /// In the list that opens here, the first byte that cannot be part of a constant.
    pub fn first_variable_part(&self) -> Option<u32> {
        let mut depth = 1;
        for (token, span) in self.spans_ahead() {
            match token {
                Token::OpenList => depth += 1,
                Token::CloseList if depth == 1 => break,
                Token::CloseList => depth -= 1,
                Token::Epsilon | Token::Numeral | Token::Quoted | Token::Comma => {}
                _ => return Some(span.start),
            }
        }
        None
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

/// Whether these tokens, which follow a `:`, are a shape rather than a type.
pub(super) fn starts_shape<'s>(mut tokens: impl Iterator<Item = (Token, &'s str)>) -> bool {
    match tokens.find(|(token, _)| *token != Token::Open) {
        Some((Token::Name, text)) => text != "N",
        other => matches!(other, Some((Token::ShapeVariable, _))),
    }
}
