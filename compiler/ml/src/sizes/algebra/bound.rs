//! Upper bounds that grow with each of their unknowns: maxima of polynomials over the naturals,
//! with logarithms and powers. Each operation may round up, and never rounds down.

use std::collections::BTreeMap;
use std::rc::Rc;

use num_bigint::BigUint;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Atom {
    /// The count with this index among the dimensions of the parameters.
    Count(usize),
    /// The largest magnitude in the slot with this index among those of the parameters.
    Magnitude(usize),
    /// An unknown that is being solved for.
    Unknown(usize),
    /// How many binary digits it has.
    Log(Rc<Bound>),
    /// A base, which is at least 1, and an exponent.
    Power(Rc<Bound>, Rc<Bound>),
    Infinity,
}

/// The coefficient of each sorted product of atoms.
pub(crate) type Polynomial = BTreeMap<Vec<Atom>, BigUint>;

/// The largest of some polynomials, and 0 if there are none.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bound(Vec<Polynomial>);

/// Beyond this, or when it is large, a maximum becomes one polynomial with the largest coefficients.
const MOST_ALTERNATIVES: usize = 24;
/// A bound with more atoms and digits than this is of no use, and counts as infinite.
const LARGEST: usize = 4000;

impl Bound {
    pub fn constant(number: impl Into<BigUint>) -> Self {
        Self::monomial(number.into(), Vec::new())
    }

    pub fn one() -> Self {
        Self::constant(1u8)
    }

    pub fn atom(atom: Atom) -> Self {
        Self::monomial(1u8.into(), vec![atom])
    }

    pub fn infinite() -> Self {
        Bound(vec![[(vec![Atom::Infinity], 1u8.into())].into()])
    }

    pub fn monomial(coefficient: BigUint, atoms: Vec<Atom>) -> Self {
        Bound(if coefficient == BigUint::ZERO {
            Vec::new()
        } else {
            vec![[(atoms, coefficient)].into()]
        })
    }

    pub fn of(mut candidates: Vec<Polynomial>) -> Self {
        let is_within = |small: &Polynomial, large: &Polynomial| {
            small.iter().all(|(atoms, coefficient)| {
                large.get(atoms).is_some_and(|other| coefficient <= other)
            })
        };
        candidates.sort();
        let mut kept: Vec<Polynomial> = Vec::new();
        for candidate in candidates {
            if !candidate.is_empty() && !kept.iter().any(|other| is_within(&candidate, other)) {
                kept.retain(|other| !is_within(other, &candidate));
                kept.push(candidate);
            }
        }
        let bound = Bound(kept);
        let is_unwieldy =
            bound.0.len() > MOST_ALTERNATIVES || (bound.0.len() > 1 && bound.size() > LARGEST / 8);
        let bound = if is_unwieldy { Bound(vec![bound.merged()]) } else { bound };
        if bound.is_finite() && bound.size() <= LARGEST { bound } else { Self::infinite() }
    }

    pub fn alternatives(&self) -> &[Polynomial] {
        &self.0
    }

    /// One polynomial that is at least as large.
    pub fn merged(&self) -> Polynomial {
        let mut merged = Polynomial::new();
        for (atoms, coefficient) in self.0.iter().flatten() {
            let largest = merged.entry(atoms.clone()).or_default();
            *largest = coefficient.max(largest).clone();
        }
        merged
    }

    /// A simpler bound on a width. Alternatives that differ only by constants and by the digits of
    /// counts become one, and so do all of them if many remain.
    pub fn coarsened(&self) -> Self {
        let is_slight = |atoms: &[Atom]| match atoms {
            [Atom::Log(number)] => number.atoms().all(|atom| matches!(atom, Atom::Count(_))),
            _ => atoms.is_empty(),
        };
        let mut slight = self.merged();
        slight.retain(|atoms, _| is_slight(atoms));
        let mut rest = self.0.clone();
        rest.iter_mut().for_each(|polynomial| polynomial.retain(|atoms, _| !is_slight(atoms)));
        let rest = Bound::of(rest);
        let coarse = if rest.0.len() > 4 { Bound(vec![rest.merged()]) } else { rest }
            .plus(&Bound::of(vec![slight]));
        if coarse.0.len() < self.0.len() && self.0.len() > 2 { coarse } else { self.clone() }
    }

