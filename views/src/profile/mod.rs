//! Where a run's cost goes: by function, by rule, by source line and by stack.

mod flame;
mod profiler;
mod stacks;
mod steps;
mod summary;
mod tables;

use std::collections::BTreeMap;

use atr_compiler::Metric;
use atr_optimiser::Run;
use atr_vm::{Budget, Call, Oracles, Outcome, Rule, RunError};

use crate::outline::{FunctionId, Location, Outline};
use crate::{Json, Measured, Object, Picture, Subject, object};
use profiler::Profiler;
pub use profiler::{Share, Usage};
use stacks::{Stack, Stacks};

/// Functions and lines that have a row in the tables, unless the caller says otherwise.
pub const USUAL_ROWS: usize = 20;

/// Each list adds up to `all`, and has the costliest first.
#[derive(Clone, Debug)]
pub struct Profile {
    /// If it divides steps and not cost, what a reader calls them. It then has no rules or lines.
    steps: Option<String>,
    pub all: Share,
    pub functions: Vec<FunctionCost>,
    pub rules: Vec<(Rule, Usage)>,
    pub lines: Vec<LineCost>,
    stacks: Stacks,
    /// Of the functions that are on a stack.
    names: BTreeMap<FunctionId, Name>,
}

#[derive(Clone, Debug)]
pub struct FunctionCost {
    pub name: String,
    pub location: Option<Location>,
    pub calls: u64,
    pub own: Share,
    /// With all that it calls.
    pub total: u64,
}

#[derive(Clone, Debug)]
pub struct LineCost {
    /// Stripped code counts as one line, which is nowhere.
    pub location: Option<Location>,
    pub text: String,
    pub share: Share,
}

#[derive(Clone, Debug)]
struct Name {
    text: String,
    in_library: bool,
}

impl Profile {
    /// Runs the call.
    pub fn record(
        call: &Call<'_>,
        oracles: &mut Oracles<'_>,
        budget: Budget<'_>,
    ) -> Result<(Profile, Outcome), RunError> {
        let outline = Outline::new(call.program());
        let mut profiler = Profiler::new(&outline, call.entry());
        let outcome = call.trace(oracles, budget, &mut profiler)?;
        Ok((profiler.summary(), outcome))
    }

    /// Runs a subject that has no gaps, and divides what it measures.
    pub fn measure(
        subject: &Subject<'_>,
        oracles: &mut Oracles<'_>,
        budget: Budget<'_>,
    ) -> Result<(Profile, Measured), RunError> {
        let call = subject.call(&[]);
        if subject.metric() == Metric::Cost {
            let (profile, outcome) = Profile::record(&call, oracles, budget)?;
            return Ok((profile, Measured { outcome, steps: None }));
        }
        let outcome = call.run(oracles, budget)?;
        let contexts = subject.contexts_after_run(budget)?.unwrap_or_default();
        let profile = steps::profile(&contexts, subject.metric_title());
        let steps = Some(profile.all.cost);
        Ok((profile, Measured { outcome, steps }))
    }

    /// `top` functions and lines have a row. Headings are bold if `styled`.
    pub fn tables(&self, top: usize, styled: bool) -> String {
        tables::tables(self, top, styled)
    }

    /// As SVG.
    pub fn flame_graph(&self, picture: &Picture) -> String {
        flame::graph(self, picture)
    }

    /// A line for each stack that has a cost: `main;loop;[clock] 57`.
    pub fn folded(&self) -> impl Iterator<Item = String> {
        let (mut names, mut pending) = (Vec::new(), vec![Stacks::ROOT]);
        let of_next_stack = move || {
            let stack = &self.stacks.all[pending.pop()?];
            pending.extend(stack.callees.values().rev());
            names.truncate(stack.frames - 1);
            // The format has no escapes.
            names.push(self.name(stack).replace([';', ' '], "_"));
            let (frames, Share { cost, clock }) = (names.join(";"), stack.own);
            let line = |top, cost| (cost > 0).then(|| format!("{frames}{top} {cost}\n"));
            Some([line("", cost - clock), line(";[clock]", clock)].into_iter().flatten())
        };
        std::iter::from_fn(of_next_stack).flatten()
    }

    /// The keys that a run's report gains: `clock_cost`, `functions`, `rules` and `lines`.
    pub fn json(&self) -> Object {
        let costs = |share: &Share| object! {"cost": share.cost, "clock_cost": share.clock};
        let function = |FunctionCost { name, location, calls, own, total }: &FunctionCost| {
            let object = object! {
                "name": name,
                "calls": *calls,
                "own_cost": own.cost,
                "clock_cost": own.clock,
                "total_cost": *total,
            };
            object.at(location)
        };
        let rule = |(rule, Usage { count, share }): &(Rule, Usage)| {
            (rule.name(), object! {"count": *count}.and(costs(share)))
        };
        let line = |LineCost { location, share, .. }: &LineCost| {
            let (file, line) = location.as_ref().map(|at| (&at.file, at.line)).unzip();
            object! {"file": file, "line": line}.and(costs(share))
        };
        object! {
            "clock_cost": self.all.clock,
            "functions": self.functions.iter().map(function).collect::<Json>(),
            "rules": self.rules.iter().map(rule).collect::<Object>(),
            "lines": self.lines.iter().map(line).collect::<Json>(),
        }
    }

    fn name(&self, stack: &Stack) -> &str {
        stack.top.map_or("[deeper]", |function| &self.names[&function].text)
    }
}

/// `part` of `whole`, to a tenth of a percent.
fn percent(part: u64, whole: u64) -> String {
    format!("{:.1}%", 100.0 * part as f64 / whole.max(1) as f64)
}
