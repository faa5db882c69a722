//! The time-complexity semantics: evaluating a term over potentials.
//!
//! A term is evaluated with the potentials of its pending arguments, so `let` and level-2 functions
//! simply take theirs. A function on words that has none pending is evaluated once, on variables,
//! and used by substitution.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use atr_vm::{DefId, Instr, Pc, Program, Rule, limits};

use super::atom::{Opaque, Var};
use super::budget::{Budget, with_stack};
use super::cost::{Cost, Fact, price, price_of_all};
use super::explanation::Log;
use super::function::{Callee, Function, Potential, Summary};
use super::polynomial::Polynomial;
use super::recurrence::{Body, Recurrence};
use super::substitution::Substitution;
use super::word::{Identity, Word};
use super::{Cause, Flaw};

/// The paper's time complexity: a cost and a potential.
pub(super) type Complexity = (Cost, Potential);

/// Arguments that wait for their function, the first on top.
pub(super) type Pending = Vec<Potential>;

/// What the analyses of one program's definitions share.
#[derive(Default)]
pub(super) struct Known {
    /// The definitions that are ready for use. One of level 2 has no complexity of its own.
    pub definitions: BTreeMap<DefId, Option<Result<Complexity, Cause>>>,
    next_var: Var,
}

#[derive(Clone)]
enum Binding {
    Value(Potential),
    /// A `letrec`'s name after its `in`.
    Letrec(Potential),
    /// A recursive function in its own body, by its first parameter.
    Itself(Var),
}

/// The innermost recursive body.
struct Enclosing {
    params: Range<Var>,
    next: Option<Vec<Word>>,
}

pub(super) struct Evaluator<'a> {
    program: &'a Program,
    known: &'a mut Known,
    budget: &'a Budget,
    scope: Vec<Binding>,
    enclosing: Option<Enclosing>,
    pub log: Option<Log>,
}

impl<'a> Evaluator<'a> {
    pub fn new(program: &'a Program, known: &'a mut Known, budget: &'a Budget) -> Self {
        Evaluator { program, known, budget, scope: Vec::new(), enclosing: None, log: None }
    }

    pub fn fresh(&mut self, count: usize) -> Range<Var> {
        self.known.next_var += count;
        self.known.next_var - count..self.known.next_var
    }

    /// Evaluates a definition's own term. Those that it uses must be known.
    pub fn definition(&mut self, id: DefId, pending: Pending) -> Result<Complexity, Cause> {
        self.budget.check()?;
        if !self.program.is_oracle(id) {
            return self.term(self.program.code_of(id).start, pending);
        }
        let ty = &self.program.definition(id).ty;
        let first = self.fresh(ty.arity()).start;
        let oracle =
            Callee::Summary(Summary::of_oracle(Opaque::Oracle(id), ty, first, self.budget));
        self.applied(price_of_all(&[Rule::Val]), oracle.into(), pending)
    }

    /// Evaluates a use of a known definition.
    pub fn reference(&mut self, id: DefId, pending: Pending) -> Result<Complexity, Cause> {
        let Some(known) = self.known.definitions[&id].clone() else {
            return self.definition(id, pending);
        };
        let (cost, potential) = known?;
        self.applied(cost.without_call()?, potential, pending)
    }

    fn term(&mut self, pc: Pc, pending: Pending) -> Result<Complexity, Cause> {
        let outer_scope = self.scope.len();
        let (cost, potential) = with_stack(|| self.instruction(pc, pending))?;
        self.scope.truncate(outer_scope);
        let cost = cost.with_few_scans(self.budget);
        self.budget.spend(cost.weight() / 4);
        self.budget.check()?;
        Ok((cost, potential))
    }

    fn word(&mut self, pc: Pc) -> Result<(Cost, Word), Cause> {
        let (cost, potential) = self.term(pc, Pending::new())?;
        Ok((cost, potential.into_word()))
    }

