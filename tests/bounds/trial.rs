//! Runs a definition on random arguments, and holds the run to its bounds.

use std::hash::{DefaultHasher, Hash, Hasher};

use atr_compiler::bound::{Analysis, Bound, Figures, Measure, Opaque};
use atr_vm::{Argument, Budget, Call, DefId, Oracles, Program, RunError, Type, Word};
use fastrand::Rng;
use num_bigint::BigUint;

/// A run that costs more is stopped, and only what it has cost by then is checked.
const FUEL: u64 = 5_000_000;

/// What the trials so far have covered.
#[derive(Debug, Default)]
pub struct Coverage {
    pub runs: usize,
    pub stopped: usize,
    pub with_oracle_lengths: usize,
    pub with_assumed_functions: usize,
    /// Runs that cost over 10,000, and over half of a bound of degree 2 or more.
    pub near_a_curve: usize,
    /// Runs that cost exactly their bound.
    pub exact: usize,
}

pub struct Trial<'p> {
    pub program: &'p Program,
    pub analysis: Analysis<'p>,
    pub rng: Rng,
}

impl<'p> Trial<'p> {
    pub fn new(program: &'p Program, seed: u64) -> Self {
        Trial { program, analysis: Analysis::new(program), rng: Rng::with_seed(seed) }
    }

    /// One run of `id`, whose bound is `general`. The error says what exceeded which bound.
    pub fn check(
        &mut self,
        id: DefId,
        general: &Bound,
        max_bits: usize,
        coverage: &mut Coverage,
    ) -> Result<(), String> {
        let Some(call) = self.call(id, max_bits) else { return Ok(()) };
        let mut oracles = self.oracles();
        let (cost, size) = match call.run(&mut oracles, Budget { fuel: FUEL, ..Budget::default() })
        {
            Ok(outcome) => (outcome.cost, outcome.value.len()),
            Err(RunError::OutOfFuel(_)) => (FUEL, 0),
            Err(error) => return Err(error.to_string()),
        };
        let holds = |bound: &Bound, figures: &Figures| {
            let is_within = figures.cost >= cost.into() && figures.size >= size.into();
            let failure =
                || format!("cost {cost}, size {size} on {:?}\n{bound}{figures}", call.arguments());
            is_within.then_some(()).ok_or_else(failure)
        };

        let Ok(own) = self.analysis.of_call(&call) else { return Ok(()) };
        let figures = own.at_run(&call, &oracles).unwrap();
        holds(&own, &figures)?;
        coverage.runs += 1;
        coverage.stopped += usize::from(cost == FUEL);
        coverage.with_oracle_lengths += usize::from(own.assumptions().next().is_some());
        coverage.near_a_curve +=
            usize::from(own.degree() > 1 && cost > 10_000 && figures.cost < (2 * cost).into());
        coverage.exact += usize::from(figures.cost == cost.into());

        if call.arguments().iter().any(|argument| matches!(argument, Argument::Definition(_)))
            && let Some(figures) = self.with_measured_functions(general, &call, &oracles)
        {
            holds(general, &figures)?;
            coverage.with_assumed_functions += 1;
        }
        Ok(())
    }

    /// Nothing if no definition suits a parameter.
    fn call(&mut self, id: DefId, max_bits: usize) -> Option<Call<'p>> {
        let mut arguments: Vec<Argument> = Vec::new();
        for param in &self.program.definition(id).ty.params {
            let fitting = self.program.definitions().filter(|(_, given)| given.ty.fits(param));
            let fitting: Vec<_> = fitting.map(|(id, _)| Argument::Definition(id)).collect();
            arguments.push(match arguments.last() {
                Some(same @ Argument::Word(_)) if param.is_word() && self.rng.u8(..5) == 0 => {
                    same.clone()
                }
                _ if param.is_word() => Argument::Word(self.word(max_bits)),
                _ if param.suits_an_oracle() && self.rng.u8(..4) > 0 => {
                    Argument::Oracle(PARAMETER.into())
                }
                _ => self.rng.choice(fitting)?,
            });
        }
        Call::new(self.program, id, arguments).ok()
    }

    fn word(&mut self, max_bits: usize) -> Word {
        let length = if self.rng.bool() { max_bits } else { self.rng.usize(..=max_bits) };
        atr_model::random_word(self.rng.u64(..), length).into_iter().collect()
    }

    fn oracles(&mut self) -> Oracles<'static> {
        let declared = self.program.definitions().filter(|(id, _)| self.program.is_oracle(*id));
        let mut oracles = Oracles::default();
        for name in declared.map(|(_, oracle)| oracle.name.as_str()).chain([PARAMETER]) {
            let (seed, extra_bits) = (self.rng.u64(..), self.rng.usize(..20));
            oracles.bind(name, Box::new(move |question| Ok(answer(seed, extra_bits, question))));
        }
        oracles
    }

    /// The general bound, where each definition that was passed is measured by its own bounds.
    /// Nothing if one was passed where the bound charges for an oracle.
    fn with_measured_functions(
        &mut self,
        general: &Bound,
        call: &Call,
        oracles: &Oracles,
    ) -> Option<Figures> {
        let params = &self.program.definition(call.entry()).ty.params;
        let mut lengths = Vec::new();
        for (argument, param) in call.arguments().iter().zip(params) {
            match argument {
                Argument::Word(word) => lengths.push(word.len() as u128),
                Argument::Definition(_) if param.suits_an_oracle() => return None,
                _ => {}
            }
        }
        let longest = |name: &str, most: &[BigUint]| {
            let fits = |question: &[Word]| {
                question.iter().zip(most).all(|(word, n)| *n >= word.len().into())
            };
            let answers = oracles.answers(name).filter(|(question, _)| fits(question));
            Some(answers.map(|(_, answer)| answer.len()).max().unwrap_or(0).into())
        };
        let of_oracle = |function, _, most: &[BigUint]| match function {
            Opaque::Oracle(id) => longest(&self.program.definition(id).name, most),
            _ => longest(PARAMETER, most),
        };
        let figures = general.at_with(&lengths, |function, measure, most| {
            let (Opaque::Parameter(index), Measure::Cost | Measure::Gain) = (function, measure)
            else {
                return of_oracle(function, measure, most);
            };
            let Argument::Definition(given) = call.arguments()[index] else { unreachable!() };
            let bound = self.analysis.bound(given).ok()?;
            let most: Vec<u128> = most.iter().map(|n| n.try_into().ok()).collect::<Option<_>>()?;
            Some(match measure {
                Measure::Cost => bound.at_with(&most, of_oracle).ok()?.cost,
                _ => bound.at_with(&with_empty_words(&params[index], most), of_oracle).ok()?.size,
            })
        });
        figures.ok()
    }
}

/// The oracle that is passed to function parameters.
const PARAMETER: &str = "the parameter";

/// The lengths of the arguments below the result's rank, with 0 for each of the others.
fn with_empty_words(ty: &Type, lower: Vec<u128>) -> Vec<u128> {
    let mut lower = lower.into_iter();
    let length = |param: &Type| if param.result < ty.result { lower.next().unwrap() } else { 0 };
    ty.params.iter().map(length).collect()
}

fn answer(seed: u64, extra_bits: usize, question: &[Word]) -> Word {
    let mut hasher = DefaultHasher::new();
    (seed, question).hash(&mut hasher);
    let longest = question.iter().map(Word::len).max().unwrap_or(0);
    let length = extra_bits + if seed.is_multiple_of(2) { longest } else { 0 };
    atr_model::random_word(hasher.finish(), length).into_iter().collect()
}
