//! The static bound of one call, whose arguments are all known.

use atr_compiler::Complexity;
use atr_compiler::bound::{AtError, Bound, BoundError, Figures};
use atr_vm::{Argument, Call, Oracles, Size};
use num_bigint::BigUint;

use crate::Subject;

/// The lesser of two bounds: at the arguments' sizes as they were written, and at their lengths in
/// bits. The first is usually tighter, and the second for a list with one long element.
pub struct CallBound<'p> {
    call: Call<'p>,
    /// At least one, and just one for ML. Each has a bound on cost.
    candidates: Vec<(Complexity, Vec<Size>)>,
}

impl<'p> CallBound<'p> {
    /// Of a subject without gaps.
    pub fn of(subject: &Subject<'p>) -> Result<Self, BoundError> {
        let (call, written) = (subject.call(&[]), subject.argument_sizes(&[]));
        let length = |argument: &Argument| match argument {
            Argument::Word(word) => Some(Size::of_word(word.len() as u64)),
            _ => None,
        };
        let lengths: Vec<_> = call.arguments().iter().filter_map(length).collect();
        let mut complexities = subject.complexities();
        let mut at = |sizes: &[Size]| {
            let complexity = subject.complexity_by(&mut complexities, sizes)?;
            complexity.general()?;
            Ok((complexity, sizes.to_vec()))
        };
        let has_two = lengths != written && !subject.is_ml();
        let candidates = match (at(&written), has_two.then(|| at(&lengths).ok())) {
            (Err(error), None | Some(None)) => return Err(error),
            (as_written, in_bits) => as_written.into_iter().chain(in_bits.flatten()).collect(),
        };
        Ok(CallBound { call, candidates })
    }

    pub fn complexity(&self) -> &Complexity {
        &self.candidates[0].0
    }

    /// The most steps, if they have a bound.
    pub fn steps(&self) -> Result<Option<BigUint>, AtError> {
        self.complexity().steps_at(&self.candidates[0].1)
    }

    /// The least figures, and the bound that gives their cost. One that rests on oracles needs them
    /// after the run, as it takes their answers to that run's questions.
    pub fn figures(&self, after_run: Option<&Oracles<'_>>) -> Result<(&Bound, Figures), AtError> {
        let mut all = Vec::new();
        for (complexity, sizes) in &self.candidates {
            let Ok(bound) = &complexity.cost else { continue };
            all.push(match after_run {
                Some(oracles) => (bound, bound.at_sized_run(&self.call, oracles, sizes)?),
                None => (bound, bound.at_sizes(sizes)?),
            });
        }
        all.sort_by(|(_, one), (_, other)| one.cost.cmp(&other.cost));
        let (bound, mut least) = all.remove(0);
        least.size = all.into_iter().map(|(_, other)| other.size).fold(least.size, Ord::min);
        Ok((bound, least))
    }
}
