//! Structures, signatures and functors.

use super::ast::*;
use super::declarations::Place;
use super::derived;
use super::lexer::Class;
use super::parser::{Parsed, Parser};

impl<'a> Parser<'a> {
    pub(super) fn str_bind(&mut self) -> Parsed<(Name<'a>, StrExp<'a>)> {
        Ok((self.name("the name of a structure")?, self.definition()?))
    }

    pub(super) fn sig_bind(&mut self) -> Parsed<(Name<'a>, SigExp<'a>)> {
        let name = self.name("the name of a signature")?;
        self.expect("=")?;
        Ok((name, self.sig_exp()?))
    }

    pub(super) fn functor_bind(&mut self) -> Parsed<FunctorBind<'a>> {
        let name = self.name("the name of a functor")?;
        let opener = self.peek();
        self.expect("(")?;
        let param = (self.peek().class == Class::Name).then(|| self.take_name());
        let param_signature = if param.is_some() {
            self.expect(":")?;
            self.sig_exp()?
        } else {
            let specs = self.specs()?;
            self.phrase(opener.span, SigKind::Sig(specs))
        };
        self.close(opener, ")")?;
        Ok(FunctorBind { name, param, param_signature, body: self.definition()? })
    }

    /// `= structure`, perhaps after a signature.
    fn definition(&mut self) -> Parsed<StrExp<'a>> {
        let ascription = self.ascription()?;
        self.expect("=")?;
        Ok(derived::ascribed(self.arena, self.str_exp()?, ascription))
    }

    /// A signature after `:` or `:>`, and whether it is opaque.
    fn ascription(&mut self) -> Parsed<Option<(SigExp<'a>, bool)>> {
        let is_opaque = self.eat(":>");
        (is_opaque || self.eat(":")).then(|| Ok((self.sig_exp()?, is_opaque))).transpose()
    }

    fn str_exp(&mut self) -> Parsed<StrExp<'a>> {
        let start = self.peek().span;
        let kind = self.nested(|this| this.scoped(Self::atomic_str_exp))?;
        let mut structure = self.phrase(start, kind);
        while let Some((signature, is_opaque)) = self.ascription()? {
            structure = self.phrase(start, StrKind::Ascription { structure, signature, is_opaque });
        }
        Ok(structure)
    }

    fn atomic_str_exp(&mut self) -> Parsed<StrKind<'a>> {
        let first = self.peek();
        if self.eat("struct") {
            let decs = self.decs(Place::Structure)?;
            return self.close(first, "end").map(|()| StrKind::Struct(decs));
        }
        if self.eat("let") {
            let decs = self.decs(Place::Structure)?;
            self.close(first, "in")?;
            let body = self.str_exp()?;
            return self.close(first, "end").map(|()| StrKind::Let(decs, body));
        }
        let (path, opener) = (self.path("a structure")?, self.peek());
        let Some(functor) = path.as_name().filter(|_| self.eat("(")) else {
            return Ok(StrKind::Name(path));
        };
        let argument = if self.is_at_path() || self.is_at("struct") || self.is_at("let") {
            self.str_exp()?
        } else {
            // `F (decs)` is `F (struct decs end)`.
            let (start, decs) = (self.peek().span, self.decs(Place::Structure)?);
            self.phrase(start, StrKind::Struct(decs))
        };
        self.close(opener, ")").map(|()| StrKind::Apply(functor, argument))
    }

    fn sig_exp(&mut self) -> Parsed<SigExp<'a>> {
        let first = self.peek();
        let kind = if self.eat("sig") {
            let specs = self.nested(Self::specs)?;
            self.close(first, "end").map(|()| SigKind::Sig(specs))?
        } else {
            SigKind::Name(self.name("a signature")?)
        };
        let mut signature = self.phrase(first.span, kind);
        // `where type … and type …` is `where type … where type …`.
        while self.eat("where") || (self.ahead(1).text == "type" && self.eat("and")) {
            self.expect("type")?;
            let (params, path) = (self.type_params()?, self.path("a type")?);
            self.expect("=")?;
            let ty = self.guarded_ty()?;
            signature = self.phrase(first.span, SigKind::Where { signature, params, path, ty });
        }
        Ok(signature)
    }

    fn specs(&mut self) -> Parsed<&'a [Spec<'a>]> {
        let mut specs = Vec::new();
        loop {
            let keyword = self.peek();
            let kind = match keyword.text {
                ";" => {
                    self.advance();
                    continue;
                }
                "val" => self.simultaneous(Self::val_spec)?,
                "type" | "eqtype" => self.simultaneous(|this| this.type_spec(keyword.text))?,
                "exception" => {
                    self.simultaneous(|this| this.con_bind().map(SpecKind::Exception))?
                }
                "structure" => self.simultaneous(|this| {
                    let name = this.name("the name of a structure")?;
                    this.expect(":")?;
                    Ok(SpecKind::Structure(name, this.sig_exp()?))
                })?,
                _ if self.eat("datatype") => match self.replication()? {
                    Some((name, original)) => SpecKind::Replication(name, original),
                    None => SpecKind::Datatype(self.datatypes()?),
                },
                _ if self.eat("include") => {
                    // `include A B` is `include A include B`.
                    let mut signature = self.sig_exp()?;
                    while self.peek().class == Class::Name {
                        specs.push(self.phrase(signature.span, SpecKind::Include(signature)));
                        signature = self.sig_exp()?;
                    }
                    SpecKind::Include(signature)
                }
                _ if self.eat("sharing") => self.sharing()?,
                "fun" => {
                    let help = "a signature gives a function as `val name : type`";
                    return Err(self.expected("a specification").help(help).into());
                }
                _ => return Ok(self.keep(&specs)),
            };
            specs.push(self.phrase(keyword.span, kind));
        }
    }

    /// The keyword at hand, and the descriptions that `and` joins after it.
    fn simultaneous(
        &mut self,
        mut description: impl FnMut(&mut Self) -> Parsed<SpecKind<'a>>,
    ) -> Parsed<SpecKind<'a>> {
        self.advance();
        let specs = self.separated("and", |this| {
            let (start, kind) = (this.peek().span, description(this)?);
            Ok(this.phrase(start, kind))
        });
        specs.map(SpecKind::Simultaneous)
    }

    fn val_spec(&mut self) -> Parsed<SpecKind<'a>> {
        self.eat("op");
        let name = self.name("the name of a value")?;
        self.expect(":")?;
        let (ty, type_vars) = self.with_type_vars(Self::ty)?;
        Ok(SpecKind::Val { name, type_vars, ty })
    }

    fn type_spec(&mut self, keyword: &str) -> Parsed<SpecKind<'a>> {
        let head = self.type_head()?;
        if keyword == "type" && self.eat("=") {
            return Ok(SpecKind::Abbreviation(TypBind { head, ty: self.guarded_ty()? }));
        }
        Ok(SpecKind::Type { head, admits_equality: keyword == "eqtype" })
    }

    fn sharing(&mut self) -> Parsed<SpecKind<'a>> {
        let are_types = self.eat("type");
        let what = if are_types { "a type" } else { "a structure" };
        let paths = self.separated("=", |this| this.path(what))?;
        if paths.len() < 2 {
            return Err(self.expected("`=`").into());
        }
        Ok(if are_types {
            SpecKind::SharingTypes(paths)
        } else {
            SpecKind::SharingStructures(paths)
        })
    }
}
