//! Why the clocks and `down`s that the compiler supplied to a definition should do no harm.

use super::Location;

/// In a definition that has one, a clock that runs out or a `down` that drops a word ends the run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Guard {
    /// The ML function, as a message names it.
    pub function: String,
    /// If claimed, the clock has `rounds_per_call * calls(n)` bits.
    pub clock: Ground,
    /// If claimed, a ruler has `size(n)` bits.
    pub rulers: Ground,
    pub rounds_per_call: u32,
}

/// What the length of a clock or ruler rests on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Ground {
    #[default]
    Proof,
    /// A proof from these.
    Assumptions(Vec<Assumption>),
    Claim(Claim),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    pub place: Location,
    /// As in "`n` is not negative".
    pub fact: String,
}

/// One part of a comment `(*@ calls <= …, size <= … *)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    pub place: Location,
    /// Of 1, n, n², and so on.
    pub coefficients: Vec<u64>,
}
