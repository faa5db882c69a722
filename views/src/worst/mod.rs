//! The search for the dearest run at given sizes.
//!
//! It runs the [`starts`], keeps the dearest few, and then climbs from each by [`mutation`]: a
//! mutant replaces its parent unless it is cheaper. Costs are exact, so there is no noise to
//! average out. The seed alone decides the order of the runs, so a search that is stopped early is
//! the beginning of a longer one.
//!
//! Steps are counted far faster than the machine runs. So in a search for those, a mutant is first
//! counted alone, and goes to the machine only if it gains.

mod ml;
mod mutation;
mod starts;

use std::cmp::{Ordering, Reverse};
use std::num::NonZeroU64;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use atr_compiler::Complexity;
use atr_vm::coding::{Ground, Raised};
use atr_vm::{Budget, Oracles, Outcome, RunError, Size, Word};
use num_bigint::BigUint;
use oorandom::Rand32;

use crate::form::{Form, below, coin};
use crate::subject::{SizeError, Subject};
use crate::{Json, Measured, Object, Warnings, object};
use mutation::mutant;
use starts::Start;

/// Bits in one input. Each mutation takes it apart.
pub const MOST_BITS: usize = 1 << 22;

/// The seconds that a search may take, unless its caller says otherwise.
pub const USUAL_SECONDS: f64 = 5.0;

/// A search plans to use this part of its time, so that the clock seldom decides its result.
pub const PLANNED: f64 = 0.4;

/// Inputs that climb side by side, so that one local maximum does not end the search.
const CLIMBERS: usize = 6;

/// A search is done after this many runs without a gain, or as many as the last gain took.
const PATIENCE: u64 = 20_000;

/// A count without the machine has no clocks, so it is given up after this many statements.
const MOST_STATEMENTS: u64 = 2_000_000;

/// Work stands in for time, which would make a search unrepeatable. A unit is about a nanosecond.
mod work {
    pub const PER_SECOND: f64 = 1e9;
    const OF_RUN: u64 = 20_000;
    const OF_INPUT_BIT: u64 = 30;
    pub const OF_STATEMENT: u64 = 50;
    /// The machines report to their budget's watcher every few thousand steps.
    pub const OF_REPORT: u64 = 100_000;

    /// Of making the inputs and starting a run.
    pub fn of_inputs(inputs: &[atr_vm::Word]) -> u64 {
        OF_RUN + inputs.iter().map(|input| input.len() as u64).sum::<u64>() * OF_INPUT_BIT
    }
}

pub struct Search<'s> {
    subject: &'s Subject<'s>,
    sizes: Vec<Size>,
    forms: Vec<Form>,
    bound: Option<Complexity>,
    random: Rand32,
    /// Still to be run, the next last.
    starts: Vec<Vec<Start>>,
    /// The dearest first.
    climbers: Vec<Climber>,
    runs: u64,
    last_gain: u64,
    work: u64,
    /// The inputs of a run that failed.
    failed: Option<Vec<Word>>,
    /// Whether mutants are counted alone. That ends once a count is given up.
    is_screening: bool,
}

struct Climber {
    inputs: Vec<Word>,
    run: Measured,
    /// What is mutated next: `inputs`, or others with as many steps that the machine has not run.
    latest: Vec<Word>,
}

impl Climber {
    fn new(inputs: Vec<Word>, run: Measured) -> Self {
        Climber { latest: inputs.clone(), inputs, run }
    }
}

/// The dearest run that a search has met.
#[derive(Clone, Debug)]
pub struct Worst {
    /// The literal for each gap.
    pub arguments: Vec<String>,
    pub inputs: Vec<Word>,
    pub outcome: Outcome,
    /// Present if the search was for the most of these.
    pub steps: Option<u64>,
    pub warnings: Warnings,
    /// The exception with which the run ends, if any.
    pub raised: Option<Raised>,
    /// For all inputs of the sizes.
    pub bound: Option<BigUint>,
    /// What the bound rests on besides proof.
    pub caveat: Option<String>,
    /// How many the search made.
    pub runs: u64,
}

