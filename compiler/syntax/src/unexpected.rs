//! The errors for a token that does not belong where it is, with advice for the usual slips.

use std::fmt;

use atr_diagnostic::{Code, Diagnostic, Span, shortened};
use atr_vm::limits;

use super::Operator;
use super::cursor::Cursor;
use super::keyword::Keyword;
use super::token::{Comment, QUOTES, Token};

/// The advice for a `feature` of Standard ML that `fun` lacks.
pub fn only_in_ml(feature: &str) -> String {
    format!(
        "an `.atr` file has no {feature}; for Standard ML, give the program a name that ends in `.sml`"
    )
}

/// Words that start a declaration of ML, and are names anywhere else.
const ML_DECLARATIONS: [&str; 7] =
    ["signature", "functor", "open", "abstype", "infix", "infixr", "nonfix"];

const FOREIGN_OPERATORS: [(&str, &str); 8] = [
    ("==", "equality is `=`"),
    ("!=", "inequality is `<>`"),
    ("&&", "write `andalso`"),
    ("||", "write `orelse`"),
    ("++", "`@` joins two lists"),
    ("//", "a comment is written `(* like this *)`"),
    ("--", "a comment is written `(* like this *)`"),
    ("*)", "no comment is open here"),
];

/// What the grammar has a place for.
#[derive(Clone, Copy)]
pub(super) enum Wanted {
    Token(Token),
    Declaration,
    NextDeclaration,
    Expression,
    EndOfExpression,
    Operand,
    Pattern,
    ClauseBody,
    CaseBody,
    Of,
    Shape,
    Type,
    Word,
    Element,
}

