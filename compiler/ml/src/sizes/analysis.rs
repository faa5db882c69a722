//! The order in which the bounds of one function are found.
//!
//! Each may need the others: the calls need the size of what a callee returns, that may need the
//! magnitude of an integer, and that needs the calls. So what is proved is stated as facts, and the
//! rest is tried again, until nothing more comes.

use std::collections::HashSet;
use std::rc::Rc;

use super::algebra::{Atom, Bound, Linear};
use super::check::magnitudes::Magnitudes;
use super::check::potentials::{Cost, Norm, Potential, UNIT, whole};
use super::check::system::System;
use super::clauses::{Clause, Component, Exit, Procedure, TermId, Unfolding};
use super::search::norms;
use super::search::templates::{Effort, Solver};
use super::{Budget, Context};

/// What holds during one call of a procedure from outside its group.
pub(crate) struct Analysis {
    pub solver: Solver,
    /// A bound on the calls of the group's functions.
    pub calls: Bound,
    /// The region, call and count of each output that needs no more facts.
    stated: HashSet<(usize, usize, usize)>,
    magnitudes: Option<Magnitudes>,
}

/// A norm of a callee, as its caller sees it.
pub(crate) enum Argument {
    /// At most this form, which is not negative.
    Form(Linear),
    /// At most this, in the entry's parameters.
    Within(Bound),
}

const MOST_UNFOLDED_CLAUSES: usize = 32;

impl Analysis {
    pub fn new(context: &Context, procedure: &Procedure) -> Self {
        let (component, budget) = (context.component(procedure), context.budget(procedure));
        let entry = component.member(procedure).unwrap_or_default();
        let system = System::new(context, Rc::clone(&component), entry, &budget);
        let mut analysis = Self::bounding_calls(context, system.clone(), false, 2, &budget);
        if !analysis.calls.is_finite() {
            analysis = Self::other_proofs(context, procedure, system, &budget).unwrap_or(analysis);
        }
        loop {
            while analysis.state_facts(context) {}
            if !analysis.bound_outputs(context) {
                return analysis;
            }
        }
    }

    /// A proof in widths is better than one in values, and one with no assumption better than one
    /// with some.
    fn other_proofs(
        context: &Context,
        procedure: &Procedure,
        plain: System,
        budget: &Rc<Budget>,
    ) -> Option<Self> {
        let attempt = |system: &System, takes_values: bool, degree: usize| {
            Some(Self::bounding_calls(context, system.clone(), takes_values, degree, budget))
                .filter(|analysis| analysis.calls.is_finite())
        };
        let unfolded = |unfolding: Unfolding| {
            let system = System::new(
                context,
                Component::new(context, procedure, unfolding, budget).into(),
                plain.entry,
                budget,
            );
            let is_unfolded = |function| context.groups.of(function).is_recursive;
            let calls = system.clauses().flat_map(|(_, clause)| &clause.path.calls);
            let differs = calls
                .filter(|call| call.exit.is_none())
                .filter_map(|call| call.callee.function())
                .any(is_unfolded);
            differs.then_some(system)
        };
        let is_small = plain.regions.len() <= MOST_UNFOLDED_CLAUSES;
        if let Some(analysis) =
            is_small.then(|| attempt(&unfolded(Unfolding::Callees)?, false, 2)).flatten()
        {
            return Some(analysis);
        }
        let twice = is_small.then(|| unfolded(Unfolding::Recursion)).flatten();
        let choices = norms::assumptions(&plain, budget);
        let assuming = |system: &System, takes_values: bool, degree: usize| {
            choices.iter().find_map(|assumed| {
                attempt(&system.assuming(assumed.clone())?, takes_values, degree)
            })
        };
        let in_widths = twice.as_ref().and_then(|system| attempt(system, false, 1));
        let in_widths = in_widths
            .or_else(|| assuming(&plain, false, 2))
            .or_else(|| assuming(twice.as_ref()?, false, 1));
        let takes_values = !context.has_claim(procedure);
        in_widths
            .or_else(|| attempt(&plain, takes_values, 3))
            .or_else(|| assuming(&plain, takes_values, 3))
    }

