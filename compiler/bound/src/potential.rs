//! The potential of a word: all that is known of it without running the program.

use std::rc::Rc;

use atr_vm::Word;

use super::atom::{Atom, Head, Prefix, Suffix, Var};
use super::budget::Budget;
use super::contents::{Contents, DigitOrder, List};
use super::envelope::Envelope;
use super::facts::{Facts, Subject};
use super::polynomial::Polynomial;
use super::template::Precision;

/// A prefix of a word whose bound is longer than this is not worth a name.
const PREFIXED_SYMBOLS: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Potential {
    /// The length.
    pub bits: Envelope,
    pub contents: Contents,
    pub identity: Identity,
    pub remainder: Option<Remainder>,
    /// What holds if the word is ε. Its bounds say what holds if it is not.
    pub if_empty: Option<Facts>,
}

/// Which word this is, exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Identity(pub Option<Suffix>);

/// The word is no longer than what is left of another after a prefix and `extra` more bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Remainder {
    pub prefix: Prefix,
    pub extra: u32,
}

impl Identity {
    pub const UNKNOWN: Identity = Identity(None);

    pub fn named(word: Var) -> Self {
        Identity(Some(Suffix { of: word, dropped: 0 }))
    }

    pub fn name(self) -> Option<Var> {
        self.0.filter(|suffix| suffix.dropped == 0).map(|suffix| suffix.of)
    }

    /// This word without its first `count` bits.
    pub fn dropping(self, count: u32) -> Self {
        let later =
            |Suffix { of, dropped }| Some(Suffix { of, dropped: count.checked_add(dropped)? });
        Identity(self.0.and_then(later))
    }
}

impl From<Envelope> for Potential {
    fn from(bits: Envelope) -> Self {
        Potential {
            bits,
            contents: Contents::Unknown,
            identity: Identity::UNKNOWN,
            remainder: None,
            if_empty: Some(Facts::NONE),
        }
    }
}

impl Potential {
    pub fn constant(word: &Word, precision: Precision, budget: &Budget) -> Self {
        let mut constant = Potential::from(Envelope::constant(word.len()));
        constant.if_empty = word.is_empty().then_some(Facts::NONE);
        let may_be_list = precision > Precision::Bits && budget.spend(word.len() / 16);
        if let Some(elements) = may_be_list.then(|| word.to_list()).flatten() {
            let each =
                elements.iter().map(|element| Potential::constant(element, precision, budget));
            constant.contents = List::of(&each.collect::<Vec<_>>(), budget).into();
        }
        constant
    }

    /// Any such list.
    pub fn list(list: List, budget: &Budget) -> Self {
        let bits = list.length(|bound| bound.flattened(Precision::Lists, budget), budget);
        Potential { contents: list.into(), ..Envelope::strict(bits).into() }
    }

    /// Any sum of this size.
    pub fn sum(order: DigitOrder, count: Envelope, width: Envelope, budget: &Budget) -> Self {
        let carries = count.flattened(Precision::Sums, budget).logarithm(budget);
        let bits = width.clone().padded(&carries);
        Potential { contents: Contents::Sum { order, count, width }, ..bits.into() }
    }

    /// The same word, under a name that tests can speak of.
    pub fn named(self, word: Var) -> Self {
        let fails = [false, true].map(|bit| Subject::Starts { word, bit, holds: false });
        let is_short = (self.contents.depth() > 0).then_some(Subject::IsShort(word));
        let facts: Facts =
            fails.into_iter().chain([Subject::IsEmpty(word)]).chain(is_short).collect();
        let if_empty = self.if_empty.map(|own| own.and(&facts));
        Potential { identity: Identity::named(word), if_empty, ..self }
    }

    /// `word`, which is ε or has one element at most if `facts` say so.
    pub fn given(word: Rc<Potential>, facts: &Facts, budget: &Budget) -> Rc<Potential> {
        let Some(name) = word.identity.name() else { return word };
        let narrowed = match &word.contents {
            _ if facts.holds(Subject::IsEmpty(name)) => Envelope::zero().into(),
            Contents::List(list) if facts.holds(Subject::IsShort(name)) => {
                let count = Envelope::one_if(word.if_nonempty(), budget);
                Potential {
                    if_empty: word.if_empty.clone(),
                    ..Potential::list(List::new(count, list.part(0)), budget)
                }
            }
            _ => return word,
        };
        Rc::new(Potential { identity: word.identity, ..narrowed })
    }

    pub fn as_list(&self) -> Option<Rc<List>> {
        match &self.contents {
            _ if self.bits.is_zero() => Some(Rc::new(List::empty())),
            Contents::List(list) => Some(list.clone()),
            _ => None,
        }
    }

    /// The number of summands and their width. Any word is a sum of one.
    pub fn as_sum(&self, wanted: DigitOrder) -> [Envelope; 2] {
        match &self.contents {
            Contents::Sum { order, count, width } if *order == wanted => {
                [count.clone(), width.clone()]
            }
            _ => [Envelope::constant(u32::from(!self.bits.is_zero())), self.bits.clone()],
        }
    }

    /// What holds if the word is not ε.
    pub fn if_nonempty(&self) -> Option<Facts> {
        let facts = self.bits.reaching(1)?;
        match &self.contents {
            Contents::List(list) => Some(facts.and(&list.count.reaching(1)?)),
            _ => Some(facts),
        }
    }