impl fmt::Display for Wanted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Wanted::Declaration => "`fun`, `val`, `oracle` or `import`",
            Wanted::NextDeclaration => "the next declaration",
            Wanted::Expression => "an expression",
            Wanted::EndOfExpression => "the end of the expression",
            Wanted::Operand => "an operand",
            Wanted::Pattern => "a pattern",
            Wanted::ClauseBody => "`=`",
            Wanted::CaseBody => "`=>`",
            Wanted::Of => "`of`",
            Wanted::Shape => "a shape",
            Wanted::Token(Token::Val) => "`val` or `fun`",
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
            _ if self.keyword() == Some(Keyword::Foreign) => {
                return Some(only_in_ml(&format!("`{text}`")));
            }
            (Wanted::Declaration | Wanted::NextDeclaration, _)
                if ML_DECLARATIONS.contains(&text) =>
            {
                return Some(only_in_ml(&format!("`{text}`")));
            }
            (Wanted::Declaration, _) => {
                "a program is a list of declarations, such as `fun main x = x + 1`"
            }
            (
                Wanted::Expression | Wanted::Word | Wanted::Element | Wanted::Pattern,
                Infix(Operator::Minus),
            ) => return Some(only_in_ml("negative numbers")),
            (Wanted::Expression | Wanted::Pattern, Close) => {
                "there is no `()`; a value that takes no argument is a `val`"
            }
            (Wanted::Pattern, Equals) => {
                "a `fun` takes at least one parameter; a constant is a `val`"
            }
            (Wanted::Pattern | Wanted::ClauseBody, Epsilon | Quoted | Numeral) => {
                "bits are no pattern: test them with `=`, or use [] for the empty list"
            }
            (Wanted::ClauseBody, Infix(Operator::Cons)) => {
                "a parameter with `::` needs parentheses: `fun f (x :: rest) = …`"
            }
            (Wanted::ClauseBody, FatArrow) => {
                "a clause of a `fun` has `=`; `=>` is for `fn` and `case`"
            }
            (Wanted::CaseBody | Wanted::Token(Close), Name) if text == "as" => {
                return Some(only_in_ml(
                    "`as`, but a pattern that is written out again costs nothing",
                ));
            }
            (Wanted::CaseBody, Arrow) => "`->` is for types; a case is `pattern => …`",
            (Wanted::CaseBody, _) => {
                "a `case` takes every `|` that follows it; put it in parentheses if the next clause is a `fun`'s"
            }
            (Wanted::NextDeclaration | Wanted::Token(Close), Bar) => {
                "only `fun` and `case` have several clauses: write `fn x => case x of … | …`"
            }
            (Wanted::Shape, _) if text == "int" => {
                return Some(only_in_ml("`int`, but `num`, which is never negative"));
            }
            (Wanted::Shape, WordType) => {
                "a `fun` has shapes such as `num list`; its labels are found for it"
            }
            (Wanted::Shape, _) => {
                "a shape is `word`, `num`, `bool`, `num list` or `num * bool`, and so on"
            }
            (Wanted::NextDeclaration, Close) => "no `(` is open here",
            (Wanted::NextDeclaration, End) => {
                "no `let` or `letrec` is open here; `if` has no `end`"
            }
            (Wanted::Operand, Unary(_) | Down | Crec | Fn | If) => {
                return Some(format!("put it in parentheses: `({text} …)`"));
            }
            (Wanted::Operand, Name) if text == "case" => "put it in parentheses: `(case …)`",
            (Wanted::Operand, _) => {
                "`down` takes two operands; `c0`, `c1`, `d`, `t0` and `t1` take one"
            }
            (Wanted::Type, _) => {
                "the types of words are N_ε, N_◇, N_□◇ and so on; in ASCII, N_e, N_d, N_bd"
            }
            (Wanted::Word | Wanted::Element, _) => "a word is written 42, 0b0110, ε or [5, 3, 8]",
            (Wanted::Token(Name), Rec) => "a recursive function is written `fun f x = …`",
            (Wanted::Token(Name), WordType) => "names that start with `N_` are reserved for types",
            (Wanted::Token(Name) | Wanted::Pattern, _)
            | (Wanted::Token(FatArrow) | Wanted::ClauseBody, Unary(_) | Epsilon)
                if is_reserved =>
            {
                return Some(format!("`{text}` is reserved; choose another name"));
            }
            (Wanted::Token(Equals), Name | Open) => {
                "a function is `fun f x y = …`, or `val f = fn x y => …`"
            }
            (Wanted::Token(Name), Open | OpenList) => {
                "only a `let` binds a pattern: `let val (a, b) = … in … end`"
            }
            (Wanted::Token(Equals | Close), FatArrow) => "the arrow in a type is `->`",
            (Wanted::Token(FatArrow), Arrow) => "`->` is for types; a function is `fn x => …`",
            (Wanted::Token(FatArrow), Colon) => {
                "a parameter with a type needs parentheses: `fn (x : N_e) => …`"
            }
            (Wanted::Token(Colon), _) => "the type must be written out, as in `f : N_e -> N_d`",
            (Wanted::Token(Else), _) => {
                "every `if` has both branches; `else ε` gives the empty word"
            }
            (Wanted::Token(Val), _) => {
                "write `let val x = … in … end`, or `let fun f x = … in … end`"
            }
            (Wanted::Token(Open | Rec), _) => "write `crec ε (rec f : type => fn b … => …)`",
            (Wanted::Token(CloseList | EndOfFile), _) => {
                "a list needs brackets and commas, as in [5, 3, 8]"
            }
            _ => return None,
        };
        Some(advice.to_owned())
    }

    pub fn mutual_recursion(&self) -> Diagnostic {
        Diagnostic::new(Code::UnexpectedToken, "a `fun` cannot go on with `and`")
            .at(self.span, "")
            .help(only_in_ml("mutual recursion"))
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
        let foreign = FOREIGN_OPERATORS.iter().find(|(text, _)| rest.starts_with(text));
        if let Some((text, help)) = foreign {
            let message = format!("`{text}` is not part of the language");
            let place = Span { start, end: start + text.len() as u32 };
            return Diagnostic::new(Code::StrayCharacter, message).at(place, "").help(*help);
        }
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
            '\'' | '‘' | '’' | '`' => "bits go in double quotes, as in \"0110\"",
            '#' if rest[1..].starts_with(|c: char| c == '"' || c.is_ascii_alphanumeric()) => {
                &only_in_ml("characters or selectors")
            }
            '#' => "a comment is written `(* like this *)`",
            '\\' => "a function is written `fn x => …`",
            '.' if self.source[..start as usize].ends_with(|c: char| c.is_ascii_digit()) => {
                "numbers are whole"
            }
            '.' => &only_in_ml("qualified names, so `List.map` is `map`"),
            '~' => &only_in_ml("negative numbers"),
            '^' => &only_in_ml("strings"),
            '{' => &only_in_ml("records"),
            _ if c.is_ascii() => "remove it, or put it in a `(* comment *)`",
            _ => "remove it; it may be invisible, or only look like a symbol of the language",
        };
        Diagnostic::new(Code::StrayCharacter, message).at(place, "").help(help)
    }
}
