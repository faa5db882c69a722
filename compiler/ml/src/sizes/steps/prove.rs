//! Steps are one more total: each path pays for the functions that it enters, and for the potentials
//! of those that it calls outside its group.

use std::rc::Rc;

use num_bigint::BigUint;

use super::{Factor, Formula, Steps, Variable};
use crate::ir::{Entry, Function, FunctionId};
use crate::sizes::algebra::{Atom, Bound, Linear};
use crate::sizes::analysis;
use crate::sizes::certify::{assumptions, no_bound_on_calls};
use crate::sizes::check::potentials::{Cost, Norm, Potential, UNIT, whole};
use crate::sizes::clauses::{Dimension, Procedure, Signature};
use crate::sizes::context::Memo;
use crate::sizes::search::templates::{Effort, Solver};
use crate::sizes::{Assumption, Context, Unproved};
use atr_vm::coding::MlType;

/// The steps of one function.
struct Summary {
    potential: Potential,
    /// What it assumes of its own parameters, which a caller may prove.
    own: Vec<(Linear, Assumption)>,
    inherited: Vec<Assumption>,
}

struct Counter<'a, 'p> {
    context: &'a Context<'p>,
    is_counted: &'a dyn Fn(&Function) -> bool,
    summaries: Memo<FunctionId, Result<Rc<Summary>, Unproved>>,
}

pub(crate) fn prove(
    context: &Context,
    entry: &Entry,
    is_counted: &dyn Fn(&Function) -> bool,
) -> Result<Steps, Unproved> {
    let summary =
        Counter { context, is_counted, summaries: Memo::default() }.summary(entry.function)?;
    let signature = context.signature(&Procedure::Function(entry.function));
    let owners: Vec<usize> = entry
        .signature
        .params
        .iter()
        .enumerate()
        .flat_map(|(argument, ty)| vec![argument; parts(ty)])
        .collect();
    let formula = formula(&summary.potential, &signature, &owners)
        .ok_or_else(|| unproved(context, entry.function))?;
    let own = summary.own.iter().map(|(_, assumption)| assumption);
    Ok(Steps { formula, assumptions: own.chain(&summary.inherited).cloned().collect() })
}

fn unproved(context: &Context, function: FunctionId) -> Unproved {
    let source = &context.program.functions[function];
    Unproved {
        span: source.span,
        fact: format!("that the steps of `{}` are polynomial", source.name),
    }
}

impl Counter<'_, '_> {
    fn summary(&self, function: FunctionId) -> Result<Rc<Summary>, Unproved> {
        self.summaries.get(&function, || self.count(function).map(Rc::new))
    }

    fn is_step(&self, procedure: &Procedure) -> bool {
        let Procedure::Function(function) = procedure else { return false };
        let function = &self.context.program.functions[*function];
        function.is_step && (self.is_counted)(function)
    }

    fn count(&self, function: FunctionId) -> Result<Summary, Unproved> {
        let (context, procedure) = (self.context, Procedure::Function(function));
        let analysis = context.analysis(&procedure);
        let analysis = &mut *analysis.borrow_mut();
        if !analysis.calls.is_finite() {
            return Err(no_bound_on_calls(context, function, analysis));
        }
        let failed = || unproved(context, function);
        let mut solver = analysis.solver.fork(Rc::default());
        let component = Rc::clone(&solver.system().component);
        let (mut costs, mut inherited) = (Vec::new(), Vec::new());
        for region in 0..solver.system().regions.len() {
            let clause = solver.system().clause_in(&component, region);
            let entered = clause
                .path
                .calls
                .iter()
                .filter(|call| call.exit.is_none() && !call.is_constant)
                .map(|call| &call.callee);
            let steps = entered
                .chain([&clause.head.procedure])
                .filter(|procedure| self.is_step(procedure))
                .count();
            let mut cost: Cost = vec![(UNIT * steps as i64, Vec::new())];
            for (index, call, _) in clause.summarised().filter(|&(index, call, _)| {
                call.member.is_none() && !clause.path.calls[index].is_constant
            }) {
                let callee = self.summary(call.procedure.function().ok_or_else(failed)?)?;
                for (coefficient, norms) in &callee.potential.terms {
                    let factor = |norm| match analysis.argument(context, region, index, norm) {
                        analysis::Argument::Form(form) => Ok(form),
                        analysis::Argument::Within(bound) if bound.is_finite() => {
                            Ok(solver.system_mut().constant(region, bound))
                        }
                        analysis::Argument::Within(_) => Err(failed()),
                    };
                    cost.push((*coefficient, norms.iter().map(factor).collect::<Result<_, _>>()?));
                }
                cost.extend(
                    callee
                        .potential
                        .credit
                        .terms()
                        .iter()
                        .map(|&(symbol, credit)| (-credit, vec![call.outputs[symbol - 1].clone()])),
                );
                let is_proved = |fact: &Linear| {
                    fact.substitute(&call.args)
                        .is_some_and(|fact| solver.system().entails(region, &fact))
                };
                let open = callee
                    .own
                    .iter()
                    .filter(|(fact, _)| !is_proved(fact))
                    .map(|(_, assumption)| assumption);
                for assumption in open.chain(&callee.inherited) {
                    if !inherited.contains(assumption) {
                        inherited.push(assumption.clone());
                    }
                }
            }
            costs.push(cost);
        }
        let least = solver
            .total(&costs, Effort::Least)
            .map(|mut potentials| potentials.swap_remove(solver.system().entry));
        let potential = least.or_else(|| at_peaks(&mut solver, &costs, &analysis.calls));
        let potential =
            potential.filter(|_| !analysis.solver.budget.is_spent()).ok_or_else(failed)?;
        Ok(Summary { potential, own: assumptions(context, analysis), inherited })
    }
}

