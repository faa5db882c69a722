//! Runs instructions.

use atr_vm::heap::{Bits, Heap};
use atr_vm::runtime::{Runtime, word_at};
use atr_vm::{RunError, Symbol, limits};

use super::accelerator::Accelerator;
use super::memo::Memo;
use super::op::{Address, Code, Op};
use super::registers::Registers;
use super::tree::Reg;
use super::weights::Weight;

/// The most steps, which are rounds, calls and returns, between two looks at the limits. A step
/// costs less than 2⁵², so a cost that was within [`limits::COST`] at the last look has not wrapped.
const MOST_STEPS: usize = 1024;

/// How many rounds that are taken at one go count as a step.
pub(crate) const ROUNDS_A_STEP: u32 = 16;

/// The most memory that an instruction takes, but for a copy of a whole word.
const BYTES_AN_OP: usize = size_of::<Bits>();

struct Machine<'m> {
    registers: u32,
    questions: &'m [(Symbol, Vec<Reg>)],
    accelerators: &'m mut [Accelerator],
    memos: &'m mut [Memo],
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
        registers: code.registers,
        questions: &code.questions,
        accelerators: &mut code.accelerators,
        memos: &mut code.memos,
        steps_between_checks: affordable.min(MOST_STEPS) as i32,
        saved: Vec::new(),
        returns: Vec::new(),
    };
    machine.execute(&code.ops, code.start, r.lend(), runtime)?;
    runtime.heap.unpin(pinned);
    runtime.check_fuel()?;
    let value = r.get(code.result);
    if value.len as usize > limits::WORD_BITS { Err(RunError::WordTooLong) } else { Ok(value) }
}

