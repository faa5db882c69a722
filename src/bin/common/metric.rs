//! The options that choose what is counted of a run.

use atr_compiler::Metric;
use atr_host::Failure;
use atr_views::Measure;
use clap::builder::{PossibleValuesParser, TypedValueParser};

#[derive(Clone, clap::Args)]
pub struct MetricOptions {
    /// What is measured: the paper's cost, or ML's steps, which are the calls of `fun`s [default: cost]
    #[arg(long, value_name = "METRIC", value_parser = metric())]
    metric: Option<Metric>,
    /// Measure steps, and count only the calls of this function
    #[arg(long, value_name = "NAME")]
    count: Option<String>,
}

fn metric() -> impl TypedValueParser<Value = Metric> {
    let named = |name| if name == "steps" { Metric::Steps } else { Metric::Cost };
    PossibleValuesParser::new(["cost", "steps"]).map(named)
}

impl MetricOptions {
    pub fn measure(&self) -> Result<Measure<'_>, Failure> {
        match (self.metric, self.count.as_deref()) {
            (Some(Metric::Cost), Some(_)) => {
                Err(Failure::wrong_call("--count counts steps, so leave out `--metric cost`"))
            }
            (None | Some(Metric::Cost), None) => Ok(Measure::Cost),
            (_, counted) => Ok(Measure::Steps { counted }),
        }
    }
}
