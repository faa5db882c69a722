//! Works out what a loop does from the first few bits of each word, for as many rounds as they tell.

use atr_vm::low_bits;
use smallvec::SmallVec;

use super::tapes::{Guard, MOST_GUARDS, MOST_TAPES, Tape, Tapes, Want};
use crate::tree::{Block, Branch, Charge, End, Kernel, Loop, Reg, Statement, Test, Value, View};

/// The most that a transition charges for each bit of one word.
pub(crate) const MOST_WEIGHT: u32 = 1023;

/// The most blocks that one execution goes through.
const MOST_BLOCKS: u32 = 1000;

/// What is known of a word: it has `len` bits, and no more if that is less than its tape's width.
#[derive(Clone, Copy)]
pub(crate) struct Window {
    pub bits: u64,
    pub len: u32,
}

/// Some whole rounds, in terms of the words before the first. Arrays follow [`Tapes::all`].
#[derive(Clone, Copy)]
pub(crate) struct Transition {
    /// Those that start another.
    pub rounds: u32,
    pub next: Next,
    /// What each word has become: a view of the tape with the index in `sources`, or a constant.
    pub words: [View; MOST_TAPES],
    pub sources: [u8; MOST_TAPES],
    /// Whether any is a view of another.
    pub moves: bool,
    /// The cost is `fixed`, and for each word `per_bit` times its length, or `if_empty`.
    pub fixed: i64,
    pub per_bit: [u32; MOST_TAPES],
    pub if_empty: [u32; MOST_TAPES],
    /// For each guard, by how much its long word must be the longer, and how that margin changes.
    pub least_margin: [Option<i32>; MOST_GUARDS],
    pub margin_change: [i32; MOST_GUARDS],
    /// Whether it goes through a loop or a kernel inside this one.
    pub is_nested: bool,
}

/// What comes after a transition.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Next {
    Transition,
    /// A round that no transition can take.
    Instructions,
    /// The loop is over. It yields this view of the words after the transition.
    Exit(View),
}

/// Why a round cannot be worked out.
enum Stop {
    Wants(Want),
    /// The transition can hold no more.
    Full,
    /// It does what no transition can.
    Beyond,
}

/// How a block ends.
enum Reached<'l> {
    Result(View),
    NextRound(&'l [View]),
}

/// Registers, and the views that they hold. One that is not listed holds itself.
#[derive(Default)]
struct Holdings(Vec<(Reg, View)>);

struct Execution<'l> {
    tapes: &'l Tapes,
    windows: &'l [Window],
    /// The parameters and the clock, as views of the words before the transition.
    carried: Holdings,
    /// What this round has written, as views of the words before the round.
    written: Holdings,
    blocks_left: u32,
    transition: Transition,
}

/// The transitions that these windows allow, the longest last, and what a longer one would need.
pub(crate) fn execute(
    recursion: &Loop,
    tapes: &Tapes,
    windows: &[Window],
) -> (Vec<Transition>, Option<Want>) {
    let transition = Transition {
        rounds: 0,
        next: Next::Transition,
        words: [View::EMPTY; MOST_TAPES],
        sources: [0; MOST_TAPES],
        moves: false,
        fixed: 0,
        per_bit: [0; MOST_TAPES],
        if_empty: [0; MOST_TAPES],
        least_margin: [None; MOST_GUARDS],
        margin_change: [0; MOST_GUARDS],
        is_nested: false,
    };
    let (carried, written) = Default::default();
    let mut execution =
        Execution { tapes, windows, carried, written, blocks_left: MOST_BLOCKS, transition };
    let mut found = Vec::new();
    while execution.transition.rounds < View::REACH && execution.transition.next == Next::Transition
    {
        match execution.round(recursion) {
            Ok(()) if execution.sum_up().is_some() => found.push(execution.transition),
            Ok(()) => {}
            Err(Stop::Wants(want)) => return (found, Some(want)),
            Err(Stop::Full) => break,
            Err(Stop::Beyond) => {
                let reaches_here =
                    |transition: &&mut Transition| transition.rounds == execution.transition.rounds;
                if let Some(longest) = found.last_mut().filter(reaches_here) {
                    longest.next = Next::Instructions;
                }
                break;
            }
        }
    }
    (found, None)
}

