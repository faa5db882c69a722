//! A loop that has become one statement.

use std::rc::Rc;

use atr_vm::Pc;
use atr_vm::cost::Price;

use super::automaton::Automaton;
use super::{Charge, Reg, Test, View};

/// All the rounds of a loop but the last, which is ordinary code after it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Kernel {
    pub crec: Pc,
    pub automaton: Rc<Automaton>,
    /// The second is ε unless the automaton reads two words.
    pub inputs: [View; 2],
    /// The output at the start. Each bit that is written goes in front of it.
    pub output: View,
    /// Whether the bits stand in the order in which they were written. The loop then never looks
    /// at `output`.
    pub is_in_order: bool,
    /// The clock starts at 0, and runs out when it is longer than this.
    pub bound: Option<View>,
    pub results: Results<Option<Reg>>,
}

/// The loop's parameters and its clock, as the last round finds them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Results<T> {
    pub rests: [T; 2],
    pub output: T,
    pub flag: T,
    pub clock: T,
}

impl<T> Results<T> {
    pub fn all(self) -> [T; 5] {
        let Results { rests: [first, second], output, flag, clock } = self;
        [first, second, output, flag, clock]
    }

    pub fn map<U>(self, change: impl FnMut(T) -> U) -> Results<U> {
        self.all().map(change).into()
    }
}

impl<T> From<[T; 5]> for Results<T> {
    fn from([first, second, output, flag, clock]: [T; 5]) -> Self {
        Results { rests: [first, second], output, flag, clock }
    }
}

/// What a kernel comes to when its tests are known: its cost, and a word for each register.
pub(crate) type Unrolled = (Charge, Vec<(Reg, View)>);

impl Kernel {
    pub fn operands(&self) -> impl Iterator<Item = View> {
        self.inputs.into_iter().chain([self.output]).chain(self.bound)
    }

    pub fn targets(&self) -> impl Iterator<Item = Reg> {
        self.results.all().into_iter().flatten()
    }

    /// Onto what it writes, and whether in order, if its output is wanted.
    pub fn writing(&self) -> Option<(View, bool)> {
        self.results.output.map(|_| (self.output, self.is_in_order))
    }

    /// Whether the clock lasts on any input, as it is an input that every round shortens.
    pub fn is_in_time(&self) -> bool {
        let lasts =
            |input| self.bound == Some(self.inputs[input]) && self.automaton.stops_with(input);
        self.bound.is_none() || lasts(0) || lasts(1)
    }

    /// The bit of which it skips a run, if it does nothing else.
    pub fn skipped_bit(&self) -> Option<bool> {
        let Results { rests: [Some(_), None], output: None, flag: None, clock: None } =
            self.results
        else {
            return None;
        };
        let mut letters = self.automaton.cases().filter(|(_, round)| round.is_some());
        let first = letters.next()?.0;
        first[0].filter(|_| letters.all(|(letter, _)| letter == first) && first[1].is_none())
    }

    /// Runs the rounds on views, and asks `holds` what it must know of them. Gives `None` if the
    /// results are out of a view's reach.
    pub fn unroll<E>(
        &self,
        mut holds: impl FnMut(Test) -> Result<bool, E>,
    ) -> Result<Option<Unrolled>, E> {
        let Automaton { input, ref flags, bound_price, .. } = *self.automaton;
        let bound = self.bound.filter(|_| !self.is_in_time());
        let tests_output = self.automaton.tests_output();
        let first_output = if self.is_in_order { View::EMPTY } else { self.output };
        let (mut rests, mut output, mut state) = (self.inputs, first_output, 0);
        // The cost so far: a constant, and prices for the rests as they are and the first output.
        let (mut fixed, mut per_bit, mut output_price) = (0, [0; 2], Price::default());
        let dropping = |count, word: View| View::dropping(count, word.base).over(word);
        for ticks in 0..=View::REACH {
            let (clock, mut letter) = (View::constant(0, ticks), [None; 2]);
            for (bit, &(index, place)) in letter.iter_mut().zip(input.places()) {
                let Some(word) = dropping(place, rests[index]) else { return Ok(None) };
                let is_one = holds(Test::Starts(word, true))?;
                *bit = (is_one || holds(Test::NonEmpty(word))?).then_some(is_one);
            }
            let has_no_output = tests_output && !holds(Test::NonEmpty(output))?;
            let has_time = bound.map_or(Ok(true), |bound| holds(Test::Fits(clock, bound)))?;
            let round = self.automaton.round(state, has_no_output, letter).filter(|_| has_time);
            let Some(round) = round else {
                let mut charge = Charge { fixed, summands: Vec::new() };
                charge.add(bound_price.times(ticks), self.bound.unwrap_or(View::EMPTY));
                charge.add(output_price, first_output);
                for (rest, per_bit) in rests.into_iter().zip(per_bit) {
                    charge.add(Price { per_bit, ..Price::default() }, rest);
                }
                if self.is_in_order {
                    let written = View::constant(output.reversed_prefix(), output.added);
                    let Some(joined) = written.before(self.output) else { return Ok(None) };
                    output = joined;
                }
                let words = Results { rests, output, flag: flags[state], clock }.all();
                let pairs = self.results.all().into_iter().zip(words);
                return Ok(Some((charge, pairs.filter_map(|(to, w)| Some((to?, w))).collect())));
            };

            let read = letter.iter().zip(input.places()).filter(|(bit, _)| bit.is_some());
            let added = output.added - first_output.added;
            fixed += round.fixed + round.output_price.per_bit * added;
            fixed += read.map(|(_, &(index, _))| per_bit[index]).sum::<u32>();
            output_price.per_bit += round.output_price.per_bit;
            output_price.if_empty += if added == 0 { round.output_price.if_empty } else { 0 };
            for (index, rest) in rests.iter_mut().enumerate() {
                let Some(shorter) = dropping(input.stride(), *rest) else { return Ok(None) };
                *rest = shorter;
                per_bit[index] += round.per_bit[index];
            }
            let written = View::constant(round.written, round.added).reversed_prefix();
            let longer = View::constant(written, round.added).before(output);
            let Some(longer) = longer else { return Ok(None) };
            (output, state) = (longer, round.next_state);
        }
        Ok(None)
    }
}
