//! Loops that look at a few leading bits, drop some and emit some: the transducers that the tuned
//! machine runs many bits at a time, and their near misses.

use super::{Binding, Context, Generator, Role, gate_type};
use crate::term::*;

/// What a parameter of a loop is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Use {
    /// The first parameter, when it is no input.
    Clock,
    /// Inspected, and dropped by this many bits a round unless the loop is irregular.
    Input(usize),
    /// ε or one bit.
    State,
    Accumulator,
}

/// How a round builds its result from the recursive call's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Emit {
    Nothing,
    Conses,
    /// `let val r = f … in if … then c0 r else c1 r end`.
    AfterLet,
    /// `push … (f …)`.
    ByHelper,
    /// `down (c0 (f …)) bound`.
    Bounded,
}

/// The choices that hold for a whole loop. Chances are in percent.
struct Plan {
    name: Name,
    params: Vec<(Use, Binding)>,
    result: Rank,
    /// The computational rank just above the clock's.
    computational: Rank,
    emit: Emit,
    /// The chance that a path leaves the loop.
    exits: u8,
    /// The chance that a path drops its own number of bits, or emits in its own way.
    irregular: u8,
    /// The chance that a part of a round is an arbitrary term.
    foreign: u8,
    /// The chance that a test or an accumulator calls another loop.
    nested: u8,
}

impl Plan {
    fn params_for(&self, wanted: impl Fn(Use) -> bool) -> Vec<Binding> {
        let params = self.params.iter().filter(|(usage, _)| wanted(*usage));
        params.map(|(_, param)| param.clone()).collect()
    }

    fn inputs(&self) -> Vec<Binding> {
        self.params_for(|usage| matches!(usage, Use::Input(_)))
    }
}

/// What a path has bound with `let` so far.
#[derive(Clone, Default)]
struct Path {
    /// Truth values.
    flags: Vec<Name>,
    /// An input, and a name for `d` of it.
    tails: Vec<(Name, Name)>,
}

impl Path {
    fn dropped(&self, count: usize, input: &Name) -> Term {
        match self.tails.iter().find(|(whole, _)| whole == input) {
            Some((_, tail)) if count > 0 => destr(count - 1, var(tail)),
            _ => destr(count, var(input)),
        }
    }
}

impl Generator {
    /// A loop and the call that starts it.
    pub(super) fn bit_loop(&mut self, rank: Rank) -> Term {
        let plan = self.plan(rank);
        let params = plan.params_for(|_| true);
        let ty =
            Type { params: params.iter().map(|p| p.ty.clone()).collect(), result: plan.result };
        let body = self.within(params.clone(), |this| this.guarded_round(&plan));
        let params = params.into_iter().map(|param| param.name).collect();
        let recursion = Recursion { name: plan.name.clone(), ty, params, body };
        let args = self.first_arguments(&plan);
        let run = match self.chance(25) {
            true => apply(self.crec(recursion), args),
            false => Node::Letrec(recursion, apply(var(&plan.name), args)).into(),
        };
        self.lowered(run, plan.result, rank)
    }

    /// A loop whose logic is a local closure.
    pub(super) fn loop_with_closure(&mut self, rank: Rank) -> Term {
        let (name, role) = (self.fresh("g"), self.pick(&[Role::Gate, Role::Gate, Role::Push]));
        let closure = self.helper(role, Context::Expects);
        let binding = Binding { name: name.clone(), ty: gate_type(), role };
        let body = self.within([binding], |this| this.bit_loop(rank));
        apply(lambda(&name, Some(gate_type()), body), [closure])
    }

    /// A call of a loop that was defined earlier, if there is one.
    pub(super) fn call_loop(&mut self, rank: Rank) -> Term {
        let Some(function) = self.choose(|binding| binding.role == Role::Loop) else {
            return self.input(rank);
        };
        let shift = if rank >= 2 || self.chance(25) { 2 } else { 0 };
        let args = function.ty.params.iter().map(|param| match param.is_word() {
            true if self.chance(65) => self.input(param.result + shift),
            true => self.leaf(param.result + shift),
            false => self.helper(Role::Gate, Context::Expects),
        });
        let call = apply(var(&function.name), args.collect::<Vec<_>>());
        self.lowered(call, function.ty.result + shift, rank)
    }

    /// A gate with a random truth table, or a push.
    pub(super) fn helper(&mut self, role: Role, context: Context) -> Term {
        let (a, b) = (self.fresh("p"), self.fresh("q"));
        let body = if role == Role::Push {
            let bit = self.rng.bool();
            branch(var(&a), cons(bit, var(&b)), cons(!bit, var(&b)))
        } else {
            let (yes, captured) = (constant(&[self.rng.bool()]), self.input(1));
            let not_b = branch(var(&b), empty(), yes.clone());
            let rows = [var(&b), not_b, yes, empty(), test(self.rng.bool(), captured)];
            let first = self.rng.usize(..2);
            let second = if self.rng.bool() { 1 - first } else { self.rng.usize(2..rows.len()) };
            branch(var(&a), rows[first].clone(), rows[second].clone())
        };
        let annotation = (context == Context::Infers).then(|| Type::word(1));
        lambda(&a, annotation.clone(), lambda(&b, annotation, body))
    }

