//! A bound on steps, in the sizes of an entry's arguments.

use num_bigint::BigUint;

/// A number in the size of one of an entry's curried arguments. For `64x4x8`, the counts at levels
/// 0 and 1 are 64 and 4, and the bits are 8.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Variable {
    Count { argument: usize, level: usize },
    Bits { argument: usize },
}

/// A factor of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Factor {
    /// 2 to that power, which is more than a number of so many bits.
    Exponential(Variable),
    Plain(Variable),
    /// How many binary digits it has.
    Log(Variable),
}

/// A sum of terms over one denominator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula {
    /// Each has a numerator and sorted factors. The fastest-growing come first.
    pub terms: Vec<(BigUint, Vec<Factor>)>,
    pub denominator: BigUint,
}

impl Variable {
    pub fn argument(self) -> usize {
        let (Variable::Count { argument, .. } | Variable::Bits { argument }) = self;
        argument
    }

    /// Its number in `sizes`, which has for each argument the counts and then the bits.
    fn at(self, sizes: &[Vec<u64>]) -> Option<u64> {
        let (bits, counts) = sizes.get(self.argument())?.split_last()?;
        match self {
            Variable::Count { level, .. } => counts.get(level).copied(),
            Variable::Bits { .. } => Some(*bits),
        }
    }
}

impl Factor {
    pub fn variable(self) -> Variable {
        let (Factor::Exponential(variable) | Factor::Plain(variable) | Factor::Log(variable)) =
            self;
        variable
    }
}

/// The most bits for which an exponential is worked out.
const LARGEST_EXPONENT: u64 = 1 << 16;

impl Formula {
    pub(crate) fn new(mut terms: Vec<(BigUint, Vec<Factor>)>, denominator: BigUint) -> Self {
        terms.iter_mut().for_each(|(_, factors)| factors.sort());
        terms.sort_by_key(|(_, factors)| (std::cmp::Reverse(growth(factors)), factors.clone()));
        Formula { terms, denominator }
    }

    /// Its value, rounded down, where `sizes` has for each argument the counts and then the bits.
    /// There is none if a size lacks a level, or an exponential is too large to write.
    pub fn at(&self, sizes: &[Vec<u64>]) -> Option<BigUint> {
        let value = |factor: &Factor| {
            let size = factor.variable().at(sizes)?;
            match factor {
                Factor::Exponential(_) => {
                    (size <= LARGEST_EXPONENT).then(|| BigUint::from(1u8) << size)
                }
                Factor::Plain(_) => Some(size.into()),
                Factor::Log(_) => Some((u64::BITS - size.leading_zeros()).into()),
            }
        };
        let term = |(numerator, factors): &(BigUint, Vec<Factor>)| {
            Some(numerator * factors.iter().map(value).product::<Option<BigUint>>()?)
        };
        Some(self.terms.iter().map(term).sum::<Option<BigUint>>()? / &self.denominator)
    }
}

/// How many exponential, plain and logarithmic factors there are.
fn growth(factors: &[Factor]) -> [usize; 3] {
    let mut counts = [0; 3];
    for factor in factors {
        match factor {
            Factor::Exponential(_) => counts[0] += 1,
            Factor::Plain(_) => counts[1] += 1,
            Factor::Log(_) => counts[2] += 1,
        }
    }
    counts
}

#[test]
fn a_formula_has_fractions_and_logarithms() {
    let count = Variable::Count { argument: 0, level: 0 };
    let (n, log) = (Factor::Plain(count), Factor::Log(count));
    let halves = [(4u8, vec![]), (3, vec![log, n]), (1, vec![n, n]), (3, vec![n])];
    let formula = Formula::new(halves.map(|(it, factors)| (it.into(), factors)).into(), 2u8.into());
    assert_eq!(formula.terms[0].1, [n, n]);
    assert_eq!(formula.at(&[vec![8, 16]]), Some((32u32 + 48 + 12 + 2).into()));
    assert_eq!(formula.at(&[vec![16]]), None);
}
