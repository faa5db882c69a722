//! Runs the IR directly, and counts its steps. It is a second opinion on the lowering, and shares
//! nothing with the machines.

use std::collections::HashMap;

use la_arena::ArenaMap;
use num_bigint::{BigInt, Sign};

use super::{Block, Decision, FunctionId, Operation, Primitive, Program, Statement, Value, Var};
use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// A statement takes one unit, and more if its numbers are longer than 64 bits.
    pub fuel: u64,
    /// In bytes. A run may pass it by a quarter before it is stopped.
    pub memory: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Limits { fuel: u64::MAX, memory: atr_vm::limits::DEFAULT_MEMORY }
    }
}

/// Why a run has no results.
#[derive(Clone, Debug, PartialEq)]
pub enum Stop {
    Uncaught { exception: Value, place: Span },
    OutOfFuel,
    OutOfMemory,
}

/// A node of the calling-context tree (Ammons, Ball and Larus 1997). A function stands at most
/// once on a path: a recursive call counts for the node at which the recursion started.
#[derive(Clone, Debug)]
pub struct Context {
    pub function: FunctionId,
    /// An earlier index into [`Run::contexts`], except at the root.
    pub caller: Option<usize>,
    /// The calls of `function` here, if those are steps.
    pub steps: u64,
}

#[derive(Debug)]
pub struct Run {
    pub outcome: Result<Vec<Value>, Stop>,
    /// The function that was run, and under it those whose calls are steps.
    pub contexts: Vec<Context>,
    pub fuel_spent: u64,
}

impl Run {
    pub fn steps(&self) -> u64 {
        self.contexts.iter().map(|context| context.steps).sum()
    }

    /// The steps that are calls of the chosen functions.
    pub fn steps_of(&self, is_chosen: impl Fn(FunctionId) -> bool) -> u64 {
        self.contexts.iter().filter(|c| is_chosen(c.function)).map(|c| c.steps).sum()
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    Bind(Var, &'a Value),
    /// The callee, and its arguments as the caller's variables and as values.
    Call(FunctionId, &'a [Var], &'a [Value]),
}

/// Runs the functions of a program that passes [`Program::check`]. It keeps the values of constants
/// from one run to the next.
pub struct Evaluator<'p> {
    program: &'p Program,
    /// Where each variable is in an activation of its function.
    offsets: ArenaMap<Var, usize>,
    activation_sizes: ArenaMap<FunctionId, usize>,
    constants: HashMap<FunctionId, Vec<Value>>,
}

impl<'p> Evaluator<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (mut offsets, mut activation_sizes) = (ArenaMap::new(), ArenaMap::new());
        for (id, function) in program.functions.iter() {
            let bound = function.bound_vars();
            activation_sizes.insert(id, bound.len());
            offsets.extend(bound.into_iter().zip(0..));
        }
        Evaluator { program, offsets, activation_sizes, constants: HashMap::new() }
    }

    /// The arguments must have the types of the function's parameters.
    pub fn run(&mut self, function: FunctionId, args: Vec<Value>, limits: Limits) -> Run {
        self.watch(function, args, limits, &mut |_| {})
    }

    /// Runs, and shows each event to `watcher`.
    pub fn watch(
        &mut self,
        function: FunctionId,
        args: Vec<Value>,
        limits: Limits,
        watcher: &mut dyn FnMut(Event),
    ) -> Run {
        let mut machine = Machine {
            evaluator: self,
            watcher,
            slots: Vec::new(),
            frames: Vec::new(),
            active: Activation { start: 0, end: 0, context: Some(0) },
            passed: args,
            caught: None,
            contexts: vec![Context { function, caller: None, steps: 0 }],
            callees: HashMap::new(),
            fuel: limits.fuel,
            memory: limits.memory,
            heap_bytes: 0,
            next_census: limits.memory,
        };
        let outcome = machine.run(function);
        Run { outcome, contexts: machine.contexts, fuel_spent: limits.fuel - machine.fuel }
    }
}

/// The slots of one call.
#[derive(Clone, Copy)]
struct Activation {
    start: usize,
    end: usize,
    /// None while a constant is evaluated.
    context: Option<usize>,
}

