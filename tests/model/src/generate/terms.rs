//! Terms of any form. `size` is roughly the number of nodes to spend.

use super::{Binding, Context, Generator, Role};
use crate::inputs::word_up_to;
use crate::term::*;

/// The recursion whose one call a term has to make. It goes to one operand, or to the branches.
#[derive(Clone, Debug)]
pub(super) struct Pending {
    name: Name,
    ty: Type,
    params: Vec<Binding>,
}

type Call<'a> = Option<&'a Pending>;

/// The shifts that are tried when a function has to fit a type.
const SHIFTS: [Rank; 3] = [0, 2, 4];

impl Generator {
    pub(super) fn term(&mut self, ty: &Type, size: usize, context: Context) -> Term {
        if ty.is_word() { self.word(ty.result, size) } else { self.function(ty, size, context) }
    }

    // Words.

    /// A word of at most this rank.
    pub(super) fn word(&mut self, rank: Rank, size: usize) -> Term {
        self.word_with(rank, size, None)
    }

    /// A word that comes from a call or a recursion.
    pub(super) fn lively_word(&mut self, rank: Rank, size: usize) -> Term {
        match self.choose(|binding| !binding.ty.is_word()) {
            Some(function) if self.chance(50) => self.call(&function, rank, size, None),
            _ if self.chance(70) => self.local_recursion(rank, size, None),
            _ => self.word(rank, size),
        }
    }

    fn word_with(&mut self, rank: Rank, size: usize, call: Call) -> Term {
        if size <= 1 {
            return match call {
                Some(pending) => self.recursive_call(pending, rank),
                None => self.leaf(rank),
            };
        }
        let (size, half) = (size - 1, size / 2);
        match self.rng.u8(..100) {
            0..18 if rank > 0 => {
                // The highest computational rank that is allowed.
                cons(self.rng.bool(), self.word_with((rank - 1) | 1, size, call))
            }
            0..24 => destr(1, self.word_with(rank, half, call)),
            24..26 => test(self.rng.bool(), self.word_with(rank, size, call)),
            26..31 => down(self.word_with(rank + 1, size, call), self.input(rank)),
            31..33 => down(self.word_with(rank + 2, half, call), self.word(rank, half)),
            33..50 => {
                let condition = self.condition(size / 3);
                let (first, second) = (call.filter(|_| self.chance(85)), call);
                let [then, otherwise] = self.in_any_order(first, second);
                let then = self.word_with(rank, half, then);
                branch(condition, then, self.word_with(rank, half, otherwise))
            }
            50..62 => {
                let [in_binding, in_body] = self.in_any_order(call, None);
                self.let_word(half, in_binding, in_body.is_none(), |this| {
                    this.word_with(rank, half, in_body)
                })
            }
            62..66 => {
                let ty = self.first_order_type();
                let function = self.function(&ty, half, Context::Expects);
                let name = self.binder("g", call.is_none());
                let binding = Binding { name: name.clone(), ty: ty.clone(), role: Role::Any };
                let body = self.within([binding.clone()], |this| match this.chance(70) {
                    true => this.call(&binding, rank, half, call),
                    false => this.word_with(rank, half, call),
                });
                apply(lambda(&name, Some(ty), body), [function])
            }
            66..70 => {
                let mut ty = if self.chance(30) {
                    self.second_order_type()
                } else {
                    self.first_order_type()
                };
                ty.result = rank;
                let head = self.function(&ty, half, Context::Infers);
                apply(head, self.arguments(&ty.params, half, call))
            }
            70..72 => ascribe(self.word_with(rank, size, call), Type::word(rank)),
            72..80 if size > 5 => self.local_recursion(rank, size, call),
            80..82 if size > 8 && call.is_none() => self.bit_loop(rank),
            _ => match self.choose(|binding| !binding.ty.is_word()) {
                Some(function) => self.call(&function, rank, size, call),
                None => self.word_with(rank, size, call),
            },
        }
    }

    fn in_any_order<T>(&mut self, a: T, b: T) -> [T; 2] {
        if self.rng.bool() { [a, b] } else { [b, a] }
    }

    pub(super) fn leaf(&mut self, rank: Rank) -> Term {
        match self.choose(|binding| binding.ty.is_word() && binding.ty.result <= rank) {
            Some(binding) if rank == 0 || self.chance(85) => var(&binding.name),
            _ if rank == 0 => empty(),
            _ => {
                let max_bits = self.pick(&[2, 4, 4, 9, 9, 70, 135]);
                constant(&word_up_to(&mut self.rng, max_bits))
            }
        }
    }

