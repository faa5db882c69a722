//! Declarations and expressions, by recursive descent.

use std::sync::Arc;

use atr_core::{Annotation, Binder, BinderId, has_holes, holes, normalised};
use atr_diagnostic::{Checked, Code, Diagnostic, Span};
use atr_vm::Word;
use atr_vm::limits::{self, with_stack};

use super::cursor::Cursor;
use super::keyword::Keyword;
use super::token::{Comment, Token};
use super::unexpected::Wanted;
use super::*;

pub struct Parser<'s> {
    pub(super) cursor: Cursor<'s>,
    grammar: Grammar,
    pub(super) tree: Tree<'s>,
    /// Whether this is inside a clause of a `fun`, where no released program can be.
    pub(super) in_fun: bool,
    /// No list that starts before this byte is tried as a constant.
    variable_until: u32,
    /// Whether the text ended where more was expected.
    pub ran_out: bool,
    /// Errors and warnings that the caller has yet to take.
    pub diagnostics: Vec<Diagnostic>,
}

/// Whether the text of a stored definition gives it a type with every label. Bytecode keeps no other
/// record of that.
pub fn declares_type(definition: &str) -> bool {
    let mut cursor = Cursor::new(definition);
    cursor.advance();
    cursor.advance();
    matches!(cursor.optional_annotation(), Ok(Some(declared)) if !has_holes(&declared.ty))
}

impl<'s> Parser<'s> {
    pub fn new(source: &'s str, grammar: Grammar) -> Self {
        let (tree, in_fun, variable_until, ran_out, diagnostics) = Default::default();
        let cursor = Cursor::new(source);
        Parser { cursor, grammar, tree, in_fun, variable_until, ran_out, diagnostics }
    }

