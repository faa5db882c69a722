//! What an editor or a prompt can tell from one text alone. No text is too broken for it.

use atr_syntax::Lexeme;
use bumpalo::Bump;

use super::ast::Literal;
use super::fixity::Fixities;
use super::lexer::{self, Class, Token};
use super::parser::Parser;
use crate::fault::Kind;
use crate::source::{FileId, Span};

/// The words of the language that are worth completing.
#[rustfmt::skip]
pub const KEYWORDS: &[&str] = &[
    "abstype", "and", "andalso", "case", "datatype", "else", "end", "eqtype", "exception", "fun",
    "functor", "handle", "include", "infix", "infixr", "let", "local", "nonfix", "open", "orelse",
    "raise", "sharing", "sig", "signature", "struct", "structure", "then", "type", "val", "where",
    "with", "withtype",
];

/// All but punctuation, in order and up to any lexical error. A long name is one for each of its parts.
pub fn lexemes(text: &str) -> Vec<(Lexeme, Span)> {
    let arena = Bump::new();
    let lexed = lexer::lex(&arena, FileId::ROOT, text);
    let mut all: Vec<_> = lexed.comments.iter().map(|&span| (Lexeme::Comment, span)).collect();
    for Token { class, text, span } in lexed.tokens {
        let lexeme = match class {
            Class::Name | Class::LongName => {
                let mut start = span.start;
                all.extend(text.split('.').map(|part| {
                    let end = start + part.len() as u32;
                    (
                        Lexeme::Name,
                        Span { start: std::mem::replace(&mut start, end + 1), end, ..span },
                    )
                }));
                continue;
            }
            Class::Reserved if text.starts_with(char::is_alphabetic) => Lexeme::Keyword,
            Class::Reserved if matches!(text, "=" | "=>" | "->" | "|") => Lexeme::Operator,
            Class::Reserved | Class::End => continue,
            Class::TypeVar => Lexeme::Type,
            Class::Literal(Literal::String(_) | Literal::Char(_)) => Lexeme::Quoted,
            Class::Literal(_) | Class::Real | Class::Word => Lexeme::Number,
        };
        all.push((lexeme, span));
    }
    all.sort_by_key(|&(_, span)| span);
    all
}

/// The text of the first token, which is empty if there is none.
pub fn first_token(text: &str) -> &str {
    &text[lexer::lex(&Bump::new(), FileId::ROOT, text).tokens[0].span.range()]
}

/// Whether `text` is one expression, and so declares only `it`.
pub fn is_expression(text: &str) -> bool {
    let arena = Bump::new();
    let mut parser = parser(&arena, text);
    parser.is_at_exp() && parser.peek().text != "use" && parser.exp().is_ok() && {
        parser.eat(";");
        parser.is_at_end()
    }
}

/// Whether `line` starts with what can only follow something, such as `else`.
pub fn is_continuation(line: &str) -> bool {
    let first = first_token(line);
    let joints =
        "and andalso else end handle in of orelse then where with withtype | = => -> , ) ] }";
    joints.split(' ').any(|joint| joint == first) || Fixities::standard().of(first).is_some()
}

/// Whether `text` stops within a phrase or a comment.
pub fn is_unfinished(text: &str) -> bool {
    let arena = Bump::new();
    let mut parser = parser(&arena, text);
    while !parser.is_at_end() {
        if let Err(fault) = parser.unit(&mut Vec::new()) {
            let starts_comment = |span: Span| text[span.start as usize..].starts_with("(*");
            let is_in_comment = fault.marks.first().is_some_and(|mark| starts_comment(mark.0));
            return match fault.kind {
                Kind::Unclosed if is_in_comment => true,
                _ => parser.is_at_end(),
            };
        }
    }
    false
}

fn parser<'a>(arena: &'a Bump, text: &'a str) -> Parser<'a> {
    let mut parser = Parser::new(arena, FileId::ROOT, text);
    parser.fixities = Fixities::standard();
    parser
}
