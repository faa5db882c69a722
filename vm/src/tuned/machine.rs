//! Runs instructions.

use std::collections::BTreeMap;

use super::op::{Address, Code, Op, Weight, weigh};
use super::registers::Registers;
use super::stride::Stride;
use super::tree::{Reg, Unit};
use crate::call::Symbol;
use crate::heap::{Bits, Heap};
use crate::{Budget, Call, Oracles, Outcome, Pc, RunError, limits};

/// Rounds, calls and returns between two looks at the limits. The code between two of those costs
/// less than 2⁵¹, so a cost that was within [`limits::COST`] at the last look has not wrapped.
const STEPS_BETWEEN_CHECKS: i32 = 1024;

struct Machine<'r, 'u, 'o> {
    call: &'r Call<'r>,
    oracles: &'r mut Oracles<'o>,
    budget: Budget<'r>,
    registers: u32,
    questions: &'r [(Symbol, Vec<Reg>)],
    strides: &'r mut [Stride<'u>],
    /// Bytes that the strides' tables may still take.
    table_room: usize,
    heap: Heap,
    saved: Vec<Bits>,
    returns: Vec<Address>,
    cut_offs: BTreeMap<Pc, u64>,
}

pub(crate) fn run(
    call: &Call<'_>,
    unit: &Unit<'_>,
    code: &mut Code<'_>,
    oracles: &mut Oracles<'_>,
    budget: Budget<'_>,
) -> Result<Outcome, RunError> {
    let mut machine = Machine {
        call,
        oracles,
        budget,
        registers: code.registers,
        questions: &code.questions,
        strides: &mut code.strides,
        table_room: table_share(budget),
        heap: Heap::new(),
        saved: Vec::new(),
        returns: Vec::new(),
        cut_offs: BTreeMap::new(),
    };
    let (cost, value) = Registers::with(code.registers, |mut r| {
        for (&(bits, length), &register) in &code.constants {
            r.set(register, Bits::short(bits.into(), length));
        }
        for (register, word) in unit.arguments.iter().chain(&unit.constants) {
            r.set(*register, machine.heap.load(word)?);
        }
        machine.check(r.lend(), 0)?;
        Ok::<_, RunError>((machine.execute(&code.ops, code.start, r.lend())?, r.get(code.result)))
    })?;
    machine.check_fuel(cost)?;
    if value.len as usize > limits::WORD_BITS {
        return Err(RunError::WordTooLong);
    }
    Ok(Outcome { value: machine.heap.read(value), cost, cut_offs: machine.cut_offs })
}

/// The part of a run's memory that tables may take.
fn table_share(budget: Budget<'_>) -> usize {
    (budget.memory / 8).min(128 << 20)
}

impl Machine<'_, '_, '_> {
    /// Returns the cost.
    #[inline(never)]
    fn execute(
        &mut self,
        ops: &[Op],
        start: Address,
        mut r: Registers<'_>,
    ) -> Result<u64, RunError> {
        let (mut next, mut cost, mut steps) = (start as usize, 0u64, STEPS_BETWEEN_CHECKS);
        macro_rules! count_steps {
            ($count:expr) => {
                steps -= $count;
                if steps < 0 {
                    self.check(r.lend(), cost)?;
                    steps = STEPS_BETWEEN_CHECKS;
                }
            };
        }
        loop {
            let op = &ops[next];
            next += 1;
            match *op {
                Op::Copy { to, from } => r.set(to, r.get(from)),
                Op::Drop { to, from, count } => r.set(to, self.heap.drop(count, r.get(from))),
                Op::Prepend { to, from, bits, count } => {
                    r.set(to, self.heap.prepend(bits.into(), count, r.get(from)));
                }
                Op::Test { to, from, bit } => r.set(to, r.get(from).test(bit)),
                Op::Down { to, from, bound } => r.set(to, r.get(from).down(r.get(bound))),
                Op::Reverse { to, from, onto } => {
                    let chunks = r.len(from) / 64;
                    reverse(&mut self.heap, r.lend(), [to, from, onto]);
                    count_steps!(chunks as i32);
                }
                Op::Ask { to, question } => {
                    self.check(r.lend(), cost)?;
                    let answer = self.ask(question, r.lend())?;
                    r.set(to, answer);
                }

                Op::Charge { fixed, ref terms } => {
                    let amount =
                        |term: &Weight| weigh(r.len(term.word), term.per_bit, term.if_empty);
                    cost += u64::from(fixed) + terms.iter().map(amount).sum::<u64>();
                }
                Op::CutOff { crec } => self.count_cut_off(crec),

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
                Op::Shortcut { stride, target } => {
                    let stride = &mut self.strides[usize::from(stride)];
                    if let Some((amount, leaps)) = stride.shortcut(r.lend(), &mut self.heap) {
                        (cost, next) = (cost + amount, target as usize);
                        count_steps!(i32::from(leaps.get()));
                    }
                }
                Op::Round { clock, from, bound, margin, stride, body, exit } => {
                    r.set_len(clock, r.len(from).wrapping_add(1));
                    if let Some(stride) = stride.map(|index| &mut self.strides[usize::from(index)])
                        && stride.is_due()
                    {
                        let done = stride.run(r.lend(), &mut self.heap, &mut self.table_room);
                        cost += done.cost;
                        count_steps!(i32::from(done.leaps));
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
                    let Some(target) = self.returns.pop() else { return Ok(cost) };
                    next = target as usize;
                    count_steps!(1);
                }
            }
        }
    }

    #[inline(never)]
    fn ask(&mut self, question: u32, r: Registers<'_>) -> Result<Bits, RunError> {
        let (symbol, words) = &self.questions[question as usize];
        let words = words.iter().map(|&word| self.heap.read(r.get(word))).collect();
        self.heap.load(&self.oracles.ask(self.call.oracle(*symbol).0, words)?)
    }

    #[inline(never)]
    fn count_cut_off(&mut self, crec: Pc) {
        *self.cut_offs.entry(crec).or_default() += 1;
    }

    fn check_fuel(&self, cost: u64) -> Result<(), RunError> {
        if cost > self.budget.most_cost() { Err(self.budget.out_of_fuel()) } else { Ok(()) }
    }

    /// Holds the run to its limits, and collects the heap if that is due.
    #[cold]
    fn check(&mut self, mut r: Registers<'_>, cost: u64) -> Result<(), RunError> {
        self.check_fuel(cost)?;
        self.budget.report(cost)?;
        if self.heap.has_overlong_word() {
            return Err(RunError::WordTooLong);
        }
        let held = size_of_val(&*self.saved)
            + size_of_val(&*self.returns)
            + self.oracles.bytes()
            + (table_share(self.budget) - self.table_room);
        let room = self.budget.memory.checked_sub(held).ok_or(self.budget.out_of_memory())?;
        if self.heap.wants_collection() {
            let mut collection = self.heap.collect();
            for register in (0..self.registers).map(Reg) {
                r.set(register, collection.keep(r.get(register)));
            }
            self.saved.iter_mut().for_each(|word| *word = collection.keep(*word));
            if !collection.fits(room) {
                return Err(self.budget.out_of_memory());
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