    /// The next declaration, where the top level binds `rebound`. After an error, reading goes on
    /// at the one that follows.
    pub fn next_declaration(&mut self, rebound: Rebound) -> Option<Declaration<'s>> {
        if self.cursor.token == Token::EndOfFile {
            return None;
        }
        (self.tree, self.in_fun) = (Tree::new(self.cursor.source), false);
        (self.cursor.rebound, self.cursor.open_lets) = (rebound, 0);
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
            DeclarationKind::Binding(Binding::Broken { name })
        });
        let span = start.to(self.cursor.previous);
        self.cursor.accept(Token::Semicolon);
        Some(Declaration { kind, span, doc })
    }

    /// Leaves in `declared` as much of the name and its type as it reads.
    fn declaration(&mut self, declared: &mut Option<Binder>) -> Checked<DeclarationKind<'s>> {
        let kind = if self.cursor.accept(Token::Val) {
            let name = declared.insert(self.name()?);
            name.annotation = self.cursor.optional_annotation()?;
            let body = self.bound_value()?;
            self.val(name.clone(), body)
        } else if self.cursor.keyword() == Some(Keyword::Fun) {
            let keyword = self.cursor.advance();
            let name = declared.insert(self.name()?).clone();
            let body = self.scoped(|parser| parser.fun(keyword, name.clone()))?;
            self.val(name, body)
        } else if self.cursor.accept(Token::Oracle) {
            let name = declared.insert(self.name()?).clone();
            self.cursor.expect(Token::Colon)?;
            DeclarationKind::Binding(Binding::Oracle { name, ty: self.cursor.annotation()? })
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

    fn val(&mut self, name: Binder, root: NodeId) -> DeclarationKind<'s> {
        let tree = Tree { root, ..std::mem::take(&mut self.tree) };
        DeclarationKind::Binding(Binding::Val { name, tree })
    }

    /// `[: shape] = expr`.
    fn bound_value(&mut self) -> Checked<NodeId> {
        let shape = self.cursor.optional_shaping()?;
        self.cursor.expect(Token::Equals)?;
        let start = self.cursor.span;
        let value = self.expr()?;
        Ok(shape.map_or(value, |shape| self.sugar(start, Sugar::Shaped(value, shape))))
    }

    /// All the text, as the body of a `val`.
    fn lone_expression(&mut self) -> Checked<DeclarationKind<'s>> {
        let name = Binder::new("it", self.cursor.span);
        let body = self.expr()?;
        self.cursor.accept(Token::Semicolon);
        if self.cursor.token != Token::EndOfFile {
            return Err(self.cursor.unexpected(Wanted::EndOfExpression));
        }
        Ok(self.val(name, body))
    }

    pub(super) fn name(&mut self) -> Checked<Binder> {
        let text = self.cursor.text();
        Ok(Binder::new(normalised(text), self.cursor.expect(Token::Name)?))
    }

    /// `NAME [: type]`.
    fn annotated_name(&mut self) -> Checked<Binder> {
        let name = self.name()?;
        Ok(Binder { annotation: self.cursor.optional_annotation()?, ..name })
    }

    /// Brings a name into the innermost [`Self::scoped`].
    pub(super) fn bind(&mut self, binder: Binder) -> BinderId {
        self.cursor.rebound = self.cursor.rebound.with(&binder.name);
        self.tree.bind(binder)
    }

    pub(super) fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let outer = self.cursor.rebound;
        let parsed = parse(self);
        self.cursor.rebound = outer;
        parsed
    }

    /// A node that runs from `start` to the last token read.
    fn node(&mut self, start: Span, kind: NodeKind) -> NodeId {
        self.tree.add(kind, start.to(self.cursor.previous))
    }

    pub(super) fn sugar(&mut self, start: Span, sugar: Sugar) -> NodeId {
        self.node(start, NodeKind::Sugar(Box::new(sugar)))
    }

    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        self.cursor.enter()?;
        let parsed = with_stack(|| parse(self));
        self.cursor.leave();
        parsed
    }

    /// Items between brackets, with commas. Only square brackets may hold none.
    pub(super) fn sequence<T>(
        &mut self,
        closing: Token,
        item: fn(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let opening = self.cursor.advance();
        let mut items = Vec::new();
        while self.cursor.token != closing || closing == Token::Close {
            items.push(item(self)?);
            if !self.cursor.accept(Token::Comma) {
                break;
            }
        }
        self.cursor.expect_after(opening, closing)?;
        Ok(items)
    }

    pub(super) fn expr(&mut self) -> Checked<NodeId> {
        self.operation(0)
    }

    /// An expression whose operators all have at least this precedence.
    fn operation(&mut self, least: u8) -> Checked<NodeId> {
        self.nested(|parser| {
            let start = parser.cursor.span;
            let mut left = match parser.cursor.token {
                Token::Fn => {
                    parser.cursor.advance();
                    return parser.scoped(|parser| parser.function(start));
                }
                Token::If => return parser.conditional(),
                _ if parser.cursor.keyword() == Some(Keyword::Case) => return parser.case(),
                _ => parser.application()?,
            };
            while let Some(operator) = parser.cursor.operator().filter(|o| o.precedence() >= least)
            {
                let at = parser.cursor.advance();
                let tighter = u8::from(!operator.groups_to_the_right());
                let right = parser.operation(operator.precedence() + tighter)?;
                left = parser.sugar(start, Sugar::Infix { operator, at, left, right });
            }
            Ok(left)
        })
    }

    /// `param+ => expr`. A bare or typed name is the core's parameter, be it `true` or `_`.
    fn function(&mut self, start: Span) -> Checked<NodeId> {
        let param = if self.cursor.token == Token::Name {
            self.name()?
        } else if self.cursor.at_typed_name() {
            let opening = self.cursor.advance();
            let param = self.annotated_name()?;
            self.cursor.expect_after(opening, Token::Close)?;
            param
        } else if self.at_pattern() {
            let pattern = self.atomic_pattern()?;
            let (span, body) = (self.tree[pattern].span, self.function_body()?);
            if let PatternKind::Name(param) = self.tree[pattern].kind {
                return Ok(self.node(start, NodeKind::Fn { param, body }));
            }
            let clause = Clause { patterns: vec![pattern], body, span };
            return Ok(self.sugar(start, Sugar::Lambda(clause)));
        } else {
            return Err(self.cursor.unexpected(Wanted::Token(Token::Name)));
        };
        let kind = NodeKind::Fn { param: self.bind(param), body: self.function_body()? };
        Ok(self.node(start, kind))
    }

    /// What follows a parameter.
    fn function_body(&mut self) -> Checked<NodeId> {
        if self.at_pattern() {
            return self.nested(|parser| parser.function(parser.cursor.span));
        }
        if self.cursor.token == Token::Equals {
            let place = self.cursor.advance();
            let warning = Diagnostic::new(Code::EqualsForArrow, "`=` is read as `=>` here");
            self.diagnostics.push(warning.at(place, "write `=>`").fix("write `=>`", place, "=>"));
        } else {
            self.cursor.expect(Token::FatArrow)?;
        }
        self.expr()
    }

    fn conditional(&mut self) -> Checked<NodeId> {
        let keyword = self.cursor.advance();
        let test = self.expr()?;
        self.cursor.expect_after(keyword, Token::Then)?;
        let then = self.expr()?;
        self.cursor.expect_after(keyword, Token::Else)?;
        let otherwise = self.expr()?;
        Ok(self.node(keyword, NodeKind::If { test, then, otherwise }))
    }

    /// `head atom* [: type]`.
    fn application(&mut self) -> Checked<NodeId> {
        let start = self.cursor.span;
        let mut expr = self.head()?;
        while self.at_operand() {
            if self.in_fun && self.cursor.at_mutual_recursion() {
                return Err(self.cursor.mutual_recursion());
            }
            let argument = self.atom()?;
            expr = self.apply(start, expr, argument)?;
        }
        if let Some(shape) = self.cursor.optional_shaping()? {
            return Ok(self.sugar(start, Sugar::Shaped(expr, shape)));
        }
        Ok(match self.cursor.optional_annotation()? {
            Some(annotation) => self.node(start, NodeKind::Ascribe(expr, annotation)),
            None => expr,
        })
    }

    /// Whether an atom starts here, or an expression that would be one in parentheses.
    fn at_operand(&self) -> bool {
        use Token::*;
        match self.cursor.token {
            Name => matches!(self.cursor.keyword(), None | Some(Keyword::Case)),
            Epsilon | Numeral | Quoted | OpenList | Open | Let | Letrec => true,
            token => matches!(token, Unary(_) | Down | Crec | Fn | If),
        }
    }

    fn apply(&mut self, start: Span, function: NodeId, expr: NodeId) -> Checked<NodeId> {
        let argument = Operand { expr, applied: start.to(self.cursor.previous) };
        let Node { kind: NodeKind::Apply { args, .. }, span } = &mut self.tree[function] else {
            return Ok(self.node(start, NodeKind::Apply { head: function, args: vec![argument] }));
        };
        if args.len() == limits::ARITY {
            return Err(Diagnostic::over_limit(start, "the number of arguments", limits::ARITY));
        }
        args.push(argument);
        *span = argument.applied;
        Ok(function)
    }

    fn head(&mut self) -> Checked<NodeId> {
        let start = self.cursor.span;
        let kind = match self.cursor.token {
            Token::Unary(operator) => {
                self.cursor.advance();
                NodeKind::Unary(operator, self.atom()?)
            }
            Token::Down => {
                self.cursor.advance();
                NodeKind::Down { word: self.atom()?, bound: self.atom()? }
            }
            Token::Crec => {
                self.cursor.advance();
                let clock = self.cursor.word()?;
                let opening = self.cursor.expect(Token::Open)?;
                self.cursor.expect(Token::Rec)?;
                let name = self.annotated_name()?;
                self.cursor.expect(Token::FatArrow)?;
                let kind = self.recursion(clock, name)?;
                self.cursor.expect_after(opening, Token::Close)?;
                kind
            }
            _ if self.at_operand() => return self.atom(),
            _ => return Err(self.cursor.unexpected(Wanted::Expression)),
        };
        Ok(self.node(start, kind))
    }

    /// The function that `name` stands for. With no type, it has a hole for each parameter.
    fn recursion(&mut self, clock: Word, name: Binder) -> Checked<NodeKind> {
        self.scoped(|parser| {
            let name = parser.bind(Binder { is_affine: true, ..name });
            let function = parser.expr()?;
            let ty = holes(parser.tree.parameter_count(function));
            let Binder { annotation, span, .. } = &mut parser.tree[name];
            annotation.get_or_insert(Annotation { ty, span: *span });
            Ok(NodeKind::Crec { clock, name, function })
        })
    }

    fn atom(&mut self) -> Checked<NodeId> {
        let start = self.cursor.span;
        if self.tree.nodes.len() > limits::EXPRESSIONS {
            let what = "the number of expressions in one definition";
            return Err(Diagnostic::over_limit(start, what, limits::EXPRESSIONS));
        }
        let is_constant_list = self.at_constant_list();
        match self.cursor.token {
            Token::Name if self.cursor.keyword().is_none() => {
                let is_call = self.cursor.touches_parenthesis();
                let name = self.tree.use_name(normalised(self.cursor.text()));
                self.cursor.advance();
                let name = self.node(start, NodeKind::Name(name));
                if !is_call {
                    return Ok(name);
                }
                let argument = self.atom()?;
                self.apply(start, name, argument)
            }
            Token::Unary(_) if self.cursor.touches_parenthesis() => self.head(),
            Token::OpenList if !is_constant_list => {
                let elements = self.sequence(Token::CloseList, Self::expr)?;
                Ok(self.sugar(start, Sugar::List(elements)))
            }
            Token::Epsilon | Token::Numeral | Token::Quoted | Token::OpenList => {
                let (word, spelling) = self.cursor.literal()?;
                Ok(self.node(start, NodeKind::Word(Arc::new(word), spelling)))
            }
            Token::Open => match *self.sequence(Token::Close, Self::expr)? {
                [only] => Ok(only),
                ref parts => Ok(self.sugar(start, Sugar::Tuple(parts.to_vec()))),
            },
            Token::Let => {
                self.cursor.advance();
                self.scoped(|parser| parser.local_declarations(start, start))
            }
            Token::Letrec => self.scoped(Self::letrec),
            _ => Err(self.cursor.unexpected(Wanted::Operand)),
        }
    }

    /// Whether a list starts here that holds only literals and such lists.
    fn at_constant_list(&mut self) -> bool {
        if self.cursor.token != Token::OpenList || self.cursor.span.start < self.variable_until {
            return false;
        }
        let found = self.cursor.first_variable_part();
        self.variable_until = found.unwrap_or_default();
        found.is_none()
    }

    /// The declarations of the `let` at `keyword` from `start` on, each around the rest.
    fn local_declarations(&mut self, keyword: Span, start: Span) -> Checked<NodeId> {
        if self.cursor.keyword() == Some(Keyword::Fun) {
            let (fun, name) = (self.cursor.advance(), self.name()?);
            let function = self.fun(fun, name)?;
            let body = self.rest_of_let(keyword)?;
            return Ok(self.sugar(start, Sugar::LetFun { function, body }));
        }
        self.cursor.expect(Token::Val)?;
        let is_pattern = match self.cursor.token {
            Token::Name => matches!(self.cursor.ahead().next(), Some((Token::Infix(_), _))),
            _ => self.at_pattern(),
        };
        if is_pattern {
            let outer = self.cursor.rebound;
            let pattern = self.pattern()?;
            let inner = std::mem::replace(&mut self.cursor.rebound, outer);
            let value = self.bound_value()?;
            self.cursor.rebound = inner;
            let (span, body) = (self.tree[pattern].span, self.rest_of_let(keyword)?);
            let clause = Clause { patterns: vec![pattern], body, span };
            return Ok(self.sugar(start, Sugar::Let { value, clause }));
        }
        let (name, value) = (self.annotated_name()?, self.bound_value()?);
        let kind = NodeKind::Let { name: self.bind(name), value, body: self.rest_of_let(keyword)? };
        Ok(self.node(start, kind))
    }

    fn rest_of_let(&mut self, keyword: Span) -> Checked<NodeId> {
        self.cursor.accept(Token::Semicolon);
        let binds_more =
            self.cursor.token == Token::Val || self.cursor.keyword() == Some(Keyword::Fun);
        if binds_more {
            return self.nested(|parser| parser.local_declarations(keyword, parser.cursor.span));
        }
        self.scope(keyword)
    }

    fn letrec(&mut self) -> Checked<NodeId> {
        let keyword = self.cursor.advance();
        let name = self.annotated_name()?;
        self.cursor.expect(Token::Equals)?;
        let crec = self.recursion(Word::empty(), name.clone())?;
        let crec = self.node(name.span, crec);
        let name = self.bind(Binder { annotation: None, ..name });
        let kind = NodeKind::Letrec { name, crec, body: self.scope(keyword)? };
        Ok(self.node(keyword, kind))
    }

    /// `in expr end`.
    fn scope(&mut self, keyword: Span) -> Checked<NodeId> {
        self.cursor.expect_after(keyword, Token::In)?;
        let body = self.expr()?;
        self.cursor.expect_after(keyword, Token::End)?;
        Ok(body)
    }
}
