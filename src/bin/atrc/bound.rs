//! `atrc bound`.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::PathBuf;

use atr_compiler::bound::{Bound, Dimensions, Order};
use atr_compiler::{Complexities, Complexity, Metric, StepCounter};
use atr_host::Failure;
use atr_views::{Json, Measure, Object, check_sizes, object};
use atr_vm::{DefId, ParseSizeError, Program, Size};

use crate::common::{EntryOptions, MetricOptions, Output, print_failure, remark};

/// Print each definition's orders, and bounds on its steps, its cost and the length of its value
#[derive(clap::Args)]
#[command(
    after_help = "With --entry, --std, --at, --within, --count or --json, only the entry is bounded.

Examples:
  atrc bound sort.sml
  atrc bound sort.sml --metric steps --within 'n log n'
  atrc bound --std ins_sort --at 64x8 --explain
  atrc bound --std cons --at 16,400 --json"
)]
pub struct Bounds {
    /// Source or bytecode
    file: Option<PathBuf>,
    #[command(flatten)]
    entry: EntryOptions,
    /// Also evaluate the bounds, given a size for each parameter that is a word: 400 bits, or 64x8
    /// for 64 elements of 8 bits, or 64x4x8
    #[arg(long, value_name = "SIZE,…", value_parser = sizes)]
    at: Option<Sizes>,
    /// Exit with status 1 unless the metric's order is proved to be within this, such as 'n^2'
    #[arg(long, value_name = "ORDER")]
    within: Option<Order>,
    #[command(flatten)]
    metric: MetricOptions,
    /// Print each formula, however long
    #[arg(long)]
    full: bool,
    /// Also show each recursion's depth, its arguments and the cost of one step
    #[arg(long)]
    explain: bool,
    /// Print LaTeX, for a document that loads amsmath
    #[arg(long, conflicts_with = "json")]
    latex: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// Under another name, so that clap takes the list as one value, which may be empty.
type Sizes = Vec<Dimensions>;

fn sizes(list: &str) -> Result<Sizes, ParseSizeError> {
    list.split_terminator(',').map(str::parse).collect()
}

impl Bounds {
    pub fn execute(self, out: &mut Output) -> Result<(), Failure> {
        let measure = self.metric.measure()?;
        let (program, source) = self.entry.open_for(self.file.as_ref(), &[self.entry.name()])?;
        let (wanted, source) = (self.wanted(&program, measure)?, source.as_deref());
        if self.at.is_some() {
            check_sizes(&program, wanted[0], &self.sizes())?;
        }
        let complexities = Complexities::new(&program, source);
        let complexities = &mut if self.explain { complexities.explaining() } else { complexities };

        // A definition that has no bound does not keep the others from theirs.
        let (mut failure, mut gap) = (None, "");
        for &id in &wanted {
            let (metric, counter) = match measure {
                Measure::Cost => (Metric::Cost, None),
                Measure::Steps { counted } => {
                    (Metric::Steps, Some(StepCounter::new(&program, source, id, counted)?))
                }
            };
            let complexity = match &self.at {
                Some(sizes) => complexities.sized(id, &[], sizes, counter.as_ref()),
                None => complexities.natural_counting(id, counter.as_ref()),
            };
            let printed = complexity.map_err(Failure::from).and_then(|complexity| {
                let text = match self.json {
                    true => format!("{}\n", self.as_json(&complexity, &program, id, complexities)?),
                    false => self.shown(&complexity) + &self.figures(&complexity)?,
                };
                write!(out, "{}{text}", std::mem::replace(&mut gap, "\n"))?;
                let verdict = self.within.as_ref().map(|it| complexity.check_within(metric, it));
                verdict.unwrap_or(Ok(())).map_err(Failure::faulty)
            });
            match printed {
                Err(Failure::Output(cause)) => return Err(cause.into()),
                Err(next) => failure.replace(next).iter().for_each(print_failure),
                Ok(()) => {}
            }
            out.flush()?;
        }
        failure.map_or(Ok(()), Err)?;
        let roots = if self.json { &[] } else { &wanted[..] };
        for bound in self.explained_uses(&program, roots, complexities)? {
            write!(out, "\n{}", self.shown(&bound.into()))?;
        }
        Ok(())
    }

    fn wanted(&self, program: &Program, measure: Measure<'_>) -> Result<Vec<DefId>, Failure> {
        let own = program
            .definitions()
            .filter(|(_, it)| it.is_declared_in_file() && it.ml.is_some() == program.is_ml());
        let own: Vec<_> = own.map(|(id, _)| id).filter(|&id| !program.is_oracle(id)).collect();
        let is_of_entry = self.entry.name().is_some()
            || self.at.is_some()
            || self.within.is_some()
            || matches!(measure, Measure::Steps { counted: Some(_) });
        if is_of_entry || self.json || own.is_empty() {
            return Ok(vec![atr_host::find_entry(program, self.entry.name())?]);
        }
        Ok(own)
    }

