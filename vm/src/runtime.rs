//! What the two machines share during a run: its words, its oracles, its limits and its totals.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use crate::coding::{Breach, Shortfall};
use crate::comparisons::Comparisons;
use crate::cost::Tariff;
use crate::heap::{Bits, Heap};
use crate::{
    Budget, Call, Drops, Instr, Oracles, Outcome, Pc, Program, RunError, Symbol, Word, limits,
};

pub struct Runtime<'r, 'o> {
    pub call: &'r Call<'r>,
    pub budget: Budget<'r>,
    pub tariff: Tariff,
    pub heap: Heap,
    /// The long constants that have been used, so that each is copied to the heap once.
    pub constants: BTreeMap<Pc, Bits>,
    pub cost: u64,
    /// The time spent, in transitions of the CEK machine and rounds of optimised loops.
    pub steps: u64,
    /// The memory that the CEK machine's environments and continuation take.
    pub cek_bytes: usize,
    /// The memory that the optimiser's tables take.
    pub table_bytes: usize,
    /// How many cut-offs and drops have been counted.
    pub reports: u64,
    oracles: &'r mut Oracles<'o>,
    comparisons: OnceCell<Comparisons>,
    cut_offs: BTreeMap<Pc, u64>,
    drops: BTreeMap<Pc, Drops>,
}

impl<'r, 'o> Runtime<'r, 'o> {
    pub fn new(
        call: &'r Call<'r>,
        oracles: &'r mut Oracles<'o>,
        budget: Budget<'r>,
        tariff: Tariff,
    ) -> Self {
        Runtime {
            call,
            budget,
            tariff,
            heap: Heap::new(),
            constants: BTreeMap::new(),
            cost: 0,
            steps: 0,
            cek_bytes: 0,
            table_bytes: 0,
            reports: 0,
            oracles,
            comparisons: OnceCell::new(),
            cut_offs: BTreeMap::new(),
            drops: BTreeMap::new(),
        }
    }

    /// `word`, which the instruction at `pc` holds.
    #[inline]
    pub fn constant(&mut self, pc: Pc, word: &Word) -> Result<Bits, RunError> {
        if word.len() <= 64 {
            return Ok(Bits::short(word.slice(0, 64), word.len() as u32));
        }
        Ok(match self.constants.entry(pc) {
            Entry::Occupied(loaded) => *loaded.get(),
            Entry::Vacant(place) => *place.insert(self.heap.load(word)?),
        })
    }

    /// An oracle's answer, unless it is longer than what is left of the limits allows.
    pub fn ask(
        &mut self,
        symbol: Symbol,
        question: impl Iterator<Item = Bits>,
    ) -> Result<Bits, RunError> {
        let question = question.map(|word| self.heap.read(word)).collect();
        let fuel = self.budget.most_cost().saturating_sub(self.cost);
        // Each bit costs 1, and takes three bits of memory: one remembered, and two in the heap.
        let allowances = [
            (usize::try_from(fuel).unwrap_or(usize::MAX), self.budget.out_of_fuel()),
            ((self.room(0)? / 3).saturating_mul(8), self.budget.out_of_memory()),
            (limits::WORD_BITS, RunError::WordTooLong),
        ];
        let (most_bits, too_long) =
            allowances.into_iter().min_by_key(|(bits, _)| *bits).expect("there are three");
        let answer = self.oracles.ask(self.call.oracle(symbol).0, question, most_bits)?;
        self.heap.load(&answer.ok_or(too_long)?)
    }

    /// Counts a clock of this `crec` that has run out, against a first argument of this `length`.
    #[inline(never)]
    pub fn cut_off(&mut self, crec: Pc, length: u32) -> Result<(), RunError> {
        *self.cut_offs.entry(crec).or_default() += 1;
        self.report(crec, Shortfall::Clock(length))
    }

    /// Whether the result of the `down` at this place is only tested.
    pub fn is_comparison(&self, down: Pc) -> bool {
        self.comparisons.get_or_init(|| Comparisons::of(self.call)).contains(down)
    }

    /// Counts a word of this `length` that a `down` has dropped.
    #[inline(never)]
    pub fn dropped(&mut self, down: Pc, length: u32, bound: u32) -> Result<(), RunError> {
        self.drops.entry(down).or_insert(Drops { count: 0, length, bound }).count += 1;
        self.report(down, Shortfall::Ruler { word: length, ruler: bound })
    }

    /// Ends the run if the place has a guard.
    fn report(&mut self, pc: Pc, shortfall: Shortfall) -> Result<(), RunError> {
        self.reports += 1;
        let breach = self.call.guard(pc).map(|guard| Breach { guard: guard.clone(), shortfall });
        breach.map_or(Ok(()), |breach| Err(RunError::Breach(breach)))
    }

    #[inline]
    pub fn check_fuel(&self) -> Result<(), RunError> {
        if self.cost > self.budget.most_cost() { Err(self.budget.out_of_fuel()) } else { Ok(()) }
    }

    /// The bytes that are left for the heap, if the caller holds `held` of its own.
    #[inline]
    pub fn room(&self, held: usize) -> Result<usize, RunError> {
        let held = held + self.cek_bytes + self.table_bytes + self.oracles.bytes();
        self.budget.memory.checked_sub(held).ok_or(self.budget.out_of_memory())
    }

    pub fn finish(self, value: Bits) -> Outcome {
        let Runtime { heap, cost, cut_offs, drops, .. } = self;
        Outcome { value: heap.read(value), cost, cut_offs, drops }
    }
}

/// The constant at `pc`, or the first clock of the `crec` there.
#[inline]
pub fn word_at(program: &Program, pc: Pc) -> &Word {
    match program.instr(pc) {
        Instr::Const(word) => word,
        _ => &program.recursion(pc).clock,
    }
}
