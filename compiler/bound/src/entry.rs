//! The bound of a definition as an entry: its term applied to an unknown for each parameter.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use atr_vm::{Argument, DefId, Program, Rule, Shape, Type};

use super::atom::{Measure, Opaque};
use super::budget::Budget;
use super::cost::price_of_all;
use super::evaluate::{Evaluator, Known};
use super::explanation::Explanation;
use super::figures::Dimensions;
use super::formula::{Formula, Names, Symbol};
use super::function::{Callee, Value, opaque_value, run_cost};
use super::order::{COUNTS, subscript};
use super::polynomial::Polynomial;
use super::potential::Potential;
use super::template::{Frame, Precision, Template};
use super::variables::{
    LIST, LISTS, NUMBER, NUMBERS, Variables, WORD, WordParameter, written_names,
};
use super::{Bound, Cause};

/// What is taken for granted of an unknown function.
#[derive(Clone, Debug)]
pub(super) struct Assumption {
    pub function: Opaque,
    /// Nothing if the bound uses none, and needs only that a parameter is charged as an oracle.
    pub measure: Option<Measure>,
    pub arity: usize,
    /// The bound that is assumed of its answer, in the lengths of `x1`, `x2`, ….
    pub answer: Formula,
}

/// What the analysis finds at one precision.
pub(super) struct Finding {
    cost: Formula,
    size: Formula,
    assumptions: Vec<Assumption>,
    explanations: Vec<Explanation>,
}

pub(super) struct Entry<'a> {
    program: &'a Program,
    id: DefId,
    /// There may be none. The words among them do not matter.
    arguments: &'a [Argument],
    variables: Variables,
    frame: Frame,
}

impl<'a> Entry<'a> {
    /// A word beyond those in `sizes` is any word, and so is a list that is too deep for letters.
    pub fn new(
        program: &'a Program,
        id: DefId,
        arguments: &'a [Argument],
        sizes: &[Dimensions],
        known: &mut Known,
    ) -> Self {
        let (definition, names) = (program.definition(id), written_names(program, id));
        let (of_words, of_functions): (Vec<_>, Vec<_>) =
            (0..names.len()).partition(|&index| definition.ty.params[index].is_word());
        let is_given =
            |&index: &usize| matches!(arguments.get(index), Some(Argument::Definition(_)));
        let unknown: Vec<_> = of_words.into_iter().filter(|index| !is_given(index)).collect();
        let depth = |index| sizes.get(index).map_or(0, Dimensions::depth).min(COUNTS.len());
        let templates: Vec<_> = (0..unknown.len()).map(depth).map(Template::nested).collect();
        let frame = known.frame(&templates);
        let word = |(index, position): (usize, usize)| {
            let shape = definition.signature.as_ref().map(|all| &all.params[position].result);
            let (shape, variables) = (shape.unwrap_or(&Shape::Word), frame.words[index].0.clone());
            let counts = sizes.get(index).map_or(&[][..], |size| &size.counts()[..depth(index)]);
            let levels = variables.clone().zip(counts).zip(tuple_widths(shape));
            let widths = levels.filter(|((_, count), width)| *width == Some(**count));
            let widths: BTreeMap<_, _> = widths.map(|((var, &count), _)| (var, count)).collect();
            let noun = match counts.len() - widths.len() {
                0 if !widths.is_empty() => NUMBERS,
                0 if *shape == Shape::Num => NUMBER,
                0 => WORD,
                _ if widths.contains_key(&variables.start) => LISTS,
                _ => LIST,
            };
            WordParameter { position, noun, variables, widths, magnitude: None }
        };
        let words = unknown.into_iter().enumerate().map(word).collect();
        let mut variables = Variables::new(program, id, names.clone(), words, false);
        for index in of_functions {
            let otherwise = || format!("f{}", subscript(index + 1));
            let name = variables.names.unused(names[index].as_deref(), otherwise);
            variables.names.functions.insert(Opaque::Parameter(index), name);
        }
        Entry { program, id, arguments, variables, frame }
    }

    pub fn name(&self) -> &str {
        self.variables.name()
    }

    fn arity(&self) -> usize {
        self.program.definition(self.id).ty.arity()
    }

    /// The cost of a run, and its value.
    pub fn evaluate(
        &self,
        evaluator: &mut Evaluator,
    ) -> Result<(Polynomial, Rc<Potential>), Cause> {
        let (mut pending, mut passing) = (Vec::new(), Polynomial::ZERO);
        let mut words = self.frame.unknowns(evaluator.budget).into_iter();
        for index in 0..self.arity() {
            let (cost, value) = self.argument(evaluator, index, &mut words)?;
            pending.push(value);
            passing += &cost;
        }
        pending.reverse();
        let (cost, value) = if evaluator.log.is_some() {
            evaluator.definition(self.id, pending)?
        } else {
            evaluator.reference(self.id, pending)?
        };
        Ok((cost.without_call()? + &passing, value.into_word()))
    }

