//! How large integers get, from how they flow (after Brockschmidt, Emmes, Falke, Fuhs and Giesl,
//! "Analyzing runtime and size complexity of integer programs", 2016).
//!
//! Each slot of a member's parameters and outputs is a *node*, and each path bounds some nodes in terms
//! of others. In `sum (x :: xs, s) = sum (xs, s + x)` the elements are only copied, so they stay
//! within their first magnitude `X`. The cycle through `s` adds at most `X` in each of `K` calls, so `s`
//! stays within `S + K·X`, whose width has only `log K` more bits.

mod values;

use std::collections::HashMap;
use std::rc::Rc;

use num_bigint::BigUint;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::potentials::{Cost, UNIT};
use crate::sizes::Context;
use crate::sizes::algebra::{Atom, Bound};
use crate::sizes::clauses::{Component, Exit, Measures, TermId};
use crate::sizes::search::templates::{Effort, Solver};

/// How the integers in one slot of a value are made one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Mode {
    Largest,
    Sum,
    /// Of the magnitudes, with 1 for 0.
    Product,
}

/// A slot of a value on a path, which goes to a node.
struct Flow {
    region: usize,
    term: TermId,
    slot: usize,
    node: usize,
    is_output: bool,
}

/// A bound on each node, in the entry's parameters.
#[derive(Default)]
pub(crate) struct Magnitudes {
    /// The first node of each member's parameters, and of its outputs.
    firsts: Vec<(usize, usize)>,
    nodes: Vec<Bound>,
    /// Values in terms of nodes.
    largest: HashMap<(usize, TermId, usize), Bound>,
}

struct Evaluator<'a, 'p> {
    context: &'a Context<'p>,
    solver: &'a mut Solver,
    component: Rc<Component>,
    known: &'a mut Magnitudes,
    /// The nodes that are being solved for.
    cycle: Vec<usize>,
    /// In the other modes, each part of those nodes is an unknown of its own.
    totals: HashMap<(usize, TermId, usize), Bound>,
}

impl Magnitudes {
    /// `calls` bounds the calls of the group.
    pub fn new(context: &Context, solver: &mut Solver, calls: &Bound) -> Self {
        let mut known = Magnitudes::default();
        for signature in &solver.system().component.signatures {
            let (params, outputs) =
                (signature.param_measures.slots.len(), signature.output_measures.slots.len());
            known.firsts.push((known.nodes.len(), known.nodes.len() + params));
            known.nodes.extend(vec![Bound::infinite(); params + outputs]);
        }
        Evaluator::new(context, solver, &mut known).solve(calls);
        known
    }

    pub fn of_output(&self, member: usize, slot: usize) -> Bound {
        self.nodes[self.firsts[member].1 + slot].clone()
    }

    /// A bound on a slot of a value, in all the rounds that take the region's path.
    pub fn of(
        &mut self,
        context: &Context,
        solver: &mut Solver,
        region: usize,
        term: TermId,
        slot: usize,
    ) -> Bound {
        let bound =
            Evaluator::new(context, solver, self).magnitude(Mode::Largest, region, term, slot);
        self.resolved(&bound, &[])
    }

    fn resolved(&self, bound: &Bound, except: &[usize]) -> Bound {
        bound.substitute(&mut |atom| match atom {
            Atom::Unknown(node) if except.binary_search(node).is_err() => {
                Some(self.nodes[*node].clone())
            }
            _ => None,
        })
    }
}

impl<'a, 'p> Evaluator<'a, 'p> {
    fn new(context: &'a Context<'p>, solver: &'a mut Solver, known: &'a mut Magnitudes) -> Self {
        let component = Rc::clone(&solver.system().component);
        Evaluator { context, solver, component, known, cycle: Vec::new(), totals: HashMap::new() }
    }

