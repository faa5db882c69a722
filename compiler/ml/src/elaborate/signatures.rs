//! Signatures and specifications (the Definition, rules 62 to 84).

use std::collections::{HashMap, HashSet};

use atr_vm::limits::with_stack;

use super::environment::{
    Bound, Env, EnvId, Item, Key, Signature, Space, Status, Target, TypeDef, Value,
};
use super::schemes::Realisation;
use super::store::{Meaning, Scheme, Ty, TyconId};
use super::types::arguments;
use super::{BINDING_STEPS, Elaborator};
use crate::fault::{Fault, Kind};
use crate::source::Span;
use crate::syntax::ast::{Name, Path, SigExp, SigKind, Spec, SpecKind, TyExp};

/// The copies that one realisation has made, so that what was shared stays shared.
#[derive(Default)]
struct Copies<'a> {
    types: HashMap<Ty, Ty>,
    envs: HashMap<EnvId<'a>, EnvId<'a>>,
}

/// A `sig … end` so far. What it specifies is in the scope, from `mark` on.
struct Specified<'a> {
    mark: usize,
    flexible: Vec<TyconId<'a>>,
    keys: HashSet<Key<'a>>,
}

impl<'a> Elaborator<'a> {
    /// (66), (67)
    pub(super) fn signature_dec(&mut self, binds: &[(Name<'a>, SigExp<'a>)]) {
        self.distinct(binds.iter().map(|&(name, _)| name), "this declaration");
        let signatures: Vec<_> = binds.iter().map(|&(_, exp)| self.sig_exp(exp)).collect();
        for (&(name, _), signature) in binds.iter().zip(signatures) {
            let signature = self.signatures.alloc(signature);
            self.bind(name, Item::Signature(signature));
        }
    }

