//! The bound of a definition as an entry: its term applied to an unknown for each parameter.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use atr_vm::{Argument, DefId, Program, Rule, Type};

use super::atom::{Measure, Opaque, Var};
use super::budget::Budget;
use super::cost::price_of_all;
use super::evaluate::{Evaluator, Known};
use super::explanation::Log;
use super::formula::{Formula, Names};
use super::function::{Callee, Potential, Summary, opaque_value, run_cost};
use super::polynomial::Polynomial;
use super::word::Word;
use super::{Bound, Cause};

/// What a measure of an unknown function stands for.
#[derive(Clone, Debug)]
pub(super) struct Assumption {
    pub function: Opaque,
    pub measure: Measure,
    pub arity: usize,
    /// The bound that is assumed of its answer, in the lengths of `x1`, `x2`, ….
    pub answer: Formula,
}

pub(super) struct Entry<'a> {
    pub program: &'a Program,
    pub id: DefId,
    /// Only the definitions among these matter. There may be none.
    pub arguments: &'a [Argument],
    pub budget: &'a Budget,
}

impl Entry<'_> {
    pub fn bound(&self, known: &mut Known, log: Option<Log>) -> Result<Bound, Cause> {
        let Entry { program, id, budget, .. } = *self;
        let definition = program.definition(id);
        let mut evaluator = Evaluator::new(program, known, budget);
        evaluator.log = log;

        let mut names = Names::default();
        let (mut parameters, mut pending, mut passing) = (Vec::new(), Vec::new(), Polynomial::ZERO);
        let variables = evaluator.fresh(definition.ty.arity());
        for (index, (word, written)) in variables.zip(program.parameter_names(id)).enumerate() {
            let name = names.unused(written, || format!("x{}", index + 1));
            let (cost, potential) = self.argument(&mut evaluator, index, word)?;
            if !definition.ty.params[index].is_word() {
                names.functions.insert(Opaque::Parameter(index), name.clone());
            } else if self.passed(index).is_none() {
                names.words.insert(word, name.clone());
            }
            parameters.push(name);
            pending.push(potential);
            passing += &cost;
        }
        pending.reverse();
        let (cost, value) = evaluator.definition(id, pending)?;
        let (cost, value) = (cost.without_call()? + &passing, value.into_word());
        let log = evaluator.log.unwrap_or_default();

        let words = names.words.keys().copied().collect();
        let measures = &cost.measures() | &value.size.flattened().measures();
        let logged = log.polynomials().flat_map(|polynomial| polynomial.measures());
        self.name_oracles(logged.chain(measures.iter().copied()), &mut names);
        let (names, explanations) = log.explain(program, names, budget);
        let assumptions =
            measures.into_iter().map(|(f, measure)| self.assumption(f, measure, &names));
        let bound = Bound {
            name: definition.name.clone(),
            parameters,
            words,
            cost: Formula::new(&cost, &names, budget),
            size: Formula::length_of(&value, &names, budget),
            assumptions: assumptions.collect(),
            explanations,
        };
        budget.check()?;
        Ok(bound)
    }

    fn passed(&self, index: usize) -> Option<DefId> {
        match self.arguments.get(index)? {
            Argument::Definition(id) => Some(*id),
            _ => None,
        }
    }

    /// The cost and the potential of an argument. If it is an unknown word, it is `word`.
    fn argument(
        &self,
        evaluator: &mut Evaluator,
        index: usize,
        word: Var,
    ) -> Result<(Polynomial, Potential), Cause> {
        if let Some(id) = self.passed(index) {
            let (cost, potential) = evaluator.reference(id, Vec::new())?;
            return Ok((cost.without_call()?, potential));
        }
        let function = Opaque::Parameter(index);
        let ty = self.type_of(function);
        let first = evaluator.fresh(ty.arity()).start;
        Ok(if ty.is_word() {
            (price_of_all(&[Rule::Val]), Word::variable(word).into())
        } else if ty.suits_an_oracle() {
            let oracle = Summary::of_oracle(function, ty, first, self.budget);
            (price_of_all(&[Rule::Val]), Callee::Summary(oracle).into())
        } else {
            let unknown = Summary::of_parameter(function, ty, first, self.budget);
            (run_cost(function, ty, first, 0, self.budget), Callee::Parameter(unknown).into())
        })
    }

    /// Of two oracles with one name, the later keeps it.
    fn name_oracles(&self, measures: impl Iterator<Item = (Opaque, Measure)>, names: &mut Names) {
        let functions: BTreeSet<_> = measures.map(|(function, _)| function).collect();
        for &function in functions.iter().rev() {
            if let Opaque::Oracle(id) = function {
                let name = names.unused(Some(&self.program.definition(id).name), String::new);
                names.functions.insert(function, name);
            }
        }
    }

    fn type_of(&self, function: Opaque) -> &Type {
        match function {
            Opaque::Parameter(index) => &self.program.definition(self.id).ty.params[index],
            Opaque::Oracle(id) => &self.program.definition(id).ty,
        }
    }

    fn assumption(&self, function: Opaque, measure: Measure, names: &Names) -> Assumption {
        let ty = self.type_of(function);
        let mut own = Names::default();
        own.functions = BTreeMap::from([(function, names.function(function).to_owned())]);
        own.words = (1..=ty.arity()).map(|n| (n, format!("x{n}"))).collect();
        let answer = opaque_value(function, ty, 1, self.budget);
        let answer = Formula::length_of(&answer, &Arc::new(own), self.budget);
        Assumption { function, measure, arity: ty.arity(), answer }
    }
}
