//! Works out what a loop does from the first few bits of each word, for as many rounds as they tell.

use super::lanes::{Guard, Lanes, MOST_GUARDS, MOST_LANES, expects_to_fit};
use crate::tuned::tree::{Block, Branch, Charge, End, Loop, Reg, Step, Test, Value, View};

/// The most that a leap charges for each bit of one word.
pub(crate) const MOST_WEIGHT: u32 = 1023;

/// The first `len` bits of a word.
#[derive(Clone, Copy)]
pub(crate) struct Window {
    pub bits: u64,
    pub len: u32,
    /// Whether the word is known to end there.
    pub is_whole: bool,
}

/// Some whole rounds, in terms of the words before the first. Arrays follow [`Lanes::all`].
#[derive(Clone, Copy)]
pub(crate) struct Leap {
    pub rounds: u32,
    /// Whether the next round is one that no leap can take.
    pub is_last: bool,
    /// What each word has become: a view of itself, or a constant.
    pub words: [View; MOST_LANES],
    /// The cost is `fixed`, and for each word `per_bit` times its length, or `if_empty`.
    pub fixed: i64,
    pub per_bit: [u32; MOST_LANES],
    pub if_empty: [u32; MOST_LANES],
    /// For each guard, by how much its long word must be the longer, and how that margin changes.
    pub least_margin: [Option<i32>; MOST_GUARDS],
    pub margin_change: [i32; MOST_GUARDS],
}

/// Why a round cannot be worked out.
#[derive(PartialEq)]
enum Stop {
    /// A new look at the words may tell.
    OutOfSight,
    /// It leaves the loop, or does more than a leap can.
    Beyond,
}

/// How a block ends.
enum Reached {
    Result(View),
    NextRound,
}

struct Rehearsal<'l> {
    recursion: &'l Loop,
    lanes: &'l Lanes,
    registers: Vec<Reg>,
    windows: &'l [Window],
    /// What the parameters, the clock and the round's own registers hold now, the latest last.
    values: Vec<(Reg, View)>,
    leap: Leap,
}

impl Leap {
    pub fn work_out(recursion: &Loop, lanes: &Lanes, windows: &[Window]) -> Leap {
        let mut best = Leap {
            rounds: 0,
            is_last: true,
            words: [View::EMPTY; MOST_LANES],
            fixed: 0,
            per_bit: [0; MOST_LANES],
            if_empty: [0; MOST_LANES],
            least_margin: [None; MOST_GUARDS],
            margin_change: [0; MOST_GUARDS],
        };
        let registers = lanes.all().map(|lane| lane.register).collect();
        let mut rehearsal =
            Rehearsal { recursion, lanes, registers, windows, values: Vec::new(), leap: best };
        while rehearsal.leap.rounds < View::REACH {
            match rehearsal.block(&recursion.body) {
                Ok(Reached::NextRound) => best = rehearsal.so_far().unwrap_or(best),
                Err(Stop::OutOfSight) => break,
                Ok(Reached::Result(_)) | Err(Stop::Beyond) => {
                    best.is_last |= best.rounds == rehearsal.leap.rounds;
                    break;
                }
            }
        }
        best
    }
}

