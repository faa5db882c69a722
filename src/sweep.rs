//! Runs on generated inputs: a [`Sweep`] over sizes, and the search for the [`Worst`].

use std::fmt;

use atr_views::Measured;
use atr_views::sweep::{self, Generator, Kind, Results, Sizes};
use atr_views::worst::{PLANNED, Search, USUAL_SECONDS};
use atr_vm::{Budget, Oracles};

use crate::bound::saturated;
use crate::{Call, Error, ErrorKind, Outcome, Picture, Size, Warning, Word};

/// The inputs of a [sweep](Call::sweep). The default is that of `atrvm sweep`: random lists of 16-bit
/// numbers, or random values of a `fun`'s shapes.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Inputs {
    kinds: Vec<String>,
    sizes: Option<Vec<u64>>,
    generator: Generator,
}

impl Inputs {
    /// Adds a kind of input: `random`, `ascending`, `descending`, `word`, `ones`, `zeros`, `worst`,
    /// or a size with n in it, such as `nxnx8`.
    pub fn kind(mut self, kind: &str) -> Inputs {
        self.kinds.push(kind.to_owned());
        self
    }

    /// The values of n, each at least 1.
    pub fn sizes(self, sizes: impl IntoIterator<Item = u64>) -> Inputs {
        Inputs { sizes: Some(sizes.into_iter().collect()), ..self }
    }

    /// The length of each number in a list.
    pub fn bits(mut self, bits: u64) -> Inputs {
        self.generator.bits = bits;
        self
    }

    /// The same seed gives the same inputs.
    pub fn seed(mut self, seed: u64) -> Inputs {
        self.generator.seed = seed;
        self
    }
}

/// Costs and bounds at growing sizes. It displays as the table of `atrvm sweep`.
#[derive(Clone, Debug)]
pub struct Sweep(Results);

/// One run of a [`Sweep`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Point {
    /// The kind of input.
    pub kind: String,
    /// The value of n.
    pub size: u64,
    /// Absent if the run reached a limit.
    pub cost: Option<u64>,
    /// Present if they are the [metric](Call::metric), and the run ended.
    pub steps: Option<u64>,
    /// The static bound on the metric, if there is one, or `u128::MAX` if it is higher still.
    pub bound: Option<u128>,
}

/// The dearest run that a search found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Worst {
    /// The words that the search chose.
    pub inputs: Vec<Word>,
    /// The same, as text for [`Call::argument`].
    pub literals: Vec<String>,
    /// The run on them.
    pub outcome: Outcome,
    /// The bound on the metric at the sizes, if there is one, or `u128::MAX` if it is higher still.
    pub bound: Option<u128>,
}

impl Call<'_> {
    /// Runs the call on inputs of growing size, on this thread. The inputs go to each
    /// [`input`](Call::input), and to all parameters that have no argument yet.
    ///
    /// The limits apply to each run. One that reaches a limit is a point with no cost.
    ///
    /// ```
    /// let program = atr::Program::compile("val main = reverse")?;
    /// let sweep = program.call("main").sweep(&atr::Inputs::default().sizes([2, 4, 8]))?;
    /// assert!(sweep.points().map(|point| point.cost).is_sorted());
    /// assert!(sweep.plot(&atr::Picture::default()).contains("Cost of main"));
    /// # Ok::<(), atr::Error>(())
    /// ```
    pub fn sweep(self, inputs: &Inputs) -> Result<Sweep, Error> {
        let arguments = self.fixed_arguments();
        self.with_sweep(inputs, |mut sweep, oracles, budget| {
            sweep.find_bounds();
            let points = sweep.tasks().iter().map(|task| sweep.measure(task, oracles, budget));
            let points =
                points.collect::<Result<_, _>>().map_err(|failed| Error::from(failed.cause))?;
            let mut results = sweep.results(points);
            results.inputs += &arguments;
            Ok(Sweep(results))
        })
    }

    /// Whether a [sweep](Call::sweep) would start on these inputs. Nothing is run.
    ///
    /// ```
    /// let program = atr::Program::compile("fun square n = n * n")?;
    /// let suits = |kind| program.call("square").can_sweep(&atr::Inputs::default().kind(kind));
    /// assert!(suits("random") && !suits("ascending"));
    /// # Ok::<(), atr::Error>(())
    /// ```
    pub fn can_sweep(self, inputs: &Inputs) -> bool {
        self.with_sweep(inputs, |_, _, _| Ok(())).is_ok()
    }

    fn with_sweep<R>(
        self,
        inputs: &Inputs,
        work: impl FnOnce(sweep::Sweep<'_>, &mut Oracles<'_>, Budget<'_>) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let malformed = |message| Error::new(ErrorKind::Malformed, message);
        let kinds = inputs.kinds.iter().map(|kind| kind.parse().map_err(malformed));
        let kinds: Vec<Kind> = kinds.collect::<Result<_, _>>()?;
        let mut kinds: Vec<_> = atr_views::distinct(&kinds).cloned().collect();
        kinds.extend(kinds.is_empty().then_some(Kind::Random));
        let sizes = inputs.sizes.clone().map(Sizes::new).transpose().map_err(malformed)?;
        self.with_subject(true, |subject, oracles, budget| {
            let subjects = [subject];
            let sweep = sweep::Sweep::new(&subjects, &kinds, sizes.as_ref(), inputs.generator)?;
            work(sweep, oracles, budget)
        })
    }

    /// Searches for the dearest run, given a size for each input that a [sweep](Call::sweep) would
    /// make, or none for small ones that suit. It does a fixed amount of work, of a few seconds, so
    /// a seed repeats its result.
    ///
    /// The limits apply to each run, and one that reaches a limit ends the search.
    pub fn worst(self, sizes: &[Size], seed: u64) -> Result<Worst, Error> {
        let sizes: Vec<_> = sizes.iter().map(|size| size.0.clone()).collect();
        self.with_subject(true, |subject, oracles, budget| {
            let mut search = Search::new(&subject, &subject.sizes_or_modest(&sizes), seed)?;
            // The run is worth having without a bound.
            let _ = search.find_bound();
            let worst = search.finish(PLANNED * USUAL_SECONDS, oracles, budget)?;
            let run = Measured { outcome: worst.outcome, steps: worst.steps };
            Ok(Worst {
                outcome: Outcome::measured(&subject.call(&worst.inputs), run),
                inputs: worst.inputs.into_iter().map(Word).collect(),
                literals: worst.arguments,
                bound: worst.bound.map(saturated),
            })
        })
    }
}

impl Sweep {
    /// The runs, by kind and then by size.
    pub fn points(&self) -> impl Iterator<Item = Point> {
        self.0.points().map(|point| Point {
            kind: point.input.clone(),
            size: point.size,
            cost: point.cost(),
            steps: point.steps,
            bound: point.bound.as_ref().map(saturated),
        })
    }

    /// The costs and bounds on log axes, as SVG with no script.
    pub fn plot(&self, picture: &Picture) -> String {
        self.0.plot(&picture.0)
    }

    /// Where calls were cut off and words were dropped, in all the runs together.
    pub fn warnings(&self) -> Vec<Warning> {
        Warning::all(self.0.warnings.clone())
    }
}

impl fmt::Display for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.table(false))
    }
}
