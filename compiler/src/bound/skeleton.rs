//! The dimensions in which a word is measured, and the variables that stand for them.

use std::ops::Range;
use std::rc::Rc;

use super::atom::Var;
use super::budget::Budget;
use super::envelope::Envelope;
use super::potential::{Contents, DigitOrder, Potential};
use super::substitution::Given;

/// How much the analysis tries to know. A recursion that it cannot solve is tried again with less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precision {
    /// Lengths in safe form, which every well-typed recursion keeps solvable.
    Bits,
    /// The elements of lists too.
    Lists,
    /// Numbers as sums too, and either operand of a `down` that has the lower degree.
    Sums,
}

impl Precision {
    pub fn lower(self) -> Option<Precision> {
        match self {
            Precision::Bits => None,
            Precision::Lists => Some(Precision::Bits),
            Precision::Sums => Some(Precision::Lists),
        }
    }
}

/// A potential without its bounds. A function is analysed once for each choice of skeletons for its
/// arguments. Each kind can describe the words of those before it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Skeleton {
    /// ε, whose one dimension is zero.
    Empty,
    /// The number of elements, and then their dimensions.
    List(Box<Skeleton>),
    /// The length in bits.
    Word,
    /// The number of summands, and their length.
    Sum(DigitOrder),
}

impl Skeleton {
    pub fn of(word: &Potential, precision: Precision) -> Self {
        match &word.contents {
            _ if precision == Precision::Bits => Skeleton::Word,
            _ if word.bits.is_zero() => Skeleton::Empty,
            Contents::List { element, .. } => {
                Skeleton::List(Skeleton::of(element, precision).into())
            }
            Contents::Sum { order, .. } if precision == Precision::Sums => Skeleton::Sum(*order),
            _ => Skeleton::Word,
        }
    }

    /// Lists nested `depth` deep, of words.
    pub fn nested(depth: usize) -> Self {
        (0..depth).fold(Skeleton::Word, |element, _| Skeleton::List(element.into()))
    }

    pub fn join(self, other: Skeleton) -> Self {
        match (self, other) {
            (Skeleton::List(own), Skeleton::List(its)) => Skeleton::List(own.join(*its).into()),
            (own, its) => own.max(its),
        }
    }

    pub fn dimensions(&self) -> usize {
        match self {
            Skeleton::Empty | Skeleton::Word => 1,
            Skeleton::List(element) => 1 + element.dimensions(),
            Skeleton::Sum(_) => 2,
        }
    }

    /// The bounds on the dimensions of a word that this describes.
    fn measure(&self, word: &Potential, bounds: &mut Vec<Envelope>) {
        match self {
            Skeleton::Empty | Skeleton::Word => bounds.push(word.bits.clone()),
            Skeleton::List(inner) => {
                let (count, element) = word.as_list().expect("the skeleton describes the word");
                bounds.push(count);
                inner.measure(&element, bounds);
            }
            Skeleton::Sum(order) => bounds.extend(word.as_sum(*order)),
        }
    }

    /// The potential of any word whose dimensions have these bounds.
    pub fn filled(&self, bounds: &[Envelope], budget: &Budget) -> Potential {
        let first = bounds[0].clone();
        match self {
            Skeleton::Empty => Envelope::zero().into(),
            Skeleton::Word => first.into(),
            Skeleton::List(inner) => {
                Potential::list(first, inner.filled(&bounds[1..], budget), budget)
            }
            Skeleton::Sum(order) => Potential::sum(*order, first, bounds[1].clone(), budget),
        }
    }
}

/// Consecutive variables for the dimensions of some words. Each word is named by its first.
#[derive(Clone)]
pub(super) struct Frame {
    pub words: Vec<(Range<Var>, Skeleton)>,
    pub variables: Range<Var>,
}

impl Frame {
    pub fn new(first: Var, skeletons: &[Skeleton]) -> Self {
        let mut next = first;
        let place = |skeleton: &Skeleton| {
            let start = next;
            next += skeleton.dimensions();
            (start..next, skeleton.clone())
        };
        let words = skeletons.iter().map(place).collect();
        Frame { words, variables: first..next }
    }

    /// Each word, in terms of its own variables.
    pub fn unknowns(&self, budget: &Budget) -> Vec<Rc<Potential>> {
        let unknown = |(variables, skeleton): &(Range<Var>, Skeleton)| {
            let bounds: Vec<_> = variables.clone().map(Envelope::carrying).collect();
            Rc::new(skeleton.filled(&bounds, budget).named(variables.start))
        };
        self.words.iter().map(unknown).collect()
    }

    /// What each variable stands for, if the first of the words are these.
    pub fn given(&self, words: &[Rc<Potential>]) -> Vec<Given> {
        let mut given = Vec::new();
        for ((_, skeleton), word) in self.words.iter().zip(words) {
            let (start, mut bounds) = (given.len(), Vec::new());
            skeleton.measure(word, &mut bounds);
            given.extend(bounds.into_iter().map(Given::from));
            given[start].word = Some(word.clone());
        }
        given
    }
}