    /// Its flexible type names are new.
    pub(super) fn sig_exp(&mut self, exp: SigExp<'a>) -> Signature<'a> {
        let signature = self.descend(exp.span, |this| this.sig_exp_by_rule(exp)).flatten();
        signature.unwrap_or_else(|| Signature { flexible: Vec::new(), env: self.partial_env() })
    }

    fn sig_exp_by_rule(&mut self, exp: SigExp<'a>) -> Option<Signature<'a>> {
        match *exp.kind {
            // (62)
            SigKind::Sig(specs) => {
                let mut so_far = Specified {
                    mark: self.scope.mark(),
                    flexible: Vec::new(),
                    keys: HashSet::new(),
                };
                let env = self
                    .gather(|this| specs.iter().for_each(|&spec| this.new_spec(spec, &mut so_far)));
                Some(Signature { flexible: so_far.flexible, env })
            }
            // (63)
            SigKind::Name(name) => {
                let Item::Signature(id) = self.find(Space::Signature, name.into())?.item else {
                    return None;
                };
                let Signature { flexible: old, env } = self.signatures[id].clone();
                let flexible: Vec<_> =
                    old.iter().map(|&t| self.add_tycon(self.store.tycons[t])).collect();
                let renaming =
                    old.into_iter().zip(flexible.iter().map(|&t| self.store.eta(t))).collect();
                Some(Signature { flexible, env: self.realise(env, &renaming) })
            }
            // (64)
            SigKind::Where { signature, params, path, ty } => {
                let signature = self.sig_exp(signature);
                self.where_type(signature, params, path, ty)
            }
        }
    }

    fn where_type(
        &mut self,
        mut signature: Signature<'a>,
        params: &[Name<'a>],
        path: Path<'a>,
        ty: TyExp<'a>,
    ) -> Option<Signature<'a>> {
        let function = self.scheme(params, ty);
        let Item::Type(def) = self.find_specified(signature.env, Space::Type, path)? else {
            return None;
        };
        let id = self.as_flexible(def, &signature.flexible, &path.to_string(), path.span())?;
        let tycon = self.store.tycons[id];
        let message = if tycon.arity != params.len() {
            format!("`{path}` takes {}", arguments(tycon.arity))
        } else if tycon.admits_equality && !self.store.admits_equality(function.body) {
            format!("`{path}` must admit equality, and `{}` does not", self.show(function.body))
        } else if !def.constructors.is_empty() && self.store.as_eta(function).is_none() {
            format!("`{path}` is a datatype, and `{}` is no name of one", self.show(function.body))
        } else {
            signature.flexible.retain(|&other| other != id);
            signature.env = self.realise(signature.env, &Realisation::from([(id, function)]));
            return Some(signature);
        };
        self.report(Fault::new(Kind::SignatureMismatch, message).at(path.span(), ""));
        None
    }

    /// Finds `path` among what a signature specifies.
    fn find_specified(
        &mut self,
        mut env: EnvId<'a>,
        space: Space,
        path: Path<'a>,
    ) -> Option<Item<'a>> {
        let mut outer = Name { text: "sig … end", ..path.last };
        for &name in path.structures {
            let Item::Structure(inner) =
                self.find_in(Some((env, outer)), Space::Structure, name)?.item
            else {
                return None;
            };
            (env, outer) = (inner, name);
        }
        Some(self.find_in(Some((env, outer)), space, path.last)?.item)
    }

    /// The type name of `def`, which must still be open to choice.
    fn as_flexible(
        &mut self,
        def: TypeDef<'a>,
        flexible: &[TyconId<'a>],
        name: &str,
        span: Span,
    ) -> Option<TyconId<'a>> {
        self.store.spend(flexible.len() / 16);
        let tycon = self.store.as_eta(def.function).filter(|tycon| flexible.contains(tycon));
        if tycon.is_none() && def.function.body != Ty::ERROR {
            let fault = Fault::new(Kind::SignatureMismatch, format!("`{name}` is already defined"))
                .at(span, format!("as `{}`", self.show(self.store.expand(def.function.body))))
                .note("`where type` and `sharing` apply to types that the signature leaves open");
            self.report(fault);
        }
        tycon
    }

    /// (77). No name may be specified twice.
    fn new_spec(&mut self, spec: Spec<'a>, so_far: &mut Specified<'a>) {
        let mark = self.scope.mark();
        self.descend(spec.span, |this| this.spec(spec, so_far));
        let new: Vec<_> = self.scope.since(mark).iter().map(|&(key, _)| key).collect();
        for key in new {
            if !so_far.keys.insert(key) {
                self.ill_formed(
                    spec.span,
                    format!("the {} `{}` is specified twice", key.0.noun(), key.1),
                );
            }
        }
    }

    fn spec(&mut self, spec: Spec<'a>, so_far: &mut Specified<'a>) {
        match *spec.kind {
            // (68), (79)
            SpecKind::Val { name, type_vars, ty } => {
                self.bindable(name);
                let mut seen = HashSet::new();
                let names: Vec<_> =
                    type_vars.iter().copied().filter(|v| seen.insert(v.text)).collect();
                let value = Value::new(self.scheme(&names, ty), Status::Variable, Target::Formal);
                self.bind(name, Item::Value(value));
            }
            // (69), (70), (80)
            SpecKind::Type { head, admits_equality } => {
                self.distinct(head.params.iter().copied(), "this list");
                let tycon = self.new_tycon(head, Meaning::Formal);
                self.store.tycons[tycon].admits_equality = admits_equality;
                so_far.flexible.push(tycon);
                let def = TypeDef { function: self.store.eta(tycon), constructors: &[] };
                self.bind(head.name, Item::Type(def));
            }
            SpecKind::Abbreviation(bind) => self.abbreviations(&[bind]),
            // (71), (81), (82)
            SpecKind::Datatype(datatypes) => {
                so_far.flexible.extend(self.datatypes(datatypes).iter().map(|member| member.tycon));
            }
            // (72)
            SpecKind::Replication(name, original) => self.replication(name, original),
            // (73), (83)
            SpecKind::Exception(bind) => {
                let value = self.new_exception(bind);
                self.bind(bind.name, Item::Value(value));
            }
            // (74), (84)
            SpecKind::Structure(name, exp) => {
                let signature = self.inside(name, |this| this.sig_exp(exp));
                so_far.flexible.extend(signature.flexible);
                self.bind(name, Item::Structure(signature.env));
            }
            // (75)
            SpecKind::Include(exp) => {
                let signature = self.sig_exp(exp);
                so_far.flexible.extend(signature.flexible);
                self.open(signature.env);
            }
            SpecKind::Simultaneous(specs) => {
                let (mark, mut bindings) = (self.scope.mark(), Vec::new());
                for &spec in specs {
                    self.spec(spec, so_far);
                    bindings.extend(self.scope.take(mark));
                }
                self.scope.extend(bindings);
            }
            SpecKind::SharingTypes(paths) => self.sharing(Space::Type, paths, so_far),
            SpecKind::SharingStructures(paths) => self.sharing(Space::Structure, paths, so_far),
        }
    }

    /// (78). Structures share each type that two of them have by the same path.
    fn sharing(&mut self, space: Space, paths: &[Path<'a>], so_far: &mut Specified<'a>) {
        let specified = self.scope.take(so_far.mark);
        self.store.spend(BINDING_STEPS * specified.len());
        let is_partial = self.scope.is_partial;
        let env =
            self.envs.alloc(Env { bindings: specified.iter().copied().collect(), is_partial });
        let items =
            paths.iter().filter_map(|&path| Some((path, self.find_specified(env, space, path)?)));
        let items: Vec<_> = items.collect();

        let mut merged = HashMap::new();
        for (index, &(path, item)) in items.iter().enumerate() {
            if self.store.is_exhausted() {
                break;
            }
            for &(_, earlier) in &items[..index] {
                self.share(
                    [earlier, item],
                    &path.to_string(),
                    path.span(),
                    &so_far.flexible,
                    &mut merged,
                );
            }
        }
        so_far.flexible.retain(|tycon| !merged.contains_key(tycon));
        let names =
            merged.keys().map(|&tycon| (tycon, self.store.eta(representative(&merged, tycon))));
        let (names, mut copies) = (names.collect(), Copies::default());
        for (Key(_, name), bound) in specified {
            let bound = self.realise_bound(bound, &names, &mut copies);
            self.scope.push(name, bound);
        }
    }

    /// Records in `merged` which type names give way to which.
    fn share(
        &mut self,
        items: [Item<'a>; 2],
        name: &str,
        span: Span,
        flexible: &[TyconId<'a>],
        merged: &mut HashMap<TyconId<'a>, TyconId<'a>>,
    ) {
        self.store.spend(1 + merged.len() / 16 + name.len() / 16);
        match items {
            _ if self.store.is_exhausted() => {}
            [Item::Structure(one), Item::Structure(other)] => {
                for (key, bound) in self.envs[one].bindings.clone() {
                    if let Some(second) = self.envs[other].bindings.get(&key) {
                        let (items, name) =
                            ([bound.item, second.item], format!("{name}.{}", key.1));
                        with_stack(|| self.share(items, &name, span, flexible, merged));
                    }
                }
            }
            [Item::Type(one), Item::Type(other)]
                if !self.same_function(one.function, other.function) =>
            {
                let tycons = [one, other].map(|def| self.as_flexible(def, flexible, name, span));
                let [Some(kept), Some(dropped)] = tycons.map(|t| Some(representative(merged, t?)))
                else {
                    return;
                };
                let tycon = self.store.tycons[dropped];
                if tycon.arity != self.store.tycons[kept].arity {
                    let message = format!(
                        "`{name}` takes {}, unlike the type that it shares",
                        arguments(tycon.arity)
                    );
                    self.report(Fault::new(Kind::SignatureMismatch, message).at(span, ""));
                } else if kept != dropped {
                    self.store.tycons[kept].admits_equality |= tycon.admits_equality;
                    merged.insert(dropped, kept);
                }
            }
            _ => {}
        }
    }

    pub(super) fn same_function(&mut self, one: Scheme<'a>, other: Scheme<'a>) -> bool {
        one.params.len() == other.params.len() && {
            let applied = self.store.apply(other, one.params);
            self.store.unify(one.body, applied).is_ok()
        }
    }

    /// A copy of `env` in which some type names are replaced. Its schemes keep their parameters.
    pub(super) fn realise(&mut self, env: EnvId<'a>, names: &Realisation<'a>) -> EnvId<'a> {
        if names.is_empty() { env } else { self.realise_env(env, names, &mut Copies::default()) }
    }

    fn realise_env(
        &mut self,
        id: EnvId<'a>,
        names: &Realisation<'a>,
        copies: &mut Copies<'a>,
    ) -> EnvId<'a> {
        if let Some(&copy) = copies.envs.get(&id).or(self.store.is_exhausted().then_some(&id)) {
            return copy;
        }
        let mut env = self.envs[id].clone();
        self.store.spend(20);
        for bound in env.bindings.values_mut() {
            *bound = with_stack(|| self.realise_bound(*bound, names, copies));
        }
        let copy = self.envs.alloc(env);
        copies.envs.insert(id, copy);
        copy
    }

    fn realise_bound(
        &mut self,
        mut bound: Bound<'a>,
        names: &Realisation<'a>,
        copies: &mut Copies<'a>,
    ) -> Bound<'a> {
        self.store.spend(2);
        match &mut bound.item {
            Item::Value(Value { scheme, .. }) => {
                scheme.body = self.store.realise(scheme.body, names, &mut copies.types);
            }
            Item::Type(TypeDef { function, constructors }) => {
                function.body = self.store.realise(function.body, names, &mut copies.types);
                let new = constructors
                    .iter()
                    .map(|&(name, c)| (name, self.realise_bound(c, names, copies)));
                let new: Vec<_> = new.collect();
                *constructors = self.store.keep(&new);
            }
            Item::Structure(env) => *env = self.realise_env(*env, names, copies),
            Item::TypeVar(_) | Item::Signature(_) | Item::Functor(_) => {}
        }
        bound
    }
}

fn representative<'a>(
    merged: &HashMap<TyconId<'a>, TyconId<'a>>,
    mut tycon: TyconId<'a>,
) -> TyconId<'a> {
    while let Some(&next) = merged.get(&tycon) {
        tycon = next;
    }
    tycon
}
