//! A loop's body: the tests that choose a path, and the paths that leave the loop.

use super::{Emit, Plan, Use};
use crate::generate::{Generator, Role, Style};
use crate::term::*;

/// What a path has bound with `let` so far.
#[derive(Clone, Default)]
pub(super) struct Path {
    /// Truth values.
    flags: Vec<Name>,
    /// An input, and a name for `d` of it.
    tails: Vec<(Name, Name)>,
}

impl Path {
    pub(super) fn dropped(&self, count: usize, input: &Name) -> Term {
        match self.tails.iter().find(|(whole, _)| whole == input) {
            Some((_, tail)) if count > 0 => destr(count - 1, var(tail)),
            _ => destr(count, var(input)),
        }
    }
}

impl Generator {
    /// The test for the end of the input, around a round.
    pub(super) fn guarded_round(&mut self, plan: &Plan) -> Term {
        let inputs = plan.inputs();
        let (x, y) = (var(&inputs[0].name), var(&self.pick(&inputs).name));
        let depth = self.pick(&[0, 1, 1, 2, 2, 3]);
        let round = |this: &mut Self| this.round(plan, &Path::default(), depth);
        let (bit, exit) = (self.rng.bool(), self.exit(plan));
        match self.rng.u8(..23) {
            0..20 if self.style == Style::Brief => branch(test(bit, x), round(self), exit),
            0..8 => branch(x, round(self), exit),
            8..12 => {
                let other = branch(test(!bit, x.clone()), round(self), exit);
                branch(test(bit, x), round(self), other)
            }
            12 | 13 => branch(test(true, x), round(self), exit),
            14 => branch(destr(self.rng.usize(1..=2), x), round(self), exit),
            15 | 16 => branch(x, branch(y, round(self), self.exit(plan)), exit),
            17 => branch(x, round(self), branch(y, round(self), exit)),
            18 => branch(branch(x, constant(&[bit]), y), round(self), exit),
            19 => branch(branch(x, empty(), constant(&[bit])), exit, round(self)),
            20 => branch(self.no_longer(x, plan), exit, round(self)),
            21 => branch(
                self.call_helper(Role::Skip, std::slice::from_ref(&x)).unwrap_or(x),
                round(self),
                exit,
            ),
            // Only the clock ends this one.
            _ => round(self),
        }
    }

    /// A tree of tests, `depth` deep, with a call or an exit at each leaf.
    fn round(&mut self, plan: &Plan, path: &Path, depth: usize) -> Term {
        if self.chance(12) {
            return self.round_after_let(plan, path, depth);
        }
        if depth == 0 {
            return self.step(plan, path);
        }
        let (condition, depths) = (self.probe(plan, path), [depth - 1, self.rng.usize(..depth)]);
        let mut arms = depths.map(|depth| self.round(plan, path, depth));
        if self.chance(plan.exits) {
            arms[1] = self.exit(plan);
        }
        self.rng.shuffle(&mut arms);
        let [then, otherwise] = arms;
        branch(condition, then, otherwise)
    }

    fn round_after_let(&mut self, plan: &Plan, path: &Path, depth: usize) -> Term {
        let (name, mut inner) = (self.fresh("y"), path.clone());
        let (ty, bound) = if self.rng.bool() {
            inner.flags.push(name.clone());
            (Type::word(plan.computational), self.flag(plan, path))
        } else {
            let input = self.pick(&plan.inputs());
            inner.tails.push((input.name.clone(), name.clone()));
            (input.ty, destr(1, var(&input.name)))
        };
        let body = self.round(plan, &inner, depth);
        self.spell_let(&name, ty, bound, body)
    }

    /// Anything that a loop might test.
    pub(super) fn probe(&mut self, plan: &Plan, path: &Path) -> Term {
        let (input, any) = (self.pick(&plan.inputs()).name, self.pick(&plan.params).1.name);
        match self.rng.u8(..100) {
            _ if self.chance(plan.foreign) => self.word(3, 4),
            _ if self.chance(plan.nested / 2) => test(self.rng.bool(), self.call_loop(3)),
            _ if self.chance(plan.measures) => self.no_longer(var(&any), plan),
            0..10 => path.dropped(self.pick(&[0, 1, 1, 2, 9]), &input),
            10..14 => self.leaf(plan.computational),
            14..17 => test(self.rng.bool(), self.leaf(plan.computational)),
            17..21 => test(self.rng.bool(), var(&any)),
            _ => self.flag(plan, path),
        }
    }

    /// Whether `word` is no longer than an input or a constant.
    fn no_longer(&mut self, word: Term, plan: &Plan) -> Term {
        let rank = plan.computational;
        let bound = if self.rng.bool() { self.input(rank) } else { self.leaf(rank) };
        if self.rng.bool() {
            down(cons(false, word), cons(false, bound))
        } else {
            down(word, bound)
        }
    }

    /// A short word, most often ε or one bit, from the leading bits and the state.
    pub(super) fn flag(&mut self, plan: &Plan, path: &Path) -> Term {
        let states = plan.params_for(|usage| matches!(usage, Use::State | Use::Previous));
        let state = self.rng.choice(states).map(|state| var(&state.name));
        let (input, bit) = (self.pick(&plan.inputs()).name, self.rng.bool());
        match (self.rng.u8(..100), state) {
            (0..20, _) if !path.flags.is_empty() => var(&self.pick(&path.flags)),
            (10..26, Some(state)) => state,
            (26..36, Some(state)) => test(bit, destr(self.rng.usize(..plan.state_bits), state)),
            (36..56, _) if let Some(gate) = self.choose(|binding| binding.role == Role::Gate) => {
                apply(var(&gate.name), [self.flag(plan, path), self.flag(plan, path)])
            }
            (56..61, _) => {
                branch(self.flag(plan, path), self.small_constant(plan), self.flag(plan, path))
            }
            (61..75, _) if let Some(peek) = self.call_helper(Role::Peek, &[var(&input)]) => peek,
            (75, _) => test(bit, path.dropped(self.pick(&[5, 8, 16, 63, 64]), &input)),
            _ => test(bit, path.dropped(self.pick(&[0, 0, 0, 0, 1, 1, 2, 3]), &input)),
        }
    }

    fn exit(&mut self, plan: &Plan) -> Term {
        let value = match plan.accumulators().as_slice() {
            _ if self.chance(plan.foreign) => return self.word(plan.result, 5),
            [first, .., last] if self.rng.bool() => {
                branch(test(false, var(&first.name)), var(&last.name), var(&first.name))
            }
            [.., last] if self.chance(85) => var(&last.name),
            _ if plan.emit != Emit::Nothing && self.rng.bool() => self.small_constant(plan),
            _ if plan.result < plan.computational => {
                return destr(self.pick(&[0, 0, 1]), self.input(plan.result));
            }
            _ => self.leaf(plan.result),
        };
        let value = match self.rng.u8(..20) {
            0..4 => cons(self.rng.bool(), value),
            4 => cons(self.rng.bool(), destr(1, value)),
            _ => value,
        };
        self.lowered(value, plan.computational, plan.result)
    }
}