    fn argument(
        &self,
        evaluator: &mut Evaluator,
        index: usize,
        words: &mut impl Iterator<Item = Rc<Potential>>,
    ) -> Result<(Polynomial, Value), Cause> {
        if let Some(Argument::Definition(id)) = self.arguments.get(index) {
            let (cost, value) = evaluator.reference(*id, Vec::new())?;
            return Ok((cost.without_call()?, value));
        }
        let function = Opaque::Parameter(index);
        let ty = self.type_of(function);
        Ok(if ty.is_word() {
            (price_of_all(&[Rule::Val]), Value::Word(words.next().expect("each word is framed")))
        } else if ty.suits_an_oracle() {
            (price_of_all(&[Rule::Val]), Callee::Oracle(function, ty.clone()).into())
        } else {
            let cost = run_cost(function, ty, Vec::new(), evaluator.budget);
            (cost, Callee::Parameter(function, ty.clone()).into())
        })
    }

    pub fn finding(&self, evaluator: &mut Evaluator) -> Result<Finding, Cause> {
        let (cost, value) = self.evaluate(evaluator)?;
        let (log, budget) = (evaluator.log.take().unwrap_or_default(), evaluator.budget);
        let measures = &cost.measures() | &evaluator.length(&value).measures();
        let logged = log.polynomials().flat_map(Polynomial::measures);
        let mut names = self.variables.names.clone();
        self.name_oracles(logged.chain(measures.iter().copied()), &mut names);
        let (names, explanations) = log.explain(self.program, names, budget);

        let mut assumed: BTreeSet<_> = measures.iter().map(|&(f, it)| (f, Some(it))).collect();
        for function in (self.arguments.len()..self.arity()).map(Opaque::Parameter) {
            let ty = self.type_of(function);
            if !ty.is_word() && measures.iter().all(|(other, _)| *other != function) {
                assumed.insert((function, None));
            }
        }
        let assumption = |(function, measure)| self.assumption(function, measure, &names, budget);
        let widths = self.variables.words.iter().flat_map(|word| &word.widths);
        let widths: BTreeMap<_, _> =
            widths.map(|(&var, &it)| (var, Polynomial::constant(it))).collect();
        let with_widths = |formula: Formula| {
            if widths.is_empty() { formula } else { formula.composed(&widths, &names, budget) }
        };
        Ok(Finding {
            cost: with_widths(Formula::new(&cost, &names, budget)),
            size: with_widths(Formula::greatest(&value.bits, &names, budget)),
            assumptions: assumed.into_iter().map(assumption).collect(),
            explanations,
        })
    }

    /// Shows the findings that are least at `sizes`. Without any, the first unless another has a
    /// lower degree.
    pub fn bound(self, mut findings: Vec<Finding>, sizes: &[Dimensions]) -> Bound {
        let values = self.variables.values(sizes).ok().filter(|_| !sizes.is_empty());
        let rank = |formula: &Formula| match &values {
            Some(values) => formula.estimate(values),
            None => formula.degree_in(|_| true).into(),
        };
        let mut sizes: Vec<_> = findings.iter().map(|finding| finding.size.clone()).collect();
        sizes.sort_by_cached_key(rank);
        findings.sort_by_cached_key(|finding| rank(&finding.cost));
        let costs: Vec<_> = findings.iter().map(|finding| finding.cost.clone()).collect();

        let mut assumptions = BTreeMap::new();
        let used = &costs[0].measures() | &sizes[0].measures();
        for (index, finding) in findings.iter().enumerate() {
            let is_needed = |one: &&Assumption| {
                index == 0 || one.measure.is_some_and(|it| used.contains(&(one.function, it)))
            };
            let needed = finding.assumptions.iter().filter(is_needed);
            assumptions.extend(needed.map(|one| ((one.function, one.measure), one.clone())));
        }
        Bound {
            variables: self.variables,
            costs,
            sizes,
            assumptions: assumptions.into_values().collect(),
            explanations: findings.swap_remove(0).explanations,
        }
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

    fn assumption(
        &self,
        function: Opaque,
        measure: Option<Measure>,
        names: &Names,
        budget: &Budget,
    ) -> Assumption {
        let ty = self.type_of(function);
        let frame = Frame::new(1, &vec![Template::Word; ty.arity()]);
        let mut own = Names::default();
        own.functions = BTreeMap::from([(function, names.function(function).to_owned())]);
        own.variables = frame
            .variables
            .clone()
            .map(|n| (n, Symbol::Bits(format!("x{}", subscript(n)))))
            .collect();
        let answer = opaque_value(function, ty, &frame.unknowns(budget), Precision::Bits, budget);
        let answer = Formula::greatest(&answer, &Arc::new(own), budget);
        Assumption { function, measure, arity: ty.arity(), answer }
    }
}

/// For each level of a shape, outermost first: the widest tuple there, unless there is a list too.
fn tuple_widths(shape: &Shape) -> impl Iterator<Item = Option<u64>> {
    let levels = std::iter::successors(Some(vec![shape]), |level| {
        Some(level.iter().flat_map(|shape| shape.parts()).collect())
    });
    levels.map(|level| {
        let has_list = level.iter().any(|shape| matches!(shape, Shape::List(_)));
        let widest = level.iter().map(|shape| shape.parts().len() as u64).max();
        widest.filter(|&width| width > 0 && !has_list)
    })
}
