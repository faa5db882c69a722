//! All that is proved of a definition's steps and cost, as every shell shows it.

mod report;
mod steps;

use std::fmt;

use atr_bound::{Analysis, AtError, Bound, BoundError, Dimensions, Order, Variables};
use atr_ml::lower::Costs;
use atr_ml::sizes::Prover;
use atr_vm::coding::{Footing, Interface};
use atr_vm::{Argument, DefId, Program, Signature, Size};
use num_bigint::BigUint;

use crate::{MlProgram, StepCounter, library_signature};
pub use steps::StepBound;

/// What is counted of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Metric {
    /// The paper's.
    #[default]
    Cost,
    /// Calls of `fun`s, in Standard ML.
    Steps,
}

impl fmt::Display for Metric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Metric::Cost { "cost" } else { "steps" })
    }
}

/// A definition's bounds, of which it has at least one. It displays as `atrc bound` prints it, and
/// with `{:#}` as under `--full`.
#[derive(Clone, Debug)]
pub struct Complexity {
    pub variables: Variables,
    pub cost: Result<Bound, BoundError>,
    /// The bound on any words, where `cost` is on lists but the definition does not demand them.
    pub in_bits: Option<Bound>,
    /// Only ML's source has steps. The error says why they have no bound.
    pub steps: Option<Result<StepBound, String>>,
    /// What a reader calls the steps: "steps", or "calls of merge".
    steps_title: String,
    footing: Footing,
    is_unary: bool,
}

/// Finds the complexities of one program's definitions, which share the work.
pub struct Complexities<'p> {
    program: &'p Program,
    source: Option<&'p MlProgram>,
    analysis: Analysis<'p>,
    prover: Option<Prover<'p>>,
    costs: Option<Costs<'p>>,
    is_explaining: bool,
}

impl<'p> Complexities<'p> {
    /// `source` is the ML that `program` was compiled from, if that is at hand.
    pub fn new(program: &'p Program, source: Option<&'p MlProgram>) -> Self {
        Complexities {
            program,
            source,
            analysis: Analysis::new(program),
            prover: None,
            costs: None,
            is_explaining: false,
        }
    }

    /// Each bound on cost also explains its recursions.
    pub fn explaining(self) -> Self {
        Complexities { analysis: Analysis::explaining(self.program), is_explaining: true, ..self }
    }

    /// What says the most of `id`: in elements wherever it is known to take a list.
    pub fn natural(&mut self, id: DefId) -> Result<Complexity, BoundError> {
        self.natural_counting(id, None)
    }

    /// The same, where the steps are those of `counter` if there is one.
    pub fn natural_counting(
        &mut self,
        id: DefId,
        counter: Option<&StepCounter<'p>>,
    ) -> Result<Complexity, BoundError> {
        let definition = self.program.definition(id);
        let shapes = definition.signature.as_ref().or_else(|| shapes_in_library(self.program, id));
        let Some(in_elements) = shapes.and_then(|it| self.analysis.in_elements(id, it)) else {
            return self.sized(id, &[], &[], counter);
        };
        let in_bits = (!definition.is_fun).then(|| self.analysis.bound(id)).transpose()?;
        Ok(Complexity { in_bits, ..in_elements.into() })
    }

    /// Of a call with these arguments, or with any if there are none, on words that nest lists as
    /// deep as `sizes` do. The steps are those of `counter`, or else all.
    pub fn sized(
        &mut self,
        id: DefId,
        arguments: &[Argument],
        sizes: &[Dimensions],
        counter: Option<&StepCounter<'p>>,
    ) -> Result<Complexity, BoundError> {
        let Some(interface) = Interface::of(self.program, id) else {
            return self.analysis.entry(id, arguments, sizes).map(Complexity::from);
        };
        let variables = Variables::of_ml(self.program, id, &interface);
        let all = StepCounter::new(self.program, self.source, id, None).ok();
        let counter = counter.or(all.as_ref());
        let steps = counter.map(|counter| {
            let prover = self.prover.get_or_insert_with(|| counter.prover());
            counter.prove(prover).map(|steps| StepBound::new(steps, variables.clone()))
        });
        let cost = self.cost_of_ml(id, &interface, &variables);
        if let (Err(error), None | Some(Err(_))) = (&cost, &steps) {
            return Err(error.clone());
        }
        Ok(Complexity {
            variables,
            cost,
            in_bits: None,
            steps,
            steps_title: counter.map_or_else(String::new, StepCounter::title),
            footing: interface.entry.footing,
            is_unary: !interface.entry.tallied.is_empty(),
        })
    }

    /// The bound on an ML entry's cost: the lesser of that from its source and that from its bytecode.
    /// The second is not sought where it would take long and lose, unless it is to be explained.
    fn cost_of_ml(
        &mut self,
        id: DefId,
        interface: &Interface,
        variables: &Variables,
    ) -> Result<Bound, BoundError> {
        let Some((bound, is_plain)) = self.cost_from_source(interface, variables) else {
            return self.analysis.bound(id);
        };
        let other = (is_plain || self.is_explaining).then(|| self.analysis.bound(id).ok());
        Ok(other.flatten().into_iter().fold(bound, Bound::and))
    }

