//! The register machine's registers.

use std::cell::Cell;

use atr_vm::heap::Bits;

use super::tree::{Reg, View};

/// As many as 16 bits can name, so that no access needs a check.
pub(crate) const MOST_REGISTERS: usize = 1 << 16;

/// Where the second halves start. The odd distance keeps a word's halves in different cache sets.
const SECOND_HALVES: usize = MOST_REGISTERS + 264;
const HALVES: usize = SECOND_HALVES + MOST_REGISTERS;

thread_local! {
    /// All zeros. A short run takes less time than clearing a new one would.
    static SPARE: Cell<Option<Box<[u64; HALVES]>>> = const { Cell::new(None) };
}

/// A word's two halves stand apart. Side by side they would be copied as one, and a processor
/// stalls when it reads at once what it has just written in parts.
pub(crate) struct Registers<'r>(&'r mut [u64; HALVES]);

impl Registers<'_> {
    /// Lends `count` registers, which hold ε.
    pub fn with<T>(count: u32, work: impl FnOnce(Registers<'_>) -> T) -> T {
        let new = || vec![0; HALVES].try_into().expect("it has that length");
        let mut halves = SPARE.take().unwrap_or_else(new);
        let result = work(Registers(&mut halves));
        (0..count).for_each(|index| Registers(&mut halves).set(Reg(index), Bits::EMPTY));
        SPARE.set(Some(halves));
        result
    }

    /// The same registers, for a callee that keeps them at hand.
    #[inline(always)]
    pub fn lend(&mut self) -> Registers<'_> {
        Registers(self.0)
    }

    #[inline(always)]
    pub fn get(&self, register: Reg) -> Bits {
        Bits::from_halves([self.0[index(register)], self.0[SECOND_HALVES + index(register)]])
    }

    #[inline(always)]
    pub fn set(&mut self, register: Reg, word: Bits) {
        [self.0[index(register)], self.0[SECOND_HALVES + index(register)]] = word.halves();
    }

    #[inline(always)]
    pub fn len(&self, register: Reg) -> u32 {
        self.get(register).len
    }

    #[inline(always)]
    pub fn len_of(&self, word: View) -> u32 {
        self.len(word.base).saturating_sub(word.dropped) + word.added
    }

    /// Sets a clock, which has a length and no bits.
    #[inline(always)]
    pub fn set_len(&mut self, clock: Reg, len: u32) {
        self.0[SECOND_HALVES + index(clock)] = Bits::short(0, len).halves()[1];
    }
}

#[inline(always)]
fn index(register: Reg) -> usize {
    usize::from(register.0 as u16)
}
