//! The recurrence of one `crec`: what one step does to each dimension of its arguments and its value.
//!
//! Take `reverse`, which walks `rest` and builds `moved`. Its one call site passes a `rest` with one
//! element fewer, so that count *falls*, and ranks the steps. The count of `moved` has a *growth* of 1.
//! The width of its elements has none, and one *source*, the width of those of `rest`.

use std::ops::Range;
use std::rc::Rc;

use atr_vm::Pc;
use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, VisitMap};

use super::atom::{Atom, Head, Var};
use super::budget::Budget;
use super::coefficient::Coefficient;
use super::cost::Cost;
use super::envelope::{Envelope, Piece};
use super::evaluate::Known;
use super::facts::{Facts, Subject};
use super::halving::Halving;
use super::polynomial::{Polynomial, as_atom};
use super::potential::{Potential, Remainder};
use super::substitution::{Given, forgetting_prefixes};
use super::template::{Frame, Precision, Template};

/// Call sites that are kept apart. Any more count as the last.
pub(super) const SITES: usize = 8;

/// A place where the recursive call stands.
pub(super) struct RecursiveCall {
    pub name: Var,
    /// What holds whenever it is reached.
    pub facts: Facts,
    pub args: Vec<Rc<Potential>>,
}

impl RecursiveCall {
    pub fn join(self, other: RecursiveCall, budget: &Budget) -> RecursiveCall {
        let join = |(own, its)| {
            Rc::new(Rc::<Potential>::unwrap_or_clone(own).join(Rc::unwrap_or_clone(its), budget))
        };
        let args = self.args.into_iter().zip(other.args).map(join).collect();
        RecursiveCall { name: self.name, facts: self.facts.or(&other.facts), args }
    }
}

/// One evaluation of a recursive body.
pub(super) struct Body {
    pub crec: Pc,
    /// The parameters, and then the value of the recursive call.
    pub frame: Frame,
    /// The frame's names, and those that the body gave out.
    pub own: Range<Var>,
    /// The length of the first parameter, which the clock is tested against.
    pub first: Polynomial,
    pub cost: Cost,
    pub value: Potential,
    pub sites: Vec<RecursiveCall>,
}

impl Body {
    /// Templates for the frame that also describe what the body passes on and returns.
    pub fn templates(&self, precision: Precision) -> Vec<Template> {
        let widened = |(index, (_, own)): (usize, &(_, Template))| {
            let passed =
                self.sites.iter().filter_map(|site| site.args.get(index).map(|word| &**word));
            let returned = (index + 1 == self.frame.words.len()).then_some(&self.value);
            passed
                .chain(returned)
                .fold(own.clone(), |all, word| all.join(Template::of(word, precision)))
        };
        self.frame.words.iter().enumerate().map(widened).collect()
    }

    /// The variables of the recursive call's value.
    pub fn results(&self) -> Range<Var> {
        self.frame.words[self.frame.words.len() - 1].0.clone()
    }

    /// A variable's place in the frame.
    pub fn slot(&self, variable: Var) -> usize {
        variable - self.frame.variables.start
    }
}

/// Variables that feed one another. A step from site `s` takes their maximum `m` to at most
/// `max(sources, m + growth[s])`.
pub(super) struct Group {
    pub members: Vec<Var>,
    pub growth: Vec<Polynomial>,
    /// Whether it may take it to `2m + growth[s]`, which only a [`Halving`] recursion can afford.
    pub doubles: bool,
    pub sources: Vec<Piece>,
    /// If no call raises the members' sum, what each site takes from it, unless that leaves zero.
    pub falls: Option<Vec<Fall>>,
}

#[derive(Clone)]
pub(super) struct Fall {
    pub at_least: u32,
    /// The prefix that the call leaves behind, and the atom that counts its blocks.
    pub consumed: Option<(Remainder, Atom)>,
}

impl Group {
    pub fn grows(&self) -> bool {
        self.doubles || !self.growth.iter().all(Polynomial::is_zero)
    }

