//! The tokens of a text that parses, with the comments in the gaps between them.

use atr_diagnostic::Span;

use super::comment::Comment;
use crate::keyword::Keyword;
use crate::token::{Token, Tokens};
use crate::{Operator, Rebound};

pub(super) struct Stream<'s> {
    text: &'s str,
    /// The last is the end of the file.
    items: Vec<Item>,
    comments: Vec<Span>,
    next: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Item {
    pub token: Token,
    /// Absent where the program binds the word.
    pub keyword: Option<Keyword>,
    span: Span,
    /// For a `let` or a `letrec`: its count of `val`s and `fun`s, and the index of its `end`.
    declarations: u32,
    end: u32,
}

impl Item {
    pub fn is(self, keyword: Keyword) -> bool {
        self.keyword == Some(keyword)
    }

    pub fn starts_binding(self) -> bool {
        self.token == Token::Val || self.is(Keyword::Fun)
    }

    pub fn operator(self) -> Option<Operator> {
        match (self.token, self.keyword) {
            (Token::Infix(operator), _) => Some(operator),
            (Token::Equals, _) => Some(Operator::Equal),
            (_, Some(Keyword::AndAlso)) => Some(Operator::AndAlso),
            (_, Some(Keyword::OrElse)) => Some(Operator::OrElse),
            _ => None,
        }
    }
}

impl<'s> Stream<'s> {
    /// `names` are the starts of the soft keywords that are names, in order.
    pub fn new(text: &'s str, names: &[u32]) -> Self {
        let (mut items, mut comments, mut open_lets) = (Vec::<Item>::new(), Vec::new(), Vec::new());
        let mut tokens = Tokens::new(text);
        while items.last().is_none_or(|item| item.token != Token::EndOfFile) {
            let (token, mut span) = tokens.next();
            match token {
                Token::Comment(_) => {
                    comments.push(span);
                    continue;
                }
                Token::Let | Token::Letrec => open_lets.push(items.len()),
                Token::End if let Some(open) = open_lets.pop() => {
                    items[open].end = items.len() as u32
                }
                Token::EndOfFile => {
                    span = Span { start: text.len() as u32, end: text.len() as u32 }
                }
                _ => {}
            }
            let keyword = Rebound::default().keyword(&text[span.range()]);
            // After a `|` comes the name of a `fun`, or a pattern.
            let is_name = || {
                names.binary_search(&span.start).is_ok()
                    || items.last().is_some_and(|last| last.token == Token::Bar)
            };
            let item = Item {
                token,
                keyword: keyword.filter(|_| !is_name()),
                span,
                declarations: 0,
                end: 0,
            };
            if let Some(&open) = open_lets.last().filter(|_| item.starts_binding()) {
                items[open].declarations += 1;
            }
            items.push(item);
        }
        Stream { text, items, comments, next: 0 }
    }

    pub fn peek(&self) -> Item {
        self.items[self.next]
    }

    pub fn text(&self) -> &'s str {
        &self.text[self.peek().span.range()]
    }

    /// Moves past the token, and returns its text.
    pub fn advance(&mut self) -> &'s str {
        let text = self.text();
        self.next = (self.next + 1).min(self.items.len() - 1);
        text
    }

    /// The gap before the token: each comment after the count of line breaks that comes before it,
    /// and then the count of those that remain.
    pub fn gap(&self) -> (Vec<(usize, Comment<'s>)>, usize) {
        let (mut from, to) = (self.previous_end(), self.peek().span.start);
        let mut breaks_up_to = |span: Span| {
            let space = std::mem::replace(&mut from, span.end) as usize..span.start as usize;
            self.text[space].matches('\n').count()
        };
        let first = self.comments.partition_point(|comment| comment.start < self.previous_end());
        let comments = self.comments[first..].iter().take_while(|comment| comment.start < to);
        let comments =
            comments.map(|&comment| (breaks_up_to(comment), Comment::at(self.text, comment)));
        (comments.collect(), breaks_up_to(self.peek().span))
    }

    pub fn is_at_start(&self) -> bool {
        self.next == 0
    }

    /// Whether the token comes directly after the one before.
    pub fn touches(&self) -> bool {
        self.previous_end() == self.peek().span.start
    }

    fn previous_end(&self) -> u32 {
        self.next.checked_sub(1).map_or(0, |previous| self.items[previous].span.end)
    }

    /// Whether a `letrec` starts here, or a `let` of one `val`.
    pub fn at_single_binding(&self) -> bool {
        match self.peek().token {
            Token::Let => {
                self.peek().declarations == 1 && self.items[self.next + 1].token == Token::Val
            }
            token => token == Token::Letrec,
        }
    }

    /// Whether the `let` or `letrec` that starts here is all the body of another.
    pub fn ends_before_end(&self) -> bool {
        self.items[self.peek().end as usize + 1].token == Token::End
    }
}