impl Rehearsal<'_> {
    /// The rounds so far as a leap, if each word is in its own lane and the numbers are small.
    fn so_far(&self) -> Option<Leap> {
        let mut leap = self.leap;
        i32::try_from(leap.fixed).ok()?;
        for (index, &register) in self.registers.iter().enumerate() {
            let word = self.current(register);
            let is_in_place = word.base == register || word.is_constant();
            (is_in_place && leap.per_bit[index] <= MOST_WEIGHT).then_some(())?;
            leap.words[index] = word;
        }
        let growth = |register| Some(self.current(register)).filter(|word| word.base == register);
        for (change, guard) in leap.margin_change.iter_mut().zip(&self.lanes.guards) {
            *change = growth(guard.long)?.growth() - growth(guard.short)?.growth();
        }
        Some(Leap { is_last: false, ..leap })
    }

    fn block(&mut self, block: &Block) -> Result<Reached, Stop> {
        for step in &block.steps {
            match step {
                Step::Charge(charge) => self.charge(charge)?,
                Step::Let(target, value) => {
                    let word = match value {
                        Value::View(word) => self.value(*word)?,
                        Value::Branch(branch) => match self.branch(branch)? {
                            Reached::Result(word) => word,
                            Reached::NextRound => unreachable!("no step starts a round"),
                        },
                        _ => return Err(Stop::Beyond),
                    };
                    self.values.push((*target, word));
                }
                Step::CutOff(_) => return Err(Stop::Beyond),
            }
        }
        match &block.end {
            End::Yield(word) => self.value(*word).map(Reached::Result),
            End::Branch(branch) => self.branch(branch),
            End::Again(arguments) => {
                let Loop { clock, params, .. } = self.recursion;
                let own = self.values.len();
                for (&param, &argument) in params.iter().zip(arguments) {
                    let word = self.value_among(argument, own)?;
                    self.values.push((param, word));
                }
                self.values.drain(..own);
                self.leap.rounds += 1;
                self.values.push((*clock, View::adding(0, self.leap.rounds, *clock)));
                Ok(Reached::NextRound)
            }
        }
    }

    fn branch(&mut self, branch: &Branch) -> Result<Reached, Stop> {
        let holds = match branch.test.try_map(|word| self.value(word))? {
            Test::NonEmpty(word) => self.first_bit(word)?.is_some(),
            Test::Starts(word, bit) => self.first_bit(word)? == Some(bit),
            Test::Fits(word, bound) if word.base == bound.base => word.growth() <= bound.growth(),
            Test::Fits(word, bound) if expects_to_fit(branch) => self.guard(word, bound, 0)?,
            Test::Fits(word, bound) => !self.guard(bound, word, 1)?,
        };
        self.block(&branch.arms[usize::from(!holds)])
    }

    /// Makes it a condition of the leap that `|short| + gap ≤ |long|`.
    fn guard(&mut self, short: View, long: View, gap: i32) -> Result<bool, Stop> {
        let guard = Guard { short: short.base, long: long.base };
        let index = self.lanes.guards.iter().position(|&g| g == guard).ok_or(Stop::OutOfSight)?;
        let least = &mut self.leap.least_margin[index];
        *least = (*least).max(Some(short.growth() + gap - long.growth()));
        Ok(true)
    }

    fn charge(&mut self, charge: &Charge) -> Result<(), Stop> {
        self.leap.fixed += i64::from(charge.fixed);
        for term in &charge.terms {
            let word = self.value(term.word())?;
            self.leap.fixed += i64::from(term.per_bit) * i64::from(word.growth());
            let first_bit = self.first_bit(word);
            if first_bit == Ok(None) {
                self.leap.fixed += i64::from(term.if_empty);
            }
            if word.is_constant() {
                continue;
            }
            let lane = self.lane(word.base).ok_or(Stop::Beyond)?;
            self.leap.per_bit[lane] += term.per_bit;
            if first_bit.is_err() && term.if_empty > 0 {
                (word.dropped == 0).then_some(()).ok_or(Stop::OutOfSight)?;
                self.leap.if_empty[lane] += term.if_empty;
            }
        }
        Ok(())
    }

    /// `None` for the empty word.
    fn first_bit(&self, word: View) -> Result<Option<bool>, Stop> {
        if word.added > 0 {
            return Ok(Some(word.prefix & 1 == 1));
        }
        let window = self.window(word.base);
        if word.dropped < window.len {
            return Ok(Some(window.bits >> word.dropped & 1 == 1));
        }
        if window.is_whole { Ok(None) } else { Err(Stop::OutOfSight) }
    }

    /// `word` as a view of a word before the leap. That has all the bits that the view drops.
    fn value(&self, word: View) -> Result<View, Stop> {
        self.value_among(word, self.values.len())
    }

    fn value_among(&self, word: View, count: usize) -> Result<View, Stop> {
        let word = word.over(latest(&self.values[..count], word.base)).ok_or(Stop::OutOfSight)?;
        let window = self.window(word.base);
        if word.dropped > window.len && !window.is_whole {
            return Err(Stop::OutOfSight);
        }
        Ok(View { dropped: word.dropped.min(window.len), ..word })
    }

    fn current(&self, register: Reg) -> View {
        latest(&self.values, register)
    }

    fn window(&self, register: Reg) -> Window {
        let unseen = Window { bits: 0, len: 0, is_whole: register == Reg::EMPTY };
        self.lane(register).map_or(unseen, |lane| self.windows[lane])
    }

    fn lane(&self, register: Reg) -> Option<usize> {
        self.registers.iter().position(|&own| own == register)
    }
}

fn latest(values: &[(Reg, View)], register: Reg) -> View {
    values.iter().rfind(|(own, _)| *own == register).map_or(register.into(), |(_, word)| *word)
}
