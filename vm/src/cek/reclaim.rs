//! Reclaiming memory: a state is copied to a fresh arena, and its words to a fresh heap.

use std::collections::HashMap;

use bumpalo::Bump;

use super::machine::Machine;
use super::state::{Awaits, Control, Frame, State};
use crate::RunError;
use crate::closure::{Binding, Env, Value};
use crate::heap::Collection;

/// The least that an arena may gain between two copies, if the memory limit allows.
const NURSERY_BYTES: usize = 1 << 20;

impl<O, T> Machine<'_, '_, O, T> {
    pub fn reclaim<'b>(
        &mut self,
        state: State<'_>,
        arena: &'b Bump,
    ) -> Result<State<'b>, RunError> {
        let copies = HashMap::from([(Env::EMPTY.address(), Env::EMPTY)]);
        self.runtime.cek_bytes = 0;
        let room = self.runtime.room(0)?;
        let mut mover = Mover { arena, words: self.runtime.heap.collect(), copies };
        self.runtime.constants.values_mut().for_each(|word| *word = mover.words.keep(*word));
        let control = match state.control {
            Control::Eval { pc, env, depth } => Control::Eval { pc, env: mover.env(env), depth },
            Control::EvalEntry { argument, depth } => Control::EvalEntry { argument, depth },
            Control::Return(value) => Control::Return(mover.value(value)),
        };
        let continuation: Vec<_> =
            state.continuation.into_iter().map(|frame| mover.frame(frame)).collect();

        // Each arena may hold what is live and as much again, and a copy needs a table of moves.
        let live = mover.copies.len() * Env::LINK_BYTES;
        let frames = continuation.len() * size_of::<Frame<'_>>();
        let room = room.saturating_sub(4 * live + frames);
        self.arena_room = (live + (frames + NURSERY_BYTES).min(room / 4)) as isize;
        if !mover.words.fits(room / 2) {
            return Err(self.runtime.budget.out_of_memory());
        }
        self.arena_bytes = 2 * live;
        self.runtime.cek_bytes = self.arena_bytes + frames;
        Ok(State { control, continuation })
    }
}

struct Mover<'b, 'h> {
    arena: &'b Bump,
    words: Collection<'h>,
    /// By the address of the original.
    copies: HashMap<usize, Env<'b>>,
}

impl<'b> Mover<'b, '_> {
    fn frame(&mut self, Frame { subterm, depth, awaits }: Frame<'_>) -> Frame<'b> {
        let awaits = match awaits {
            Awaits::Operand => Awaits::Operand,
            Awaits::Word(env) => Awaits::Word(self.env(env)),
            Awaits::Bound(word) => Awaits::Bound(self.words.keep(word)),
            Awaits::Test(env) => Awaits::Test(self.env(env)),
            Awaits::Function(env) => Awaits::Function(self.env(env)),
            Awaits::Argument(code, env) => Awaits::Argument(code, self.env(env)),
        };
        self.words.count_root();
        Frame { subterm, depth, awaits }
    }

    fn value(&mut self, value: Value<'_>) -> Value<'b> {
        match value {
            Value::Word(word) => Value::Word(self.words.keep(word)),
            Value::Closure(code, env) => Value::Closure(code, self.env(env)),
        }
    }

    /// Copies each link after those that it points to, without recursion: chains can be long.
    fn env(&mut self, root: Env<'_>) -> Env<'b> {
        let mut waiting = Vec::new();
        let mut env = root;
        while !self.copies.contains_key(&root.address()) {
            let (binding, outer) = env.split().expect("the empty environment is its own copy");
            let captured = if let Binding::Value(Value::Closure(_, captured)) = binding {
                captured
            } else {
                outer
            };
            if let Some(first) =
                [outer, captured].into_iter().find(|env| !self.copies.contains_key(&env.address()))
            {
                waiting.push(std::mem::replace(&mut env, first));
                continue;
            }
            let binding = match binding {
                Binding::Value(value) => Binding::Value(self.value(value)),
                Binding::Letrec(crec) => Binding::Letrec(crec),
                Binding::Recursive { crec, clock } => {
                    Binding::Recursive { crec, clock: self.words.keep(clock) }
                }
            };
            let copy = self.copies[&outer.address()].bind(binding, self.arena);
            self.copies.insert(env.address(), copy);
            env = waiting.pop().unwrap_or(root);
        }
        self.copies[&root.address()]
    }
}
