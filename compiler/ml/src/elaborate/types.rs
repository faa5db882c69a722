//! Type expressions and abbreviations (the Definition, rules 44 to 49, and 27).

use super::Elaborator;
use super::environment::{Item, Space, TypeDef};
use super::store::{GENERIC, Head, Meaning, Node, Scheme, Ty, Tycon, TyconId};
use crate::syntax::ast::{Name, TyExp, TyKind, TypBind, TypeHead};

impl<'a> Elaborator<'a> {
    pub(super) fn ty(&mut self, ty: TyExp<'a>) -> Ty {
        self.descend(ty.span, |this| this.ty_by_rule(ty)).flatten().unwrap_or(Ty::ERROR)
    }

    fn ty_by_rule(&mut self, ty: TyExp<'a>) -> Option<Ty> {
        Some(match *ty.kind {
            // (44)
            TyKind::Var(name) => match self.find(Space::TypeVar, name.into())?.item {
                Item::TypeVar(param) => param,
                _ => return None,
            },
            // (45), (49)
            TyKind::Record(row) => {
                let fields = row.iter().map(|&(label, field)| (label, self.ty(field))).collect();
                self.store.record(fields)
            }
            // (46)
            TyKind::Apply(args, path) => {
                let args: Vec<_> = args.iter().map(|&arg| self.ty(arg)).collect();
                let function = self.find_type(path)?.function;
                if function.body == Ty::ERROR {
                    return None;
                }
                if args.len() != function.params.len() {
                    let (takes, given) = (arguments(function.params.len()), args.len());
                    self.ill_formed(
                        ty.span,
                        format!("`{path}` takes {takes}, but is given {given}"),
                    );
                    return None;
                }
                self.store.apply(function, &args)
            }
            // (47)
            TyKind::Function(from, to) => {
                let (from, to) = (self.ty(from), self.ty(to));
                self.store.function(from, to)
            }
        })
    }

    /// The scheme, or type function, of `ty` over `names`.
    pub(super) fn scheme(&mut self, names: &[Name<'a>], ty: TyExp<'a>) -> Scheme<'a> {
        let params = self.params(names);
        Scheme { params, body: self.ty_over(names, params, ty) }
    }

    pub(super) fn params(&mut self, names: &[Name<'a>]) -> &'a [Ty] {
        self.distinct(names.iter().copied(), "this list");
        let params: Vec<_> =
            names.iter().map(|name| self.store.param(name.text, GENERIC)).collect();
        self.store.keep(&params)
    }

    pub(super) fn ty_over(&mut self, names: &[Name<'a>], params: &[Ty], ty: TyExp<'a>) -> Ty {
        self.store.spend(names.len());
        self.scoped(|this| {
            names
                .iter()
                .zip(params)
                .for_each(|(&name, &param)| this.bind(name, Item::TypeVar(param)));
            this.ty(ty)
        })
    }

    pub(super) fn new_tycon(&mut self, head: TypeHead<'a>, meaning: Meaning<'a>) -> TyconId<'a> {
        let TypeHead { params, name } = head;
        self.add_tycon(Tycon {
            name: name.text,
            arity: params.len(),
            admits_equality: true,
            level: self.level,
            meaning,
            span: Some(name.span),
        })
    }

    /// Adds a type name of this place.
    pub(super) fn add_tycon(&mut self, tycon: Tycon<'a>) -> TyconId<'a> {
        let name = self.arena.alloc_str(&format!("{}{}", self.prefix, tycon.name));
        self.store.spend(2 + name.len() / 16);
        self.store.tycons.alloc(Tycon { name, level: self.level, ..tycon })
    }

    /// (16), (27)
    pub(super) fn abbreviations(&mut self, binds: &[TypBind<'a>]) {
        let defs: Vec<_> = binds.iter().map(|&bind| self.abbreviation(bind)).collect();
        binds.iter().zip(defs).for_each(|(bind, def)| self.bind(bind.head.name, Item::Type(def)));
    }

    pub(super) fn abbreviation(&mut self, TypBind { head, ty }: TypBind<'a>) -> TypeDef<'a> {
        let mut function = self.scheme(head.params, ty);
        let nodes = self.store.nodes(&[function.body], GENERIC);
        let is_param = |ty: &&Ty| matches!(self.store.entry(**ty).node, Node::Param { .. });
        // An argument that the expansion drops must not take part in unification, so such an
        // abbreviation leaves no trace.
        if nodes.iter().filter(is_param).count() == function.params.len()
            && function.body != Ty::ERROR
        {
            let name = Head::Abbreviation(self.new_tycon(head, Meaning::Formal));
            function.body = self.store.build(name, &[&[function.body], function.params].concat());
        }
        TypeDef { function, constructors: &[] }
    }
}

pub(super) fn arguments(count: usize) -> String {
    match count {
        0 => "no type argument".into(),
        1 => "1 type argument".into(),
        _ => format!("{count} type arguments"),
    }
}