    fn flows(&self) -> Vec<Flow> {
        let mut flows = Vec::new();
        for (region, clause) in self.solver.system().clauses() {
            let mut pass = |values: &[TermId],
                            parts: &Measures,
                            skipped: usize,
                            first: usize,
                            is_output: bool| {
                for (&term, (_, slots)) in values.iter().zip(parts.parts.iter().skip(skipped)) {
                    let flow =
                        |(slot, node)| Flow { region, term, slot, node: first + node, is_output };
                    flows.extend(slots.clone().enumerate().map(flow));
                }
            };
            for (index, call, _) in clause.summarised() {
                if let Some(member) = call.member {
                    let params = &self.component.signatures[member].param_measures;
                    pass(
                        &clause.path.calls[index].args,
                        params,
                        0,
                        self.known.firsts[member].0,
                        false,
                    );
                }
            }
            let (signature, first) =
                (&self.component.signatures[clause.member], self.known.firsts[clause.member].1);
            match &clause.exit {
                Exit::Returns(results) => pass(results, &signature.output_measures, 0, first, true),
                Exit::Raises(exception) => {
                    pass(&[*exception], &signature.output_measures, signature.results, first, true)
                }
                Exit::CutOff => {}
            }
        }
        flows
    }

    fn solve(&mut self, calls: &Bound) {
        let mut graph = DiGraph::<Vec<(Flow, Bound)>, ()>::new();
        self.known.nodes.iter().for_each(|_| _ = graph.add_node(Vec::new()));
        for flow in self.flows() {
            let (target, bound) = (
                NodeIndex::new(flow.node),
                self.magnitude(Mode::Largest, flow.region, flow.term, flow.slot),
            );
            bound
                .unknowns()
                .into_iter()
                .for_each(|source| _ = graph.update_edge(target, NodeIndex::new(source), ()));
            graph[target].push((flow, bound));
        }
        for nodes in kosaraju_scc(&graph) {
            self.cycle = nodes.iter().map(|node| node.index()).collect();
            self.cycle.sort_unstable();
            let flows: Vec<&(Flow, Bound)> = nodes.iter().flat_map(|&node| &graph[node]).collect();
            let bound = self.cycle(&flows, calls);
            self.cycle.iter().for_each(|&node| self.known.nodes[node] = bound.clone());
        }
    }

    /// The slots of the entry's parameters that are in the cycle.
    fn entered(&self) -> Vec<usize> {
        let (first, end) = self.known.firsts[self.solver.system().entry];
        self.cycle
            .iter()
            .filter(|node| (first..end).contains(node))
            .map(|node| node - first)
            .collect()
    }

    /// One bound for nodes that flow into each other. Follow a value back through the largest of its
    /// sources in the cycle: that chain passes each node at most once in each call.
    fn cycle(&mut self, flows: &[&(Flow, Bound)], calls: &Bound) -> Bound {
        let mut start = Bound::largest(
            self.entered().into_iter().map(|slot| Bound::atom(Atom::Magnitude(slot))),
        );
        // At each node, a value is at most `factor × largest source ^ degree + addend`.
        let mut steps: HashMap<usize, (Bound, Bound)> = HashMap::new();
        let mut degrees: HashMap<(usize, bool), usize> = HashMap::new();
        for (flow, bound) in flows {
            let bound = without_logs(&self.known.resolved(bound, &self.cycle));
            for polynomial in bound.alternatives() {
                let (mut factor, mut addend, mut degree) = (Bound::default(), Bound::default(), 0);
                for (atoms, coefficient) in polynomial {
                    let others: Vec<Atom> = atoms
                        .iter()
                        .filter(|atom| !matches!(atom, Atom::Unknown(_)))
                        .cloned()
                        .collect();
                    let sum = if others.len() < atoms.len() { &mut factor } else { &mut addend };
                    degree = degree.max(atoms.len() - others.len());
                    *sum = sum.plus(&Bound::monomial(coefficient.clone(), others));
                }
                if degree == 0 {
                    start = Bound::largest([start, addend]);
                    continue;
                }
                let step = steps.entry(flow.node).or_default();
                *step = (
                    Bound::largest([step.0.clone(), factor]),
                    Bound::largest([step.1.clone(), addend]),
                );
                degrees
                    .entry((flow.region, flow.is_output))
                    .and_modify(|known| *known = degree.max(*known))
                    .or_insert(degree);
            }
        }
        let (factors, addends): (Vec<Bound>, Vec<Bound>) =
            self.cycle.iter().filter_map(|node| steps.remove(node)).unzip();
        let added = start.plus(&calls.times(&Bound::sum(addends.clone())));
        if degrees.values().all(|&degree| degree == 1) {
            // Rule 14: each step along the chain multiplies by its factor, and adds its addend.
            let multiplied =
                added.times(&Bound::product(factors.iter().map(|factor| factor.power(calls))));
            let only_adds = factors.iter().all(|factor| factor.as_constant().is_some());
            let doubles = factors.iter().any(|factor| *factor != Bound::one());
            return (only_adds && doubles)
                .then(|| self.uncopied(Mode::Sum, flows, calls))
                .flatten()
                .unwrap_or(multiplied);
        }
        self.uncopied(Mode::Product, flows, calls).unwrap_or_else(|| {
            // Rule 16: each squaring doubles the exponent of all that came before it.
            let mut costs = vec![Cost::new(); self.solver.system().regions.len()];
            for (&(region, _), degree) in &degrees {
                costs[region]
                    .push((UNIT * i64::from(degree.next_power_of_two().ilog2()), Vec::new()));
            }
            let potentials = self.solver.total(&costs, Effort::Least);
            let squarings = potentials.map_or_else(Bound::infinite, |potentials| {
                self.solver.system().at_entry(&potentials)
            });
            let steps = factors
                .iter()
                .zip(&addends)
                .map(|(factor, addend)| factor.plus(addend).power(calls));
            let before = Bound::largest([start, Bound::one()]).times(&Bound::product(steps));
            before.power(&Bound::constant(2u8).power(&squarings))
        })
    }

