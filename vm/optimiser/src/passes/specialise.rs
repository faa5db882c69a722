//! Removes closures, by evaluating everything but words ahead of time.
//!
//! `if` and `crec` give only words, so which closure an application meets never depends on the
//! input. This is the CEK machine's evaluation with registers for words: where the machine would
//! compute or charge, it writes a statement that does so.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::{replace, take};

use atr_vm::cost::{CLOCK_TEST, Measures};
use atr_vm::runtime::{Runtime, word_at};
use atr_vm::scope::Scope;
use atr_vm::{Argument, DefId, Instr, Pc, Program, Rule, Symbol, closure};
use bumpalo::Bump;

use super::sizes::{Size, Sizes};
use crate::allowance::{Allowance, MOST_NESTED_LOOPS, Refusal};
use crate::capture::{Capture, Capturer, EnvId, Form};
use crate::optimisation::Optimisation;
use crate::tree::{
    Block, Branch, Charge, End, Function, Ledger, Loop, Reg, Statement, Test, Unit, Value, View,
};

/// What a lowering reads and spends.
pub(crate) struct Job<'j, 'r, 'o, 'e> {
    pub runtime: &'j Runtime<'r, 'o>,
    pub capturer: &'j mut Capturer<'e>,
    pub sizes: &'j mut Sizes,
    pub left: &'j mut Allowance,
}

/// What a term is known to be.
#[derive(Clone, Copy)]
enum Known<'a> {
    Word(View),
    Closure(Code, Env<'a>),
}

/// A curried function's environment ends in the `given` arguments that it has so far.
#[derive(Clone, Copy)]
enum Code {
    Fn(Pc),
    Recursion { crec: Pc, clock: Clock, given: u32 },
    Oracle { symbol: Symbol, given: u32 },
}

/// Where a call of a recursive function gets its clock.
#[derive(Clone, Copy)]
enum Clock {
    /// It starts a loop.
    From(View),
    /// It continues the loop that has this result register.
    Within(Reg),
}

#[derive(Clone, Copy)]
enum Binding<'a> {
    Known(Known<'a>),
    Letrec(Pc),
    /// A recursive function in its own body, by its loop's result register.
    Recursive(Pc, Reg),
}

/// The variables bound so far, inside one of the CEK machine's environments.
#[derive(Clone, Copy)]
struct Env<'a> {
    local: Scope<'a, Binding<'a>>,
    captured: EnvId,
}

impl<'a> Env<'a> {
    /// A closed term looks at no environment, so any will do for it.
    const EMPTY: Self = Env::captured(0);

    const fn captured(captured: EnvId) -> Self {
        Env { local: Scope::EMPTY, captured }
    }

    fn bind(self, binding: Binding<'a>, arena: &'a Bump) -> Self {
        Env { local: self.local.bind(binding, arena), ..self }
    }
}

type Evaluated<'a> = Result<Known<'a>, Refusal>;

impl Known<'_> {
    fn word(self) -> View {
        match self {
            Known::Word(word) => word,
            Known::Closure(..) => unreachable!("the verifier checks that this is a word"),
        }
    }
}

struct Specialiser<'a, 'j, 'r, 'o, 'e> {
    job: Job<'j, 'r, 'o, 'e>,
    program: &'r Program,
    arena: &'a Bump,
    unit: Unit,
    /// The block being written.
    statements: Vec<Statement>,
    /// The innermost loop's result register, unless this path has made its recursive call.
    may_recur: Option<Reg>,
    open_loops: usize,
    /// The innermost definition around this that is called, or is [quadratic](Size::is_quadratic).
    within: Option<Size>,
    outlined: BTreeMap<DefId, usize>,
}

pub(crate) fn run(job: Job<'_, '_, '_, '_>, crec: Option<Pc>) -> Result<Unit, Refusal> {
    let (call, arena) = (job.runtime.call, Bump::new());
    let ledger = Ledger { registers: 1, applied: BTreeSet::new() };
    let mut specialiser = Specialiser {
        job,
        program: call.program(),
        arena: &arena,
        unit: Unit { functions: Vec::new(), constants: BTreeMap::new(), ledger },
        statements: Vec::new(),
        may_recur: None,
        open_loops: 0,
        within: None,
        outlined: BTreeMap::new(),
    };
    let mut params = Vec::new();
    let body = specialiser.block(|this| match crec {
        Some(crec) => this.round(crec),
        None => this.entry(&mut params),
    })?;
    let mut unit = specialiser.unit;
    unit.functions.push(Function { definition: call.entry(), params, body });
    Ok(unit)
}

