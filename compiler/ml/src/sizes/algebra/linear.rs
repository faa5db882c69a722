//! Linear forms with integer coefficients.

use std::ops::{Add, Mul, Neg, Sub};

use num_integer::Integer;
use smallvec::SmallVec;

/// An unknown integer. They are numbered from 1, and symbol 0 stands for the number 1.
pub(crate) type Symbol = usize;

/// A sum of multiples of symbols. As a fact it says that the sum is not negative, and as a vector
/// it has a coordinate for each symbol.
///
/// The operators are for forms that are [small](Linear::is_small), or a few steps from it. All else
/// goes through the methods that can fail.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Linear(SmallVec<[(Symbol, i64); 4]>);

const SMALL: i64 = 1 << 30;
const LARGEST: i128 = 1 << 50;

impl Linear {
    pub fn constant(number: i64) -> Self {
        Self::from_sorted([(0, number)])
    }

    pub fn symbol(symbol: Symbol) -> Self {
        Self::from_sorted([(symbol, 1)])
    }

    pub fn from_sorted(terms: impl IntoIterator<Item = (Symbol, i64)>) -> Self {
        Linear(terms.into_iter().filter(|&(_, coefficient)| coefficient != 0).collect())
    }

    /// The same direction in the smallest integers, unless those are too large.
    pub fn reduced(terms: &[(Symbol, i128)]) -> Option<Self> {
        let mut common = 0;
        for (_, coefficient) in terms {
            common = if common == 1 { 1 } else { coefficient.gcd(&common) };
        }
        Self::narrowed(
            terms
                .iter()
                .map(|&(symbol, wide)| (symbol, if common > 1 { wide / common } else { wide })),
        )
    }

    fn narrowed(terms: impl Iterator<Item = (Symbol, i128)>) -> Option<Self> {
        let narrow = |(symbol, wide): (Symbol, i128)| {
            (wide.abs() <= LARGEST).then_some((symbol, wide as i64))
        };
        terms.filter(|&(_, wide)| wide != 0).map(narrow).collect::<Option<_>>().map(Linear)
    }

    pub fn terms(&self) -> &[(Symbol, i64)] {
        &self.0
    }

    /// Its terms but the constant.
    pub fn symbols(&self) -> &[(Symbol, i64)] {
        &self.0[usize::from(self.offset() != 0)..]
    }

    /// Its constant term.
    pub fn offset(&self) -> i64 {
        self.0.first().filter(|(symbol, _)| *symbol == 0).map_or(0, |&(_, number)| number)
    }

    pub fn get(&self, symbol: Symbol) -> i64 {
        self.0.iter().find(|(other, _)| *other == symbol).map_or(0, |&(_, coefficient)| coefficient)
    }

    pub fn as_constant(&self) -> Option<i64> {
        self.symbols().is_empty().then(|| self.offset())
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_small(&self) -> bool {
        self.0.iter().all(|(_, coefficient)| coefficient.abs() <= SMALL)
    }

    pub fn dot(&self, other: &Linear) -> i128 {
        let (mut sum, mut rest) = (0, &other.0[..]);
        for &(symbol, coefficient) in &self.0 {
            while let [(first, factor), tail @ ..] = rest
                && *first <= symbol
            {
                sum += if *first == symbol {
                    i128::from(coefficient) * i128::from(*factor)
                } else {
                    0
                };
                rest = tail;
            }
        }
        sum
    }

    /// `Σ factor × form`, unless it is too large.
    pub fn sum<'a>(parts: impl IntoIterator<Item = (i64, &'a Linear)>) -> Option<Linear> {
        Self::narrowed(
            gather(parts.into_iter().map(|(factor, form)| (factor.into(), form)))?.into_iter(),
        )
    }

    /// The direction of `a × self + b × other`.
    pub fn towards(&self, a: i128, other: &Linear, b: i128) -> Option<Linear> {
        Self::reduced(&gather([(a, self), (b, other)])?)
    }

    /// Puts `forms[0]` for symbol 1, and so on.
    pub fn substitute(&self, forms: &[Linear]) -> Option<Linear> {
        let one = Linear::constant(1);
        let form = |symbol: Symbol| if symbol == 0 { &one } else { &forms[symbol - 1] };
        Self::sum(self.0.iter().map(|&(symbol, coefficient)| (coefficient, form(symbol))))
    }

    /// The strongest fact that holds of the same integers: `x - 1` for `2x - 1`.
    pub fn tightened(&self) -> Linear {
        match self.symbols().iter().fold(0, |common, (_, coefficient)| coefficient.gcd(&common)) {
            0 | 1 => self.clone(),
            common => Self::from_sorted(
                self.0.iter().map(|&(symbol, number)| (symbol, number.div_euclid(common))),
            ),
        }
    }
}

type Wide = SmallVec<[(Symbol, i128); 12]>;

fn gather<'a>(parts: impl IntoIterator<Item = (i128, &'a Linear)>) -> Option<Wide> {
    let mut sum = Wide::new();
    for (factor, form) in parts {
        let mut place = 0;
        for &(symbol, coefficient) in &form.0 {
            let product = factor.checked_mul(coefficient.into())?;
            place += sum[place..].iter().take_while(|(other, _)| *other < symbol).count();
            match sum.get_mut(place) {
                Some((other, total)) if *other == symbol => *total = total.checked_add(product)?,
                _ => sum.insert(place, (symbol, product)),
            }
        }
    }
    Some(sum)
}

impl Add<&Linear> for Linear {
    type Output = Linear;
    fn add(mut self, other: &Linear) -> Linear {
        for &(symbol, coefficient) in &other.0 {
            match self.0.binary_search_by_key(&symbol, |&(symbol, _)| symbol) {
                Ok(place) => self.0[place].1 += coefficient,
                Err(place) => self.0.insert(place, (symbol, coefficient)),
            }
        }
        self.0.retain(|(_, coefficient)| *coefficient != 0);
        self
    }
}

impl Add<i64> for Linear {
    type Output = Linear;
    fn add(self, number: i64) -> Linear {
        self + &Linear::constant(number)
    }
}

impl Sub<&Linear> for Linear {
    type Output = Linear;
    fn sub(self, other: &Linear) -> Linear {
        self + &-other
    }
}

impl Sub<i64> for Linear {
    type Output = Linear;
    fn sub(self, number: i64) -> Linear {
        self + -number
    }
}

impl Mul<i64> for &Linear {
    type Output = Linear;
    fn mul(self, factor: i64) -> Linear {
        Linear::from_sorted(
            self.0.iter().map(|&(symbol, coefficient)| (symbol, coefficient * factor)),
        )
    }
}

impl Neg for &Linear {
    type Output = Linear;
    fn neg(self) -> Linear {
        self * -1
    }
}
