//! Showing that a polynomial is at most 0: each term that is added must be covered by one that is
//! taken away.

use std::cmp::Reverse;

use super::facts::{Fact, Facts};
use super::polynomial::{Key, Measure, Monomial, Polynomial, Selector, Symbol};
use super::rules::{Case, Horizon};
use super::term::{TermId, WordTerm};
use super::{Analysis, Failure, Proved};

impl Analysis<'_> {
    /// Whether `difference` is at most 0, for all sizes of the terms up to `newest`.
    pub(super) fn proves(
        &mut self,
        difference: Polynomial,
        facts: &Facts,
        newest: TermId,
    ) -> Proved<bool> {
        match self.reduce(Case::new(difference, facts), Horizon { newest, with_parts: true }) {
            Ok(cases) => {
                Ok(cases.iter().all(|case| self.is_covered(case.value.clone(), &case.facts)))
            }
            Err(failure @ Failure::Cyclic(_)) => Err(failure),
            Err(_) => Ok(false),
        }
    }

    pub(super) fn is_covered(&mut self, difference: Polynomial, facts: &Facts) -> bool {
        self.excess(difference, facts) == Polynomial::default()
    }

    /// The terms of `difference` that nothing covers.
    pub(super) fn excess(&mut self, mut difference: Polynomial, facts: &Facts) -> Polynomial {
        let whole = self.uncovered(&difference, facts);
        if whole == Polynomial::default() {
            return whole;
        }
        while let Some((list, parts)) = self.next_split(&difference, facts) {
            let Ok(split) = difference.with(list, &parts, &parts) else { break };
            difference = split;
        }
        self.uncovered(&difference, facts)
    }

    /// The size of a list of which `difference` also has a part, and that size by its parts.
    fn next_split(&self, difference: &Polynomial, facts: &Facts) -> Option<(Symbol, Polynomial)> {
        let has_part = |list: TermId| {
            difference
                .symbols()
                .any(|it| self.containers(it).skip(1).any(|whole| whole.term == list))
        };
        difference.symbols().find_map(|symbol| {
            let is_whole = !symbol.is_peak && symbol.key.split().is_none();
            (is_whole && facts.hold(symbol.term, Fact::NonEmpty) && has_part(symbol.term))
                .then_some(())?;
            let [head, tail] = [WordTerm::Head(symbol.term), WordTerm::Tail(symbol.term)]
                .map(|it| self.store.find(&it));
            let rest = tail
                .map_or_else(Polynomial::default, |tail| Polynomial::from(tail.size(symbol.key)));
            // Without a tail this is less than the size, which will do where it is taken away.
            (tail.is_some() || !difference.adds(symbol)).then_some(())?;
            match symbol.key.measure {
                Measure::Count => Some((symbol, rest.offset(1))),
                Measure::Bits => Some((symbol, rest.offset(1).plus(2, &head?.bits()))),
                Measure::Digits => None,
            }
        })
    }

    /// `symbol`, and then a size that is no less of each list that its term is a part of.
    pub(super) fn containers(&self, symbol: Symbol) -> impl Iterator<Item = Symbol> {
        std::iter::successors(Some(symbol), |&Symbol { term, key, .. }| {
            match (self.store.term(term), key.split()) {
                (&WordTerm::Head(list), _) => Some(list.size(key.inside(Selector::Element))),
                (&WordTerm::Tail(list), None) if key.measure == Measure::Digits => {
                    Some(list.size(Key::BITS))
                }
                (&WordTerm::Tail(list), _) => Some(list.size(key.in_any_place())),
                _ => None,
            }
        })
    }

    /// Whether `term` is, or is part of, an element of a list.
    pub(super) fn is_element(&self, mut term: TermId) -> bool {
        while let WordTerm::Tail(list) = *self.store.term(term) {
            term = list;
        }
        matches!(self.store.term(term), WordTerm::Head(_))
    }

    fn is_below(&self, low: Symbol, high: Symbol) -> bool {
        (high.is_peak || !low.is_peak)
            && self.containers(low).any(|it| it.term == high.term && it.key.is_below(high.key))
    }

    /// Whether the product `low` is at most the product `high`.
    fn is_dominated(&self, low: &[Symbol], high: &[Symbol], facts: &Facts) -> bool {
        let Some((first, rest)) = low.split_first() else {
            let is_positive = |it: &Symbol| {
                let fact =
                    if it.key.measure == Measure::Digits { Fact::NonZero } else { Fact::NonEmpty };
                it.key.split().is_none() && facts.hold(it.term, fact)
            };
            return high.iter().all(is_positive);
        };
        let is_new = |index: &usize| *index == 0 || high[index - 1] != high[*index];
        (0..high.len()).filter(is_new).filter(|index| self.is_below(*first, high[*index])).any(
            |index| {
                let mut others = Monomial::from_slice(high);
                others.remove(index);
                self.is_dominated(rest, &others, facts)
            },
        )
    }

    /// A list has two bits for each of an element's.
    fn is_at_most_half(&self, low: &[Symbol], high: &[Symbol]) -> bool {
        let (&[low], &[high]) = (low, high) else { return false };
        let is_list = matches!(self.store.term(high.term), WordTerm::Tail(_))
            || self.store.find(&WordTerm::Head(high.term)).is_some();
        is_list
            && high.key == Key::BITS
            && self.containers(low).any(|it| it.term == high.term && it.key.split().is_some())
    }

    fn uncovered(&mut self, difference: &Polynomial, facts: &Facts) -> Polynomial {
        let (mut gains, mut losses): (Vec<_>, Vec<_>) =
            difference.terms().partition(|(_, it)| *it > 0);
        self.charge(gains.len() * losses.len() / 4);
        // The hardest to cover go first, and each takes the least that will do. An element goes
        // last, as its list can pay for it.
        let elements =
            |factors: &[Symbol]| factors.iter().filter(|it| self.is_element(it.term)).count();
        let rank = |factors: &[Symbol]| {
            (factors.len(), factors.iter().filter(|it| it.key == Key::BITS).count())
        };
        gains.sort_by_key(|(factors, _)| {
            (Reverse(factors.len()), elements(factors), Reverse(rank(factors)))
        });
        losses.sort_by_key(|(factors, _)| rank(factors));
        let left = gains.into_iter().map(|(low, mut gain)| {
            for (high, loss) in &mut losses {
                if gain > 0 && *loss < 0 && self.is_dominated(low, high, facts) {
                    let rate = if self.is_at_most_half(low, high) { 2 } else { 1 };
                    let spent = ((gain + rate - 1) / rate).min(-*loss);
                    (gain, *loss) = ((gain - rate * spent).max(0), *loss + spent);
                }
            }
            (Monomial::from_slice(low), gain)
        });
        left.collect()
    }
}