    fn plan(&mut self, rank: Rank) -> Plan {
        let clock = rank & !1;
        let mut uses = Vec::new();
        for index in 0..self.pick(&[1, 1, 1, 2, 2, 3]) {
            let strides: &[usize] =
                if index == 0 { &[1, 1, 1, 1, 2, 2, 3] } else { &[0, 1, 1, 1, 2, 3] };
            uses.push(Use::Input(self.pick(strides)));
        }
        uses.extend(vec![Use::State; self.pick(&[0, 0, 0, 1, 1, 2])]);
        uses.extend(vec![Use::Accumulator; self.pick(&[0, 0, 0, 1, 1, 2])]);
        let accumulates = uses.contains(&Use::Accumulator);
        if self.chance(80) {
            uses.insert(0, Use::Clock);
        }
        if self.chance(25) {
            self.rng.shuffle(&mut uses[1..]);
        }
        let params = uses.into_iter().enumerate().map(|(index, usage)| {
            let (stem, role, rank) = match usage {
                Use::Clock => ("b", Role::Input, clock),
                Use::Input(_) if index == 0 => ("x", Role::Input, clock),
                Use::Input(_) => ("x", Role::Input, clock + self.pick(&[0, 0, 1])),
                Use::State => ("s", Role::Any, clock + 1),
                Use::Accumulator => ("acc", Role::Any, clock + 1),
            };
            (usage, Binding { name: self.fresh(stem), ty: Type::word(rank), role })
        });
        let params = params.collect();
        let silent = self.chance(if accumulates { 60 } else { 15 });
        let has_loops = self.scope.iter().any(|binding| binding.role == Role::Loop);
        Plan {
            name: self.fresh("go"),
            params,
            result: if silent { rank } else { clock + 1 },
            computational: clock + 1,
            emit: if silent { Emit::Nothing } else { self.emit() },
            exits: self.pick(&[0, 0, 0, 0, 10, 30]),
            irregular: self.pick(&[0, 0, 20, 60]),
            foreign: self.pick(&[0, 0, 0, 0, 4, 15]),
            nested: if has_loops { self.pick(&[0, 40, 70]) } else { 0 },
        }
    }

    fn emit(&mut self) -> Emit {
        use Emit::*;
        self.pick(&[Conses, Conses, Conses, Conses, Conses, AfterLet, AfterLet, ByHelper, Bounded])
    }

    fn first_arguments(&mut self, plan: &Plan) -> Vec<Term> {
        // The clock is usually the first input, and the inputs usually differ.
        let clock = plan.computational - 1;
        let mut words =
            self.visible(|word| word.role == Role::Input && word.ty.result <= clock + 1);
        self.rng.shuffle(&mut words);
        words.sort_by_key(|word| word.ty.result > clock);
        let mut inputs_given = 0;
        let args = plan.params.iter().map(|(usage, param)| {
            let (rank, next) = (param.ty.result, words.get(inputs_given));
            inputs_given += usize::from(matches!(usage, Use::Input(_)));
            match (usage, next) {
                _ if self.chance(plan.foreign) => self.word(rank, 4),
                (Use::State, _) if self.chance(90) => self.small_constant(),
                (Use::Accumulator, _) if self.chance(60) => empty(),
                (Use::State | Use::Accumulator, _) => self.leaf(rank),
                (_, Some(word)) if word.ty.result <= rank && self.chance(85) => var(&word.name),
                _ => destr(self.pick(&[0, 0, 0, 1, 3]), self.input(rank)),
            }
        });
        args.collect()
    }

    fn small_constant(&mut self) -> Term {
        constant(self.pick(&[&[][..], &[], &[false], &[true]]))
    }

