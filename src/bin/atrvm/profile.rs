//! `atrvm profile`: where a run's cost goes.

use std::io::Write;

use atr_host::Failure;
use atr_views::{Measured, profile};

use crate::answer::{AnswerOptions, as_json, check_exception, print_steps};
use crate::common::{MetricOptions, Output};
use crate::cut_offs::CutOffOptions;
use crate::invocation::Invocation;
use crate::terminal::{is_styled, with_running_cost};

/// Run a program, and divide its cost by function, rule and source line
#[derive(clap::Args)]
#[command(after_help = "Examples:
  atrvm profile --std ins_sort '[5,3,8,1]'
  atrvm profile sort.atr @list.txt --format svg > flame.svg")]
pub struct Profile {
    #[command(flatten)]
    invocation: Invocation,
    #[command(flatten)]
    metric: MetricOptions,
    /// How to show the profile
    #[arg(long, value_enum, default_value_t, default_value_if("json", "true", "json"))]
    format: Format,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// In the tables, give the N costliest functions and lines a row, and add up the rest
    #[arg(long, value_name = "N", default_value_t = profile::USUAL_ROWS)]
    top: usize,
    /// The flame graph's title
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    #[command(flatten)]
    answer: AnswerOptions,
    #[command(flatten)]
    cut_offs: CutOffOptions,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Format {
    /// Tables by function, by rule and by source line
    #[default]
    Text,
    /// The same as one JSON object, with every row
    Json,
    /// A line for each stack of functions, for flame graph tools
    Folded,
    /// A flame graph
    Svg,
}

impl Profile {
    pub fn execute(self, out: &mut Output) -> Result<(), Failure> {
        let prepared = self.invocation.prepare()?;
        let subject = prepared.subject(self.metric.measure()?)?;
        let call = subject.call(&[]);
        let (mut oracles, budget) = (self.invocation.oracles()?, self.invocation.budget());
        let (profile, Measured { outcome, steps }) = with_running_cost(budget, |budget| {
            profile::Profile::measure(&subject, &mut oracles, budget)
        })?;
        match self.format {
            Format::Text => {
                self.answer.print(&call, &outcome, out)?;
                print_steps(&subject.metric_title(), steps, out)?;
                write!(out, "{}", profile.tables(self.top, is_styled()))?;
            }
            Format::Json => {
                let mut report = as_json(&call, &outcome, &[]);
                if let Some(steps) = steps {
                    report = report.with("cost", steps).with("steps", steps);
                }
                writeln!(out, "{}", report.and(profile.json()))?;
            }
            Format::Folded => profile.folded().try_for_each(|line| write!(out, "{line}"))?,
            Format::Svg => {
                write!(out, "{}", profile.flame_graph(&atr_views::Picture::titled(&self.title)))?
            }
        }
        out.flush()?;
        self.cut_offs.check(call.program(), &outcome)?;
        check_exception(&call, &outcome)
    }
}
