//! What a sweep found, and the fitted exponent.

use std::collections::{BTreeMap, BTreeSet};

use atr_vm::coding::Raised;
use atr_vm::{Outcome, RunError};
use num_bigint::BigUint;

use crate::{Picture, Warnings};

#[derive(Clone, Debug)]
pub struct Results {
    /// What was measured: "cost", "steps", or "calls of merge".
    pub(super) metric: String,
    /// The inputs, in a few words.
    pub inputs: String,
    /// How many series each entry has.
    pub(super) kinds: usize,
    pub series: Vec<Series>,
    /// Summed over all runs.
    pub warnings: Warnings,
}

/// One entry on one kind of input.
#[derive(Clone, Debug)]
pub struct Series {
    pub entry: String,
    pub kind: String,
    /// What its sizes count.
    pub(super) unit: &'static str,
    /// The inputs that its bound holds for. Series that agree in this have the same bound.
    pub(super) range: String,
    /// The degree of the static bound in the size, if there is one.
    pub degree: Option<u32>,
    /// The orders of its bounds, in one line.
    pub(super) summary: Option<String>,
    /// What its bound rests on besides proof.
    pub(super) caveat: Option<String>,
    /// By size. The user's own inputs may have one size twice.
    pub points: Vec<Point>,
}

#[derive(Clone, Debug)]
pub struct Point {
    /// The kind of input, or its file.
    pub input: String,
    pub size: u64,
    /// The length of the longest input.
    pub bits: usize,
    /// Without its value. An error is a limit that the run reached.
    pub outcome: Result<Outcome, RunError>,
    /// Present if they are what is measured, and the run has ended.
    pub steps: Option<u64>,
    /// The exception with which the run ended, if any. Its cost counts all the same.
    pub raised: Option<Raised>,
    pub bound: Option<BigUint>,
    /// The literal for each gap, if a search found the inputs.
    pub found: Vec<String>,
    /// Names the run in a message.
    pub(super) run: String,
}

impl Results {
    /// A row for each size and a column for each series. Headings are bold if `styled`.
    pub fn table(&self, styled: bool) -> String {
        super::table::table(self, styled)
    }

    pub fn csv(&self) -> String {
        super::table::csv(self)
    }

    /// As SVG.
    pub fn plot(&self, picture: &Picture) -> String {
        super::plot::plot(self, picture)
    }

    /// What to say if any run reached a limit.
    pub fn limit_reached(&self) -> Option<String> {
        let mut stopped = self.points().filter_map(|p| Some((&p.run, p.outcome.as_ref().err()?)));
        let (run, error) = stopped.next()?;
        let (count, all) = (1 + stopped.count(), self.points().count());
        Some(format!("{count} of {all} runs reached a limit, first {run}: {error}"))
    }

    /// What to say if any run ended in an exception.
    pub fn exceptions(&self) -> Option<String> {
        let mut raised =
            self.points().filter_map(|point| Some((&point.run, point.raised.as_ref()?)));
        let (run, Raised { name, place, .. }) = raised.next()?;
        let (count, all) = (1 + raised.count(), self.points().count());
        Some(format!(
            "{count} of {all} runs ended in an exception, first {run}: {name}, at {place}"
        ))
    }

    /// A sentence for each bound that rests on more than proof.
    pub fn caveats(&self) -> BTreeSet<&str> {
        self.series.iter().filter_map(|series| series.caveat.as_deref()).collect()
    }

    /// The series of each entry.
    pub(super) fn by_entry(&self) -> impl ExactSizeIterator<Item = &[Series]> {
        self.series.chunks(self.kinds)
    }

    pub fn points(&self) -> impl Iterator<Item = &Point> {
        self.series.iter().flat_map(|series| &series.points)
    }

    pub(super) fn sizes(&self) -> BTreeSet<u64> {
        self.points().map(|point| point.size).collect()
    }

    /// What the sizes count, if that is the same for all series.
    pub(super) fn unit(&self) -> Option<&'static str> {
        Some(self.series[0].unit).filter(|unit| self.series.iter().all(|s| s.unit == *unit))
    }
}

impl Point {
    pub fn cost(&self) -> Option<u64> {
        Some(self.outcome.as_ref().ok()?.cost)
    }

    /// The steps if they are measured, and else the cost.
    pub fn amount(&self) -> Option<u64> {
        self.steps.or(self.cost())
    }
}

pub(super) fn name_of_limit(limit: &RunError) -> &'static str {
    match limit {
        RunError::OutOfFuel(_) => "out of fuel",
        RunError::OutOfMemory(_) => "out of memory",
        _ => "over a limit",
    }
}

impl Series {
    /// The point that stands for each size: one that reached a limit, or else the dearest.
    pub(super) fn dearest(&self) -> BTreeMap<u64, &Point> {
        let by_size = self.points.chunk_by(|a, b| a.size == b.size);
        let dearest =
            by_size.flat_map(|all| all.iter().max_by_key(|p| p.amount().unwrap_or(u64::MAX)));
        dearest.map(|point| (point.size, point)).collect()
    }

    /// Each size that a log axis has, with its amount.
    pub(super) fn amounts(&self) -> impl Iterator<Item = (u64, u64)> {
        let drawn = self.dearest().into_iter().filter(|(size, _)| *size > 0);
        drawn.filter_map(|(size, point)| Some((size, point.amount().filter(|&it| it > 0)?)))
    }

    /// The least-squares slope of log cost against log size. It takes the larger half of the
    /// sizes, as lower-order terms flatten the start of a curve.
    pub fn exponent(&self) -> Option<f64> {
        let logs: Vec<_> =
            self.amounts().map(|(x, y)| ((x as f64).ln(), (y as f64).ln())).collect();
        let fitted = &logs[logs.len().checked_sub(logs.len().div_ceil(2).max(2))?..];
        let mean_x = fitted.iter().map(|(x, _)| x).sum::<f64>() / fitted.len() as f64;
        // Measured from any one cost, and not from their mean, equal costs give exactly 0.
        let covariance: f64 = fitted.iter().map(|(x, y)| (x - mean_x) * (y - fitted[0].1)).sum();
        let variance: f64 = fitted.iter().map(|(x, _)| (x - mean_x).powi(2)).sum();
        Some(covariance / variance + 0.0)
    }
}
