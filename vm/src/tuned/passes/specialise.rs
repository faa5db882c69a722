//! Removes closures, by evaluating everything but words before the run.
//!
//! `if` and `crec` give only words, so which closure an application meets never depends on the
//! input. This is the CEK machine's evaluation with registers for words: where the machine would
//! compute or charge, it writes a step that does so.

use std::collections::{BTreeSet, HashMap};
use std::mem::{replace, take};

use bumpalo::Bump;

use crate::call::Symbol;
use crate::cost::{CLOCK_TEST, Measures};
use crate::scope::Scope;
use crate::tuned::registers::MOST_REGISTERS;
use crate::tuned::tree::{
    Block, Branch, Charge, End, Function, Ledger, Loop, Reg, Step, Test, Unit, Value, View,
};
use crate::tuned::{Optimisation, Tariff};
use crate::{Argument, Call, DefId, Instr, Pc, Program, Rule, Word};

/// Instructions that one call may expand to. It also keeps every sum in a [`Charge`] in range.
const MOST_NODES: usize = 1 << 20;

/// Loops inside one another. Passes go over a loop once for each loop around it.
const MOST_NESTED_LOOPS: usize = 32;

/// A definition that expands to more instructions than this is called, not inlined.
const MOST_INLINED: usize = 500;

/// Why a call is left to the CEK machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("its terms nest too deeply")]
    TooDeep,
    #[error("it would expand to more than {MOST_NODES} instructions")]
    TooLarge,
    #[error("it would need more than {MOST_REGISTERS} registers")]
    TooManyWords,
    /// Only code that the compiler did not write.
    #[error("a recursion is not affine")]
    NotAffine,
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
    /// `within` is the result register of the loop that this continues, if it does not start one.
    Recursion {
        crec: Pc,
        within: Option<Reg>,
        given: u32,
    },
    Oracle {
        symbol: Symbol,
        given: u32,
    },
}

#[derive(Clone, Copy)]
enum Binding<'a> {
    Known(Known<'a>),
    Recursion { crec: Pc, within: Option<Reg> },
}

type Env<'a> = Scope<'a, Binding<'a>>;
type Evaluated<'a> = Result<Known<'a>, Refusal>;

impl Known<'_> {
    fn word(self) -> View {
        match self {
            Known::Word(word) => word,
            Known::Closure(..) => unreachable!("the verifier checks that this is a word"),
        }
    }
}

struct Specialiser<'a, 'c> {
    call: &'c Call<'c>,
    program: &'c Program,
    tariff: Tariff,
    arena: &'a Bump,
    unit: Unit<'c>,
    /// The block being written.
    steps: Vec<Step>,
    /// The innermost loop's result register, unless this path has made its recursive call.
    may_recur: Option<Reg>,
    nodes_left: usize,
    depth_left: usize,
    open_loops: usize,
    /// For each definition up to the last one looked at, how many instructions it expands to.
    sizes: Vec<usize>,
    outlined: HashMap<DefId, usize>,
    constants: HashMap<Pc, Reg>,
}

pub(crate) fn run<'c>(
    call: &'c Call<'c>,
    tariff: Tariff,
    depth: usize,
) -> Result<Unit<'c>, Refusal> {
    let ledger = Ledger { registers: 1, applied: BTreeSet::new() };
    let arena = Bump::new();
    let mut specialiser = Specialiser {
        call,
        program: call.program(),
        tariff,
        arena: &arena,
        unit: Unit { functions: Vec::new(), arguments: Vec::new(), constants: Vec::new(), ledger },
        steps: Vec::new(),
        may_recur: None,
        nodes_left: MOST_NODES,
        depth_left: depth,
        open_loops: 0,
        sizes: Vec::new(),
        outlined: HashMap::new(),
        constants: HashMap::new(),
    };
    let body = specialiser.block(Specialiser::entry)?;
    let mut unit = specialiser.unit;
    unit.functions.push(Function { definition: call.entry(), params: Vec::new(), body });
    Ok(unit)
}