    /// Takes in a piece of a member's next value. It fails if that is not of that form.
    fn admit(&mut self, piece: &Piece, sites: &[usize], budget: &Budget) -> Option<()> {
        let is_own = |atom: &Atom| atom.mentions(&|variable| self.members.contains(&variable));
        let (own, added) = forgetting_prefixes(&piece.plus, &is_own, budget).partition(is_own);
        if own.is_zero() {
            self.sources.push(piece.clone());
            return Some(());
        }
        let mut slope = Coefficient::ZERO;
        for (monomial, coefficient) in own.terms() {
            as_atom(monomial)?.as_variable()?;
            slope += coefficient;
        }
        let added = added.without(&Polynomial::constant(piece.minus.clone()));
        let (growth, slack) = (added.clone().rounded(), Coefficient::one().without(&slope));
        self.doubles |= slope > Coefficient::one();
        if slope > 2u32.into() {
            return None;
        } else if slack.is_zero() || growth.is_zero() {
            sites
                .iter()
                .for_each(|&site| self.growth[site] = growth.clone().join(&self.growth[site]));
        } else {
            // `m/2 + q` is the mean of `m` and `2q`.
            self.sources.push(added.over(slack).into());
        }
        Some(())
    }
}

/// A body, and what can be read from it before the first arguments are known.
pub(super) struct Recurrence {
    pub body: Body,
    /// The length of the clock's first value.
    pub clock: usize,
    /// For each site, the next value of each parameter's variables.
    pub next: Vec<Vec<Given>>,
    /// Each group stands after all that feed it. This refines the order of ranks.
    pub parameters: Vec<Group>,
    /// How many of those feed the clock's parameter. They lead, and do not grow.
    pub clocked: usize,
    pub results: Vec<Group>,
    /// The count of a list that every call halves.
    pub halved: Option<Var>,
    /// The first of the names that solving takes.
    pub scratch: Var,
}

impl Recurrence {
    /// Fails unless each dimension has the safe form, which types guarantee of lengths in bits.
    pub fn new(body: Body, clock: usize, known: &mut Known, budget: &Budget) -> Option<Self> {
        let next: Vec<_> = body.sites.iter().map(|site| body.frame.given(&site.args)).collect();
        let (params, returned) = (body.frame.variables.start..body.results().start, body.results());

        let next_of =
            |variable: Var| next.iter().map(move |site| site[variable - params.start].bound());
        let read = |variable| next_of(variable).flat_map(Envelope::variables).collect();
        let (members, clocked) =
            components(params.clone(), body.frame.words[0].0.clone(), read, budget);
        let group = |members: Vec<Var>| {
            let mut group = body.group(members);
            group.falls = (0..next.len())
                .map(|site| body.fall(&group.members, site, &next[site], budget))
                .collect();
            if group.falls.is_none() || group.members.len() > 1 {
                for (site, bound) in
                    group.members.clone().into_iter().flat_map(|member| next_of(member).enumerate())
                {
                    bound
                        .pieces()
                        .iter()
                        .try_for_each(|piece| group.admit(&piece.unguarded(), &[site], budget))?;
                }
            }
            Some(group)
        };
        let parameters: Vec<Group> = members.into_iter().map(group).collect::<Option<_>>()?;
        let halved = Halving::find(&body, &next, budget);
        let is_exponential = halved.is_none() && parameters.iter().any(|group| group.doubles);
        if is_exponential || parameters[..clocked].iter().any(Group::grows) {
            return None;
        }

        let value_frame = Frame::new(returned.start, &[body.frame.words.last()?.1.clone()]);
        let value = value_frame.given(&[Rc::new(body.value.clone())]);
        let value_of = |variable: Var| value[variable - returned.start].bound();
        let read = |variable| value_of(variable).variables().into_iter().collect();
        let (members, _) = components(returned.clone(), 0..0, read, budget);
        let group = |members: Vec<Var>| {
            let mut group = body.group(members.clone());
            let mut pieces = members.into_iter().flat_map(|member| value_of(member).pieces());
            pieces.try_for_each(|piece| body.admit_result(&mut group, piece, budget))?;
            (!group.doubles).then_some(group)
        };
        let results = members.into_iter().map(group).collect::<Option<_>>()?;
        let scratch = known.fresh(super::solver::SCRATCH);
        Some(Recurrence { body, clock, next, parameters, clocked, results, halved, scratch })
    }
}

