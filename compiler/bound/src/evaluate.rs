//! The time-complexity semantics: evaluating a term over potentials.
//!
//! A term is evaluated with the potentials of its pending arguments, so `let` and level-2 functions
//! simply take theirs. A function on words that has none pending is a closure, which `call` analyses.

use std::collections::BTreeMap;
use std::rc::Rc;

use atr_vm::limits::with_stack;
use atr_vm::{DefId, Instr, Pc, Program, Rule};

use super::Cause;
use super::analysis::is_inlined;
use super::atom::{Opaque, Var};
use super::budget::Budget;
use super::call::Enclosing;
use super::cost::{Cost, price, price_of_all};
use super::envelope::Envelope;
use super::explanation::Log;
use super::facts::Facts;
use super::function::{Callee, Closure, Value};
use super::lemma::Lemma;
use super::polynomial::Polynomial;
use super::potential::{Identity, Potential};
use super::scope::{Binding, Scope};
use super::template::{Frame, Precision, Template};

/// The paper's time complexity: a cost and a potential.
pub(super) type Complexity = (Cost, Value);

/// Arguments that wait for their function, the first on top.
pub(super) type Pending = Vec<Value>;

/// What the analyses of one program's definitions share.
#[derive(Default)]
pub(super) struct Known {
    /// The definitions that have been analysed in bits, and why any has no bound.
    pub verdicts: BTreeMap<DefId, Result<(), Cause>>,
    /// The cost and the value of the term of each definition below level 2.
    values: BTreeMap<(DefId, Precision), Shared<(Polynomial, Value)>>,

    /// The first name that has not been given out.
    pub next_var: Var,
}

/// A result that is found once and used again, perhaps for another definition.
#[derive(Clone)]
pub(super) struct Shared<T> {
    result: T,
    is_worth_capping: bool,
}

impl Known {
    pub fn fresh(&mut self, count: usize) -> Var {
        self.next_var += count;
        self.next_var - count
    }

    pub fn frame(&mut self, templates: &[Template]) -> Frame {
        let frame = Frame::new(self.next_var, templates);
        self.next_var = frame.variables.end;
        frame
    }
}

/// Where a term stands in the innermost function body.
#[derive(Default)]
pub(super) struct Context {
    /// What the tests on the way to it have shown.
    pub facts: Facts,
    /// The recursion whose body that is.
    pub enclosing: Option<Enclosing>,
}

