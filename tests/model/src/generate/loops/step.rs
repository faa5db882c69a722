//! A path that goes round again: the recursive call's arguments, and what is emitted around it.

use super::round::Path;
use super::{Emit, Plan, Tick, Use};
use crate::generate::{Binding, Generator, Role};
use crate::term::*;

impl Generator {
    pub(super) fn step(&mut self, plan: &Plan, path: &Path) -> Term {
        let args = plan.params.iter().map(|(usage, param)| self.next(plan, path, *usage, param));
        let call = apply(var(&plan.name), args.collect::<Vec<_>>());
        let rest =
            Binding { name: self.fresh("r"), ty: Type::word(plan.result), role: Role::Input };
        let (name, ty) = (rest.name.clone(), rest.ty.clone());
        let varies = plan.emit != Emit::Nothing && self.chance(plan.irregular / 2);
        let after_let = match if varies { self.emit() } else { plan.emit } {
            _ if self.chance(plan.foreign) => self.within([rest], |this| this.word(plan.result, 4)),
            Emit::Nothing if self.chance(5) => var(&name),
            Emit::Nothing => return call,
            Emit::Conses => return self.conses(call),
            Emit::AfterLet => {
                branch(self.probe(plan, path), self.conses(var(&name)), self.conses(var(&name)))
            }
            Emit::ByHelper => return self.pushed(plan, path, call),
            Emit::ByLoop => {
                let by_loop = self.call_loop_on(Some(call.clone()), plan.result);
                return by_loop.unwrap_or_else(|| self.conses(call));
            }
            Emit::Bounded => return down(self.conses(call), self.input(plan.result)),
            Emit::Inspecting => match self.call_helper(Role::Wrap, std::slice::from_ref(&call)) {
                Some(wrapped) => return wrapped,
                None => self.wrapped(&var(&name)),
            },
            Emit::Replacing => return self.conses(destr(1, call)),
        };
        self.spell_let(&name, ty, call, after_let)
    }

    /// The next round's value of a parameter.
    fn next(&mut self, plan: &Plan, path: &Path, usage: Use, param: &Binding) -> Term {
        let (own, rank) = (var(&param.name), param.ty.result);
        match usage {
            _ if self.chance(plan.foreign / 2) => self.word(rank, 3),
            Use::Clock(_) if self.chance(plan.irregular / 6) => destr(1, own),
            Use::Clock(Tick::Stays) => own,
            Use::Clock(Tick::Shrinks(bits)) => destr(bits, own),
            Use::Clock(Tick::Grows) => {
                // The bound is a word from outside the loop, or the clock would never grow.
                let is_outer =
                    |word: &Binding| plan.params.iter().all(|(_, p)| p.name != word.name);
                let outer = self.choose(|word| word.ty == param.ty && is_outer(word));
                outer.map_or(own.clone(), |bound| down(cons(false, own), var(&bound.name)))
            }
            Use::Input(stride) => self.next_input(plan, path, stride, param),
            Use::State => match self.rng.u8(..12) {
                0 | 1 => own,
                2..6 => self.small_constant(plan),
                6 => down(self.pushed(plan, path, own), self.small_constant(plan)),
                7 if plan.state_bits > 1 => cons(self.rng.bool(), destr(1, own)),
                _ => self.flag(plan, path),
            },
            Use::Previous if self.chance(15) => self.input(rank),
            Use::Previous => test(self.rng.bool(), self.input(rank)),
            Use::Accumulator => self.next_accumulator(plan, path, param),
        }
    }

    fn next_input(&mut self, plan: &Plan, path: &Path, stride: usize, param: &Binding) -> Term {
        let (own, rank) = (var(&param.name), param.ty.result);
        let (usual, is_oracular) = (path.dropped(stride, &param.name), rank.is_multiple_of(2));
        if self.chance(plan.nested / 3) {
            return self.call_loop_on(Some(own), rank).unwrap_or(usual);
        }
        if is_oracular && self.chance(40) {
            return self.call_helper(Role::Skip, &[own]).unwrap_or(usual);
        }
        match self.rng.u8(..12) {
            _ if !self.chance(plan.irregular) => usual,
            0 => {
                let other = self.pick(&plan.inputs());
                self.lowered(path.dropped(1, &other.name), other.ty.result, rank)
            }
            1 | 2 => branch(self.flag(plan, path), usual, own),
            3 if !is_oracular => cons(self.rng.bool(), destr(1, usual)),
            _ => path.dropped(self.rng.usize(..=3), &param.name),
        }
    }

    fn next_accumulator(&mut self, plan: &Plan, path: &Path, param: &Binding) -> Term {
        let (own, rank) = (var(&param.name), param.ty.result);
        if self.chance(plan.nested)
            && let Some(call) = self.call_loop_on(Some(own.clone()), rank)
        {
            return call;
        }
        match self.rng.u8(..24) {
            0..5 => self.pushed(plan, path, own),
            5 => self.wrapped(&own),
            6 if plan.irregular > 0 => destr(1, own),
            7 if plan.irregular > 0 => down(self.conses(own), self.input(rank)),
            8 if plan.irregular > 0 => {
                let other = self.pick(&plan.accumulators());
                self.conses(var(&other.name))
            }
            9 if plan.irregular > 0 => self.small_constant(plan),
            _ => self.conses(own),
        }
    }

    /// `word` under one bit that depends on the round. A fold's step may stand in for a push.
    fn pushed(&mut self, plan: &Plan, path: &Path, word: Term) -> Term {
        let role = self.pick(&[Role::Push, Role::Push, Role::Push, Role::Gate]);
        let args = [self.flag(plan, path), word];
        self.call_helper(role, &args).unwrap_or_else(|| {
            let [flag, word] = args;
            branch(flag, cons(false, word.clone()), cons(true, word))
        })
    }
}
