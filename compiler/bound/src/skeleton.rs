//! The dimensions in which a word is measured, and the variables that stand for them.

use std::ops::Range;
use std::rc::Rc;

use super::atom::Var;
use super::budget::Budget;
use super::contents::{Contents, DigitOrder, List};
use super::envelope::Envelope;
use super::potential::Potential;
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
    /// The same, but a list that may outgrow the right operand of its `down` is *capped* by that. A stack
    /// of segments is far shorter than as many of the longest.
    Caps,
}

impl Precision {
    pub fn lower(self) -> Option<Precision> {
        match self {
            Precision::Bits => None,
            Precision::Lists => Some(Precision::Bits),
            Precision::Sums | Precision::Caps => Some(Precision::Lists),
        }
    }
}

/// A potential without its bounds. A function is analysed once for each choice of skeletons for its
/// arguments. Each kind can describe the words of those before it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Skeleton {
    /// ε, whose one dimension is zero.
    Empty,
    /// The dimensions of each part.
    Tuple(Vec<Skeleton>),
    /// The number of elements, and then their dimensions.
    List(Box<Skeleton>),
    /// The length of a list, and then its other dimensions.
    Capped(Box<Skeleton>),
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
            Contents::List(list) if list.parts.is_empty() => {
                let own = Skeleton::List(Skeleton::of(&list.element, precision).into());
                let is_capped = list.is_capped && precision == Precision::Caps;
                if is_capped { Skeleton::Capped(own.into()) } else { own }
            }
            Contents::List(list) => Skeleton::Tuple(
                list.parts.iter().map(|part| Skeleton::of(part, precision)).collect(),
            ),
            Contents::Sum { order, .. } if precision >= Precision::Sums => Skeleton::Sum(*order),
            _ => Skeleton::Word,
        }
    }

    /// Lists nested `depth` deep, of words.
    pub fn nested(depth: usize) -> Self {
        (0..depth).fold(Skeleton::Word, |element, _| Skeleton::List(element.into()))
    }

    pub fn join(self, other: Skeleton) -> Self {
        match (self, other) {
            (Skeleton::Capped(own), Skeleton::Capped(its)) => {
                Skeleton::Capped(own.join(*its).into())
            }
            (Skeleton::Capped(own), other @ (Skeleton::Tuple(_) | Skeleton::List(_)))
            | (other @ (Skeleton::Tuple(_) | Skeleton::List(_)), Skeleton::Capped(own)) => {
                Skeleton::Capped(own.join(other).into())
            }
            (Skeleton::List(own), Skeleton::List(its)) => Skeleton::List(own.join(*its).into()),
            (Skeleton::Tuple(own), Skeleton::Tuple(its)) if own.len() == its.len() => {
                Skeleton::Tuple(own.into_iter().zip(its).map(|(own, its)| own.join(its)).collect())
            }
            (Skeleton::Tuple(parts), other @ (Skeleton::Tuple(_) | Skeleton::List(_)))
            | (other @ Skeleton::List(_), Skeleton::Tuple(parts)) => {
                Skeleton::List(parts.into_iter().fold(Skeleton::Empty, Skeleton::join).into())
                    .join(other)
            }
            (own, its) => own.max(its),
        }
    }

    pub fn dimensions(&self) -> usize {
        match self {
            Skeleton::Empty | Skeleton::Word => 1,
            Skeleton::Tuple(parts) => parts.iter().map(Skeleton::dimensions).sum(),
            Skeleton::List(inner) | Skeleton::Capped(inner) => 1 + inner.dimensions(),
            Skeleton::Sum(_) => 2,
        }
    }

    /// The bounds on the dimensions of a word that this describes.
    fn measure(&self, word: &Potential, bounds: &mut Vec<Envelope>) {
        let list = || word.as_list().expect("the skeleton describes the word");
        match self {
            Skeleton::Empty | Skeleton::Word => bounds.push(word.bits.clone()),
            Skeleton::Tuple(parts) => {
                (0..)
                    .zip(parts)
                    .for_each(|(index, inner)| inner.measure(list().part(index), bounds));
            }
            Skeleton::List(inner) => {
                bounds.push(list().count.clone());
                inner.measure(&list().element, bounds);
            }
            Skeleton::Capped(inner) => {
                bounds.push(word.bits.clone());
                inner.measure(word, bounds);
            }
            Skeleton::Sum(order) => bounds.extend(word.as_sum(*order)),
        }
    }

    /// The potential of any word whose dimensions have these bounds.
    pub fn filled(
        &self,
        bounds: &mut impl Iterator<Item = Envelope>,
        budget: &Budget,
    ) -> Potential {
        let mut next = || bounds.next().expect("each dimension has a bound");
        match self {
            Skeleton::Empty => {
                next();
                Envelope::zero().into()
            }
            Skeleton::Word => next().into(),
            Skeleton::Tuple(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| part.filled(bounds, budget)).collect();
                Potential::list(List::of(&parts, budget), budget)
            }
            Skeleton::List(inner) => {
                Potential::list(List::new(next(), &inner.filled(bounds, budget)), budget)
            }
            Skeleton::Capped(inner) => {
                let bits = next();
                inner.filled(bounds, budget).capped(bits)
            }
            Skeleton::Sum(order) => Potential::sum(*order, next(), next(), budget),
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
            let mut bounds = variables.clone().map(Envelope::carrying);
            Rc::new(skeleton.filled(&mut bounds, budget).named(variables.start))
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
