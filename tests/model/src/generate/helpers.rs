//! Small functions that a loop's round may call, and the calls of loops that were defined earlier.

use super::{Context, Generator, Role};
use crate::term::*;

impl Role {
    pub(super) const HELPERS: [Role; 6] =
        [Role::Gate, Role::Gate, Role::Push, Role::Peek, Role::Skip, Role::Wrap];

    /// The type of the helpers that have this role.
    pub(super) fn helper_type(self) -> Type {
        match self {
            Role::Gate | Role::Push => Type::first_order(&[1, 1], 1),
            Role::Peek | Role::Wrap => Type::first_order(&[1], 1),
            Role::Skip => Type::first_order(&[0], 0),
            Role::Any | Role::Input | Role::Loop => unreachable!("{self:?} is no helper"),
        }
    }
}

impl Generator {
    pub(super) fn helper(&mut self, role: Role, context: Context) -> Term {
        let names = [self.fresh("p"), self.fresh("q")];
        let (p, q, bit) = (var(&names[0]), var(&names[1]), self.rng.bool());
        let body = match role {
            Role::Gate => self.truth_table(p, q),
            Role::Push if self.chance(25) => branch(p, cons(bit, q.clone()), q),
            Role::Push => branch(p, cons(bit, q.clone()), cons(!bit, q)),
            Role::Peek => test(bit, destr(self.rng.usize(..3), p)),
            Role::Skip if self.chance(40) => {
                branch(test(bit, p.clone()), destr(2, p.clone()), destr(1, p))
            }
            Role::Skip => destr(self.rng.usize(1..=2), p),
            _ => self.wrapped(&p),
        };
        let params = names.iter().zip(role.helper_type().params);
        params.rfold(body, |body, (name, ty)| {
            lambda(name, (context == Context::Infers).then_some(ty), body)
        })
    }

    /// A function of two truth values, and perhaps of a captured word or of a loop's result.
    fn truth_table(&mut self, p: Term, q: Term) -> Term {
        let yes = constant(&[self.rng.bool()]);
        let not_q = branch(q.clone(), empty(), yes.clone());
        let outside = if self.chance(30) { self.call_loop(1) } else { self.input(1) };
        let rows = [q, not_q, yes, empty(), test(self.rng.bool(), outside)];
        let first = self.rng.usize(..2);
        let second = if self.rng.bool() { 1 - first } else { self.rng.usize(2..rows.len()) };
        branch(p, rows[first].clone(), rows[second].clone())
    }

    /// `word`, a variable, changed at its front in a way that depends on that front.
    pub(super) fn wrapped(&mut self, word: &Term) -> Term {
        let inspected = destr(self.pick(&[0, 0, 0, 1]), word.clone());
        let condition = if self.chance(30) { inspected } else { test(self.rng.bool(), inspected) };
        let [then, otherwise] = [0, 1].map(|arm| match self.rng.u8(..8) {
            0 if arm == 1 => empty(),
            1 => cons(self.rng.bool(), destr(1, word.clone())),
            _ => self.conses(word.clone()),
        });
        branch(condition, then, otherwise)
    }

    /// `word` under a few bits, or rarely under more than a machine word holds.
    pub(super) fn conses(&mut self, word: Term) -> Term {
        let counts: &[usize] =
            if self.chance(3) { &[5, 8, 9, 17, 65] } else { &[0, 1, 1, 1, 1, 2, 2, 3] };
        (0..self.pick(counts)).fold(word, |word, _| cons(self.rng.bool(), word))
    }

    /// A visible helper with this role, applied.
    pub(super) fn call_helper(&mut self, role: Role, args: &[Term]) -> Option<Term> {
        let helper = self.choose(|binding| binding.role == role)?;
        Some(apply(var(&helper.name), args.iter().cloned()))
    }

    /// A call of a loop that was defined earlier, if there is one.
    pub(super) fn call_loop(&mut self, rank: Rank) -> Term {
        self.call_loop_on(None, rank).unwrap_or_else(|| self.input(rank))
    }

    /// A call of an earlier loop, if there is one that can take `given`, a word of this rank.
    pub(super) fn call_loop_on(&mut self, mut given: Option<Term>, rank: Rank) -> Option<Term> {
        let shift = if rank >= 2 || self.chance(25) { 2 } else { 0 };
        let takes_it = |param: &Type| param.is_word() && param.result + shift >= rank;
        let function = self.choose(|binding| {
            binding.role == Role::Loop
                && (given.is_none() || binding.ty.params.iter().any(takes_it))
        })?;
        let args =
            function.ty.params.iter().map(|param| match given.take_if(|_| takes_it(param)) {
                Some(given) => given,
                None if !param.is_word() => self.step_function(),
                None if self.chance(65) => self.input(param.result + shift),
                None => self.leaf(param.result + shift),
            });
        let call = apply(var(&function.name), args.collect::<Vec<_>>());
        Some(self.lowered(call, function.ty.result + shift, rank))
    }

    /// What a fold is given: a gate or a push, by name or written out.
    fn step_function(&mut self) -> Term {
        let role = self.pick(&[Role::Gate, Role::Gate, Role::Push]);
        let named = self.call_helper(role, &[]).filter(|_| self.rng.bool());
        named.unwrap_or_else(|| self.helper(role, Context::Expects))
    }
}
