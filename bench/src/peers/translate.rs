//! Bytecode to direct style. Applications of known functions happen here, once, and leave only
//! their cost behind; each definition and each recursion becomes one function.

use std::collections::BTreeMap;
use std::iter::once;
use std::mem::replace;

use anyhow::{Result, ensure};
use atr_vm::cost::{CLOCK_TEST, Measures};
use atr_vm::{DefId, Instr, Pc, Program, Rule};

use super::direct::*;
use super::names::Names;
use super::path::Path;

pub fn translate(program: &Program, entry: DefId) -> Result<Module> {
    let used = program.reachable(entry, |_| true);
    ensure!(!used.into_iter().any(|id| program.is_oracle(id)), "the peers have no oracles");
    let mut translator = Translator {
        program,
        functions: Vec::new(),
        definitions: BTreeMap::new(),
        names: Names::default(),
        path: Path::default(),
    };
    translator.definition(entry)?;
    Ok(Module { constants: translator.names.constants, functions: translator.functions })
}

/// What is known of a term's value during translation.
#[derive(Clone)]
enum Value {
    Word(Expr),
    /// The `Fn` at this place, and its environment.
    Closure(Pc, Vec<Binding>),
    /// A recursion, with its clock and the arguments so far.
    Recursion(Lifted, Vec<Expr>),
    /// A function parameter, and its arity. Its costs are charged inside it.
    Unknown(Name, usize),
}

#[derive(Clone)]
struct Lifted {
    name: Name,
    arity: usize,
    captured: Vec<Name>,
}

/// A variable's value, and the rules that a use of it applies.
type Binding = (Value, &'static [Rule]);

const PARAMETER: &[Rule] = &[Rule::Env, Rule::Val];

struct Translator<'p> {
    program: &'p Program,
    functions: Vec<Function>,
    definitions: BTreeMap<DefId, Name>,
    names: Names,
    path: Path,
}

