//! The static bound of one call, whose arguments are all known.

use atr_compiler::bound::{Analysis, AtError, Bound, BoundError, Figures};
use atr_vm::{Argument, Call, Oracles, Size};

use crate::Subject;

/// The lesser of two bounds: at the arguments' sizes as they were written, and at their lengths in
/// bits. The first is usually tighter, and the second for a list with one long element.
pub struct CallBound<'p> {
    call: Call<'p>,
    /// At least one.
    candidates: Vec<(Bound, Vec<Size>)>,
}

impl<'p> CallBound<'p> {
    /// Of a subject without gaps.
    pub fn of(subject: &Subject<'p>) -> Result<Self, BoundError> {
        let (call, written) = (subject.call(&[]), subject.with_fixed(&[]));
        let length = |argument: &Argument| match argument {
            Argument::Word(word) => Some(Size::of_word(word.len() as u64)),
            _ => None,
        };
        let lengths: Vec<_> = call.arguments().iter().filter_map(length).collect();
        let mut analysis = Analysis::new(call.program());
        let mut at = |sizes: &[Size]| {
            analysis.of_sized_call(&call, sizes).map(|bound| (bound, sizes.into()))
        };
        let candidates = match (at(&written), (lengths != written).then(|| at(&lengths).ok())) {
            (Err(error), None | Some(None)) => return Err(error),
            (as_written, in_bits) => as_written.into_iter().chain(in_bits.flatten()).collect(),
        };
        Ok(CallBound { call, candidates })
    }

    /// The least figures, and the bound that gives their cost. One that rests on oracles needs them
    /// after the run, as it takes their answers to that run's questions.
    pub fn figures(&self, after_run: Option<&Oracles<'_>>) -> Result<(&Bound, Figures), AtError> {
        let mut all = Vec::new();
        for (bound, sizes) in &self.candidates {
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
