//! A loop as a Mealy machine: what one round does, for each thing that it can see.

use atr_vm::cost::Price;

use super::View;

pub(crate) const MOST_STATES: usize = 4;

/// What each round reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    /// A bit of one word.
    Bits,
    /// Two bits of one word.
    Pairs,
    /// A bit of each of two words.
    Zipped,
}

impl Input {
    /// The bits that a round drops from each word.
    #[inline(always)]
    pub fn stride(self) -> u32 {
        if self == Input::Pairs { 2 } else { 1 }
    }

    /// For each bit that a round reads, its word and its place there.
    pub fn places(self) -> &'static [(usize, u32)] {
        match self {
            Input::Bits => &[(0, 0)],
            Input::Pairs => &[(0, 0), (0, 1)],
            Input::Zipped => &[(0, 0), (1, 0)],
        }
    }

    /// All that a round can read.
    pub fn letters(self) -> impl Iterator<Item = Letter> {
        const BITS: [Option<bool>; 3] = [None, Some(false), Some(true)];
        let all = BITS.into_iter().flat_map(|first| BITS.map(|second| [first, second]));
        all.filter(move |[first, second]| match self {
            Input::Bits => second.is_none(),
            Input::Pairs => first.is_some() || second.is_none(),
            Input::Zipped => true,
        })
    }
}

/// The bits at [`Input::places`], with `None` past the end of a word.
pub(crate) type Letter = [Option<bool>; 2];

/// A round that starts another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Round {
    /// It costs this, `per_bit` for each bit that it leaves of each input, and the output's price.
    pub fixed: u32,
    pub per_bit: [u32; 2],
    pub output_price: Price,
    /// The bits that it adds to the output, the first lowest, and how many.
    pub written: u32,
    pub added: u32,
    pub next_state: usize,
}

/// By whether the output is empty, and by each bit of the letter. `None` if the loop ends there.
pub(crate) type Rounds = [[[Option<Round>; 3]; 3]; 2];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Automaton {
    pub input: Input,
    /// For each state, the constant that the loop's flag holds. The loop starts in the first.
    pub flags: Vec<View>,
    pub rounds: Vec<Rounds>,
    /// What every round pays for the word that the clock is tested against.
    pub bound_price: Price,
}

/// Where a bit of a letter stands in [`Rounds`].
#[inline(always)]
pub(crate) fn rank(bit: Option<bool>) -> usize {
    bit.map_or(0, |bit| 1 + usize::from(bit))
}

impl Automaton {
    #[inline(always)]
    pub fn round(&self, state: usize, has_no_output: bool, letter: Letter) -> Option<&Round> {
        self.rounds[state][usize::from(has_no_output)][rank(letter[0])][rank(letter[1])].as_ref()
    }

    /// Each letter, with what it does in each state.
    pub fn cases(&self) -> impl Iterator<Item = (Letter, Option<&Round>)> {
        let halves = self.rounds.iter().flatten();
        halves.flat_map(|by_letter| {
            self.input.letters().map(|[a, b]| ([a, b], by_letter[rank(a)][rank(b)].as_ref()))
        })
    }

    pub fn all_rounds(&self) -> impl Iterator<Item = &Round> {
        self.cases().filter_map(|(_, round)| round)
    }

    /// Whether what a round does depends on whether the output is empty.
    pub fn tests_output(&self) -> bool {
        self.rounds.iter().any(|[some, none]| some != none)
    }

    /// Whether it has two states, which differ only in that some letters keep each as it is.
    pub fn is_latch(&self) -> bool {
        let [first, second] = &self.rounds[..] else { return false };
        let [first, second] = [first, second].map(|rounds| rounds.as_flattened().as_flattened());
        first.iter().zip(second).all(|pair| match pair {
            (Some(first), Some(second)) => {
                first.next_state <= second.next_state
                    && *first == Round { next_state: first.next_state, ..*second }
            }
            (first, second) => first == second,
        })
    }

    pub fn measures_output(&self) -> bool {
        self.all_rounds().any(|round| round.output_price.per_bit > 0)
    }

    /// Whether the loop ends when this input does, at the latest.
    pub fn stops_with(&self, input: usize) -> bool {
        let mut halves = self.rounds.as_flattened().iter();
        match input {
            0 => halves.all(|by_letter| by_letter[rank(None)].iter().all(Option::is_none)),
            _ => {
                self.input == Input::Zipped
                    && halves.flatten().all(|by_bit| by_bit[rank(None)].is_none())
            }
        }
    }

    /// Whether it ends when all its inputs have, at the latest.
    pub fn stops_with_both(&self) -> bool {
        self.cases().all(|(letter, round)| letter != [None; 2] || round.is_none())
    }

    /// Whether the loop goes on until this input ends.
    pub fn exhausts(&self, input: usize) -> bool {
        self.cases().all(|(letter, round)| !self.has_left(letter, input) || round.is_some())
    }

    /// Whether it writes no more bits than it reads of the first input.
    pub fn never_lengthens(&self) -> bool {
        self.stops_with(0) && self.all_rounds().all(|round| round.added <= 1)
    }

    /// Whether its numbers fit a table's entries, and keep the cost of any run below 2⁶³.
    pub fn is_small(&self) -> bool {
        self.all_rounds().all(|round| {
            let [first, second] = round.per_bit;
            let weight = first + second + round.output_price.per_bit + self.bound_price.per_bit;
            weight < 32 && round.fixed <= 1000 && round.added <= 2
        })
    }

    /// Whether both have one state, mind no output, and stop at the same letters.
    pub fn reads_as(&self, other: &Automaton) -> bool {
        let is_plain = |automaton: &Automaton| {
            automaton.flags.len() == 1 && !automaton.tests_output() && !automaton.measures_output()
        };
        let stops = |case: (Letter, Option<&Round>)| (case.0, case.1.is_none());
        is_plain(self) && is_plain(other) && self.cases().map(stops).eq(other.cases().map(stops))
    }

    /// For one that [reads as](Self::reads_as) this does.
    pub fn writes_as(&self, other: &Automaton) -> bool {
        let writes = |round: &Round| (round.written, round.added);
        self.all_rounds().map(writes).eq(other.all_rounds().map(writes))
    }

    /// This automaton, paying also for one that [reads as](Self::reads_as) it does.
    pub fn with_costs_of(&self, other: &Automaton) -> Option<Automaton> {
        let mut sum = self.clone();
        sum.bound_price.per_bit += other.bound_price.per_bit;
        sum.bound_price.if_empty += other.bound_price.if_empty;
        let rounds = sum.rounds[0].as_flattened_mut().as_flattened_mut().iter_mut().flatten();
        for (round, more) in
            rounds.zip(other.rounds[0].as_flattened().as_flattened().iter().flatten())
        {
            round.fixed += more.fixed;
            round.per_bit = [0, 1].map(|input| round.per_bit[input] + more.per_bit[input]);
        }
        sum.is_small().then_some(sum)
    }

    fn has_left(&self, letter: Letter, input: usize) -> bool {
        (input == 0 || self.input == Input::Zipped) && letter[input].is_some()
    }
}
