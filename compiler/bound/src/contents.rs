//! What a word is known to code: a list, a tuple or a sum.

use std::rc::Rc;

use super::budget::Budget;
use super::envelope::Envelope;
use super::polynomial::Polynomial;
use super::potential::Potential;

/// Lists within more lists than this count as words.
const LIST_DEPTH: usize = 64;

/// A list of more elements than this is no tuple.
const PARTS: usize = 4;

/// Nor is one whose parts weigh more, since tuples in tuples would grow exponentially.
const PARTS_WEIGHT: usize = 256;

/// Each kind covers ε, so neither `down` nor a clock can make it false.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Contents {
    Unknown,
    List(Rc<List>),
    /// A number no greater than a sum of `count` numbers of `width` bits, and no longer than
    /// `width + ⌈log₂ count⌉`. A counter adds a summand in each round, and not a bit.
    Sum {
        order: DigitOrder,
        count: Envelope,
        width: Envelope,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum DigitOrder {
    LowestFirst,
    HighestFirst,
}

/// A well-formed list of at most `count` elements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct List {
    pub count: Envelope,
    /// Any of them. What is known of an element is its bounds, and not which word it is.
    pub element: Potential,
    /// Each of them in turn if this is a *tuple*, whose parts may be unlike. Else nothing.
    pub parts: Vec<Potential>,
    /// Whether the word's length may be far below what the rest of this implies.
    pub is_capped: bool,
}

impl From<List> for Contents {
    fn from(list: List) -> Self {
        let is_deep = list.element.contents.depth() >= LIST_DEPTH;
        if is_deep { Contents::Unknown } else { Contents::List(Rc::new(list)) }
    }
}

impl Contents {
    /// How deep lists are known to be nested.
    pub fn depth(&self) -> usize {
        if let Contents::List(list) = self { 1 + list.element.contents.depth() } else { 0 }
    }

    pub fn weight(&self) -> usize {
        match self {
            Contents::Unknown => 0,
            Contents::List(list) => {
                list.count.weight() + list.element.weight() + weight(&list.parts)
            }
            Contents::Sum { count, width, .. } => count.weight() + width.weight(),
        }
    }

    /// The same, with `new` applied to each of its bounds.
    pub fn mapped(&self, new: &impl Fn(&Envelope) -> Envelope) -> Self {
        match self {
            Contents::Unknown => Contents::Unknown,
            Contents::List(list) => Contents::List(Rc::new(List {
                count: new(&list.count),
                element: list.element.mapped(new),
                parts: list.parts.iter().map(|part| part.mapped(new)).collect(),
                is_capped: list.is_capped,
            })),
            Contents::Sum { order, count, width } => {
                Contents::Sum { order: *order, count: new(count), width: new(width) }
            }
        }
    }

    /// What both words code.
    pub fn common(one: &Potential, other: &Potential, budget: &Budget) -> Self {
        let order = |word: &Potential| match word.contents {
            Contents::Sum { order, .. } if !word.bits.is_zero() => Some(order),
            _ => None,
        };
        if let Some(order) = order(one).max(order(other)) {
            let ([count, width], [its_count, its_width]) = (one.as_sum(order), other.as_sum(order));
            let (count, width) = (count.join(its_count, budget), width.join(its_width, budget));
            return Contents::Sum { order, count, width };
        }
        match (one.contents.depth() + other.contents.depth(), one.as_list(), other.as_list()) {
            (1.., Some(own), Some(its)) => own.join(&its, budget).into(),
            _ => Contents::Unknown,
        }
    }
}

fn weight(parts: &[Potential]) -> usize {
    parts.iter().map(Potential::weight).sum()
}

fn anonymous(word: &Potential) -> Potential {
    Potential { contents: word.contents.clone(), ..word.bits.clone().into() }
}

impl List {
    pub fn new(count: Envelope, element: &Potential) -> Self {
        List { count, element: anonymous(element), parts: Vec::new(), is_capped: false }
    }

    pub fn empty() -> Self {
        List::new(Envelope::zero(), &Envelope::zero().into())
    }

    /// These elements, or the first few of them.
    pub fn of(elements: &[Potential], budget: &Budget) -> Self {
        let any = elements.iter().cloned().reduce(|all, one| all.join(one, budget));
        let list =
            any.map_or_else(List::empty, |any| List::new(Envelope::constant(elements.len()), &any));
        list.with_parts(elements)
    }

    fn with_parts(self, parts: &[Potential]) -> Self {
        let is_tuple = (2..=PARTS).contains(&parts.len()) && weight(parts) <= PARTS_WEIGHT;
        List { parts: parts.iter().filter(|_| is_tuple).map(anonymous).collect(), ..self }
    }

    /// The element at `index`, which is ε if there is none.
    pub fn part(&self, index: usize) -> &Potential {
        self.parts.get(index).unwrap_or(&self.element)
    }

    pub fn prepended(&self, first: &Potential, budget: &Budget) -> Self {
        let count = self.count.clone().padded(&Polynomial::constant(1u32));
        let list = self.with(count, &first.clone().join(self.element.clone(), budget));
        let is_single = self.count.is_at_most(1) && !self.count.is_zero();
        let others = if is_single { std::slice::from_ref(&self.element) } else { &self.parts };
        list.with_parts(&[std::slice::from_ref(first), others].concat())
    }

    pub fn tail(&self, budget: &Budget) -> Self {
        match self.parts.split_first() {
            Some((_, others)) => List::of(others, budget),
            None => self.with(self.count.clone().shortened(1u32, budget), &self.element),
        }
    }

    pub fn followed_by(&self, back: &List, budget: &Budget) -> Self {
        self.merged(back, back.count.clone().plus(&self.count, budget), budget)
    }

    /// Another list that is made from this one.
    fn with(&self, count: Envelope, element: &Potential) -> Self {
        List { is_capped: self.is_capped, ..List::new(count, element) }
    }

    /// A list of `count` elements, each from one of the two.
    fn merged(&self, other: &List, count: Envelope, budget: &Budget) -> Self {
        let element = self.element.clone().join(other.element.clone(), budget);
        List { is_capped: self.is_capped || other.is_capped, ..List::new(count, &element) }
    }

    /// One of the two.
    fn join(&self, other: &List, budget: &Budget) -> Self {
        let arity = self.parts.len().max(other.parts.len());
        let is_alike = [self, other].iter().all(|it| it.parts.len() == arity || it.count.is_zero());
        let either = |index| self.part(index).clone().join(other.part(index).clone(), budget);
        let parts: Vec<_> = (0..arity).filter(|_| is_alike).map(either).collect();
        let count = self.count.clone().join(other.count.clone(), budget);
        self.merged(other, count, budget).with_parts(&parts)
    }

    /// A bound on its length. Each element takes two bits for each of its own, and one more.
    pub fn length(
        &self,
        flattened: impl Fn(&Envelope) -> Polynomial,
        budget: &Budget,
    ) -> Polynomial {
        let coded =
            |word: &Potential| flattened(&word.bits).scaled(2u32) + &Polynomial::constant(1u32);
        match self.parts.as_slice() {
            [] => flattened(&self.count).times(&coded(&self.element), budget),
            parts => parts.iter().fold(Polynomial::ZERO, |sum, part| sum + &coded(part)),
        }
    }
}
