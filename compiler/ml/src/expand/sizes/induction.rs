//! Bounds on a recursion, by induction on its calls.
//!
//! An invariant is `max(pieces) + potential`, in the sizes of the parameters. It starts at 0. A case
//! that it does not cover becomes a new piece, unless that case comes from a piece and exceeds it:
//! then the size grows in each round, and the potential must pay for that. For
//! `fun sum [] = 0 | sum (x :: rest) = x + sum rest`, the pieces are 1 and |list[i]| + 1; the next
//! would be |list[i]| + 2, so the number of elements pays one bit a round.
//!
//! The search is a guess. What makes the result sound is that, at the end, it covers every case.

use atr_vm::limits::with_stack;

use super::polynomial::{Key, Monomial, Polynomial, Symbol};
use super::rules::{Case, Horizon, in_other_sizes};
use super::term::{Bound, FunctionId, TermId, WordTerm};
use super::{Analysis, Failure, Proved};

const MOST_GUESSES: usize = 64;

/// An induction that is under way.
pub(super) struct Induction {
    function: FunctionId,
    /// The sizes of the result that it bounds, all by one invariant. There are none if it bounds
    /// something in every round.
    keys: Vec<Key>,
    /// Each with the piece that it came from.
    pieces: Vec<(Polynomial, Option<usize>)>,
    potential: Polynomial,
}

impl Induction {
    fn bound(&self) -> Vec<Polynomial> {
        self.pieces.iter().map(|(piece, _)| piece.clone().plus(1, &self.potential)).collect()
    }

    fn forget_pieces(&mut self) {
        self.pieces = vec![Default::default()];
    }
}

