//! Declarations of the core, and the top level.

use super::ast::*;
use super::derived;
use super::fixity::Fixity;
use super::lexer::Class;
use super::parser::{Parsed, Parser};
use crate::fault::{Fault, Kind};
use crate::source::Span;

/// Where declarations stand. Each place allows what those before it do.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Place {
    Expression,
    Structure,
    TopLevel,
}

impl<'a> Parser<'a> {
    /// Parses up to a `;` of the top level. If that is `use "path"`, gives the path.
    pub(super) fn unit(&mut self, decs: &mut Vec<Dec<'a>>) -> Parsed<Option<(&'a [u8], Span)>> {
        let mut import = None;
        if self.is_at_exp() {
            let (exp, type_vars) = self.with_type_vars(Self::exp)?;
            import = as_import(exp);
            decs.extend(import.is_none().then(|| derived::it(self.arena, exp, type_vars)));
        }
        while import.is_none() && self.dec(Place::TopLevel, decs)? {}
        if self.eat(";") || self.is_at_end() {
            return Ok(import);
        }
        Err(self.expected(if import.is_some() { "`;`" } else { "a declaration" }).into())
    }

    pub(super) fn decs(&mut self, place: Place) -> Parsed<&'a [Dec<'a>]> {
        self.nested(|this| {
            let mut decs = Vec::new();
            while this.eat(";") || this.dec(place, &mut decs)? {}
            Ok(this.keep(&decs))
        })
    }

    /// Parses a declaration or a fixity directive, if one is next.
    fn dec(&mut self, place: Place, decs: &mut Vec<Dec<'a>>) -> Parsed<bool> {
        let (keyword, gap) = (self.peek(), self.gap());
        let (needed, allowed) = match keyword.text {
            "signature" | "functor" => (Place::TopLevel, "at the top level"),
            "structure" => (Place::Structure, "at the top level or in a structure"),
            "val" | "fun" | "type" | "datatype" | "abstype" | "exception" | "local" | "open"
            | "infix" | "infixr" | "nonfix" => (Place::Expression, ""),
            _ => return Ok(false),
        };
        if place < needed {
            let message = format!("a {} can be declared only {allowed}", keyword.text);
            let fault = Fault::new(Kind::UnexpectedToken, message).at(keyword.span, "");
            return Err(fault.help("is an `end` missing before it?").into());
        }
        self.advance();
        let kind = match keyword.text {
            "val" | "fun" => self.value_dec(keyword.text == "fun", keyword.span, gap)?,
            "type" => DecKind::Type(self.typ_binds()?),
            "datatype" => match self.replication()? {
                Some((name, original)) => DecKind::Replication(name, original),
                None => DecKind::Datatype(self.datatypes()?),
            },
            "abstype" => {
                let datatypes = self.datatypes()?;
                self.close(keyword, "with")?;
                let body = self.decs(Place::Expression)?;
                self.close(keyword, "end").map(|()| DecKind::Abstype(datatypes, body))?
            }
            "exception" => DecKind::Exception(self.separated("and", Self::ex_bind)?),
            "local" => {
                let place = if place == Place::TopLevel { Place::Structure } else { place };
                let (start, hidden) = (self.fixities.mark(), self.decs(place)?);
                self.close(keyword, "in")?;
                let (middle, shown) = (self.fixities.mark(), self.decs(place)?);
                self.fixities.hide(start, middle);
                self.close(keyword, "end").map(|()| DecKind::Local(hidden, shown))?
            }
            "open" => {
                let mut paths = vec![self.path("a structure")?];
                while self.is_at_path() {
                    paths.push(self.path("a structure")?);
                }
                DecKind::Open(self.keep(&paths))
            }
            "structure" => DecKind::Structure(self.separated("and", Self::str_bind)?),
            "signature" => DecKind::Signature(self.separated("and", Self::sig_bind)?),
            "functor" => DecKind::Functor(self.separated("and", Self::functor_bind)?),
            directive => return self.directive(directive).map(|()| true),
        };
        decs.push(self.phrase(keyword.span, kind));
        Ok(true)
    }

    fn directive(&mut self, keyword: &str) -> Parsed<()> {
        let mut fixity = Fixity { precedence: 0, is_right: keyword == "infixr" };
        if keyword != "nonfix" && matches!(self.peek().class, Class::Literal(_)) {
            let &[digit @ b'0'..=b'9'] = self.peek().text.as_bytes() else {
                return Err(self.expected("a precedence from 0 to 9").into());
            };
            self.advance();
            fixity.precedence = digit - b'0';
        }
        loop {
            let name = if self.is_at("=") { self.take_name() } else { self.name("a name")? };
            self.fixities.declare(name.text, (keyword != "nonfix").then_some(fixity));
            if self.peek().class != Class::Name && !self.is_at("=") {
                return Ok(());
            }
        }
    }

    fn ex_bind(&mut self) -> Parsed<ExBind<'a>> {
        let bind = self.con_bind()?;
        if bind.argument.is_some() || !self.eat("=") {
            return Ok(ExBind::New(bind));
        }
        self.eat("op");
        Ok(ExBind::Copy(bind.name, self.path("an exception")?))
    }

    /// What follows `val` or `fun`. The comments in `gap` stand before that keyword.
    fn value_dec(&mut self, is_fun: bool, keyword: Span, gap: Span) -> Parsed<DecKind<'a>> {
        let claim = self.comments.take_claim(self.arena, gap);
        let claim = claim.and_then(|claim| claim.map_err(|fault| self.faults.push(fault)).ok());
        let explicit = self.type_params()?;
        let (mut plain, mut functions) = (Vec::new(), Vec::new());
        let (_, unguarded) = self.with_type_vars(|this| {
            this.separated("and", |this| {
                if is_fun {
                    functions.push(this.fun_bind()?);
                    return Ok(());
                }
                let mut is_recursive = !functions.is_empty();
                while this.eat("rec") {
                    is_recursive = true;
                }
                let pat = this.pat()?;
                this.expect("=")?;
                let bind = MatchRule { pat, body: this.exp()? };
                if is_recursive {
                    functions.push(derived::recursive(this.arena, bind)?);
                } else {
                    plain.push(bind);
                }
                Ok(())
            })
        })?;
        let head = ValueHead { keyword, claim, doc: self.comments.doc(gap), explicit, unguarded };
        Ok(DecKind::Value { head, plain: self.keep(&plain), functions: self.keep(&functions) })
    }

    fn fun_bind(&mut self) -> Parsed<FunBind<'a>> {
        let start = self.peek().span;
        let (name, first) = self.clause()?;
        let mut clauses = vec![first];
        while self.eat("|") {
            let (other, clause) = self.clause()?;
            let fault = if other.text != name.text {
                let message = format!("this clause is for `{}`, not `{}`", other.text, name.text);
                Fault::new(Kind::IllFormed, message)
                    .help("another function starts with `fun` or `and`")
            } else if clause.pats.len() != first.pats.len() {
                let (here, there) = (clause.pats.len(), first.pats.len());
                let message = format!(
                    "the clauses of `{}` differ in their number of arguments: {here} here, and {there} at first",
                    name.text
                );
                Fault::new(Kind::IllFormed, message)
                    .help("a constructor and its argument need parentheses, as in `f (SOME x)`")
            } else {
                clauses.push(clause);
                continue;
            };
            return Err(fault.at(other.span, "").at(name.span, "the first clause").into());
        }
        Ok(FunBind {
            name,
            annotations: &[],
            clauses: self.keep(&clauses),
            span: self.since(start),
        })
    }

    fn clause(&mut self) -> Parsed<(Name<'a>, Clause<'a>)> {
        let (name, pats) = self.clause_head()?;
        let result = self.ty_after(":")?;
        if !self.eat("=") {
            let (fault, token) = (self.expected("`=`"), self.peek());
            return Err(Box::new(match token.text {
                "=>" => fault.fix("write `=`", token.span, "="),
                text if text == "as" || self.operator().is_some() => {
                    fault.help(format!("as an argument, a pattern with `{text}` needs parentheses"))
                }
                _ => fault,
            }));
        }
        Ok((name, Clause { name: name.span, pats: self.keep(&pats), result, body: self.exp()? }))
    }

    /// `f a b`, `a ++ b` or `(a ++ b) c`.
    fn clause_head(&mut self) -> Parsed<(Name<'a>, Vec<Pat<'a>>)> {
        if !self.is_at_atomic_pat() {
            return Err(self.expected_operand("the name of a function").into());
        }
        let first = self.atomic_pat()?;
        if let Some(operator) = self.operator() {
            self.advance();
            let second = self.atomic_pat()?;
            return Ok((operator.name, vec![derived::pair_pat(self.arena, first, second)]));
        }
        let (name, mut pats) = match *first.kind {
            PatKind::Name(Path { structures: [], last }) => (last, Vec::new()),
            PatKind::Apply(Path { structures: [], last }, pair) if pair.span < last.span => {
                (last, vec![pair])
            }
            _ => {
                let fault = Fault::new(Kind::UnexpectedToken, "expected the name of a function");
                return Err(fault.at(first.span, "").into());
            }
        };
        while self.is_at_atomic_pat() {
            pats.push(self.atomic_pat()?);
        }
        if pats.is_empty() {
            let help = "a function takes an argument, if only `()`; declare a constant with `val`";
            return Err(self.expected("an argument").help(help).into());
        }
        Ok((name, pats))
    }
}

fn as_import(exp: Exp<'_>) -> Option<(&[u8], Span)> {
    let ExpKind::Apply(function, argument) = *exp.kind else { return None };
    match (function.kind, argument.kind) {
        (ExpKind::Name(name), &ExpKind::Literal(Literal::String(path))) => {
            (name.as_name()?.text == "use").then_some((path, argument.span))
        }
        _ => None,
    }
}
