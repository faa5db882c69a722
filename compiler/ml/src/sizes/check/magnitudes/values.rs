//! The magnitude of a value on one path, in terms of the nodes from which it comes.

use std::rc::Rc;

use atr_vm::limits::with_stack;

use super::{Evaluator, Mode};
use crate::ir::{Primitive, Type};
use crate::sizes::algebra::{Atom, Bound, Linear};
use crate::sizes::clauses::{Measures, Term, TermId};

impl Evaluator<'_, '_> {
    pub(super) fn magnitude(
        &mut self,
        mode: Mode,
        region: usize,
        term: TermId,
        slot: usize,
    ) -> Bound {
        let key = (region, term, slot);
        if let Some(known) =
            if mode == Mode::Largest { self.known.largest.get(&key) } else { self.totals.get(&key) }
        {
            return known.clone();
        }
        let bound = if self.solver.budget.spend(60) {
            with_stack(|| self.evaluate(mode, region, term, slot))
        } else {
            Bound::infinite()
        };
        let bound =
            if mode == Mode::Product { Bound::largest([bound, Bound::one()]) } else { bound };
        if mode == Mode::Largest { &mut self.known.largest } else { &mut self.totals }
            .insert(key, bound.clone());
        bound
    }

    /// Rule 13: a sum or difference is within the sum of the magnitudes, a product within their
    /// product, a quotient within the dividend, and a remainder within the divisor.
    fn evaluate(&mut self, mode: Mode, region: usize, term: TermId, slot: usize) -> Bound {
        let component = Rc::clone(&self.component);
        let (terms, clause) =
            (&component.terms, self.solver.system().clause_in(&component, region));
        if let Some((constructor, fields)) = clause.path.view(terms, term) {
            let mut parts = Vec::new();
            for (&field, embedding) in fields
                .iter()
                .zip(&self.context.types.of(terms.ty(term)).constructors[constructor].fields)
            {
                let inner = embedding.slots.iter().position(|&outer| outer == slot);
                parts.extend(inner.map(|inner| self.magnitude(mode, region, field, inner)));
            }
            return mode.combine(parts);
        }
        let (primitive, args) = match &terms.arena[term].0 {
            Term::Number(number) => return Bound::constant(number.magnitude().clone()),
            Term::Primitive(primitive, args) => (*primitive, args),
            _ => {
                return self
                    .counted(region, term)
                    .unwrap_or_else(|| self.part(mode, region, term, slot));
            }
        };
        if let Some(ends) = self
            .between(region, term)
            .filter(|_| mode == Mode::Largest)
            .or_else(|| self.counted(region, term))
        {
            return ends;
        }
        let mut operand = |index: usize| self.magnitude(mode, region, args[index], 0);
        match primitive {
            Primitive::Add | Primitive::Subtract => operand(0).plus(&operand(1)),
            Primitive::Multiply => operand(0).times(&operand(1)),
            Primitive::Negate | Primitive::Div | Primitive::Quot => operand(0),
            Primitive::Mod | Primitive::Rem => operand(1),
            Primitive::Ord | Primitive::Chr | Primitive::Less | Primitive::Equal => {
                Bound::constant(u8::MAX)
            }
        }
    }

    /// Rule 13: a number that lies between two others is within the larger of their magnitudes. Each
    /// of those is 0 or a parameter.
    fn between(&self, region: usize, term: TermId) -> Option<Bound> {
        let system = self.solver.system();
        let clause = system.clause(region);
        let (form, signature) =
            (&clause.forms.get(&term)?[0], &self.component.signatures[clause.member]);
        let integers = signature
            .params
            .iter()
            .zip(&signature.param_measures.parts)
            .filter(|(ty, _)| **ty == Type::Int);
        let param =
            |(_, (dimensions, slots)): (_, &(std::ops::Range<usize>, std::ops::Range<usize>))| {
                (
                    clause.head.args[dimensions.start].clone(),
                    Bound::atom(Atom::Unknown(self.known.firsts[clause.member].0 + slots.start)),
                )
            };
        let ends: Vec<(Linear, Bound)> =
            std::iter::once(Default::default()).chain(integers.map(param)).collect();
        let low = ends.iter().find(|(end, _)| system.entails(region, &(form.clone() - end)))?;
        let high = ends.iter().find(|(end, _)| system.entails(region, &(end.clone() - form)))?;
        Some(Bound::largest([low.1.clone(), high.1.clone()]))
    }