    fn bounding_calls(
        context: &Context,
        system: System,
        takes_values: bool,
        degree: usize,
        budget: &Rc<Budget>,
    ) -> Self {
        let is_own = |procedure: &Procedure| {
            matches!(procedure, Procedure::Function(_))
                && system.component.member(procedure).is_some()
        };
        let cost = |(_, clause): (usize, &Clause)| {
            let unfolded = clause
                .path
                .calls
                .iter()
                .filter(|call| call.exit.is_none() && is_own(&call.callee))
                .count();
            vec![(UNIT * (unfolded as i64 + i64::from(is_own(&clause.head.procedure))), Vec::new())]
        };
        let costs: Vec<Cost> = system.clauses().map(cost).collect();
        let is_recursive = system.component.members[0]
            .function()
            .is_some_and(|function| context.groups.of(function).is_recursive);
        let (stated, magnitudes) = Default::default();
        let solver = Solver::new(system, takes_values, Rc::clone(budget));
        let mut analysis = Analysis {
            solver,
            calls: if is_recursive { Bound::infinite() } else { Bound::one() },
            stated,
            magnitudes,
        };
        while !analysis.calls.is_finite() {
            if let Some(potentials) = analysis.solver.total(&costs, Effort::UpTo(degree)) {
                analysis.calls = analysis.solver.system().at_entry(&potentials);
                analysis.solver.keep_values_of(&potentials);
                analysis.magnitudes = None;
                break;
            } else if !analysis.state_facts(context) {
                break;
            }
        }
        analysis
    }

    /// Looks for potentials on the outputs that relations leave unbounded, and says if it found any.
    fn bound_outputs(&mut self, context: &Context) -> bool {
        let (component, mut found) = (Rc::clone(&self.solver.system().component), Vec::new());
        for (member, procedure) in component.members.iter().enumerate() {
            for &count in context.unbounded(procedure).iter() {
                if !self.solver.system().outputs.contains_key(&(member, count)) {
                    found.extend(
                        self.solver
                            .output(member, count)
                            .map(|potential| ((member, count), potential)),
                    );
                }
            }
        }
        let has_found = !found.is_empty();
        found.into_iter().for_each(|(output, potential)| {
            _ = self.solver.system_mut().outputs.insert(output, potential)
        });
        has_found
    }

    pub fn output(&self, count: usize) -> Option<Potential> {
        let system = self.solver.system();
        system.outputs.get(&(system.entry, count)).cloned()
    }

    /// Rule 12: the credit on a call's outputs is at most the callee's potential. A term of that which is
    /// not linear is at most its peak, which is a constant of the system. It says if there was a new fact.
    fn state_facts(&mut self, context: &Context) -> bool {
        let component = Rc::clone(&self.solver.system().component);
        let mut facts = Vec::new();
        for region in 0..self.solver.system().regions.len() {
            for (index, call, _) in self
                .solver
                .system()
                .clause_in(&component, region)
                .summarised()
                .filter(|(.., exit)| **exit != Exit::CutOff)
            {
                for &count in context.unbounded(&call.procedure).iter() {
                    if call.outputs[count].as_constant().is_some()
                        || self.stated.contains(&(region, index, count))
                    {
                        continue;
                    }
                    let potential = match call.member {
                        Some(member) => self.solver.system().outputs.get(&(member, count)).cloned(),
                        None => context.output(&call.procedure, count),
                    };
                    if let Some(fact) = potential
                        .and_then(|potential| self.fact(context, region, index, &potential))
                    {
                        self.stated.insert((region, index, count));
                        facts.push((region, fact));
                    }
                }
            }
        }
        for (region, (linear, rest)) in &facts {
            let system = self.solver.system_mut();
            let rest = system.constant(*region, rest.clone());
            Linear::sum([(1, linear), (UNIT, &rest)])
                .into_iter()
                .for_each(|fact| system.state(*region, &fact));
            self.magnitudes = None;
        }
        !facts.is_empty()
    }