    /// Also tells whether the entry is [plain](atr_ml::lower::Run::is_plain).
    fn cost_from_source(
        &mut self,
        interface: &Interface,
        variables: &Variables,
    ) -> Option<(Bound, bool)> {
        let MlProgram { ir, groups, blueprints, .. } = self.source?;
        let entry = ir.entries.iter().rfind(|entry| entry.name == interface.entry.name)?;
        let prover = self.prover.get_or_insert_with(|| Prover::new(ir, groups));
        let runtime = atr_stdlib::ml_runtime();
        let costs = self.costs.get_or_insert_with(|| Costs::new(ir, groups, blueprints, runtime));
        let run = costs.entry(prover, entry.function, &variables.parts(interface))?;
        Some((Bound::of_amounts(variables.clone(), run.cost, run.bits)?, run.is_plain))
    }

    /// The bound in bits of any definition, such as one that an entry uses.
    pub fn in_bits(&mut self, id: DefId) -> Result<Bound, BoundError> {
        self.analysis.bound(id)
    }
}

/// The library's bytecode holds no shapes.
fn shapes_in_library(program: &Program, id: DefId) -> Option<&'static Signature> {
    let (definition, library) = (program.definition(id), atr_stdlib::library);
    let shapes = library_signature(&definition.name).filter(|_| !program.is_ml())?;
    let original = library().definition(library().find(&definition.name)?);
    (original.source == definition.source && original.ty == definition.ty).then_some(shapes)
}

impl From<Bound> for Complexity {
    fn from(bound: Bound) -> Self {
        let (in_bits, steps, steps_title, footing, is_unary) = Default::default();
        let (variables, cost) = (bound.variables().clone(), Ok(bound));
        Complexity { variables, cost, in_bits, steps, steps_title, footing, is_unary }
    }
}

impl Complexity {
    /// The bound for every argument that the definition accepts.
    pub fn general(&self) -> Result<&Bound, BoundError> {
        self.in_bits.as_ref().map_or_else(|| self.cost.as_ref().map_err(Clone::clone), Ok)
    }

    pub fn step_bound(&self) -> Option<&StepBound> {
        self.steps.as_ref()?.as_ref().ok()
    }

    pub fn order(&self, metric: Metric) -> Option<Order> {
        match metric {
            Metric::Cost => self.cost.as_ref().ok().map(Bound::order),
            Metric::Steps => self.step_bound().map(StepBound::order),
        }
    }

    /// Why there is no bound on this metric, if there is none.
    pub fn lack(&self, metric: Metric) -> Option<String> {
        let name = self.variables.name();
        match (metric, &self.steps) {
            (Metric::Cost, _) => self.cost.as_ref().err().map(ToString::to_string),
            (Metric::Steps, Some(Ok(_))) => None,
            (Metric::Steps, Some(Err(reason))) => {
                Some(format!("`{name}` has no proved bound on its {}: {reason}", self.steps_title))
            }
            (Metric::Steps, None) => Some(format!("`{name}` has no steps")),
        }
    }

    /// The same for each metric that it has.
    pub fn lacks(&self) -> impl Iterator<Item = String> {
        self.metrics().filter_map(|metric| self.lack(metric))
    }

    fn metrics(&self) -> impl Iterator<Item = Metric> {
        self.steps.iter().map(|_| Metric::Steps).chain([Metric::Cost])
    }

    /// The most steps at these sizes, if there is a bound.
    pub fn steps_at(&self, sizes: &[Size]) -> Result<Option<BigUint>, AtError> {
        self.step_bound().map(|bound| bound.at(sizes)).transpose()
    }

    /// Says why not, unless the order of `metric` is proved to be within `limit`.
    pub fn check_within(&self, metric: Metric, limit: &Order) -> Result<(), String> {
        let Some(order) = self.order(metric) else { return self.lack(metric).map_or(Ok(()), Err) };
        let unknown = self.cost.iter().flat_map(Bound::unknown_functions).next();
        let reason = match (metric, unknown) {
            _ if !order.is_within(limit) => format!("the bound is O({order})"),
            (Metric::Cost, Some(function)) => format!("it depends on `{function}`"),
            (Metric::Cost, _) if self.footing == Footing::Claimed => "it rests on a claim".into(),
            _ => return Ok(()),
        };
        let (name, title) = (self.variables.name(), self.title(metric));
        Err(format!("`{name}` is not proved to keep its {title} within O({limit}): {reason}"))
    }

    fn title(&self, metric: Metric) -> &str {
        if metric == Metric::Cost { "cost" } else { &self.steps_title }
    }
}
