//! What a sweep found, and the fitted exponent.

use atr_vm::{Outcome, RunError};
use num_bigint::BigUint;

use super::inputs::Kind;

pub struct Results {
    /// The inputs, in a few words.
    pub inputs: String,
    pub sizes: Vec<u64>,
    pub kinds: Vec<Kind>,
    /// For each entry, one for each kind.
    pub series: Vec<Series>,
}

/// One entry on one kind of input.
pub struct Series {
    pub entry: String,
    pub kind: Kind,
    /// The degree of the entry's static bound, if it has one.
    pub degree: Option<u32>,
    /// One for each size.
    pub points: Vec<Point>,
}

pub struct Point {
    pub size: u64,
    /// The length of each generated input.
    pub bits: u64,
    /// An error is a limit that the run reached.
    pub cost: Result<u64, RunError>,
    pub bound: Option<BigUint>,
    pub outcome: Option<Outcome>,
}

impl Results {
    /// The series of each entry.
    pub fn by_entry(&self) -> impl ExactSizeIterator<Item = &[Series]> {
        self.series.chunks(self.kinds.len())
    }

    /// What to say if any run reached a limit.
    pub fn limit_reached(&self) -> Option<String> {
        let mut stopped = self.points().filter_map(|(series, point)| {
            Some((series.kind.run_of(&series.entry, point.size), point.cost.as_ref().err()?))
        });
        let (run, error) = stopped.next()?;
        let (count, all) = (1 + stopped.count(), self.points().count());
        Some(format!("{count} of {all} runs reached a limit, first {run}: {error}"))
    }

    pub fn outcomes(&self) -> impl Iterator<Item = &Outcome> {
        self.points().flat_map(|(_, point)| &point.outcome)
    }

    fn points(&self) -> impl Iterator<Item = (&Series, &Point)> {
        self.series.iter().flat_map(|series| series.points.iter().map(move |point| (series, point)))
    }

    /// What the sizes count, if that is the same for all kinds.
    pub fn unit(&self) -> Option<&'static str> {
        Some(self.kinds[0].unit()).filter(|unit| self.kinds.iter().all(|k| k.unit() == *unit))
    }
}

impl Series {
    /// The size and cost of each run that ended.
    pub fn costs(&self) -> impl Iterator<Item = (u64, u64)> {
        self.points.iter().filter_map(|point| Some((point.size, *point.cost.as_ref().ok()?)))
    }

    /// The least-squares slope of log cost against log size. It takes the larger half of the
    /// sizes, as lower-order terms flatten the start of a curve.
    pub fn exponent(&self) -> Option<f64> {
        let logs: Vec<_> = self.costs().map(|(x, y)| ((x as f64).ln(), (y as f64).ln())).collect();
        let fitted = &logs[logs.len().checked_sub(logs.len().div_ceil(2).max(2))?..];
        let mean_x = fitted.iter().map(|(x, _)| x).sum::<f64>() / fitted.len() as f64;
        // Measured from any one cost, and not from their mean, equal costs give exactly 0.
        let covariance: f64 = fitted.iter().map(|(x, y)| (x - mean_x) * (y - fitted[0].1)).sum();
        let variance: f64 = fitted.iter().map(|(x, _)| (x - mean_x).powi(2)).sum();
        Some(covariance / variance + 0.0)
    }
}

/// A word or two for a limit that a run reached.
pub fn limit_name(error: &RunError) -> &'static str {
    match error {
        RunError::OutOfFuel(_) => "out of fuel",
        RunError::OutOfMemory(_) => "out of memory",
        _ => "over a limit",
    }
}
