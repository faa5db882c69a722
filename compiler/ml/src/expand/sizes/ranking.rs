//! Ranking functions: a sum of sizes that every call of a recursion lowers.

use super::Analysis;
use super::facts::Fact;
use super::polynomial::{Key, Measure, Polynomial};
use super::term::{FunctionId, Lemma, RecursiveCall, TermId, WordTerm};

#[derive(Clone)]
pub(in crate::expand) struct Ranking {
    /// The parameters whose sizes are summed.
    pub params: Vec<usize>,
    pub measure: Measure,
    /// Whether the sum is only known to fall by 2 in every two calls.
    pub is_euclidean: bool,
}

/// An argument that is its parameter plus or minus something.
pub(in crate::expand) struct Counter {
    pub site: usize,
    pub param: usize,
    pub is_down: bool,
}

/// Among more parameters than this, only each alone and all together are tried.
const MOST_FOR_SUBSETS: usize = 7;

impl Analysis<'_> {
    pub fn ranking(&mut self, recursion: FunctionId) -> Option<Ranking> {
        if let Some(known) = self.store.rankings.get(&recursion) {
            return known.clone();
        }
        let sites = self.store.functions[recursion.0].sites.clone();
        let ranking = self.ranking_of(recursion, &sites);
        if !self.is_spent() {
            self.store.rankings.insert(recursion, ranking.clone());
        }
        ranking
    }

    fn ranking_of(&mut self, recursion: FunctionId, sites: &[RecursiveCall]) -> Option<Ranking> {
        let params = self.store.functions[recursion.0].params.clone();
        let changes = |index: &usize| sites.iter().any(|site| site.args[*index] != params[*index]);
        let changed: Vec<_> = (0..params.len()).filter(changes).collect();
        let mut subsets: Vec<Vec<usize>> = if changed.len() <= MOST_FOR_SUBSETS {
            let members = |set: usize| (0..changed.len()).filter(move |at| set >> at & 1 == 1);
            (1..1 << changed.len())
                .map(|set| members(set).map(|at| changed[at]).collect())
                .collect()
        } else {
            changed.iter().map(|index| vec![*index]).chain([changed.clone()]).collect()
        };
        subsets.sort_by_key(Vec::len);
        let mut candidates = subsets.into_iter().flat_map(|params| {
            [Measure::Count, Measure::Bits, Measure::Digits].map(|measure| Ranking {
                params: params.clone(),
                measure,
                is_euclidean: false,
            })
        });
        let found = candidates.find(|ranking| {
            let rounds = self.rounds(recursion, ranking);
            sites.iter().all(|site| {
                let change = self.store.at(&rounds, recursion, &site.args).plus(-1, &rounds);
                self.proves(change.offset(1), &site.facts, self.store.horizon(recursion))
                    .unwrap_or(false)
            })
        });
        found.or_else(|| self.euclidean(recursion, sites, &changed))
    }

    /// From (a, b) to (b, a mod b): two such steps at least halve b. Where they mix with other
    /// steps of Euclid's, each lowers 2·(|a| + |b|) + [a < b].
    fn euclidean(
        &self,
        recursion: FunctionId,
        sites: &[RecursiveCall],
        changed: &[usize],
    ) -> Option<Ranking> {
        let params = &self.store.functions[recursion.0].params;
        let pairs = || changed.iter().flat_map(|a| changed.iter().map(move |b| (*a, *b)));
        let divides = |site: &RecursiveCall, [x, y]: [usize; 2], [divisor, rest]: [usize; 2]| {
            site.facts.hold(params[y], Fact::NonZero)
                && site.args[divisor] == params[y]
                && self.is_remainder(site.args[rest], params[x], params[y])
        };
        let compares = |site: &RecursiveCall, x: usize, y: usize, outcome| {
            let test = self.store.find(&WordTerm::Lemma(Lemma::Leq, params[x], params[y]));
            test.is_some_and(|test| site.facts.hold(test, outcome))
        };
        let is_plain = |site: &RecursiveCall, a, b| divides(site, [a, b], [a, b]);
        let is_step = |site: &RecursiveCall, a: usize, b: usize| {
            let swaps = [site.args[a], site.args[b]] == [params[b], params[a]];
            let halves = |(x, y)| {
                (compares(site, y, x, Fact::NonEmpty) || compares(site, x, y, Fact::Empty))
                    && (divides(site, [x, y], [a, b]) || divides(site, [x, y], [b, a]))
            };
            is_plain(site, a, b)
                || (swaps && compares(site, b, a, Fact::Empty))
                || [(a, b), (b, a)].into_iter().any(halves)
        };
        let plain = pairs().find(|&(a, b)| sites.iter().all(|site| is_plain(site, a, b)));
        let params = plain.map(|(_, b)| vec![b, b]).or_else(|| {
            let mixed = pairs().find(|&(a, b)| a != b && sites.iter().all(|it| is_step(it, a, b)));
            mixed.map(|(a, b)| vec![a, a, b, b])
        })?;
        Some(Ranking { params, measure: Measure::Digits, is_euclidean: true })
    }

    /// Whether `term` is `a % b` or `a - a / b * b`.
    fn is_remainder(&self, term: TermId, a: TermId, b: TermId) -> bool {
        let is = |term, lemma, x, y| *self.store.term(term) == WordTerm::Lemma(lemma, x, y);
        match (self.store.term(term), self.store.find(&WordTerm::Lemma(Lemma::Div, a, b))) {
            (&WordTerm::Lemma(Lemma::Sub, whole, product), Some(times)) if whole == a => {
                is(product, Lemma::Mul, times, b) || is(product, Lemma::Mul, b, times)
            }
            _ => is(term, Lemma::Mod, a, b),
        }
    }

    pub(super) fn rounds(&self, recursion: FunctionId, ranking: &Ranking) -> Polynomial {
        let params = &self.store.functions[recursion.0].params;
        let sizes =
            ranking.params.iter().map(|index| params[*index].size(Key::of(ranking.measure)));
        sizes.fold(Polynomial::default(), |sum, size| sum.plus(1, &size.into()))
    }

    /// Of a recursion with no ranking: the first call that has none alone, or else all the calls.
    pub fn suspects(&mut self, recursion: FunctionId) -> Vec<usize> {
        let sites = self.store.functions[recursion.0].sites.clone();
        let alone = (0..sites.len())
            .find(|&site| self.ranking_of(recursion, &sites[site..=site]).is_none());
        alone.map_or_else(|| (0..sites.len()).collect(), |site| vec![site])
    }

    /// In one of these calls. One that counts down is the likelier to be meant as the clock.
    pub fn counter(&self, recursion: FunctionId, sites: &[usize]) -> Option<Counter> {
        let function = &self.store.functions[recursion.0];
        let arguments = sites
            .iter()
            .flat_map(|site| (0..function.params.len()).map(move |param| (*site, param)));
        let counters = arguments.filter_map(|(site, param)| {
            match *self.store.term(function.sites[site].args[param]) {
                WordTerm::Lemma(Lemma::Sub, own, _) if own == function.params[param] => {
                    Some(Counter { site, param, is_down: true })
                }
                WordTerm::Lemma(Lemma::Add, own, _)
                    if own == function.params[param]
                        && self.is_compared(recursion, site, param) =>
                {
                    Some(Counter { site, param, is_down: false })
                }
                _ => None,
            }
        });
        counters.max_by_key(|counter| counter.is_down)
    }

    fn is_compared(&self, recursion: FunctionId, site: usize, param: usize) -> bool {
        let function = &self.store.functions[recursion.0];
        let is_own = |term| {
            let own = function.params[param];
            term == own
                || matches!(*self.store.term(term), WordTerm::Lemma(Lemma::Mul | Lemma::Add, a, _) if a == own)
        };
        function.sites[site].facts.terms().any(|test| {
            matches!(*self.store.term(test), WordTerm::Lemma(Lemma::Leq | Lemma::NumEq, a, b) if is_own(a) || is_own(b))
        })
    }
}
