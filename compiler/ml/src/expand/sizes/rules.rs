//! The size of a term from those of its operands.
//!
//! The newest symbol of a polynomial is replaced first, on both sides of an inequality at once, so
//! that what they share cancels: |y :: x :: tail l| − |l|, for y = head l, leaves 2|x| + 1.

use atr_vm::Word;
use atr_vm::limits::with_stack;

use super::facts::{Fact, Facts};
use super::polynomial::{Key, Measure, Polynomial, Selector, Symbol};
use super::term::{Args, FunctionId, Lemma, TermId, WordTerm};
use super::{Analysis, Failure, Proved};

/// An upper bound that holds where its facts do. Of a set of cases, one holds on every run.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Case {
    pub value: Polynomial,
    pub facts: Facts,
    /// The piece of the induction hypothesis that it rests on, and the call's arguments.
    pub round: Option<(usize, Args)>,
}

/// The terms that are left as they are.
#[derive(Clone, Copy)]
pub(super) struct Horizon {
    pub newest: TermId,
    /// Whether their heads and tails are too.
    pub with_parts: bool,
}

/// A sum of n maxima has 2ⁿ cases. Beyond this many, a maximum in a sum is bounded by one polynomial.
const MOST_CASES: usize = 200;

enum Rewrite {
    Exactly(Polynomial),
    /// At most the greatest of these.
    AtMost(Vec<Polynomial>),
}

impl Case {
    pub fn new(value: Polynomial, facts: &Facts) -> Case {
        Case { value, facts: facts.clone(), round: None }
    }
}