    /// The linear part of a call's potential less its credit, and a bound on the rest.
    fn fact(
        &mut self,
        context: &Context,
        region: usize,
        call: usize,
        potential: &Potential,
    ) -> Option<(Linear, Bound)> {
        let mut linear = -&potential
            .credit
            .substitute(&self.solver.system().clause(region).calls[call].outputs)?;
        let mut rest = Bound::default();
        for (coefficient, norms) in &potential.terms {
            let (mut coefficient, mut factors) = (*coefficient, Vec::new());
            for norm in norms {
                match self.argument(context, region, call, norm) {
                    Argument::Form(form) if form.symbols().is_empty() => {
                        coefficient = coefficient.checked_mul(form.offset())?
                    }
                    factor => factors.push(factor),
                }
            }
            match &factors[..] {
                [] => linear = Linear::sum([(1, &linear), (coefficient, &Linear::constant(1))])?,
                [Argument::Form(form)] => {
                    linear = Linear::sum([(1, &linear), (coefficient, form)])?
                }
                _ => {
                    let peaks = factors.into_iter().map(|factor| self.peak(region, factor));
                    rest = rest.plus(&Bound::product(peaks).times(&whole(coefficient)));
                }
            }
        }
        rest.is_finite().then_some((linear, rest))
    }

    fn peak(&mut self, region: usize, argument: Argument) -> Bound {
        match argument {
            Argument::Form(form) => self.solver.peak(vec![(region, form)]),
            Argument::Within(bound) => bound,
        }
    }

    pub fn argument(
        &mut self,
        context: &Context,
        region: usize,
        call: usize,
        norm: &Norm,
    ) -> Argument {
        let system = self.solver.system();
        let callee = &system.clause(region).calls[call];
        let (is_own, signature) = (callee.member.is_some(), context.signature(&callee.procedure));
        match norm {
            Norm::Constant(bound) if is_own => return Argument::Within(Bound::clone(bound)),
            Norm::Constant(_) => {}
            Norm::Bits(form) => {
                let number = self.argument(context, region, call, &Norm::Positive(form.clone()));
                return Argument::Within(self.peak(region, number).log());
            }
            Norm::Positive(form) => {
                if let Some(form) = in_counts(
                    system,
                    region,
                    call,
                    form,
                    norms::is_of_counts(form, &signature.param_measures),
                ) {
                    return Argument::Form(form);
                }
            }
        }
        Argument::Within(self.at_call(
            context,
            region,
            call,
            &norm.bound(&signature.param_measures),
        ))
    }

    /// From a bound in a callee's parameters to one in the entry's.
    pub fn at_call(
        &mut self,
        context: &Context,
        region: usize,
        call: usize,
        bound: &Bound,
    ) -> Bound {
        let component = Rc::clone(&self.solver.system().component);
        let clause = self.solver.system().clause_in(&component, region);
        let signature = context.signature(&clause.calls[call].procedure);
        bound.substitute(&mut |atom| match *atom {
            Atom::Count(count) => {
                Some(self.solver.peak(vec![(region, clause.calls[call].args[count].clone())]))
            }
            Atom::Magnitude(slot) => {
                let (arg, slot) = signature.param_measures.owner_of_slot(slot);
                Some(self.magnitude(context, region, clause.path.calls[call].args[arg], slot))
            }
            _ => None,
        })
    }

    pub fn magnitude(
        &mut self,
        context: &Context,
        region: usize,
        term: TermId,
        slot: usize,
    ) -> Bound {
        let magnitudes = self
            .magnitudes
            .get_or_insert_with(|| Magnitudes::new(context, &mut self.solver, &self.calls));
        magnitudes.of(context, &mut self.solver, region, term, slot)
    }

    pub fn output_magnitude(&mut self, context: &Context, slot: usize) -> Bound {
        let magnitudes = self
            .magnitudes
            .get_or_insert_with(|| Magnitudes::new(context, &mut self.solver, &self.calls));
        magnitudes.of_output(self.solver.system().entry, slot)
    }
}

/// A form that is at least the positive part of a callee's norm, if the caller's counts can bound it.
fn in_counts(
    system: &System,
    region: usize,
    call: usize,
    norm: &Linear,
    is_of_counts: bool,
) -> Option<Linear> {
    let (clause, pieces) = (system.clause(region), &system.regions[region].pieces);
    let form = norm.substitute(&clause.calls[call].args)?;
    let least = pieces.iter().map(|piece| piece.minimum(&form)).min().flatten();
    if is_of_counts && least.is_none_or(|least| least < 0) {
        return Linear::from_sorted(norm.terms().iter().copied().filter(|(_, factor)| *factor > 0))
            .substitute(&clause.calls[call].args);
    }
    let is_bounded = is_of_counts || system.is_bounded_by_counts(region, &form);
    is_bounded.then_some(form - i64::from(i32::try_from(least?.min(0)).ok()?))
}
