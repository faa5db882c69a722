//! What a path learns at a branch. Each test gives the states in which it has that outcome.

use num_bigint::{BigInt, Sign};

use super::paths::{Executor, State};
use super::terms::{Term, TermId};
use crate::ir::{Primitive, Type};

/// How often a path may choose between `<` and `>` for a `≠`.
const MOST_SPLITS: usize = 4;

impl Executor<'_, '_> {
    /// Rule 2: the ways in which `value` can have the constructor.
    pub(super) fn with_constructor(
        &mut self,
        state: &State,
        value: TermId,
        constructor: usize,
    ) -> Vec<State> {
        if let Some((known, _)) = state.path.view(self.terms, value) {
            return if known == constructor { vec![self.fork(state)] } else { Vec::new() };
        }
        let (term, Type::Data(datatype)) = self.terms.arena[value].clone() else {
            return vec![self.fork(state)];
        };
        let is_true = constructor == 1;
        let mut states = match term {
            Term::Primitive(Primitive::Less, args) if is_true => {
                self.ordered(state, args[0], 1, args[1])
            }
            Term::Primitive(Primitive::Less, args) => self.ordered(state, args[1], 0, args[0]),
            Term::Primitive(Primitive::Equal, args) if is_true => {
                self.equal(state, args[0], args[1])
            }
            Term::Primitive(Primitive::Equal, args) => self.unequal(state, args[0], args[1]),
            _ => vec![self.fork(state)],
        };
        let types = &self.context.program.datatypes[datatype].constructors[constructor].fields;
        let field =
            |(index, &ty)| self.terms.intern(Term::Field { of: value, constructor, index }, ty);
        let fields: Vec<TermId> = types.iter().enumerate().map(field).collect();
        states
            .iter_mut()
            .for_each(|state| _ = state.path.matched.insert(value, (constructor, fields.clone())));
        states
    }

    /// Where many constructors remain, nothing is learnt.
    pub(super) fn without_constructors(
        &mut self,
        state: &State,
        value: TermId,
        excluded: &[usize],
    ) -> Vec<State> {
        let Type::Data(datatype) = self.terms.ty(value) else { return vec![self.fork(state)] };
        let all = self.context.program.datatypes[datatype].constructors.len();
        if all - excluded.len() > 2 && state.path.view(self.terms, value).is_none() {
            return vec![self.fork(state)];
        }
        let rest = (0..all).filter(|constructor| !excluded.contains(constructor));
        rest.flat_map(|constructor| self.with_constructor(state, value, constructor)).collect()
    }

    fn ordered(&self, state: &State, low: TermId, gap: i64, high: TermId) -> Vec<State> {
        let is_false = match (&self.terms.arena[low].0, &self.terms.arena[high].0) {
            (Term::Number(low), Term::Number(high)) => low + gap > *high,
            (Term::Primitive(Primitive::Mod, args), Term::Number(high)) => {
                matches!(&self.terms.arena[args[1]].0, Term::Number(divisor) if divisor.sign() == Sign::Plus)
                    && BigInt::from(gap) > *high
            }
            _ => low == high && gap > 0,
        };
        let refutes = |&(from, other, to): &(TermId, i64, TermId)| {
            (from, to) == (high, low) && gap + other > 0
        };
        if is_false || state.path.comparisons.iter().any(refutes) {
            return Vec::new();
        }
        let mut state = self.fork(state);
        state.path.comparisons.push((low, gap, high));
        vec![state]
    }

    pub(super) fn equal(&mut self, state: &State, one: TermId, other: TermId) -> Vec<State> {
        match (self.terms.ty(one), self.against_constant(state, one, other)) {
            (_, Some((value, constructor))) => self.with_constructor(state, value, constructor),
            (Type::Data(_), None) => vec![self.fork(state)],
            _ => self
                .ordered(state, one, 0, other)
                .iter()
                .flat_map(|state| self.ordered(state, other, 0, one))
                .collect(),
        }
    }

    pub(super) fn unequal(&mut self, state: &State, one: TermId, other: TermId) -> Vec<State> {
        match (self.terms.ty(one), self.against_constant(state, one, other)) {
            _ if one == other => Vec::new(),
            (_, Some((value, constructor))) => {
                self.without_constructors(state, value, &[constructor])
            }
            (Type::Int, None) if state.path.splits < MOST_SPLITS => {
                let mut states = self.ordered(state, one, 1, other);
                states.extend(self.ordered(state, other, 1, one));
                let is_split = states.len() > 1;
                states.iter_mut().for_each(|state| state.path.splits += usize::from(is_split));
                states
            }
            _ => vec![self.fork(state)],
        }
    }

    /// To compare with a constructor that has no fields is to match.
    fn against_constant(
        &self,
        state: &State,
        one: TermId,
        other: TermId,
    ) -> Option<(TermId, usize)> {
        [(one, other), (other, one)].into_iter().find_map(|(value, constant)| {
            match state.path.view(self.terms, constant) {
                Some((constructor, [])) => Some((value, constructor)),
                _ => None,
            }
        })
    }
}
