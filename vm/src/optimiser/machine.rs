//! Runs instructions.

use super::accelerator::Accelerator;
use super::op::{Address, Code, Op, Weight, weigh};
use super::registers::Registers;
use super::tree::Reg;
use crate::call::Symbol;
use crate::heap::{Bits, Heap};
use crate::runtime::{Runtime, word_at};
use crate::{RunError, limits};

/// The most steps, which are rounds, calls and returns, between two looks at the limits. A step
/// costs less than 2⁵¹, so a cost that was within [`limits::COST`] at the last look has not wrapped.
const MOST_STEPS: usize = 1024;

/// The most memory that an instruction takes, but for a copy of a whole word.
const BYTES_AN_OP: usize = size_of::<Bits>();

struct Machine<'m, 'r, 'o> {
    runtime: &'m mut Runtime<'r, 'o>,
    registers: u32,
    questions: &'m [(Symbol, Vec<Reg>)],
    accelerators: &'m mut [Accelerator],
    steps_between_checks: i32,
    saved: Vec<Bits>,
    returns: Vec<Address>,
}

/// Runs code whose captured words are in their registers.
pub(crate) fn run(
    code: &mut Code,
    mut r: Registers<'_>,
    runtime: &mut Runtime<'_, '_>,
) -> Result<Bits, RunError> {
    for (&(bits, length), &register) in &code.constants {
        r.set(register, Bits::short(bits.into(), length));
    }
    for (&pc, &register) in &code.long_constants {
        r.set(register, runtime.constant(pc, word_at(runtime.call.program(), pc))?);
    }
    // A step runs no instruction twice, so between two looks the run gains a sixteenth at most.
    let affordable = runtime.budget.memory / 16 / (BYTES_AN_OP * code.ops.len());
    let pinned = runtime.heap.pin();
    let mut machine = Machine {
        runtime,
        registers: code.registers,
        questions: &code.questions,
        accelerators: &mut code.accelerators,
        steps_between_checks: affordable.min(MOST_STEPS) as i32,
        saved: Vec::new(),
        returns: Vec::new(),
    };
    machine.execute(&code.ops, code.start, r.lend())?;
    runtime.heap.unpin(pinned);
    runtime.check_fuel()?;
    let value = r.get(code.result);
    if value.len as usize > limits::WORD_BITS { Err(RunError::WordTooLong) } else { Ok(value) }
}