impl<'a> Specialiser<'a, '_, '_, '_, '_> {
    /// The round that the CEK machine is about to start.
    fn round(&mut self, crec: Pc) -> Evaluated<'a> {
        let given = self.program.recursion(crec).ty.arity() as u32;
        let (code, env) = self.closure(closure::Code::Recursion { crec, given }, 0)?;
        self.complete(code, env)
    }

    /// The whole call. Its words go to `params`.
    fn entry(&mut self, params: &mut Vec<Reg>) -> Evaluated<'a> {
        let call = self.job.runtime.call;
        let mut applied = self.definition(call.entry())?;
        for (index, argument) in call.arguments().iter().enumerate() {
            let argument = match argument {
                Argument::Definition(id) => self.definition(*id)?,
                Argument::Oracle(_) => self.oracle(Symbol::Argument(index as u32)),
                Argument::Word(_) => {
                    let register = *params.push_mut(self.unit.ledger.fresh());
                    self.value(Known::Word(register.into()))
                }
            };
            applied = self.apply(applied, argument)?;
        }
        Ok(applied)
    }

    fn eval(&mut self, pc: Pc, env: Env<'a>) -> Evaluated<'a> {
        self.job.left.spend(1)?;
        self.job.left.depth = self.job.left.depth.checked_sub(1).ok_or(Refusal::TooDeep)?;
        let known = self.term(pc, env);
        self.job.left.depth += 1;
        known
    }

    fn word(&mut self, pc: Pc, env: Env<'a>) -> Result<View, Refusal> {
        self.eval(pc, env).map(Known::word)
    }

    fn term(&mut self, pc: Pc, env: Env<'a>) -> Evaluated<'a> {
        let program = self.program;
        Ok(match program.instr(pc) {
            Instr::Const(_) => {
                let word = self.constant(pc);
                self.value(Known::Word(word))
            }
            Instr::Fn { .. } => self.value(Known::Closure(Code::Fn(pc), env)),
            Instr::Var(index) => self.variable(env, *index)?,
            Instr::Def(_) | Instr::App => self.application(pc, env)?,
            Instr::Crec(_) => self.start_recursion(pc, env),
            Instr::Letrec => {
                let [crec, body] = program.operands(pc);
                self.eval(body, env.bind(Binding::Letrec(crec), self.arena))?
            }
            Instr::Cons(bit) => {
                let word = self.word(pc + 1, env)?;
                self.edit(Rule::Cons, View::adding((*bit).into(), 1, word.base), word)
            }
            Instr::Destr => {
                let word = self.word(pc + 1, env)?;
                self.edit(Rule::Destr, View::dropping(1, word.base), word)
            }
            Instr::Test(bit) => {
                let word = self.word(pc + 1, env)?;
                self.charge(Rule::Test, View::EMPTY);
                self.choose(Test::Starts(word, *bit), View::TRUE, None)
            }
            Instr::Down => {
                let [word, bound] = program.operands(pc);
                let (word, bound) = (self.word(word, env)?, self.word(bound, env)?);
                self.charge(Rule::Down, bound);
                let is_comparison = self.job.runtime.is_comparison(pc);
                let report = (!is_comparison).then_some(Statement::Dropped(pc, [word, bound]));
                self.choose(Test::Fits(word, bound), word, report)
            }
            Instr::If => self.conditional(pc, env)?,
        })
    }

    fn conditional(&mut self, pc: Pc, env: Env<'a>) -> Evaluated<'a> {
        let [test, then, otherwise] = self.program.operands(pc);
        self.charge(Rule::If, View::EMPTY);
        let test = Test::NonEmpty(self.word(test, env)?);
        let before = self.may_recur;
        let then = self.block(|this| this.eval(then, env))?;
        let after_then = replace(&mut self.may_recur, before);
        let otherwise = self.block(|this| this.eval(otherwise, env))?;
        self.may_recur = self.may_recur.and(after_then);
        Ok(self.compute(Value::Branch(Branch::new(test, then, otherwise))))
    }

    fn constant(&mut self, pc: Pc) -> View {
        let word = word_at(self.program, pc);
        if word.len() <= View::REACH as usize {
            return View::constant(word.slice(0, View::REACH) as u32, word.len() as u32);
        }
        View::from(*self.unit.constants.entry(pc).or_insert_with(|| self.unit.ledger.fresh()))
    }

    fn variable(&mut self, env: Env<'a>, index: u32) -> Evaluated<'a> {
        Ok(match self.look_up(env, index)? {
            (Binding::Known(known), _) => {
                let measured = if let Known::Word(word) = known { word } else { View::EMPTY };
                self.charge(Rule::Env, measured);
                self.value(known)
            }
            (Binding::Recursive(crec, result), outer) => {
                self.charge(Rule::Env, View::EMPTY);
                self.unfold(crec, Clock::Within(result), outer)
            }
            (Binding::Letrec(crec), outer) => self.start_recursion(crec, outer),
        })
    }

    /// A variable's binding, and the environment in which it was made.
    fn look_up(&mut self, env: Env<'a>, index: u32) -> Result<(Binding<'a>, Env<'a>), Refusal> {
        let Some(index) = index.checked_sub(env.local.len()) else {
            let (binding, local) = env.local.lookup(index);
            return Ok((binding, Env { local, ..env }));
        };
        let Capture { form, register, leads_to, .. } = self.capture(env.captured, index);
        let binding = match form {
            Form::Word => Binding::Known(Known::Word(register.into())),
            Form::Closure(code) => {
                self.unit.ledger.note(match code {
                    closure::Code::Recursion { .. } => Optimisation::CapturedPartialCall,
                    _ => Optimisation::CapturedFunction,
                });
                let (code, env) = self.closure(code, leads_to)?;
                Binding::Known(Known::Closure(code, env))
            }
            Form::Letrec(crec) => {
                self.unit.ledger.note(Optimisation::CapturedLetrec);
                Binding::Letrec(crec)
            }
            Form::Recursive(_) => return Err(Refusal::NotAffine),
        };
        Ok((binding, Env::captured(leads_to)))
    }

    /// One of the CEK machine's closures.
    fn closure(&mut self, code: closure::Code, env: EnvId) -> Result<(Code, Env<'a>), Refusal> {
        let (code, given, outer) = match code {
            closure::Code::Fn(pc) => (Code::Fn(pc), 0, env),
            closure::Code::Oracle { symbol, given } => (Code::Oracle { symbol, given }, given, env),
            closure::Code::Recursion { crec, given } => {
                // The function's own name is bound to its next unfolding, one tick later.
                let itself = self.capture(env, given);
                let clock = Clock::From(View::dropping(1, itself.register));
                (Code::Recursion { crec, clock, given }, given, itself.leads_to)
            }
        };
        self.job.left.spend(given as usize)?;
        let with_arguments = (0..given).rev().fold(Env::captured(outer), |outer, index| {
            let word = Known::Word(self.capture(env, index).register.into());
            outer.bind(Binding::Known(word), self.arena)
        });
        Ok((code, with_arguments))
    }

    fn capture(&mut self, env: EnvId, index: u32) -> Capture {
        self.job.capturer.capture(env, index, || self.unit.ledger.fresh())
    }

    fn start_recursion(&mut self, crec: Pc, env: Env<'a>) -> Known<'a> {
        let clock = Clock::From(self.constant(crec));
        self.unfold(crec, clock, env)
    }

    fn unfold(&mut self, crec: Pc, clock: Clock, env: Env<'a>) -> Known<'a> {
        self.charge(Rule::Crec, View::EMPTY);
        Known::Closure(Code::Recursion { crec, clock, given: 0 }, env)
    }

    fn definition(&mut self, id: DefId) -> Evaluated<'a> {
        match self.program.code_of(id).next() {
            Some(pc) => self.eval(pc, Env::EMPTY),
            None => Ok(self.oracle(Symbol::Declared(id))),
        }
    }

    fn oracle(&mut self, symbol: Symbol) -> Known<'a> {
        self.value(Known::Closure(Code::Oracle { symbol, given: 0 }, Env::EMPTY))
    }

    /// A head with any number of arguments.
    fn application(&mut self, pc: Pc, env: Env<'a>) -> Evaluated<'a> {
        let (head, arguments) = self.program.spine(pc);
        let Instr::Def(id) = *self.program.instr(head) else {
            let function = self.eval(head, env)?;
            return self.apply_all(function, &arguments, env);
        };
        let size = self.job.sizes.of_call(self.program, id, arguments.len());
        let is_quadratic = size.is_some_and(Size::is_quadratic) && arguments.len() <= 2;
        // A constant, such as a divisor, is worth more to the code that is made for it.
        let has_constant =
            arguments.iter().any(|&it| matches!(self.program.instr(it), Instr::Const(_)));
        let is_remembered =
            is_quadratic && !has_constant && !self.within.is_some_and(Size::is_quadratic);
        let is_called = is_remembered
            || size.is_some_and(Size::is_large)
            || (size.is_some_and(Size::has_loop) && self.within.is_some_and(Size::is_huge));
        if !is_called && !is_quadratic {
            let function = self.definition(id)?;
            return self.apply_all(function, &arguments, env);
        }
        let words = arguments.iter().map(|&argument| self.word(argument, env));
        let words: Vec<View> = words.collect::<Result<_, _>>()?;
        let enclosing = replace(&mut self.within, size);
        let result = match is_called {
            true => self.outline(id).map(|function| self.compute(Value::Call(function, words))),
            false => self.inline(id, words),
        };
        self.within = enclosing;
        result
    }

    fn apply_all(
        &mut self,
        mut applied: Known<'a>,
        arguments: &[Pc],
        env: Env<'a>,
    ) -> Evaluated<'a> {
        for &argument in arguments {
            let argument = self.eval(argument, env)?;
            applied = self.apply(applied, argument)?;
        }
        Ok(applied)
    }

    fn inline(&mut self, id: DefId, words: Vec<View>) -> Evaluated<'a> {
        let function = self.definition(id)?;
        words.into_iter().try_fold(function, |f, word| self.apply(f, Known::Word(word)))
    }

    /// The function that stands for a definition applied to all its arguments.
    fn outline(&mut self, id: DefId) -> Result<usize, Refusal> {
        if let Some(function) = self.outlined.get(&id) {
            return Ok(*function);
        }
        let params = self.fresh_registers(self.program.definition(id).ty.arity())?;
        let words = params.iter().map(|&param| param.into()).collect();
        let body = self.block(|this| this.inline(id, words))?;
        self.unit.ledger.note(Optimisation::SharedFunction);
        self.outlined.insert(id, self.unit.functions.len());
        self.unit.functions.push(Function { definition: id, params, body });
        Ok(self.unit.functions.len() - 1)
    }

    fn apply(&mut self, function: Known<'a>, argument: Known<'a>) -> Evaluated<'a> {
        let Known::Closure(code, captured) = function else {
            unreachable!("the verifier checks that this is a function")
        };
        let env = captured.bind(Binding::Known(argument), self.arena);
        match code {
            Code::Fn(pc) => {
                self.charge(Rule::App, View::EMPTY);
                self.eval(pc + 1, env)
            }
            Code::Recursion { crec, clock, given } => {
                self.charge(Rule::App, View::EMPTY);
                let code = Code::Recursion { crec, clock, given: given + 1 };
                if given as usize + 1 < self.program.recursion(crec).ty.arity() {
                    return Ok(self.value(Known::Closure(code, env)));
                }
                self.complete(code, env)
            }
            Code::Oracle { symbol, given } => {
                let given = given + 1;
                if given < self.job.runtime.call.oracle(symbol).1 {
                    self.charge(Rule::Oracle, View::EMPTY);
                    return Ok(Known::Closure(Code::Oracle { symbol, given }, env));
                }
                let question = self.last_words(env, given)?.0;
                let answer = self.compute(Value::Ask(symbol, question));
                self.charge(Rule::Oracle, answer.word());
                Ok(answer)
            }
        }
    }

    /// A recursive function that has all its arguments.
    fn complete(&mut self, code: Code, env: Env<'a>) -> Evaluated<'a> {
        let Code::Recursion { crec, clock, given } = code else { unreachable!("it is recursive") };
        let (arguments, outer) = self.last_words(env, given)?;
        let result = match clock {
            Clock::From(start) => return self.start_loop(crec, start, arguments, outer),
            Clock::Within(result) => result,
        };
        self.may_recur.take_if(|innermost| *innermost == result).ok_or(Refusal::NotAffine)?;
        self.statements.push(Statement::Let(result, Value::Recur { arguments, saved: Vec::new() }));
        Ok(Known::Word(result.into()))
    }

    /// The last `count` words of an environment, and what is before them.
    fn last_words(&mut self, env: Env<'a>, count: u32) -> Result<(Vec<View>, Env<'a>), Refusal> {
        self.job.left.spend(count as usize)?;
        let words = env.local.last(count).map(|binding| match binding {
            Binding::Known(known) => known.word(),
            _ => unreachable!("these are arguments"),
        });
        Ok((words.collect(), Env { local: env.local.lookup(count - 1).1, ..env }))
    }

    /// Each round is `if down (c0 a) (c0 v) then body else ε`.
    fn start_loop(
        &mut self,
        crec: Pc,
        start: View,
        first_values: Vec<View>,
        outer: Env<'a>,
    ) -> Evaluated<'a> {
        let (result, clock) = (self.unit.ledger.fresh(), self.unit.ledger.fresh());
        let params = self.fresh_registers(first_values.len())?;
        let itself = outer.bind(Binding::Recursive(crec, result), self.arena);
        let env = params.iter().fold(itself, |env, &param| {
            env.bind(Binding::Known(Known::Word(param.into())), self.arena)
        });

        let enclosing = self.may_recur.replace(result);
        self.open_loops += 1;
        (self.open_loops <= MOST_NESTED_LOOPS).then_some(()).ok_or(Refusal::TooManyLoops)?;
        let round = self.block(|this| this.eval(crec + 1, env))?;
        self.open_loops -= 1;
        self.may_recur = enclosing;
        let cut_off = self.block(|this| {
            let first = this.job.runtime.call.guard(crec).map_or(View::EMPTY, |_| params[0].into());
            this.statements.push(Statement::CutOff(crec, first));
            Ok(this.value(Known::Word(View::EMPTY)))
        })?;
        let mut clock_test = Charge::default();
        for (rule, measures) in CLOCK_TEST {
            let measured = match measures {
                Measures::Nothing => View::EMPTY,
                Measures::FirstArgumentPlus(bits) => View::adding(0, bits, params[0]),
            };
            clock_test.add(self.job.runtime.tariff.price(rule), measured);
        }

        let test = Test::Fits(clock.into(), params[0].into());
        let end = End::Branch(Branch::new(test, round, cut_off));
        let body = Block { statements: vec![Statement::Charge(clock_test)], end };
        let recursion = Loop { crec, clock, start, params, first_values, is_outlived: false, body };
        self.statements.push(Statement::Let(result, Value::Loop(Box::new(recursion))));
        Ok(Known::Word(result.into()))
    }

    fn fresh_registers(&mut self, count: usize) -> Result<Vec<Reg>, Refusal> {
        self.job.left.spend(count)?;
        Ok((0..count).map(|_| self.unit.ledger.fresh()).collect())
    }

    fn block(&mut self, write: impl FnOnce(&mut Self) -> Evaluated<'a>) -> Result<Block, Refusal> {
        let enclosing = take(&mut self.statements);
        let end = End::Yield(write(self)?.word());
        Ok(Block { statements: replace(&mut self.statements, enclosing), end })
    }

    /// `change` applied to `word`.
    fn edit(&mut self, rule: Rule, change: View, word: View) -> Known<'a> {
        self.charge(rule, View::EMPTY);
        Known::Word(change.over(word).unwrap_or_else(|| View {
            base: self.compute(Value::View(word)).word().base,
            ..change
        }))
    }

    /// `word` if the test holds. Else ε, after the `report` if there is one.
    fn choose(&mut self, test: Test, word: View, report: Option<Statement>) -> Known<'a> {
        let otherwise = Block { statements: Vec::from_iter(report), end: End::Yield(View::EMPTY) };
        self.compute(Value::Branch(Branch::new(test, End::Yield(word).into(), otherwise)))
    }

    fn compute(&mut self, value: Value) -> Known<'a> {
        let target = self.unit.ledger.fresh();
        self.statements.push(Statement::Let(target, value));
        Known::Word(target.into())
    }

    /// The `Val` rule.
    fn value(&mut self, known: Known<'a>) -> Known<'a> {
        self.charge(Rule::Val, View::EMPTY);
        known
    }

    fn charge(&mut self, rule: Rule, measured: View) {
        let mut charge =
            match self.statements.pop_if(|statement| matches!(statement, Statement::Charge(_))) {
                Some(Statement::Charge(open)) => open,
                _ => Charge::default(),
            };
        charge.add(self.job.runtime.tariff.price(rule), measured);
        self.statements.push(Statement::Charge(charge));
    }
}
