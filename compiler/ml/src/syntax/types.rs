//! Type expressions, and the declarations of types.

use super::ast::*;
use super::derived;
use super::lexer::Class;
use super::parser::{Parsed, Parser};

impl<'a> Parser<'a> {
    pub(super) fn ty(&mut self) -> Parsed<TyExp<'a>> {
        self.nested(|this| {
            let mut parts = vec![this.applied_ty()?];
            while this.peek().text == "*" {
                this.advance();
                parts.push(this.applied_ty()?);
            }
            let start = parts[0].span;
            let from = match parts[..] {
                [only] => only,
                _ => this.phrase(start, TyKind::Record(derived::tuple(this.arena, &parts))),
            };
            if !this.eat("->") {
                return Ok(from);
            }
            let to = this.ty()?;
            Ok(this.phrase(start, TyKind::Function(from, to)))
        })
    }

    /// The type after `introducer`, if that is next.
    pub(super) fn ty_after(&mut self, introducer: &str) -> Parsed<Option<TyExp<'a>>> {
        self.eat(introducer).then(|| self.ty()).transpose()
    }

    fn is_at_tycon(&self) -> bool {
        self.is_at_path() && self.peek().text != "*"
    }

    fn applied_ty(&mut self) -> Parsed<TyExp<'a>> {
        let start = self.peek().span;
        let mut args = if self.peek().class == Class::TypeVar {
            let name = self.take_name();
            self.type_vars.push(name);
            self.keep(&[self.phrase(start, TyKind::Var(name))])
        } else if self.is_at("{") {
            let row = self.row(|this| {
                let label = this.label()?;
                this.expect(":")?;
                Ok(Some((label, this.ty()?)))
            })?;
            self.keep(&[self.phrase(start, TyKind::Record(row))])
        } else if self.is_at("(") && self.ahead(1).text == ")" {
            return Err(self.expected("a type").help("the type of `()` is `unit`").into());
        } else if self.is_at("(") {
            self.bracketed(")", Self::ty)?
        } else {
            &[]
        };
        while self.is_at_tycon() {
            let path = self.path("a type")?;
            args = self.keep(&[self.phrase(start, TyKind::Apply(args, path))]);
        }
        match *args {
            [] => Err(self.expected("a type").into()),
            [only] => Ok(TyExp { span: self.since(start), ..only }),
            _ => Err(self
                .expected("a type constructor after these arguments")
                .help("the type of a pair is written `int * int`")
                .into()),
        }
    }

    /// Nothing, `'a`, or `('a, 'b)`.
    pub(super) fn type_params(&mut self) -> Parsed<&'a [Name<'a>]> {
        let param = |this: &mut Self| match this.peek().class {
            Class::TypeVar => Ok(this.take_name()),
            _ => Err(this.expected("a type variable").into()),
        };
        if self.is_at("(") && self.ahead(1).class == Class::TypeVar {
            self.bracketed(")", param)
        } else if self.peek().class == Class::TypeVar {
            param(self).map(|only| self.keep(&[only]))
        } else {
            Ok(&[])
        }
    }

    /// Parses a phrase, and gives the type variables that are unguarded in it.
    pub(super) fn with_type_vars<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<(T, &'a [Name<'a>])> {
        let outer = std::mem::take(&mut self.type_vars);
        let parsed = parse(self)?;
        let inner = std::mem::replace(&mut self.type_vars, outer);
        Ok((parsed, self.keep(&inner)))
    }

    pub(super) fn type_head(&mut self) -> Parsed<TypeHead<'a>> {
        let params = self.type_params()?;
        if self.peek().text == "*" {
            return Err(self.expected("the name of a type").into());
        }
        Ok(TypeHead { params, name: self.name("the name of a type")? })
    }

    /// A type in a declaration that binds its own type variables.
    pub(super) fn guarded_ty(&mut self) -> Parsed<TyExp<'a>> {
        self.with_type_vars(Self::ty).map(|(ty, _)| ty)
    }

    pub(super) fn typ_binds(&mut self) -> Parsed<&'a [TypBind<'a>]> {
        self.separated("and", |this| {
            let head = this.type_head()?;
            this.expect("=")?;
            let ty = this.guarded_ty()?;
            if this.is_at("|") || this.is_at("of") {
                let fault = this.expected("the end of the type");
                return Err(fault
                    .help("a type with constructors is declared by `datatype`")
                    .into());
            }
            Ok(TypBind { head, ty })
        })
    }

    /// `t = datatype u`, if that is next.
    pub(super) fn replication(&mut self) -> Parsed<Option<(Name<'a>, Path<'a>)>> {
        if self.ahead(1).text != "=" || self.ahead(2).text != "datatype" {
            return Ok(None);
        }
        let name = self.name("the name of a type")?;
        self.advance();
        self.advance();
        Ok(Some((name, self.path("a datatype")?)))
    }

    pub(super) fn datatypes(&mut self) -> Parsed<Datatypes<'a>> {
        let (binds, _) = self.with_type_vars(|this| {
            this.separated("and", |this| {
                let head = this.type_head()?;
                this.expect("=")?;
                Ok(DatBind { head, constructors: this.separated("|", Self::con_bind)? })
            })
        })?;
        let withtype = if self.eat("withtype") { self.typ_binds()? } else { &[] };
        Ok(Datatypes { binds, withtype })
    }

    pub(super) fn con_bind(&mut self) -> Parsed<ConBind<'a>> {
        self.eat("op");
        let name = self.name("the name of a constructor")?;
        if self.is_at("(") || self.is_at_path() || self.peek().class == Class::TypeVar {
            let help = format!("a constructor with an argument is written `{} of …`", name.text);
            return Err(self.expected("`of`").help(help).into());
        }
        Ok(ConBind { name, argument: self.ty_after("of")? })
    }
}
