//! Solving a recurrence for given first arguments.
//!
//! Each variable gets a *peak*, which bounds it at every step. One that ranks the steps or that grows
//! also gets a bound in the steps done and left, over which costs are summed in closed form. The
//! order is: what feeds the clock, the number of steps, the other parameters, the value, the cost.
//!
//! # Prefixes, blocks and remainders
//!
//! A list writes each bit of an element after a 1, and ends the element with a 0:
//!
//! ```text
//! [5, 1]  =  11 10 11   0   11 0
//!            └prefix┘ extra └remainder
//! ```
//!
//! `head` and `tail` both pass over the *prefix* of *blocks* that are 2 bits wide and start with 1.
//! Here there are 3 blocks, so each takes 3 rounds. `tail` drops 1 extra bit, and returns the
//! *remainder*, `[1]`.
//!
//! Take a recursion on a list of `n` bits that calls `head`, and goes on with `tail`. A step that
//! scans `b` blocks costs about `b·n`. By lengths alone `b ≤ n/2` in each of `n` steps, which gives
//! `n³/2`. But the next step gets only the remainder, so the prefixes do not overlap and `Σ b ≤ n/2`.
//! All the scans together cost `n²/2`. [`Solver::remainder`] finds that a function returns a
//! remainder, and [`Solver::amortised`] charges its blocks once.

use std::rc::Rc;

use atr_vm::Rule;

use super::atom::{Atom, Prefix, Var};
use super::budget::Budget;
use super::cost::{clock_test, price_of_all};
use super::envelope::{Envelope, Piece};
use super::explanation::{Descent, Loss, Solution};
use super::facts::{Facts, Subject};
use super::halving::Halving;
use super::polynomial::Polynomial;
use super::potential::{Identity, Potential, Remainder};
use super::ranking::{Class, Rank, Ranking, Stop};
use super::recurrence::{Group, Recurrence, SITES};
use super::substitution::{Given, Substitution, replacing};
use super::summation::Time;
use super::template::{Precision, Template};

/// The names that solving takes: the steps of each class, and two pairs for [`Time`].
pub(super) const SCRATCH: usize = SITES + 4;

#[derive(Clone)]
pub(super) struct Solver<'a> {
    pub recurrence: &'a Recurrence,
    pub first: Vec<Given>,
    /// A variable has its first value here until it is solved.
    pub peaks: Vec<Given>,
    /// Each variable at one step, where that says more than its peak. It needs a single class.
    timed: Vec<Option<Polynomial>>,
    classes: Vec<Class>,
    time: Time,
    precision: Precision,
    pub budget: &'a Budget,
}

/// A quantity summed over the steps that make a call.
#[derive(Default)]
struct Sum {
    /// What each step adds alike, if there is a single class.
    steady: Polynomial,
    /// What all steps add besides, in terms of the steps of each class.
    varying: Polynomial,
    /// The part of that which consumed prefixes pay for.
    shared: Polynomial,
    /// What that leaves of any one step, in terms of the body's variables.
    step: Polynomial,
}

pub(super) struct Costs {
    steps: Sum,
    last_step: Polynomial,
    pub total: Polynomial,
}