impl<'l> Execution<'l> {
    fn round(&mut self, recursion: &'l Loop) -> Result<(), Stop> {
        self.written.0.clear();
        match self.block(&recursion.body)? {
            Reached::Result(word) => self.transition.next = Next::Exit(word),
            Reached::NextRound(arguments) => {
                let words = all(arguments, |word| self.value(word))?;
                self.carried.set_all(&recursion.params, &words);
                self.transition.rounds += 1;
                let clock = recursion.clock;
                self.carried.set(clock, View::adding(0, self.transition.rounds, clock));
            }
        }
        Ok(())
    }

    /// Completes the transition so far, if each word is a view of a tape and the numbers are small.
    fn sum_up(&mut self) -> Option<()> {
        let Execution { tapes, carried, transition, .. } = self;
        i32::try_from(transition.fixed).ok()?;
        transition.moves = false;
        for (index, tape) in tapes.all.iter().enumerate() {
            let word = carried.get(tape.register);
            let source = if word.is_constant() { index } else { tapes.position(word.base)? };
            (transition.per_bit[index] <= MOST_WEIGHT).then_some(())?;
            (transition.words[index], transition.sources[index]) = (word, source as u8);
            transition.moves |= source != index;
        }
        let kept = |register| Some(carried.get(register)).filter(|word| word.base == register);
        for (change, guard) in transition.margin_change.iter_mut().zip(&tapes.guards) {
            *change = kept(guard.long)?.growth() - kept(guard.short)?.growth();
        }
        Some(())
    }

