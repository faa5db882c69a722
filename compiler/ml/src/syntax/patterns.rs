//! Patterns.

use super::ast::*;
use super::lexer::Class;
use super::parser::{Parsed, Parser};
use super::{derived, fixity};
use crate::fault::{Fault, Kind};

impl<'a> Parser<'a> {
    pub(super) fn pat(&mut self) -> Parsed<Pat<'a>> {
        self.nested(|this| {
            let (arena, first, mut rest) = (this.arena, this.applied_pat()?, Vec::new());
            while let Some(operator) = this.operator() {
                this.advance();
                rest.push((operator, this.applied_pat()?));
            }
            let pat =
                fixity::group(first, rest, |a, name, b| derived::infix_pat(arena, a, name, b))?;
            this.annotated_pat(pat)
        })
    }

    /// Adds to `pat` each `: type`, and then `as pattern`.
    fn annotated_pat(&mut self, mut pat: Pat<'a>) -> Parsed<Pat<'a>> {
        while let Some(ty) = self.ty_after(":")? {
            pat = self.phrase(pat.span, PatKind::Typed(pat, ty));
        }
        if !self.eat("as") {
            return Ok(pat);
        }
        derived::layered(self.arena, pat, self.pat()?).ok_or_else(|| {
            Fault::new(Kind::UnexpectedToken, "only a name can stand before `as`")
                .at(pat.span, "")
                .help("write `name as pattern`")
                .into()
        })
    }

    fn applied_pat(&mut self) -> Parsed<Pat<'a>> {
        let is_name = !self.is_at("(");
        let head = self.atomic_pat()?;
        match *head.kind {
            PatKind::Name(_) if self.is_at("as") => self.annotated_pat(head),
            PatKind::Name(path) if is_name && self.is_at_atomic_pat() => {
                let argument = self.atomic_pat()?;
                if self.is_at_atomic_pat() {
                    let help = format!("a constructor takes one argument: write `{path} (a, b)`");
                    return Err(self.expected("the end of the pattern").help(help).into());
                }
                Ok(self.phrase(head.span, PatKind::Apply(path, argument)))
            }
            _ => Ok(head),
        }
    }

    pub(super) fn is_at_atomic_pat(&self) -> bool {
        match self.peek().class {
            Class::Reserved => matches!(self.peek().text, "_" | "op" | "(" | "[" | "{"),
            Class::TypeVar | Class::End => false,
            _ => self.operator().is_none(),
        }
    }

    pub(super) fn atomic_pat(&mut self) -> Parsed<Pat<'a>> {
        if !self.is_at_atomic_pat() {
            return Err(self.expected_operand("a pattern").into());
        }
        let token = self.peek();
        let kind = match (token.class, token.text) {
            (Class::Literal(literal), _) => {
                self.advance();
                PatKind::Literal(literal)
            }
            (Class::Real | Class::Word, _) => {
                self.refuse_constant();
                PatKind::Refused
            }
            (_, "_") => {
                self.advance();
                PatKind::Wildcard
            }
            (_, "(") => match *self.bracketed(")", Self::pat)? {
                [only] => return Ok(Pat { span: self.since(token.span), ..only }),
                ref parts => {
                    PatKind::Record { row: derived::tuple(self.arena, parts), is_flexible: false }
                }
            },
            (_, "[") => PatKind::List(self.bracketed("]", Self::pat)?),
            (_, "{") => self.record_pat()?,
            _ => {
                self.eat("op");
                PatKind::Name(self.path("a name")?)
            }
        };
        Ok(self.phrase(token.span, kind))
    }

    fn record_pat(&mut self) -> Parsed<PatKind<'a>> {
        let mut is_flexible = false;
        let row = self.row(|this| {
            if this.eat("...") {
                is_flexible = true;
                return if this.is_at("}") { Ok(None) } else { Err(this.expected("`}`").into()) };
            }
            let span = this.peek().span;
            let pat = match this.label()? {
                // `{x : t as p}` is `{x = x : t as p}`.
                label @ Label::Name(text) if !this.is_at("=") => {
                    let variable = this.phrase(span, PatKind::Name(Name { text, span }.into()));
                    (label, this.annotated_pat(variable)?)
                }
                label => (label, this.expect("=").and_then(|()| this.pat())?),
            };
            Ok(Some(pat))
        })?;
        Ok(PatKind::Record { row, is_flexible })
    }
}
