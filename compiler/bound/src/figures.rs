//! A bound's value at given sizes.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::str::FromStr;

use atr_vm::limits::with_stack;
use atr_vm::{Argument, Call, Oracles, ParseSizeError, Size, Word};
use num_bigint::BigUint;

use super::Bound;
use super::atom::{Atom, Head, Measure, Opaque, Var};
use super::coefficient::Coefficient;
use super::formula::{Formula, Symbol};
use super::notation::Notation;
use super::polynomial::Polynomial;
use super::variables::Variables;

/// A [`Size`], or a length too great to be one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dimensions {
    counts: Vec<u64>,
    bits: u128,
}

impl From<&Size> for Dimensions {
    fn from(size: &Size) -> Self {
        Dimensions { counts: size.counts.clone(), bits: size.bits.into() }
    }
}

impl From<&Dimensions> for Dimensions {
    fn from(dimensions: &Dimensions) -> Self {
        dimensions.clone()
    }
}

impl From<u128> for Dimensions {
    fn from(bits: u128) -> Self {
        Dimensions { counts: Vec::new(), bits }
    }
}

impl FromStr for Dimensions {
    type Err = ParseSizeError;

    fn from_str(text: &str) -> Result<Self, ParseSizeError> {
        text.trim()
            .parse::<u128>()
            .map(Self::from)
            .or_else(|_| Ok(Self::from(&text.parse::<Size>()?)))
    }
}

impl Dimensions {
    /// The size, with `u64::MAX` for any more bits.
    pub fn saturated(&self) -> Size {
        Size { counts: self.counts.clone(), bits: self.bits.try_into().unwrap_or(u64::MAX) }
    }

    pub(super) fn counts(&self) -> &[u64] {
        &self.counts
    }

    pub(super) fn depth(&self) -> usize {
        self.counts.len()
    }

    /// The counts of `depth` levels and then the bits, unless the lists are not so deep.
    fn to_depth(&self, depth: usize) -> Option<Vec<BigUint>> {
        let (outer, inner) = self.counts.split_at(depth.min(self.depth()));
        let bits = inner
            .iter()
            .rfold(BigUint::from(self.bits), |bits, count| (bits * 2u32 + 1u32) * count);
        // ε is the empty list too.
        let counts =
            outer.iter().map(|&count| count.into()).chain(std::iter::repeat(BigUint::ZERO));
        (depth == outer.len() || bits == BigUint::ZERO)
            .then(|| counts.take(depth).chain([bits]).collect())
    }
}

/// A bound at given sizes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Figures {
    pub cost: BigUint,
    pub size: BigUint,
    /// Absent unless a caller that knows them puts them here.
    pub steps: Option<BigUint>,
    pub(super) variables: Vec<(Symbol, BigUint)>,
    /// Each use of a measure, such as `|f|(12)`, and its value.
    pub(super) measures: Vec<(String, BigUint)>,
}

/// Why a bound cannot be evaluated.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AtError {
    #[error("the bound of `{name}` takes {}, but got {given}{}", sizes_of(wanted), example(wanted))]
    Lengths { name: String, wanted: Vec<String>, given: usize },
    #[error("the bound of `{name}` is for other sizes; give {parameter} one such as {example}")]
    NotAList { name: String, parameter: String, example: Size },
    #[error(
        "the bound of `{name}` is exponential in a number's bits, and those are over the limit of {LARGEST_EXPONENT}"
    )]
    OverLimit { name: String },
    #[error(
        "the bound of `{name}` is second-order: sizes alone give no number, as it also needs {needed}; `atrvm run --bound` takes that from the functions of a run"
    )]
    SecondOrder { name: String, needed: String },
}

fn sizes_of(parameters: &[String]) -> String {
    match parameters {
        [] => "no size".to_owned(),
        [only] => format!("1 size, for {only}"),
        several => format!("{} sizes, for {}", several.len(), several.join(", ")),
    }
}

fn example(parameters: &[String]) -> String {
    let [words, lists] = ["400", "64x8"].map(|size| vec![size; parameters.len()].join(","));
    if words.is_empty() { words } else { format!("; write {words} for bits, or {lists} for lists") }
}

type Values = BTreeMap<Var, BigUint>;

/// The most bits for which a number is counted in unary.
const LARGEST_EXPONENT: u32 = 1 << 16;

