//! Every subject on every kind and size of input: its measured cost, and its static bound.

use atr_compiler::bound::Analysis;
use atr_host::Failure;
use atr_vm::{Argument, Budget, Call, Program};

use super::inputs::{Generator, Kind};
use super::parallel;
use super::results::{Point, Results, Series};
use super::subjects::Subject;
use crate::common::remark;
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
                degree: None,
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

    /// Adds each entry's static bound, or says why it has none.
    pub fn add_bounds(&self, results: &mut Results) {
        let mut analysis = Analysis::new(self.program);
        for (subject, series) in
            self.subjects.iter().zip(results.series.chunks_mut(self.kinds.len()))
        {
            if let Err(reason) = self.add_bound(&mut analysis, subject, series) {
                remark(format_args!("note: no bound is shown, because {reason}"));
            }
        }
    }

    fn add_bound(
        &self,
        analysis: &mut Analysis<'_>,
        subject: &Subject,
        series: &mut [Series],
    ) -> Result<(), Failure> {
        let bound = analysis.bound(subject.entry)?;
        for series in series {
            for point in &mut series.points {
                let call = self.call(subject, series.kind, point.size)?;
                let lengths = call.arguments().iter().filter_map(|argument| match argument {
                    Argument::Word(word) => Some(word.len() as u64),
                    _ => None,
                });
                point.bound = Some(bound.at(&lengths.collect::<Vec<_>>())?.cost);
            }
            series.degree = Some(bound.degree());
        }
        Ok(())
    }

    fn point(
        &self,
        subject: &Subject,
        kind: Kind,
        size: u64,
        budget: Budget<'_>,
    ) -> Result<Point, Failure> {
        // Each run has oracles of its own, as under `atrvm run`.
        let outcome = self.call(subject, kind, size)?.run(&mut self.oracles.start(), budget);
        if let Some(error) = outcome.as_ref().err().filter(|error| !error.is_limit()) {
            return Err(Failure::faulty(format!("{}: {error}", kind.run_of(&subject.name, size))));
        }
        let bits = self.generator.length(kind, size);
        let cut_offs = outcome.as_ref().map(|ended| ended.cut_offs.clone()).unwrap_or_default();
        Ok(Point { size, bits, cost: outcome.map(|ended| ended.cost), bound: None, cut_offs })
    }

    fn call(&self, subject: &Subject, kind: Kind, size: u64) -> Result<Call<'_>, Failure> {
        subject.call(self.program, |place| self.generator.input(kind, size, place))
    }
}
