//! The coefficients of polynomials: fractions, so that `1 + 2 + … + n` is `n²/2 + n/2`.

use std::ops::{Add, AddAssign};

use num_bigint::BigUint;

/// The common denominator. It holds the sums of low powers exactly.
const UNIT: u32 = 20_160;

/// A fixed-point number that is not negative. What it cannot hold is rounded up, so an upper bound
/// stays one.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Coefficient(BigUint);

impl<T: Into<BigUint>> From<T> for Coefficient {
    fn from(whole: T) -> Self {
        Coefficient(whole.into() * UNIT)
    }
}

impl Coefficient {
    pub const ZERO: Coefficient = Coefficient(BigUint::ZERO);

    pub fn one() -> Self {
        1u32.into()
    }

    pub fn is_zero(&self) -> bool {
        self.0.bits() == 0
    }

    pub fn is_one(&self) -> bool {
        u32::try_from(&self.0) == Ok(UNIT)
    }

    pub fn is_whole(&self) -> bool {
        match u64::try_from(&self.0) {
            Ok(small) => small.is_multiple_of(UNIT.into()),
            Err(_) => (&self.0 % UNIT).bits() == 0,
        }
    }

    pub fn bits(&self) -> u64 {
        self.0.bits()
    }

    pub fn floor(&self) -> BigUint {
        &self.0 / UNIT
    }

    pub fn ceiling(&self) -> BigUint {
        (&self.0 + (UNIT - 1)) / UNIT
    }

    /// The numerator and the denominator, in lowest terms.
    pub fn fraction(&self) -> (BigUint, u32) {
        let (mut common, mut rest) = (UNIT, u32::try_from(&self.0 % UNIT).expect("a remainder"));
        while rest != 0 {
            (common, rest) = (rest, common % rest);
        }
        (&self.0 / common, UNIT / common)
    }

    /// The same if its denominator is small, and else the simplest fraction up to 0.5% above it.
    pub fn legible(&self) -> Self {
        if self.fraction().1 <= 12 {
            return self.clone();
        }
        let grains =
            (1..=UNIT).filter(|under| UNIT.is_multiple_of(*under)).map(|under| UNIT / under);
        let mut rounded = grains.map(|grain| (&self.0 + (grain - 1)) / grain * grain);
        Coefficient(rounded.find(|up| up * 200u32 <= &self.0 * 201u32).expect("the last is exact"))
    }

    pub fn times(&self, other: &Coefficient) -> Self {
        if other.is_one() {
            return self.clone();
        }
        Coefficient((&self.0 * &other.0 + (UNIT - 1)) / UNIT)
    }

    /// The product rounded down, for a quantity that is subtracted.
    pub fn times_at_least(&self, other: &Coefficient) -> Self {
        Coefficient(&self.0 * &other.0 / UNIT)
    }

    pub fn over(&self, divisor: &Coefficient) -> Self {
        Coefficient((&self.0 * UNIT + &divisor.0 - 1u32) / &divisor.0)
    }

    /// The quotient rounded down, for a quantity that is subtracted.
    pub fn over_at_least(&self, divisor: u32) -> Self {
        Coefficient(&self.0 / divisor)
    }

    /// The difference, cut off at zero.
    pub fn without(&self, other: &Coefficient) -> Self {
        if self > other { Coefficient(&self.0 - &other.0) } else { Coefficient::ZERO }
    }
}

impl AddAssign<&Coefficient> for Coefficient {
    fn add_assign(&mut self, other: &Coefficient) {
        self.0 += &other.0;
    }
}

impl Add<&Coefficient> for Coefficient {
    type Output = Coefficient;

    fn add(self, other: &Coefficient) -> Coefficient {
        Coefficient(self.0 + &other.0)
    }
}