/// What waits for the results of the block that is running.
enum Continuation<'p> {
    /// The statement with this index, and the rest of its block.
    Bind(&'p Block, usize),
    Handler(Var, &'p Block),
    Constant(FunctionId),
}

enum Control<'p> {
    /// Goes on from the statement with this index.
    At(&'p Block, usize),
    Return,
}

struct Machine<'e, 'p> {
    evaluator: &'e mut Evaluator<'p>,
    watcher: &'e mut dyn FnMut(Event),
    slots: Vec<Value>,
    frames: Vec<(Continuation<'p>, Activation)>,
    active: Activation,
    /// Arguments or results on their way.
    passed: Vec<Value>,
    /// The last handler's variable, and where its exception was raised.
    caught: Option<(Var, Span)>,
    contexts: Vec<Context>,
    callees: HashMap<(usize, FunctionId), usize>,
    fuel: u64,
    memory: usize,
    /// What was reachable at the last census, and all that has been built since.
    heap_bytes: usize,
    next_census: usize,
}

impl<'p> Machine<'_, 'p> {
    fn run(&mut self, function: FunctionId) -> Result<Vec<Value>, Stop> {
        let mut control = self.call(function);
        loop {
            control = match control {
                Control::At(block, index) if index < block.statements.len() => {
                    self.spend(1)?;
                    self.check_memory()?;
                    self.execute(block, index)?
                }
                Control::At(block, _) => {
                    self.pass(&block.results);
                    Control::Return
                }
                Control::Return => match self.frames.pop() {
                    None => return Ok(std::mem::take(&mut self.passed)),
                    Some((Continuation::Bind(block, index), activation)) => {
                        self.resume(activation);
                        self.receive(&block.statements[index].vars);
                        Control::At(block, index + 1)
                    }
                    Some((Continuation::Handler(..), _)) => Control::Return,
                    Some((Continuation::Constant(function), _)) => {
                        self.evaluator.constants.insert(function, self.passed.clone());
                        Control::Return
                    }
                },
            };
        }
    }

    fn execute(&mut self, block: &'p Block, index: usize) -> Result<Control<'p>, Stop> {
        let Statement { vars, operation, span } = &block.statements[index];
        let value = match operation {
            Operation::Number(number) => Value::number(number.clone()),
            Operation::Primitive(primitive, args) => self.primitive(*primitive, args)?,
            Operation::Construct(constructor, fields) => Value::construct(
                *constructor,
                fields.iter().map(|&f| self.get(f).clone()).collect(),
            ),
            Operation::Call(function, args) => {
                self.wait(block, index);
                self.pass(args);
                (self.watcher)(Event::Call(*function, args, &self.passed));
                return Ok(self.call(*function));
            }
            Operation::Match { decision, arms } => {
                self.wait(block, index);
                let arm = &arms[self.decide(decision)];
                self.receive(&arm.params);
                return Ok(Control::At(&arm.body, 0));
            }
            Operation::Handle { body, exception, handler } => {
                self.wait(block, index);
                self.frames.push((Continuation::Handler(*exception, handler), self.active));
                return Ok(Control::At(body, 0));
            }
            Operation::Raise(var) => return self.raise(*var, *span),
        };
        self.heap_bytes += value.own_bytes();
        self.set(vars[0], value);
        Ok(Control::At(block, index + 1))
    }

    /// A statement in tail position leaves no frame, so a loop runs in constant space.
    fn wait(&mut self, block: &'p Block, index: usize) {
        if index + 1 < block.statements.len() || block.statements[index].vars != block.results {
            self.frames.push((Continuation::Bind(block, index), self.active));
        }
    }

    fn resume(&mut self, activation: Activation) {
        self.active = activation;
        self.slots.truncate(activation.end);
    }

    fn call(&mut self, id: FunctionId) -> Control<'p> {
        let function = &self.evaluator.program.functions[id];
        let mut context = self.active.context;
        if function.is_constant {
            if let Some(values) = self.evaluator.constants.get(&id) {
                self.passed.clone_from(values);
                return Control::Return;
            }
            self.frames.push((Continuation::Constant(id), self.active));
            context = None;
        } else if function.is_step {
            context = context.map(|caller| self.count_step(caller, id));
        }
        let start = self.frames.last().map_or(0, |(_, waiting)| waiting.end);
        let end = start + self.evaluator.activation_sizes[id];
        self.slots.truncate(start);
        self.slots.resize(end, Value::Leaf(0));
        self.active = Activation { start, end, context };
        self.receive(&function.params);
        Control::At(&function.body, 0)
    }

    /// Gives the callee's context.
    fn count_step(&mut self, caller: usize, function: FunctionId) -> usize {
        let contexts = &mut self.contexts;
        let context = if contexts[caller].function == function {
            caller
        } else {
            *self.callees.entry((caller, function)).or_insert_with(|| {
                let mut path = std::iter::successors(Some(caller), |&c| contexts[c].caller);
                path.find(|&c| contexts[c].function == function).unwrap_or_else(|| {
                    contexts.push(Context { function, caller: Some(caller), steps: 0 });
                    contexts.len() - 1
                })
            })
        };
        contexts[context].steps += 1;
        context
    }

    fn raise(&mut self, var: Var, span: Span) -> Result<Control<'p>, Stop> {
        let exception = self.get(var).clone();
        let place = self.caught.filter(|&(caught, _)| caught == var).map_or(span, |(_, at)| at);
        while let Some((continuation, activation)) = self.frames.pop() {
            if let Continuation::Handler(var, handler) = continuation {
                self.resume(activation);
                self.set(var, exception);
                self.caught = Some((var, place));
                return Ok(Control::At(handler, 0));
            }
        }
        Err(Stop::Uncaught { exception, place })
    }

    /// Gives the index of the arm, and passes its arguments.
    fn decide(&mut self, mut decision: &Decision) -> usize {
        loop {
            decision = match decision {
                Decision::Arm { index, args } => {
                    self.pass(args);
                    return *index;
                }
                Decision::Numbers { var, cases, default } => {
                    let number = self.number(*var);
                    cases.iter().find(|case| case.0 == *number).map_or(default, |case| &case.1)
                }
                Decision::Constructors { var, cases, default } => {
                    let value = self.get(*var).clone();
                    let (constructor, fields) = value.as_data().expect("its type is a datatype");
                    match cases.iter().find(|case| case.constructor == constructor) {
                        Some(case) => {
                            self.passed.extend_from_slice(fields);
                            self.receive(&case.fields);
                            &case.decision
                        }
                        None => default.as_ref().expect("a decision covers every constructor"),
                    }
                }
            };
        }
    }

    fn primitive(&mut self, primitive: Primitive, args: &[Var]) -> Result<Value, Stop> {
        use Primitive::*;
        let (first, last) = (args[0], args[args.len() - 1]);
        if primitive == Equal {
            let mut fuel = self.fuel;
            let is_equal = self.get(first).equals(self.get(last), &mut fuel);
            self.fuel = fuel;
            return Ok(Value::Leaf(is_equal.ok_or(Stop::OutOfFuel)?.into()));
        }
        let [a, b] = [first, last].map(|var| self.number(var).bits() / 64);
        let is_quadratic = matches!(primitive, Multiply | Div | Mod | Quot | Rem);
        self.spend(if is_quadratic { (a + 1).saturating_mul(b + 1) - 1 } else { a.max(b) })?;
        let (a, b) = (self.number(first), self.number(last));
        Ok(match primitive {
            Less => Value::Leaf((a < b).into()),
            _ => Value::number(primitive.on_numbers(a, b).expect("a divisor has been tested")),
        })
    }

    fn spend(&mut self, fuel: u64) -> Result<(), Stop> {
        self.fuel = self.fuel.checked_sub(fuel).ok_or(Stop::OutOfFuel)?;
        Ok(())
    }

    /// Counts what is reachable only when it might be too much, so the counting is amortised.
    fn check_memory(&mut self) -> Result<(), Stop> {
        let stacks = size_of_val(&self.slots[..])
            + size_of_val(&self.frames[..])
            + 2 * size_of_val(&self.contexts[..]);
        if stacks + self.heap_bytes > self.next_census {
            let constants = self.evaluator.constants.values().flatten();
            self.heap_bytes = Value::reachable_bytes(self.slots.iter().chain(constants));
            let held = stacks + self.heap_bytes;
            if held > self.memory {
                return Err(Stop::OutOfMemory);
            }
            self.next_census = self.memory.max(held + held / 4);
        }
        Ok(())
    }

    fn get(&self, var: Var) -> &Value {
        &self.slots[self.active.start + self.evaluator.offsets[var]]
    }

    fn number(&self, var: Var) -> &BigInt {
        self.get(var).as_number().expect("its type is a number's")
    }

    fn set(&mut self, var: Var, value: Value) {
        (self.watcher)(Event::Bind(var, &value));
        self.slots[self.active.start + self.evaluator.offsets[var]] = value;
    }

    fn pass(&mut self, vars: &[Var]) {
        for &var in vars {
            self.passed.push(self.get(var).clone());
        }
    }

    fn receive(&mut self, vars: &[Var]) {
        for (&var, value) in vars.iter().zip(self.passed.drain(..)) {
            (self.watcher)(Event::Bind(var, &value));
            self.slots[self.active.start + self.evaluator.offsets[var]] = value;
        }
    }
}

impl Primitive {
    /// Its result, or 1 and 0 for true and false. With one operand, it ignores `b`. A division by
    /// zero has none.
    pub fn on_numbers(self, a: &BigInt, b: &BigInt) -> Option<BigInt> {
        use Primitive::*;
        let rounds_up = || a.sign() != b.sign() && (a % b).sign() != Sign::NoSign;
        Some(match self {
            Div | Mod | Quot | Rem if b.sign() == Sign::NoSign => return None,
            Add => a + b,
            Subtract => a - b,
            Multiply => a * b,
            Negate => -a,
            Div if rounds_up() => a / b - 1,
            Mod if rounds_up() => a % b + b,
            Div | Quot => a / b,
            Mod | Rem => a % b,
            Less => u8::from(a < b).into(),
            Equal => u8::from(a == b).into(),
            Ord | Chr => a.clone(),
        })
    }
}
