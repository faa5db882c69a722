//! The state of the recursive-descent parser, and what all its phrases share. It stops at the first
//! syntax error.

use std::collections::HashSet;

use atr_vm::limits::{NESTING, with_stack};
use bumpalo::Bump;

use super::ast::{Label, Literal, Name, Path, Phrase, Row};
use super::comments::Comments;
use super::fixity::{Fixities, Operator};
use super::lexer::{self, Class, Lexed, Token};
use crate::fault::{Fault, Kind};
use crate::source::{FileId, Span};

pub(super) type Parsed<T> = Result<T, Box<Fault>>;

pub(super) struct Parser<'a> {
    pub arena: &'a Bump,
    pub fixities: Fixities<'a>,
    pub comments: Comments<'a>,
    /// Those that do not stop the parser.
    pub faults: Vec<Fault>,
    /// The type variables met so far in the innermost value declaration.
    pub type_vars: Vec<Name<'a>>,
    tokens: Vec<Token<'a>>,
    lexical_fault: Option<Box<Fault>>,
    at: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(arena: &'a Bump, file: FileId, text: &'a str) -> Self {
        let Lexed { tokens, comments, fault: lexical_fault } = lexer::lex(arena, file, text);
        let comments = Comments::new(text, comments);
        let (fixities, faults, type_vars, at, depth) = Default::default();
        Parser { arena, fixities, comments, faults, type_vars, tokens, lexical_fault, at, depth }
    }

    pub fn token_count(&self) -> usize {
        self.tokens.len()
    }

    pub fn into_faults(mut self, is_whole: bool) -> Vec<Fault> {
        if is_whole {
            self.faults.extend(self.comments.misplaced());
        }
        self.faults
    }

    pub fn is_at_end(&self) -> bool {
        self.peek().class == Class::End && self.lexical_fault.is_none()
    }

    pub fn peek(&self) -> Token<'a> {
        self.tokens[self.at]
    }

    pub fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.at += usize::from(token.class != Class::End);
        token
    }

    pub fn is_at(&self, reserved: &str) -> bool {
        debug_assert!(lexer::is_reserved(reserved));
        self.peek().text == reserved
    }

    pub fn eat(&mut self, reserved: &str) -> bool {
        let is_there = self.is_at(reserved);
        self.at += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, reserved: &str) -> Parsed<()> {
        if self.eat(reserved) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{reserved}`")).into())
        }
    }

    /// Expects what goes on with, or closes, the phrase that `opener` began.
    pub fn close(&mut self, opener: Token<'a>, reserved: &str) -> Parsed<()> {
        if self.eat(reserved) {
            return Ok(());
        }
        let fault = self.expected(&format!("`{reserved}`"));
        if fault.kind != Kind::UnexpectedToken {
            return Err(fault.into());
        }
        let fault = fault.at(opener.span, format!("for this `{}`", opener.text));
        Err(match reserved {
            "else" => fault.note("every `if` has an `else`, since it must give a value").into(),
            _ => fault.into(),
        })
    }

    /// The error for a token that is not `what`.
    pub fn expected(&self, what: &str) -> Fault {
        let token = self.peek();
        let found = match (token.class, &self.lexical_fault) {
            (Class::End, Some(fault)) => return (**fault).clone(),
            (Class::End, None) => "the end of the file".into(),
            (Class::Literal(Literal::String(_)), _) => "a string".into(),
            (Class::Reserved, _) if token.text.starts_with(char::is_alphabetic) => {
                format!("the keyword `{}`", token.text)
            }
            _ if token.text.len() > 40 => format!("`{}…`", &token.text[..40]),
            _ => format!("`{}`", token.text),
        };
        Fault::new(Kind::UnexpectedToken, format!("expected {what}, found {found}"))
            .at(token.span, "")
    }

    /// From the end of the last token to the start of the next.
    pub fn gap(&self) -> Span {
        let next = self.peek().span;
        let start = self.at.checked_sub(1).map_or(0, |last| self.tokens[last].span.end);
        Span { start, end: next.start, ..next }
    }

    /// From `start` to the end of the last token.
    pub fn since(&self, start: Span) -> Span {
        Span { end: self.gap().start.max(start.start), ..start }
    }

    pub fn phrase<K>(&self, start: Span, kind: K) -> Phrase<'a, K> {
        Phrase { kind: self.arena.alloc(kind), span: self.since(start) }
    }

    pub fn keep<T: Copy>(&self, items: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(items)
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= NESTING {
            return Err(Fault::over_limit(self.peek().span, "the depth of nesting", NESTING).into());
        }
        self.depth += 1;
        let parsed = with_stack(|| parse(self));
        self.depth -= 1;
        parsed
    }

    /// Parses a phrase outside which its fixity directives do not hold.
    pub fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let mark = self.fixities.mark();
        let parsed = parse(self);
        self.fixities.restore(mark);
        parsed
    }

    /// One item or more.
    pub fn separated<T: Copy>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(self.keep(&items))
    }

    /// Items between commas, from the bracket at hand to `closer`.
    pub fn bracketed<T: Copy>(
        &mut self,
        closer: &str,
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        let opener = self.advance();
        let items = if self.is_at(closer) { &[] } else { self.separated(",", item)? };
        self.close(opener, closer).map(|()| items)
    }

    /// The fields between braces. `field` gives nothing for `...`.
    pub fn row<T: Copy>(
        &mut self,
        mut field: impl FnMut(&mut Self) -> Parsed<Option<(Label<'a>, T)>>,
    ) -> Parsed<Row<'a, T>> {
        let (mut fields, mut seen) = (Vec::new(), HashSet::new());
        self.bracketed("}", |this| {
            let span = this.peek().span;
            match field(this)? {
                Some((label, _)) if !seen.insert(label) => {
                    let message = format!("the label `{label}` stands twice in this record");
                    this.faults.push(Fault::new(Kind::IllFormed, message).at(span, ""));
                }
                parsed => fields.extend(parsed),
            }
            Ok(())
        })?;
        Ok(self.keep(&fields))
    }

    pub fn label(&mut self) -> Parsed<Label<'a>> {
        let Token { class, text, .. } = self.peek();
        let label = match (class, text.parse()) {
            (Class::Name, _) => Label::Name(text),
            (Class::Literal(_), Ok(number)) if !text.starts_with('0') => Label::Number(number),
            _ => return Err(self.expected("a label, which is a name or a number from 1").into()),
        };
        self.advance();
        Ok(label)
    }

    pub fn name(&mut self, what: &str) -> Parsed<Name<'a>> {
        if self.peek().class != Class::Name {
            return Err(self.expected(what).into());
        }
        Ok(self.take_name())
    }

    /// The next token, whatever its class.
    pub fn take_name(&mut self) -> Name<'a> {
        let Token { text, span, .. } = self.advance();
        Name { text, span }
    }

    pub fn is_at_path(&self) -> bool {
        matches!(self.peek().class, Class::Name | Class::LongName)
    }

    pub fn path(&mut self, what: &str) -> Parsed<Path<'a>> {
        if self.peek().class != Class::LongName {
            return self.name(what).map(Path::from);
        }
        let Token { text, span, .. } = self.advance();
        let mut start = span.start;
        let parts = text.split('.').map(|text| {
            let span = Span { start, end: start + text.len() as u32, ..span };
            start = span.end + 1;
            Name { text, span }
        });
        let parts = self.keep(&parts.collect::<Vec<_>>());
        Ok(Path { structures: &parts[..parts.len() - 1], last: parts[parts.len() - 1] })
    }

    /// The next token, if it is an infix name. `=` is reserved, and so is none.
    pub fn operator(&self) -> Option<Operator<'a>> {
        self.operator_if(self.peek().class == Class::Name)
    }

    pub fn operator_if(&self, is_name: bool) -> Option<Operator<'a>> {
        let Token { text, span, .. } = self.peek();
        let fixity = is_name.then(|| self.fixities.of(text))??;
        Some(Operator { name: Name { text, span }, fixity })
    }

    /// Passes a real or word constant, and reports it.
    pub fn refuse_constant(&mut self) {
        let token = self.advance();
        let what = if token.class == Class::Real { "reals" } else { "words" };
        let fault = Fault::unsupported(token.span, what);
        self.faults.push(fault.help("use `int`, which has any size"));
    }
}