impl<'a> Solver<'a> {
    pub fn new(
        recurrence: &'a Recurrence,
        words: &[Rc<Potential>],
        precision: Precision,
        budget: &'a Budget,
    ) -> Self {
        let body = &recurrence.body;
        let mut first = body.frame.given(words);
        first.resize(body.frame.variables.len(), Envelope::zero().into());
        // A name stays with a word that every call passes on unchanged.
        let mut peaks = first.clone();
        for (index, (variables, _)) in body.frame.words.iter().enumerate().take(words.len()) {
            let is_kept = body
                .sites
                .iter()
                .all(|site| site.args[index].identity == Identity::named(variables.start));
            peaks[body.slot(variables.start)].word.take_if(|_| !is_kept);
        }
        let time = Time { done: recurrence.scratch + SITES, left: recurrence.scratch + SITES + 1 };
        let timed = vec![None; first.len()];
        let mut solver = Solver {
            recurrence,
            first,
            peaks,
            timed,
            classes: Vec::new(),
            time,
            precision,
            budget,
        };

        let (clocked, others) = recurrence.parameters.split_at(recurrence.clocked);
        clocked.iter().for_each(|group| solver.solve_parameters(group));
        let longest = solver.peak_word(0).bits;
        solver.classes =
            Ranking { recurrence, first: &solver.first, precision, budget }.classes(longest);
        if let Some(count) = recurrence.halved {
            let halved = Polynomial::variable(time.left) + &Polynomial::constant(1u32);
            solver.timed[body.slot(count)] = Some(halved);
        }
        others.iter().for_each(|group| solver.solve_parameters(group));
        solver.solve_results();
        solver.time_results();
        solver
    }

    pub fn substitution<'s>(&'s self, given: &'s [Given]) -> Substitution<'s> {
        let own = self.recurrence.body.own.clone();
        Substitution { own, given, precision: self.precision, budget: self.budget }
    }

