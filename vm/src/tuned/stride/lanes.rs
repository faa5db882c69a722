//! Whether a loop is a transducer, and which part each of its words plays.

use std::collections::{BTreeMap, HashMap};

use crate::tuned::tree::{Block, Branch, End, Loop, Reg, Step, Test, Value, View};

pub(crate) const MOST_READERS: usize = 3;
pub(crate) const MOST_STACKS: usize = 4;
pub(crate) const MOST_FIXED: usize = 4;
pub(crate) const MOST_LANES: usize = MOST_READERS + MOST_STACKS + MOST_FIXED;
pub(crate) const MOST_GUARDS: usize = 4;

/// The most steps in a loop's body, and the most words that one choice in it can give.
const MOST_STEPS: usize = 2000;
const MOST_ORIGINS: usize = 16;

/// A word that a loop changes, tests or measures.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lane {
    pub register: Reg,
    /// How many of its first bits one round may depend on.
    pub depth: u32,
    /// The most bits by which one round shortens it.
    pub pace: u32,
}

/// A comparison of lengths, which a leap takes to come out one way: `short` fits in `long`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Guard {
    pub short: Reg,
    pub long: Reg,
}

#[derive(Clone, Debug)]
pub(crate) struct Lanes {
    /// Parameters that only lose bits.
    pub readers: Vec<Lane>,
    /// The other parameters: outputs, flags and counters.
    pub stacks: Vec<Lane>,
    /// Words from outside the loop.
    pub fixed: Vec<Lane>,
    pub guards: Vec<Guard>,
}

impl Lanes {
    pub fn of(recursion: &Loop) -> Option<Lanes> {
        if !goes_round(&recursion.body) || recursion.body.size() > MOST_STEPS {
            return None;
        }
        let mut survey = Survey::default();
        survey.next_values.resize(recursion.params.len(), Vec::new());
        survey.block(&recursion.body, false)?;

        let Survey { mut depths, next_values, guards, .. } = survey;
        let mut lanes =
            Lanes { readers: Vec::new(), stacks: Vec::new(), fixed: Vec::new(), guards };
        for (&register, values) in recursion.params.iter().zip(next_values) {
            // A parameter may take another's place for a round, but not that of a word outside.
            let is_carried = |v: &View| v.is_constant() || recursion.params.contains(&v.base);
            values.iter().all(is_carried).then_some(())?;
            let pace = values.iter().map(|value| (-value.growth()).max(0) as u32).max()?;
            let lane = Lane { register, depth: depths.remove(&register).unwrap_or(0), pace };
            let only_loses = values.iter().all(|value| !value.is_constant() && value.added == 0)
                && values.iter().all(|value| value.base == register);
            if only_loses && pace > 0 { &mut lanes.readers } else { &mut lanes.stacks }.push(lane);
        }
        depths.remove(&Reg::EMPTY);
        lanes.fixed.extend(depths.into_iter().map(|(register, depth)| Lane {
            register,
            depth,
            pace: 0,
        }));
        (lanes.readers.len() <= MOST_READERS
            && lanes.stacks.len() <= MOST_STACKS
            && lanes.fixed.len() <= MOST_FIXED
            && lanes.guards.len() <= MOST_GUARDS)
            .then_some(lanes)
    }

    /// Readers, then stacks, then fixed words.
    pub fn all(&self) -> impl Iterator<Item = &Lane> {
        self.readers.iter().chain(&self.stacks).chain(&self.fixed)
    }
}

/// Whether a path of simple steps leads through this block to the next round.
fn goes_round(block: &Block) -> bool {
    block.steps.iter().all(Step::is_simple)
        && (matches!(block.end, End::Again(_)) || block.end.arms().iter().any(goes_round))
}

/// Which way a leap takes a comparison of lengths to go: that the word fits, unless that ends the loop.
pub(crate) fn expects_to_fit(branch: &Branch) -> bool {
    goes_round(&branch.arms[0]) || !goes_round(&branch.arms[1])
}

