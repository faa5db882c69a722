//! The transitions.

use bumpalo::Bump;

use super::state::{Awaits, Control, Frame, State};
use super::{Charge, Observer, Part, StateView, Subterm, Tier, ValueView};
use crate::call::Symbol;
use crate::closure::{Binding, Code, Env, Round, Value};
use crate::heap::Bits;
use crate::runtime::Runtime;
use crate::{Argument, DefId, Instr, Pc, Program, Rule, RunError, limits};

/// Transitions between two looks at the memory in use.
const STEPS_BETWEEN_CHECKS: usize = 1024;

/// All that outlives an arena.
pub(super) struct Machine<'r, 'o, O, T> {
    pub runtime: Runtime<'r, 'o>,
    program: &'r Program,
    observer: &'r mut O,
    tier: &'r mut T,
    /// Bytes that the two arenas took for what was live when one was last reclaimed.
    pub arena_bytes: usize,
    /// Bytes of bindings that the arena may gain before it is reclaimed.
    pub arena_room: isize,
}

pub(super) enum Pause<'a> {
    Finished(Bits),
    Full(State<'a>),
}

type Next<'a> = Result<Control<'a>, RunError>;

impl<'r, 'o, O: Observer, T: Tier> Machine<'r, 'o, O, T> {
    pub fn new(runtime: Runtime<'r, 'o>, observer: &'r mut O, tier: &'r mut T) -> Self {
        let program = runtime.call.program();
        Machine { runtime, program, observer, tier, arena_bytes: 0, arena_room: 0 }
    }

    /// The state that evaluates `entry K1 … Kn`.
    pub fn start<'a>(&mut self) -> State<'a> {
        let count = self.runtime.call.arguments().len();
        let applications = (0..count as u32).rev().enumerate().map(|(depth, index)| {
            let subterm = Subterm { pc: 0, part: Part::EntryCall(index) };
            self.observer.enter(subterm, depth);
            Frame { subterm, depth, awaits: Awaits::Function(Env::EMPTY) }
        });
        State {
            continuation: applications.collect(),
            control: Control::EvalEntry { argument: None, depth: count },
        }
    }

    pub fn run<'a>(&mut self, state: State<'a>, arena: &'a Bump) -> Result<Pause<'a>, RunError> {
        let State { mut control, mut continuation } = state;
        loop {
            for _ in 0..STEPS_BETWEEN_CHECKS {
                self.observer.step(StateView {
                    control,
                    continuation: &continuation,
                    heap: &self.runtime.heap,
                });
                control = match control {
                    Control::Eval { pc, env, depth } => {
                        self.eval(pc, env, depth, &mut continuation, arena)?
                    }
                    Control::EvalEntry { argument, depth } => self.eval_entry(argument, depth)?,
                    Control::Return(value) => {
                        let Some(frame) = continuation.pop() else {
                            self.leave(0, value);
                            return Ok(Pause::Finished(value.word()));
                        };
                        self.leave(frame.depth + 1, value);
                        self.resume(frame, value, &mut continuation, arena)?
                    }
                };
                self.runtime.steps += 1;
                if self.runtime.heap.wants_collection() {
                    break;
                }
            }
            self.runtime.budget.report(self.runtime.cost)?;
            self.runtime.cek_bytes = self.arena_bytes + size_of_val(&*continuation);
            self.runtime.room(0)?;
            if self.arena_room < 0 || self.runtime.heap.wants_collection() {
                return Ok(Pause::Full(State { control, continuation }));
            }
        }
    }

