//! The recurrence of one `crec`, and its solution for given first arguments.

use std::ops::Range;

use atr_vm::cost::{CLOCK_TEST, Measures};
use atr_vm::{Pc, Rule};
use num_bigint::BigUint;

use super::Flaw;
use super::atom::{Atom, Scan, Suffix, Var};
use super::budget::Budget;
use super::cost::{Cost, Fact, price, price_of_all};
use super::polynomial::Polynomial;
use super::size::Size;
use super::substitution::{Substitution, keeping_scans};
use super::word::{Identity, Word, improves};

/// One evaluation of a recursive body. Its variables are the parameters and then, at `params.end`,
/// the value of the recursive call.
pub(super) struct Body {
    pub crec: Pc,
    pub params: Range<Var>,
    pub cost: Cost,
    pub value: Word,
    /// The arguments of the recursive call, joined over the places where it stands.
    pub next: Option<Vec<Word>>,
}

/// A body, and what can be read from it before the first arguments are known.
pub(super) struct Recurrence {
    body: Body,
    /// The length of the clock's first value.
    clock: usize,
    /// The sets of parameters that feed one another, each after all that feed it. Those that feed
    /// the first parameter lead. This refines the order of ranks.
    groups: Vec<Vec<usize>>,
    /// The scans of parameters that keep step with the calls.
    scans: Vec<Scan>,
}

/// Bounds on a whole recursion, with the steps that led to them.
pub(super) struct Solution {
    pub depth: Depth,
    /// Each parameter at any depth.
    pub arguments: Vec<Word>,
    pub value: Word,
    pub steps: Sum,
    /// The cost of the step that makes no call.
    pub last_step: Polynomial,
    pub cost: Polynomial,
}

/// What limits the number of recursive calls.
pub(super) enum Depth {
    NoCall,
    Clock(Polynomial),
    /// A scan of the parameter at `index`, whose first value has this `length`.
    Scan {
        index: usize,
        scan: Scan,
        length: Polynomial,
    },
}

/// A quantity summed over the steps that make a call.
#[derive(Default)]
pub(super) struct Sum {
    /// What each step adds.
    pub each: Polynomial,
    /// What all steps add between them, besides.
    pub shared: Polynomial,
}

impl Sum {
    fn total(&self, depth: &Polynomial, budget: &Budget) -> Polynomial {
        self.each.times(depth, budget) + &self.shared
    }
}

impl Recurrence {
    /// Fails unless sizes have the safe form that types guarantee.
    pub fn new(body: Body, clock: usize, budget: &Budget) -> Result<Self, Flaw> {
        if body.value.size.strict_parts().any(|part| part.variables().contains(&body.params.end)) {
            return Err(Flaw::UnsafeGrowth);
        }
        let groups = body.groups(budget)?;
        Ok(Recurrence { groups, scans: body.scans(), body, clock })
    }

    pub fn crec(&self) -> Pc {
        self.body.crec
    }

    pub fn arity(&self) -> usize {
        self.body.params.len()
    }

    /// Solves for the parameters that feed the clock, the depth, the other parameters, the value
    /// and the cost, in that order.
    pub fn solve(&self, initial: &[Word], budget: &Budget) -> Solution {
        let mut solver = Solver { body: &self.body, words: initial.to_vec(), budget };
        let (mut depth, mut calls) = (Depth::NoCall, Polynomial::ZERO);
        for group in &self.groups {
            solver.solve_parameters(group, &calls);
            if group.contains(&0) {
                (depth, calls) = self.depth(&solver.words[0].length, initial, budget);
            }
        }
        let value = solver.value(&calls);
        solver.words.push(value.clone());

        let test = clock_test(&Polynomial::length_of(self.body.params.start));
        let Cost { calling, ending } = &self.body.cost;
        let steps = calling.as_ref().map(|paths| solver.sum(&(test.clone() + &paths.cost)));
        let steps = steps.unwrap_or_default();
        // The last step takes an ending path, or fails the clock test and evaluates ε.
        let last =
            ending.iter().fold(price_of_all(&[Rule::Val]), |all, paths| all.join(&paths.cost));
        let last_step = solver.at_any_step().polynomial(&(test + &last));
        let cost = steps.total(&calls, budget) + &last_step;

        let value = Word { left_by: value.left_by.or_else(|| self.left_by(initial)), ..value };
        solver.words.pop();
        Solution { depth, arguments: solver.words, value, steps, last_step, cost }
    }

