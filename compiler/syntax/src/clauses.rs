//! `fun`, `case` and their patterns.

use std::sync::Arc;

use atr_core::Binder;
use atr_diagnostic::{Checked, Code, Diagnostic, Span};
use atr_vm::limits;

use super::keyword::Keyword;
use super::token::Token;
use super::unexpected::Wanted;
use super::*;

impl<'s> Parser<'s> {
    /// The clauses of a `fun`, whose keyword and first name have been read.
    pub(super) fn fun(&mut self, keyword: Span, name: Binder) -> Checked<NodeId> {
        let name = self.bind(name);
        let mut clauses = vec![self.fun_clause(self.tree[name].span)?];
        while self.cursor.accept(Token::Bar) {
            let again = self.name()?;
            let first = &self.tree[name];
            if again.name != first.name {
                let message =
                    format!("expected a clause of `{}`, found `{}`", first.name, again.name);
                return Err(Diagnostic::new(Code::UnexpectedToken, message)
                    .at(again.span, "")
                    .at(first.span, "the function's name")
                    .help("each clause repeats the name; another function starts with `fun`"));
            }
            let clause = self.fun_clause(again.span)?;
            let (found, expected) = (clause.patterns.len(), clauses[0].patterns.len());
            if found != expected {
                let message = "the clauses do not have the same number of parameters";
                return Err(Diagnostic::new(Code::UnexpectedToken, message)
                    .at(clause.span, format!("this has {found}"))
                    .at(clauses[0].span, format!("this has {expected}")));
            }
            clauses.push(clause);
        }
        Ok(self.sugar(keyword, Sugar::Fun { name, clauses }))
    }

    /// `apat+ [: shape] = expr`.
    fn fun_clause(&mut self, name: Span) -> Checked<Clause> {
        self.scoped(|parser| {
            let mut patterns = vec![parser.atomic_pattern()?];
            while parser.at_pattern() {
                patterns.push(parser.atomic_pattern()?);
                if patterns.len() > limits::ARITY {
                    let what = "the number of parameters";
                    return Err(Diagnostic::over_limit(name, what, limits::ARITY));
                }
            }
            let span = name.to(parser.cursor.previous);
            let result = parser.cursor.accept(Token::Colon).then(|| parser.cursor.shaping());
            let result = result.transpose()?;
            if !parser.cursor.accept(Token::Equals) {
                return Err(parser.cursor.unexpected(Wanted::ClauseBody));
            }
            let start = parser.cursor.span;
            let outer = std::mem::replace(&mut parser.in_fun, true);
            let body = parser.expr()?;
            parser.in_fun = outer;
            let body = result.map_or(body, |shape| parser.sugar(start, Sugar::Shaped(body, shape)));
            Ok(Clause { patterns, body, span })
        })
    }

    pub(super) fn case(&mut self) -> Checked<NodeId> {
        let keyword = self.cursor.advance();
        let subject = self.expr()?;
        if self.cursor.keyword() != Some(Keyword::Of) {
            return Err(self.cursor.unexpected(Wanted::Of).at(keyword, "to go with this"));
        }
        self.cursor.advance();
        let mut clauses = Vec::new();
        while clauses.is_empty() || self.cursor.accept(Token::Bar) {
            clauses.push(self.scoped(|parser| {
                let pattern = parser.pattern()?;
                if !parser.cursor.accept(Token::FatArrow) {
                    return Err(parser.cursor.unexpected(Wanted::CaseBody));
                }
                let span = parser.tree[pattern].span;
                Ok(Clause { patterns: vec![pattern], body: parser.expr()?, span })
            })?);
        }
        Ok(self.sugar(keyword, Sugar::Case { subject, clauses }))
    }

    pub(super) fn at_pattern(&self) -> bool {
        matches!(self.cursor.token, Token::Name | Token::Numeral | Token::Open | Token::OpenList)
    }

    pub(super) fn add_pattern(&mut self, start: Span, kind: PatternKind) -> PatternId {
        self.tree.patterns.push(Pattern { kind, span: start.to(self.cursor.previous) });
        PatternId(self.tree.patterns.len() - 1)
    }

    /// `apat [:: pat] [: shape]`.
    pub(super) fn pattern(&mut self) -> Checked<PatternId> {
        self.nested(|parser| {
            let start = parser.cursor.span;
            let mut pattern = parser.atomic_pattern()?;
            if parser.cursor.accept(Token::Infix(Operator::Cons)) {
                let rest = parser.pattern()?;
                pattern = parser.add_pattern(start, PatternKind::Cons(pattern, rest));
            }
            if parser.cursor.accept(Token::Colon) {
                let shape = parser.cursor.shaping()?;
                pattern = parser.add_pattern(start, PatternKind::Shaped(pattern, shape));
            }
            Ok(pattern)
        })
    }

    pub(super) fn atomic_pattern(&mut self) -> Checked<PatternId> {
        let start = self.cursor.span;
        let kind = match self.cursor.token {
            Token::Name => {
                let binder = self.name()?;
                match &*binder.name {
                    "_" => PatternKind::Wildcard,
                    "true" => PatternKind::Truth(true),
                    "false" => PatternKind::Truth(false),
                    "nil" => PatternKind::Nil,
                    _ => PatternKind::Name(self.bind(binder)),
                }
            }
            Token::Numeral if !self.cursor.text().starts_with("0b") => {
                PatternKind::Number(Arc::new(self.cursor.word()?))
            }
            Token::Open => match *self.sequence(Token::Close, Self::pattern)? {
                [only] => return Ok(only),
                ref parts => PatternKind::Tuple(parts.to_vec()),
            },
            Token::OpenList => {
                let elements = self.sequence(Token::CloseList, Self::pattern)?;
                let nil = self.add_pattern(start, PatternKind::Nil);
                let cons = |rest, first| self.add_pattern(start, PatternKind::Cons(first, rest));
                return Ok(elements.into_iter().rfold(nil, cons));
            }
            _ => return Err(self.cursor.unexpected(Wanted::Pattern)),
        };
        Ok(self.add_pattern(start, kind))
    }
}
