//! Signature matching (the Definition, 5.5 and 5.6): first choose the signature's flexible types,
//! then check that the structure enriches the result.

use std::collections::{HashMap, HashSet, VecDeque};

use atr_vm::limits::with_stack;

use super::Elaborator;
use super::environment::{Bound, Env, EnvId, Item, Key, Signature, Status, Target, TypeDef, Value};
use super::schemes::Realisation;
use super::store::{GENERIC, Meaning, Scheme, Ty, TyconId};
use super::types::arguments;
use crate::fault::{Fault, Kind};
use crate::source::Span;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Sealing {
    Transparent,
    Opaque,
}

/// One thing that a signature specifies: as it is written, and with the structure's types.
#[derive(Clone, Copy)]
struct Wanted<T> {
    formal: T,
    realised: T,
}

impl<T> Wanted<T> {
    /// As it is seen from outside.
    fn seen(self, sealing: Sealing) -> T {
        if sealing == Sealing::Opaque { self.formal } else { self.realised }
    }
}

/// Where a structure meets a signature, and which of its parts is at hand.
struct Site {
    span: Span,
    sealing: Sealing,
    path: String,
    /// The specification of that part.
    specified: Option<Span>,
    /// The structure's own declaration of it.
    declared: Option<Span>,
}

impl Site {
    fn fault(&self, message: String, label: String) -> Fault {
        let own = self.declared.filter(|span| !span.is_in_basis());
        let mut fault =
            Fault::new(Kind::SignatureMismatch, message).at(own.unwrap_or(self.span), label);
        fault.marks.extend(self.specified.map(|span| (span, "specified here".into())));
        fault.marks.extend(own.map(|_| (self.span, "the structure is matched here".into())));
        fault
    }
}