    /// With the first parameter at most `K` bits long, the clock `a` lets `K − |a| + 1` bodies run.
    /// A scan may end sooner.
    fn depth(&self, first: &Polynomial, initial: &[Word], budget: &Budget) -> (Depth, Polynomial) {
        let by_clock =
            (Polynomial::constant(1u32) + first).without(&Polynomial::constant(self.clock));
        let index = |scan: &Scan| scan.word.of - self.body.params.start;
        let shorter = self
            .scans
            .iter()
            .filter(|scan| improves(&initial[index(scan)].length, &by_clock, budget));
        match shorter.max_by_key(|scan| (scan.stride, scan.guard)) {
            Some(&scan) => {
                let (index, word) = (index(&scan), &initial[index(&scan)]);
                let steps = word.scan_steps(scan.guard, scan.stride, budget);
                (Depth::Scan { index, scan, length: word.length.clone() }, steps)
            }
            None => (Depth::Clock(by_clock.clone()), by_clock),
        }
    }

    /// A tail recursion that runs a scan to its end, and then returns nothing longer than the
    /// scanned parameter, returns no more than that scan leaves of the first argument.
    fn left_by(&self, initial: &[Word]) -> Option<Scan> {
        let Body { params, cost, value, .. } = &self.body;
        let ending =
            cost.ending.as_ref().filter(|_| cost.calling.iter().all(|c| c.is_tail_call))?;
        self.scans.iter().find_map(|scan| {
            let word = scan.word.of;
            let is_finished =
                ending.facts.contains(&Fact { word, guard: scan.guard, holds: false });
            let is_rest =
                value.size.is_at_most(&Size::carrying(word).join(&Size::carrying(params.end)));
            let word = initial[word - params.start].identity.as_suffix()?;
            (is_finished && is_rest).then_some(Scan { word, ..*scan })
        })
    }
}

impl Body {
    fn index(&self, word: Var) -> Option<usize> {
        self.params.contains(&word).then(|| word - self.params.start)
    }

    /// How many bits every call drops from this parameter.
    fn dropped(&self, word: Var) -> u32 {
        let passed = || self.next.as_ref()?[self.index(word)?].identity.as_suffix();
        passed().filter(|passed| passed.of == word).map_or(0, |passed| passed.dropped)
    }

    /// The parameters of which every call tests one thing and drops the same number of bits.
    fn scans(&self) -> Vec<Scan> {
        let facts = self.cost.calling.iter().flat_map(|paths| &paths.facts);
        let scans = facts.filter(|fact| fact.holds).map(|fact| Scan {
            word: Suffix { of: fact.word, dropped: 0 },
            guard: fact.guard,
            stride: self.dropped(fact.word),
        });
        scans.filter(|scan| scan.stride > 0).collect()
    }

    /// The strongly connected components of "the next value of `i` depends on `j`".
    fn groups(&self, budget: &Budget) -> Result<Vec<Vec<usize>>, Flaw> {
        let Some(next) = &self.next else { return Ok(Vec::new()) };
        budget.spend(next.len() * next.len() / 16);
        let strict_sources = |index: usize| {
            let words = next[index].size.strict_parts().flat_map(Polynomial::variables);
            words.filter_map(|word| self.index(word))
        };
        // Bit `j` of `sources[i]` is set if `j` is `i` or feeds it, in any number of steps.
        let mut sources = vec![BigUint::ZERO; next.len()];
        for (index, set) in sources.iter_mut().enumerate() {
            let carried = next[index].size.carried().filter_map(|(word, _)| self.index(word));
            let direct = carried.chain(strict_sources(index)).chain([index]);
            direct.for_each(|source| set.set_bit(source as u64, true));
        }
        for via in 0..next.len() {
            let further = sources[via].clone();
            sources.iter_mut().filter(|set| set.bit(via as u64)).for_each(|set| *set |= &further);
        }

        let feeds_clock = |index: usize| sources[0].bit(index as u64);
        for index in 0..next.len() {
            let is_peer = |other: usize| sources[other] == sources[index];
            let (growth, _) = next[index].size.split(|word| self.index(word).is_some_and(is_peer));
            if strict_sources(index).any(is_peer) || (feeds_clock(index) && !growth.is_zero()) {
                return Err(Flaw::UnsafeGrowth);
            }
        }
        let mut order: Vec<usize> = (0..next.len()).collect();
        order.sort_by_key(|&index| {
            (!feeds_clock(index), sources[index].count_ones(), &sources[index])
        });
        Ok(order.chunk_by(|&a, &b| sources[a] == sources[b]).map(<[usize]>::to_vec).collect())
    }
}