impl<'a, 'c> Specialiser<'a, 'c> {
    fn entry(&mut self) -> Evaluated<'a> {
        let mut applied = self.definition(self.call.entry())?;
        for (index, argument) in self.call.arguments().iter().enumerate() {
            let argument = match argument {
                Argument::Definition(id) => self.definition(*id)?,
                Argument::Oracle(_) => self.oracle(Symbol::Argument(index as u32)),
                Argument::Word(word) => {
                    let register = self.unit.ledger.fresh();
                    self.unit.arguments.push((register, word));
                    self.value(Known::Word(register.into()))
                }
            };
            applied = self.apply(applied, argument)?;
        }
        Ok(applied)
    }

    fn eval(&mut self, pc: Pc, env: Env<'a>) -> Evaluated<'a> {
        self.nodes_left = self.nodes_left.checked_sub(1).ok_or(Refusal::TooLarge)?;
        self.depth_left = self.depth_left.checked_sub(1).ok_or(Refusal::TooDeep)?;
        let known = self.term(pc, env);
        self.depth_left += 1;
        known
    }

    fn word(&mut self, pc: Pc, env: Env<'a>) -> Result<View, Refusal> {
        self.eval(pc, env).map(Known::word)
    }

    fn term(&mut self, pc: Pc, env: Env<'a>) -> Evaluated<'a> {
        let program = self.program;
        Ok(match program.instr(pc) {
            Instr::Const(word) => {
                let word = self.constant(pc, word);
                self.value(Known::Word(word))
            }
            Instr::Fn { .. } => self.value(Known::Closure(Code::Fn(pc), env)),
            Instr::Var(index) => self.variable(env.lookup(*index)),
            Instr::Def(_) | Instr::App => self.application(pc, env)?,
            Instr::Crec(_) => self.unfold(pc, None, env),
            Instr::Letrec => {
                let [crec, body] = program.operands(pc);
                self.eval(body, env.bind(Binding::Recursion { crec, within: None }, self.arena))?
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
                self.unless_empty(Test::Starts(word, *bit), View::TRUE)
            }
            Instr::Down => {
                let [word, bound] = program.operands(pc);
                let (word, bound) = (self.word(word, env)?, self.word(bound, env)?);
                self.charge(Rule::Down, bound);
                self.unless_empty(Test::Fits(word, bound), word)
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

    fn constant(&mut self, pc: Pc, word: &'c Word) -> View {
        if word.len() <= View::REACH as usize {
            return View::constant(word.slice(0, View::REACH) as u32, word.len() as u32);
        }
        let register = self.constants.entry(pc).or_insert_with(|| {
            let register = self.unit.ledger.fresh();
            self.unit.constants.push((register, word));
            register
        });
        View::from(*register)
    }

    fn variable(&mut self, (binding, outer): (Binding<'a>, Env<'a>)) -> Known<'a> {
        match binding {
            Binding::Known(known) => {
                self.charge(
                    Rule::Env,
                    if let Known::Word(word) = known { word } else { View::EMPTY },
                );
                self.value(known)
            }
            Binding::Recursion { crec, within } => {
                if within.is_some() {
                    self.charge(Rule::Env, View::EMPTY);
                }
                self.unfold(crec, within, outer)
            }
        }
    }

    fn unfold(&mut self, crec: Pc, within: Option<Reg>, env: Env<'a>) -> Known<'a> {
        self.charge(Rule::Crec, View::EMPTY);
        Known::Closure(Code::Recursion { crec, within, given: 0 }, env)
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
        let mut applied = match *self.program.instr(head) {
            Instr::Def(id) if self.is_worth_a_call(id, arguments.len()) => {
                let words = arguments.into_iter().map(|argument| self.word(argument, env));
                let words = words.collect::<Result<_, _>>()?;
                let function = self.outline(id)?;
                return Ok(self.compute(Value::Call(function, words)));
            }
            Instr::Def(id) => self.definition(id)?,
            _ => self.eval(head, env)?,
        };
        for argument in arguments {
            let argument = self.eval(argument, env)?;
            applied = self.apply(applied, argument)?;
        }
        Ok(applied)
    }

    fn is_worth_a_call(&mut self, id: DefId, arguments: usize) -> bool {
        for next in self.sizes.len() as DefId..=id {
            let size_of = |pc| match self.program.instr(pc) {
                Instr::Def(used) => self.sizes[*used as usize].min(MOST_INLINED) + 1,
                _ => 1,
            };
            self.sizes.push(self.program.code_of(next).map(size_of).sum());
        }
        let ty = &self.program.definition(id).ty;
        self.sizes[id as usize] > MOST_INLINED && ty.level() < 2 && ty.arity() == arguments
    }

    /// The function that stands for a definition applied to all its arguments.
    fn outline(&mut self, id: DefId) -> Result<usize, Refusal> {
        if let Some(function) = self.outlined.get(&id) {
            return Ok(*function);
        }
        let params = self.fresh_registers(self.program.definition(id).ty.arity())?;
        let body = self.block(|this| {
            let function = this.definition(id)?;
            params.iter().try_fold(function, |f, &param| this.apply(f, Known::Word(param.into())))
        })?;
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
            Code::Recursion { crec, within, given } => {
                self.charge(Rule::App, View::EMPTY);
                let given = given + 1;
                if (given as usize) < self.program.recursion(crec).ty.arity() {
                    let rest = Known::Closure(Code::Recursion { crec, within, given }, env);
                    return Ok(self.value(rest));
                }
                let (arguments, outer) = self.last_words(env, given)?;
                let Some(result) = within else { return self.start_loop(crec, arguments, outer) };
                self.may_recur
                    .take_if(|innermost| *innermost == result)
                    .ok_or(Refusal::NotAffine)?;
                self.steps.push(Step::Let(result, Value::Recur { arguments, saved: Vec::new() }));
                Ok(Known::Word(result.into()))
            }
            Code::Oracle { symbol, given } => {
                let given = given + 1;
                if given < self.call.oracle(symbol).1 {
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

    /// The last `count` words of an environment, and what is before them.
    fn last_words(&mut self, env: Env<'a>, count: u32) -> Result<(Vec<View>, Env<'a>), Refusal> {
        self.nodes_left = self.nodes_left.checked_sub(count as usize).ok_or(Refusal::TooLarge)?;
        let words = env.last(count).map(|binding| match binding {
            Binding::Known(known) => known.word(),
            Binding::Recursion { .. } => unreachable!("these are arguments"),
        });
        Ok((words.collect(), env.lookup(count - 1).1))
    }

    /// Each round is `if down (c0 a) (c0 v) then body else ε`.
    fn start_loop(&mut self, crec: Pc, first_values: Vec<View>, outer: Env<'a>) -> Evaluated<'a> {
        let (result, clock) = (self.unit.ledger.fresh(), self.unit.ledger.fresh());
        let params = self.fresh_registers(first_values.len())?;
        let itself = outer.bind(Binding::Recursion { crec, within: Some(result) }, self.arena);
        let env = params.iter().fold(itself, |env, &param| {
            env.bind(Binding::Known(Known::Word(param.into())), self.arena)
        });

        let enclosing = self.may_recur.replace(result);
        self.open_loops += 1;
        (self.open_loops <= MOST_NESTED_LOOPS).then_some(()).ok_or(Refusal::TooDeep)?;
        let round = self.block(|this| this.eval(crec + 1, env))?;
        self.open_loops -= 1;
        self.may_recur = enclosing;
        let cut_off = self.block(|this| {
            this.steps.push(Step::CutOff(crec));
            Ok(this.value(Known::Word(View::EMPTY)))
        })?;
        let mut clock_test = Charge::default();
        for (rule, measures) in CLOCK_TEST {
            let measured = match measures {
                Measures::Nothing => View::EMPTY,
                Measures::FirstArgumentPlus(bits) => View::adding(0, bits, params[0]),
            };
            clock_test.add(self.tariff.price(rule), measured);
        }

        let test = Test::Fits(clock.into(), params[0].into());
        let end = End::Branch(Branch::new(test, round, cut_off));
        let body = Block { steps: vec![Step::Charge(clock_test)], end };
        let start = self.program.recursion(crec).clock.len() as u32;
        let recursion = Loop { crec, clock, start, params, first_values, is_outlived: false, body };
        self.steps.push(Step::Let(result, Value::Loop(Box::new(recursion))));
        Ok(Known::Word(result.into()))
    }

    fn fresh_registers(&mut self, count: usize) -> Result<Vec<Reg>, Refusal> {
        self.nodes_left = self.nodes_left.checked_sub(count).ok_or(Refusal::TooLarge)?;
        Ok((0..count).map(|_| self.unit.ledger.fresh()).collect())
    }

    fn block(&mut self, write: impl FnOnce(&mut Self) -> Evaluated<'a>) -> Result<Block, Refusal> {
        let enclosing = take(&mut self.steps);
        let end = End::Yield(write(self)?.word());
        Ok(Block { steps: replace(&mut self.steps, enclosing), end })
    }

    /// `change` applied to `word`.
    fn edit(&mut self, rule: Rule, change: View, word: View) -> Known<'a> {
        self.charge(rule, View::EMPTY);
        Known::Word(change.over(word).unwrap_or_else(|| View {
            base: self.compute(Value::View(word)).word().base,
            ..change
        }))
    }

    /// `word` if the test holds, else ε.
    fn unless_empty(&mut self, test: Test, word: View) -> Known<'a> {
        self.compute(Value::Branch(Branch::new(test, End::Yield(word).into(), Block::default())))
    }

    fn compute(&mut self, value: Value) -> Known<'a> {
        let target = self.unit.ledger.fresh();
        self.steps.push(Step::Let(target, value));
        Known::Word(target.into())
    }

    /// The `Val` rule.
    fn value(&mut self, known: Known<'a>) -> Known<'a> {
        self.charge(Rule::Val, View::EMPTY);
        known
    }

    fn charge(&mut self, rule: Rule, measured: View) {
        let mut charge = match self.steps.pop_if(|step| matches!(step, Step::Charge(_))) {
            Some(Step::Charge(open)) => open,
            _ => Charge::default(),
        };
        charge.add(self.tariff.price(rule), measured);
        self.steps.push(Step::Charge(charge));
    }
}