    /// A variable that is likely to be long, if there is one.
    pub(super) fn input(&mut self, rank: Rank) -> Term {
        match self.choose(|binding| binding.role == Role::Input && binding.ty.result <= rank) {
            Some(binding) => var(&binding.name),
            None => self.leaf(rank),
        }
    }

    /// Brings a term of rank `from` to at most rank `to`.
    pub(super) fn lowered(&mut self, term: Term, from: Rank, to: Rank) -> Term {
        if from <= to { term } else { down(term, self.input(to)) }
    }

    /// A word that is true about as often as not.
    fn condition(&mut self, size: usize) -> Term {
        let word = self.word(3, size);
        match self.rng.u8(..10) {
            0..6 => test(self.rng.bool(), word),
            6 => down(word, self.leaf(3)),
            _ => word,
        }
    }

    /// `let val x = … in body end`, or the same as a `fn` applied on the spot.
    fn let_word(
        &mut self,
        size: usize,
        call: Call,
        may_shadow: bool,
        body: impl FnOnce(&mut Self) -> Term,
    ) -> Term {
        let ty = Type::word(call.map_or(self.rank(), |pending| pending.ty.result));
        let bound = self.word_with(ty.result, size, call);
        let name = self.binder("x", may_shadow);
        let body =
            self.within([Binding { name: name.clone(), ty: ty.clone(), role: Role::Any }], body);
        self.spell_let(&name, ty, bound, body)
    }

    pub(super) fn spell_let(&mut self, name: &Name, ty: Type, bound: Term, body: Term) -> Term {
        match self.rng.u8(..8) {
            0 => apply(lambda(name, None, body), [bound]),
            1 => apply(lambda(name, Some(ty), body), [bound]),
            2 => bind(name, ascribe(bound, ty), body),
            _ => bind(name, bound, body),
        }
    }

    // Calls.

    /// A complete call, shifted as far as the rank allows or less.
    fn call(&mut self, function: &Binding, rank: Rank, size: usize, call: Call) -> Term {
        let room = rank.saturating_sub(function.ty.result) & !1;
        let shift = if self.chance(70) { room } else { self.pick(&[0, 0, 2]) };
        let ty = function.ty.shifted(shift);
        let call = apply(var(&function.name), self.arguments(&ty.params, size, call));
        self.lowered(call, ty.result, rank)
    }

    fn arguments(&mut self, params: &[Type], size: usize, call: Call) -> Vec<Term> {
        let words: Vec<usize> = (0..params.len()).filter(|&i| params[i].is_word()).collect();
        let holder = self.rng.choice(words);
        let size = size / params.len().max(1);
        let args = params.iter().enumerate().map(|(index, param)| match call {
            Some(_) if holder == Some(index) => self.word_with(param.result, size, call),
            _ if param.is_word() && self.chance(40) => self.input(param.result),
            _ => self.term(param, size, Context::Expects),
        });
        args.collect()
    }

    fn recursive_call(&mut self, pending: &Pending, rank: Rank) -> Term {
        let args = pending.params.iter().enumerate().map(|(index, param)| {
            let (own, rank) = (var(&param.name), param.ty.result);
            match (index, self.rng.u8(..10)) {
                (0, 0..5) | (_, 0) => own,
                (0, 5) => down(cons(false, own), self.input(rank)),
                (1.., 1..3) if rank % 2 == 1 => cons(self.rng.bool(), own),
                (_, 8..) => self.word(rank, 4),
                _ => destr(self.pick(&[1, 1, 1, 2]), own),
            }
        });
        let call = apply(var(&pending.name), args.collect::<Vec<_>>());
        self.lowered(call, pending.ty.result, rank)
    }

    // Recursions.

    /// A `letrec` or a `crec`, and a use of it.
    fn local_recursion(&mut self, rank: Rank, size: usize, call: Call) -> Term {
        let clock = if self.chance(75) { rank & !1 } else { self.pick(&[0, 2]) };
        let mut params = vec![clock];
        for _ in 0..self.pick(&[0, 1, 1, 1, 2, 2, 3]) {
            params.push(self.pick(&[0, clock, clock, clock + 1, clock + 1, clock + 2]));
        }
        let result = if rank < clock { rank & !1 } else { rank };
        let ty = Type::first_order(&params, result);
        let recursion = self.recursion(&ty, size * 2 / 3);
        let size = size / 3;
        if self.chance(30) {
            return apply(self.crec(recursion), self.arguments(&ty.params, size, call));
        }
        let binding = Binding { name: recursion.name.clone(), ty, role: Role::Any };
        let body = self.within([binding.clone()], |this| match this.chance(75) {
            true => this.call(&binding, rank, size, call),
            false => this.word_with(rank, size + 2, call),
        });
        Node::Letrec(recursion, body).into()
    }

