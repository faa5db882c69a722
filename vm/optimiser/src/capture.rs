//! What optimised code takes from the CEK machine's environment.
//!
//! Lowering looks up the free variables of a recursion as it meets them, and those of the closures
//! that they hold. A word becomes a register, and a closure is inlined. The lookups are recorded.
//! Made again in a later round's environment, they say whether the code suits it, and give its words.

use std::collections::BTreeMap;

use atr_vm::Pc;
use atr_vm::closure::{Binding, Code, Env, Round, Value};
use atr_vm::heap::Bits;
use smallvec::{SmallVec, smallvec};

use super::tree::Reg;

/// An environment: 0 for the round's own, and `n + 1` for the one that capture `n` leads to.
pub(crate) type EnvId = usize;

/// What a variable holds, as far as the code depends on it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form {
    Word,
    /// It leads to the closure's environment.
    Closure(Code),
    /// It leads to the environment in which it was bound.
    Letrec(Pc),
    /// So does this, and its word is the next clock.
    Recursive(Pc),
}

#[derive(Clone, Copy)]
pub(crate) struct Capture {
    env: EnvId,
    index: u32,
    pub form: Form,
    /// For the word, if the form has one.
    pub register: Reg,
    pub leads_to: EnvId,
}

pub(crate) struct Captures(Vec<Capture>);

impl Captures {
    /// Says whether each variable has its form in this round, and gives `set` their words.
    pub fn bind(&self, round: Round<'_>, mut set: impl FnMut(Reg, Bits)) -> bool {
        let mut envs: SmallVec<[Env<'_>; 16]> = smallvec![round.env];
        self.0.iter().all(|capture| {
            let (form, word, next) = look_up(envs[capture.env], capture.index);
            envs.push(next);
            word.into_iter().for_each(|word| set(capture.register, word));
            form == capture.form
        })
    }
}

/// Records captures while a recursion is lowered.
pub(crate) struct Capturer<'e> {
    envs: Vec<Env<'e>>,
    captures: Vec<Capture>,
    known: BTreeMap<(EnvId, u32), Capture>,
}

impl<'e> Capturer<'e> {
    pub fn new(env: Env<'e>) -> Self {
        Capturer { envs: vec![env], captures: Vec::new(), known: BTreeMap::new() }
    }

    /// For a term with no free variables.
    pub fn closed() -> Self {
        Capturer::new(Env::EMPTY)
    }

    /// The variable with this de Bruijn index. `fresh` gives a register, if one is needed.
    pub fn capture(&mut self, env: EnvId, index: u32, fresh: impl FnOnce() -> Reg) -> Capture {
        *self.known.entry((env, index)).or_insert_with(|| {
            let (form, word, next) = look_up(self.envs[env], index);
            let register = word.map_or(Reg::EMPTY, |_| fresh());
            let capture = Capture { env, index, form, register, leads_to: self.envs.len() };
            self.envs.push(next);
            *self.captures.push_mut(capture)
        })
    }

    pub fn finish(self) -> Captures {
        Captures(self.captures)
    }
}

fn look_up(env: Env<'_>, index: u32) -> (Form, Option<Bits>, Env<'_>) {
    match env.lookup(index) {
        (Binding::Value(Value::Word(word)), outer) => (Form::Word, Some(word), outer),
        (Binding::Value(Value::Closure(code, env)), _) => (Form::Closure(code), None, env),
        (Binding::Letrec(crec), outer) => (Form::Letrec(crec), None, outer),
        (Binding::Recursive { crec, clock }, outer) => (Form::Recursive(crec), Some(clock), outer),
    }
}
