//! Puts views in place of the registers that only name them, decides the tests that earlier ones
//! settle, branches on a test rather than on its result, drops parameters that never change, and
//! runs the kernels whose inputs are known.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::mem::take;

use super::facts::Facts;
use crate::optimisation::Optimisation;
use crate::tree::{
    Block, Branch, Charge, End, Kernel, Ledger, Loop, Reg, Statement, Test, Value, View,
};

pub(crate) fn run(body: &mut Block, ledger: &mut Ledger) {
    let mut simplifier = Simplifier { ledger, meanings: BTreeMap::new(), facts: Facts::default() };
    *body = simplifier.block(take(body));
}

/// What a register is known to hold.
#[derive(Clone, Copy)]
enum Meaning {
    Alias(View),
    /// The first word if the test holds, else the second.
    Choice(Test, [View; 2]),
    NoLongerThan(View),
}

struct Simplifier<'l> {
    ledger: &'l mut Ledger,
    meanings: BTreeMap<Reg, Meaning>,
    facts: Facts,
}

impl Simplifier<'_> {
    fn block(&mut self, block: Block) -> Block {
        let mut statements = Vec::new();
        let end = self.splice(block, &mut statements);
        // A choice whose result is the block's result needs no register.
        if let End::Yield(result) = end
            && let Some(Statement::Let(_, Value::Branch(branch))) = statements.pop_if(
                |last| matches!(last, Statement::Let(target, Value::Branch(_)) if result == (*target).into()),
            )
        {
            return Block { statements, end: End::Branch(branch) };
        }
        Block { statements, end }
    }

    /// Adds a block's statements to `out`, and returns its end.
    fn splice(&mut self, block: Block, out: &mut Vec<Statement>) -> End {
        block.statements.into_iter().for_each(|statement| self.statement(statement, out));
        match block.end {
            End::Yield(word) => End::Yield(self.view(word, out)),
            End::Again(arguments) => End::Again(self.views(arguments, out)),
            End::Branch(branch) => self.branch(*branch, out),
        }
    }

    fn statement(&mut self, statement: Statement, out: &mut Vec<Statement>) {
        match statement {
            Statement::Charge(charge) => {
                let charge = self.charge(charge, out);
                out.extend((!charge.is_zero()).then_some(Statement::Charge(charge)));
            }
            Statement::CutOff(crec, first) => {
                let first = self.view(first, out);
                out.push(Statement::CutOff(crec, first));
            }
            Statement::Dropped(down, words) => {
                let words = words.map(|word| self.view(word, out));
                out.push(Statement::Dropped(down, words));
            }
            Statement::Let(target, value) => {
                let value = self.value(value, out);
                self.define(target, value, out);
            }
            Statement::Kernel(kernel) => self.kernel(kernel, out),
        }
    }

    fn kernel(&mut self, mut kernel: Box<Kernel>, out: &mut Vec<Statement>) {
        kernel.inputs = kernel.inputs.map(|word| self.view(word, out));
        kernel.output = self.view(kernel.output, out);
        kernel.bound = kernel.bound.map(|word| self.view(word, out));
        if let Ok(Some((charge, words))) = kernel.unroll(|test| self.facts.decide(test).ok_or(())) {
            self.ledger.note(Optimisation::UnrolledKernel);
            out.push(Statement::Charge(charge));
            return words
                .into_iter()
                .for_each(|(to, word)| self.define(to, Value::View(word), out));
        }
        for target in kernel.targets() {
            self.meanings.remove(&target);
        }
        if let Some(output) = kernel.results.output
            && kernel.output == View::EMPTY
            && kernel.automaton.never_lengthens()
        {
            self.meanings.insert(output, Meaning::NoLongerThan(kernel.inputs[0]));
        }
        let fits = |input, bound| self.facts.decide(Test::Fits(input, bound)) == Some(true);
        if let (Some(clock), Some(bound)) = (kernel.results.clock, kernel.bound)
            && kernel.automaton.stops_with_both()
            && kernel.inputs.into_iter().all(|input| fits(input, bound))
        {
            self.meanings.insert(clock, Meaning::NoLongerThan(bound));
        }
        out.push(Statement::Kernel(kernel));
    }

    fn define(&mut self, target: Reg, value: Value, out: &mut Vec<Statement>) {
        self.meanings.remove(&target);
        if let Value::View(word) = value {
            self.meanings.insert(target, Meaning::Alias(word));
            return;
        }
        if let Value::Branch(branch) = &value
            && let Some(words) = branch.choice()
        {
            self.meanings.insert(target, Meaning::Choice(branch.test, words));
        }
        out.push(Statement::Let(target, value));
    }

    fn value(&mut self, value: Value, out: &mut Vec<Statement>) -> Value {
        match value {
            Value::View(word) => Value::View(self.view(word, out)),
            Value::Branch(branch) => self.branch(*branch, out).into_value(),
            Value::Loop(recursion) => Value::Loop(Box::new(self.recursion(*recursion, out))),
            Value::Recur { arguments, saved } => {
                Value::Recur { arguments: self.views(arguments, out), saved }
            }
            Value::Call(function, arguments) => Value::Call(function, self.views(arguments, out)),
            Value::Ask(symbol, question) => Value::Ask(symbol, self.views(question, out)),
            Value::Reversed(word, onto) => {
                Value::Reversed(self.view(word, out), self.view(onto, out))
            }
            Value::Joined(word, onto) => {
                let (word, onto) = (self.view(word, out), self.view(onto, out));
                let joined = if onto == View::EMPTY { Some(word) } else { word.before(onto) };
                joined.map_or(Value::Joined(word, onto), Value::View)
            }
        }
    }

    fn branch(&mut self, Branch { test, arms }: Branch, out: &mut Vec<Statement>) -> End {
        let Ok(test) = test.try_map(|word| Ok::<_, Infallible>(self.view(word, out)));
        let [then, otherwise] = arms;
        let (test, [then, otherwise]) = match self.underlying(test) {
            Some((earlier, true)) => (earlier, [then, otherwise]),
            Some((earlier, false)) => (earlier, [otherwise, then]),
            None => (test, [then, otherwise]),
        };
        if let Some(holds) = self.decide(test) {
            self.ledger.note(Optimisation::DecidedTest);
            return self.splice(if holds { then } else { otherwise }, out);
        }
        let (then, otherwise) = (self.arm(test, true, then), self.arm(test, false, otherwise));
        if then == otherwise
            && then.statements.iter().all(|statement| matches!(statement, Statement::Charge(_)))
        {
            out.extend(then.statements);
            return then.end;
        }
        End::Branch(Branch::new(test, then, otherwise))
    }

    fn decide(&self, test: Test) -> Option<bool> {
        if let Test::Fits(word, bound) = test
            && let Some(&Meaning::NoLongerThan(longer)) = self.meanings.get(&word.base)
            && let Some(longer) = word.over(longer)
            && self.facts.decide(Test::Fits(longer, bound)) == Some(true)
        {
            return Some(true);
        }
        self.facts.decide(test)
    }

    fn arm(&mut self, test: Test, holds: bool, arm: Block) -> Block {
        let assumption = self.facts.assume(test, holds);
        let arm = self.block(arm);
        self.facts.retract(assumption);
        arm
    }

    /// If `test` only tells which way a choice went: that choice's test, and whether they agree.
    fn underlying(&mut self, test: Test) -> Option<(Test, bool)> {
        let (Test::NonEmpty(word) | Test::Starts(word, _)) = test else { return None };
        let Meaning::Choice(earlier, words) = *self.meanings.get(&word.base)? else { return None };
        let [first, second] = words.map(|chosen| {
            self.facts.decide(test.try_map(|word| word.over(chosen).ok_or(())).ok()?)
        });
        let agree = (first? != second?).then_some(first?)?;
        self.ledger.note(Optimisation::FusedTest);
        Some((earlier, agree))
    }

    fn recursion(&mut self, mut recursion: Loop, out: &mut Vec<Statement>) -> Loop {
        let mut varies = vec![false; recursion.params.len()];
        for_each_call(&mut recursion.body, &mut |arguments| {
            for (index, argument) in arguments.iter().enumerate() {
                varies[index] |= *argument != recursion.params[index].into();
            }
        });
        let mut first_values = self.views(recursion.first_values, out);
        for ((&param, &first), &varies) in recursion.params.iter().zip(&first_values).zip(&varies) {
            self.meanings.remove(&param);
            if !varies {
                self.ledger.note(Optimisation::InvariantParameter);
                self.meanings.insert(param, Meaning::Alias(first));
            }
        }
        keep(&mut recursion.params, &varies);
        keep(&mut first_values, &varies);
        for_each_call(&mut recursion.body, &mut |arguments| keep(arguments, &varies));
        let start = self.view(recursion.start, out);
        Loop { start, first_values, body: self.block(recursion.body), ..recursion }
    }

    fn charge(&mut self, Charge { fixed, summands }: Charge, out: &mut Vec<Statement>) -> Charge {
        let mut charge = Charge { fixed, summands: Vec::new() };
        for summand in summands {
            let word = self.view(summand.word(), out);
            let (shortest, longest) = self.lengths(word);
            let least = summand.price().at(shortest.into());
            if least == summand.price().at(longest.into()) {
                charge.fixed += least as u32;
            } else {
                charge.add(summand.price(), word);
            }
        }
        charge
    }

    fn lengths(&self, word: View) -> (u32, u32) {
        if let Some(Meaning::Choice(_, words)) = self.meanings.get(&word.base)
            && let [Some(first), Some(second)] = words.map(|chosen| word.over(chosen))
        {
            let (first, second) = (self.facts.lengths(first), self.facts.lengths(second));
            return (first.0.min(second.0), first.1.max(second.1));
        }
        self.facts.lengths(word)
    }

    fn view(&mut self, word: View, out: &mut Vec<Statement>) -> View {
        let Some(&Meaning::Alias(meaning)) = self.meanings.get(&word.base) else { return word };
        word.over(meaning).unwrap_or_else(|| {
            let base = self.ledger.fresh();
            out.push(Statement::Let(base, Value::View(meaning)));
            View { base, ..word }
        })
    }

    fn views(&mut self, words: Vec<View>, out: &mut Vec<Statement>) -> Vec<View> {
        words.into_iter().map(|word| self.view(word, out)).collect()
    }
}

/// Visits the arguments of each later round that a loop's body starts.
fn for_each_call(body: &mut Block, visit: &mut impl FnMut(&mut Vec<View>)) {
    for statement in &mut body.statements {
        match statement {
            Statement::Let(_, Value::Recur { arguments, .. }) => visit(arguments),
            Statement::Let(_, Value::Branch(branch)) => {
                branch.arms.iter_mut().for_each(|arm| for_each_call(arm, visit));
            }
            _ => {}
        }
    }
    match &mut body.end {
        End::Again(arguments) => visit(arguments),
        end => end.arms_mut().iter_mut().for_each(|arm| for_each_call(arm, visit)),
    }
}

fn keep<T>(items: &mut Vec<T>, wanted: &[bool]) {
    let mut wanted = wanted.iter();
    items.retain(|_| wanted.next() == Some(&true));
}