impl Variables {
    /// The value of each, given a size for each parameter that is a word.
    pub(super) fn values(&self, sizes: &[Dimensions]) -> Result<Values, AtError> {
        let (name, title) = (|| self.name().to_owned(), |word| self.title(word, Notation::Text));
        if sizes.len() != self.words.len() {
            let wanted = self.words.iter().map(title).collect();
            return Err(AtError::Lengths { name: name(), wanted, given: sizes.len() });
        }
        let mut values = Values::new();
        for (word, size) in self.words.iter().zip(sizes) {
            let misfit = || {
                let count = |variable| word.widths.get(&variable).copied().unwrap_or(64);
                let counts = word.variables.clone().take(word.depth()).map(count).collect();
                let example = Size { counts, bits: 8 };
                AtError::NotAList { name: name(), parameter: title(word), example }
            };
            // Only the paper's lists are words too.
            let is_deep_enough = !self.is_ml || size.depth() == word.depth();
            let numbers = size.to_depth(word.depth()).filter(|_| is_deep_enough);
            values.extend(word.variables.clone().zip(numbers.ok_or_else(misfit)?));
            for (count, &width) in &word.widths {
                values.remove(count).filter(|given| *given <= width.into()).ok_or_else(misfit)?;
            }
            if let Some(magnitude) = word.magnitude {
                if size.bits > LARGEST_EXPONENT.into() {
                    return Err(AtError::OverLimit { name: name() });
                }
                values.insert(magnitude, BigUint::from(1u32) << size.bits);
            }
        }
        Ok(values)
    }

    /// The variables at these sizes, as in `n = 64, m = 8`.
    pub fn equations(&self, sizes: &[Dimensions]) -> Result<String, AtError> {
        let equation = |(symbol, value)| format!("{} = {value}", Notation::Text.symbol(&symbol));
        Ok(self.named(self.values(sizes)?).into_iter().map(equation).collect::<Vec<_>>().join(", "))
    }

    fn named(&self, values: Values) -> Vec<(Symbol, BigUint)> {
        let named = values.into_iter().map(|(variable, it)| (self.names.variable(variable), it));
        named.filter(|(symbol, _)| !matches!(symbol, Symbol::Power(_))).collect()
    }
}

impl Bound {
    /// Evaluates a first-order bound, given a length in bits for each parameter that is a word.
    pub fn at(&self, lengths: &[impl Copy + Into<u128>]) -> Result<Figures, AtError> {
        self.at_sizes(
            &lengths.iter().map(|&bits| Dimensions::from(bits.into())).collect::<Vec<_>>(),
        )
    }

    /// Evaluates a first-order bound, given a size for each parameter that is a word.
    pub fn at_sizes<S>(&self, sizes: &[S]) -> Result<Figures, AtError>
    where
        for<'s> &'s S: Into<Dimensions>,
    {
        self.at_with(&sizes.iter().map(Into::into).collect::<Vec<_>>(), |_, _, _| None)
    }

    /// Evaluates the bound of a call that has run with `oracles`.
    ///
    /// An oracle that answered ε to every other question would have given the same run. So the
    /// bound holds with `|f|(n)` taken over the questions that were asked.
    pub fn at_run(&self, call: &Call<'_>, oracles: &Oracles<'_>) -> Result<Figures, AtError> {
        let lengths = call.arguments().iter().filter_map(|argument| match argument {
            Argument::Word(word) => Some(Size::of_word(word.len() as u64)),
            _ => None,
        });
        self.at_sized_run(call, oracles, &lengths.collect::<Vec<_>>())
    }

    /// As [`Bound::at_run`], where the call's words have these sizes.
    pub fn at_sized_run(
        &self,
        call: &Call<'_>,
        oracles: &Oracles<'_>,
        sizes: &[Size],
    ) -> Result<Figures, AtError> {
        let sizes: Vec<_> = sizes.iter().map(Dimensions::from).collect();
        self.at_with(&sizes, |function, measure, most| {
            let name = match function {
                Opaque::Oracle(id) => &call.program().definition(id).name,
                Opaque::Parameter(index) => match &call.arguments()[index] {
                    Argument::Oracle(name) => name,
                    _ => return None,
                },
            };
            let most: Vec<usize> =
                most.iter().map(|n| n.try_into().unwrap_or(usize::MAX)).collect();
            let fits =
                |question: &[Word]| question.iter().zip(&most).all(|(word, n)| word.len() <= *n);
            let answers = oracles.answers(name).filter(|(question, _)| fits(question));
            let longest = answers.map(|(_, answer)| answer.len()).max().unwrap_or(0);
            (measure == Measure::Length).then(|| longest.into())
        })
    }

