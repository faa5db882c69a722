//! What is measured of a subject's runs, and the bound on that.

use atr_compiler::bound::{BoundError, Dimensions};
use atr_compiler::{
    Complexities, Complexity, Metric, MlProgram, NoSteps, StepContext, StepCounter,
};
use atr_optimiser::Run;
use atr_vm::coding::{Codec, Node};
use atr_vm::{Budget, Oracles, Outcome, RunError, Size, Word};
use num_bigint::BigUint;

use crate::Subject;

/// What a caller asks to have measured.
#[derive(Clone, Copy, Debug)]
pub enum Measure<'n> {
    Cost,
    /// All of them, or the calls of the function with this name.
    Steps {
        counted: Option<&'n str>,
    },
}

/// A finished run.
#[derive(Clone, Debug)]
pub struct Measured {
    pub outcome: Outcome,
    /// Present if they are what is measured.
    pub steps: Option<u64>,
}

impl Measured {
    /// The steps if they are measured, and else the cost.
    pub fn amount(&self) -> u64 {
        self.steps.unwrap_or(self.outcome.cost)
    }
}

impl<'p> Subject<'p> {
    /// `source` is the ML that the program was compiled from, if that is at hand.
    pub fn measuring(
        mut self,
        measure: Measure<'_>,
        source: Option<&'p MlProgram>,
    ) -> Result<Self, NoSteps> {
        self.source = source;
        if let Measure::Steps { counted } = measure {
            self.counter = Some(StepCounter::new(self.program, source, self.entry, counted)?);
        }
        Ok(self)
    }

    pub fn metric(&self) -> Metric {
        if self.counter.is_some() { Metric::Steps } else { Metric::Cost }
    }

    /// What a reader calls the metric: "cost", "steps", or "calls of merge".
    pub fn metric_title(&self) -> String {
        self.counter.as_ref().map_or_else(|| Metric::Cost.to_string(), StepCounter::title)
    }

    /// The machine runs first even for steps, as its clocks and its fuel see to it that a run ends.
    pub fn run(
        &self,
        inputs: &[Word],
        oracles: &mut Oracles<'_>,
        budget: Budget<'_>,
    ) -> Result<Measured, RunError> {
        let outcome = self.call(inputs).run(oracles, budget)?;
        Ok(Measured { outcome, steps: self.steps_after_run(inputs, budget)? })
    }

    /// The steps, if they are measured, on inputs for which the machine has finished.
    pub fn steps_after_run(
        &self,
        inputs: &[Word],
        budget: Budget<'_>,
    ) -> Result<Option<u64>, RunError> {
        self.with_counter(inputs, |counter, arguments| counter.count(arguments, budget.memory))
    }

    /// The steps, and the statements that it took to count them, without a run of the machine. There
    /// are none if steps are not measured, or the count takes more `statements`.
    pub(crate) fn steps_within(&self, inputs: &[Word], statements: u64) -> Option<(u64, u64)> {
        self.with_counter(inputs, |counter, it| counter.count_within(it, statements)).ok()?
    }

    /// The steps by context, after a run of a subject without gaps.
    pub(crate) fn contexts_after_run(
        &self,
        budget: Budget<'_>,
    ) -> Result<Option<Vec<StepContext<'p>>>, RunError> {
        self.with_counter(&[], |counter, arguments| counter.contexts(arguments, budget.memory))
    }

    fn with_counter<R>(
        &self,
        inputs: &[Word],
        work: impl FnOnce(&StepCounter<'p>, Vec<(&Codec, &[Node])>) -> Result<R, RunError>,
    ) -> Result<Option<R>, RunError> {
        let (Some(counter), Some(interface)) = (&self.counter, &self.ml) else { return Ok(None) };
        let values = self.ml_arguments(interface, inputs).expect("an input suits its gap");
        let arguments = interface.params.iter().zip(&values).map(|(codec, it)| (&**codec, &it[..]));
        work(counter, arguments.collect()).map(Some)
    }

    pub(crate) fn complexities(&self) -> Complexities<'p> {
        Complexities::new(self.program, self.source)
    }

    /// Takes a size for each argument that is no function.
    pub(crate) fn complexity_by(
        &self,
        complexities: &mut Complexities<'p>,
        sizes: &[Size],
    ) -> Result<Complexity, BoundError> {
        let sizes: Vec<_> = sizes.iter().map(Dimensions::from).collect();
        complexities.sized(self.entry, self.call(&[]).arguments(), &sizes, self.counter.as_ref())
    }

    /// The bounds for inputs up to these sizes, with lists nested as deep, or else why the metric
    /// has none.
    pub(crate) fn bound(&self, sizes: &[Size]) -> Result<Complexity, String> {
        let complexity = self.complexity_by(&mut self.complexities(), &self.argument_sizes(sizes));
        let complexity = complexity.map_err(|error| error.to_string())?;
        complexity.lack(self.metric()).map_or(Ok(complexity), Err)
    }

    /// The metric's figure. One that rests on oracles needs them after a run that has ended, as it
    /// takes their answers to all of that run's questions.
    pub(crate) fn figure(
        &self,
        complexity: &Complexity,
        sizes: &[Size],
        after_run: Option<&Oracles<'_>>,
    ) -> Option<BigUint> {
        let (sizes, cost) = (self.argument_sizes(sizes), complexity.cost.as_ref().ok());
        let figures = match (self.metric(), after_run) {
            (Metric::Steps, _) => return complexity.steps_at(&sizes).ok()?,
            (Metric::Cost, Some(oracles)) => cost?.at_sized_run(&self.call(&[]), oracles, &sizes),
            (Metric::Cost, None) => cost?.at_sizes(&sizes),
        };
        Some(figures.ok()?.cost)
    }
}
