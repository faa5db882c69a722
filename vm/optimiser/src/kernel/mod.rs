//! Running a loop that is a finite automaton as one instruction.
//!
//! Where its rounds are alike, that is a few [word operations](words) on 62 bits at a time. Any
//! other, such as an addition whose cost follows its carries, looks up 4 or 8 bits at a time in a
//! [table](table).
//!
//! Most numbers and elements are short, so either way is compiled twice from one source: for any
//! words, and more tightly for a loop that is over within one machine word.

mod table;
mod words;

use std::rc::Rc;

use atr_vm::heap::{Bits, Heap, reversed};

use super::optimisation::Optimisation;
use super::registers::Registers;
use super::tables::Tables;
use super::tree::{Kernel, Reg, Results};
use table::Table;
use words::WordLoop;

/// A [`Kernel`] with its words in registers.
pub(crate) struct Instance {
    if_short: IfShort,
    operands: Operands,
    words: Option<WordLoop>,
    table: Rc<Table>,
}

/// Runs a kernel and gives its cost, or gives `None` and does nothing.
type IfShort = fn(&Instance, Registers<'_>, &mut Heap) -> Option<u64>;

pub(crate) struct Operands {
    pub inputs: [Reg; 2],
    pub output: Reg,
    pub is_in_order: bool,
    /// For an output in order: bits that stand between it and `output`.
    pub between: Bits,
    pub bound: Option<Reg>,
    pub results: Results<Reg>,
}

/// Some rounds that were taken at one go.
#[derive(Default)]
pub(crate) struct Work {
    pub cost: u64,
    pub rounds: u32,
}

impl Instance {
    pub fn new(kernel: &Kernel, operands: Operands, tables: &mut Tables) -> Self {
        let (words, table) = (WordLoop::of(kernel), Table::of(&kernel.automaton, tables));
        let if_short = words.as_ref().map_or(table.if_short(), WordLoop::if_short);
        Instance { if_short, operands, words, table }
    }

    /// Runs and gives the cost, if the loop is over within one machine word. Else does nothing.
    #[inline(always)]
    pub fn run_if_short(&self, r: Registers<'_>, heap: &mut Heap) -> Option<u64> {
        (self.if_short)(self, r, heap)
    }

    #[inline(never)]
    pub fn run(&self, mut r: Registers<'_>, heap: &mut Heap) -> Work {
        let by_words =
            self.words.as_ref().and_then(|words| words.run(&self.operands, r.lend(), heap));
        by_words.unwrap_or_else(|| self.table.run(&self.operands, r, heap))
    }

    pub fn optimisation(&self) -> Optimisation {
        self.words.as_ref().map_or(Optimisation::KernelByTable, WordLoop::optimisation)
    }
}

impl Operands {
    /// Completes the output with its `last` bits. Unless `SHORT`, the others are in the heap's draft.
    #[inline(always)]
    fn write<const SHORT: bool>(&self, last: Bits, r: &mut Registers<'_>, heap: &mut Heap) {
        let onto = r.get(self.output);
        if self.is_in_order {
            let Bits { head, len, .. } = self.between;
            let word = if SHORT && last.len + len < 64 {
                let (bits, count) = (last.head | head << last.len, last.len + len);
                if onto.len == 0 {
                    Bits::short(bits, count)
                } else {
                    heap.prepend(bits, count, onto)
                }
            } else {
                heap.add_to_draft(last.head, last.len);
                heap.add_to_draft(head, len);
                heap.prepend_draft(onto)
            };
            return r.set(self.results.output, word);
        }
        let onto = if SHORT { onto } else { heap.prepend_draft_reversed(onto) };
        let bits = reversed(last.head, last.len);
        if onto.len == 0 {
            r.set(self.results.output, Bits::short(bits, last.len));
        } else {
            r.set(self.results.output, heap.prepend(bits, last.len, onto));
        }
    }
}

/// `d`, up to 63 times, of a word that needs no heap.
#[inline(always)]
fn drop_short(count: u32, word: Bits) -> Bits {
    Bits::short(word.head >> count, word.len.saturating_sub(count))
}