impl Analysis<'_> {
    pub(super) fn is_within(&self, mut term: TermId, horizon: Horizon) -> bool {
        while let (&WordTerm::Head(whole) | &WordTerm::Tail(whole), true) =
            (self.store.term(term), horizon.with_parts)
        {
            term = whole;
        }
        term <= horizon.newest && !self.store.is_closed(term)
    }

    /// Cases that bound `case`, and speak only of what is within `horizon`.
    pub(super) fn reduce(&mut self, case: Case, horizon: Horizon) -> Proved<Vec<Case>> {
        let (mut pending, mut done) = (vec![case], Vec::new());
        while let Some(case) = pending.pop() {
            self.spend(4 + case.value.terms().count() + case.facts.len() / 8)?;
            let is_empty =
                |symbol: &Symbol| !symbol.is_peak && case.facts.hold(symbol.term, Fact::Empty);
            let is_open =
                |symbol: &Symbol| is_empty(symbol) || !self.is_within(symbol.term, horizon);
            let newest = case.value.symbols().filter(is_open).max();
            let Some(symbol) = newest.filter(|_| !case.facts.are_absurd) else {
                done.extend((!case.facts.are_absurd).then_some(case));
                continue;
            };
            let (zero, mut round) = (Polynomial::default(), None);
            let is_crowded = done.len() > MOST_CASES
                && case.value.symbols().filter(is_open).any(|it| it.term != symbol.term);
            let rule = match self.store.term(symbol.term).clone() {
                _ if is_empty(&symbol) => Rewrite::Exactly(zero.clone()),
                WordTerm::If(_, a, b) if is_crowded => {
                    Rewrite::AtMost([a, b].map(|it| it.size(symbol.key).into()).into())
                }
                WordTerm::If(test, then, otherwise) => {
                    pending.extend([(otherwise, false), (then, true)].map(|(term, is_true)| {
                        Case {
                            value: case.value.renamed(|it| {
                                if it.term == symbol.term { term.size(it.key) } else { it }
                            }),
                            facts: case.facts.given(self.store, test, is_true),
                            round: case.round.clone(),
                        }
                    }));
                    continue;
                }
                WordTerm::Call(..) | WordTerm::Down(..) | WordTerm::Opaque(_)
                    if !case.value.adds(symbol) =>
                {
                    Rewrite::Exactly(zero.clone())
                }
                WordTerm::Call(function, _)
                    if let Some(value) = self.with_total(function, symbol, &case.value)? =>
                {
                    pending.push(Case { value, ..case });
                    continue;
                }
                WordTerm::Call(function, args) => match self.hypothesis(function, symbol, &case)? {
                    Some(pieces) => {
                        round = Some(args.clone());
                        Rewrite::AtMost(
                            pieces
                                .iter()
                                .map(|piece| self.store.at(piece, function, &args))
                                .collect(),
                        )
                    }
                    None => self.call(function, &args, symbol)?,
                },
                term => self.rule(&term, symbol.key, &case.facts, horizon)?,
            };
            match rule {
                Rewrite::Exactly(value) => {
                    pending.push(Case { value: case.value.with(symbol, &value, &value)?, ..case })
                }
                Rewrite::AtMost(mut values) => {
                    if is_crowded && round.is_none() {
                        values = values
                            .iter()
                            .cloned()
                            .reduce(|all, it| all.join(&it))
                            .into_iter()
                            .collect();
                    }
                    let needed = if case.value.adds(symbol) { values.len() } else { 1 };
                    for (index, value) in values.iter().enumerate().take(needed).rev() {
                        let round = round.clone().map(|args| (index, args)).or(case.round.clone());
                        pending.push(Case {
                            value: case.value.with(symbol, value, &zero)?,
                            facts: case.facts.clone(),
                            round,
                        });
                    }
                }
            }
        }
        Ok(done)
    }

    /// `value` with the total of a tuple's parts in place of several of them, if that has a bound.
    /// The two parts of a partition may each be the whole list, but not both.
    fn with_total(
        &mut self,
        function: FunctionId,
        symbol: Symbol,
        value: &Polynomial,
    ) -> Proved<Option<Polynomial>> {
        let Some((Selector::Field(_), inner)) = symbol.key.split() else { return Ok(None) };
        let is_part = |it: Symbol| {
            it.term == symbol.term
                && matches!(it.key.split(), Some((Selector::Field(_), own)) if own == inner)
        };
        let parts: Vec<_> =
            value.terms().filter(|term| matches!(*term, (&[it], 1..) if is_part(it))).collect();
        let total = symbol.term.size(inner.inside(Selector::Total));
        if parts.len() < 2 || !self.has_total(function, total.key)? {
            return Ok(None);
        }
        let shared = parts.iter().map(|(_, coefficient)| *coefficient).min().unwrap_or(0);
        let rest =
            parts.iter().fold(value.clone(), |rest, (part, _)| rest.plus(-shared, &part[0].into()));
        Ok(Some(rest.plus(shared, &total.into())))
    }

    /// For a call that no induction is open on.
    fn call(&mut self, function: FunctionId, args: &[TermId], symbol: Symbol) -> Proved<Rewrite> {
        Ok(Rewrite::AtMost(match with_stack(|| self.result(function, symbol.key)) {
            Ok(bound) => bound.iter().map(|piece| self.store.at(piece, function, args)).collect(),
            Err(failure @ Failure::Cyclic(_)) => return Err(failure),
            Err(failure) => {
                let has_bound = |other: Symbol| match self.is_assumed(function, other.key) {
                    true => Ok(()),
                    false => self.result(function, other.key).map(drop),
                };
                vec![in_other_sizes(symbol, failure, has_bound)?]
            }
        }))
    }

    fn rule(
        &mut self,
        term: &WordTerm,
        key: Key,
        facts: &Facts,
        horizon: Horizon,
    ) -> Proved<Rewrite> {
        let size = |term: TermId| Polynomial::from(term.size(key));
        let inside = |term: TermId, step, key: Key| Polynomial::from(term.size(key.inside(step)));
        let one = || Polynomial::constant(1);
        Ok(match (term, key.split(), key.measure) {
            (WordTerm::Constant(word), ..) => {
                self.spend(word.len() / 64)?;
                let size = Polynomial::constant(measured(word, key) as i64).checked()?;
                if key.split().is_none() {
                    Rewrite::Exactly(size)
                } else {
                    Rewrite::AtMost(vec![size])
                }
            }
            (WordTerm::Parameter(..) | WordTerm::Opaque(_), ..) => return Err(Failure::Opaque),
            (&WordTerm::Bit(_, word), ..) if key == Key::BITS => {
                Rewrite::Exactly(word.bits().offset(1))
            }
            (&WordTerm::Bit(_, word), ..) => Rewrite::AtMost(vec![word.bits().offset(1)]),
            (&WordTerm::Destr(word), ..) if facts.hold(word, Fact::NonEmpty) => {
                Rewrite::AtMost(vec![word.bits().offset(-1)])
            }
            (&WordTerm::Destr(word), ..) => {
                Rewrite::AtMost(vec![word.bits().offset(-1), Polynomial::default()])
            }
            (WordTerm::Test(..), ..) => Rewrite::AtMost(vec![one()]),
            (&WordTerm::Down(word, bound), ..) => {
                let is_kept = key != Key::BITS
                    || with_stack(|| {
                        self.proves(word.bits().plus(-1, &bound.bits()), facts, horizon.newest)
                    })?;
                Rewrite::AtMost(vec![size(if is_kept { word } else { bound })])
            }
            (&WordTerm::Head(list), ..) => {
                Rewrite::AtMost(vec![inside(list, Selector::Element, key)])
            }
            (&WordTerm::Field(tuple, index), ..) => {
                Rewrite::AtMost(vec![inside(tuple, Selector::Field(index), key)])
            }
            (&WordTerm::Tail(list), None, Measure::Count) if facts.hold(list, Fact::NonEmpty) => {
                Rewrite::Exactly(size(list).offset(-1))
            }
            (&WordTerm::Tail(list), None, Measure::Bits) if facts.hold(list, Fact::NonEmpty) => {
                Rewrite::Exactly(
                    size(list).offset(-1).plus(-2, &size(self.store.add(WordTerm::Head(list)))),
                )
            }
            (&WordTerm::Tail(list), None, Measure::Digits) => Rewrite::AtMost(vec![list.bits()]),
            (&WordTerm::Tail(list), None, _) => {
                Rewrite::AtMost(vec![size(list).offset(-1), Polynomial::default()])
            }
            (&WordTerm::Tail(list), Some((Selector::Field(index @ ..16), inner)), _) => {
                Rewrite::AtMost(vec![inside(list, Selector::Field(index + 1), inner)])
            }
            (&WordTerm::Tail(list), ..) => {
                Rewrite::AtMost(vec![list.size(key.in_any_place()).into()])
            }
            (&WordTerm::Lemma(lemma, a, b), ..) => self.lemma_rule(lemma, [a, b], key, facts),
            (WordTerm::If(..) | WordTerm::Call(..), ..) => unreachable!("these split a case"),
        })
    }

    fn lemma_rule(&self, lemma: Lemma, [a, b]: [TermId; 2], key: Key, facts: &Facts) -> Rewrite {
        let size = |term: TermId, key: Key| Polynomial::from(term.size(key));
        let (digits, one) = (Key::of(Measure::Digits), Polynomial::constant(1));
        let width = if key == digits { digits } else { Key::BITS };
        let is_whole = |sum: Polynomial| {
            if key == Key::BITS { Rewrite::Exactly(sum) } else { Rewrite::AtMost(vec![sum]) }
        };
        // Arithmetic gives no leading zero, but its zero has one bit.
        let number = |mut bounds: Vec<Polynomial>| {
            bounds.extend((key != digits).then(|| one.clone()));
            Rewrite::AtMost(bounds)
        };
        match (lemma, key.split(), key.measure) {
            (Lemma::Cons, None, Measure::Count) => Rewrite::Exactly(size(b, key).offset(1)),
            (Lemma::Cons, None, _) => is_whole(b.bits().plus(2, &a.bits()).offset(1)),
            (Lemma::Cons, Some((Selector::Element, inner)), _) => {
                Rewrite::AtMost(vec![size(a, inner), size(b, key)])
            }
            (Lemma::Cons, Some((Selector::Field(0), inner)), _) => {
                Rewrite::AtMost(vec![size(a, inner)])
            }
            (Lemma::Cons, Some((Selector::Field(index), inner)), _) => {
                Rewrite::AtMost(vec![size(b, inner.inside(Selector::Field(index - 1)))])
            }
            (Lemma::Cons, Some((Selector::Total, inner)), _) => {
                Rewrite::AtMost(vec![size(a, inner).plus(1, &size(b, key))])
            }
            (Lemma::Cat, None, Measure::Count) | (Lemma::Cat, Some((Selector::Total, _)), _) => {
                Rewrite::AtMost(vec![size(a, key).plus(1, &size(b, key))])
            }
            (Lemma::Cat, None, _) => is_whole(a.bits().plus(1, &b.bits())),
            (Lemma::Cat, Some((_, inner)), _) => Rewrite::AtMost(
                [a, b].map(|list| size(list, inner.inside(Selector::Element))).into(),
            ),
            (Lemma::Length, ..) => number(vec![size(a, Key::of(Measure::Count))]),
            (Lemma::Add, ..)
                if self.store.constant(b).is_some_and(|it| measured(it, digits) <= 1) =>
            {
                Rewrite::AtMost(vec![size(a, width).offset(1)])
            }
            (Lemma::Add, ..) => {
                Rewrite::AtMost([a, b].map(|term| size(term, width).offset(1)).into())
            }
            (Lemma::Mul, ..) => number(vec![size(a, width).plus(1, &size(b, width))]),
            (Lemma::Div, ..)
                if self.store.constant(b).is_some_and(|divisor| measured(divisor, digits) > 1) =>
            {
                let zero = (!facts.hold(a, Fact::NonZero)).then(Polynomial::default);
                number([size(a, width).offset(-1)].into_iter().chain(zero).collect())
            }
            (Lemma::Sub | Lemma::Div, ..) => number(vec![size(a, width)]),
            (Lemma::Mod, ..) => number(vec![size(b, width)]),
            (Lemma::Eq | Lemma::NumEq | Lemma::Leq, ..) => Rewrite::AtMost(vec![one]),
        }
    }
}