    /// Rule 15: if no path passes on any part of the cycle's values twice, then each value is within
    /// the sum, or the product, of what the entry brought and what each call has put in.
    fn uncopied(&mut self, mode: Mode, flows: &[&(Flow, Bound)], calls: &Bound) -> Option<Bound> {
        self.totals.clear();
        let mut passed: Vec<Vec<Bound>> = vec![Vec::new(); self.solver.system().regions.len()];
        for (flow, _) in flows {
            passed[flow.region].push(self.magnitude(mode, flow.region, flow.term, flow.slot));
        }
        let mut put_in = vec![Bound::default(); self.component.members.len()];
        for (region, passed) in passed.into_iter().enumerate() {
            let passed = without_logs(&mode.combine(passed));
            let is_uncopied = |(atoms, coefficient): (&Vec<Atom>, &BigUint)| {
                let parts: Vec<&Atom> =
                    atoms.iter().filter(|atom| matches!(atom, Atom::Unknown(_))).collect();
                match mode {
                    Mode::Sum => {
                        parts.is_empty() || (atoms.len() == 1 && *coefficient == 1u8.into())
                    }
                    _ => parts.windows(2).all(|pair| pair[0] != pair[1]),
                }
            };
            passed.alternatives().iter().flatten().all(is_uncopied).then_some(())?;
            let rest = passed.substitute(&mut |atom| {
                matches!(atom, Atom::Unknown(_)).then(|| mode.combine(Vec::new()))
            });
            let most = &mut put_in[self.solver.system().clause(region).member];
            *most = Bound::largest([most.clone(), rest]);
        }
        let params = &self.solver.system().entry_signature().param_measures;
        let brought = |slot: usize| {
            let counts = params.parts[params.owner_of_slot(slot).0]
                .0
                .clone()
                .filter(|&index| params.dimensions[index].is_count());
            let count = if params.slots[slot] {
                Bound::sum(counts.map(|index| Bound::atom(Atom::Count(index))))
            } else {
                Bound::one()
            };
            mode.repeat(&Bound::atom(Atom::Magnitude(slot)), &count)
        };
        let all = self
            .entered()
            .into_iter()
            .map(brought)
            .chain(put_in.iter().map(|most| mode.repeat(most, calls)));
        Some(mode.combine(all.collect())).filter(Bound::is_finite)
    }
}

impl Mode {
    fn combine(self, parts: Vec<Bound>) -> Bound {
        match self {
            Mode::Largest => Bound::largest(parts),
            Mode::Sum => Bound::sum(parts),
            Mode::Product => Bound::product(parts),
        }
    }

    /// What `count` integers within `each` come to.
    fn repeat(self, each: &Bound, count: &Bound) -> Bound {
        match self {
            Mode::Largest => each.clone(),
            Mode::Sum => each.times(count),
            Mode::Product => each.power(count),
        }
    }
}

/// With unknowns only as plain factors: a number is at least its digits.
fn without_logs(bound: &Bound) -> Bound {
    bound.map(&mut |atom| match (atom, Bound::atom(atom.clone())) {
        (Atom::Unknown(_), whole) => whole,
        (_, whole) if whole.unknowns().is_empty() => whole,
        (Atom::Log(number), _) => without_logs(number),
        _ => Bound::infinite(),
    })
}