    /// Evaluates any bound. `measure` gives a function's measure at the given lengths, or anything
    /// above it, and must not fall as they grow.
    pub fn at_with(
        &self,
        sizes: &[Dimensions],
        measure: impl FnMut(Opaque, Measure, &[BigUint]) -> Option<BigUint>,
    ) -> Result<Figures, AtError> {
        let (name, values) = (self.name().to_owned(), self.variables.values(sizes)?);
        let mut valuation = Valuation { values: &values, measure, measured: BTreeMap::new() };
        let mut shown = |formula: &Formula| {
            let needed = |asked| AtError::SecondOrder {
                name: name.clone(),
                needed: formula.written(&asked),
            };
            valuation.formula(formula).map_err(needed)
        };
        let (cost, size) = (shown(self.cost())?, shown(self.size())?);
        let written = |(asked, value): (_, &BigUint)| (self.cost().written(asked), value.clone());
        let measures = valuation.measured.iter().map(written).collect();
        let mut least = |shown, all: &[Formula]| {
            all[1..].iter().filter_map(|other| valuation.formula(other).ok()).fold(shown, Ord::min)
        };
        let (cost, size) = (least(cost, &self.costs), least(size, &self.sizes));
        Ok(Figures { cost, size, steps: None, variables: self.variables.named(values), measures })
    }
}

impl Formula {
    /// Its value if every unknown function is linear.
    pub(super) fn estimate(&self, values: &Values) -> BigUint {
        let measure = |_, _, args: &[BigUint]| Some(args.iter().sum::<BigUint>() + 1u32);
        Valuation { values, measure, measured: BTreeMap::new() }.formula(self).unwrap_or_default()
    }

    fn written(&self, (function, measure, args): &Asked) -> String {
        let args: Vec<_> = args.iter().map(BigUint::to_string).collect();
        Notation::Text.measure(self.names().function(*function), *measure, &args)
    }
}

type Asked = (Opaque, Measure, Vec<BigUint>);

/// The values of a bound's unknowns. Evaluation fails with a measure that is not known.
struct Valuation<'a, M> {
    values: &'a Values,
    measure: M,
    measured: BTreeMap<Asked, BigUint>,
}

impl<M: FnMut(Opaque, Measure, &[BigUint]) -> Option<BigUint>> Valuation<'_, M> {
    fn formula(&mut self, formula: &Formula) -> Result<BigUint, Asked> {
        let mut values = formula.alternatives().iter().map(|one| self.polynomial(one));
        values.try_fold(BigUint::ZERO, |most, value| Ok(most.max(value?)))
    }

    /// Each polynomial bounds a whole number, so it can be rounded down.
    fn polynomial(&mut self, polynomial: &Polynomial) -> Result<BigUint, Asked> {
        let mut sum = Coefficient::ZERO;
        for (monomial, coefficient) in polynomial.terms() {
            let mut product = BigUint::from(1u32);
            for (atom, exponent) in monomial {
                product *= with_stack(|| self.atom(atom))?.pow(*exponent);
            }
            sum += &coefficient.times(&product.into());
        }
        Ok(sum.floor())
    }

    fn atom(&mut self, atom: &Atom) -> Result<BigUint, Asked> {
        let head = match atom {
            Atom::Variable(variable) => return Ok(self.values[variable].clone()),
            Atom::Applied(applied) => applied.head,
        };
        let args = atom.args().iter().map(|arg| self.polynomial(arg));
        let args: Vec<_> = args.collect::<Result<_, _>>()?;
        match head {
            Head::Max => Ok(args.into_iter().max().unwrap_or_default()),
            Head::Log => Ok((args[0].clone().max(1u32.into()) - 1u32).bits().into()),
            Head::Blocks(_) => unreachable!("a formula names no prefix"),
            Head::Function(function, measure) => {
                match self.measured.entry((function, measure, args)) {
                    Entry::Occupied(known) => Ok(known.get().clone()),
                    Entry::Vacant(new) => match (self.measure)(function, measure, &new.key().2) {
                        Some(value) => Ok(new.insert(value).clone()),
                        None => Err(new.into_key()),
                    },
                }
            }
        }
    }
}
