//! Structures and functors (the Definition, rules 50 to 55, 61, 85 and 86).
//!
//! A functor's body is elaborated once at its declaration, against the parameter's signature, and
//! that code is dropped. It is elaborated again at each application, with the argument's own types.
//! That makes its datatypes and exceptions new each time, as the Definition has it.

use la_arena::Idx;

use super::Elaborator;
use super::environment::{Env, EnvId, Functor, Item, Space};
use super::matching::Sealing;
use crate::source::Span;
use crate::syntax::ast::{FunctorBind, Name, SigKind, StrExp, StrKind};
use crate::typed::Declaration;

impl<'a> Elaborator<'a> {
    /// (57), (61)
    pub(super) fn structure_dec(
        &mut self,
        binds: &[(Name<'a>, StrExp<'a>)],
        out: &mut Vec<Declaration>,
    ) {
        self.distinct(binds.iter().map(|&(name, _)| name), "this declaration");
        let envs =
            binds.iter().map(|&(name, body)| self.inside(name, |this| this.str_exp(body, out)));
        let envs: Vec<_> = envs.collect();
        binds.iter().zip(envs).for_each(|(&(name, _), env)| self.bind(name, Item::Structure(env)));
    }

    /// Does `work`, whose types are named as parts of the structure `name`.
    pub(super) fn inside<T>(&mut self, name: Name<'a>, work: impl FnOnce(&mut Self) -> T) -> T {
        let length = self.prefix.len();
        self.prefix.extend([name.text, "."]);
        let result = work(self);
        self.prefix.truncate(length);
        result
    }

    /// The environment of what `work` binds.
    pub(super) fn gather(&mut self, work: impl FnOnce(&mut Self)) -> EnvId<'a> {
        let (mark, was_partial) = (self.scope.mark(), self.scope.is_partial);
        work(self);
        let is_partial = std::mem::replace(&mut self.scope.is_partial, was_partial);
        let bindings = self.scope.take(mark).into_iter().collect();
        self.envs.alloc(Env { bindings, is_partial })
    }

    /// What stands for a structure or signature that has an error.
    pub(super) fn partial_env(&mut self) -> EnvId<'a> {
        self.envs.alloc(Env { is_partial: true, ..Env::default() })
    }

    fn str_exp(&mut self, exp: StrExp<'a>, out: &mut Vec<Declaration>) -> EnvId<'a> {
        let env = self.descend(exp.span, |this| this.str_exp_by_rule(exp, out)).flatten();
        env.unwrap_or_else(|| self.partial_env())
    }

    fn str_exp_by_rule(
        &mut self,
        exp: StrExp<'a>,
        out: &mut Vec<Declaration>,
    ) -> Option<EnvId<'a>> {
        match *exp.kind {
            // (50)
            StrKind::Struct(decs) => Some(self.gather(|this| this.decs(decs, out))),
            // (51)
            StrKind::Name(path) => self.find_structure(path),
            // (52), (53)
            StrKind::Ascription { structure, signature, is_opaque } => {
                let (env, stated) = (self.str_exp(structure, out), self.sig_exp(signature));
                let sealing = if is_opaque { Sealing::Opaque } else { Sealing::Transparent };
                // A message points at the `sig` of a long signature.
                let Span { start, end, .. } = signature.span;
                let is_long = matches!(signature.kind, SigKind::Sig(_));
                let span = Span { end: if is_long { start + 3 } else { end }, ..signature.span };
                Some(self.ascribe(env, &stated, sealing, span))
            }
            // (54)
            StrKind::Apply(name, argument) => {
                let env = self.str_exp(argument, out);
                let Item::Functor(functor) = self.find(Space::Functor, name.into())?.item else {
                    return None;
                };
                Some(self.apply_functor(functor, env, name, out))
            }
            // (55)
            StrKind::Let(decs, body) => Some(self.scoped(|this| {
                this.decs(decs, out);
                this.str_exp(body, out)
            })),
        }
    }

    fn apply_functor(
        &mut self,
        functor: Idx<Functor<'a>>,
        argument: EnvId<'a>,
        name: Name<'a>,
        out: &mut Vec<Declaration>,
    ) -> EnvId<'a> {
        let Functor { bind, param, mark, is_sound } = self.functors[functor].clone();
        let errors = self.errors;
        let argument = self.ascribe(argument, &param, Sealing::Transparent, name.span);
        if !is_sound || self.errors > errors {
            return self.partial_env();
        }
        let hidden = mark..self.scope.mark();
        let hidden = std::mem::replace(&mut self.scope.hidden, hidden);
        let was_repeat = std::mem::replace(&mut self.is_repeat, true);
        let result = self.functor_body(bind, argument, out);
        (self.scope.hidden, self.is_repeat) = (hidden, was_repeat);
        result
    }

    fn functor_body(
        &mut self,
        bind: FunctorBind<'a>,
        argument: EnvId<'a>,
        out: &mut Vec<Declaration>,
    ) -> EnvId<'a> {
        let was_partial = self.scope.is_partial;
        let result = self.scoped(|this| {
            match bind.param {
                Some(name) => this.bind(name, Item::Structure(argument)),
                None => this.open(argument),
            }
            this.str_exp(bind.body, out)
        });
        self.scope.is_partial = was_partial;
        result
    }

    /// (85), (86)
    pub(super) fn functor_dec(&mut self, binds: &[FunctorBind<'a>]) {
        self.distinct(binds.iter().map(|bind| bind.name), "this declaration");
        let functors: Vec<_> = binds.iter().map(|&bind| self.check_functor(bind)).collect();
        for (bind, functor) in binds.iter().zip(functors) {
            let functor = self.functors.alloc(functor);
            self.bind(bind.name, Item::Functor(functor));
        }
    }

    fn check_functor(&mut self, bind: FunctorBind<'a>) -> Functor<'a> {
        let (code, pending, errors) = (self.draft.mark(), self.pending.len(), self.errors);
        let locals = self.nesting.locals.len();
        // One level in, so that no unknown from outside can come to mention the parameter's types.
        let param = self.deeper(|this| {
            let param = match bind.param {
                Some(name) => this.inside(name, |this| this.sig_exp(bind.param_signature)),
                None => this.sig_exp(bind.param_signature),
            };
            this.functor_body(bind, param.env, &mut Vec::new());
            this.settle(pending);
            param
        });
        self.draft.truncate(code);
        self.nesting.locals.truncate(locals);
        Functor { bind, param, mark: self.scope.mark(), is_sound: self.errors == errors }
    }
}
