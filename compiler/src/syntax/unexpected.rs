//! The errors for a token that does not belong where it is, with advice for the usual slips.

use std::fmt;

use atr_vm::limits;

use super::Span;
use super::cursor::Cursor;
use super::token::{Comment, QUOTES, Token};
use crate::diagnostic::{Code, Diagnostic, shortened};

/// What the grammar has a place for.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    Token(Token),
    Declaration,
    NextDeclaration,
    Expression,
    EndOfExpression,
    Operand,
    Type,
    Word,
    Element,
}

impl fmt::Display for Wanted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Wanted::Declaration => "`val`, `oracle` or `import`",
            Wanted::NextDeclaration => "the next declaration",
            Wanted::Expression => "an expression",
            Wanted::EndOfExpression => "the end of the expression",
            Wanted::Operand => "an operand",
            Wanted::Type => "a type",
            Wanted::Word | Wanted::Element => "a word",
            Wanted::Token(Token::Name) => "a name",
            Wanted::Token(Token::Quoted) => "a path in double quotes",
            Wanted::Token(Token::Colon) => "`:` and a type",
            Wanted::Token(Token::Equals) => "`=`",
            Wanted::Token(Token::FatArrow) => "`=>`",
            Wanted::Token(Token::Open) => "`(`",
            Wanted::Token(Token::Close) => "`)`",
            Wanted::Token(Token::CloseList) => "`,` or `]`",
            Wanted::Token(Token::EndOfFile) => "the end of the word",
            Wanted::Token(keyword) => return f.write_str(&format!("`{keyword:?}`").to_lowercase()),
        })
    }
}