/// A bound on a size that has none of its own, because of `failure`, by others of the same term.
pub(super) fn in_other_sizes(
    symbol: Symbol,
    failure: Failure,
    mut has_bound: impl FnMut(Symbol) -> Proved<()>,
) -> Proved<Polynomial> {
    for bound in other_sizes(symbol) {
        match bound.symbols().try_for_each(&mut has_bound) {
            Err(cyclic @ Failure::Cyclic(_)) => return Err(cyclic),
            Err(_) => {}
            Ok(()) => return Ok(bound.clone()),
        }
    }
    Err(failure)
}

/// A list's bits by its elements, and any other size by the word's bits.
pub(super) fn other_sizes(symbol: Symbol) -> impl Iterator<Item = Polynomial> {
    let (key, size) = (symbol.key, move |key| Polynomial::from(Symbol { key, ..symbol }));
    let by_elements =
        key.of_elements().filter(|_| key.measure == Measure::Bits).and_then(|elements| {
            Polynomial::constant(1)
                .plus(2, &size(elements))
                .times(&size(key.measuring(Measure::Count)))
                .ok()
        });
    let by_bits =
        [key.measuring(Measure::Bits), Key::BITS].into_iter().filter(move |it| *it != key);
    by_elements.into_iter().chain(by_bits.map(size))
}

/// Exact for a whole word, and at least the size for a part.
fn measured(word: &Word, key: Key) -> usize {
    let parts =
        (key.split().is_some() || key.measure == Measure::Count).then(|| word.to_list()).flatten();
    match (key.split(), key.measure, parts) {
        (None, Measure::Digits, _) => word.bits().skip_while(|bit| !bit).count(),
        (None, Measure::Count, Some(elements)) => elements.len(),
        (Some((Selector::Total, inner)), _, Some(elements)) => {
            elements.iter().map(|it| measured(it, inner)).sum()
        }
        (Some((_, inner)), _, Some(elements)) => {
            elements.iter().map(|it| measured(it, inner)).max().unwrap_or(0)
        }
        _ => word.len(),
    }
}