    pub fn weight(&self) -> usize {
        self.bits.weight() + self.contents.weight()
    }

    /// The same word, with `new` applied to each of its bounds.
    pub fn mapped(&self, new: &impl Fn(&Envelope) -> Envelope) -> Self {
        let contents = self.contents.mapped(new);
        Potential { bits: new(&self.bits), contents, if_empty: self.if_empty.clone(), ..*self }
    }

    /// The same word, on a path where `facts` hold.
    pub fn guarded(&self, facts: &Facts) -> Self {
        let of_sizes =
            facts.only(|subject| matches!(subject, Subject::Variable(_) | Subject::Called(_)));
        let if_empty = self.if_empty.clone().map(|own| own.and(facts));
        Potential { if_empty, ..self.mapped(&|bound| bound.clone().guarded(&of_sizes)) }
    }

    /// One of the two.
    pub fn join(self, other: Potential, budget: &Budget) -> Self {
        let remainder = match (self.remainder, other.remainder) {
            (_, its) if self.bits.is_zero() => its,
            (own, _) if other.bits.is_zero() => own,
            (Some(own), Some(its)) if own.prefix == its.prefix => {
                Some(Remainder { extra: own.extra.min(its.extra), ..own })
            }
            _ => None,
        };
        Potential {
            contents: Contents::common(&self, &other, budget),
            identity: if self.identity == other.identity {
                self.identity
            } else {
                Identity::UNKNOWN
            },
            remainder,
            if_empty: Facts::any_of([self.if_empty, other.if_empty]),
            bits: self.bits.join(other.bits, budget),
        }
    }

    /// `c0 self` or `c1 self`.
    pub fn extended(self) -> Self {
        Potential { if_empty: None, ..self.bits.padded(&Polynomial::constant(1u32)).into() }
    }

    /// `d self`.
    pub fn destructed(self, budget: &Budget) -> Self {
        let remainder =
            self.remainder.map(|own| Remainder { extra: own.extra.saturating_add(1), ..own });
        let identity = self.identity.dropping(1);
        Potential { identity, remainder, ..self.bits.shortened(1u32, budget).into() }
    }

    /// `t0 self` or `t1 self`.
    pub fn tested(self, bit: bool, budget: &Budget) -> Self {
        let outcome = |holds| -> Facts {
            self.identity
                .name()
                .map(|word| Subject::Starts { word, bit, holds })
                .into_iter()
                .collect()
        };
        let bits =
            Envelope::one_if(self.if_nonempty().map(|facts| facts.and(&outcome(true))), budget);
        Potential { if_empty: Some(outcome(false)), ..bits.into() }
    }

    /// `down self bound`, which is `self` or ε, and no longer than either. Its rank is that of `bound`,
    /// so the length of `self` is safe only in the form of that of `bound`.
    pub fn down(
        self,
        bound: Potential,
        facts: &Facts,
        precision: Precision,
        budget: &Budget,
    ) -> Self {
        if precision == Precision::Caps && self.outgrows(&bound) {
            return self.capped(bound.bits);
        }
        let is_preferred = match precision {
            Precision::Bits => false,
            _ if self.contents.depth() > 0 => !bound.bits.is_within(&self.bits, facts, budget),
            Precision::Lists => false,
            _ => self.bits.degree() < bound.bits.degree(),
        };
        // A lower degree may be higher on short words, which the bound in bits then serves.
        let may_rise = precision > Precision::Bits;
        let safe = self.bits.in_place_of(&bound.bits, facts, budget);
        let bits = match safe.filter(|it| may_rise || it.is_within(&bound.bits, facts, budget)) {
            Some(safe) => safe,
            None if is_preferred => self.bits,
            None => bound.bits,
        };
        Potential {
            contents: self.contents,
            remainder: self.remainder.or(bound.remainder),
            ..bits.into()
        }
    }

    /// Whether this is a list whose length has the higher degree.
    pub fn outgrows(&self, other: &Potential) -> bool {
        self.contents.depth() > 0 && self.bits.degree() > other.bits.degree()
    }

    /// Any list with the same contents that has at most so many `bits`.
    pub fn capped(self, bits: Envelope) -> Self {
        let capped = |list| List { is_capped: true, ..Rc::unwrap_or_clone(list) }.into();
        Potential { contents: self.as_list().map_or(Contents::Unknown, capped), ..bits.into() }
    }

    /// The length of the first element, if this is a list and that is what such blocks code.
    pub fn first_element(&self, bit: bool, width: u32, budget: &Budget) -> Option<Polynomial> {
        let list = self.as_list().filter(|_| (bit, width) == (true, 2))?;
        Some(list.part(0).bits.flattened(Precision::Lists, budget))
    }
}

/// The number of blocks in a prefix of a word of `length`, if its name could say more than the
/// length does.
pub(super) fn named_blocks(
    prefix: Prefix,
    length: &Polynomial,
    budget: &Budget,
) -> Option<Polynomial> {
    let is_simple = length.degree() > 0 && length.symbols() <= PREFIXED_SYMBOLS;
    is_simple.then(|| Atom::applied(Head::Blocks(prefix), vec![length.clone()], budget).into())
}

/// The most blocks of `width` bits in a word of `length`.
pub(super) fn most_blocks(length: Polynomial, width: u32) -> Polynomial {
    (length + &Polynomial::constant(width - 1)).over(width).rounded()
}