impl Body {
    fn group(&self, members: Vec<Var>) -> Group {
        let growth = vec![Polynomial::ZERO; self.sites.len()];
        Group { members, growth, doubles: false, sources: Vec::new(), falls: None }
    }

    /// What a site takes from the sum of `members`, unless it may raise that.
    fn fall(&self, members: &[Var], site: usize, next: &[Given], budget: &Budget) -> Option<Fall> {
        let sum = members
            .iter()
            .fold(Polynomial::ZERO, |sum, &member| sum + &Polynomial::variable(member));
        let after = (members.iter()).fold(Envelope::zero(), |sum, &member| {
            sum.plus(next[self.slot(member)].bound(), budget)
        });
        let (before, facts) = (Piece::from(sum.clone()), &self.sites[site].facts);
        let mut pieces = after.pieces().iter().filter(|piece| !piece.plus.is_zero());
        let at_least = pieces.try_fold(u32::MAX, |least, piece| {
            Some(least.min(piece.margin(&before, facts, budget)?))
        })?;

        // The prefix counts if it is of a word no longer than the parameter, as its atom then shows.
        let consumed = || {
            let remainder = next[self.slot(members[0])].word.as_ref()?.remainder?;
            let blocks = Atom::applied(Head::Blocks(remainder.prefix), vec![sum], budget);
            let is_word = self.frame.words.contains(&(members[0]..members[0] + 1, Template::Word));
            let is_shown = self.cost.calling.get(&site)?.cost.atoms().any(|atom| *atom == blocks);
            (members.len() == 1 && is_word && is_shown).then_some((remainder, blocks))
        };
        Some(Fall { at_least, consumed: consumed() })
    }

    fn admit_result(&self, group: &mut Group, piece: &Piece, budget: &Budget) -> Option<()> {
        let has_called = |name| piece.guard.holds(Subject::Called(name));
        let own_site = self.sites.iter().position(|site| has_called(site.name));
        let sites = own_site.map_or_else(|| (0..self.sites.len()).collect(), |site| vec![site]);
        group.admit(piece, &sites, budget)?;
        // On a path that makes no call, a piece holds whatever stands for the call's value.
        let is_own = |variable| group.members.contains(&variable);
        if !has_called(self.frame.variables.start) && piece.plus.mentions(is_own) {
            let plus =
                super::substitution::replacing(&piece.plus, &is_own, &Polynomial::ZERO, budget);
            group.sources.push(Piece { plus, carried: None, ..piece.clone() });
        }
        Some(())
    }
}

/// The strongly connected components of "`v` reads `w`" among `variables`, each after all that it
/// reads. Those that `leaders` depend on come first, and their number is returned too.
fn components(
    variables: Range<Var>,
    leaders: Range<Var>,
    read: impl Fn(Var) -> Vec<Var>,
    budget: &Budget,
) -> (Vec<Vec<Var>>, usize) {
    budget.spend(variables.len() * variables.len() / 16);
    let node = |variable: Var| NodeIndex::new(variable - variables.start);
    let mut reads = DiGraph::<Var, ()>::new();
    variables.clone().for_each(|variable| _ = reads.add_node(variable));
    for variable in variables.clone() {
        for source in read(variable).into_iter().filter(|source| variables.contains(source)) {
            reads.update_edge(node(variable), node(source), ());
        }
    }
    let mut search = Dfs::empty(&reads);
    search.stack.extend(leaders.map(node));
    while search.next(&reads).is_some() {}
    let leads = |component: &Vec<Var>| search.discovered.is_visited(&node(component[0]));

    let members = |mut nodes: Vec<NodeIndex>| {
        nodes.sort();
        nodes.into_iter().map(|node| reads[node]).collect()
    };
    let mut components: Vec<Vec<Var>> = tarjan_scc(&reads).into_iter().map(members).collect();
    components.sort_by_key(|component| !leads(component));
    let leading = components.partition_point(leads);
    (components, leading)
}