impl Cursor<'_> {
    pub fn unexpected(&self, wanted: Wanted) -> Diagnostic {
        let found = match self.token {
            Token::Invalid => return self.stray_character(self.span.start),
            Token::Comment(ending) => return self.bad_comment(ending),
            Token::EndOfFile => "the end of the text".to_owned(),
            _ => format!("`{}`", shortened(self.text())),
        };
        // What is missing at the end of a declaration belongs after its last token.
        let place = if self.at_declaration() && self.starts_line() || self.text().is_empty() {
            Span { start: self.previous.end, ..self.previous }
        } else {
            self.span
        };
        Diagnostic::new(Code::UnexpectedToken, format!("expected {wanted}, found {found}"))
            .at(place, format!("expected {wanted}"))
            .help_if(self.advice(wanted))
    }

    fn advice(&self, wanted: Wanted) -> Option<String> {
        use Token::*;
        let text = self.text();
        let is_reserved =
            !matches!(self.token, Name | WordType) && text.starts_with(char::is_alphabetic);
        let advice = match (wanted, self.token) {
            (Wanted::Declaration, _) if matches!(text, "fun" | "def" | "let" | "letrec") => {
                "a function is declared as `val f : N_e -> N_d = fn x => …`, with a `letrec` inside if it is recursive"
            }
            (Wanted::Declaration, _) => {
                "a program is a list of declarations, such as `val main : N_e -> N_d = fn x => c0 x`"
            }
            (Wanted::NextDeclaration, Equals) => "each declaration starts with `val`",
            (Wanted::NextDeclaration, Close) => "no `(` is open here",
            (Wanted::NextDeclaration, End) => {
                "no `let` or `letrec` is open here; `if` has no `end`"
            }
            (Wanted::Operand, Unary(_) | Down | Crec | Fn | If) => {
                return Some(format!("put it in parentheses: `({text} …)`"));
            }
            (Wanted::Operand, _) => {
                "`down` takes two operands; `c0`, `c1`, `d`, `t0` and `t1` take one"
            }
            (Wanted::Type, _) => {
                "the types of words are N_ε, N_◇, N_□◇ and so on; in ASCII, N_e, N_d, N_bd"
            }
            (Wanted::Element, Name) => "a list in brackets is a constant; build others with `cons`",
            (Wanted::Word | Wanted::Element, _) => "a word is written 42, 0b0110, ε or [5, 3, 8]",
            (Wanted::Token(Name), Rec) => {
                "a recursive function is written `val f = letrec go : type = fn b … => … in go end`"
            }
            (Wanted::Token(Name), WordType) => "names that start with `N_` are reserved for types",
            (Wanted::Token(Name), _) | (Wanted::Token(FatArrow), Unary(_) | Epsilon)
                if is_reserved =>
            {
                return Some(format!("`{text}` is reserved; choose another name"));
            }
            (Wanted::Token(Equals), Name | Open) => "parameters follow `fn`: `f = fn x y => …`",
            (Wanted::Token(Equals | Close), FatArrow) => "the arrow in a type is `->`",
            (Wanted::Token(FatArrow), Arrow) => "`->` is for types; a function is `fn x => …`",
            (Wanted::Token(FatArrow), Colon) => {
                "a parameter with a type needs parentheses: `fn (x : N_e) => …`"
            }
            (Wanted::Token(Colon | Close | FatArrow), Comma) => {
                "there are no tuples: write `fn x y => …` and `f x y`"
            }
            (Wanted::Token(Colon), _) => "the type must be written out, as in `f : N_e -> N_d`",
            (Wanted::Token(Then), Equals) => {
                "there is no infix `=`; a test is any word, and only ε is false"
            }
            (Wanted::Token(Else), _) => {
                "every `if` has both branches; `else ε` gives the empty word"
            }
            (Wanted::Token(Val), _) => {
                "write `let val x = … in … end`, or `letrec f : type = fn … in … end`"
            }
            (Wanted::Token(In), Val) if !self.starts_line() => {
                "a `let` binds one name; nest them: `let val x = … in let val y = … in … end end`"
            }
            (Wanted::Token(Open | Rec), _) => "write `crec ε (rec f : type => fn b … => …)`",
            (Wanted::Token(CloseList | EndOfFile), _) => {
                "a list needs brackets and commas, as in [5, 3, 8]"
            }
            _ => return None,
        };
        Some(advice.to_owned())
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

    pub fn stray_character(&self, start: u32) -> Diagnostic {
        let rest = &self.source[start as usize..];
        let c = rest.chars().next().unwrap_or_default();
        let place = Span { start, end: start + c.len_utf8() as u32 };
        if QUOTES.contains(&c) {
            return Diagnostic::new(Code::Unclosed, "this quotation is never closed")
                .at(place, "it starts here")
                .help("end it with `\"` on the same line");
        }
        let message = match c {
            char::REPLACEMENT_CHARACTER => "the text is not valid UTF-8 or UTF-16 here".to_owned(),
            _ if c.is_ascii_graphic() => format!("`{c}` is not part of the language"),
            _ => format!("{c:?} (U+{:04X}) is not part of the language", c as u32),
        };
        let help = match c {
            char::REPLACEMENT_CHARACTER => {
                "save the file as UTF-8; only a comment may be in another encoding"
            }
            _ if c.is_control() => "if this file is text, save it as UTF-8",
            '*' if rest.starts_with("*)") => "no comment is open here",
            '\'' | '‘' | '’' | '`' => "bits go in double quotes, as in \"0110\"",
            '#' | '/' | '%' | '-' if c != '-' || rest.starts_with("--") => {
                "a comment is written `(* like this *)`"
            }
            '\\' => "a function is written `fn x => …`",
            '.' => "numbers are whole, and a function is written `fn x => …`",
            '+' | '-' | '−' | '*' | '<' | '>' | '&' | '|' | '!' => {
                "there are no infix operators and no negative numbers; `atrc library` lists functions such as `add` and `leq`"
            }
            _ if c.is_ascii() => "remove it, or put it in a `(* comment *)`",
            _ => "remove it; it may be invisible, or only look like a symbol of the language",
        };
        Diagnostic::new(Code::StrayCharacter, message).at(place, "").help(help)
    }
}
