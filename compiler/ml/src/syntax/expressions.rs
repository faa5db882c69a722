//! Expressions, from the loosest form to the tightest (the Definition, appendix B).

use super::ast::*;
use super::declarations::Place;
use super::derived;
use super::fixity::{self, Operator};
use super::lexer::Class;
use super::parser::{Parsed, Parser};
use crate::fault::Fault;

impl<'a> Parser<'a> {
    pub(super) fn exp(&mut self) -> Parsed<Exp<'a>> {
        self.nested(|this| {
            let body = this.disjunction()?;
            if !this.eat("handle") {
                return Ok(body);
            }
            let rules = this.rules()?;
            Ok(this.phrase(body.span, ExpKind::Handle(body, rules)))
        })
    }

    fn disjunction(&mut self) -> Parsed<Exp<'a>> {
        let mut left = self.conjunction()?;
        while self.eat("orelse") {
            let right = self.conjunction()?;
            left = self.phrase(left.span, ExpKind::OrElse(left, right));
        }
        Ok(left)
    }

    fn conjunction(&mut self) -> Parsed<Exp<'a>> {
        let mut left = self.typed_exp()?;
        while self.eat("andalso") {
            let right = self.typed_exp()?;
            left = self.phrase(left.span, ExpKind::AndAlso(left, right));
        }
        Ok(left)
    }

    fn typed_exp(&mut self) -> Parsed<Exp<'a>> {
        if self.is_at_open_ended() {
            return self.open_ended();
        }
        let (arena, first, mut rest) = (self.arena, self.application()?, Vec::new());
        while let Some(operator) = self.exp_operator() {
            self.advance();
            rest.push((operator, self.application()?));
        }
        let mut exp =
            fixity::group(first, rest, |a, name, b| derived::infix_exp(arena, a, name, b))?;
        while let Some(ty) = self.ty_after(":")? {
            exp = self.phrase(exp.span, ExpKind::Typed(exp, ty));
        }
        Ok(exp)
    }

    fn exp_operator(&self) -> Option<Operator<'a>> {
        self.operator_if(self.peek().class == Class::Name || self.is_at("="))
    }

    /// Whether the next form reaches as far to the right as it can.
    fn is_at_open_ended(&self) -> bool {
        matches!(self.peek().text, "if" | "case" | "fn" | "raise" | "while")
    }

    fn open_ended(&mut self) -> Parsed<Exp<'a>> {
        let keyword = self.advance();
        let exp_before = |this: &mut Self, next| {
            let exp = this.exp()?;
            this.close(keyword, next).map(|()| exp)
        };
        let kind = match keyword.text {
            "if" => ExpKind::If(exp_before(self, "then")?, exp_before(self, "else")?, self.exp()?),
            "case" => ExpKind::Case(exp_before(self, "of")?, self.rules()?),
            "fn" => ExpKind::Fn(self.rules()?),
            "raise" => ExpKind::Raise(self.exp()?),
            _ => {
                let fault = Fault::unsupported(keyword.span, "`while` loops");
                self.faults.push(fault.help("write the loop as a recursive function"));
                exp_before(self, "do")?;
                self.exp()?;
                ExpKind::Refused
            }
        };
        Ok(self.phrase(keyword.span, kind))
    }

    fn rules(&mut self) -> Parsed<&'a [MatchRule<'a>]> {
        let mut is_first = true;
        self.separated("|", |this| {
            if !std::mem::take(&mut is_first) && this.is_at_clause() {
                return Err(this
                    .expected("another rule of the match")
                    .note("a `case`, `fn` or `handle` takes every `|` that follows it")
                    .help("if this is a clause of the function, put the match before it in parentheses")
                    .into());
            }
            let pat = this.pat()?;
            if !this.eat("=>") {
                let (fault, token) = (this.expected("`=>`"), this.peek());
                return Err(match token.text {
                    "=" | "->" => fault.fix("write `=>`", token.span, "=>").into(),
                    _ => fault.into(),
                });
            }
            Ok(MatchRule { pat, body: this.exp()? })
        })
    }

    /// Whether a name and more come next, and then `=` where a rule has `=>`.
    fn is_at_clause(&self) -> bool {
        let mut depth = 0_usize;
        for distance in 0.. {
            let token = self.ahead(distance);
            match token.text {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" if depth > 0 => depth -= 1,
                "=" if depth == 0 => return distance > 1 && self.peek().class == Class::Name,
                "=>" | "|" | "" => break,
                _ => {}
            }
        }
        false
    }

    fn application(&mut self) -> Parsed<Exp<'a>> {
        let mut function = self.atomic_exp()?;
        while self.is_at_atomic_exp() {
            let argument = self.atomic_exp()?;
            function = self.phrase(function.span, ExpKind::Apply(function, argument));
        }
        if self.is_at_open_ended() {
            return Err(self.expected_operand("an argument or an operator").into());
        }
        Ok(function)
    }

    fn is_at_atomic_exp(&self) -> bool {
        match self.peek().class {
            Class::Reserved => matches!(self.peek().text, "op" | "(" | "[" | "{" | "#" | "let"),
            Class::TypeVar | Class::End => false,
            _ => self.operator().is_none(),
        }
    }

    pub(super) fn is_at_exp(&self) -> bool {
        self.is_at_atomic_exp() || self.is_at_open_ended()
    }

    /// The error for a token that cannot start an operand.
    pub(super) fn expected_operand(&self, what: &str) -> Fault {
        let (fault, token) = (self.expected(what), self.peek());
        let (text, span) = (token.text, token.span);
        if self.is_at_open_ended() {
            fault.help(format!("as an operand or an argument, `{text} …` needs parentheses"))
        } else if text == "-" && self.ahead(1).text != ")" {
            fault.help("the minus sign of a negative number is `~`").fix("write `~`", span, "~")
        } else if self.operator().is_some() {
            fault.help(format!("`{text}` is infix: without operands, write `op {text}`"))
        } else if token.class == Class::TypeVar && text.len() == 3 && text.ends_with('\'') {
            let character = format!("#\"{}\"", &text[1..2]);
            let advice = format!("write `{character}`");
            fault.help(format!("for a character, {advice}")).fix(advice, span, character)
        } else {
            fault
        }
    }

    fn atomic_exp(&mut self) -> Parsed<Exp<'a>> {
        if !self.is_at_atomic_exp() {
            return Err(self.expected_operand("an expression").into());
        }
        let token = self.peek();
        let kind = match (token.class, token.text) {
            (Class::Literal(literal), _) => {
                self.advance();
                ExpKind::Literal(literal)
            }
            (Class::Real | Class::Word, _) => {
                self.refuse_constant();
                ExpKind::Refused
            }
            (_, "(") => return self.parenthesised(),
            (_, "[") => ExpKind::List(self.bracketed("]", Self::exp)?),
            (_, "{") => ExpKind::Record(self.row(|this| {
                let label = this.label()?;
                this.expect("=")?;
                Ok(Some((label, this.exp()?)))
            })?),
            (_, "#") => {
                self.advance();
                if self.is_at("[") {
                    self.faults.push(Fault::unsupported(token.span, "vectors").help("use a list"));
                    self.bracketed("]", Self::exp).map(|_| ExpKind::Refused)?
                } else {
                    ExpKind::Selector(self.label()?)
                }
            }
            (_, "let") => self.scoped(|this| {
                this.advance();
                let decs = this.decs(Place::Expression)?;
                if decs.is_empty() && this.is_at_path() {
                    let help = "a declaration starts with `val` or `fun`: `let val x = … in … end`";
                    return Err(this.expected("a declaration").help(help).into());
                }
                this.close(token, "in")?;
                let body = derived::sequence(this.arena, this.separated(";", Self::exp)?);
                this.close(token, "end").map(|()| ExpKind::Let(decs, body))
            })?,
            _ if self.eat("op") && self.is_at("=") => ExpKind::Name(self.take_name().into()),
            _ => ExpKind::Name(self.path("a name")?),
        };
        Ok(self.phrase(token.span, kind))
    }

    fn parenthesised(&mut self) -> Parsed<Exp<'a>> {
        let opener = self.advance();
        let mut parts = if self.is_at(")") { Vec::new() } else { vec![self.exp()?] };
        let separator = if self.is_at(";") { ";" } else { "," };
        while self.eat(separator) {
            parts.push(self.exp()?);
        }
        self.close(opener, ")")?;
        if parts.len() == 1 || separator == ";" {
            return Ok(Exp {
                span: self.since(opener.span),
                ..derived::sequence(self.arena, &parts)
            });
        }
        Ok(self.phrase(opener.span, ExpKind::Record(derived::tuple(self.arena, &parts))))
    }
}
