//! Ranking functions: a sum of sizes that every call of a recursion lowers.

use super::Analysis;
use super::facts::Fact;
use super::polynomial::{Key, Measure, Polynomial};
use super::term::{FunctionId, Lemma, RecursiveCall, WordTerm};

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

    /// From (a, b) to (b, a mod b): two such steps at least halve b.
    fn euclidean(
        &self,
        recursion: FunctionId,
        sites: &[RecursiveCall],
        changed: &[usize],
    ) -> Option<Ranking> {
        let params = &self.store.functions[recursion.0].params;
        let mut pairs = changed.iter().flat_map(|a| changed.iter().map(move |b| (*a, *b)));
        let (_, b) = pairs.find(|&(a, b)| {
            sites.iter().all(|RecursiveCall { args, facts }| {
                facts.hold(params[b], Fact::NonZero)
                    && args[a] == params[b]
                    && *self.store.term(args[b])
                        == WordTerm::Lemma(Lemma::Mod, params[a], params[b])
            })
        })?;
        Some(Ranking { params: vec![b, b], measure: Measure::Digits, is_euclidean: true })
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