impl<'s> Search<'s> {
    /// Takes a size for each of the subject's gaps.
    pub fn new(subject: &'s Subject<'s>, sizes: &[Size], seed: u64) -> Result<Self, SizeError> {
        subject.check(sizes)?;
        Ok(Search::among(subject, sizes, subject.forms(sizes, MOST_BITS)?, seed))
    }

    pub(crate) fn among(
        subject: &'s Subject<'s>,
        sizes: &[Size],
        forms: Vec<Form>,
        seed: u64,
    ) -> Self {
        let cover = |(size, form): (&Size, &Form)| size.clone().join(form.size());
        let sizes = sizes.iter().zip(&forms).map(cover).collect();
        let (random, starts) = (Rand32::new(seed), starts::for_gaps(&forms));
        let (bound, climbers, runs, last_gain, work, failed) = Default::default();
        Search {
            subject,
            sizes,
            forms,
            bound,
            random,
            starts,
            climbers,
            runs,
            last_gain,
            work,
            failed,
            is_screening: true,
        }
    }

    /// Gives the result a static bound, or says why it has none.
    pub fn find_bound(&mut self) -> Result<(), String> {
        self.bound = Some(self.subject.bound(&self.sizes)?);
        Ok(())
    }

    /// Whether the search has stopped gaining, or has done the work of about `seconds`.
    pub fn is_done(&self, seconds: f64) -> bool {
        let is_stale = self.runs - self.last_gain >= PATIENCE.max(self.last_gain);
        let is_spent = self.work as f64 > seconds * work::PER_SECOND;
        self.runs > 0 && (is_stale || is_spent || self.forms.is_empty())
    }

    /// Makes runs until it [is done](Search::is_done).
    pub fn finish(
        &mut self,
        seconds: f64,
        oracles: &mut Oracles<'_>,
        budget: Budget<'_>,
    ) -> Result<Worst, RunError> {
        while !self.is_done(seconds) {
            self.step(oracles, budget)?;
        }
        Ok(self.worst(oracles).expect("a run has ended"))
    }

    /// Makes one run.
    pub fn step(&mut self, oracles: &mut Oracles<'_>, budget: Budget<'_>) -> Result<(), RunError> {
        if let Some(starts) = self.starts.pop() {
            let input = |(start, form): (&Start, _)| start.input(form, &mut self.random);
            let inputs = starts.iter().zip(&self.forms).map(input).collect();
            return self.try_inputs(inputs, None, oracles, budget);
        }
        let parent =
            if coin(&mut self.random) { 0 } else { below(&mut self.random, self.climbers.len()) };
        let inputs = mutant(&self.forms, &self.climbers[parent].latest, &mut self.random);
        // A short run never reports, so the watcher is also asked between runs.
        budget.report(0)?;
        match self.screen(&inputs).map(|steps| steps.cmp(&self.climbers[parent].run.amount())) {
            Some(Ordering::Less) => {}
            Some(Ordering::Equal) => self.climbers[parent].latest = inputs,
            _ => return self.try_inputs(inputs, Some(parent), oracles, budget),
        }
        self.runs += 1;
        Ok(())
    }

    /// The steps on these inputs, if they can be had without the machine.
    fn screen(&mut self, inputs: &[Word]) -> Option<u64> {
        let counted =
            self.is_screening.then(|| self.subject.steps_within(inputs, MOST_STATEMENTS))?;
        self.is_screening = counted.is_some();
        let (steps, statements) = counted?;
        self.work += work::of_inputs(inputs) + statements * work::OF_STATEMENT;
        Some(steps)
    }