impl<'a> Elaborator<'a> {
    /// The structure `actual`, as it is seen through `signature`. If it is sealed, the signature's
    /// flexible names become its abstract types.
    pub(super) fn ascribe(
        &mut self,
        actual: EnvId<'a>,
        signature: &Signature<'a>,
        sealing: Sealing,
        span: Span,
    ) -> EnvId<'a> {
        self.store.spend(signature.flexible.len());
        let (mut open, mut choice) =
            (signature.flexible.iter().copied().collect(), Realisation::new());
        self.choose(actual, signature.env, &mut open, &mut choice);
        // A type that the structure lacks is reported below, and must cause no further errors.
        for tycon in open {
            let function = self.store.eta(tycon);
            choice.insert(tycon, Scheme { body: Ty::ERROR, ..function });
        }
        let realised = self.realise(signature.env, &choice);
        let mut site = Site { span, sealing, path: String::new(), specified: None, declared: None };
        let result = self.enrich(actual, Wanted { formal: signature.env, realised }, &mut site);
        if sealing == Sealing::Opaque {
            for (tycon, function) in choice {
                self.store.tycons[tycon].meaning = Meaning::Abstract(function);
            }
        }
        result
    }

    /// Gives each name in `open` the type that `actual` has where `formal` has that name.
    fn choose(
        &mut self,
        actual: EnvId<'a>,
        formal: EnvId<'a>,
        open: &mut HashSet<TyconId<'a>>,
        choice: &mut Realisation<'a>,
    ) {
        let mut waiting = VecDeque::from([(actual, formal)]);
        while let Some((actual, formal)) =
            waiting.pop_front().filter(|_| !self.store.is_exhausted())
        {
            self.store.spend(self.envs[formal].bindings.len());
            for (key, bound) in &self.envs[formal].bindings {
                match (self.envs[actual].bindings.get(key).map(|own| own.item), bound.item) {
                    (Some(Item::Structure(own)), Item::Structure(inner)) => {
                        waiting.push_back((own, inner))
                    }
                    (Some(Item::Type(own)), Item::Type(def)) => {
                        if let Some(tycon) = self.store.as_eta(def.function)
                            && own.function.params.len() == def.function.params.len()
                            && open.remove(&tycon)
                        {
                            choice.insert(tycon, own.function);
                        }
                    }
                    _ => {}
                }
            }
        }
    }

    fn enrich(
        &mut self,
        actual: EnvId<'a>,
        wanted: Wanted<EnvId<'a>>,
        site: &mut Site,
    ) -> EnvId<'a> {
        let Env { mut bindings, is_partial } = self.envs[wanted.seen(site.sealing)].clone();
        self.store.spend(20 + 2 * bindings.len());
        let length = site.path.len();
        for (&key, seen) in &mut bindings {
            let Key(space, name) = key;
            if self.store.is_exhausted() {
                break;
            }
            let own = self.envs[actual].bindings.get(&key).copied();
            site.path.push_str(name);
            (site.specified, site.declared) = (seen.span, own.and_then(|own| own.span));
            match own {
                Some(own) => {
                    let item_of = |env: EnvId<'a>| self.envs[env].bindings[&key].item;
                    let wanted = Wanted {
                        formal: item_of(wanted.formal),
                        realised: item_of(wanted.realised),
                    };
                    let item = with_stack(|| self.enrich_item(own.item, wanted, site));
                    *seen = Bound { item, span: own.span };
                }
                None if self.envs[actual].is_partial => {}
                None => {
                    let message =
                        format!("the structure lacks the {} `{}`", space.noun(), site.path);
                    self.report(site.fault(message, String::new()));
                }
            }
            site.path.truncate(length);
        }
        self.envs.alloc(Env { bindings, is_partial })
    }

    fn enrich_item(
        &mut self,
        own: Item<'a>,
        wanted: Wanted<Item<'a>>,
        site: &mut Site,
    ) -> Item<'a> {
        match (own, wanted.formal, wanted.realised) {
            (Item::Value(own), Item::Value(formal), Item::Value(realised)) => {
                Item::Value(self.enrich_value(own, Wanted { formal, realised }, site))
            }
            (Item::Type(own), Item::Type(formal), Item::Type(realised)) => {
                Item::Type(self.enrich_type(own, Wanted { formal, realised }, site))
            }
            (Item::Structure(own), Item::Structure(formal), Item::Structure(realised)) => {
                site.path.push('.');
                Item::Structure(self.enrich(own, Wanted { formal, realised }, site))
            }
            _ => wanted.formal,
        }
    }

    fn enrich_value(
        &mut self,
        own: Value<'a>,
        wanted: Wanted<Value<'a>>,
        site: &Site,
    ) -> Value<'a> {
        let (path, stated) = (&site.path, wanted.realised.scheme.body);
        // The specification's parameters stand only for themselves, and these may become them.
        let args = self.store.fresh_args(own.scheme, GENERIC);
        let instance = self.store.apply(own.scheme, &args);
        if wanted.formal.status != Status::Variable && wanted.formal.status != own.status {
            let what = if wanted.formal.status == Status::Exception {
                "an exception"
            } else {
                "a constructor"
            };
            self.report(site.fault(format!("`{path}` must be {what}"), String::new()));
        } else if let Err(clash) = self.store.unify(stated, instance) {
            let mut printer = self.printer(&[stated, instance]);
            let label =
                format!("expected `{}`, found `{}`", printer.show(stated), printer.show(instance));
            let mut fault = site.fault(format!("`{path}` lacks the type that is specified"), label);
            fault.notes.extend(self.explain(clash, stated, &mut |ty| printer.show(ty)));
            self.report(fault);
        }
        let target = match own.target {
            Target::Var(var, own_args) => {
                let own_args = self.store.substitute(own_args, own.scheme.params, &args);
                Target::Var(var, self.store.keep(&own_args))
            }
            other => other,
        };
        Value { target, doc: own.doc, ..wanted.seen(site.sealing) }
    }

    fn enrich_type(
        &mut self,
        own: TypeDef<'a>,
        wanted: Wanted<TypeDef<'a>>,
        site: &Site,
    ) -> TypeDef<'a> {
        let (realised, seen) = (wanted.realised, wanted.seen(site.sealing));
        let formal = self.store.as_eta(wanted.formal.function);
        let needs_equality = formal.is_some_and(|tycon| self.store.tycons[tycon].admits_equality);
        let (path, arity) = (&site.path, realised.function.params.len());
        let owned: HashMap<_, _> = own.constructors.iter().copied().collect();
        let specified = || realised.constructors.iter().map(|&(name, _)| name);
        self.store.spend(owned.len());
        let (message, label) = if own.function.params.len() != arity {
            (format!("the type `{path}` must take {}", arguments(arity)), String::new())
        } else if !self.same_function(realised.function, own.function) {
            let [stated, found] =
                [realised, own].map(|def| self.show(self.store.expand(def.function.body)));
            (
                format!("the type `{path}` is not as specified"),
                format!("expected `{stated}`, found `{found}`"),
            )
        } else if needs_equality && !self.store.admits_equality(own.function.body) {
            let found = self.show(self.store.expand(own.function.body));
            (format!("the type `{path}` must admit equality"), format!("`{found}` does not"))
        } else if specified().len() == 0 {
            return seen;
        } else if specified().len() != owned.len()
            || specified().any(|name| !owned.contains_key(name))
        {
            let names = specified().collect::<Vec<_>>().join(" | ");
            (
                format!("the type `{path}` must be a datatype with the constructors `{names}`"),
                String::new(),
            )
        } else {
            let pairs = realised.constructors.iter().zip(wanted.formal.constructors);
            let constructors = pairs.map(|(&(name, realised), &(_, formal))| {
                let (own, wanted) =
                    (owned[name], Wanted { formal: formal.item, realised: realised.item });
                let prefix = &path[..path.rfind('.').map_or(0, |dot| dot + 1)];
                let path = format!("{prefix}{name}");
                let mut site = Site { path, specified: formal.span, declared: own.span, ..*site };
                (
                    name,
                    Bound { item: self.enrich_item(own.item, wanted, &mut site), span: own.span },
                )
            });
            let constructors: Vec<_> = constructors.collect();
            return TypeDef { constructors: self.store.keep(&constructors), ..seen };
        };
        self.report(site.fault(message, label));
        seen
    }
}