impl Machine<'_> {
    #[inline(never)]
    fn execute(
        &mut self,
        ops: &[Op],
        start: Address,
        mut r: Registers<'_>,
        runtime: &mut Runtime<'_, '_>,
    ) -> Result<(), RunError> {
        let (mut next, mut cost) = (start as usize, runtime.cost);
        let mut steps = self.steps_between_checks;
        macro_rules! check {
            () => {
                self.check(r.lend(), runtime, cost, steps)?;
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
                Op::Drop { to, from, count } => r.set(to, runtime.heap.drop(count, r.get(from))),
                Op::Prepend { to, from, bits, count } => {
                    r.set(to, runtime.heap.prepend(bits.into(), count, r.get(from)));
                }
                Op::Test { to, from, bit } => r.set(to, r.get(from).test(bit)),
                Op::Down { to, from, bound } => r.set(to, r.get(from).down(r.get(bound))),
                Op::CheckedDown { to, from, bound, down } => {
                    if r.len(from) <= r.len(bound) {
                        r.set(to, r.get(from));
                    } else {
                        std::hint::cold_path();
                        runtime.dropped(down, r.len(from), r.len(bound))?;
                        r.set(to, Bits::EMPTY);
                    }
                }
                Op::Reverse { to, from, onto } => {
                    let chunks = r.len(from) / 64;
                    reverse(&mut runtime.heap, r.lend(), [to, from, onto]);
                    count_steps!(chunks as i32);
                }
                Op::Join { to, from, bits, count, onto } => {
                    let (front, middle) = (r.get(from), Bits::short(bits.into(), count));
                    if front.len + count < 64 {
                        let bits = front.head | middle.head << front.len;
                        r.set(to, runtime.heap.prepend(bits, front.len + count, r.get(onto)));
                    } else {
                        join(&mut runtime.heap, r.lend(), [to, from, onto], middle);
                        count_steps!((front.len / 64) as i32);
                    }
                }
                Op::CopyUnlessStarts { to, from, bit } => {
                    if !r.get(from).starts_with(bit) {
                        r.set(to, r.get(from));
                        next += 1;
                    }
                }
                Op::Kernel(ref kernel) => {
                    if let Some(amount) = kernel.run_if_short(r.lend(), &mut runtime.heap) {
                        cost += amount;
                    } else {
                        let work = kernel.run(r.lend(), &mut runtime.heap);
                        cost = cost.saturating_add(work.cost);
                        count_steps!((work.rounds / ROUNDS_A_STEP) as i32);
                    }
                }
                Op::Ask { to, question } => {
                    check!();
                    let answer = self.ask(question, r.lend(), runtime)?;
                    r.set(to, answer);
                }

                Op::Charge1 { fixed, ref weights } => cost = pay(cost, fixed, weights, &r),
                Op::Charge2 { fixed, ref weights } => cost = pay(cost, fixed, weights, &r),
                Op::Charge3 { fixed, ref weights } => cost = pay(cost, fixed, weights, &r),
                Op::Charge4 { fixed, ref weights } => cost = pay(cost, fixed, weights, &r),
                Op::CutOff { crec, first } => runtime.cut_off(crec, r.len(first))?,
                Op::Dropped { word, bound, down } => {
                    runtime.dropped(down, r.len(word), r.len(bound))?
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
                Op::Round {
                    ref tick,
                    ref accelerator,
                    ref clock,
                    ref from,
                    ref bound,
                    ref margin,
                    ref body,
                    ref exit,
                } => {
                    r.set_len(*clock, r.len(*from) + u32::from(*tick));
                    let accelerator = &mut self.accelerators[usize::from(*accelerator)];
                    if !accelerator.sit_out_round(*tick == 0) {
                        let done = accelerator.run(*tick == 0, cost, r.lend(), runtime);
                        cost = cost.saturating_add(done.cost);
                        count_steps!(done.steps as i32);
                        if done.has_exited {
                            next = *exit as usize;
                            continue;
                        }
                    }
                    count_steps!(1);
                    next = *body as usize + 1;
                    jump_unless(fits(r.get(*clock), r.get(*bound), *margin), *body, &mut next);
                }

                Op::Save { from } => self.saved.push(r.get(from)),
                Op::Restore { to } => r.set(to, self.saved.pop().expect("a word was saved")),
                Op::Link { target } => self.returns.push(target),
                Op::Call { target } => {
                    self.returns.push(next as Address);
                    next = target as usize;
                    count_steps!(1);
                }
                Op::Recall { memo } => {
                    let memo = &mut self.memos[memo as usize];
                    if let Some(amount) = memo.recall(r.lend(), cost, runtime.reports) {
                        (cost, next) = (cost + amount, next + 2);
                    }
                }
                Op::Remember { memo } => {
                    self.memos[memo as usize].remember(r.lend(), cost, runtime)
                }
                Op::Return => {
                    let Some(target) = self.returns.pop() else {
                        self.account(runtime, cost, steps);
                        return Ok(());
                    };
                    next = target as usize;
                    count_steps!(1);
                }
            }
        }
    }

    #[inline(never)]
    fn ask(
        &self,
        question: u32,
        r: Registers<'_>,
        runtime: &mut Runtime<'_, '_>,
    ) -> Result<Bits, RunError> {
        let (symbol, words) = &self.questions[question as usize];
        runtime.ask(*symbol, words.iter().map(|&word| r.get(word)))
    }

    fn account(&self, runtime: &mut Runtime<'_, '_>, cost: u64, steps_left: i32) {
        runtime.cost = cost;
        runtime.steps += (self.steps_between_checks - steps_left) as u64;
    }

    /// Holds the run to its limits, and collects the heap if that is due.
    #[cold]
    fn check(
        &mut self,
        mut r: Registers<'_>,
        runtime: &mut Runtime<'_, '_>,
        cost: u64,
        steps_left: i32,
    ) -> Result<(), RunError> {
        self.account(runtime, cost, steps_left);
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

#[inline(never)]
fn join(heap: &mut Heap, mut r: Registers<'_>, [to, from, onto]: [Reg; 3], middle: Bits) {
    let back = heap.prepend(middle.head, middle.len, r.get(onto));
    r.set(to, heap.join(r.get(from), back));
}

#[inline(always)]
fn pay<const N: usize>(cost: u64, fixed: i32, weights: &[Weight; N], r: &Registers<'_>) -> u64 {
    let amount = |weight: &Weight| weight.at(r.len(Reg(weight.register.into())));
    (cost + weights.iter().map(amount).sum::<u64>()).wrapping_add_signed(fixed.into())
}

#[inline(always)]
fn fits(word: Bits, bound: Bits, margin: i32) -> bool {
    i64::from(word.len) <= i64::from(bound.len) + i64::from(margin)
}

/// A real branch: the processor can guess its way, but must wait for a conditional move.
#[inline(always)]
fn jump_unless(holds: bool, target: Address, next: &mut usize) {
    if !holds {
        std::hint::black_box(());
        *next = target as usize;
    }
}
