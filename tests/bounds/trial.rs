//! Runs a definition on random arguments, and holds the run to its bounds.

use std::hash::{DefaultHasher, Hash, Hasher};

use atr_compiler::bound::{Analysis, Bound, Dimensions, Figures, Measure, Opaque};
use atr_optimiser::Run;
use atr_views::worst::Search;
use atr_views::{Operand, Subject};
use atr_vm::{Argument, Budget, Call, DefId, Oracles, Program, RunError, Size, Type, Word};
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
    /// Runs on lists that cost over 10,000, and over half of their bound in elements.
    pub near_in_elements: usize,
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
        let (cost, size) = run(&call, &mut oracles)?;
        let Ok(own) = self.analysis.of_call(&call) else { return Ok(()) };
        let figures = own.at_run(&call, &oracles).unwrap();
        holds(&call, cost, size, &own, &figures)?;
        coverage.runs += 1;
        coverage.stopped += usize::from(cost == FUEL);
        coverage.with_oracle_lengths += usize::from(own.is_second_order());
        coverage.near_a_curve +=
            usize::from(own.degree() > 1 && cost > 10_000 && figures.cost < (2 * cost).into());
        coverage.exact += usize::from(figures.cost == cost.into());

        if call.arguments().iter().any(|argument| matches!(argument, Argument::Definition(_)))
            && let Some(figures) = self.with_measured_functions(general, &call, &oracles)
        {
            holds(&call, cost, size, general, &figures)?;
            coverage.with_assumed_functions += 1;
        }
        Ok(())
    }

    /// Runs a definition over words on lists nested `depths` deep, at random sizes up to `most`.
    pub fn check_lists(
        &mut self,
        id: DefId,
        depths: &[usize],
        most: u64,
        coverage: &mut Coverage,
    ) -> Result<(), String> {
        let largest = |&depth: &usize| Size { counts: vec![most; depth], bits: most };
        let largest: Vec<_> = depths.iter().map(largest).collect();
        let Ok(bound) = self.analysis.sized(id, &largest) else { return Ok(()) };
        for most in [1, 2, 3, most / 2, most] {
            let sizes: Vec<_> = depths.iter().map(|&depth| self.size(depth, most)).collect();
            let slack = self.rng.choice([0, 0, 2, 8]).unwrap();
            let words = sizes.iter().map(|size| self.list(&size.counts, size.bits, slack));
            let words = words.map(Argument::Word).collect();
            let call = Call::new(self.program, id, words).unwrap();
            let (cost, size) = run(&call, &mut Oracles::default())?;
            let figures = bound.at_sizes(&sizes).unwrap();
            holds(&call, cost, size, &bound, &figures)?;
            coverage.runs += 1;
            coverage.stopped += usize::from(cost == FUEL);
            coverage.exact += usize::from(figures.cost == cost.into());
            coverage.near_in_elements +=
                usize::from(cost > 10_000 && figures.cost < (2 * cost).into());
        }
        Ok(())
    }

    /// Aims the search for the dearest run at the bound.
    pub fn attack(&mut self, id: DefId, depths: &[usize], runs: u64) -> Result<(), String> {
        let sizes: Vec<_> = depths.iter().map(|&depth| self.size(depth, 5)).collect();
        let gaps = vec![Operand::Gap; depths.len()];
        let subject = Subject::new(String::new(), self.program, id, gaps).unwrap();
        let mut search = Search::new(&subject, &sizes, self.rng.u64(..)).unwrap();
        let (mut oracles, budget) =
            (Oracles::default(), Budget { fuel: FUEL, ..Budget::default() });
        let Ok(bound) = self.analysis.sized(id, &sizes) else { return Ok(()) };
        while search.runs() < runs && search.step(&mut oracles, budget).is_ok() {}
        let Some(worst) = search.worst(&oracles) else { return Ok(()) };
        let (cost, size) = (worst.outcome.cost, worst.outcome.value.len());
        holds(&subject.call(&worst.inputs), cost, size, &bound, &bound.at_sizes(&sizes).unwrap())
    }

    fn size(&mut self, depth: usize, most: u64) -> Size {
        let mut up_to = |most| self.rng.u64(..=most).max(self.rng.u64(..=most));
        Size { counts: (0..depth).map(|_| up_to(most)).collect(), bits: up_to(most) }
    }

    /// Of eight lists or words in it, about `slack` fall short of their size.
    fn list(&mut self, counts: &[u64], bits: u64, slack: u8) -> Word {
        let most = *counts.first().unwrap_or(&bits);
        let length = if self.rng.u8(..8) < slack { self.rng.u64(..=most) } else { most };
        match counts {
            [] => (0..length).map(|place| (place == 0 && slack == 0) || self.rng.bool()).collect(),
            [_, inner @ ..] => Word::from_list((0..length).map(|_| self.list(inner, bits, slack))),
        }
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
                Argument::Word(word) => lengths.push(Dimensions::from(word.len() as u128)),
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
            let at = |lengths: Vec<u128>| {
                bound.at_with(&Vec::from_iter(lengths.into_iter().map(Into::into)), of_oracle).ok()
            };
            Some(match measure {
                Measure::Cost => at(most)?.cost,
                _ => at(with_empty_words(&params[index], most))?.size,
            })
        });
        figures.ok()
    }
}

/// The cost of a run, and the length of its value.
fn run(call: &Call, oracles: &mut Oracles) -> Result<(u64, usize), String> {
    match call.run(oracles, Budget { fuel: FUEL, ..Budget::default() }) {
        Ok(outcome) => Ok((outcome.cost, outcome.value.len())),
        Err(RunError::OutOfFuel(_)) => Ok((FUEL, 0)),
        Err(error) => Err(error.to_string()),
    }
}

fn holds(call: &Call, cost: u64, size: usize, bound: &Bound, at: &Figures) -> Result<(), String> {
    let is_within = at.cost >= cost.into() && at.size >= size.into();
    let failure = || format!("cost {cost}, size {size} on {:?}\n{bound}{at}", call.arguments());
    is_within.then_some(()).ok_or_else(failure)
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
