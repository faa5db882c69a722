//! How cost grows with the size of the input: every subject on every kind and size of input.
//!
//! A [`Sweep`] is a list of [`Task`]s. Its caller measures them, on as many threads as it likes,
//! and hands back the [`Point`]s for the [`Results`].

mod bounds;
mod curves;
mod files;
mod inputs;
mod plot;
mod results;
mod sizes;
mod table;

use std::cmp::Reverse;

use atr_compiler::{Complexity, Written};
use atr_vm::{Budget, Oracles, Outcome, RunError, Size, Word, limits};

use crate::form::Form;
use crate::pattern::Pattern;
use crate::subject::{SizeError, Subject, TALLIED_BITS};
use crate::worst::{self, Search};
use crate::{Measured, Warnings};
pub use files::InputFile;
pub use inputs::{Folder, Generator, Kind};
pub use results::{Point, Results, Series};
pub use sizes::Sizes;

/// The work of the search for one point of `worst`.
const SEARCH_SECONDS: f64 = 1.0;

pub struct Sweep<'s> {
    subjects: &'s [Subject<'s>],
    /// With no points yet. Each subject has one for each kind.
    results: Results,
    generator: Generator,
    /// The kind whose sizes `worst` takes.
    model: &'s Kind,
    tasks: Vec<Task<'s>>,
    bounds: Vec<Complexity>,
}

/// What gives one point.
pub struct Task<'s> {
    subject: &'s Subject<'s>,
    kind: &'s Kind,
    size: u64,
    series: usize,
    source: Source<'s>,
    /// An index into [`Sweep::bounds`].
    bound: Option<usize>,
}

enum Source<'s> {
    /// One for each gap.
    Forms(Vec<Form>),
    File(&'s str, &'s Written),
}

/// A run failed, and not at a limit.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{run}: {cause}")]
pub struct SweepError {
    pub run: String,
    pub cause: RunError,
}

impl<'s> Sweep<'s> {
    /// Needs a subject and a kind. Without `sizes` it takes some that suit the inputs.
    pub fn new(
        subjects: &'s [Subject<'s>],
        kinds: &'s [Kind],
        sizes: Option<&Sizes>,
        generator: Generator,
    ) -> Result<Self, SizeError> {
        let model = kinds.iter().find(|kind| kind.is_generated()).unwrap_or(&Kind::Random);
        let columns = || subjects.iter().flat_map(|s| kinds.iter().map(move |kind| (s, kind)));
        let patterns = |subject, kind: &Kind| generator.patterns(subject, kind.or_for_worst(model));
        let all_patterns = columns().flat_map(|(subject, kind)| patterns(subject, kind));
        let grows_a_tally = columns().any(|(subject, kind)| {
            let mut gaps = patterns(subject, kind).into_iter().zip(subject.domains());
            gaps.any(|(pattern, domain)| pattern.bits.is_none() && domain.is_tallied())
        });
        let degree = all_patterns.map(|one| one.degree()).max().unwrap_or(1);
        let usual = if grows_a_tally { Sizes::for_tallies() } else { Sizes::for_degree(degree) };
        let (mut tasks, mut series) = (Vec::new(), Vec::new());
        for (subject, kind) in columns() {
            let (unit, sources) = match kind {
                Kind::Folder(folder) => given(subject, folder)?,
                _ => grown(subject, kind, &patterns(subject, kind), sizes.unwrap_or(&usual))?,
            };
            let task = |(size, source)| Task {
                subject,
                kind,
                size,
                series: series.len(),
                source,
                bound: None,
            };
            tasks.extend(sources.into_iter().map(task));
            series.push(Series {
                entry: subject.name.clone(),
                kind: kind.to_string(),
                unit,
                range: kind.or_for_worst(model).range(),
                degree: None,
                summary: None,
                caveat: None,
                points: Vec::new(),
            });
        }
        tasks.sort_by_key(|task| Reverse(task.size));
        let inputs = generator.describe(subjects, kinds, model);
        let metric = subjects[0].metric_title();
        let results =
            Results { metric, inputs, kinds: kinds.len(), series, warnings: Warnings::default() };
        Ok(Sweep { subjects, results, generator, model, tasks, bounds: Vec::new() })
    }

    /// The largest first, so that no thread is left alone with a long run at the end.
    pub fn tasks(&self) -> &[Task<'s>] {
        &self.tasks
    }

    /// A run that reaches a limit is a point with no cost.
    pub fn measure(
        &self,
        task: &Task<'_>,
        oracles: &mut Oracles<'_>,
        budget: Budget<'_>,
    ) -> Result<Point, SweepError> {
        let Task { subject, kind, size, .. } = *task;
        let sizes = task.sizes();
        let (input, mut inputs) = match &task.source {
            Source::Forms(forms) => {
                (kind.to_string(), self.generator.inputs(kind.or_for_worst(self.model), forms))
            }
            Source::File(name, written) => {
                ((*name).to_owned(), vec![written.word.clone(); sizes.len()])
            }
        };
        let mut found = Vec::new();
        let measured = match (kind, task.forms()) {
            (Kind::Worst, Some(forms)) => {
                let mut search =
                    Search::among(subject, &sizes, forms.to_vec(), self.generator.seed);
                let started = search.try_inputs(inputs.clone(), None, oracles, budget);
                started.and_then(|()| search.finish(SEARCH_SECONDS, oracles, budget)).map(|worst| {
                    (inputs, found) = (worst.inputs, worst.arguments);
                    Measured { outcome: worst.outcome, steps: worst.steps }
                })
            }
            _ => subject.run(&inputs, oracles, budget),
        };
        let steps = measured.as_ref().ok().and_then(|measured| measured.steps);
        let outcome = measured.map(|measured| measured.outcome);
        let run = match task.source {
            Source::Forms(_) => format!("`{}` on the input {input}-{size}", subject.name),
            Source::File(..) => format!("`{}` on the input {input}", subject.name),
        };
        if let Some(cause) = outcome.as_ref().err().filter(|error| !error.is_limit()) {
            return Err(SweepError { run, cause: cause.clone() });
        }
        let bound = task.bound.and_then(|bound| {
            subject.figure(&self.bounds[bound], &sizes, outcome.is_ok().then_some(oracles))
        });
        Ok(Point {
            input,
            size,
            bits: inputs.iter().map(Word::len).max().unwrap_or(0),
            raised: outcome.as_ref().ok().and_then(|outcome| subject.raised(outcome)),
            outcome: outcome.map(|outcome| Outcome { value: Word::empty(), ..outcome }),
            steps,
            bound,
            found,
            run,
        })
    }

    /// Takes a point for each task, in order.
    pub fn results(&self, points: Vec<Point>) -> Results {
        let mut results = self.results.clone();
        for (task, point) in self.tasks.iter().zip(points) {
            results.series[task.series].points.push(point);
        }
        results.series.iter_mut().for_each(|series| series.points.sort_by_key(|point| point.size));
        let by_subject: Vec<_> = self.subjects.iter().zip(results.by_entry()).collect();
        let by_program = by_subject.chunk_by(|(a, _), (b, _)| std::ptr::eq(a.program, b.program));
        let warnings = by_program.map(|subjects| {
            let points = subjects.iter().flat_map(|(_, series)| *series).flat_map(|s| &s.points);
            Warnings::of(subjects[0].0.program, points.flat_map(|point| &point.outcome))
        });
        Results { warnings: warnings.fold(Warnings::default(), Warnings::and), ..results }
    }
}

