//! A charge as instructions pay it: with no views, and with one weight for a word where that is exact.
//!
//! `max(1, 2·|x[1..]|)` is `max(3, 2·|x|) − 2`. If `x` is known to have a bit, then that and `4·|x|`
//! together are `max(7, 6·|x|) − 2`.

use crate::tree::{Reg, Summand};

/// `max(least, per_bit × length)`, for the word in a register.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Weight {
    pub register: u16,
    pub per_bit: u16,
    pub least: u16,
}

impl Weight {
    /// The weight of a summand, and by how much that overcharges. `None` if it is too heavy.
    pub fn of(summand: Summand) -> Option<(Weight, u32)> {
        let Summand { base: Reg(register), dropped, per_bit, if_empty } = summand;
        let excess = per_bit * dropped;
        let (per_bit, least) = (per_bit.try_into().ok()?, (if_empty + excess).try_into().ok()?);
        Some((Weight { register: register as u16, per_bit, least }, excess))
    }

    #[inline(always)]
    pub fn at(self, len: u32) -> u64 {
        (u64::from(self.per_bit) * u64::from(len)).max(self.least.into())
    }

    /// One weight for both, if there is one, given that the word has `shortest` bits at least.
    pub fn plus(self, other: Weight, shortest: u32) -> Option<Weight> {
        let both = |len| self.at(len) + other.at(len);
        let per_bit = self.per_bit.checked_add(other.per_bit)?;
        let sum = Weight { per_bit, least: both(shortest).try_into().ok()?, ..self };
        // From where both are linear, so is the sum.
        let linear_from = |weight: Weight| u32::from(weight.least.div_ceil(weight.per_bit.max(1)));
        let mut lengths = shortest..=shortest.max(linear_from(self)).max(linear_from(other));
        (self.register == other.register && lengths.all(|len| sum.at(len) == both(len)))
            .then_some(sum)
    }
}