    fn eval<'a>(
        &mut self,
        pc: Pc,
        env: Env<'a>,
        depth: usize,
        continuation: &mut Vec<Frame<'a>>,
        arena: &'a Bump,
    ) -> Next<'a> {
        let subterm = Subterm::term(pc);
        let (rule, awaits) = match self.program.instr(pc) {
            Instr::Const(word) => {
                let word = self.runtime.constant(pc, word)?;
                return self.value(subterm, depth, Value::Word(word));
            }
            Instr::Fn { .. } => {
                return self.value(subterm, depth, Value::Closure(Code::Fn(pc), env));
            }
            Instr::Var(index) => return self.variable(subterm, depth, env.lookup(*index), arena),
            Instr::Def(id) => return self.definition(subterm, depth, *id),
            Instr::Crec(_) => return self.start_recursion(subterm, depth, pc, env, arena),
            Instr::Letrec => {
                let [crec, body] = self.program.operands(pc);
                return Ok(Control::Eval {
                    pc: body,
                    env: self.bind(env, Binding::Letrec(crec), arena),
                    depth,
                });
            }
            Instr::Cons(_) => (Some(Rule::Cons), Awaits::Operand),
            Instr::Destr => (Some(Rule::Destr), Awaits::Operand),
            Instr::Test(_) => (Some(Rule::Test), Awaits::Operand),
            Instr::If => (Some(Rule::If), Awaits::Test(env)),
            Instr::Down => (None, Awaits::Word(env)),
            Instr::App => (None, Awaits::Function(env)),
        };
        self.observer.enter(subterm, depth);
        rule.into_iter().try_for_each(|rule| self.charge(subterm, depth, rule, 0, None))?;
        continuation.push(Frame { subterm, depth, awaits });
        Ok(Control::Eval { pc: pc + 1, env, depth: depth + 1 })
    }

    fn resume<'a>(
        &mut self,
        frame: Frame<'a>,
        value: Value<'a>,
        continuation: &mut Vec<Frame<'a>>,
        arena: &'a Bump,
    ) -> Next<'a> {
        let Frame { subterm, depth, awaits } = frame;
        let program = self.program;
        let second_operand =
            |env| Control::Eval { pc: program.end(subterm.pc + 1), env, depth: depth + 1 };
        Ok(match awaits {
            Awaits::Operand => {
                Control::Return(Value::Word(self.operate(subterm.pc, value.word())?))
            }
            Awaits::Word(env) => {
                continuation.push(Frame { awaits: Awaits::Bound(value.word()), ..frame });
                second_operand(env)
            }
            Awaits::Bound(word) => {
                let bound = value.word();
                if word.len > bound.len && !self.runtime.is_comparison(subterm.pc) {
                    self.runtime.dropped(subterm.pc, word.len, bound.len)?;
                    self.observer.dropped(subterm, depth, word.len, bound.len);
                }
                self.charge(subterm, depth, Rule::Down, bound.len, None)?;
                Control::Return(Value::Word(word.down(bound)))
            }
            Awaits::Test(env) => {
                let [_, then, otherwise] = program.operands(subterm.pc);
                Control::Eval {
                    pc: if value.word().len > 0 { then } else { otherwise },
                    env,
                    depth: depth + 1,
                }
            }
            Awaits::Function(env) => {
                let Value::Closure(code, captured) = value else {
                    unreachable!("the verifier checks that this is a function")
                };
                continuation.push(Frame { awaits: Awaits::Argument(code, captured), ..frame });
                match subterm.part {
                    Part::EntryCall(index) => {
                        Control::EvalEntry { argument: Some(index), depth: depth + 1 }
                    }
                    _ => second_operand(env),
                }
            }
            Awaits::Argument(code, captured) => {
                let env = self.bind(captured, Binding::Value(value), arena);
                self.apply(subterm, depth, code, env)?
            }
        })
    }

    fn operate(&mut self, pc: Pc, word: Bits) -> Result<Bits, RunError> {
        match *self.program.instr(pc) {
            Instr::Cons(_) if word.len as usize >= limits::WORD_BITS => Err(RunError::WordTooLong),
            Instr::Cons(bit) => Ok(self.runtime.heap.prepend(bit.into(), 1, word)),
            Instr::Test(bit) => Ok(word.test(bit)),
            _ => Ok(self.runtime.heap.drop(1, word)),
        }
    }

    fn eval_entry<'a>(&mut self, argument: Option<u32>, depth: usize) -> Next<'a> {
        let subterm = Subterm::entry(argument);
        let Some(index) = argument else {
            return self.definition(subterm, depth, self.runtime.call.entry());
        };
        let value = match &self.runtime.call.arguments()[index as usize] {
            Argument::Definition(id) => return self.definition(subterm, depth, *id),
            Argument::Word(word) => Value::Word(self.runtime.heap.load(word)?),
            Argument::Oracle(_) => oracle(Symbol::Argument(index)),
        };
        self.value(subterm, depth, value)
    }

    /// A `val` is an abbreviation: its use is no node, and its term is one.
    fn definition<'a>(&mut self, subterm: Subterm, depth: usize, id: DefId) -> Next<'a> {
        match self.program.code_of(id).next() {
            Some(pc) => Ok(Control::Eval { pc, env: Env::EMPTY, depth }),
            None => self.value(subterm, depth, oracle(Symbol::Declared(id))),
        }
    }

    fn variable<'a>(
        &mut self,
        subterm: Subterm,
        depth: usize,
        (binding, outer): (Binding<'a>, Env<'a>),
        arena: &'a Bump,
    ) -> Next<'a> {
        let premise = Subterm { part: Part::Bound, ..subterm };
        match binding {
            Binding::Value(value) => {
                let length = if let Value::Word(word) = value { word.len } else { 0 };
                self.node(subterm, depth, Rule::Env, length, None)?;
                self.value(premise, depth + 1, value)
            }
            Binding::Recursive { crec, clock } => {
                self.node(subterm, depth, Rule::Env, 0, None)?;
                self.unfold(premise, depth + 1, crec, clock, outer, arena)
            }
            Binding::Letrec(crec) => self.start_recursion(subterm, depth, crec, outer, arena),
        }
    }

    fn start_recursion<'a>(
        &mut self,
        subterm: Subterm,
        depth: usize,
        crec: Pc,
        env: Env<'a>,
        arena: &'a Bump,
    ) -> Next<'a> {
        let clock = self.runtime.constant(crec, &self.program.recursion(crec).clock)?;
        self.unfold(subterm, depth, crec, clock, env, arena)
    }

    /// The `Crec` rule: inside the function, its name means the same `crec` one tick later.
    fn unfold<'a>(
        &mut self,
        subterm: Subterm,
        depth: usize,
        crec: Pc,
        clock: Bits,
        env: Env<'a>,
        arena: &'a Bump,
    ) -> Next<'a> {
        self.node(subterm, depth, Rule::Crec, 0, Some(Value::Word(clock)))?;
        let itself = Binding::Recursive { crec, clock: self.runtime.heap.prepend(0, 1, clock) };
        Ok(Control::Return(Value::Closure(
            Code::Recursion { crec, given: 0 },
            self.bind(env, itself, arena),
        )))
    }

    /// Applies a closure, whose environment `env` already ends in the argument.
    fn apply<'a>(&mut self, subterm: Subterm, depth: usize, code: Code, env: Env<'a>) -> Next<'a> {
        match code {
            Code::Fn(pc) => {
                self.charge(subterm, depth, Rule::App, 0, None)?;
                Ok(Control::Eval { pc: pc + 1, env, depth: depth + 1 })
            }
            Code::Recursion { crec, given } => {
                self.charge(subterm, depth, Rule::App, 0, None)?;
                let given = given + 1;
                if given as usize == self.program.recursion(crec).ty.arity() {
                    return match self.tier.take_over(Round { crec, env }, &mut self.runtime)? {
                        Some(word) => Ok(Control::Return(Value::Word(word))),
                        None => self.test_clock(crec, env, given, depth + 1),
                    };
                }
                let rest = Value::Closure(Code::Recursion { crec, given }, env);
                self.value(Subterm { pc: crec, part: Part::Curried(given) }, depth + 1, rest)
            }
            Code::Oracle { symbol, given } => {
                let arity = self.runtime.call.oracle(symbol).1;
                if given + 1 < arity {
                    self.charge(subterm, depth, Rule::Oracle, 0, None)?;
                    return Ok(Control::Return(Value::Closure(
                        Code::Oracle { symbol, given: given + 1 },
                        env,
                    )));
                }
                let answer = self.runtime.ask(symbol, env.last(arity).map(Binding::word))?;
                self.charge(subterm, depth, Rule::Oracle, answer.len, None)?;
                Ok(Control::Return(Value::Word(answer)))
            }
        }
    }

    /// Derives `if down (c0 a) (c0 v) then body else ε` as far as its branch.
    fn test_clock<'a>(&mut self, crec: Pc, env: Env<'a>, arity: u32, depth: usize) -> Next<'a> {
        let at = |part| Subterm { pc: crec, part };
        let (next_clock, first) = (env.lookup(arity).0.word(), env.lookup(arity - 1).0.word());
        let clock = Value::Word(self.runtime.heap.drop(1, next_clock));
        self.node(at(Part::ClockIf), depth, Rule::If, 0, Some(clock))?;
        self.observer.enter(at(Part::ClockDown), depth + 1);

        self.node(at(Part::ClockCons), depth + 2, Rule::Cons, 0, Some(clock))?;
        self.node(at(Part::Clock), depth + 3, Rule::Val, 0, Some(clock))?;
        self.leave(depth + 3, clock);
        self.leave(depth + 2, Value::Word(next_clock));

        self.node(at(Part::FirstCons), depth + 2, Rule::Cons, 0, None)?;
        self.node(at(Part::First), depth + 3, Rule::Env, first.len, None)?;
        self.node(at(Part::FirstBound), depth + 4, Rule::Val, 0, Some(Value::Word(first)))?;
        self.leave(depth + 3, Value::Word(first));
        let bound = self.runtime.heap.prepend(0, 1, first);
        self.leave(depth + 2, Value::Word(bound));

        self.charge(at(Part::ClockDown), depth + 1, Rule::Down, bound.len, Some(clock))?;
        let verdict = next_clock.down(bound);
        self.leave(depth + 1, Value::Word(verdict));
        if verdict.len > 0 {
            return Ok(Control::Eval { pc: crec + 1, env, depth: depth + 1 });
        }
        self.runtime.cut_off(crec, first.len)?;
        self.value(at(Part::CutOff), depth + 1, Value::Word(Bits::EMPTY))
    }

    fn bind<'a>(&mut self, env: Env<'a>, binding: Binding<'a>, arena: &'a Bump) -> Env<'a> {
        self.arena_room -= Env::LINK_BYTES as isize;
        env.bind(binding, arena)
    }

    /// The `Val` rule.
    fn value<'a>(&mut self, subterm: Subterm, depth: usize, value: Value<'a>) -> Next<'a> {
        self.node(subterm, depth, Rule::Val, 0, Some(value))?;
        Ok(Control::Return(value))
    }

    #[inline]
    fn node(
        &mut self,
        subterm: Subterm,
        depth: usize,
        rule: Rule,
        length: u32,
        holds: Option<Value<'_>>,
    ) -> Result<(), RunError> {
        self.observer.enter(subterm, depth);
        self.charge(subterm, depth, rule, length, holds)
    }

    /// The cost stays below 2⁶³ and a node's below 2³², so the sum cannot wrap.
    #[inline]
    fn charge(
        &mut self,
        subterm: Subterm,
        depth: usize,
        rule: Rule,
        length: u32,
        holds: Option<Value<'_>>,
    ) -> Result<(), RunError> {
        let cost = self.runtime.tariff.price(rule).at(length.into());
        self.runtime.cost += cost;
        self.runtime.check_fuel()?;
        let holds = holds.map(|value| ValueView { value, heap: &self.runtime.heap });
        let flow = self.observer.charge(Charge {
            subterm,
            depth,
            rule,
            cost,
            total: self.runtime.cost,
            holds,
        });
        flow.continue_value().ok_or(RunError::Stopped)
    }

    fn leave(&mut self, depth: usize, value: Value<'_>) {
        self.observer.leave(depth, ValueView { value, heap: &self.runtime.heap });
    }
}

#[inline]
fn oracle<'a>(symbol: Symbol) -> Value<'a> {
    Value::Closure(Code::Oracle { symbol, given: 0 }, Env::EMPTY)
}
