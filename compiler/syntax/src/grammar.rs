//! What a text is read as. A file holds declarations; a prompt also takes an expression.

use super::cursor::Cursor;
use super::keyword::Keyword;
use super::token::Token;
use super::{Binding, DeclarationKind, Parser, Rebound};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grammar {
    Declarations,
    /// One expression, which is compiled as the last `val`.
    Expression,
}

impl Grammar {
    /// What `text` starts like, unless it holds only space and comments.
    pub fn of(text: &str) -> Option<Grammar> {
        let cursor = Cursor::new(text);
        match cursor.token {
            Token::EndOfFile => None,
            _ if cursor.at_declaration() => Some(Grammar::Declarations),
            _ => Some(Grammar::Expression),
        }
    }

    /// Whether `line` starts with what can only follow something, such as `else`.
    pub fn is_continuation(line: &str) -> bool {
        let first = Cursor::new(line);
        joins_phrases(&first) || matches!(first.token, Token::End | Token::Close | Token::CloseList)
    }

    /// Whether `text` stops within a phrase or a comment.
    pub fn is_unfinished(text: &str) -> bool {
        // The last line often tells, which spares a long input from being parsed at every line.
        let mut last_line = Cursor::new(text.rsplit('\n').next().unwrap_or_default());
        let mut ends_in_a_joint = false;
        while last_line.token != Token::EndOfFile {
            ends_in_a_joint = joins_phrases(&last_line);
            last_line.advance();
        }
        ends_in_a_joint
            || Grammar::of(text).is_some_and(|grammar| {
                let mut parser = Parser::new(text, grammar);
                let mut declarations =
                    std::iter::from_fn(|| parser.next_declaration(Rebound::default()));
                declarations.any(|found| {
                    matches!(found.kind, DeclarationKind::Binding(Binding::Broken { .. }))
                }) && parser.ran_out
            })
    }
}

fn joins_phrases(cursor: &Cursor<'_>) -> bool {
    use Token::*;
    matches!(cursor.token, Then | Else | In | FatArrow | Arrow | Comma | Bar)
        || cursor.operator().is_some()
        || cursor.keyword() == Some(Keyword::Of)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_is_unfinished_if_it_stops_early() {
        for text in ["val", "val f : N_e ->", "val x = 1 val y =", "if 1 then 0", "[1,", "1 (* a"] {
            assert!(Grammar::is_unfinished(text), "{text}");
        }
        for text in ["", "(* a *)", "val x = 1", "c0 1;", "if 1 else 0", "(1))", "\"01", "1 val"] {
            assert!(!Grammar::is_unfinished(text), "{text}");
        }
    }
}