    fn sizes(&self) -> Vec<Size> {
        self.at.iter().flatten().map(Dimensions::saturated).collect()
    }

    fn shown(&self, complexity: &Complexity) -> String {
        match (self.latex, self.full || self.explain) {
            (true, _) => complexity.latex(),
            (false, true) => format!("{complexity:#}"),
            (false, false) => complexity.to_string(),
        }
    }

    /// The line for `--at`.
    fn figures(&self, complexity: &Complexity) -> Result<String, Failure> {
        let Some(sizes) = &self.at else { return Ok(String::new()) };
        let steps = complexity.steps_at(&self.sizes())?;
        let Ok(bound) = &complexity.cost else {
            let at = complexity.variables.equations(sizes)?;
            let line = |steps| {
                format!("{}at {at}: steps ≤ {steps}\n", if self.latex { "% " } else { "  " })
            };
            return Ok(steps.map(line).unwrap_or_default());
        };
        let mut figures = bound.at_sizes(sizes)?;
        figures.steps = steps;
        Ok(if self.latex { figures.latex() + "\n" } else { format!("  {figures}\n") })
    }

    /// The other definitions whose recursions count in the bounds of `roots`, callers first. Those of
    /// level 2 are explained where they are used.
    fn explained_uses(
        &self,
        program: &Program,
        roots: &[DefId],
        complexities: &mut Complexities,
    ) -> Result<Vec<Bound>, Failure> {
        let mut used = BTreeSet::new();
        for &root in roots.iter().filter(|_| self.explain) {
            used.extend(program.reachable(root, |id| !used.contains(&id)));
        }
        roots.iter().for_each(|root| _ = used.remove(root));
        let over_words = used.into_iter().rev().filter(|&id| program.definition(id).ty.level() < 2);
        let bounds = over_words.map(|id| complexities.in_bits(id));
        let bounds: Vec<_> = bounds.collect::<Result<_, _>>()?;
        Ok(bounds.into_iter().filter(|bound| !bound.explanations().is_empty()).collect())
    }

    /// Without `--at`, the formulas of a program that is not ML are in bits, whatever its order is in.
    fn as_json(
        &self,
        complexity: &Complexity,
        program: &Program,
        id: DefId,
        complexities: &mut Complexities,
    ) -> Result<Object, Failure> {
        let is_in_bits = self.at.is_none() && program.definition(id).ml.is_none();
        let in_bits = is_in_bits.then(|| complexities.in_bits(id)).transpose()?;
        let bound = in_bits.as_ref().or(complexity.cost.as_ref().ok());
        let has_steps = complexity.steps.is_some();
        let with_steps = |object: Object, steps: Json| match has_steps {
            true => object.with("steps", steps),
            false => object,
        };
        let mut object = object! {
            "cost": bound.map(|bound| bound.cost().to_string()),
            "size": bound.map(|bound| bound.size().to_string()),
            "degree": bound.map(Bound::degree),
        };
        object = with_steps(object, complexity.step_bound().map(ToString::to_string).into());
        if let Some(sizes) = &self.at {
            let figures = bound.map(|bound| bound.at_sizes(sizes)).transpose()?;
            let (cost, size) = figures.map(|figures| (figures.cost, figures.size)).unzip();
            let steps = complexity.steps_at(&self.sizes())?.into();
            object.set("at", with_steps(object! {"cost": cost, "size": size}, steps));
        }
        let order = |metric| Json::from(complexity.order(metric).map(|it| it.with_carets()));
        let orders = with_steps(Object::default(), order(Metric::Steps));
        object.set("order", orders.with("cost", order(Metric::Cost)));
        object.set("summary", complexity.summary());
        let assumptions = bound.into_iter().flat_map(Bound::assumptions).chain(complexity.caveat());
        let assumptions: Vec<_> = assumptions.collect();
        if !assumptions.is_empty() {
            object.set("assumptions", Json::list(assumptions));
        }
        if self.explain {
            let used = self.explained_uses(program, &[id], complexities)?;
            object
                .set("recursions", Json::list(bound.into_iter().chain(&used).flat_map(recursions)));
        }
        complexity.lacks().for_each(|reason| remark(format_args!("note: {reason}")));
        Ok(object)
    }
}

fn recursions(bound: &Bound) -> impl Iterator<Item = Object> {
    bound.explanations().iter().map(|recursion| {
        let arguments = recursion.arguments.iter().map(|(name, length)| (name, length.to_string()));
        object! {
            "definition": bound.name(),
            "name": &recursion.name,
            "place": recursion.place.as_ref(),
            "depth": recursion.depth.to_string(),
            "arguments": arguments.collect::<Object>(),
            "size": recursion.size.to_string(),
            "step": recursion.step.to_string(),
            "shared": recursion.shared.to_string(),
            "last_step": recursion.last_step.to_string(),
            "cost": recursion.cost.to_string(),
        }
    })
}