    pub fn as_constant(&self) -> Option<BigUint> {
        self.atoms().next().is_none().then(|| self.merged().into_values().sum())
    }

    pub fn is_finite(&self) -> bool {
        self.atoms().all(|atom| *atom != Atom::Infinity)
    }

    fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.0.iter().flat_map(|polynomial| polynomial.keys().flatten())
    }

    fn size(&self) -> usize {
        let digits =
            self.0.iter().flatten().map(|(_, coefficient)| 1 + coefficient.bits() as usize / 64);
        digits
            .chain(self.atoms().map(|atom| 1 + atom.parts().map(Bound::size).sum::<usize>()))
            .sum()
    }

    /// The unknowns that occur in it, at any depth.
    pub fn unknowns(&self) -> Vec<usize> {
        let inside = |atom: &Atom| match atom {
            Atom::Unknown(unknown) => vec![*unknown],
            _ => atom.parts().flat_map(Bound::unknowns).collect(),
        };
        self.atoms().flat_map(inside).collect()
    }

    pub fn largest(bounds: impl IntoIterator<Item = Bound>) -> Self {
        Self::of(bounds.into_iter().flat_map(|bound| bound.0).collect())
    }

    pub fn sum(bounds: impl IntoIterator<Item = Bound>) -> Self {
        bounds.into_iter().fold(Bound::default(), |sum, bound| sum.plus(&bound))
    }

    pub fn product(bounds: impl IntoIterator<Item = Bound>) -> Self {
        bounds.into_iter().fold(Bound::one(), |product, bound| product.times(&bound))
    }

    pub fn plus(&self, other: &Bound) -> Self {
        match (&self.0[..], &other.0[..]) {
            ([], _) => other.clone(),
            (_, []) => self.clone(),
            _ => self.pairwise(other, |one, other| {
                add_up(
                    one.iter()
                        .chain(other)
                        .map(|(atoms, coefficient)| (atoms.clone(), coefficient.clone())),
                )
            }),
        }
    }

    pub fn times(&self, other: &Bound) -> Self {
        self.pairwise(other, |one, other| {
            let pairs = one.iter().flat_map(|left| other.iter().map(move |right| (left, right)));
            add_up(pairs.map(|((left, a), (right, b))| ([&left[..], right].concat(), a * b)))
        })
    }

    fn pairwise(
        &self,
        other: &Bound,
        combine: impl Fn(&Polynomial, &Polynomial) -> Polynomial,
    ) -> Self {
        Self::of(
            self.0
                .iter()
                .flat_map(|left| other.0.iter().map(|right| combine(left, right)))
                .collect(),
        )
    }

    /// Its binary digits. Those of a magnitude stand alone, so that a width suffices to know them.
    pub fn log(&self) -> Self {
        let of_polynomial = |polynomial: &Polynomial| {
            let whole = Bound(vec![polynomial.clone()]);
            match whole.as_constant() {
                Some(number) => Bound::constant(number.bits()),
                None if whole.atoms().all(|atom| matches!(atom, Atom::Count(_))) => {
                    Bound::atom(Atom::Log(whole.into()))
                }
                None => whole.log_by_factors(),
            }
        };
        Self::largest(self.0.iter().map(of_polynomial))
    }

    /// Its binary digits, in those of single atoms: a sum has those of its largest product, and
    /// those of the sum of its coefficients.
    pub fn log_by_factors(&self) -> Self {
        let of_atom = |atom: &Atom| match atom {
            Atom::Infinity => Bound::infinite(),
            Atom::Power(base, exponent) => {
                let per_factor = base
                    .as_constant()
                    .map_or_else(|| base.log(), |base| Bound::constant(ceiling_log(&base)));
                per_factor.times(exponent).plus(&Bound::one())
            }
            _ => Bound::atom(Atom::Log(Bound::atom(atom.clone()).into())),
        };
        let of_polynomial = |polynomial: &Polynomial| {
            let product = |atoms: &Vec<Atom>| {
                if atoms.is_empty() { Bound::one() } else { Bound::sum(atoms.iter().map(of_atom)) }
            };
            let carries = Bound::constant(ceiling_log(&polynomial.values().sum()));
            Bound::largest(polynomial.keys().map(product)).plus(&carries)
        };
        Self::largest(self.0.iter().map(of_polynomial))
    }

    /// `max(self, 1)` to the power `exponent`. A constant to a logarithm is a polynomial.
    pub fn power(&self, exponent: &Bound) -> Self {
        let base = Bound::largest([self.clone(), Bound::one()]);
        let repeated = |factor: &Bound, times: &BigUint| match u8::try_from(times) {
            Ok(times) if times <= 4 || factor.as_constant().is_some() => {
                Some(Bound::product(vec![factor.clone(); times.into()]))
            }
            _ => None,
        };
        let factor = |(atoms, times): (Vec<Atom>, BigUint)| {
            let polynomial = match (&atoms[..], base.as_constant()) {
                ([], _) => repeated(&base, &times),
                ([Atom::Log(number)], Some(base)) => repeated(
                    &number.plus(number).plus(&Bound::one()),
                    &(&times * ceiling_log(&base)),
                ),
                _ => None,
            };
            polynomial.unwrap_or_else(|| {
                Bound::atom(Atom::Power(base.clone().into(), Bound::monomial(times, atoms).into()))
            })
        };
        match () {
            _ if base == Bound::one() => base,
            _ if !base.is_finite() || !exponent.is_finite() => Bound::infinite(),
            _ if base.as_constant().is_none() && exponent.as_constant().is_none() => {
                Bound::atom(Atom::Power(base.into(), exponent.clone().into()))
            }
            _ => Bound::product(exponent.merged().into_iter().map(factor)),
        }
    }

    /// Puts bounds for the counts, magnitudes and unknowns for which `value` has one.
    pub fn substitute(&self, value: &mut dyn FnMut(&Atom) -> Option<Bound>) -> Self {
        let mut atom = |atom: &Atom| match atom {
            Atom::Log(number) => number.substitute(value).log(),
            Atom::Power(base, exponent) => {
                base.substitute(value).power(&exponent.substitute(value))
            }
            _ => value(atom).unwrap_or_else(|| Bound::atom(atom.clone())),
        };
        self.map(&mut atom)
    }

    /// Puts a bound for each of its outermost atoms.
    pub fn map(&self, value: &mut dyn FnMut(&Atom) -> Bound) -> Self {
        let mut term = |(atoms, coefficient): (&Vec<Atom>, &BigUint)| {
            atoms.iter().fold(Bound::constant(coefficient.clone()), |product, atom| {
                product.times(&value(atom))
            })
        };
        Self::largest(self.0.iter().map(|polynomial| Self::sum(polynomial.iter().map(&mut term))))
    }

    /// Its value, roughly, by which a search compares bounds.
    pub fn estimate(&self, value: &dyn Fn(&Atom) -> f64) -> f64 {
        let atom = |atom: &Atom| match atom {
            Atom::Log(number) => (number.estimate(value) + 1.0).log2(),
            Atom::Power(base, exponent) => base.estimate(value).powf(exponent.estimate(value)),
            _ => value(atom),
        };
        let term = |(atoms, coefficient): (&Vec<Atom>, &BigUint)| {
            u64::try_from(coefficient).unwrap_or(u64::MAX) as f64
                * atoms.iter().map(atom).product::<f64>()
        };
        self.0
            .iter()
            .map(|polynomial| polynomial.iter().map(term).sum())
            .fold(0.0, f64::max)
            .min(1e30)
    }
}

impl Atom {
    fn parts(&self) -> impl Iterator<Item = &Bound> {
        let parts = match self {
            Atom::Log(number) => [Some(number), None],
            Atom::Power(base, exponent) => [Some(base), Some(exponent)],
            _ => [None, None],
        };
        parts.into_iter().flatten().map(Rc::as_ref)
    }
}

fn add_up(terms: impl Iterator<Item = (Vec<Atom>, BigUint)>) -> Polynomial {
    let mut sum = Polynomial::new();
    for (mut atoms, coefficient) in terms {
        atoms.sort();
        *sum.entry(atoms).or_default() += coefficient;
    }
    sum
}

/// The least power of 2 that reaches a positive number.
fn ceiling_log(number: &BigUint) -> u64 {
    (number - 1u8).bits()
}
