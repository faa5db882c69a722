//! Loops that look at a few leading bits, drop some and emit some: the transducers that the
//! optimiser runs many bits at a time, and their near misses. This file plans a loop and starts it.

mod round;
mod step;

use super::{Binding, Context, Generator, Role, Style};
use crate::inputs::random_word;
use crate::term::*;

/// What a parameter of a loop is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Use {
    /// The first parameter, when it is no input.
    Clock(Tick),
    /// Inspected, and dropped by this many bits a round unless the loop is irregular.
    Input(usize),
    /// A few bits, such as a carry.
    State,
    /// What an input began with a round ago. Unlike a state, it is oracular.
    Previous,
    Accumulator,
}

/// What a round does to the first parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Tick {
    Stays,
    Shrinks(usize),
    /// `down (c0 b) bound`.
    Grows,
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
    /// `scan … (f …)`, where `scan` is another loop.
    ByLoop,
    /// `down (c0 (f …)) bound`.
    Bounded,
    /// What is emitted depends on the call's result.
    Inspecting,
    /// `c0 (d (f …))`.
    Replacing,
}

/// The choices that hold for a whole loop. Chances are in percent.
struct Plan {
    name: Name,
    params: Vec<(Use, Binding)>,
    result: Rank,
    /// The computational rank just above the clock's.
    computational: Rank,
    emit: Emit,
    /// The longest constant that a state is set to.
    state_bits: usize,
    /// The chance that a path leaves the loop.
    exits: u8,
    /// The chance that a path drops its own number of bits, or emits in its own way.
    irregular: u8,
    /// The chance that a test compares lengths.
    measures: u8,
    /// The chance that a part of a round is an arbitrary term.
    foreign: u8,
    /// The chance that a test or an argument calls another loop.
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

    fn accumulators(&self) -> Vec<Binding> {
        self.params_for(|usage| usage == Use::Accumulator)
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
        let (name, role) = (self.fresh("g"), self.pick(&Role::HELPERS));
        let closure = self.helper(role, Context::Expects);
        let binding = Binding { name: name.clone(), ty: role.helper_type(), role };
        let body = self.within([binding], |this| this.bit_loop(rank));
        apply(lambda(&name, Some(role.helper_type()), body), [closure])
    }

    fn plan(&mut self, rank: Rank) -> Plan {
        let (clock, uses) = (rank & !1, self.uses());
        let silent = self.chance(if uses.contains(&Use::Accumulator) { 60 } else { 15 });
        let params = uses.into_iter().enumerate().map(|(index, usage)| {
            let (stem, role, rank) = match usage {
                Use::Clock(_) => ("b", Role::Input, clock),
                Use::Input(_) if index == 0 => ("x", Role::Input, clock),
                Use::Input(_) => ("x", Role::Input, clock + self.pick(&[0, 0, 1])),
                Use::State => ("s", Role::Any, clock + 1),
                Use::Previous => ("last", Role::Any, clock),
                Use::Accumulator => ("acc", Role::Any, clock + 1),
            };
            (usage, Binding { name: self.fresh(stem), ty: Type::word(rank), role })
        });
        let params = params.collect();
        let has_loops = self.scope.iter().any(|binding| binding.role == Role::Loop);
        Plan {
            name: self.fresh("go"),
            params,
            result: if silent { rank } else { clock + 1 },
            computational: clock + 1,
            emit: if silent { Emit::Nothing } else { self.emit() },
            state_bits: self.pick(&[1, 1, 1, 2, 3, 7]),
            exits: self.pick(&[0, 0, 0, 0, 10, 30]),
            irregular: self.pick(&[0, 0, 20, 60]),
            measures: self.pick(&[0, 0, 0, 0, 0, 25]),
            foreign: self.pick(&[0, 0, 0, 0, 0, 0, 4, 15]),
            nested: match self.style {
                Style::Free if has_loops => self.pick(&[0, 40, 70]),
                Style::Calling => 90,
                _ => 0,
            },
        }
    }

    /// A loop's parameters. The first is a clock or an input.
    fn uses(&mut self) -> Vec<Use> {
        if self.style != Style::Free {
            let mut uses = vec![Use::Clock(Tick::Stays), Use::Input(self.pick(&[1, 1, 2]))];
            uses.extend(self.chance(25).then_some(Use::Input(1)));
            let accumulates = self.chance(if self.style == Style::Brief { 30 } else { 80 });
            uses.extend(accumulates.then_some(Use::Accumulator));
            return uses;
        }
        let mut uses = Vec::new();
        for index in 0..self.pick(&[1, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 5]) {
            let strides: &[usize] = match index {
                _ if self.chance(3) => &[4, 7, 8, 9, 33, 65],
                0 => &[1, 1, 1, 1, 2, 2, 3],
                _ => &[0, 1, 1, 1, 2, 3],
            };
            uses.push(Use::Input(self.pick(strides)));
        }
        uses.extend(vec![Use::State; self.pick(&[0, 0, 0, 0, 1, 1, 1, 2, 4])]);
        uses.extend(self.chance(12).then_some(Use::Previous));
        uses.extend(vec![Use::Accumulator; self.pick(&[0, 0, 0, 0, 1, 1, 1, 2, 3])]);
        if self.chance(85) {
            let odd = [Tick::Shrinks(1), Tick::Shrinks(2), Tick::Grows];
            uses.insert(0, Use::Clock(if self.chance(85) { Tick::Stays } else { self.pick(&odd) }));
        }
        if self.chance(25) {
            self.rng.shuffle(&mut uses[1..]);
        }
        uses
    }

    fn emit(&mut self) -> Emit {
        use Emit::*;
        let others = [
            AfterLet, AfterLet, ByHelper, ByHelper, ByLoop, Bounded, Inspecting, Inspecting,
            Replacing,
        ];
        if self.chance(45) { Conses } else { self.pick(&others) }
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
                (Use::State, _) if self.chance(90) => self.small_constant(plan),
                (Use::Accumulator | Use::Previous, _) if self.chance(60) => empty(),
                (Use::State | Use::Accumulator | Use::Previous, _) => self.leaf(rank),
                (_, Some(word)) if word.ty.result <= rank && self.chance(85) => var(&word.name),
                _ => destr(self.pick(&[0, 0, 0, 1, 3]), self.input(rank)),
            }
        });
        args.collect()
    }

    fn small_constant(&mut self, plan: &Plan) -> Term {
        constant(&random_word(self.rng.u64(..), self.rng.usize(..=plan.state_bits)))
    }
}
