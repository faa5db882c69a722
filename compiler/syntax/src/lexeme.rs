//! A text's tokens in the few classes that an editor colours. No text is too broken for it.

use atr_diagnostic::Span;

use super::Rebound;
use super::token::{Token, Tokens};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lexeme {
    Comment,
    Keyword,
    /// A keyword such as `fun`, unless the program binds it.
    SoftKeyword,
    Name,
    Number,
    Quoted,
    Operator,
    Type,
}

/// All but punctuation and stray characters.
pub fn lexemes(text: &str) -> impl Iterator<Item = (Lexeme, Span)> {
    let mut tokens = Tokens::new(text);
    let tokens = std::iter::from_fn(move || Some(tokens.next()));
    tokens.take_while(|(token, _)| *token != Token::EndOfFile).filter_map(|(token, span)| {
        let spelling = &text[span.range()];
        let lexeme = match token {
            Token::Comment(_) => Lexeme::Comment,
            Token::Name if Rebound::default().keyword(spelling).is_some() => Lexeme::SoftKeyword,
            Token::Name => Lexeme::Name,
            Token::Numeral | Token::Epsilon => Lexeme::Number,
            Token::Quoted => Lexeme::Quoted,
            Token::WordType | Token::ShapeVariable => Lexeme::Type,
            Token::Infix(_) | Token::Arrow | Token::FatArrow | Token::Equals | Token::Bar => {
                Lexeme::Operator
            }
            _ if spelling.starts_with(char::is_alphabetic) => Lexeme::Keyword,
            _ => return None,
        };
        Some((lexeme, span))
    })
}
