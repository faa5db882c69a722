//! Calls over potentials. A function's body is evaluated on unknowns, once for each choice of
//! templates, and then used by substitution.

use std::ops::Range;
use std::rc::Rc;

use atr_vm::{Instr, Pc, Rule};

use super::atom::Var;
use super::cost::{Cost, price, price_of_all};
use super::evaluate::{Complexity, Evaluator, Pending};
use super::facts::Subject;
use super::function::{Callee, Closure, Function, Summary, Value, opaque_value, run_cost};
use super::lemma::Lemma;
use super::polynomial::Polynomial;
use super::potential::Potential;
use super::recurrence::{Body, Recurrence, RecursiveCall, SITES};
use super::scope::Binding;
use super::solver::Solver;
use super::substitution::Substitution;
use super::template::{Precision, Template};
use super::{Cause, Flaw};

/// Evaluations of a recursive body in which its templates must settle.
const ROUNDS: usize = 8;

/// What a summary takes from the budget, which limits how deep summaries wait for one another.
const SUMMARY_STEPS: usize = 50;

type Words = [Rc<Potential>];

/// A recursion whose body is being evaluated.
pub(super) struct Enclosing {
    /// The name of its first parameter.
    name: Var,
    arity: usize,
    /// The value of the recursive call.
    result: Rc<Potential>,
    sites: Vec<RecursiveCall>,
}

