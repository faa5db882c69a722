//! The plot and the flame graph. Drawing one again at another size repeats no run.

use atr::{Inputs, Picture, Profile, Sweep};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::Failure;
use crate::call::Invocation;
use crate::latest::Latest;

/// What the plot can be made on.
#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "camelCase")]
pub enum Series {
    Random,
    Ordered,
    Worst,
}

/// What a picture shows of a run.
#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "camelCase")]
pub enum Metric {
    Cost,
    Steps,
}

impl From<Metric> for atr::Metric {
    fn from(metric: Metric) -> Self {
        match metric {
            Metric::Cost => atr::Metric::Cost,
            Metric::Steps => atr::Metric::Steps,
        }
    }
}

impl Series {
    fn inputs(self, call: &Invocation) -> Inputs {
        let of = |kinds: &[&str]| kinds.iter().fold(Inputs::default(), |all, kind| all.kind(kind));
        let random = if is_on_words(call) { "word" } else { "random" };
        match self {
            Series::Random => of(&[random]),
            Series::Ordered => of(&["ascending", "descending"]),
            Series::Worst => of(&[random, "worst"]),
        }
    }
}

fn can_sweep(call: &Invocation, inputs: &Inputs) -> bool {
    call.with_inputs(&call.source()).is_ok_and(|call| call.can_sweep(inputs))
}

/// A `val` takes any word, so its arguments say whether it is meant for lists.
fn is_on_words(call: &Invocation) -> bool {
    !call.has_list() && can_sweep(call, &Inputs::default().kind("word"))
}

/// Whether the call's inputs are lists, which can be put in order.
pub fn has_order(call: &Invocation) -> bool {
    !is_on_words(call) && can_sweep(call, &Series::Ordered.inputs(call))
}

pub fn plot(
    call: Invocation,
    metric: Metric,
    series: Series,
    picture: &Picture,
) -> Result<Value, Failure> {
    thread_local! {
        static SWEEP: Latest<(Invocation, Metric, Series), Result<Sweep, Failure>> = const { Latest::new() };
    }
    let sweep = SWEEP.with(|latest| {
        latest.get((call, metric, series), |(call, _, series)| {
            Ok(call
                .with_inputs(&call.source())?
                .metric(metric.into())
                .sweep(&series.inputs(call))?)
        })
    });
    let sweep = (*sweep).as_ref().map_err(ToString::to_string)?;
    let warnings: Vec<_> = sweep.warnings().iter().map(ToString::to_string).collect();
    Ok(json!({"svg": sweep.plot(picture), "table": sweep.to_string(), "warnings": warnings}))
}

pub fn flame(call: Invocation, metric: Metric, picture: &Picture) -> Result<Value, Failure> {
    thread_local! {
        static PROFILE: Latest<(Invocation, Metric), Result<Profile, Failure>> = const { Latest::new() };
    }
    let profile = PROFILE.with(|latest| {
        latest.get((call, metric), |(call, _)| {
            Ok(call.of(&call.source())?.metric(metric.into()).profile()?)
        })
    });
    let profile = (*profile).as_ref().map_err(ToString::to_string)?;
    Ok(json!({"svg": profile.flame_graph(picture), "table": profile.to_string(), "warnings": []}))
}
