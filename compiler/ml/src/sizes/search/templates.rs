//! Finds potentials: it tries templates of rising degree, and solves the conditions of each as a
//! linear program that minimises the entry's potential at a large size.

use std::collections::HashMap;
use std::rc::Rc;

use super::norms;
use super::simplex::minimise;
use crate::sizes::Budget;
use crate::sizes::algebra::{Atom, Bound, Linear};
use crate::sizes::check::frame::Frame;
use crate::sizes::check::potentials::{Cost, Norm, Potential, Template, UNIT};
use crate::sizes::check::system::System;
use crate::sizes::clauses::{Dimension, Measures};

const HIGHEST_DEGREE: usize = 4;
const MOST_MONOMIALS: usize = 130;
/// The work for one template that is not linear. If that is too little, no larger one is tried.
const SHARE: usize = Budget::LIMIT / 25;
/// The most credit that is sought on a count, where it costs nothing.
const MOST_CREDIT: i64 = 16 * UNIT;

/// How hard a search tries.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    /// For any potential of at most this degree.
    UpTo(usize),
    /// For the least potential, with the most credit.
    Least,
}

const FOR_SIZES: Effort = Effort::UpTo(3);

/// Which norms a template has, besides the counts and the constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Norms {
    Plain,
    Guarded,
}

/// A template for peaks.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Choice {
    norms: Norms,
    degree: usize,
    uses_outputs: bool,
}

/// A template, and the conditions that all peaks share.
type Descent = (Template, Vec<Linear>);

/// A system, and what searches in it have found so far.
pub(crate) struct Solver {
    system: System,
    pub budget: Rc<Budget>,
    /// Whether an integer's value may be a norm, and not just its digits.
    takes_values: bool,
    guards: Option<Vec<Vec<Norm>>>,
    found: Found,
}

#[derive(Default)]
struct Found {
    frames: HashMap<Norms, Option<Rc<Frame>>>,
    descents: HashMap<Choice, Option<Rc<Descent>>>,
    peaks: HashMap<Vec<(usize, Linear)>, Bound>,
    peaks_by_conditions: HashMap<(Choice, Vec<Linear>), Option<Bound>>,
}

impl Solver {
    pub fn new(system: System, takes_values: bool, budget: Rc<Budget>) -> Self {
        Solver { system, budget, takes_values, guards: None, found: Found::default() }
    }

    /// One that starts from the same system and norms.
    pub fn fork(&self, budget: Rc<Budget>) -> Self {
        Solver {
            guards: self.guards.clone(),
            ..Solver::new(self.system.clone(), self.takes_values, budget)
        }
    }

    pub fn system(&self) -> &System {
        &self.system
    }

    pub fn system_mut(&mut self) -> &mut System {
        self.found = Found::default();
        &mut self.system
    }

    fn guards(&mut self) -> &[Vec<Norm>] {
        self.guards.get_or_insert_with(|| {
            norms::from_guards(&self.system, self.takes_values, &self.budget)
        })
    }

    /// Gives up the values of integers that these potentials do without.
    pub fn keep_values_of(&mut self, potentials: &[Potential]) {
        let members =
            self.guards.iter_mut().flatten().zip(potentials).zip(&self.system.component.signatures);
        for ((guards, potential), signature) in members {
            let is_used =
                |norm: &Norm| potential.terms.iter().any(|(_, norms)| norms.contains(norm));
            let is_value = |norm: &Norm| match norm {
                Norm::Positive(form) => !norms::is_of_counts(form, &signature.param_measures),
                _ => false,
            };
            guards.retain(|norm| !is_value(norm) || is_used(norm));
        }
        self.found = Found::default();
    }