    fn recursion(&mut self, ty: &Type, size: usize) -> Recursion {
        let params = ty.params.iter().map(|ty| (self.fresh("v"), ty.clone()));
        let params = params.map(|(name, ty)| Binding { name, ty, role: Role::Input }).collect();
        let pending = Pending { name: self.fresh("f"), ty: ty.clone(), params };
        let body = self.within(pending.params.clone(), |this| {
            let step = this.word_with(ty.result, size, Some(&pending));
            if this.chance(20) {
                return step;
            }
            let watched = this.pick(&pending.params).name;
            branch(var(&watched), step, this.word(ty.result, size / 4))
        });
        let params = pending.params.into_iter().map(|param| param.name).collect();
        Recursion { name: pending.name, ty: pending.ty, params, body }
    }

    pub(super) fn crec(&mut self, recursion: Recursion) -> Term {
        let max_bits = self.pick(&[0, 0, 1, 3, 3, 70]);
        Node::Crec(word_up_to(&mut self.rng, max_bits), recursion).into()
    }

    // Functions.

    fn function(&mut self, ty: &Type, size: usize, context: Context) -> Term {
        if *ty == Role::Gate.helper_type() && self.chance(50) {
            return self.helper(Role::Gate, context);
        }
        match self.rng.u8(..100) {
            0..40 if let Some(term) = self.partial_call(ty, size) => term,
            40..48 if size > 2 => self.let_function(ty, size, context),
            48..66 if size > 3 && ty.suits_a_recursion() => {
                let recursion = self.recursion(ty, size);
                let name = var(&recursion.name);
                if self.rng.bool() {
                    self.crec(recursion)
                } else {
                    Node::Letrec(recursion, name).into()
                }
            }
            66..70 if size > 1 => {
                ascribe(self.function(ty, size - 1, Context::Expects), ty.clone())
            }
            70..85 => {
                // One parameter, so that work may come before the next.
                let (param, annotation) = self.parameter(&ty.params[0], context);
                let name = param.name.clone();
                let body = self.within([param], |this| this.term(&ty.after(1), size, context));
                lambda(&name, annotation, body)
            }
            _ if size > 6 => {
                self.abstraction(ty, context, |this| this.lively_word(ty.result, size - 1))
            }
            _ => self.abstraction(ty, context, |this| this.word(ty.result, size.saturating_sub(1))),
        }
    }

    /// A function that computes a word first, and captures it.
    fn let_function(&mut self, ty: &Type, size: usize, context: Context) -> Term {
        let (rank, name) = (self.rank(), self.binder("x", true));
        let bound = self.word(rank, size / 2);
        let binding = Binding { name: name.clone(), ty: Type::word(rank), role: Role::Any };
        let body = self.within([binding], |this| this.function(ty, size / 2, context));
        bind(&name, bound, body)
    }

    /// A function in scope, shifted and given as many arguments as leave a subtype of `ty`.
    fn partial_call(&mut self, ty: &Type, size: usize) -> Option<Term> {
        let fit = |binding: &Binding| {
            let given = binding.ty.params.len().checked_sub(ty.params.len())?;
            let mut shifts = SHIFTS.iter().map(|&shift| binding.ty.shifted(shift));
            let mut shifted = shifts.find(|shifted| shifted.after(given).is_subtype_of(ty))?;
            shifted.params.truncate(given);
            Some(shifted.params)
        };
        let function = self.choose(|binding| fit(binding).is_some())?;
        Some(apply(var(&function.name), self.arguments(&fit(&function)?, size / 2, None)))
    }

    /// A `fn` of all the parameters of `ty`.
    pub(super) fn abstraction(
        &mut self,
        ty: &Type,
        context: Context,
        body: impl FnOnce(&mut Self) -> Term,
    ) -> Term {
        let params: Vec<_> = ty.params.iter().map(|param| self.parameter(param, context)).collect();
        let body = self.within(params.iter().map(|(param, _)| param.clone()), body);
        params.into_iter().rfold(body, |body, (param, ty)| lambda(&param.name, ty, body))
    }

    /// A parameter and its annotation.
    fn parameter(&mut self, ty: &Type, context: Context) -> (Binding, Option<Type>) {
        let (name, role) = match ty {
            _ if ty.is_word() => (self.binder("x", self.scope.len() > 4), Role::Input),
            _ if *ty == Role::Gate.helper_type() => (self.fresh("g"), Role::Gate),
            _ => (self.fresh("g"), Role::Any),
        };
        let annotation = (context == Context::Infers || self.chance(15)).then(|| ty.clone());
        (Binding { name, ty: ty.clone(), role }, annotation)
    }
}