pub(super) struct Evaluator<'a> {
    pub program: &'a Program,
    pub known: &'a mut Known,
    pub budget: &'a Budget,
    pub precision: Precision,
    pub context: Context,
    pub log: Option<Log>,
    /// Whether the result so far rests on a `down` for which [`Precision::Caps`] makes a difference.
    pub is_worth_capping: bool,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        program: &'a Program,
        known: &'a mut Known,
        precision: Precision,
        budget: &'a Budget,
    ) -> Self {
        let (context, log, is_worth_capping) = Default::default();
        Evaluator { program, known, budget, precision, context, log, is_worth_capping }
    }

    /// Evaluates a definition's own term.
    pub fn definition(&mut self, id: DefId, pending: Pending) -> Result<Complexity, Cause> {
        if !self.program.is_oracle(id) {
            return self.term(self.program.code_of(id).start, &Scope::default(), pending);
        }
        let oracle = Callee::Oracle(Opaque::Oracle(id), self.program.definition(id).ty.clone());
        self.applied(price_of_all(&[Rule::Val]), oracle.into(), pending)
    }

    /// Evaluates a use of a definition. One over words is evaluated once, and one of level 2 each time.
    pub fn reference(&mut self, id: DefId, pending: Pending) -> Result<Complexity, Cause> {
        self.known.verdicts.get(&id).copied().unwrap_or(Ok(()))?;
        if is_inlined(self.program, id) {
            return self.definition(id, pending);
        }
        let key = (id, self.precision);
        if !self.known.values.contains_key(&key) {
            let value = self.share(false, |evaluator| evaluator.shared_value(id))?;
            self.known.values.insert(key, value);
        }
        let (cost, value) = self.reuse(self.known.values[&key].clone());
        self.applied(cost, value, pending)
    }

    fn shared_value(&mut self, id: DefId) -> Result<(Polynomial, Value), Cause> {
        let lemma =
            (self.precision > Precision::Bits).then(|| Lemma::about(self.program, id)).flatten();
        if lemma.is_some() {
            let closure = self.closure(self.program.code_of(id).start, &Scope::default());
            return Ok((price_of_all(&[Rule::Val]), Callee::Abstraction(closure, lemma).into()));
        }
        let (cost, value) = self.definition(id, Pending::new())?;
        Ok((cost.without_call()?, value))
    }

    /// Evaluates something whose result will serve on other paths too.
    pub fn apart<R>(&mut self, is_logged: bool, evaluate: impl FnOnce(&mut Self) -> R) -> R {
        let context = std::mem::take(&mut self.context);
        let muted = self.log.take_if(|_| !is_logged);
        let result = evaluate(self);
        (self.context, self.log) = (context, self.log.take().or(muted));
        result
    }

    /// Like [`Self::apart`], for a result that is kept.
    pub fn share<R>(
        &mut self,
        is_logged: bool,
        evaluate: impl FnOnce(&mut Self) -> Result<R, Cause>,
    ) -> Result<Shared<R>, Cause> {
        let before = std::mem::take(&mut self.is_worth_capping);
        let result = self.apart(is_logged, evaluate);
        let is_worth_capping = self.is_worth_capping;
        self.is_worth_capping |= before;
        Ok(Shared { result: result?, is_worth_capping })
    }

    pub fn reuse<R>(&mut self, shared: Shared<R>) -> R {
        self.is_worth_capping |= shared.is_worth_capping;
        shared.result
    }

    pub fn term(&mut self, pc: Pc, scope: &Scope, pending: Pending) -> Result<Complexity, Cause> {
        let (cost, value) = with_stack(|| self.instruction(pc, scope, pending))?;
        let cost = cost.with_few_prefixes(self.budget);
        let carried = if let Value::Word(word) = &value { word.weight() } else { 0 };
        self.budget.spend(1 + (cost.weight() + carried) / 4);
        self.budget.check()?;
        Ok((cost, value))
    }

    pub fn word(&mut self, pc: Pc, scope: &Scope) -> Result<(Cost, Potential), Cause> {
        let (cost, value) = self.term(pc, scope, Pending::new())?;
        Ok((cost, Rc::unwrap_or_clone(value.into_word())))
    }

    /// A polynomial that bounds a word's length.
    pub fn length(&self, word: &Potential) -> Polynomial {
        word.bits.flattened(self.precision, self.budget)
    }

    fn instruction(
        &mut self,
        pc: Pc,
        scope: &Scope,
        mut pending: Pending,
    ) -> Result<Complexity, Cause> {
        let budget = self.budget;
        match self.program.instr(pc) {
            Instr::Const(word) => {
                let constant = Potential::constant(word, self.precision, budget);
                Ok((price_of_all(&[Rule::Val]).into(), constant.into()))
            }
            Instr::Var(index) => self.variable(scope.get(*index).clone(), pending),
            Instr::Def(id) => self.reference(*id, pending),
            Instr::Fn { .. } => {
                let Some(argument) = pending.pop() else {
                    let function = Callee::Abstraction(self.closure(pc, scope), None);
                    return Ok((price_of_all(&[Rule::Val]).into(), function.into()));
                };
                let scope = scope.with(Binding::Value(self.named(argument)));
                let (cost, value) = self.term(pc + 1, &scope, pending)?;
                Ok((Cost::from(price_of_all(&[Rule::Val, Rule::App])).then(cost)?, value))
            }
            Instr::App => {
                let [function, argument] = self.program.operands(pc);
                let (argument_cost, argument) = self.term(argument, scope, Pending::new())?;
                pending.push(argument);
                let (cost, value) = self.term(function, scope, pending)?;
                Ok((argument_cost.then(cost)?, value))
            }
            Instr::Cons(_) => self.unary(pc, scope, Rule::Cons, Potential::extended),
            Instr::Destr => self.unary(pc, scope, Rule::Destr, |word| word.destructed(budget)),
            Instr::Test(bit) => self.unary(pc, scope, Rule::Test, |word| word.tested(*bit, budget)),
            Instr::Down => self.down(pc, scope),
            Instr::If => self.conditional(pc, scope),
            Instr::Crec(_) => {
                let function = Callee::Recursion(self.closure(pc, scope));
                self.applied(price_of_all(&[Rule::Crec]), function.into(), pending)
            }
            Instr::Letrec => {
                let [crec, body] = self.program.operands(pc);
                let function = Callee::Recursion(self.closure(crec, scope));
                self.term(body, &scope.with(Binding::Letrec(function.into())), pending)
            }
        }
    }

    fn closure<T>(&self, pc: Pc, scope: &Scope) -> Closure<T> {
        Closure {
            pc,
            scope: scope.clone(),
            is_logged: self.log.is_some(),
            analysed: BTreeMap::new().into(),
        }
    }

    fn variable(&mut self, binding: Binding, pending: Pending) -> Result<Complexity, Cause> {
        match binding {
            Binding::Value(Value::Word(word)) => {
                let word = Potential::given(word, &self.context.facts, self.budget);
                let cost = price(Rule::Env, &self.length(&word)) + &price_of_all(&[Rule::Val]);
                Ok((cost.into(), Value::Word(word)))
            }
            Binding::Value(function) => {
                self.applied(price_of_all(&[Rule::Env, Rule::Val]), function, pending)
            }
            Binding::Letrec(function) => {
                self.applied(price_of_all(&[Rule::Crec]), function, pending)
            }
            Binding::Itself(name) => self.recursive_call(name, pending),
        }
    }

    fn unary(
        &mut self,
        pc: Pc,
        scope: &Scope,
        rule: Rule,
        operation: impl FnOnce(Potential) -> Potential,
    ) -> Result<Complexity, Cause> {
        let (cost, word) = self.word(pc + 1, scope)?;
        Ok((cost.then(price_of_all(&[rule]))?, operation(word).into()))
    }

    fn down(&mut self, pc: Pc, scope: &Scope) -> Result<Complexity, Cause> {
        let [word, bound] = self.program.operands(pc);
        let ((word_cost, word), (bound_cost, bound)) =
            (self.word(word, scope)?, self.word(bound, scope)?);
        self.is_worth_capping |= word.outgrows(&bound);
        let cost = word_cost.then(bound_cost)?.then(price(Rule::Down, &self.length(&bound)))?;
        Ok((cost, word.down(bound, &self.context.facts, self.precision, self.budget).into()))
    }

    /// A branch that no run takes is left out.
    fn conditional(&mut self, pc: Pc, scope: &Scope) -> Result<Complexity, Cause> {
        let [test, then, otherwise] = self.program.operands(pc);
        let (test_cost, test) = self.word(test, scope)?;
        let (cost, value) = match (test.if_nonempty(), test.if_empty) {
            (None, if_empty) => self.branch(otherwise, scope, &if_empty.unwrap_or_default())?,
            (Some(if_nonempty), None) => self.branch(then, scope, &if_nonempty)?,
            (Some(if_nonempty), Some(if_empty)) => {
                let (then_cost, then) = self.branch(then, scope, &if_nonempty)?;
                let (else_cost, otherwise) = self.branch(otherwise, scope, &if_empty)?;
                (then_cost.or(else_cost), then.join(otherwise, self.budget))
            }
        };
        Ok((test_cost.then(price_of_all(&[Rule::If]))?.then(cost)?, value.into()))
    }

    fn branch(&mut self, pc: Pc, scope: &Scope, facts: &Facts) -> Result<(Cost, Potential), Cause> {
        let inner = self.context.facts.clone().and(facts);
        self.budget.spend(inner.iter().len() / 16);
        let outer = std::mem::replace(&mut self.context.facts, inner);
        let (cost, value) = self.word(pc, scope)?;
        self.context.facts = outer;
        let mut value = value.guarded(facts);
        // Under its guard one piece may now cover another: 2 ≤ n + 1 where n ≥ 1.
        let pruned = |bound: &Envelope| Envelope::of(bound.pieces().iter().cloned(), self.budget);
        value.contents = value.contents.mapped(&pruned);
        Ok((cost.knowing(facts), value))
    }

    /// Gives a word a name if it has none, so that its uses are known to be of one word.
    fn named(&mut self, value: Value) -> Value {
        match value {
            Value::Word(word) if word.identity == Identity::UNKNOWN => {
                Rc::unwrap_or_clone(word).named(self.known.fresh(1)).into()
            }
            other => other,
        }
    }
}