    pub fn at_peak(&self) -> Substitution<'_> {
        self.substitution(&self.peaks)
    }

    /// A parameter at any step or, after them, the value.
    fn peak_word(&self, index: usize) -> Potential {
        let body = &self.recurrence.body;
        let (variables, template) = &body.frame.words[index];
        let peaks = &self.peaks[body.slot(variables.start)..body.slot(variables.end)];
        let mut bounds = peaks.iter().map(|peak| peak.bound().clone());
        peaks[0]
            .word
            .as_deref()
            .map_or_else(|| template.filled(&mut bounds, self.budget), Potential::clone)
    }

    fn halving(&self) -> Option<&Halving> {
        if let Stop::Halving(halving) = &self.classes.first()?.stop { Some(halving) } else { None }
    }

    /// Each variable at one step.
    fn at_one_step(&self) -> Vec<Given> {
        let timed = |(peak, timed): (&Given, &Option<Polynomial>)| {
            timed.clone().map_or_else(|| peak.clone(), |timed| Envelope::strict(timed).into())
        };
        self.peaks.iter().zip(&self.timed).map(timed).collect()
    }

    fn set_peak(&mut self, group: &Group, peak: &Envelope, timed: Option<Polynomial>) {
        for slot in group.members.iter().map(|&member| self.recurrence.body.slot(member)) {
            (self.peaks[slot], self.timed[slot]) = (peak.clone().into(), timed.clone());
        }
    }

    fn solve_parameters(&mut self, group: &Group) {
        if group.members.len() == 1 && group.sources.is_empty() && !group.grows() {
            return;
        }
        let body = &self.recurrence.body;
        let first =
            group.members.iter().flat_map(|&member| self.first[body.slot(member)].bound().pieces());
        let sources = group.sources.iter().flat_map(|source| self.at_peak().pieces(source));
        let base = Envelope::of(first.cloned().chain(sources), self.budget);

        if let Some(halving) = self.halving().filter(|_| group.doubles) {
            let growth = group.growth.iter().fold(Polynomial::ZERO, Polynomial::join);
            let seed =
                base.flattened(self.precision, self.budget) + &self.at_peak().polynomial(&growth);
            let [peak, timed] = [halving.doubling(), Polynomial::variable(self.time.done)]
                .map(|factor| seed.times(&factor, self.budget));
            return self.set_peak(group, &Envelope::strict(peak), Some(timed));
        }
        let grown = self.sum(&group.growth);
        let timed = (!grown.steady.is_zero() && self.halving().is_none()).then(|| {
            let so_far = grown.steady.times(&Polynomial::variable(self.time.done), self.budget);
            let varying = self.over_all_steps(|steps| steps.polynomial(&grown.varying));
            base.flattened(self.precision, self.budget) + &so_far + &varying
        });
        self.set_peak(group, &base.plus(&self.total(&grown), self.budget), timed);
    }

    /// The value starts from one of its sources, or from the ε that the clock gives, and then grows.
    fn solve_results(&mut self) {
        for group in &self.recurrence.results {
            let peak = self.returned(group.sources.iter(), &group.growth);
            self.set_peak(group, &peak, None);
        }
    }

    /// The value of the call at one step is that of a recursion that has only the steps left.
    fn time_results(&mut self) {
        let Recurrence { body, parameters, results, .. } = self.recurrence;
        let is_read =
            |paths: &super::cost::Paths| paths.cost.mentions(|one| body.results().contains(&one));
        let [class] = self.classes.as_slice() else { return };
        let (Some(given), true) =
            (self.ranked(class, self.peaks.clone()), body.cost.calling.values().any(is_read))
        else {
            return;
        };
        let (left, time) =
            (self.time.left, Time { done: self.time.done + 2, left: self.time.left + 2 });
        let classes =
            vec![Class { steps: Envelope::strict(Polynomial::variable(left)), ..class.clone() }];
        let timed = vec![None; given.len()];
        let mut rest =
            Solver { first: given.clone(), peaks: given, timed, classes, time, ..self.clone() };
        parameters.iter().for_each(|group| rest.solve_parameters(group));
        rest.solve_results();

        let all = class.steps.flattened(self.precision, self.budget);
        for slot in results.iter().flat_map(|group| &group.members).map(|&member| body.slot(member))
        {
            let [timed, peak] = [&rest, &*self]
                .map(|solver| solver.peaks[slot].bound().flattened(self.precision, self.budget));
            let at_most = replacing(&timed, &|variable| variable == left, &all, self.budget);
            self.timed[slot] = at_most.is_at_most(&peak).then_some(timed);
        }
    }

    /// `given`, with the class's rank in terms of the steps left.
    fn ranked(&self, class: &Class, mut given: Vec<Given>) -> Option<Vec<Given>> {
        let rank = class.rank()?;
        let bound = Envelope::strict(rank.with_steps_left(self.time.left)?);
        rank.members
            .iter()
            .for_each(|&member| given[self.recurrence.body.slot(member)] = bound.clone().into());
        Some(given)
    }

    fn at_any_step(&self, step: &Polynomial) -> Polynomial {
        let Some(halving) = self.halving() else { return self.at_peak().polynomial(step) };
        halving.peak(
            &self.substitution(&self.at_one_step()).polynomial(step),
            self.time,
            self.budget,
        )
    }

    /// Sums what one step adds at each site.
    fn sum(&self, at_site: &[Polynomial]) -> Sum {
        let mut sum = Sum::default();
        for (class, steps) in self.classes.iter().zip(self.recurrence.scratch..) {
            let (shared, step) = self.amortised(class, at_site);
            sum.shared += &self.at_peak().polynomial(&shared);
            if step.is_zero() {
                continue;
            }
            let given = self.at_one_step();
            let given = self.ranked(class, given.clone()).unwrap_or(given);
            let is_varying = |atom: &Atom| atom.mentions(&|variable| self.time.holds(variable));
            let (mut varying, steady) =
                self.substitution(&given).polynomial(&step).partition(is_varying);
            *(if self.classes.len() == 1 { &mut sum.steady } else { &mut varying }) += &steady;
            sum.varying += &match self.halving() {
                Some(halving) => halving.sum(&varying, self.time, steps, self.budget),
                None => self.time.sum(&varying, steps, self.budget),
            };
            sum.step = step.join(&sum.step);
        }
        sum.varying += &sum.shared;
        sum
    }

    /// Splits what the sites of a class add into a part that is paid once, and a part for each step.
    ///
    /// If a call passes no more than a prefix leaves of a parameter, then those prefixes add up to the
    /// parameter's first value. As `Σ sᵢᵏ ≤ (Σ sᵢ)ᵏ`, a term that has their blocks as a factor is paid
    /// once. The bits that the call drops besides pay for some of its constant.
    fn amortised(&self, class: &Class, at_site: &[Polynomial]) -> (Polynomial, Polynomial) {
        let mut steps: Vec<_> = class.sites.iter().map(|&site| at_site[site].clone()).collect();
        let mut shared = Polynomial::ZERO;
        for group in &self.recurrence.parameters {
            let Some(falls) = &group.falls else { continue };
            for (remainder, blocks) in
                class.sites.iter().filter_map(|&site| falls[site].consumed.as_ref())
            {
                let holders = (0..steps.len())
                    .filter(|&index| steps[index].atoms().any(|atom| atom == blocks));
                let holders: Vec<_> = holders.map(|index| (index, class.sites[index])).collect();
                let extra = |site: usize| match &falls[site].consumed {
                    Some((own, its)) if its == blocks => {
                        let facts = &self.recurrence.body.sites[site].facts;
                        Some(if facts.holds(Subject::Variable(group.members[0])) {
                            own.extra
                        } else {
                            0
                        })
                    }
                    _ => (falls[site].at_least == u32::MAX).then_some(0),
                };
                let Some(extra) = holders
                    .iter()
                    .try_fold(remainder.extra, |all, &(_, site)| Some(all.min(extra(site)?)))
                else {
                    continue;
                };
                let mut paid = Polynomial::ZERO;
                for (index, _) in holders {
                    let (consumed, step) =
                        std::mem::take(&mut steps[index]).partition(|atom| atom == blocks);
                    let credit = consumed
                        .slope(blocks.clone())
                        .times_at_least(&extra.into())
                        .over_at_least(remainder.prefix.width);
                    let credit = Polynomial::constant(credit).meet(&step);
                    steps[index] = step.without(&credit);
                    paid = paid.join(&(consumed + &credit));
                }
                shared += &paid;
            }
        }
        (shared, steps.iter().fold(Polynomial::ZERO, Polynomial::join))
    }

    /// Puts the number of each class's steps in the place of its name.
    fn over_all_steps<R>(&self, substitute: impl FnOnce(Substitution) -> R) -> R {
        let given: Vec<Given> =
            self.classes.iter().map(|class| class.steps.clone().into()).collect();
        let own = self.recurrence.scratch..self.recurrence.scratch + given.len();
        substitute(Substitution { own, ..self.substitution(&given) })
    }

    fn in_steps(&self, sum: &Sum) -> Polynomial {
        sum.steady.times(&Polynomial::variable(self.recurrence.scratch), self.budget) + &sum.varying
    }

    fn total(&self, sum: &Sum) -> Envelope {
        self.over_all_steps(|steps| steps.envelope(&Envelope::strict(self.in_steps(sum))))
    }

    /// What all the steps add to a size, given what one adds at each site.
    pub fn total_of(&self, at_site: &[Polynomial]) -> Envelope {
        self.total(&self.sum(at_site))
    }

    pub fn cost(&self) -> Costs {
        let body = &self.recurrence.body;
        let test = clock_test(&body.first);
        let at_site = |site| {
            body.cost
                .calling
                .get(&site)
                .map_or(Polynomial::ZERO, |paths| test.clone() + &paths.cost)
        };
        let steps = self.sum(&(0..body.sites.len()).map(at_site).collect::<Vec<_>>());
        // The last step takes an ending path, or fails the clock test and evaluates ε.
        let last = body
            .cost
            .ending
            .iter()
            .fold(price_of_all(&[Rule::Val]), |all, paths| all.join(&paths.cost));
        let last_step = self.at_any_step(&(test + &last));
        let total = self.over_all_steps(|all| all.polynomial(&self.in_steps(&steps))) + &last_step;
        Costs { steps, last_step, total }
    }

    pub fn value(&self) -> Potential {
        let body = &self.recurrence.body;
        let mut value = self.peak_word(body.frame.words.len() - 1);
        if value.contents.depth() > 0 {
            value.bits = self
                .list_length()
                .filter(|own| own.is_within(&value.bits, &Facts::NONE, self.budget))
                .unwrap_or(value.bits);
        }
        let remainder =
            body.value.remainder.and_then(|remainder| self.at_peak().remainder(remainder));
        Potential { remainder: remainder.or_else(|| self.remainder()), ..value }
    }

    /// A tail recursion returns what an ending path does. For a list that may be shorter than its
    /// dimensions suggest: the two parts of a split are each as long as the whole, but not both.
    fn list_length(&self) -> Option<Envelope> {
        let body = &self.recurrence.body;
        let has_called =
            |piece: &&Piece| piece.guard.holds(Subject::Called(body.frame.variables.start));
        let ending = body.value.bits.pieces().iter().filter(|piece| !has_called(piece));
        let growth = vec![Polynomial::ZERO; body.sites.len()];
        self.is_tail_recursive().then(|| self.returned(ending, &growth))
    }

    fn is_tail_recursive(&self) -> bool {
        self.recurrence.body.cost.calling.values().all(|paths| paths.is_tail_call)
    }

    /// A tail recursion that passes over a whole prefix, and then returns nothing longer than what is
    /// left, returns a remainder of its first argument.
    fn remainder(&self) -> Option<Remainder> {
        let body = &self.recurrence.body;
        let ending = body.cost.ending.as_ref().filter(|_| self.is_tail_recursive())?;
        let of_group = |group: &Group| {
            let (&[word], Some([fall, ..])) = (group.members.as_slice(), group.falls.as_deref())
            else {
                return None;
            };
            let (width, bit) = (fall.at_least, self.recurrence.leading_bit(word, fall.at_least)?);
            let rest = Piece::from(Polynomial::variable(word));
            let is_returned = |piece: &&Piece| {
                !piece.plus.is_zero()
                    && !piece.guard.holds(Subject::Called(body.frame.variables.start))
            };
            let mut returned = body.value.bits.pieces().iter().filter(is_returned);
            let extra = returned.try_fold(u32::MAX, |least, piece| {
                Some(least.min(piece.margin(&rest, &Facts::NONE, self.budget)?))
            })?;
            let prefix =
                Prefix { word: self.first[body.slot(word)].word.as_ref()?.identity.0?, bit, width };
            ending
                .facts
                .holds(Subject::Starts { word, bit, holds: false })
                .then_some(Remainder { prefix, extra })
        };
        self.recurrence.parameters.iter().find_map(of_group)
    }

    pub fn solution(&self, costs: &Costs, value: &Potential) -> Solution {
        let body = &self.recurrence.body;
        let owner = |member: &Var| body.frame.words.partition_point(|(own, _)| own.end <= *member);
        let descent = |class: &Class| match &class.stop {
            Stop::Clock => None,
            Stop::Halving(halving) => {
                Some(Descent { loss: Loss::Half, parameters: vec![owner(&halving.count)] })
            }
            Stop::Rank(Rank { members, fall, .. }) => {
                let (variables, template) = &body.frame.words[owner(&members[0])];
                let loss = if members[0] == variables.start && matches!(template, Template::List(_))
                {
                    Loss::Elements(*fall)
                } else if variables.len() == 1 {
                    Loss::Bits(*fall)
                } else {
                    Loss::Within
                };
                Some(Descent { loss, parameters: members.iter().map(owner).collect() })
            }
        };
        Solution {
            crec: body.crec,
            depth: self
                .classes
                .iter()
                .fold(Envelope::zero(), |all, class| all.plus(&class.steps, self.budget)),
            descents: self.classes.iter().map(descent).collect(),
            arguments: (0..body.frame.words.len() - 1)
                .map(|index| self.peak_word(index).bits)
                .collect(),
            size: value.bits.clone(),
            step: self.at_any_step(&costs.steps.step),
            shared: costs.steps.shared.clone(),
            last_step: costs.last_step.clone(),
            cost: costs.total.clone(),
        }
    }
}
