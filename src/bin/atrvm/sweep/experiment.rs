//! Every subject on every kind and size of input: its measured cost, and its static bound.

use atr_compiler::bound::Bound;
use atr_host::Failure;
use atr_vm::{Budget, Program};

use super::inputs::{Generator, Kind};
use super::parallel;
use super::results::{Point, Results, Series};
use super::subjects::Subject;
use crate::oracles::OracleSources;

pub struct Experiment<'e> {
    pub program: &'e Program,
    pub subjects: &'e [Subject],
    pub kinds: Vec<Kind>,
    pub sizes: &'e [u64],
    pub generator: &'e Generator,
    pub oracles: &'e OracleSources,
}

impl Experiment<'_> {
    /// A run that reaches a limit is a point with no cost. Any other failure ends the sweep.
    pub fn measure(&self, threads: usize, budget: Budget<'_>) -> Result<Results, Failure> {
        let columns = || self.subjects.iter().flat_map(|s| self.kinds.iter().map(move |k| (s, *k)));
        // The largest first, so that no core is left alone with a long run at the end.
        let sizes = self.sizes.iter().rev();
        let tasks: Vec<_> = sizes.flat_map(|size| columns().map(move |c| (c, *size))).collect();
        let points =
            parallel::run_all(&tasks, threads, budget, |&((subject, kind), size), budget| {
                self.point(subject, kind, size, budget)
            })?;
        let mut series: Vec<_> = columns()
            .map(|(subject, kind)| Series {
                entry: subject.name.clone(),
                kind,
                degree: subject.bound.as_ref().map(Bound::degree),
                points: Vec::new(),
            })
            .collect();
        let count = series.len();
        for (index, point) in points.into_iter().enumerate().rev() {
            series[index % count].points.push(point);
        }
        let (sizes, kinds) = (self.sizes.to_vec(), self.kinds.clone());
        Ok(Results { inputs: self.generator.describe(&kinds), sizes, kinds, series })
    }

    fn point(
        &self,
        subject: &Subject,
        kind: Kind,
        size: u64,
        budget: Budget<'_>,
    ) -> Result<Point, Failure> {
        let call = subject.call(self.program, |place| self.generator.input(kind, size, place))?;
        // Each run has oracles of its own, as under `atrvm run`.
        let mut oracles = self.oracles.start();
        let outcome = call.run(&mut oracles, budget);
        if let Some(error) = outcome.as_ref().err().filter(|error| !error.is_limit()) {
            return Err(Failure::faulty(format!("{}: {error}", kind.run_of(&subject.name, size))));
        }
        // A bound that rests on oracles needs their answers to all of the run's questions.
        let is_known = |bound: &&Bound| outcome.is_ok() || bound.assumptions().next().is_none();
        let bound = subject.bound.as_ref().filter(is_known);
        Ok(Point {
            size,
            bits: self.generator.length(kind, size),
            bound: bound.and_then(|bound| Some(bound.at_run(&call, &oracles).ok()?.cost)),
            outcome: outcome.clone().ok(),
            cost: outcome.map(|ended| ended.cost),
        })
    }
}
