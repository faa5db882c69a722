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

/// A potential without its bounds. A function is analysed once for each choice of templates for its
/// arguments. Each kind can describe the words of those before it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Template {
    /// ε, whose one dimension is zero.
    Empty,
    /// The dimensions of each part.
    Tuple(Vec<Template>),
    /// The number of elements, and then their dimensions.
    List(Box<Template>),
    /// The length of a list, and then its other dimensions.
    Capped(Box<Template>),
    /// The length in bits.
    Word,
    /// The number of summands, and their length.
    Sum(DigitOrder),
}

impl Template {
    pub fn of(word: &Potential, precision: Precision) -> Self {
        match &word.contents {
            _ if precision == Precision::Bits => Template::Word,
            _ if word.bits.is_zero() => Template::Empty,
            Contents::List(list) if list.parts.is_empty() => {
                let own = Template::List(Template::of(&list.element, precision).into());
                let is_capped = list.is_capped && precision == Precision::Caps;
                if is_capped { Template::Capped(own.into()) } else { own }
            }
            Contents::List(list) => Template::Tuple(
                list.parts.iter().map(|part| Template::of(part, precision)).collect(),
            ),
            Contents::Sum { order, .. } if precision >= Precision::Sums => Template::Sum(*order),
            _ => Template::Word,
        }
    }

    /// Lists nested `depth` deep, of words.
    pub fn nested(depth: usize) -> Self {
        (0..depth).fold(Template::Word, |element, _| Template::List(element.into()))
    }

    pub fn join(self, other: Template) -> Self {
        match (self, other) {
            (Template::Capped(own), Template::Capped(its)) => {
                Template::Capped(own.join(*its).into())
            }
            (Template::Capped(own), other @ (Template::Tuple(_) | Template::List(_)))
            | (other @ (Template::Tuple(_) | Template::List(_)), Template::Capped(own)) => {
                Template::Capped(own.join(other).into())
            }
            (Template::List(own), Template::List(its)) => Template::List(own.join(*its).into()),
            (Template::Tuple(own), Template::Tuple(its)) if own.len() == its.len() => {
                Template::Tuple(own.into_iter().zip(its).map(|(own, its)| own.join(its)).collect())
            }
            (Template::Tuple(parts), other @ (Template::Tuple(_) | Template::List(_)))
            | (other @ Template::List(_), Template::Tuple(parts)) => {
                Template::List(parts.into_iter().fold(Template::Empty, Template::join).into())
                    .join(other)
            }
            (own, its) => own.max(its),
        }
    }

    pub fn dimensions(&self) -> usize {
        match self {
            Template::Empty | Template::Word => 1,
            Template::Tuple(parts) => parts.iter().map(Template::dimensions).sum(),
            Template::List(inner) | Template::Capped(inner) => 1 + inner.dimensions(),
            Template::Sum(_) => 2,
        }
    }

    /// The bounds on the dimensions of a word that this describes.
    fn measure(&self, word: &Potential, bounds: &mut Vec<Envelope>) {
        let list = || word.as_list().expect("the template describes the word");
        match self {
            Template::Empty | Template::Word => bounds.push(word.bits.clone()),
            Template::Tuple(parts) => {
                (0..)
                    .zip(parts)
                    .for_each(|(index, inner)| inner.measure(list().part(index), bounds));
            }
            Template::List(inner) => {
                bounds.push(list().count.clone());
                inner.measure(&list().element, bounds);
            }
            Template::Capped(inner) => {
                bounds.push(word.bits.clone());
                inner.measure(word, bounds);
            }
            Template::Sum(order) => bounds.extend(word.as_sum(*order)),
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
            Template::Empty => {
                next();
                Envelope::zero().into()
            }
            Template::Word => next().into(),
            Template::Tuple(parts) => {
                let parts: Vec<_> = parts.iter().map(|part| part.filled(bounds, budget)).collect();
                Potential::list(List::of(&parts, budget), budget)
            }
            Template::List(inner) => {
                Potential::list(List::new(next(), &inner.filled(bounds, budget)), budget)
            }
            Template::Capped(inner) => {
                let bits = next();
                inner.filled(bounds, budget).capped(bits)
            }
            Template::Sum(order) => Potential::sum(*order, next(), next(), budget),
        }
    }
}

/// Consecutive variables for the dimensions of some words. Each word is named by its first.
#[derive(Clone)]
pub(super) struct Frame {
    pub words: Vec<(Range<Var>, Template)>,
    pub variables: Range<Var>,
}

impl Frame {
    pub fn new(first: Var, templates: &[Template]) -> Self {
        let mut next = first;
        let place = |template: &Template| {
            let start = next;
            next += template.dimensions();
            (start..next, template.clone())
        };
        let words = templates.iter().map(place).collect();
        Frame { words, variables: first..next }
    }

    /// Each word, in terms of its own variables.
    pub fn unknowns(&self, budget: &Budget) -> Vec<Rc<Potential>> {
        let unknown = |(variables, template): &(Range<Var>, Template)| {
            let mut bounds = variables.clone().map(Envelope::carrying);
            Rc::new(template.filled(&mut bounds, budget).named(variables.start))
        };
        self.words.iter().map(unknown).collect()
    }

    /// What each variable stands for, if the first of the words are these.
    pub fn given(&self, words: &[Rc<Potential>]) -> Vec<Given> {
        let mut given = Vec::new();
        for ((_, template), word) in self.words.iter().zip(words) {
            let (start, mut bounds) = (given.len(), Vec::new());
            template.measure(word, &mut bounds);
            given.extend(bounds.into_iter().map(Given::from));
            given[start].word = Some(word.clone());
        }
        given
    }
}