/// For when no template fits: each call of the group pays the most that each member's paths can cost.
fn at_peaks(solver: &mut Solver, costs: &[Cost], calls: &Bound) -> Option<Potential> {
    let mut dearest = vec![Bound::default(); solver.system().component.members.len()];
    for (region, cost) in costs.iter().enumerate() {
        let term = |(coefficient, factors): &(i64, Vec<Linear>)| {
            let peaks = factors.iter().map(|factor| solver.peak(vec![(region, factor.clone())]));
            Bound::product(peaks).times(&whole(*coefficient))
        };
        let peak = Bound::sum(cost.iter().filter(|(coefficient, _)| *coefficient > 0).map(term));
        let most = &mut dearest[solver.system().clause(region).member];
        *most = Bound::largest([std::mem::take(most), peak]);
    }
    let total = Some(calls.times(&Bound::sum(dearest))).filter(Bound::is_finite)?;
    Some(Potential {
        terms: vec![(UNIT, vec![Norm::Constant(total.into())])],
        credit: Linear::default(),
    })
}

/// How many parameters of the IR a value of this type is.
fn parts(ty: &MlType) -> usize {
    if let MlType::Record(fields) = ty { fields.iter().map(|(_, ty)| parts(ty)).sum() } else { 1 }
}

/// A potential in the sizes of the arguments. `owners` has the argument of each parameter.
fn formula(potential: &Potential, signature: &Signature, owners: &[usize]) -> Option<Formula> {
    let params = &signature.param_measures;
    // Each count becomes an unknown, and each magnitude that of its argument.
    let mut counts: Vec<Variable> = Vec::new();
    let mut count = |variable: Variable| {
        if !counts.contains(&variable) {
            counts.push(variable);
        }
        Bound::atom(Atom::Unknown(
            counts.iter().position(|other| *other == variable).unwrap_or_default(),
        ))
    };
    let sized = potential.bound(params, |units| Bound::constant(units.unsigned_abs())).substitute(
        &mut |atom| match *atom {
            Atom::Count(index) => {
                let (Dimension::Count { level, .. }, Some(&argument)) =
                    (params.dimensions[index], owners.get(params.owner_of_dimension(index)))
                else {
                    return Some(Bound::infinite());
                };
                Some(Bound::product(
                    (0..=level).map(|level| count(Variable::Count { argument, level })),
                ))
            }
            Atom::Magnitude(slot) => Some(
                owners
                    .get(params.owner_of_slot(slot).0)
                    .map_or_else(Bound::infinite, |&argument| {
                        Bound::atom(Atom::Magnitude(argument))
                    }),
            ),
            _ => None,
        },
    );
    fn factor(atom: &Atom, counts: &[Variable]) -> Option<Factor> {
        match atom {
            Atom::Unknown(index) => Some(Factor::Plain(counts[*index])),
            Atom::Magnitude(argument) => {
                Some(Factor::Exponential(Variable::Bits { argument: *argument }))
            }
            // Logarithms are of single atoms. That of a logarithm is no more than the logarithm.
            Atom::Log(number) => {
                Some(match factor(number.merged().keys().next()?.first()?, counts)? {
                    Factor::Exponential(variable) => Factor::Plain(variable),
                    Factor::Plain(variable) | Factor::Log(variable) => Factor::Log(variable),
                })
            }
            _ => None,
        }
    }
    let term = |(atoms, numerator): (Vec<Atom>, BigUint)| {
        Some((numerator, atoms.iter().map(|atom| factor(atom, &counts)).collect::<Option<_>>()?))
    };
    Some(Formula::new(
        sized.merged().into_iter().map(term).collect::<Option<_>>()?,
        UNIT.unsigned_abs().into(),
    ))
}