impl Translator<'_> {
    // Functions.

    /// The function that applies a definition to all its arguments.
    fn definition(&mut self, id: DefId) -> Result<Name> {
        if let Some(name) = self.definitions.get(&id) {
            return Ok(name.clone());
        }
        let (program, definition) = (self.program, self.program.definition(id));
        let name = self.names.fresh(Some(&definition.name));
        let params: Vec<Name> =
            program.parameter_names(id).into_iter().map(|name| self.names.fresh(name)).collect();
        let args = params.iter().zip(&definition.ty.params).map(|(param, ty)| match ty.is_word() {
            true => Value::Word(Expr::Var(param.clone())),
            false => Value::Unknown(param.clone(), ty.arity()),
        });
        let body = self.block(Path::default(), |this| {
            let function = this.term(program.code_of(id).start, &[])?;
            this.apply(function, args.collect())
        })?;
        self.functions.push(Function { name: name.clone(), params, body });
        self.definitions.insert(id, name.clone());
        Ok(name)
    }

    /// Lifts the `Crec` at `pc` to the top level.
    fn recursion(&mut self, pc: Pc, env: &[Binding]) -> Result<Value> {
        let (program, declared) = (self.program, self.program.recursion(pc));
        let (name, arity) = (self.names.fresh(program.binder_name(pc, 0)), declared.ty.arity());
        let mut params = vec![self.names.fresh(Some("round"))];
        params.extend((1..=arity).map(|index| self.names.fresh(program.binder_name(pc, index))));
        let clock = Sum(Some(Quantity::Clock(params[0].clone())), 0);
        let first = Sum(Some(Quantity::Length(params[1].clone())), 0);

        let mut lifted = Lifted { name: name.clone(), arity, captured: Vec::new() };
        let itself = Value::Recursion(lifted.clone(), vec![Expr::Integer(clock.clone().plus(1))]);
        let mut env = env.to_vec();
        env.push((itself, &[Rule::Env, Rule::Crec]));
        env.extend(params[1..].iter().map(|v| (Value::Word(Expr::Var(v.clone())), PARAMETER)));
        let mut body = self.block(Path::default(), |this| {
            for (rule, measures) in CLOCK_TEST {
                match measures {
                    Measures::Nothing => this.path.charge(rule),
                    Measures::FirstArgumentPlus(bits) => {
                        this.path.charge_for(rule, first.clone().plus(bits as usize));
                    }
                }
            }
            let cut_off = |this: &mut Self| {
                this.path.charge(Rule::Val);
                Ok(Value::Word(Expr::Empty))
            };
            this.branch(Condition::AtMost(clock, first), |this| this.term(pc + 1, &env), cut_off)
        })?;

        let is_function = |used: &Name| self.functions.iter().any(|f| f.name == *used);
        let is_captured =
            |used: &Name| *used != name && !params.contains(used) && !is_function(used);
        lifted.captured = body.free_names().into_iter().filter(is_captured).collect();
        body.for_each_compute(&mut |compute| match compute {
            Compute::Call(callee, args) if *callee == name => {
                args.extend(lifted.captured.iter().cloned().map(Expr::Var));
            }
            _ => {}
        });
        params.extend(lifted.captured.iter().cloned());
        self.functions.push(Function { name, params, body });
        Ok(Value::Recursion(lifted, vec![Expr::Integer(Sum(None, declared.clock.len()))]))
    }

    // Terms.

    fn term(&mut self, pc: Pc, env: &[Binding]) -> Result<Value> {
        let program = self.program;
        let word = match program.instr(pc) {
            Instr::App | Instr::Def(_) => return self.application(pc, env),
            Instr::Var(index) => {
                let (value, rules) = env[env.len() - 1 - *index as usize].clone();
                let length = if let Value::Word(word) = &value { word.length() } else { None };
                for &rule in rules {
                    let measured = length.clone().filter(|_| rule == Rule::Env);
                    self.path.charge_for(rule, measured.unwrap_or(Sum(None, 0)));
                }
                return Ok(value);
            }
            Instr::Fn { .. } => {
                self.path.charge(Rule::Val);
                return Ok(Value::Closure(pc, env.to_vec()));
            }
            Instr::Crec(_) => {
                self.path.charge(Rule::Crec);
                return self.recursion(pc, env);
            }
            Instr::Letrec => {
                let [crec, body] = program.operands(pc);
                let named: Binding = (self.recursion(crec, env)?, &[Rule::Crec]);
                return self.term(body, &[env, &[named]].concat());
            }
            Instr::If => {
                let [test, then, otherwise] = program.operands(pc);
                let condition = condition(self.operand(Rule::If, test, env)?);
                return self.branch(condition, |t| t.term(then, env), |t| t.term(otherwise, env));
            }
            Instr::Const(word) => {
                self.path.charge(Rule::Val);
                self.names.constant(word)
            }
            Instr::Cons(bit) => match self.operand(Rule::Cons, pc + 1, env)? {
                Expr::Cons(bits, rest) => Expr::Cons([&[*bit], &bits[..]].concat(), rest),
                rest => Expr::Cons(vec![*bit], self.named(rest, None).into()),
            },
            Instr::Destr => Expr::Destr(self.operand(Rule::Destr, pc + 1, env)?.into()),
            Instr::Test(bit) => {
                let word = self.operand(Rule::Test, pc + 1, env)?;
                Expr::Truth(Condition::StartsWith(word, *bit).into())
            }
            Instr::Down => {
                let [word, bound] = program.operands(pc);
                let ((word, length), (_, room)) =
                    (self.measured(word, env)?, self.measured(bound, env)?);
                self.path.charge_for(Rule::Down, room.clone());
                Expr::Down(word.into(), length, room)
            }
        };
        Ok(Value::Word(word))
    }

    /// Charges a rule of fixed cost, and translates its operand.
    fn operand(&mut self, rule: Rule, pc: Pc, env: &[Binding]) -> Result<Expr> {
        self.path.charge(rule);
        self.term(pc, env).map(Value::into_word)
    }

    fn measured(&mut self, pc: Pc, env: &[Binding]) -> Result<(Expr, Sum)> {
        let word = self.term(pc, env)?.into_word();
        let word = if word.length().is_some() { word } else { self.named(word, None) };
        let length = word.length().expect("a variable has a length");
        Ok((word, length))
    }

    fn application(&mut self, pc: Pc, env: &[Binding]) -> Result<Value> {
        let program = self.program;
        let (head, args) = program.spine(pc);
        let args = args.into_iter().map(|arg| self.term(arg, env)).collect::<Result<Vec<_>>>()?;
        let function = match *program.instr(head) {
            Instr::Def(id)
                if !args.is_empty() && args.len() == program.definition(id).ty.arity() =>
            {
                let types = &program.definition(id).ty.params;
                let args =
                    args.into_iter().zip(types).map(|(arg, ty)| self.argument(arg, ty.arity()));
                let args = args.collect::<Result<_>>()?;
                let callee = self.definition(id)?;
                return Ok(Value::Word(self.bind(None, Compute::Call(callee, args))));
            }
            Instr::Def(id) => self.term(program.code_of(id).start, &[])?,
            _ => self.term(head, env)?,
        };
        self.apply(function, args)
    }

    fn apply(&mut self, mut function: Value, args: Vec<Value>) -> Result<Value> {
        let mut args = args.into_iter();
        while let Some(arg) = args.next() {
            function = match function {
                Value::Closure(pc, mut env) => {
                    self.path.charge(Rule::App);
                    let arg = match arg {
                        Value::Word(word) => {
                            Value::Word(self.named(word, self.program.binder_name(pc, 0)))
                        }
                        function => function,
                    };
                    env.push((arg, PARAMETER));
                    self.term(pc + 1, &env)?
                }
                Value::Recursion(lifted, mut given) => {
                    self.path.charge(Rule::App);
                    given.push(arg.into_word());
                    if given.len() <= lifted.arity {
                        self.path.charge(Rule::Val);
                        Value::Recursion(lifted, given)
                    } else {
                        given.extend(lifted.captured.into_iter().map(Expr::Var));
                        Value::Word(self.bind(None, Compute::Call(lifted.name, given)))
                    }
                }
                Value::Unknown(name, arity) => {
                    let given: Vec<_> = once(arg).chain(&mut args).map(Value::into_word).collect();
                    ensure!(
                        given.len() == arity,
                        "the peers give a function parameter all its arguments at once"
                    );
                    Value::Word(self.bind(None, Compute::Call(name, given)))
                }
                Value::Word(_) => unreachable!("the verifier lets no word be applied"),
            };
        }
        Ok(function)
    }

    /// A value as an argument of a call. Here a function becomes a closure of the peer's.
    fn argument(&mut self, value: Value, arity: usize) -> Result<Expr> {
        match value {
            Value::Word(word) => Ok(word),
            Value::Unknown(name, _) => Ok(Expr::Var(name)),
            function => {
                let params: Vec<Name> = (0..arity).map(|_| self.names.fresh(Some("arg"))).collect();
                let args =
                    params.iter().map(|param| Value::Word(Expr::Var(param.clone()))).collect();
                let body = self.block(Path::default(), |this| this.apply(function, args))?;
                Ok(self.bind(Some("closure"), Compute::Closure(params, body.into())))
            }
        }
    }

    // Blocks.

    fn branch(
        &mut self,
        condition: Condition,
        then: impl FnOnce(&mut Self) -> Result<Value>,
        otherwise: impl FnOnce(&mut Self) -> Result<Value>,
    ) -> Result<Value> {
        let [if_true, if_false] = self.path.fork(&condition);
        let (then, otherwise) = (self.block(if_true, then)?, self.block(if_false, otherwise)?);
        Ok(Value::Word(self.bind(None, Compute::If(condition, then.into(), otherwise.into()))))
    }

    fn block(
        &mut self,
        path: Path,
        write: impl FnOnce(&mut Self) -> Result<Value>,
    ) -> Result<Block> {
        let outer = replace(&mut self.path, path);
        let result = write(self)?.into_word();
        Ok(replace(&mut self.path, outer).finish(result))
    }

    /// `word` as a variable or a constant.
    fn named(&mut self, word: Expr, stem: Option<&str>) -> Expr {
        match word {
            Expr::Var(_) | Expr::Empty | Expr::Constant(..) => word,
            _ => self.bind(stem, Compute::Value(word)),
        }
    }

    fn bind(&mut self, stem: Option<&str>, compute: Compute) -> Expr {
        let name = self.names.fresh(stem);
        self.path.bind(name.clone(), compute);
        Expr::Var(name)
    }
}

impl Value {
    fn into_word(self) -> Expr {
        match self {
            Value::Word(word) => word,
            _ => unreachable!("the verifier lets no function stand for a word"),
        }
    }
}

/// Whether a word is true, without building it where that can be avoided.
fn condition(word: Expr) -> Condition {
    match word {
        Expr::Truth(condition) => *condition,
        Expr::Down(_, length, room) if length.1 > 0 => Condition::AtMost(length, room),
        word => Condition::NotEmpty(word),
    }
}
