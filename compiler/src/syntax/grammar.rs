//! What a text is read as. A file holds declarations; a prompt also takes an expression.

use super::cursor::Cursor;
use super::token::Token;
use super::{DeclarationKind, Parser};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grammar {
    Declarations,
    /// One expression, which is compiled as the last `val`.
    Expression,
}

impl Grammar {
    /// What `text` starts like, unless it holds only space and comments.
    pub fn of(text: &str) -> Option<Grammar> {
        match Cursor::new(text).token {
            Token::EndOfFile => None,
            Token::Val | Token::Oracle | Token::Import => Some(Grammar::Declarations),
            _ => Some(Grammar::Expression),
        }
    }

    /// Whether `line` starts with what can only follow something, such as `else`.
    pub fn is_continuation(line: &str) -> bool {
        let first = Cursor::new(line).token;
        joins_phrases(first) || matches!(first, Token::End | Token::Close | Token::CloseList)
    }

    /// Whether `text` stops within a phrase or a comment.
    pub fn is_unfinished(text: &str) -> bool {
        // The last line often tells, which spares a long input from being parsed at every line.
        let mut last_line = Cursor::new(text.rsplit('\n').next().unwrap_or_default());
        let mut last = Token::EndOfFile;
        while last_line.token != Token::EndOfFile {
            last = last_line.token;
            last_line.advance();
        }
        joins_phrases(last)
            || Grammar::of(text).is_some_and(|grammar| {
                let mut parser = Parser::new(text, grammar);
                let mut declarations = std::iter::from_fn(|| parser.next_declaration());
                declarations.any(|found| matches!(found.kind, DeclarationKind::Broken { .. }))
                    && parser.ran_out
            })
    }
}

fn joins_phrases(token: Token) -> bool {
    use Token::*;
    matches!(token, Then | Else | In | Equals | FatArrow | Arrow | Comma)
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
