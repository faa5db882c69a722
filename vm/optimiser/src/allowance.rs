//! How much one lowering may take, and why it may fail.

use super::registers::MOST_REGISTERS;

/// Loops inside one another. Passes go over a loop once for each loop around it.
pub(crate) const MOST_NESTED_LOOPS: usize = 32;

/// How far terms may expand as they are inlined.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Allowance {
    pub instructions: usize,
    pub depth: usize,
}

impl Allowance {
    pub const LEAST: Allowance = Allowance { instructions: 1 << 8, depth: 1 << 7 };

    /// Nothing interrupts a lowering, so it must be brief.
    pub const MOST: Allowance = Allowance { instructions: (1 << 15) - 1, depth: 1 << 10 };

    /// Twice as much of what was lacking, if that can be had.
    pub fn doubled(self, refusal: Refusal) -> Option<Allowance> {
        let mut next = self;
        match refusal {
            Refusal::TooLarge => {
                next.instructions = Self::MOST.instructions.min(2 * self.instructions)
            }
            Refusal::TooDeep => next.depth = Self::MOST.depth.min(2 * self.depth),
            _ => {}
        }
        (next != self).then_some(next)
    }

    pub fn spend(&mut self, instructions: usize) -> Result<(), Refusal> {
        self.instructions = self.instructions.checked_sub(instructions).ok_or(Refusal::TooLarge)?;
        Ok(())
    }
}

/// Why a term is left to the CEK machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("its terms nest more than {} deep", Allowance::MOST.depth)]
    TooDeep,
    #[error("its loops nest more than {MOST_NESTED_LOOPS} deep")]
    TooManyLoops,
    #[error("it would expand to more than {} instructions", Allowance::MOST.instructions)]
    TooLarge,
    #[error("it would need more than {MOST_REGISTERS} registers")]
    TooManyWords,
    #[error("there is no memory for the stack that lowering it needs")]
    NoStack,
    /// Only code that the compiler did not write.
    #[error("a recursion is not affine")]
    NotAffine,
}