    fn template(&mut self, norms: Norms, degree: usize, has_credits: bool) -> Option<Template> {
        if !self.found.frames.contains_key(&norms) {
            let mut all = if norms == Norms::Guarded {
                self.guards().to_vec()
            } else {
                vec![Vec::new(); self.system.assumed.len()]
            };
            for (all, signature) in all.iter_mut().zip(&self.system.component.signatures) {
                all.extend(
                    signature
                        .param_measures
                        .counts()
                        .map(|count| Norm::Positive(Linear::symbol(count + 1))),
                );
                all.extend(self.system.constants.iter().cloned().map(Norm::Constant));
            }
            self.found
                .frames
                .insert(norms, Frame::new(&self.system, all, &self.budget).map(Rc::new));
        }
        let frame = self.found.frames[&norms].clone()?;
        let of_degree = |most_varying: usize| {
            let mut monomials: Vec<(usize, Vec<usize>)> =
                (0..frame.norms.len()).map(|member| (member, Vec::new())).collect();
            let mut next = 0;
            while let Some((member, factors)) =
                monomials.get(next).filter(|(_, factors)| factors.len() < degree).cloned()
            {
                let varies =
                    |norm: &usize| !matches!(frame.norms[member][*norm], Norm::Constant(_));
                let is_full = factors.iter().filter(|norm| varies(norm)).count() == most_varying;
                let larger = (factors.last().copied().unwrap_or(0)..frame.norms[member].len())
                    .filter(|norm| !is_full || !varies(norm));
                monomials.extend(larger.map(|norm| (member, [&factors[..], &[norm]].concat())));
                (degree == 1 || monomials.len() <= MOST_MONOMIALS).then_some(())?;
                next += 1;
            }
            Some(monomials)
        };
        // Where there are too many, some factors must be constants.
        let fewer =
            || (degree > 1 && !self.system.constants.is_empty()).then(|| of_degree(degree - 1))?;
        let monomials = of_degree(degree).or_else(fewer)?;
        let signatures =
            self.system.component.signatures.iter().enumerate().filter(|_| has_credits);
        let credits = signatures.flat_map(|(member, signature)| {
            signature.output_measures.counts().map(move |count| (member, count))
        });
        Some(Template { frame, monomials, credits: credits.collect(), uses_outputs: false })
    }

    /// Tries templates up to a degree. Most bounds are linear in the counts, and a quick search tries
    /// that before it looks for norms.
    fn first<T>(
        &mut self,
        effort: Effort,
        mut attempt: impl FnMut(&mut Self, Norms, usize) -> Option<T>,
    ) -> Option<T> {
        let (is_quick, highest) = match effort {
            Effort::UpTo(degree) => (true, degree),
            Effort::Least => (false, HIGHEST_DEGREE),
        };
        if let Some(found) = is_quick.then(|| attempt(self, Norms::Plain, 1)).flatten() {
            return Some(found);
        }
        let budget = Rc::clone(&self.budget);
        for degree in 1..=highest {
            let is_guarded = self.guards().iter().any(|norms| !norms.is_empty())
                && self.template(Norms::Guarded, degree, false).is_some();
            if is_guarded || degree > 1 || !is_quick {
                let share = if degree == 1 { Budget::LIMIT } else { SHARE };
                match budget.ration(share, || {
                    attempt(self, if is_guarded { Norms::Guarded } else { Norms::Plain }, degree)
                }) {
                    (None, true) => {}
                    (found, _) => return found,
                }
            }
        }
        None
    }

    /// Potentials that bound the total of a cost.
    pub fn total(&mut self, costs: &[Cost], effort: Effort) -> Option<Vec<Potential>> {
        self.first(effort, |this, norms, degree| {
            let template = this.template(norms, degree, true)?;
            let conditions = template.total(&this.system, Some(costs), &this.budget)?;
            this.solve(&template, conditions, this.system.entry, effort == Effort::Least)
        })
    }

    /// A potential of `member` whose credit on this count of its outputs is at least 1.
    pub fn output(&mut self, member: usize, count: usize) -> Option<Potential> {
        self.first(FOR_SIZES, |this, norms, degree| {
            let template = this.template(norms, degree, true)?;
            let mut conditions = template.total(&this.system, None, &this.budget)?;
            let credit = template.credits.iter().position(|&credit| credit == (member, count))?;
            conditions.push(Linear::symbol(template.monomials.len() + credit + 1) - UNIT);
            Some(this.solve(&template, conditions, member, false)?.swap_remove(member))
        })
    }

    /// A bound in the entry's parameters on all the values of some forms, each in its region.
    pub fn peak(&mut self, mut forms: Vec<(usize, Linear)>) -> Bound {
        forms.sort();
        forms.dedup();
        let constants: Option<Vec<i64>> =
            forms.iter().map(|(_, form)| form.as_constant()).collect();
        if let Some(constants) = constants {
            return Bound::constant(constants.into_iter().fold(0, i64::max).unsigned_abs());
        } else if let Some(known) = self.found.peaks.get(&forms) {
            return known.clone();
        }
        let is_nested = self
            .system
            .outputs
            .values()
            .any(|potential| potential.terms.iter().any(|(_, norms)| norms.len() > 1));
        let peak = self.first(FOR_SIZES, |this, norms, degree| {
            let mut by =
                |uses_outputs| this.peak_by(&forms, Choice { norms, degree, uses_outputs });
            (is_nested && degree > 1).then(|| by(true)).flatten().or_else(|| by(false))
        });
        self.found.peaks.entry(forms).or_insert(peak.unwrap_or_else(Bound::infinite)).clone()
    }

    /// A bound in the entry's parameters on the sum along any chain of calls of a form for each region.
    pub fn along_chains(&mut self, kept: &[Linear]) -> Bound {
        let potentials = self.first(FOR_SIZES, |this, norms, degree| {
            let template = this.template(norms, degree, false)?;
            let conditions = template.descent(&this.system, kept, &this.budget)?;
            this.solve(&template, conditions, this.system.entry, false)
        });
        potentials.map_or_else(Bound::infinite, |it| self.system.at_entry(&it))
    }

