//! The bound of a definition as an entry: its term applied to an unknown for each parameter.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use atr_vm::{DefId, Pc, Program, Rule, Type};

use super::atom::{Measure, Opaque, Var};
use super::budget::Budget;
use super::cost::price_of_all;
use super::evaluate::{Evaluator, Known, Log, into_word};
use super::formula::{Formula, Names};
use super::function::{Callee, Summary, opaque_value, run_cost};
use super::polynomial::Polynomial;
use super::recurrence::Solution;
use super::word::Word;
use super::{Bound, Cause};

/// What a measure of an unknown function stands for.
#[derive(Clone, Debug)]
pub(super) struct Assumption {
    pub function: String,
    pub measure: Measure,
    pub arity: usize,
    /// The bound that is assumed of its answer, in the lengths of `x1`, `x2`, ….
    pub answer: Formula,
}

/// How one use of a recursion was bounded.
#[derive(Clone, Debug)]
pub(super) struct Explanation {
    pub name: String,
    pub place: Option<String>,
    pub depth: Formula,
    /// The parameter that runs out before the clock does.
    pub scanned: Option<String>,
    pub arguments: Vec<(String, Formula)>,
    pub value: Formula,
    pub each_step: Formula,
    pub shared: Formula,
    pub last_step: Formula,
    pub cost: Formula,
}

pub(super) struct Entry<'a> {
    pub program: &'a Program,
    pub id: DefId,
    pub budget: &'a Budget,
}

impl Entry<'_> {
    pub fn bound(&self, known: &mut Known, log: Option<Log>) -> Result<Bound, Cause> {
        let Entry { program, id, budget } = *self;
        let definition = program.definition(id);
        let mut evaluator = Evaluator::new(program, known, budget);
        evaluator.log = log;

        let variables = evaluator.fresh(definition.ty.arity());
        let parameters = self.parameter_names();
        let mut names = Names::default();
        let mut passing = Polynomial::ZERO;
        let mut pending = Vec::new();
        for (index, (word, ty)) in variables.zip(&definition.ty.params).enumerate() {
            let name = parameters[index].clone();
            if ty.is_word() {
                names.words.insert(word, name);
                passing += &price_of_all(&[Rule::Val]);
                pending.push(Word::variable(word).into());
            } else {
                let (function, first) =
                    (Opaque::Parameter(index), evaluator.fresh(ty.arity()).start);
                names.functions.insert(function, name);
                passing += &run_cost(function, ty, first, 0, budget);
                let summary = Summary::of_parameter(function, ty, first, budget);
                pending.push(Callee::Parameter(summary).into());
            }
        }
        let words = names.words.keys().copied().collect();
        pending.reverse();
        let (cost, value) = evaluator.definition(id, pending)?;
        let log = evaluator.log.take().unwrap_or_default();

        self.name_oracles(&mut names);
        names.words.extend(log.binders.iter().map(|(&word, &(pc, binder))| {
            let name = binder_name(program, pc, binder);
            let is_call = binder == 0 && matches!(program.instr(pc), atr_vm::Instr::Crec(_));
            (word, if is_call { format!("{name}(...)") } else { name })
        }));
        let names = Arc::new(names);
        let cost = Formula::new(&(cost.without_call()? + &passing), &names, budget);
        let size = Formula::length_of(&into_word(value), &names, budget);
        let measures: BTreeSet<_> =
            [&cost, &size].into_iter().flat_map(Formula::measures).collect();
        let assumptions =
            measures.into_iter().map(|(f, measure)| self.assumption(f, measure, &names));
        let explanations =
            log.solutions.iter().map(|(pc, solution)| self.explain(*pc, solution, &names));
        let bound = Bound {
            name: definition.name.clone(),
            parameters,
            words,
            assumptions: assumptions.collect(),
            explanations: explanations.collect(),
            cost,
            size,
        };
        budget.check()?;
        Ok(bound)
    }

    /// Distinct names: `x1`, `x2`, … where the term gives none.
    fn parameter_names(&self) -> Vec<String> {
        let mut taken = BTreeSet::new();
        let written = self.program.parameter_names(self.id).into_iter().zip(1..);
        written.map(|(name, position)| unique(printable(name, position), &mut taken)).collect()
    }

    fn name_oracles(&self, names: &mut Names) {
        let mut taken = names.functions.values().cloned().collect();
        let oracles =
            self.program.definitions().rev().filter(|(id, _)| self.program.is_oracle(*id));
        for (id, oracle) in oracles {
            names.functions.insert(Opaque::Oracle(id), unique(oracle.name.clone(), &mut taken));
        }
    }

    fn type_of(&self, function: Opaque) -> &Type {
        match function {
            Opaque::Parameter(index) => &self.program.definition(self.id).ty.params[index],
            Opaque::Oracle(id) => &self.program.definition(id).ty,
        }
    }

    fn assumption(&self, function: Opaque, measure: Measure, names: &Names) -> Assumption {
        let (ty, name) = (self.type_of(function), &names.functions[&function]);
        let words: BTreeMap<Var, _> = (1..=ty.arity()).map(|n| (n, format!("x{n}"))).collect();
        let names = Arc::new(Names { words, functions: [(function, name.clone())].into() });
        let answer = opaque_value(function, ty, 1, self.budget);
        let answer = Formula::length_of(&answer, &names, self.budget);
        Assumption { function: name.clone(), measure, arity: ty.arity(), answer }
    }

    fn explain(&self, crec: Pc, solution: &Solution, names: &Arc<Names>) -> Explanation {
        let formula = |polynomial| Formula::new(polynomial, names, self.budget);
        let length = |word| Formula::length_of(word, names, self.budget);
        let parameter = |index: usize| binder_name(self.program, crec, 1 + index);
        let arguments = solution.arguments.iter().enumerate();
        Explanation {
            name: binder_name(self.program, crec, 0),
            place: self.program.place(crec).map(|place| place.to_string()),
            depth: formula(&solution.depth),
            scanned: solution.scanned.map(parameter),
            arguments: arguments.map(|(index, word)| (parameter(index), length(word))).collect(),
            value: length(&solution.value),
            each_step: formula(&solution.steps.each),
            shared: formula(&solution.steps.shared),
            last_step: formula(&solution.last_step),
            cost: formula(&solution.cost),
        }
    }
}

/// In a stripped program, a name made from the binder's address.
fn binder_name(program: &Program, pc: Pc, binder: usize) -> String {
    match program.binder_name(pc, binder).filter(|name| is_one_word(name)) {
        Some(name) => name.to_owned(),
        None => format!("v{pc}_{binder}"),
    }
}

fn printable(name: Option<&str>, position: usize) -> String {
    name.filter(|name| is_one_word(name)).map_or_else(|| format!("x{position}"), str::to_owned)
}

fn is_one_word(name: &str) -> bool {
    !name.is_empty() && !name.contains(|c: char| c.is_control() || c.is_whitespace())
}

/// `name`, with as many primes as it takes to differ from those `taken`.
fn unique(mut name: String, taken: &mut BTreeSet<String>) -> String {
    while !taken.insert(name.clone()) {
        name.push('\'');
    }
    name
}