    /// Rule 13: a number that counts bound on both sides is within the peaks of itself and its negation.
    fn counted(&mut self, region: usize, term: TermId) -> Option<Bound> {
        let system = self.solver.system();
        let form = system
            .clause(region)
            .forms
            .get(&term)
            .filter(|_| self.component.terms.ty(term) == Type::Int)?[0]
            .clone();
        let sides = [-&form, form];
        sides.iter().all(|side| system.is_bounded_by_counts(region, side)).then_some(())?;
        Some(self.solver.peak(sides.map(|side| (region, side)).into())).filter(Bound::is_finite)
    }

    /// What a callee's bound needs. The total stands in for it only where it depends on the cycle.
    fn at_least_largest(&mut self, mode: Mode, region: usize, term: TermId, slot: usize) -> Bound {
        let largest = self.magnitude(Mode::Largest, region, term, slot);
        match mode {
            Mode::Largest => largest,
            _ if largest.unknowns().iter().any(|node| self.cycle.contains(node)) => {
                self.magnitude(mode, region, term, slot)
            }
            _ => self.known.resolved(&largest, &[]),
        }
    }

    /// A parameter, an output of a call, or a part of either.
    fn part(&mut self, mode: Mode, region: usize, term: TermId, slot: usize) -> Bound {
        let (context, component) = (self.context, Rc::clone(&self.component));
        let (terms, clause) =
            (&component.terms, self.solver.system().clause_in(&component, region));
        let (mut whole, mut place) = (term, slot);
        while let Term::Field { of, constructor, index } = terms.arena[whole].0 {
            let Some(recipe) = context.types.of(terms.ty(of)).constructors.get(constructor) else {
                return Bound::infinite();
            };
            (whole, place) = (of, recipe.fields[index].slots[place]);
        }
        let start = |measures: &Measures, index: usize| measures.parts[index].1.start + place;
        let largest = match &terms.arena[whole].0 {
            Term::Param(index) => {
                let params = &component.signatures[clause.member].param_measures;
                Ok(self.known.firsts[clause.member].0 + start(params, *index))
            }
            Term::Output { callee, args, index } => {
                let signature = context.signature(callee);
                let (output, params) =
                    (start(&signature.output_measures, *index), &signature.param_measures);
                component
                    .member(callee)
                    .map(|member| self.known.firsts[member].1 + output)
                    .ok_or_else(|| {
                        let forms: Vec<&Linear> =
                            args.iter().flat_map(|arg| clause.forms[arg].iter()).collect();
                        context.magnitude(callee, output).substitute(&mut |atom| match *atom {
                            Atom::Count(count) => {
                                Some(self.solver.peak(vec![(region, forms[count].clone())]))
                            }
                            Atom::Magnitude(slot) => {
                                let (arg, slot) = params.owner_of_slot(slot);
                                Some(self.at_least_largest(mode, region, args[arg], slot))
                            }
                            _ => None,
                        })
                    })
            }
            _ => Err(Bound::infinite()),
        };
        let largest = match largest {
            Ok(node) if mode == Mode::Largest => return Bound::atom(Atom::Unknown(node)),
            Ok(node) if self.cycle.binary_search(&node).is_ok() => {
                return Bound::atom(Atom::Unknown(self.totals.len()));
            }
            Ok(node) => self.known.nodes[node].clone(),
            Err(bound) => bound,
        };
        let measures = context.types.of(terms.ty(term));
        if mode == Mode::Largest || !measures.slots[slot] {
            return largest;
        }
        let Some(forms) = clause.forms.get(&term) else { return Bound::infinite() };
        let count = measures.counts().fold(Linear::default(), |sum, count| sum + &forms[count]);
        mode.repeat(&largest, &self.solver.peak(vec![(region, count)]))
    }
}
