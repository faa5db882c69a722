//! The size analysis behind clocks and `down`s. It proves that one word is no longer than another.
//!
//! `atr-bound` gives upper bounds on runs of checked bytecode. Here the term has no labels yet and may
//! have none, and a proof needs lower bounds as well: a tail is shorter *by* its head.
//!
//! | Layer | Modules |
//! |---|---|
//! | Words | `term`, `facts`, `evaluate` |
//! | Their sizes | `polynomial`, `rules`, `compare` |
//! | Recursions | `ranking`, `induction` |
//!
//! A word that is taken apart as a list is assumed to be a well-formed one, as its shape says.

mod compare;
mod evaluate;
mod facts;
mod induction;
mod polynomial;
mod ranking;
mod rules;
mod term;

use std::collections::BTreeSet;

use atr_core::{BinderId, ExprId, Globals, Term};
use atr_diagnostic::{Checked, Diagnostic, Span};
use atr_vm::limits;

use evaluate::Occurrence;
use induction::Induction;
use rules::{Case, Horizon, other_sizes};
use term::{Args, FunctionId, TermId};

pub(super) use evaluate::Outline;
pub(super) use polynomial::{Key, Measure, Polynomial, Selector, Symbol};
pub(super) use ranking::{Counter, Ranking};
pub use term::Store;

/// Why a size has no bound.
#[derive(Clone, Copy, Debug)]
pub(super) enum Failure {
    Doubles,
    Opaque,
    /// It grows in a recursion that has no ranking.
    Endless,
    TooHard,
    OutOfSteps,
    /// The induction at this depth must start again, on more sizes.
    Cyclic(usize),
}

type Proved<T> = Result<T, Failure>;

/// A word that is long enough.
pub(super) enum Room {
    /// A parameter of the `fun`'s recursion, or of the definition, by its place.
    InRecursion(usize),
    Parameter(usize),
    Ruler(Length),
}

/// A polynomial in the sizes of a definition's parameters.
pub(super) struct Length {
    pub polynomial: Polynomial,
    params: Args,
}

impl Length {
    pub fn parameter(&self, symbol: Symbol) -> usize {
        self.params.iter().position(|param| *param == symbol.term).expect("it speaks of parameters")
    }
}

impl Room {
    /// The lower, the cheaper.
    pub fn degree(&self) -> u32 {
        if let Room::Ruler(length) = self { 1 + length.polynomial.degree() } else { 0 }
    }
}

impl Outline {
    pub fn recursion(&self, name: BinderId) -> FunctionId {
        self.recursions[&name]
    }

    pub fn call(&self, recursion: FunctionId, site: usize) -> ExprId {
        self.calls[&recursion][site]
    }

    /// Whether [`Analysis::room`] can be asked about `expr`.
    pub fn follows(&self, expr: ExprId) -> bool {
        self.values.contains_key(&expr)
    }

    /// How many arguments a followed expression takes.
    pub fn arity(&self, expr: ExprId) -> usize {
        self.arities[&expr]
    }
}

pub(super) struct Analysis<'g> {
    globals: &'g Globals<'g>,
    store: &'g mut Store,
    open: Vec<Induction>,
    /// The steps of the search that is under way. One that fails leaves some for the next.
    steps: usize,
}

/// A step here takes the time of so many others of a definition's budget.
const STEP_WEIGHT: usize = 2;

impl Store {
    /// The error for [`Failure::OutOfSteps`].
    pub(super) fn out_of_steps(&self, span: Span) -> Diagnostic {
        if self.steps > limits::CHECK_STEPS {
            return super::refusal::over_budget(span);
        }
        Diagnostic::over_limit(span, "the number of steps to prove a size", limits::SIZE_STEPS)
    }
}