impl Task<'_> {
    fn forms(&self) -> Option<&[Form]> {
        if let Source::Forms(forms) = &self.source { Some(forms) } else { None }
    }

    /// One for each gap.
    fn sizes(&self) -> Vec<Size> {
        match &self.source {
            Source::Forms(forms) => forms.iter().map(Form::size).collect(),
            Source::File(_, written) => vec![written.size.clone(); self.subject.domains().len()],
        }
    }
}

/// What the sizes of a series count, and each size with its source.
type Column<'s> = (&'static str, Vec<(u64, Source<'s>)>);

fn grown<'s>(
    subject: &Subject<'_>,
    kind: &Kind,
    patterns: &[Pattern],
    sizes: &Sizes,
) -> Result<Column<'s>, SizeError> {
    let at = |n| patterns.iter().map(|pattern| pattern.at(n)).collect::<Vec<_>>();
    let steepest =
        |all: &[Pattern]| all.iter().max_by_key(|one| (one.degree(), one.counts.len())).cloned();
    let largest = at(u64::MAX);
    if !subject.takes(&largest) || !kind.shows_in(&subject.forms_of(&largest)) {
        let right = steepest(&subject.patterns(8, TALLIED_BITS))
            .map(|right| right.to_string())
            .unwrap_or_default();
        return Err(SizeError::Unsuitable(format!(
            "the input `{kind}` does not suit the entry: {}; write `random`, or a size such as {right}",
            subject.wants()
        )));
    }
    let limit = if *kind == Kind::Worst { worst::MOST_BITS } else { limits::WORD_BITS };
    let source = |&n: &u64| Ok((n, Source::Forms(subject.forms(&at(n), limit)?)));
    let unit = steepest(patterns).map_or("n", |pattern| pattern.unit());
    Ok((unit, sizes.iter().map(source).collect::<Result<_, _>>()?))
}

fn given<'s>(subject: &Subject<'_>, folder: &'s Folder) -> Result<Column<'s>, SizeError> {
    let (are_lists, domains) = (folder.has_only_lists(), subject.domains());
    let source = |(name, written): &'s (String, Written)| {
        if subject.is_strict() && !domains.iter().all(|domain| domain.admits(&written.word)) {
            let wants = subject.wants();
            return Err(SizeError::Unsuitable(format!("{name} does not suit the entry: {wants}")));
        }
        if subject.try_call(&vec![written.word.clone(); domains.len()]).is_err() {
            return Err(SizeError::OverLimit {
                size: written.size.clone(),
                limit: limits::WORD_BITS,
            });
        }
        let bits = if subject.is_ml() { written.size.bits } else { written.word.len() as u64 };
        let size = if are_lists { written.size.counts[0] } else { bits };
        Ok((size, Source::File(name, written)))
    };
    let sources = folder.inputs.iter().map(source).collect::<Result<_, _>>()?;
    Ok((if are_lists { "elements" } else { "bits" }, sources))
}