    fn block(&mut self, block: &'l Block) -> Result<Reached<'l>, Stop> {
        self.blocks_left = self.blocks_left.checked_sub(1).ok_or(Stop::Full)?;
        for statement in &block.statements {
            match statement {
                Statement::Charge(charge) => self.charge(charge)?,
                Statement::Let(target, value) => {
                    let word = self.compute(value)?;
                    self.written.set(*target, word);
                }
                Statement::Kernel(kernel) => self.kernel(kernel)?,
                Statement::CutOff(..) | Statement::Dropped(..) => return Err(Stop::Beyond),
            }
        }
        match &block.end {
            End::Yield(word) => self.written.resolve(*word).map(Reached::Result),
            End::Branch(branch) => self.branch(branch),
            End::Again(arguments) => Ok(Reached::NextRound(arguments)),
        }
    }

    fn compute(&mut self, value: &'l Value) -> Result<View, Stop> {
        match value {
            Value::View(word) => self.written.resolve(*word),
            Value::Branch(branch) => match self.branch(branch)? {
                Reached::Result(word) => Ok(word),
                Reached::NextRound(_) => unreachable!("no statement starts a round"),
            },
            Value::Loop(inner) => self.inner_loop(inner),
            Value::Reversed(word, onto) => {
                let (word, onto) = (self.written.resolve(*word)?, self.written.resolve(*onto)?);
                let bits = word.is_constant().then_some(word.reversed_prefix());
                let front = View::adding(bits.ok_or(Stop::Beyond)?, word.added, onto.base);
                front.over(onto).ok_or(Stop::Full)
            }
            Value::Joined(word, onto) => self
                .written
                .resolve(*word)?
                .before(self.written.resolve(*onto)?)
                .ok_or(Stop::Beyond),
            Value::Recur { .. } | Value::Call(..) | Value::Ask(..) => Err(Stop::Beyond),
        }
    }

    fn inner_loop(&mut self, inner: &'l Loop) -> Result<View, Stop> {
        self.transition.is_nested = true;
        let mut arguments = inner.first_values.as_slice();
        let start = self.written.resolve(inner.start)?;
        start.is_constant().then_some(()).ok_or(Stop::Beyond)?;
        for ticks in start.added..=View::REACH {
            let words = all(arguments, |word| self.written.resolve(word))?;
            self.written.set_all(&inner.params, &words);
            self.written.set(inner.clock, View::constant(0, ticks));
            match self.block(&inner.body)? {
                Reached::Result(word) => return Ok(word),
                Reached::NextRound(next) => arguments = next,
            }
        }
        Err(Stop::Beyond)
    }

    fn kernel(&mut self, kernel: &Kernel) -> Result<(), Stop> {
        self.transition.is_nested = true;
        let unrolled = kernel.unroll(|test| self.holds(test, Some(true)))?;
        let (charge, mut results) = unrolled.ok_or(Stop::Beyond)?;
        self.charge(&charge)?;
        for (_, word) in &mut results {
            *word = self.written.resolve(*word)?;
        }
        results.into_iter().for_each(|(target, word)| self.written.set(target, word));
        Ok(())
    }

    fn branch(&mut self, branch: &'l Branch) -> Result<Reached<'l>, Stop> {
        let holds = self.holds(branch.test, expected_way(branch))?;
        self.block(&branch.arms[usize::from(!holds)])
    }

    /// A comparison of lengths that the windows do not settle is taken to go the `expected` way.
    fn holds(&mut self, test: Test, expected: Option<bool>) -> Result<bool, Stop> {
        let (word, bound) = match test {
            Test::NonEmpty(word) => return self.has_bits(self.resolve(word)?, 1),
            Test::Starts(word, bit) => return Ok(self.first_bit(self.resolve(word)?)? == Some(bit)),
            Test::Fits(word, bound) => (self.value(word)?, self.value(bound)?),
        };
        let by_windows = match () {
            _ if word.base == bound.base => Ok(word.growth() <= bound.growth()),
            _ if word.is_constant() => self.has_bits(bound, word.added),
            _ if bound.is_constant() => self.has_bits(word, bound.added + 1).map(|has| !has),
            _ => Err(Stop::Beyond),
        };
        match (by_windows, expected) {
            (Err(_), Some(true)) => self.guard(word, bound, 0).map(|()| true),
            (Err(_), Some(false)) => self.guard(bound, word, 1).map(|()| false),
            (settled, _) => settled,
        }
    }

    /// Makes it a condition of the transition that `|short| + gap ≤ |long|`.
    fn guard(&mut self, short: View, long: View, gap: i32) -> Result<(), Stop> {
        let guard = Guard { short: short.base, long: long.base };
        let index = self.tapes.guards.iter().position(|&known| known == guard);
        let least =
            &mut self.transition.least_margin[index.ok_or(Stop::Wants(Want::Guard(guard)))?];
        *least = (*least).max(Some(short.growth() + gap - long.growth()));
        Ok(())
    }

    fn charge(&mut self, charge: &Charge) -> Result<(), Stop> {
        self.transition.fixed += i64::from(charge.fixed);
        for summand in &charge.summands {
            let word = self.value(summand.word())?;
            self.transition.fixed += i64::from(summand.per_bit) * i64::from(word.growth());
            let tape = self.tapes.position(word.base);
            match tape {
                Some(tape) => self.transition.per_bit[tape] += summand.per_bit,
                None if word.is_constant() => {}
                None => return Err(Stop::Wants(Want::Tape(Tape::measured(word.base)))),
            }
            match (self.has_bits(word, 1), tape) {
                (Ok(false), _) => self.transition.fixed += i64::from(summand.if_empty),
                (Ok(true), _) => {}
                // Whether a whole word is empty, a transition finds out as it runs.
                (Err(_), Some(tape)) if word.dropped == 0 || summand.if_empty == 0 => {
                    self.transition.if_empty[tape] += summand.if_empty;
                }
                (Err(stop), _) => return Err(stop),
            }
        }
        Ok(())
    }

    /// Whether a word has at least `count` bits.
    fn has_bits(&self, word: View, count: u32) -> Result<bool, Stop> {
        let width = word.dropped + count.saturating_sub(word.added);
        Ok(count <= word.added || self.look(word.base, width, 0)?.len >= width)
    }

    /// `None` for the empty word.
    fn first_bit(&self, word: View) -> Result<Option<bool>, Stop> {
        if word.added > 0 {
            return Ok(Some(word.prefix & 1 == 1));
        }
        let window = self.look(word.base, word.dropped + 1, 1 << word.dropped)?;
        Ok((word.dropped < window.len).then_some(window.bits >> word.dropped & 1 == 1))
    }

    /// `word` as a view of a word before the transition.
    #[inline(always)]
    fn resolve(&self, word: View) -> Result<View, Stop> {
        self.carried.resolve(self.written.resolve(word)?)
    }

    /// The same, but the view drops only bits that the word has.
    #[inline(always)]
    fn value(&self, word: View) -> Result<View, Stop> {
        let word = self.resolve(word)?;
        let dropped = word.dropped.min(self.look(word.base, word.dropped, 0)?.len);
        Ok(View { dropped, ..word })
    }

    /// The window onto a word before the transition, if that shows this much, or the word's end.
    #[inline(always)]
    fn look(&self, register: Reg, width: u32, seen: u64) -> Result<Window, Stop> {
        if width == 0 || register == Reg::EMPTY {
            return Ok(Window { bits: 0, len: 0 });
        }
        let index = self.tapes.position(register).filter(|&index| {
            let (tape, Window { len, .. }) = (self.tapes.all[index], self.windows[index]);
            (width <= tape.width || len < tape.width) && seen & low_bits(len) & !tape.seen == 0
        });
        let want = Want::Tape(Tape { register, width, seen });
        index.map(|index| self.windows[index]).ok_or(Stop::Wants(want))
    }
}

impl Holdings {
    fn get(&self, register: Reg) -> View {
        self.0.iter().find(|(own, _)| *own == register).map_or(register.into(), |(_, word)| *word)
    }

    #[inline(always)]
    fn resolve(&self, word: View) -> Result<View, Stop> {
        let held = self.0.iter().find(|(own, _)| *own == word.base);
        held.map_or(Ok(word), |&(_, held)| word.over(held).ok_or(Stop::Full))
    }

    fn set(&mut self, register: Reg, word: View) {
        match self.0.iter_mut().find(|(own, _)| *own == register) {
            Some((_, held)) => *held = word,
            None => self.0.push((register, word)),
        }
    }

    fn set_all(&mut self, registers: &[Reg], words: &[View]) {
        registers.iter().zip(words).for_each(|(&register, &word)| self.set(register, word));
    }
}

fn all(
    words: &[View],
    change: impl Fn(View) -> Result<View, Stop>,
) -> Result<SmallVec<[View; 8]>, Stop> {
    words.iter().copied().map(change).collect()
}

/// Which way a comparison of lengths is taken to go: the word fits, unless that ends the loop. One
/// with a short constant may go either way, unless it is a clock's or a `down`'s.
fn expected_way(branch: &Branch) -> Option<bool> {
    const SHORT: u32 = 8;
    let Test::Fits(word, bound) = branch.test else { return None };
    let is_short = |word: View| word.is_constant() && word.added <= SHORT;
    let reports =
        |statement: &Statement| matches!(statement, Statement::CutOff(..) | Statement::Dropped(..));
    if (is_short(word) || is_short(bound)) && !branch.arms[1].statements.iter().any(reports) {
        return None;
    }
    let [fits, does_not] = branch.arms.each_ref();
    Some(!does_not.goes_round() || fits.goes_round())
}