    /// Runs on inputs of the search's forms. Without a parent they are a start.
    pub(crate) fn try_inputs(
        &mut self,
        inputs: Vec<Word>,
        parent: Option<usize>,
        oracles: &mut Oracles<'_>,
        budget: Budget<'_>,
    ) -> Result<(), RunError> {
        let reports = AtomicU64::new(0);
        let watch = |cost| {
            reports.fetch_add(1, Relaxed);
            budget.watch.map_or(ControlFlow::Continue(()), |watch| watch(cost))
        };
        budget.report(0)?;
        let run = self.subject.run(&inputs, oracles, Budget { watch: Some(&watch), ..budget });
        self.work += work::of_inputs(&inputs) + reports.into_inner() * work::OF_REPORT;
        let run = match run {
            Ok(run) => run,
            // ML would not stop on an input that breaks an assumption, so that has no cost.
            Err(RunError::Breach(breach))
                if matches!(breach.ground(), Ground::Assumptions(_))
                    && !(self.climbers.is_empty() && self.starts.is_empty()) =>
            {
                self.runs += u64::from(!self.climbers.is_empty());
                return Ok(());
            }
            Err(error) => {
                self.failed = Some(inputs);
                return Err(error);
            }
        };
        self.runs += 1;
        if self.amount().is_none_or(|dearest| run.amount() > dearest) {
            self.last_gain = self.runs;
        }
        match parent {
            Some(parent) if run.amount() >= self.climbers[parent].run.amount() => {
                self.climbers[parent] = Climber::new(inputs, run);
            }
            None if self.climbers.iter().all(|other| other.run.amount() != run.amount()) => {
                self.climbers.push(Climber::new(inputs, run));
            }
            _ => {}
        }
        self.climbers.sort_by_key(|climber| Reverse(climber.run.amount()));
        self.climbers.truncate(CLIMBERS);
        Ok(())
    }

    pub fn runs(&self) -> u64 {
        self.runs
    }

    /// The literals on which a run has failed.
    pub fn failed_on(&self) -> Option<Vec<String>> {
        self.failed.as_deref().map(|inputs| self.literals(inputs))
    }

    fn literals(&self, inputs: &[Word]) -> Vec<String> {
        self.forms.iter().zip(inputs).map(|(form, word)| form.literal(word)).collect()
    }

    /// The cost or the steps of the dearest run so far.
    pub fn amount(&self) -> Option<u64> {
        Some(self.climbers.first()?.run.amount())
    }

    /// `oracles` are those that served the runs.
    pub fn worst(&self, oracles: &Oracles<'_>) -> Option<Worst> {
        let Climber { inputs, run: Measured { outcome, steps }, .. } = self.climbers.first()?;
        let inputs = self.subject.admitted(inputs);
        Some(Worst {
            arguments: self.literals(&inputs),
            raised: self.subject.raised(outcome),
            inputs,
            outcome: outcome.clone(),
            steps: *steps,
            caveat: self.bound.as_ref().and_then(Complexity::caveat),
            warnings: Warnings::of(self.subject.program, [outcome]),
            bound: self
                .bound
                .as_ref()
                .and_then(|bound| self.subject.figure(bound, &self.sizes, Some(oracles))),
            runs: self.runs,
        })
    }
}

impl Worst {
    /// The steps if they are measured, and else the cost.
    pub fn amount(&self) -> u64 {
        self.steps.unwrap_or(self.outcome.cost)
    }

    /// The bound over the amount, to two decimals if it is small.
    pub fn ratio(&self) -> Option<String> {
        let hundredths = self.bound.as_ref()? * 100_u32 / NonZeroU64::new(self.amount())?.get();
        Some(match u32::try_from(&hundredths) {
            Ok(few @ ..10_000) => format!("{}.{:02}", few / 100, few % 100),
            _ => (hundredths / 100_u32).to_string(),
        })
    }

    pub fn json(&self) -> Object {
        let mut object = object! {
            "args": self.arguments.iter().collect::<Json>(),
            "cost": self.amount(),
            "bound": self.bound.clone(),
            "runs": self.runs,
        };
        self.steps.iter().for_each(|&steps| object.set("steps", steps));
        self.caveat.iter().for_each(|caveat| object.set("assumptions", Json::list([caveat])));
        let raised = self.raised.iter().map(|raised| ("exception", Json::from(raised.literal())));
        object.and(raised.collect()).and(self.warnings.json())
    }
}