    fn peak_by(&mut self, forms: &[(usize, Linear)], choice: Choice) -> Option<Bound> {
        if !self.found.descents.contains_key(&choice) {
            let descent = self.template(choice.norms, choice.degree, false).and_then(|template| {
                let template = Template { uses_outputs: choice.uses_outputs, ..template };
                let conditions = distinct(template.descent(&self.system, &[], &self.budget)?);
                Some(Rc::new((template, conditions)))
            });
            self.found.descents.insert(choice, descent);
        }
        let (template, descent) = &*self.found.descents[&choice].clone()?;
        let key = (choice, distinct(template.above(&self.system, forms, &self.budget)?));
        if !self.found.peaks_by_conditions.contains_key(&key) {
            let potentials =
                self.solve(template, [&descent[..], &key.1].concat(), self.system.entry, false);
            let peak = potentials.map(|potentials| self.system.at_entry(&potentials));
            self.found.peaks_by_conditions.insert(key.clone(), peak);
        }
        self.found.peaks_by_conditions[&key].clone()
    }

    fn solve(
        &self,
        template: &Template,
        conditions: Vec<Linear>,
        target: usize,
        seeks_credit: bool,
    ) -> Option<Vec<Potential>> {
        let (conditions, signatures) = (distinct(conditions), &self.system.component.signatures);
        let weight = |(member, factors): &(usize, Vec<usize>)| {
            let size = |&norm: &usize| match &template.frame.norms[*member][norm] {
                Norm::Constant(bound) => bound
                    .estimate(&|atom| typical(atom, &self.system.entry_signature().param_measures)),
                norm => typical_norm(norm, &signatures[*member].param_measures),
            };
            factors.iter().map(size).product::<f64>().clamp(1.0, 1e15)
                * if *member == target { 1.0 } else { 1e-4 }
        };
        let mut weights: Vec<f64> = template.monomials.iter().map(weight).collect();
        weights.resize(template.unknowns(), 1e-6);
        // To seek credit is to minimise what it lacks of the most.
        let credits = template.monomials.len() + 1..=template.unknowns();
        let lack = |symbol| {
            if seeks_credit && credits.contains(&symbol) {
                -&Linear::symbol(symbol) + MOST_CREDIT
            } else {
                Linear::symbol(symbol)
            }
        };
        let lacks: Vec<Linear> = (1..=template.unknowns()).map(lack).collect();
        let solution = if seeks_credit {
            let turned = conditions.iter().map(|condition| condition.substitute(&lacks));
            let turned: Vec<Linear> =
                turned.chain(lacks.iter().cloned().map(Some)).collect::<Option<_>>()?;
            minimise(&weights, &turned, &self.budget)?
        } else {
            minimise(&weights, &conditions, &self.budget)?
        };
        // A solution whose fractions are not whole units may pass when it is rounded up, or multiplied.
        let value = |(lack, value): (&Linear, &f64)| {
            lack.offset() as f64 + lack.symbols()[0].1 as f64 * value
        };
        let solution: Vec<f64> = lacks.iter().zip(&solution).map(value).collect();
        let rounded = |scale: f64, bias: f64| {
            solution.iter().map(|value| (value * scale + bias).round() as i64).collect::<Vec<_>>()
        };
        let roundings =
            [(1.0, 0.0), (1.0, 0.49)].into_iter().chain((2..=31).map(|scale| (scale.into(), 0.0)));
        let accepted = roundings
            .into_iter()
            .find_map(|(scale, bias)| template.accept(&conditions, &rounded(scale, bias)));
        accepted.filter(|_| !self.budget.is_spent())
    }
}

fn distinct(mut conditions: Vec<Linear>) -> Vec<Linear> {
    conditions.sort_unstable();
    conditions.dedup();
    conditions
}

/// A large size. A value is dearer than a count, as it needs a tally.
fn typical(atom: &Atom, params: &Measures) -> f64 {
    match *atom {
        Atom::Count(index) => match params.dimensions[index] {
            Dimension::Count { level, .. } => 1000.0 * 50_f64.powi(level.min(3) as i32),
            _ => 1.0,
        },
        _ => 1e7,
    }
}

fn typical_norm(norm: &Norm, params: &Measures) -> f64 {
    let size = norm.bound(params).estimate(&|atom| typical(atom, params));
    // Of `n` and `n - 1`, the second is the smaller.
    if let Norm::Positive(form) | Norm::Bits(form) = norm
        && form.offset() < 0
    {
        size * 0.9999
    } else {
        size
    }
}