    fn instruction(&mut self, pc: Pc, mut pending: Pending) -> Result<Complexity, Cause> {
        match self.program.instr(pc) {
            Instr::Const(word) => {
                Ok((price_of_all(&[Rule::Val]).into(), Word::constant(word.len()).into()))
            }
            Instr::Var(index) => self.variable(*index, pending),
            Instr::Def(id) => self.reference(*id, pending),
            Instr::Fn { .. } => {
                let Some(argument) = pending.pop() else { return self.abstraction(pc) };
                let argument = self.named(argument);
                self.scope.push(Binding::Value(argument));
                let (cost, potential) = self.term(pc + 1, pending)?;
                Ok((Cost::from(price_of_all(&[Rule::Val, Rule::App])).then(cost)?, potential))
            }
            Instr::App => {
                let [function, argument] = self.program.operands(pc);
                let (argument_cost, argument) = self.term(argument, Pending::new())?;
                pending.push(argument);
                let (cost, potential) = self.term(function, pending)?;
                Ok((argument_cost.then(cost)?, potential))
            }
            Instr::Cons(_) => {
                self.unary(pc, Rule::Cons, |word| word.padded(&Polynomial::constant(1u32)))
            }
            Instr::Destr => self.unary(pc, Rule::Destr, Word::destructed),
            Instr::Test(bit) => self.unary(pc, Rule::Test, |word| word.tested(*bit)),
            Instr::Down => {
                let [word, bound] = self.program.operands(pc);
                let ((word_cost, word), (bound_cost, bound)) =
                    (self.word(word)?, self.word(bound)?);
                let cost = word_cost.then(bound_cost)?.then(price(Rule::Down, &bound.length))?;
                Ok((cost, word.down(bound, self.budget).into()))
            }
            Instr::If => self.conditional(pc),
            Instr::Crec(_) => {
                let function = self.recursion(pc)?;
                self.applied(price_of_all(&[Rule::Crec]), function, pending)
            }
            Instr::Letrec => {
                let [crec, body] = self.program.operands(pc);
                let function = self.recursion(crec)?;
                self.scope.push(Binding::Letrec(function));
                self.term(body, pending)
            }
        }
    }

    fn variable(&mut self, index: u32, pending: Pending) -> Result<Complexity, Cause> {
        match self.scope[self.scope.len() - 1 - index as usize].clone() {
            Binding::Value(Potential::Word(word)) => {
                let cost = price(Rule::Env, &word.length) + &price_of_all(&[Rule::Val]);
                Ok((cost.into(), Potential::Word(word)))
            }
            Binding::Value(function) => {
                self.applied(price_of_all(&[Rule::Env, Rule::Val]), function, pending)
            }
            Binding::Letrec(function) => {
                self.applied(price_of_all(&[Rule::Crec]), function, pending)
            }
            Binding::Itself(first) => self.recursive_call(first, pending),
        }
    }

    fn unary(
        &mut self,
        pc: Pc,
        rule: Rule,
        operation: impl FnOnce(Word) -> Word,
    ) -> Result<Complexity, Cause> {
        let (cost, word) = self.word(pc + 1)?;
        Ok((cost.then(price_of_all(&[rule]))?, operation(word).into()))
    }

    fn conditional(&mut self, pc: Pc) -> Result<Complexity, Cause> {
        let [test, then, otherwise] = self.program.operands(pc);
        let (test_cost, test) = self.word(test)?;
        let (then_cost, then) = self.word(then)?;
        let (else_cost, otherwise) = self.word(otherwise)?;
        let is_parameter = |word| self.enclosing.as_ref().is_some_and(|e| e.params.contains(word));
        let guard = test.identity.as_guard();
        let guard = guard.as_ref().filter(|(word, _)| is_parameter(word));
        let fact = |holds| guard.map(|&(word, guard)| Fact { word, guard, holds });
        let branches = then_cost.knowing(fact(true)).or(else_cost.knowing(fact(false)));
        let cost = test_cost.then(price_of_all(&[Rule::If]))?.then(branches)?;
        Ok((cost, then.join(otherwise, self.budget).into()))
    }

    /// Gives a word a name if it has none, so that its uses are known to be of one word.
    fn named(&mut self, potential: Potential) -> Potential {
        match potential {
            Potential::Word(word) if word.identity == Identity::Unknown => {
                let identity = Identity::named(self.fresh(1).start);
                Word { identity, ..Rc::unwrap_or_clone(word) }.into()
            }
            other => other,
        }
    }

    /// Binds `word` as the `binder`th variable of the instruction at `pc`.
    fn bind(&mut self, word: Var, pc: Pc, binder: usize) {
        self.log.iter_mut().for_each(|log| _ = log.binders.insert(word, (pc, binder)));
        self.scope.push(Binding::Value(Word::variable(word).into()));
    }

    /// Summarises the function at `pc`.
    fn abstraction(&mut self, pc: Pc) -> Result<Complexity, Cause> {
        let is_fn = |pc: &Pc| matches!(self.program.instr(*pc), Instr::Fn { .. });
        let written = (pc..).take_while(is_fn).count();
        // The body may be a function, whose parameters have to follow these.
        let first = self.fresh(written + limits::ARITY).start;
        (0..written).for_each(|index| self.bind(first + index, pc + index as Pc, 0));
        let (cost, mut potential) = self.term(pc + written as Pc, Pending::new())?;

        let mut costs = vec![price_of_all(&[Rule::App, Rule::Val]); written - 1];
        costs.push(price_of_all(&[Rule::App]) + &cost.without_call()?);
        while let Potential::Function(function) = &potential {
            let (cost, result) = self.call(function, vec![Word::variable(first + costs.len())]);
            costs.push(cost);
            potential = result;
        }
        let summary = Summary { first, costs, value: potential.into_word() };
        Ok((price_of_all(&[Rule::Val]).into(), Callee::Summary(summary).into()))
    }