struct Solver<'a> {
    body: &'a Body,
    /// For each variable of the body, its first value and, once solved, its value at any depth.
    words: Vec<Word>,
    budget: &'a Budget,
}

impl Solver<'_> {
    fn at_any_step(&self) -> Substitution<'_> {
        Substitution { first: self.body.params.start, words: &self.words, budget: self.budget }
    }

    /// Each step takes the group's maximum `m` to at most `max(rest, growth + m)`.
    fn solve_parameters(&mut self, group: &[usize], depth: &Polynomial) {
        let Some(next) = &self.body.next else { return };
        let first = self.body.params.start;
        if matches!(*group, [index] if next[index].identity == Identity::named(first + index)) {
            return;
        }
        let is_member = |word: Var| self.body.index(word).is_some_and(|i| group.contains(&i));
        let mut sources = Vec::new();
        let mut growth = Polynomial::ZERO;
        for &index in group {
            let (added, rest) = next[index].size.split(is_member);
            growth = growth.join(&added);
            sources.push(self.words[index].clone());
            sources.extend((rest != Size::default()).then(|| self.at_any_step().size(&rest)));
        }
        let grown = self.sum(&growth).total(depth, self.budget);
        let bound = Word::any_of(sources, self.budget).padded(&grown);
        group.iter().for_each(|&index| self.words[index] = bound.clone());
    }

    /// Each return takes the value `r` to at most `max(rest, growth + r)`, from ε at worst.
    fn value(&self, depth: &Polynomial) -> Word {
        let Body { params, value, .. } = self.body;
        if !value.size.carried().any(|(word, _)| word == params.end) {
            // The clock may give ε in its place, so only what bounds it carries over.
            return Word { identity: Identity::Unknown, ..self.at_any_step().word(value) };
        }
        let (growth, rest) = value.size.split(|word| word == params.end);
        let grown = self.sum(&growth).total(depth, self.budget);
        // A parameter that loses at each call as much as the value gains only trades its bits:
        // after `i` calls, `i·growth + |x| ≤ max(i·growth, |first x|)`.
        let is_traded = |word| {
            let lost = Polynomial::constant(self.body.dropped(word));
            !growth.is_zero() && growth.is_at_most(&lost)
        };
        let padded = self.at_any_step().size(&rest.emptying(is_traded)).padded(&grown);
        let unpadded = self.at_any_step().size(&rest);
        Word::any_of([padded, unpadded], self.budget)
    }

    /// Sums a quantity of one step over all steps.
    ///
    /// If every call passes, for a parameter, no more than a scan leaves of it, then the steps of
    /// those scans add up to one scan of its first value. As `Σ sᵢᵏ ≤ (Σ sᵢ)ᵏ`, a term that has
    /// their number as a factor is paid once.
    fn sum(&self, per_step: &Polynomial) -> Sum {
        let next = self.body.next.iter().flatten();
        let consuming: Vec<(Scan, Polynomial)> = (self.body.params.clone().zip(next))
            .filter_map(|(param, passed)| Some((passed.left_by?, Polynomial::length_of(param))))
            .collect();
        let is_consumed = |atom: &Atom| {
            let found = atom.as_scan();
            consuming.iter().any(|(scan, length)| found == Some((*scan, length)))
        };
        let is_kept = |scan: Scan| {
            scan.word.of < self.body.params.start || consuming.iter().any(|(own, _)| *own == scan)
        };
        let (shared, each) = keeping_scans(per_step, &is_kept, self.budget).partition(is_consumed);
        let shared =
            keeping_scans(&shared, &|scan| scan.word.of < self.body.params.start, self.budget);
        let at_any_step = self.at_any_step();
        Sum { each: at_any_step.polynomial(&each), shared: at_any_step.polynomial(&shared) }
    }
}

/// The cost of testing the clock against a first argument of this length.
fn clock_test(first: &Polynomial) -> Polynomial {
    CLOCK_TEST.iter().fold(Polynomial::ZERO, |sum, &(rule, measures)| {
        let measured = match measures {
            Measures::Nothing => Polynomial::ZERO,
            Measures::FirstArgumentPlus(bits) => Polynomial::constant(bits) + first,
        };
        sum + &price(rule, &measured)
    })
}