impl Analysis<'_> {
    pub(super) fn is_assumed(&self, function: FunctionId, key: Key) -> bool {
        self.open.iter().any(|it| it.function == function && it.keys.contains(&key))
    }

    /// Whether a total of the result's parts has a bound. An induction on one part does without it.
    pub(super) fn has_total(&mut self, function: FunctionId, total: Key) -> Proved<bool> {
        let is_part = |key: &Key| key.split().is_some();
        match self.open.iter().rfind(|it| it.function == function) {
            Some(innermost) if innermost.keys.iter().any(is_part) => Ok(innermost.keys == [total]),
            _ => match with_stack(|| self.result(function, total)) {
                Err(cyclic @ Failure::Cyclic(_)) => Err(cyclic),
                found => Ok(found.is_ok()),
            },
        }
    }

    /// What is assumed of the call in `symbol`, if an induction on that size is under way.
    pub(super) fn hypothesis(
        &mut self,
        function: FunctionId,
        symbol: Symbol,
        case: &Case,
    ) -> Proved<Option<Vec<Polynomial>>> {
        let is_own = |it: &Induction| it.function == function && it.keys.contains(&symbol.key);
        let Some(index) = self.open.iter().rposition(is_own) else { return Ok(None) };
        let later = self.open[index + 1..].iter().filter(|it| it.function == function);
        let others: Vec<_> = later.flat_map(|it| it.keys.clone()).collect();
        if !others.is_empty() {
            // Sizes that depend on each other are bounded together.
            self.open[index].keys.extend(others);
            return Err(Failure::Cyclic(index));
        }
        let is_assumed =
            |it: &Symbol| it.term == symbol.term && self.open[index].keys.contains(&it.key);
        let uses =
            case.value.terms().filter(|(factors, it)| *it > 0 && factors.iter().any(is_assumed));
        if uses.map(|(factors, coefficient)| coefficient * factors.len() as i64).sum::<i64>() > 1 {
            return Err(Failure::Doubles);
        }
        Ok(Some(self.open[index].bound()))
    }

    /// A size of the function's result, in those of its parameters.
    pub(super) fn result(&mut self, function: FunctionId, key: Key) -> Proved<Bound> {
        if let Some(known) = self.store.results.get(&(function, key)) {
            return known.clone();
        }
        let (body, own) = (self.body(function)?, self.open.len());
        let horizon = Horizon { newest: self.store.horizon(function), with_parts: true };
        let found = self.induce(function, vec![key], &|analysis| {
            let keys = analysis.open[own].keys.clone();
            let cases = keys
                .into_iter()
                .map(|key| Case { value: body.size(key).into(), ..Case::default() });
            analysis.reduce_all(cases.collect(), horizon)
        });
        if self.is_final(&found) {
            self.store.results.insert((function, key), found.clone());
        }
        found
    }

    /// A bound on `cases` in every round of a recursion, in the sizes of its first arguments.
    pub(super) fn throughout(&mut self, function: FunctionId, cases: Vec<Case>) -> Proved<Bound> {
        let horizon = Horizon { newest: self.store.horizon(function), with_parts: true };
        let (mut goals, own) = (self.reduce_all(cases, horizon)?, self.open.len());
        goals.iter_mut().for_each(|goal| goal.facts.retain(|term| self.is_within(term, horizon)));
        let question = (function, goals.clone());
        if let (Some(known), 0) = (self.store.invariants.get(&question), own) {
            return known.clone();
        }
        let sites = self.store.functions[function.0].sites.clone();
        let found = self.induce(function, Vec::new(), &|analysis| {
            let mut next = Vec::new();
            for (index, piece) in analysis.open[own].bound().iter().enumerate() {
                next.extend(sites.iter().map(|site| Case {
                    value: analysis.store.at(piece, function, &site.args),
                    facts: site.facts.clone(),
                    round: Some((index, site.args.clone())),
                }));
            }
            Ok([goals.clone(), analysis.reduce_all(next, horizon)?].concat())
        });
        if own == 0 && self.is_final(&found) {
            self.store.invariants.insert(question, found.clone());
        }
        found
    }

    pub(super) fn reduce_all(&mut self, cases: Vec<Case>, horizon: Horizon) -> Proved<Vec<Case>> {
        let reduced = cases.into_iter().map(|case| self.reduce(case, horizon));
        Ok(reduced.collect::<Proved<Vec<_>>>()?.concat())
    }

    fn is_final<T>(&self, outcome: &Proved<T>) -> bool {
        !matches!(outcome, Err(Failure::Cyclic(_))) && !self.is_spent()
    }

    fn induce(
        &mut self,
        function: FunctionId,
        keys: Vec<Key>,
        cases: &dyn Fn(&mut Self) -> Proved<Vec<Case>>,
    ) -> Proved<Bound> {
        let own = self.open.len();
        self.open.push(Induction {
            function,
            keys,
            pieces: vec![Default::default()],
            potential: Polynomial::default(),
        });
        let outcome = (0..MOST_GUESSES).find_map(|_| {
            match cases(self).and_then(|cases| self.improve(own, cases)) {
                Ok(true) => None,
                Ok(false) => Some(Ok(())),
                Err(Failure::Cyclic(index)) if index == own => {
                    self.open[own].forget_pieces();
                    self.open[own].potential = Polynomial::default();
                    None
                }
                Err(failure) => Some(Err(failure)),
            }
        });
        let induction = self.open.pop().expect("it was pushed above");
        outcome.unwrap_or(Err(Failure::TooHard))?;
        let pieces = self.greatest(induction.bound());
        let closed = pieces
            .into_iter()
            .map(|piece| self.without_peaks(piece))
            .collect::<Proved<Vec<_>>>()?;
        Ok(self.greatest(closed).into())
    }

    /// Those of `pieces` that no other covers.
    pub(super) fn greatest(&mut self, pieces: Vec<Polynomial>) -> Vec<Polynomial> {
        let mut kept: Vec<Polynomial> = Vec::new();
        for piece in pieces {
            let mut covers = |high: &Polynomial, low: &Polynomial| {
                self.is_covered(low.clone().plus(-1, high), &Default::default())
            };
            if !kept.iter().any(|other| covers(other, &piece)) {
                kept.retain(|other| !covers(&piece, other));
                kept.push(piece);
            }
        }
        kept
    }

    /// Changes the invariant for the cases that it does not cover, and says whether there are any.
    fn improve(&mut self, own: usize, mut cases: Vec<Case>) -> Proved<bool> {
        let (function, potential) = (self.open[own].function, self.open[own].potential.clone());
        let (horizon, mut is_changed) =
            (Horizon { newest: self.store.horizon(function), with_parts: false }, false);
        cases.sort_by_key(|case| case.round.is_some());
        for case in cases {
            let (pieces, rest) =
                (self.open[own].pieces.clone(), case.value.clone().plus(-1, &potential));
            self.spend(pieces.len())?;
            if pieces
                .iter()
                .any(|(piece, _)| self.is_covered(rest.clone().plus(-1, piece), &case.facts))
            {
                continue;
            }
            let uncovered = self.excess(rest.clone(), &case.facts);
            let raised = self.reduce(Case::new(uncovered, &case.facts), horizon)?;
            let raised = raised
                .into_iter()
                .fold(Polynomial::default(), |all, it| all.join(&it.value.positive_part()));
            let parent = case.round.as_ref().map(|(piece, _)| *piece);
            let mut ancestors = std::iter::successors(parent, |piece| pieces[*piece].1);
            let is_part = |piece: &usize| {
                pieces[*piece].0.clone().plus(-1, &raised).positive_part().degree() == 0
            };
            match (ancestors.find(is_part), &case.round) {
                // With the new pieces this case may look different.
                (Some(_), _) if is_changed => {}
                (Some(piece), Some((_, args))) => {
                    let excess = self.excess(rest.plus(-1, &pieces[piece].0), &case.facts);
                    let payment = self.payment(function, &excess, args, &case)?;
                    self.open[own].potential = potential.plus(1, &payment).checked()?;
                    self.open[own].forget_pieces();
                    return Ok(true);
                }
                // It is covered after all, once its parts are told by their wholes.
                _ if pieces.iter().any(|(piece, _)| *piece == raised) => continue,
                _ => self.open[own].pieces.push((raised, parent)),
            }
            is_changed = true;
        }
        Ok(is_changed)
    }

    /// A potential that falls, in the call with `args`, by at least one term of `excess`.
    fn payment(
        &mut self,
        function: FunctionId,
        excess: &Polynomial,
        args: &[TermId],
        case: &Case,
    ) -> Proved<Polynomial> {
        let horizon = self.store.horizon(function);
        let terms = excess.terms().max_by_key(|(factors, _)| {
            (factors.len(), factors.iter().any(|it| self.is_element(it.term)))
        });
        let (factors, coefficient) = terms.expect("a case that is not covered has an excess");
        // A bit of an element that is used up is two of its list.
        let mut used_up = None;
        for (at, factor) in factors.iter().enumerate() {
            let list = self.container(*factor, horizon).term;
            if let (None, &WordTerm::Parameter(own, index)) =
                (factor.key.split(), self.store.term(list))
                && own == function
                && self.is_element(factor.term)
                && self.proves(
                    args[index].bits().plus(2, &factor.term.bits()).plus(-1, &list.bits()),
                    &case.facts,
                    horizon,
                )?
            {
                used_up =
                    Some((at, Polynomial::default().plus((coefficient + 1) / 2, &list.bits())));
            }
        }
        let (skipped, payer) = match used_up {
            Some((at, payer)) => (Some(at), payer),
            None => {
                let ranking =
                    self.ranking(function).filter(|it| !it.is_euclidean).ok_or(Failure::Endless)?;
                (None, Polynomial::default().plus(coefficient, &self.rounds(function, &ranking)))
            }
        };
        let others = factors.iter().enumerate().filter(|(at, _)| Some(*at) != skipped).map(|(_, factor)| {
            let whole = self.container(*factor, horizon);
            Symbol { is_peak: matches!(*self.store.term(whole.term), WordTerm::Parameter(own, _) if own == function) || whole.is_peak, ..whole }
        });
        let others: Monomial = others.collect();
        others
            .iter()
            .filter(|it| it.is_peak)
            .try_for_each(|peak| self.peak_by_any_size(*peak).map(drop))?;
        payer.times(&Polynomial::monomial(others, 1))
    }

    fn container(&self, symbol: Symbol, horizon: TermId) -> Symbol {
        self.containers(symbol)
            .find(|whole| whole.term <= horizon)
            .expect("it is within the horizon")
    }

    fn without_peaks(&mut self, mut piece: Polynomial) -> Proved<Polynomial> {
        let first_peak = |piece: &Polynomial| piece.symbols().find(|symbol| symbol.is_peak);
        while let Some(peak) = first_peak(&piece) {
            let value = self.peak_by_any_size(peak)?;
            piece = piece.with(peak, &value, &value)?;
        }
        Ok(piece)
    }

    fn peak_by_any_size(&mut self, peak: Symbol) -> Proved<Polynomial> {
        self.peak(peak)
            .or_else(|failure| in_other_sizes(peak, failure, |other| self.peak(other).map(drop)))
    }

    fn peak(&mut self, peak: Symbol) -> Proved<Polynomial> {
        if let Some(known) = self.store.peaks.get(&peak) {
            return known.clone();
        }
        let WordTerm::Parameter(function, _) = *self.store.term(peak.term) else {
            unreachable!("only a parameter has a peak")
        };
        // A size that pays for its own growth is multiplied in each round.
        self.store.peaks.insert(peak, Err(Failure::Doubles));
        let goal = Case { value: peak.term.size(peak.key).into(), ..Case::default() };
        let found = with_stack(|| self.throughout(function, vec![goal]));
        let found = found.map(|pieces| pieces.iter().fold(Polynomial::default(), Polynomial::join));
        if self.is_final(&found) {
            self.store.peaks.insert(peak, found.clone())
        } else {
            self.store.peaks.remove(&peak)
        };
        found
    }
}
