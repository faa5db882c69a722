//! How many steps a recursion takes: by ranking functions where there are any, else by its clock.

use std::cmp::Reverse;

use super::atom::{Prefix, Suffix, Var};
use super::budget::Budget;
use super::envelope::Envelope;
use super::facts::{Facts, Subject};
use super::halving::Halving;
use super::polynomial::Polynomial;
use super::potential::named_blocks;
use super::recurrence::{Group, Recurrence};
use super::substitution::Given;
use super::template::Precision;

/// Some call sites, and how often they can be taken in all. `merge` has two classes, one for each
/// list that it shortens.
#[derive(Clone)]
pub(super) struct Class {
    pub sites: Vec<usize>,
    pub steps: Envelope,
    pub stop: Stop,
}

/// What limits the steps of a class.
#[derive(Clone)]
pub(super) enum Stop {
    Clock,
    Rank(Rank),
    Halving(Halving),
}

impl Class {
    pub fn rank(&self) -> Option<&Rank> {
        if let Stop::Rank(rank) = &self.stop { Some(rank) } else { None }
    }
}

/// A sum of variables that no call raises. At the sites of its class it is at least `floor`, and
/// falls by `fall` or to zero, where `1 ≤ floor ≤ fall`.
#[derive(Clone)]
pub(super) struct Rank {
    pub members: Vec<Var>,
    pub fall: u32,
    floor: u32,
    /// Whether the steps end with a prefix of the word, and so perhaps long before the word does.
    is_prefix: bool,
}

impl Rank {
    /// A bound on the rank when the variable `left` bounds the steps that it still allows.
    pub fn with_steps_left(&self, left: Var) -> Option<Polynomial> {
        let bound =
            Polynomial::variable(left).scaled(self.fall) + &Polynomial::constant(self.floor - 1);
        (!self.is_prefix).then_some(bound)
    }
}

pub(super) struct Ranking<'a> {
    pub recurrence: &'a Recurrence,
    /// The first value of each variable.
    pub first: &'a [Given],
    pub precision: Precision,
    pub budget: &'a Budget,
}

impl Ranking<'_> {
    /// With the first parameter at most `longest` bits long, the clock `a` lets `longest − |a| + 1`
    /// bodies run. Ranks that cover all sites between them may allow fewer.
    pub fn classes(&self, longest: Envelope) -> Vec<Class> {
        let sites: Vec<_> = (0..self.recurrence.body.sites.len()).collect();
        if let Some(count) = self.recurrence.halved {
            let first = self.first_sum(&[count]).flattened(self.precision, self.budget);
            let steps = Envelope::strict(first.logarithm(self.budget));
            return vec![Class { sites, steps, stop: Stop::Halving(Halving::new(count, first)) }];
        }
        let steps = longest
            .padded(&Polynomial::constant(1u32))
            .shortened(self.recurrence.clock, self.budget);
        self.ranked(sites.clone(), &steps)
            .unwrap_or_else(|| vec![Class { sites, steps, stop: Stop::Clock }])
    }

    /// Covers the sites greedily.
    fn ranked(&self, mut sites: Vec<usize>, by_clock: &Envelope) -> Option<Vec<Class>> {
        let (mut classes, mut total) = (Vec::new(), Envelope::zero());
        while !sites.is_empty() {
            let candidates = self.recurrence.parameters.iter().rev().filter_map(|group| {
                let class = self.class(group, &sites)?;
                let total = total.clone().plus(&self.first_sum(&group.members), self.budget);
                self.is_sooner(&total, by_clock).then_some((class, total))
            });
            let best = candidates.max_by_key(|(class, _)| {
                let pace = class.rank().map(|rank| (rank.fall, rank.is_prefix));
                (class.sites.len(), Reverse(class.steps.degree()), pace)
            })?;
            sites.retain(|site| !best.0.sites.contains(site));
            classes.push(best.0);
            total = best.1;
        }
        Some(classes)
    }

    /// In bits, the number of steps must keep the clock's rank, or sizes would lose their safe form.
    fn is_sooner(&self, steps: &Envelope, by_clock: &Envelope) -> bool {
        if self.precision > Precision::Bits && steps.degree() > 0 {
            return steps.degree() <= by_clock.degree();
        }
        let [steps, by_clock] = [steps, by_clock].map(|bound| {
            Envelope::strict(super::substitution::without_prefixes(
                &bound.flattened(Precision::Bits, self.budget),
                self.budget,
            ))
        });
        steps.in_place_of(&by_clock, &Facts::NONE, self.budget).is_some()
    }

    fn first_sum(&self, members: &[Var]) -> Envelope {
        let first = |member| self.first[self.recurrence.body.slot(member)].bound();
        members.iter().fold(Envelope::zero(), |sum, &member| sum.plus(first(member), self.budget))
    }

    /// Those of `sites` that a group ranks.
    fn class(&self, group: &Group, sites: &[usize]) -> Option<Class> {
        let (falls, members) = (group.falls.as_ref()?, group.members.clone());
        let floor = |site: usize| {
            let facts = &self.recurrence.body.sites[site].facts;
            members
                .iter()
                .map(|&member| facts.least(Subject::Variable(member)))
                .fold(0, u32::saturating_add)
        };
        let sites: Vec<_> = sites
            .iter()
            .copied()
            .filter(|&site| floor(site) > 0 && falls[site].at_least > 0)
            .collect();
        let fall = sites.iter().map(|&site| falls[site].at_least).min()?;
        // A call that passes ε has fallen by any amount.
        let fall = if fall == u32::MAX { 1 } else { fall };
        let floor = sites.iter().map(|&site| floor(site)).fold(fall, u32::min);

        let blocks = self.blocks(&members, fall);
        let is_prefix = blocks.is_some();
        let steps = blocks.map_or_else(
            || self.first_sum(&members).padded(&Polynomial::constant(fall - floor)).over(fall),
            Envelope::strict,
        );
        Some(Class { sites, steps, stop: Stop::Rank(Rank { members, fall, floor, is_prefix }) })
    }

    /// The steps, if each call passes over one block of a prefix of the parameter.
    fn blocks(&self, members: &[Var], width: u32) -> Option<Polynomial> {
        let &[variable] = members else { return None };
        let bit = self.recurrence.leading_bit(variable, width)?;
        let word = self.first[self.recurrence.body.slot(variable)].word.as_ref()?;
        word.first_element(bit, width, self.budget).or_else(|| {
            let length = word.bits.flattened(self.precision, self.budget);
            named_blocks(Prefix { word: word.identity.0?, bit, width }, &length, self.budget)
        })
    }
}

impl Recurrence {
    /// The bit that every call has seen at the front of a parameter, if each drops `width` bits of it.
    pub fn leading_bit(&self, word: Var, width: u32) -> Option<bool> {
        let is_dropped = self.next.iter().all(|next| {
            let passed = next[self.body.slot(word)].word.as_ref();
            passed.is_some_and(|passed| {
                passed.identity.0 == Some(Suffix { of: word, dropped: width })
            })
        });
        let is_seen = |&bit: &bool| {
            self.body
                .sites
                .iter()
                .all(|site| site.facts.holds(Subject::Starts { word, bit, holds: true }))
        };
        [false, true].into_iter().find(is_seen).filter(|_| is_dropped)
    }
}
