//! Skipping the rounds of a loop that only lengthens words of zeros, as one that builds a ruler does.
//!
//! If every round takes the same path, drops as many bits from one word, and puts the same bits in
//! front of another, then each length is linear in the round's number, and so is the round's cost.
//! Two rounds are measured as they run. If they cost 50 and 53, the next `n` cost
//! `53n + 3·n(n + 1)/2`.

use std::collections::BTreeSet;

use atr_vm::heap::Heap;
use atr_vm::limits::WORD_BITS;

use crate::kernel::Work;
use crate::registers::Registers;
use crate::tree::{Block, End, Loop, Reg, Statement, Test, Usage, Value, View};

pub(crate) struct Progression {
    clock: Reg,
    bound: Option<View>,
    reader: Reg,
    stride: u32,
    /// The round is the usual one, and its cost is linear, if the reader has so many bits.
    reach: u32,
    output: Reg,
    /// The rounds that have started since the loop did.
    started: u32,
    /// The run's cost and the output's length, at the start of the last round and the one before.
    samples: [(u64, u32); 2],
}

impl Progression {
    pub fn new(recursion: &Loop) -> Option<Progression> {
        let Loop { clock, ref params, ref body, .. } = *recursion;
        let ([arguments], [place], 2) =
            (&body.next_rounds()[..], &recursion.readers()[..], params.len())
        else {
            return None;
        };
        let (reader, output, grown) = (params[*place], params[1 - place], arguments[1 - place]);
        let (stride, bound) = (arguments[*place].dropped, recursion.bound());
        let mut varying = Usage::of(&body.statements, &body.end).written;
        varying.extend([reader, output, clock]);
        let mut round = Round { reader, reach: stride, varying, grown: BTreeSet::from([output]) };
        bound.is_none_or(|bound| round.is_steady(bound)).then_some(())?;
        round.follow(body, bound.map(|bound| Test::Fits(clock.into(), bound)))?;
        (stride > 0 && round.has_grown(grown) && !body.recurs()).then_some(())?;
        let (reach, samples) = (round.reach, [(0, 0); 2]);
        Some(Progression { clock, bound, reader, stride, reach, output, started: 0, samples })
    }

    /// Is called at the start of every round, with the run's cost. The first round is not measured,
    /// as the output may be empty, and then costs more than its length.
    pub fn run(
        &mut self,
        is_first: bool,
        cost: u64,
        mut r: Registers<'_>,
        heap: &mut Heap,
    ) -> Work {
        let (reader, output) = (r.get(self.reader), r.get(self.output));
        let [(first, _), (second, shorter)] = self.samples;
        self.samples = [self.samples[1], (cost, output.len)];
        self.started = if is_first { 0 } else { self.started.saturating_add(1) };
        if self.started != 3 || reader.len < self.reach {
            return Work::default();
        }
        let growth = output.len - shorter;
        let in_time = |bound| (r.len_of(bound) + 1).saturating_sub(r.len(self.clock));
        let rounds = ((reader.len - self.reach) / self.stride + 1)
            .min(self.bound.map_or(u32::MAX, in_time))
            .min((WORD_BITS as u32).saturating_sub(output.len) / growth.max(1));
        if !heap.starts_with_zeros(output, growth) {
            return Work::default();
        }
        r.set(self.reader, heap.skip(rounds * self.stride, reader));
        r.set(self.output, heap.prepend_zeros(rounds * growth, output));
        r.set_len(self.clock, r.len(self.clock) + rounds);
        let (n, last) = (i128::from(rounds), i128::from(cost - second));
        let sum = n * last + (last - i128::from(second - first)) * (n * (n + 1) / 2);
        Work { cost: sum.try_into().unwrap_or(u64::MAX), rounds }
    }
}

/// What is known along the one path that starts another round.
struct Round {
    reader: Reg,
    reach: u32,
    /// The registers that may differ from round to round.
    varying: BTreeSet<Reg>,
    /// Those that hold the output behind bits that do not.
    grown: BTreeSet<Reg>,
}

impl Round {
    fn is_steady(&self, word: View) -> bool {
        !self.varying.contains(&word.base)
    }

    fn has_grown(&self, word: View) -> bool {
        self.grown.contains(&word.base) && word.dropped == 0 && word.prefix == 0
    }

    /// Whether the word's length is linear, given enough of the reader.
    fn is_linear(&mut self, word: View) -> bool {
        if word.base == self.reader {
            self.reach = self.reach.max(word.dropped + 1);
        }
        word.base == self.reader || self.is_steady(word) || self.has_grown(word)
    }

    fn follow(&mut self, block: &Block, in_time: Option<Test>) -> Option<()> {
        block.statements.iter().all(|statement| self.allows(statement)).then_some(())?;
        let End::Branch(branch) = &block.end else { return Some(()) };
        let holds = match branch.test {
            Test::NonEmpty(word) => word.base == self.reader && self.is_linear(word),
            test => Some(test) == in_time,
        };
        (holds && branch.arms[0].goes_round()).then_some(())?;
        self.follow(&branch.arms[0], in_time)
    }

    fn allows(&mut self, statement: &Statement) -> bool {
        match statement {
            Statement::Charge(charge) => charge.summands.iter().all(|it| self.is_linear(it.word())),
            Statement::Let(target, Value::Joined(word, onto)) => {
                self.is_steady(*word) && self.has_grown(*onto) && self.grown.insert(*target)
            }
            Statement::Kernel(kernel) => {
                let grows = kernel.is_in_order && self.has_grown(kernel.output);
                let mut read = kernel.inputs.into_iter().chain(kernel.bound);
                if !(read.all(|it| self.is_steady(it)) && (grows || self.is_steady(kernel.output)))
                {
                    return false;
                }
                for target in kernel.targets() {
                    match grows && kernel.results.output == Some(target) {
                        true => self.grown.insert(target),
                        false => self.varying.remove(&target),
                    };
                }
                true
            }
            _ => false,
        }
    }
}