/// One pass over all the paths that a leap can take.
#[derive(Default)]
struct Survey {
    /// For each register that a round writes, the views of older words that it may hold.
    origins: HashMap<Reg, Vec<View>>,
    /// For each word that is tested, shortened or measured, how many bits must be known.
    depths: BTreeMap<Reg, u32>,
    /// For each parameter, what it may be in the next round.
    next_values: Vec<Vec<View>>,
    guards: Vec<Guard>,
}

impl Survey {
    /// Returns what the block may yield. In a round's own block, not a choice's, to yield is to leave.
    fn block(&mut self, block: &Block, in_choice: bool) -> Option<Vec<View>> {
        if !in_choice && !goes_round(block) {
            return Some(Vec::new());
        }
        for step in &block.steps {
            match step {
                Step::Charge(charge) => {
                    for term in &charge.terms {
                        for word in self.expand(term.word())? {
                            // Whether a whole word is empty, a leap finds out as it runs.
                            let may_be_empty = word.added == 0 && word.dropped > 0;
                            self.need(word.base, word.dropped + u32::from(may_be_empty));
                        }
                    }
                }
                Step::Let(target, value) => {
                    let words = match value {
                        Value::View(word) => self.expand(*word)?,
                        Value::Branch(branch) => self.branch(branch, true)?,
                        _ => return None,
                    };
                    self.origins.insert(*target, words);
                }
                Step::CutOff(_) => return None,
            }
        }
        match &block.end {
            End::Yield(word) => self.expand(*word),
            End::Branch(branch) => self.branch(branch, in_choice),
            End::Again(arguments) => {
                for (index, argument) in arguments.iter().enumerate() {
                    let words = self.expand(*argument)?;
                    self.next_values[index].extend(words);
                }
                Some(Vec::new())
            }
        }
    }

    fn branch(&mut self, branch: &Branch, in_choice: bool) -> Option<Vec<View>> {
        let mut taken = [true; 2];
        match branch.test {
            Test::NonEmpty(word) | Test::Starts(word, _) => {
                for word in self.expand(word)?.into_iter().filter(|word| word.added == 0) {
                    self.need(word.base, word.dropped + 1);
                }
            }
            Test::Fits(word, bound) => {
                let fits = expects_to_fit(branch);
                let (shorts, longs) = if fits { (word, bound) } else { (bound, word) };
                let (shorts, longs) = (self.expand(shorts)?, self.expand(longs)?);
                taken = [fits, !fits];
                for (short, long) in shorts.iter().flat_map(|s| longs.iter().map(move |l| (s, l))) {
                    let guard = Guard { short: short.base, long: long.base };
                    if guard.short == guard.long {
                        taken = [true; 2];
                    } else if !self.guards.contains(&guard) {
                        self.guards.push(guard);
                    }
                }
            }
        }
        let mut yielded = Vec::new();
        for (arm, _) in branch.arms.iter().zip(taken).filter(|(_, taken)| *taken) {
            for word in self.block(arm, in_choice)? {
                if !yielded.contains(&word) {
                    yielded.push(word);
                }
            }
        }
        (yielded.len() <= MOST_ORIGINS).then_some(yielded)
    }

    /// What `word` may be, in terms of the words that the round began with.
    fn expand(&mut self, word: View) -> Option<Vec<View>> {
        let words: Vec<View> = match self.origins.get(&word.base) {
            Some(origins) => {
                origins.iter().map(|&origin| word.over(origin)).collect::<Option<_>>()?
            }
            None => vec![word],
        };
        words
            .iter()
            .filter(|word| word.dropped > 0)
            .for_each(|word| self.need(word.base, word.dropped));
        Some(words)
    }

    fn need(&mut self, register: Reg, bits: u32) {
        let depth = self.depths.entry(register).or_default();
        *depth = bits.max(*depth);
    }
}
