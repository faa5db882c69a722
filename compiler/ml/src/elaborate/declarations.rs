//! Sequences of declarations (the Definition, rules 15 to 24, and 56 to 60).

use super::environment::{Bound, EnvId, Item, Key, TypeDef};
use super::{BINDING_STEPS, Elaborator};
use crate::syntax::ast::{Datatypes, Dec, DecKind};
use crate::typed::Declaration;

impl<'a> Elaborator<'a> {
    /// (23), (24). Binds what they declare, and adds their code to `out`.
    pub(super) fn decs(&mut self, decs: &[Dec<'a>], out: &mut Vec<Declaration>) {
        for &dec in decs {
            self.descend(dec.span, |this| this.dec(dec, out));
        }
    }

    fn dec(&mut self, dec: Dec<'a>, out: &mut Vec<Declaration>) {
        match *dec.kind {
            DecKind::Value { head, plain, functions } => {
                self.value_dec(head, plain, functions, dec.span, out);
            }
            DecKind::Type(binds) => {
                self.distinct(binds.iter().map(|bind| bind.head.name), "this declaration");
                self.abbreviations(binds);
            }
            DecKind::Datatype(datatypes) => drop(self.datatypes(datatypes)),
            DecKind::Replication(name, original) => self.replication(name, original),
            DecKind::Abstype(datatypes, body) => self.abstype(datatypes, body, out),
            DecKind::Exception(binds) => self.exceptions(binds),
            // (21), (58)
            DecKind::Local(hidden, shown) => {
                let start = self.scope.mark();
                self.decs(hidden, out);
                let middle = self.scope.mark();
                self.decs(shown, out);
                let kept = self.lift(middle);
                self.scope.truncate(start);
                self.scope.extend(kept);
            }
            // (22)
            DecKind::Open(paths) => {
                let envs: Vec<_> = paths.iter().map(|&path| self.find_structure(path)).collect();
                self.scope.is_partial |= envs.contains(&None);
                envs.into_iter().flatten().for_each(|env| self.open(env));
            }
            DecKind::Structure(binds) => self.structure_dec(binds, out),
            DecKind::Signature(binds) => self.signature_dec(binds),
            DecKind::Functor(binds) => self.functor_dec(binds),
        }
    }

    /// Takes the bindings since `mark`, to put them back. Once the steps have run out there are
    /// none, so that the declarations around do not each move them again.
    fn lift(&mut self, mark: usize) -> Vec<(Key<'a>, Bound<'a>)> {
        let bindings = self.scope.take(mark);
        self.store.spend(BINDING_STEPS * bindings.len());
        if self.store.is_exhausted() { Vec::new() } else { bindings }
    }

    pub(super) fn open(&mut self, env: EnvId<'a>) {
        let env = &self.envs[env];
        self.store.spend(BINDING_STEPS * env.bindings.len());
        self.scope.is_partial |= env.is_partial;
        if !self.store.is_exhausted() {
            self.scope.extend(env.bindings.iter().map(|(&key, &bound)| (key, bound)));
        }
    }

    /// (19). After `end`, the types have neither constructors nor equality.
    fn abstype(&mut self, datatypes: Datatypes<'a>, body: &[Dec<'a>], out: &mut Vec<Declaration>) {
        let start = self.scope.mark();
        let members = self.datatypes(datatypes);
        let middle = self.scope.mark();
        self.decs(body, out);
        let shown = self.lift(middle);
        for (Key(_, name), mut bound) in self.scope.take(start) {
            if let Item::Type(def) = bound.item {
                bound.item = Item::Type(TypeDef { constructors: &[], ..def });
                self.scope.push(name, bound);
            }
        }
        self.scope.extend(shown);
        members.iter().for_each(|member| self.store.tycons[member.tycon].admits_equality = false);
    }
}