impl Evaluator<'_> {
    /// Gives `pending` to a function that cost `so_far` to evaluate.
    pub fn applied(
        &mut self,
        so_far: Polynomial,
        value: Value,
        pending: Pending,
    ) -> Result<Complexity, Cause> {
        let (cost, value) = match &value {
            Value::Function(function) if !pending.is_empty() => {
                self.call(function, in_order(pending))?
            }
            _ => (Polynomial::ZERO, value),
        };
        self.budget.check()?;
        Ok(((cost + &so_far).into(), value))
    }

    fn call(
        &mut self,
        function: &Function,
        args: Vec<Rc<Potential>>,
    ) -> Result<(Polynomial, Value), Cause> {
        let Function { callee, given } = function;
        let taken = given.len()..given.len() + args.len();
        let words = [given.clone(), args].concat();
        let (precision, budget) = (self.precision, self.budget);
        budget.spend(words.len());

        let answer = |function, ty: &atr_vm::Type| {
            let is_complete = words.len() == ty.arity();
            is_complete
                .then(|| Potential::from(opaque_value(function, ty, &words, precision, budget)))
        };
        let (cost, value) = match &**callee {
            Callee::Abstraction(closure, _)
                if words.len() < self.written_parameters(closure.pc) =>
            {
                (curried(taken, usize::MAX), None)
            }
            Callee::Abstraction(closure, lemma) => {
                let (cost, value) = self.abstraction(closure, *lemma, &words)?;
                let paid = price_of_all(&[Rule::Val]) + &curried(0..given.len(), usize::MAX);
                (cost.without(&paid), Some(value))
            }
            Callee::Recursion(closure) => {
                let arity = self.program.recursion(closure.pc).ty.arity();
                let solved = (words.len() == arity).then(|| self.recursion(closure, &words));
                let (cost, value) = solved.transpose()?.unzip();
                (curried(taken, arity) + &cost.unwrap_or_default(), value.map(Value::from))
            }
            Callee::Oracle(oracle, ty) => {
                let answer = answer(*oracle, ty);
                let early = price_of_all(&[Rule::Oracle])
                    .scaled(taken.len() - usize::from(answer.is_some()));
                let last = answer.as_ref().map(|answer| price(Rule::Oracle, &self.length(answer)));
                (early + &last.unwrap_or_default(), answer.map(Value::from))
            }
            Callee::Parameter(parameter, ty) => {
                let lengths = words.iter().map(|word| self.length(word)).collect();
                (run_cost(*parameter, ty, lengths, budget), answer(*parameter, ty).map(Value::from))
            }
        };
        let partial =
            || Value::Function(Rc::new(Function { callee: callee.clone(), given: words }));
        Ok((cost, value.unwrap_or_else(partial)))
    }

    fn written_parameters(&self, pc: Pc) -> usize {
        (pc..).take_while(|&pc| matches!(self.program.instr(pc), Instr::Fn { .. })).count()
    }

    fn templates(&self, words: &Words) -> Vec<Template> {
        words.iter().map(|word| Template::of(word, self.precision)).collect()
    }

    fn at_precision<R>(
        &mut self,
        precision: Precision,
        evaluate: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let outer = std::mem::replace(&mut self.precision, precision);
        let result = evaluate(self);
        self.precision = outer;
        result
    }

    /// What `analyse` finds of a closure for the templates of these words, now or before.
    fn analysed<T: Clone>(
        &mut self,
        closure: &Closure<T>,
        words: &Words,
        analyse: impl FnOnce(&mut Self) -> Result<T, Cause>,
    ) -> Result<T, Cause> {
        let key = (self.precision, self.templates(words));
        if let Some(known) = closure.analysed.borrow().get(&key) {
            return Ok(self.reuse(known.clone()));
        }
        self.budget.spend(SUMMARY_STEPS);
        let found = self.share(closure.is_logged, analyse)?;
        self.budget.check()?;
        closure.analysed.borrow_mut().insert(key, found.clone());
        Ok(self.reuse(found))
    }

    /// The cost of an abstraction and of its application to `words`, and the value.
    fn abstraction(
        &mut self,
        closure: &Closure<Option<Rc<Summary>>>,
        lemma: Option<Lemma>,
        words: &Words,
    ) -> Result<(Polynomial, Value), Cause> {
        let (precision, budget) = (self.precision, self.budget);
        let summary =
            self.at_precision(lemma.map_or(precision, |_| Precision::Bits), |evaluator| {
                evaluator.analysed(closure, words, |evaluator| evaluator.summary(closure, words))
            })?;
        let Some(summary) = summary else {
            return self.apart(closure.is_logged, |evaluator| evaluator.on_words(closure, words));
        };
        let given = summary.frame.given(words);
        let substitution =
            Substitution { own: summary.own.clone(), given: &given, precision, budget };
        let mut value = substitution.potential(&summary.value);
        if let Some(lemma) = lemma.filter(|_| precision > Precision::Bits) {
            value = lemma.refine(value, words, precision, budget);
        }
        Ok((substitution.polynomial(&summary.cost), value.into()))
    }

    fn on_words<T>(
        &mut self,
        closure: &Closure<T>,
        words: &Words,
    ) -> Result<(Polynomial, Value), Cause> {
        let pending = words.iter().rev().cloned().map(Value::Word).collect();
        let (cost, value) = self.term(closure.pc, &closure.scope, pending)?;
        Ok((cost.without_call()?, value))
    }

    fn summary<T>(
        &mut self,
        closure: &Closure<T>,
        words: &Words,
    ) -> Result<Option<Rc<Summary>>, Cause> {
        let frame = self.known.frame(&self.templates(words));
        let binders = (closure.pc..).take(self.written_parameters(closure.pc)).map(|pc| (pc, 0));
        self.log.iter_mut().for_each(|log| log.bind(&frame, binders.clone()));
        let (cost, Value::Word(value)) = self.on_words(closure, &frame.unknowns(self.budget))?
        else {
            return Ok(None);
        };
        let own = frame.variables.start..self.known.next_var;
        Ok(Some(Rc::new(Summary { frame, own, cost, value })))
    }

    /// The cost and the value of a recursion that has all its arguments.
    fn recursion(
        &mut self,
        closure: &Closure<Rc<Recurrence>>,
        words: &Words,
    ) -> Result<(Polynomial, Potential), Cause> {
        let recurrence =
            self.analysed(closure, words, |evaluator| evaluator.recurrence(closure, words))?;
        let solver = Solver::new(&recurrence, words, self.precision, self.budget);
        let (cost, value) = (solver.cost(), solver.value());
        if let Some(log) = &mut self.log {
            log.solutions.push(solver.solution(&cost, &value));
        }
        Ok((cost.total, value))
    }

    /// A solvable recurrence, at the highest precision that gives one.
    fn recurrence<T>(
        &mut self,
        closure: &Closure<T>,
        words: &Words,
    ) -> Result<Rc<Recurrence>, Cause> {
        let logged = self.log.as_ref().map_or(0, |log| log.solutions.len());
        let mut templates = self.templates(words);
        templates.push(Template::of(&super::envelope::Envelope::zero().into(), self.precision));
        for _ in 0..ROUNDS {
            self.log.iter_mut().for_each(|log| log.solutions.truncate(logged));
            let body = self.body(closure, &templates)?;
            let widened = body.templates(self.precision);
            if std::mem::replace(&mut templates, widened) != templates {
                continue;
            }
            let clock = self.program.recursion(closure.pc).clock.len();
            if let Some(recurrence) = Recurrence::new(body, clock, self.known, self.budget) {
                return Ok(Rc::new(recurrence));
            }
            break;
        }
        self.budget.check()?;
        self.log.iter_mut().for_each(|log| log.solutions.truncate(logged));
        let lower = self.precision.lower().ok_or(Flaw::UnsafeGrowth)?;
        self.at_precision(lower, |evaluator| evaluator.recurrence(closure, words))
    }

    /// Evaluates the body of a `Crec` once. The last template is that of the recursive call's value.
    fn body<T>(&mut self, closure: &Closure<T>, templates: &[Template]) -> Result<Body, Cause> {
        let (crec, arity) = (closure.pc, templates.len() - 1);
        let frame = self.known.frame(templates);
        let binders = (1..=arity).chain([0]).map(|index| (crec, index));
        self.log.iter_mut().for_each(|log| log.bind(&frame, binders.clone()));

        let (name, unknowns) = (frame.variables.start, frame.unknowns(self.budget));
        let scope = unknowns[..arity]
            .iter()
            .fold(closure.scope.with(Binding::Itself(name)), |scope, word| {
                scope.with(Binding::Value(Value::Word(word.clone())))
            });
        let result = unknowns[arity].clone();
        self.context.enclosing = Some(Enclosing { name, arity, result, sites: Vec::new() });
        let (cost, value) = self.word(crec + 1, &scope)?;
        let sites = self.context.enclosing.take().map_or(Vec::new(), |own| own.sites);
        let (own, first) = (name..self.known.next_var, self.length(&unknowns[0]));
        Ok(Body { crec, frame, own, first, cost, value, sites })
    }

    pub fn recursive_call(&mut self, name: Var, pending: Pending) -> Result<Complexity, Cause> {
        let is_complete = |own: &&mut Enclosing| (own.name, own.arity) == (name, pending.len());
        let own = self.context.enclosing.as_mut().filter(is_complete).ok_or(Flaw::CallEscapes)?;
        let mut site = RecursiveCall {
            name: self.known.fresh(1),
            facts: self.context.facts.clone(),
            args: in_order(pending),
        };
        if own.sites.len() == SITES {
            site = own.sites.pop().into_iter().fold(site, |new, last| last.join(new, self.budget));
        }
        let called = [Subject::Called(name), Subject::Called(site.name)].into_iter().collect();
        own.sites.push(site);
        let cost = price_of_all(&[Rule::Env, Rule::Crec]) + &curried(0..own.arity, own.arity);
        Ok((Cost::of_recursive_call(own.sites.len() - 1, cost), own.result.guarded(&called).into()))
    }
}

/// The cost of giving a function these of its written parameters: an `App` each, and a `Val` for the
/// abstraction that each but the last leads to.
fn curried(taken: Range<usize>, arity: usize) -> Polynomial {
    let abstractions = taken.len() - usize::from(taken.end == arity);
    price_of_all(&[Rule::App]).scaled(taken.len())
        + &price_of_all(&[Rule::Val]).scaled(abstractions)
}

fn in_order(pending: Pending) -> Vec<Rc<Potential>> {
    pending.into_iter().rev().map(Value::into_word).collect()
}
