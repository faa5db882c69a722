//! Tokens. Each symbol is also accepted in the look-alikes that a PDF or a word processor gives.

use atr_core::{PRIMES, Unary};
use atr_diagnostic::Span;
use atr_vm::limits;
use logos::{Lexer, Logos};

use super::Operator;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{FEFF}]+")]
pub(super) enum Token {
    #[token("val")]
    Val,
    #[token("oracle")]
    Oracle,
    #[token("import")]
    Import,
    #[token("fn")]
    Fn,
    #[token("if")]
    If,
    #[token("then")]
    Then,
    #[token("else")]
    Else,
    #[token("let")]
    Let,
    #[token("letrec")]
    Letrec,
    #[token("in")]
    In,
    #[token("end")]
    End,
    #[token("crec")]
    Crec,
    #[token("rec")]
    Rec,
    #[token("down")]
    Down,
    #[token("c0", |_| Unary::Cons(false))]
    #[token("c1", |_| Unary::Cons(true))]
    #[token("d", |_| Unary::Destr, priority = 9)]
    #[token("t0", |_| Unary::Test(false))]
    #[token("t1", |_| Unary::Test(true))]
    Unary(Unary),
    #[regex("eps|[εϵɛ𝜀𝜖]", priority = 9)]
    Epsilon,
    #[regex("[A-Za-z_]", priority = 1)]
    Name,
    #[token("N_", label_rest)]
    WordType,
    #[regex("[0-9][0-9A-Za-z_]*")]
    Numeral,
    #[regex("[\"“”„″][^\"“”„″\n]*[\"“”„″]")]
    Quoted,
    #[regex("->|−>|→|⟶")]
    Arrow,
    #[regex("=>|⇒|⟹")]
    FatArrow,
    #[token("=")]
    Equals,
    #[regex("[*∗×]", |_| Operator::Times)]
    #[token("/", |_| Operator::Divide)]
    #[token("%", |_| Operator::Modulo)]
    #[token("+", |_| Operator::Plus)]
    #[regex("[-−]", |_| Operator::Minus)]
    #[token("::", |_| Operator::Cons)]
    #[token("@", |_| Operator::Append)]
    #[regex("<>|≠", |_| Operator::Unequal)]
    #[token("<", |_| Operator::Less)]
    #[regex("<=|≤", |_| Operator::AtMost)]
    #[token(">", |_| Operator::Greater)]
    #[regex(">=|≥", |_| Operator::AtLeast)]
    Infix(Operator),
    #[token("|")]
    Bar,
    #[regex("'[a-z]")]
    ShapeVariable,
    #[token(":")]
    Colon,
    #[token(";")]
    Semicolon,
    #[token(",")]
    Comma,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("[")]
    OpenList,
    #[token("]")]
    CloseList,
    #[regex(r"\([*∗]", comment_rest)]
    Comment(Comment),
    /// The operators of other languages are one token each, to be named in the error.
    #[regex(r"==|!=|&&|\|\||//|--|\+\+|\*\)")]
    Invalid,
    EndOfFile,
}

/// How a comment ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Comment {
    Closed,
    Unclosed,
    TooDeep,
}

pub(super) const QUOTES: [char; 5] = ['"', '“', '”', '„', '″'];
pub(super) const EPSILONS: [char; 5] = ['ε', 'ϵ', 'ɛ', '𝜀', '𝜖'];
pub(super) const DIAMONDS: [char; 8] = ['d', '◇', '◊', '⋄', '♦', '♢', '◆', '⬦'];
pub(super) const BOXES: [char; 7] = ['b', '□', '◻', '☐', '◽', '▫', '⬜'];

/// What asks for a symbol's plain or emoji form. A pasted ♦ or ◻ often has one after it.
pub(super) const PRESENTATIONS: [char; 2] = ['\u{FE0E}', '\u{FE0F}'];

fn is_name_char(c: char) -> bool {
    let is_accent = matches!(c, '\u{300}'..='\u{36F}');
    c.is_alphanumeric() || c == '_' || c == '\'' || PRIMES.contains(&c) || is_accent
}

fn label_rest(lexer: &mut Lexer<'_, Token>) {
    let rest = lexer.remainder();
    let in_label = |c| {
        is_name_char(c)
            || [&DIAMONDS[..], &BOXES, &PRESENTATIONS].iter().any(|set| set.contains(&c))
    };
    lexer.bump(rest.len() - rest.trim_start_matches(in_label).len());
}

fn comment_rest(lexer: &mut Lexer<'_, Token>) -> Comment {
    let rest = lexer.remainder();
    let (mut depth, mut deepest) = (1, 1);
    let mut chars = rest.char_indices().peekable();
    while let Some((_, c)) = chars.next() {
        if c == '(' && chars.next_if(|&(_, c)| matches!(c, '*' | '∗')).is_some() {
            depth += 1;
            deepest = deepest.max(depth);
        } else if let Some((at, _)) = chars.next_if(|next| matches!(c, '*' | '∗') && next.1 == ')')
        {
            depth -= 1;
            if depth == 0 {
                lexer.bump(at + 1);
                return if deepest > limits::NESTING { Comment::TooDeep } else { Comment::Closed };
            }
        }
    }
    lexer.bump(rest.len());
    if deepest > limits::NESTING { Comment::TooDeep } else { Comment::Unclosed }
}

/// The tokens of a text, comments among them, and then `EndOfFile` for ever.
#[derive(Clone)]
pub(super) struct Tokens<'s>(Lexer<'s, Token>);

impl<'s> Tokens<'s> {
    pub fn new(text: &'s str) -> Self {
        Tokens(Token::lexer(text))
    }

    pub fn next(&mut self) -> (Token, Span) {
        let mut token = self.0.next().map_or(Token::EndOfFile, |t| t.unwrap_or(Token::Invalid));
        // The longest match: a letter of any script starts a name, and a keyword can start one too.
        let text = self.0.slice();
        if text.starts_with(|c: char| c.is_alphabetic() || c == '_') && token != Token::WordType {
            let rest = self.0.remainder();
            let more = rest.len() - rest.trim_start_matches(is_name_char).len();
            self.0.bump(more);
            if more > 0 || token == Token::Invalid {
                token = Token::Name;
            }
        }
        let span = self.0.span();
        (token, Span { start: span.start as u32, end: span.end as u32 })
    }
}