    /// The loop's body: the test for the end of the input, around a round.
    fn guarded_round(&mut self, plan: &Plan) -> Term {
        let inputs = plan.inputs();
        let (x, y) = (var(&inputs[0].name), var(&self.pick(&inputs).name));
        let depth = self.pick(&[0, 1, 1, 2, 2, 3]);
        let round = |this: &mut Self| this.round(plan, &Path::default(), depth);
        let (bit, exit) = (self.rng.bool(), self.exit(plan));
        match self.rng.u8(..20) {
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
    fn probe(&mut self, plan: &Plan, path: &Path) -> Term {
        let input = self.pick(&plan.inputs()).name;
        match self.rng.u8(..100) {
            _ if self.chance(plan.foreign) => self.word(3, 4),
            _ if self.chance(plan.nested / 2) => test(self.rng.bool(), self.call_loop(3)),
            0..10 => path.dropped(self.pick(&[0, 1, 1, 2]), &input),
            10..14 => self.leaf(plan.computational),
            14..17 => test(self.rng.bool(), self.leaf(plan.computational)),
            17..19 => down(var(&input), self.input(plan.computational)),
            _ => self.flag(plan, path),
        }
    }

    /// ε or one bit, from the leading bits and the state.
    fn flag(&mut self, plan: &Plan, path: &Path) -> Term {
        let states = plan.params_for(|usage| usage == Use::State);
        let gate = self.choose(|binding| binding.role == Role::Gate);
        match (self.rng.u8(..100), gate) {
            (0..20, _) if !path.flags.is_empty() => var(&self.pick(&path.flags)),
            (10..28, _) if !states.is_empty() => var(&self.pick(&states).name),
            (28..34, _) if !states.is_empty() => {
                test(self.rng.bool(), var(&self.pick(&states).name))
            }
            (34..56, Some(gate)) => {
                apply(var(&gate.name), [self.flag(plan, path), self.flag(plan, path)])
            }
            (56..61, _) => {
                branch(self.flag(plan, path), self.small_constant(), self.flag(plan, path))
            }
            _ => {
                let (input, depth) =
                    (self.pick(&plan.inputs()), self.pick(&[0, 0, 0, 0, 1, 1, 2, 3]));
                test(self.rng.bool(), path.dropped(depth, &input.name))
            }
        }
    }

    fn exit(&mut self, plan: &Plan) -> Term {
        let accumulators = plan.params_for(|usage| usage == Use::Accumulator);
        let value = match accumulators.as_slice() {
            _ if self.chance(plan.foreign) => return self.word(plan.result, 5),
            [first, second] if self.rng.bool() => {
                branch(test(false, var(&first.name)), var(&second.name), var(&first.name))
            }
            [.., last] if self.chance(85) => var(&last.name),
            _ if plan.emit != Emit::Nothing && self.rng.bool() => self.small_constant(),
            _ if plan.result < plan.computational => return self.input(plan.result),
            _ => self.leaf(plan.result),
        };
        let value = if self.chance(20) { cons(self.rng.bool(), value) } else { value };
        self.lowered(value, plan.computational, plan.result)
    }

    /// The recursive call, and what is emitted around it.
    fn step(&mut self, plan: &Plan, path: &Path) -> Term {
        let args = plan.params.iter().map(|(usage, param)| self.next(plan, path, *usage, param));
        let call = apply(var(&plan.name), args.collect::<Vec<_>>());
        if self.chance(plan.foreign) {
            let (name, ty) = (self.fresh("r"), Type::word(plan.result));
            let rest = Binding { name: name.clone(), ty: ty.clone(), role: Role::Input };
            let body = self.within([rest], |this| this.word(plan.result, 4));
            return self.spell_let(&name, ty, call, body);
        }
        let varies = plan.emit != Emit::Nothing && self.chance(plan.irregular / 2);
        match if varies { self.emit() } else { plan.emit } {
            Emit::Nothing => call,
            Emit::Conses => self.conses(call),
            Emit::AfterLet => {
                let (rest, condition) = (self.fresh("r"), self.probe(plan, path));
                let body = branch(condition, self.conses(var(&rest)), self.conses(var(&rest)));
                self.spell_let(&rest, Type::word(plan.result), call, body)
            }
            Emit::ByHelper => self.pushed(plan, path, call),
            Emit::Bounded => down(self.conses(call), self.input(plan.result)),
        }
    }

    /// The next round's value of a parameter.
    fn next(&mut self, plan: &Plan, path: &Path, usage: Use, param: &Binding) -> Term {
        let (own, rank) = (var(&param.name), param.ty.result);
        match usage {
            _ if self.chance(plan.foreign / 2) => self.word(rank, 3),
            Use::Clock if self.chance(plan.irregular / 6) => destr(1, own),
            Use::Clock => own,
            Use::Input(_) if self.chance(plan.irregular / 12) => {
                let other = self.pick(&plan.inputs());
                self.lowered(path.dropped(1, &other.name), other.ty.result, rank)
            }
            Use::Input(_) if self.chance(plan.irregular) => {
                path.dropped(self.rng.usize(..=3), &param.name)
            }
            Use::Input(stride) => path.dropped(stride, &param.name),
            Use::State => match self.rng.u8(..5) {
                0 => own,
                1 | 2 => self.small_constant(),
                _ => self.flag(plan, path),
            },
            Use::Accumulator if self.chance(plan.nested) => {
                let accumulator = Binding { role: Role::Input, ..param.clone() };
                self.within([accumulator], |this| this.call_loop(rank))
            }
            Use::Accumulator => match self.rng.u8(..20) {
                0..4 => self.pushed(plan, path, own),
                4 if plan.irregular > 0 => destr(1, own),
                5 if plan.irregular > 0 => down(self.conses(own), self.input(rank)),
                _ => self.conses(own),
            },
        }
    }

    fn conses(&mut self, word: Term) -> Term {
        (0..self.pick(&[0, 1, 1, 1, 1, 2, 2, 3])).fold(word, |word, _| cons(self.rng.bool(), word))
    }

    /// `word` under one bit that depends on the round.
    fn pushed(&mut self, plan: &Plan, path: &Path, word: Term) -> Term {
        let flag = self.flag(plan, path);
        match self.choose(|binding| binding.role == Role::Push) {
            Some(push) => apply(var(&push.name), [flag, word]),
            None => branch(flag, cons(false, word.clone()), cons(true, word)),
        }
    }
}