impl Analysis<'_> {
    pub fn with<T>(
        globals: &Globals<'_>,
        store: &mut Store,
        work: impl FnOnce(&mut Analysis<'_>) -> T,
    ) -> T {
        work(&mut Analysis { globals, store, open: Vec::new(), steps: 0 })
    }

    fn is_spent(&self) -> bool {
        self.steps > limits::SIZE_STEPS || self.store.steps > limits::CHECK_STEPS
    }

    fn charge(&mut self, steps: usize) {
        self.steps += steps;
        self.store.steps += STEP_WEIGHT * steps;
    }

    fn spend(&mut self, steps: usize) -> Proved<()> {
        self.charge(steps);
        if self.is_spent() { Err(Failure::OutOfSteps) } else { Ok(()) }
    }

    /// An error if a proof may have failed only for want of steps.
    pub fn within_limit(&self, span: Span) -> Checked<()> {
        if self.is_spent() { Err(self.store.out_of_steps(span)) } else { Ok(()) }
    }

    pub fn outline(&mut self, tree: &Term, arities: &[usize], peels: bool) -> Checked<Outline> {
        let outline = self.read_draft(tree, arities, peels);
        outline.map_err(|_| {
            self.within_limit(tree[tree.root].span).expect_err("only the limit stops it")
        })
    }

    /// A word that no value of `expr` is longer than. `own` is the `fun`'s recursion.
    pub fn room(&mut self, outline: &Outline, expr: ExprId, own: Option<BinderId>) -> Proved<Room> {
        let (values, own) = (&outline.values[&expr], own.map(|name| outline.recursion(name)));
        self.steps = 0;
        if let Some(recursion) = own
            && let Some(index) = self.at_hand(values, recursion, 1)
        {
            return Ok(Room::InRecursion(index));
        }
        if let Some(index) = self.at_hand(values, outline.root, 0) {
            return Ok(Room::Parameter(index));
        }
        let mut polynomial = Polynomial::default();
        for value in values {
            let mut best = self.length(outline.root, value, value.term.size(Key::BITS));
            for size in other_sizes(value.term.size(Key::BITS)) {
                let degree = best.as_ref().map_or(u32::MAX, Polynomial::degree);
                let other = BTreeSet::from_iter(size.symbols()).into_iter().try_fold(
                    size.clone(),
                    |size, symbol| {
                        let length = (degree > 1)
                            .then(|| self.length(outline.root, value, symbol).ok())??;
                        size.with(symbol, &length, &length).ok()
                    },
                );
                best = other.filter(|other| other.degree() < degree).map_or(best, Ok);
            }
            polynomial = polynomial.join(&best?).checked()?;
        }
        Ok(Room::Ruler(Length {
            polynomial,
            params: self.store.functions[outline.root.0].params.clone(),
        }))
    }

    /// A size of `value`, in those of the parameters of `root`.
    fn length(&mut self, root: FunctionId, value: &Occurrence, size: Symbol) -> Proved<Polynomial> {
        self.steps = 0;
        let cases = self.lifted(size.into(), value, 0)?;
        let cases = self
            .reduce_all(cases, Horizon { newest: self.store.horizon(root), with_parts: false })?;
        // A ruler cannot skip leading zeros, and has no need to.
        let in_bits = |it: Symbol| {
            if it.key.measure == Measure::Digits {
                it.term.size(it.key.measuring(Measure::Bits))
            } else {
                it
            }
        };
        let pieces = self.greatest(
            cases.into_iter().map(|it| it.value.positive_part().renamed(in_bits)).collect(),
        );
        let polynomial = pieces.iter().fold(Polynomial::default(), Polynomial::join);
        let params = &self.store.functions[root.0].params;
        let is_known = polynomial.symbols().all(|symbol| params.contains(&symbol.term));
        is_known.then_some(polynomial).ok_or(Failure::Opaque)
    }

    /// Whether the `down` at `expr` is reached, and never drops its word.
    pub fn keeps(&mut self, outline: &Outline, expr: ExprId) -> bool {
        let mut fits = |word: &Occurrence, bound: TermId, depth: usize| {
            let function = depth.checked_sub(1).map_or(outline.root, |at| word.inside[at].0);
            let horizon = self.store.horizon(function);
            self.lifted(word.term.bits(), word, depth).is_ok_and(|cases| {
                cases.into_iter().all(|it| {
                    self.proves(it.value.plus(-1, &bound.bits()), &it.facts, horizon)
                        .unwrap_or(false)
                })
            })
        };
        outline.downs.get(&expr).is_some_and(|all| {
            all.iter().all(|(word, bound)| {
                (0..=word.inside.len()).rev().any(|depth| fits(word, *bound, depth))
            })
        })
    }

    /// The first parameter of `function` from `first` on that is as long as all of `values`.
    fn at_hand(
        &mut self,
        values: &[Occurrence],
        function: FunctionId,
        first: usize,
    ) -> Option<usize> {
        let (params, horizon) =
            (self.store.functions[function.0].params.clone(), self.store.horizon(function));
        let mut cases = Vec::new();
        for value in values {
            let place = value.inside.iter().position(|(recursion, _)| *recursion == function);
            let depth = if first == 0 { 0 } else { place? + 1 };
            cases.extend(self.lifted(value.term.bits(), value, depth).ok()?);
        }
        let sites = self.store.functions[function.0].sites.clone();
        (first..params.len()).find(|&index| {
            let room = params[index].bits();
            let mut fits = |size: &Polynomial, facts| {
                self.proves(size.clone().plus(-1, &room), facts, horizon).unwrap_or(false)
            };
            // One that grows would itself need a bound.
            cases.iter().all(|case| fits(&case.value, &case.facts))
                && sites.iter().all(|site| fits(&site.args[index].bits(), &site.facts))
        })
    }

    /// Bounds on a size of `value` that hold outside all but the first `depth` recursions around it.
    fn lifted(&mut self, size: Polynomial, value: &Occurrence, depth: usize) -> Proved<Vec<Case>> {
        if depth == 0 && size == value.term.bits() {
            return value.outermost.get_or_init(|| self.lift(size, value, depth)).clone();
        }
        self.lift(size, value, depth)
    }

    fn lift(&mut self, size: Polynomial, value: &Occurrence, depth: usize) -> Proved<Vec<Case>> {
        let mut cases = vec![Case::new(size, &value.facts)];
        for (recursion, start) in value.inside[depth..].iter().rev() {
            let bound = self.throughout(*recursion, cases)?;
            cases = bound
                .iter()
                .map(|it| Case::new(self.store.at(it, *recursion, &start.args), &start.facts))
                .collect();
        }
        Ok(cases)
    }
}
