//! Declarations and expressions, by recursive descent.

use std::borrow::Cow;
use std::sync::Arc;

use atr_vm::Word;
use atr_vm::limits::{self, with_stack};

use super::cursor::Cursor;
use super::grammar::Grammar;
use super::token::{Comment, PRIMES, Token};
use super::tree::*;
use super::unexpected::Wanted;
use crate::diagnostic::{Checked, Code, Diagnostic};

pub(crate) struct Parser<'s> {
    cursor: Cursor<'s>,
    grammar: Grammar,
    tree: Tree<'s>,
    /// Whether the text ended where more was expected.
    pub ran_out: bool,
    /// Errors and warnings that the caller has yet to take.
    pub diagnostics: Vec<Diagnostic>,
}

impl<'s> Parser<'s> {
    pub fn new(source: &'s str, grammar: Grammar) -> Self {
        let (tree, ran_out, diagnostics) = Default::default();
        Parser { cursor: Cursor::new(source), grammar, tree, ran_out, diagnostics }
    }

    /// The next declaration. After an error, reading goes on at the one that follows.
    pub fn next_declaration(&mut self) -> Option<Declaration<'s>> {
        if self.cursor.token == Token::EndOfFile {
            return None;
        }
        self.tree = Tree { source: self.cursor.source, ..Tree::default() };
        let (start, doc) = (self.cursor.span, self.cursor.doc());
        let mut name = None;
        let kind = match std::mem::replace(&mut self.grammar, Grammar::Declarations) {
            Grammar::Declarations => self.declaration(&mut name),
            Grammar::Expression => self.lone_expression(),
        };
        let kind = kind.unwrap_or_else(|error| {
            self.ran_out = matches!(error.code, Code::UnexpectedToken | Code::Unclosed)
                && matches!(
                    self.cursor.token,
                    Token::EndOfFile | Token::Comment(Comment::Unclosed)
                );
            self.diagnostics.push(error);
            while self.cursor.span == start || !self.cursor.at_declaration() {
                self.cursor.advance();
            }
            DeclarationKind::Broken { name }
        });
        let span = start.to(self.cursor.previous);
        self.cursor.accept(Token::Semicolon);
        Some(Declaration { kind, span, doc })
    }

    /// Leaves in `declared` as much of the name and its type as it reads.
    fn declaration(&mut self, declared: &mut Option<Binder<'s>>) -> Checked<DeclarationKind<'s>> {
        let kind = if self.cursor.accept(Token::Val) {
            let name = declared.insert(self.name()?);
            name.annotation = self.cursor.optional_annotation()?;
            self.cursor.expect(Token::Equals)?;
            let body = self.expr()?;
            DeclarationKind::Val { name: name.clone(), tree: std::mem::take(&mut self.tree), body }
        } else if self.cursor.accept(Token::Oracle) {
            let name = declared.insert(self.name()?).clone();
            self.cursor.expect(Token::Colon)?;
            DeclarationKind::Oracle { name, ty: self.cursor.annotation()? }
        } else if self.cursor.accept(Token::Import) {
            let path = self.cursor.unquoted();
            self.cursor.expect(Token::Quoted)?;
            DeclarationKind::Import { path }
        } else {
            return Err(self.cursor.unexpected(Wanted::Declaration));
        };
        if self.cursor.token != Token::Semicolon && !self.cursor.at_declaration() {
            return Err(self.cursor.unexpected(Wanted::NextDeclaration));
        }
        Ok(kind)
    }

    /// All the text, as the body of a `val`.
    fn lone_expression(&mut self) -> Checked<DeclarationKind<'s>> {
        let name = Binder { name: "it".into(), span: self.cursor.span, annotation: None };
        let body = self.expr()?;
        self.cursor.accept(Token::Semicolon);
        if self.cursor.token != Token::EndOfFile {
            return Err(self.cursor.unexpected(Wanted::EndOfExpression));
        }
        Ok(DeclarationKind::Val { name, tree: std::mem::take(&mut self.tree), body })
    }

    fn name(&mut self) -> Checked<Binder<'s>> {
        let text = self.cursor.text();
        let span = self.cursor.expect(Token::Name)?;
        let name =
            if text.contains(PRIMES) { text.replace(PRIMES, "'").into() } else { Cow::from(text) };
        Ok(Binder { name, span, annotation: None })
    }

    /// `NAME : type`.
    fn annotated_name(&mut self) -> Checked<Binder<'s>> {
        let name = self.name()?;
        self.cursor.expect(Token::Colon)?;
        Ok(Binder { annotation: Some(self.cursor.annotation()?), ..name })
    }

    fn bind(&mut self, binder: Binder<'s>) -> BinderId {
        self.tree.binders.push(binder);
        BinderId(self.tree.binders.len() - 1)
    }

    /// A node that runs from `start` to the last token read.
    fn node(&mut self, start: Span, kind: ExprKind<'s>) -> ExprId {
        self.tree.exprs.push(Expr { kind, span: start.to(self.cursor.previous) });
        ExprId(self.tree.exprs.len() - 1)
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Checked<ExprId>) -> Checked<ExprId> {
        self.cursor.enter()?;
        let expr = with_stack(|| parse(self));
        self.cursor.leave();
        expr
    }

    fn expr(&mut self) -> Checked<ExprId> {
        self.nested(|parser| match parser.cursor.token {
            Token::Fn => {
                let keyword = parser.cursor.advance();
                parser.function(keyword)
            }
            Token::If => parser.conditional(),
            _ => parser.application(),
        })
    }

    /// `param+ => expr`.
    fn function(&mut self, start: Span) -> Checked<ExprId> {
        let param = if self.cursor.accept(Token::Open) {
            let opening = self.cursor.previous;
            let param = self.annotated_name()?;
            self.cursor.expect_after(opening, Token::Close)?;
            param
        } else {
            self.name()?
        };
        let param = self.bind(param);
        let body = if matches!(self.cursor.token, Token::Name | Token::Open) {
            self.nested(|parser| parser.function(parser.cursor.span))?
        } else {
            self.fat_arrow()?;
            self.expr()?
        };
        Ok(self.node(start, ExprKind::Fn { param, body }))
    }

    fn fat_arrow(&mut self) -> Checked<Span> {
        if self.cursor.token == Token::Equals {
            let warning = Diagnostic::new(Code::EqualsForArrow, "`=` is read as `=>` here");
            self.diagnostics.push(warning.at(self.cursor.span, "write `=>`"));
            return Ok(self.cursor.advance());
        }
        self.cursor.expect(Token::FatArrow)
    }

    fn conditional(&mut self) -> Checked<ExprId> {
        let keyword = self.cursor.advance();
        let test = self.expr()?;
        self.cursor.expect_after(keyword, Token::Then)?;
        let then = self.expr()?;
        self.cursor.expect_after(keyword, Token::Else)?;
        let otherwise = self.expr()?;
        Ok(self.node(keyword, ExprKind::If { test, then, otherwise }))
    }

    /// `head atom* [: type]`.
    fn application(&mut self) -> Checked<ExprId> {
        let start = self.cursor.span;
        let mut expr = self.head()?;
        while self.at_operand() {
            let argument = self.atom()?;
            expr = self.apply(start, expr, argument)?;
        }
        Ok(match self.cursor.optional_annotation()? {
            Some(annotation) => self.node(start, ExprKind::Ascribe(expr, annotation)),
            None => expr,
        })
    }

    /// Whether an atom starts here, or an expression that would be one in parentheses.
    fn at_operand(&self) -> bool {
        use Token::*;
        let token = self.cursor.token;
        matches!(token, Name | Epsilon | Numeral | Quoted | OpenList | Open | Let | Letrec)
            || matches!(token, Unary(_) | Down | Crec | Fn | If)
    }

    fn apply(&mut self, start: Span, function: ExprId, expr: ExprId) -> Checked<ExprId> {
        let argument = Argument { expr, applied: start.to(self.cursor.previous) };
        let Expr { kind: ExprKind::Apply { args, .. }, span } = &mut self.tree.exprs[function.0]
        else {
            return Ok(self.node(start, ExprKind::Apply { head: function, args: vec![argument] }));
        };
        if args.len() == limits::ARITY {
            return Err(Diagnostic::over_limit(start, "the number of arguments", limits::ARITY));
        }
        args.push(argument);
        *span = argument.applied;
        Ok(function)
    }

    fn head(&mut self) -> Checked<ExprId> {
        let start = self.cursor.span;
        let kind = match self.cursor.token {
            Token::Unary(operator) => {
                self.cursor.advance();
                ExprKind::Unary(operator, self.atom()?)
            }
            Token::Down => {
                self.cursor.advance();
                ExprKind::Down { word: self.atom()?, bound: self.atom()? }
            }
            Token::Crec => {
                self.cursor.advance();
                let clock = self.cursor.word()?;
                let opening = self.cursor.expect(Token::Open)?;
                self.cursor.expect(Token::Rec)?;
                let name = self.annotated_name()?;
                self.cursor.expect(Token::FatArrow)?;
                let kind = ExprKind::Crec { clock, name: self.bind(name), function: self.expr()? };
                self.cursor.expect_after(opening, Token::Close)?;
                kind
            }
            _ if self.at_operand() => return self.atom(),
            _ => return Err(self.cursor.unexpected(Wanted::Expression)),
        };
        Ok(self.node(start, kind))
    }

    fn atom(&mut self) -> Checked<ExprId> {
        let start = self.cursor.span;
        if self.tree.exprs.len() > limits::EXPRESSIONS {
            let what = "the number of expressions in one definition";
            return Err(Diagnostic::over_limit(start, what, limits::EXPRESSIONS));
        }
        match self.cursor.token {
            Token::Name => {
                let is_call = self.cursor.touches_parenthesis();
                let name = ExprKind::Name(self.name()?.name);
                let name = self.node(start, name);
                if !is_call {
                    return Ok(name);
                }
                let argument = self.atom()?;
                self.apply(start, name, argument)
            }
            Token::Unary(_) if self.cursor.touches_parenthesis() => self.head(),
            Token::Epsilon | Token::Numeral | Token::Quoted | Token::OpenList => {
                let word = Arc::new(self.cursor.word()?);
                Ok(self.node(start, ExprKind::Word(word)))
            }
            Token::Open => {
                self.cursor.advance();
                let inside = self.expr()?;
                self.cursor.expect_after(start, Token::Close)?;
                Ok(inside)
            }
            Token::Let => self.let_val(),
            Token::Letrec => self.letrec(),
            _ => Err(self.cursor.unexpected(Wanted::Operand)),
        }
    }

    fn let_val(&mut self) -> Checked<ExprId> {
        let keyword = self.cursor.advance();
        self.cursor.expect(Token::Val)?;
        let name = self.name()?;
        let name = Binder { annotation: self.cursor.optional_annotation()?, ..name };
        self.cursor.expect(Token::Equals)?;
        let kind = ExprKind::Let {
            name: self.bind(name),
            value: self.expr()?,
            body: self.scope(keyword)?,
        };
        Ok(self.node(keyword, kind))
    }

    fn letrec(&mut self) -> Checked<ExprId> {
        let keyword = self.cursor.advance();
        let name = self.annotated_name()?;
        self.cursor.expect(Token::Equals)?;
        let (inner_name, function) = (self.bind(name.clone()), self.expr()?);
        let crec = ExprKind::Crec { clock: Word::empty(), name: inner_name, function };
        let crec = self.node(name.span, crec);
        let kind = ExprKind::Letrec { name: self.bind(name), crec, body: self.scope(keyword)? };
        Ok(self.node(keyword, kind))
    }

    /// `in expr end`.
    fn scope(&mut self, keyword: Span) -> Checked<ExprId> {
        self.cursor.expect_after(keyword, Token::In).inspect_err(|_| {
            // More `val`s, as ML allows here, are not the next declarations.
            let cursor = &mut self.cursor;
            let binds_more = cursor.token == Token::Val;
            while binds_more
                && !matches!(cursor.token, Token::In | Token::EndOfFile)
                && !cursor.starts_line()
            {
                cursor.advance();
            }
        })?;
        let body = self.expr()?;
        self.cursor.expect_after(keyword, Token::End)?;
        Ok(body)
    }
}