impl Machine<'_, '_, '_> {
    #[inline(never)]
    fn execute(
        &mut self,
        ops: &[Op],
        start: Address,
        mut r: Registers<'_>,
    ) -> Result<(), RunError> {
        let (mut next, mut cost) = (start as usize, self.runtime.cost);
        let mut steps = self.steps_between_checks;
        macro_rules! check {
            () => {
                self.check(r.lend(), cost, steps)?;
                steps = self.steps_between_checks;
            };
        }
        macro_rules! count_steps {
            ($count:expr) => {
                steps -= $count;
                if steps < 0 {
                    check!();
                }
            };
        }
        loop {
            let op = &ops[next];
            next += 1;
            match *op {
                Op::Copy { to, from } => r.set(to, r.get(from)),
                Op::Drop { to, from, count } => {
                    r.set(to, self.runtime.heap.drop(count, r.get(from)))
                }
                Op::Prepend { to, from, bits, count } => {
                    r.set(to, self.runtime.heap.prepend(bits.into(), count, r.get(from)));
                }
                Op::Test { to, from, bit } => r.set(to, r.get(from).test(bit)),
                Op::Down { to, from, bound } => r.set(to, r.get(from).down(r.get(bound))),
                Op::CheckedDown { to, from, bound, down } => {
                    if r.len(from) <= r.len(bound) {
                        r.set(to, r.get(from));
                    } else {
                        std::hint::cold_path();
                        self.runtime.dropped(down, r.len(from), r.len(bound));
                        r.set(to, Bits::EMPTY);
                    }
                }
                Op::Reverse { to, from, onto } => {
                    let chunks = r.len(from) / 64;
                    reverse(&mut self.runtime.heap, r.lend(), [to, from, onto]);
                    count_steps!(chunks as i32);
                }
                Op::Ask { to, question } => {
                    check!();
                    let answer = self.ask(question, r.lend())?;
                    r.set(to, answer);
                }

                Op::Charge { fixed, ref terms } => {
                    let amount =
                        |term: &Weight| weigh(r.len(term.word), term.per_bit, term.if_empty);
                    cost += u64::from(fixed) + terms.iter().map(amount).sum::<u64>();
                }
                Op::CutOff { crec } => self.runtime.cut_off(crec),
                Op::Dropped { word, bound, down } => {
                    self.runtime.dropped(down, r.len(word), r.len(bound))
                }

                Op::Jump { target } => next = target as usize,
                Op::UnlessLonger { word, length, target } => {
                    jump_unless(r.len(word) > length, target, &mut next);
                }
                Op::UnlessStarts { word, bit, target } => {
                    jump_unless(r.get(word).starts_with(bit), target, &mut next);
                }
                Op::UnlessFits { word, bound, margin, target } => {
                    jump_unless(fits(r.get(word), r.get(bound), margin), target, &mut next);
                }
                Op::Round { clock, from, tick, bound, margin, accelerator, body, exit } => {
                    r.set_len(clock, r.len(from) + u32::from(tick));
                    if let Some(accelerator) =
                        accelerator.map(|index| &mut self.accelerators[usize::from(index)])
                        && accelerator.is_due()
                    {
                        let done = accelerator.run(r.lend(), self.runtime);
                        cost += done.cost;
                        count_steps!(i32::from(done.transitions));
                        if done.has_exited {
                            next = exit as usize;
                            continue;
                        }
                    }
                    count_steps!(1);
                    next = body as usize + 1;
                    jump_unless(fits(r.get(clock), r.get(bound), margin), body, &mut next);
                }

                Op::Save { from } => self.saved.push(r.get(from)),
                Op::Restore { to } => r.set(to, self.saved.pop().expect("a word was saved")),
                Op::Link { target } => self.returns.push(target),
                Op::Call { target } => {
                    self.returns.push(next as Address);
                    next = target as usize;
                    count_steps!(1);
                }
                Op::Return => {
                    let Some(target) = self.returns.pop() else {
                        self.account(cost, steps);
                        return Ok(());
                    };
                    next = target as usize;
                    count_steps!(1);
                }
            }
        }
    }

    #[inline(never)]
    fn ask(&mut self, question: u32, r: Registers<'_>) -> Result<Bits, RunError> {
        let (symbol, words) = &self.questions[question as usize];
        self.runtime.ask(*symbol, words.iter().map(|&word| r.get(word)))
    }

    fn account(&mut self, cost: u64, steps_left: i32) {
        self.runtime.cost = cost;
        self.runtime.steps += (self.steps_between_checks - steps_left) as u64;
    }

    /// Holds the run to its limits, and collects the heap if that is due.
    #[cold]
    fn check(&mut self, mut r: Registers<'_>, cost: u64, steps_left: i32) -> Result<(), RunError> {
        self.account(cost, steps_left);
        let runtime = &mut *self.runtime;
        runtime.check_fuel()?;
        runtime.budget.report(cost)?;
        if runtime.heap.has_overlong_word() {
            return Err(RunError::WordTooLong);
        }
        let room = runtime.room(size_of_val(&*self.saved) + size_of_val(&*self.returns))?;
        if runtime.heap.wants_collection() {
            let mut collection = runtime.heap.collect();
            for register in (0..self.registers).map(Reg) {
                r.set(register, collection.keep(r.get(register)));
            }
            self.saved.iter_mut().for_each(|word| *word = collection.keep(*word));
            if !collection.fits(room) {
                return Err(runtime.budget.out_of_memory());
            }
        }
        Ok(())
    }
}

/// Apart from the main loop, which would lose its processor registers to it.
#[inline(never)]
fn reverse(heap: &mut Heap, mut r: Registers<'_>, [to, from, onto]: [Reg; 3]) {
    r.set(to, heap.prepend_reversed(r.get(from), r.get(onto)));
}

#[inline(always)]
fn fits(word: Bits, bound: Bits, margin: i32) -> bool {
    i64::from(word.len) <= i64::from(bound.len) + i64::from(margin)
}

/// A real branch: the processor can guess its way, but must wait for a conditional move.
#[inline(always)]
fn jump_unless(holds: bool, target: Address, next: &mut usize) {
    if !holds {
        std::hint::cold_path();
        *next = target as usize;
    }
}