    /// Evaluates the body of the `Crec` at `pc` once, with a variable for the call's value.
    fn recursion(&mut self, pc: Pc) -> Result<Potential, Cause> {
        let recursion = self.program.recursion(pc);
        let variables = self.fresh(recursion.ty.arity() + 1);
        let params = variables.start..variables.end - 1;
        self.log.iter_mut().for_each(|log| _ = log.binders.insert(params.end, (pc, 0)));

        let outer_scope = self.scope.len();
        self.scope.push(Binding::Itself(params.start));
        params.clone().zip(1..).for_each(|(word, binder)| self.bind(word, pc, binder));
        let outer = self.enclosing.replace(Enclosing { params: params.clone(), next: None });
        let (cost, value) = self.word(pc + 1)?;
        let next = std::mem::replace(&mut self.enclosing, outer).and_then(|own| own.next);
        self.scope.truncate(outer_scope);

        let body = Body { crec: pc, params, cost, value, next };
        let recurrence = Recurrence::new(body, recursion.clock.len(), self.budget)?;
        Ok(Callee::Recursion(Box::new(recurrence)).into())
    }

    fn recursive_call(&mut self, first: Var, pending: Pending) -> Result<Complexity, Cause> {
        let is_complete = |own: &&mut Enclosing| own.params == (first..first + pending.len());
        let own = self.enclosing.as_mut().filter(is_complete).ok_or(Flaw::CallEscapes)?;
        let args = in_order(pending);
        own.next = Some(match own.next.take() {
            None => args,
            Some(others) => {
                others.into_iter().zip(args).map(|(a, b)| a.join(b, self.budget)).collect()
            }
        });
        let arity = own.params.len();
        let cost = price_of_all(&[Rule::Env, Rule::Crec]) + &curried(0..arity, arity);
        Ok((Cost::of_recursive_call(cost), Word::variable(own.params.end).into()))
    }

    /// Gives `pending` to a function that cost `so_far` to evaluate.
    fn applied(
        &mut self,
        so_far: Polynomial,
        potential: Potential,
        pending: Pending,
    ) -> Result<Complexity, Cause> {
        let (cost, potential) = match &potential {
            Potential::Function(function) if !pending.is_empty() => {
                self.call(function, in_order(pending))
            }
            _ => (Polynomial::ZERO, potential),
        };
        self.budget.check()?;
        Ok(((cost + &so_far).into(), potential))
    }

    fn call(&mut self, function: &Function, args: Vec<Word>) -> (Polynomial, Potential) {
        let Function { callee, given } = function;
        let taken = given.len()..given.len() + args.len();
        let is_complete = taken.end == callee.arity();
        let words = [given.clone(), args].concat();
        let budget = self.budget;
        budget.spend(words.len());

        let substitute = |summary: &Summary, cost: &Polynomial| {
            let substitution = Substitution { first: summary.first, words: &words, budget };
            (substitution.polynomial(cost), is_complete.then(|| substitution.word(&summary.value)))
        };
        let (cost, value) = match &**callee {
            Callee::Summary(summary) => substitute(
                summary,
                &summary.costs[taken].iter().fold(Polynomial::ZERO, |a, b| a + b),
            ),
            Callee::Parameter(summary) => substitute(summary, &summary.costs[taken.end - 1]),
            Callee::Recursion(recurrence) if is_complete => {
                let solution = recurrence.solve(&words, budget);
                let cost = curried(taken, words.len()) + &solution.cost;
                let value = solution.value.clone();
                if let Some(log) = &mut self.log {
                    log.solutions.push((recurrence.crec(), solution));
                }
                (cost, Some(value))
            }
            Callee::Recursion(_) => (curried(taken, callee.arity()), None),
        };
        let partial =
            || Potential::Function(Rc::new(Function { callee: callee.clone(), given: words }));
        (cost, value.map_or_else(partial, Potential::from))
    }
}

/// The cost of giving a recursive function these of its arguments: an `App` each, and a `Val` for
/// the abstraction that each but the last leads to.
fn curried(taken: Range<usize>, arity: usize) -> Polynomial {
    let abstractions = taken.len() - usize::from(taken.end == arity);
    price_of_all(&[Rule::App]).scaled(taken.len() as u32)
        + &price_of_all(&[Rule::Val]).scaled(abstractions as u32)
}

fn in_order(pending: Pending) -> Vec<Word> {
    pending.into_iter().rev().map(Potential::into_word).collect()
}
