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

    /// Whether the first fault of `text` is that it stops within a phrase or a comment.
    pub fn is_unfinished(text: &str) -> bool {
        Grammar::of(text).is_some_and(|grammar| {
            let mut parser = Parser::new(text, grammar);
            let mut declarations = std::iter::from_fn(|| parser.next_declaration());
            declarations.any(|found| matches!(found.kind, DeclarationKind::Broken { .. }))
                && parser.ran_out
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_text_that_more_could_mend_is_unfinished() {
        for text in ["val", "val f : N_e ->", "val x = 1 val y =", "if 1 then 0", "[1,", "1 (* a"] {
            assert!(Grammar::is_unfinished(text), "{text}");
        }
        for text in ["", "(* a *)", "val x = 1", "c0 1;", "if 1 else", "(1))", "\"01", "1 val"] {
            assert!(!Grammar::is_unfinished(text), "{text}");
        }
    }
}
