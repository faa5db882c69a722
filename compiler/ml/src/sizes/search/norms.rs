//! Guesses norms from the tests that guard the recursive calls (as Sinn, Zuleger and Veith do, in
//! "Complexity and resource bound analysis of imperative programs using difference constraints", 2017).
//!
//! A call that is made only while `hi - lo ≥ 2` suggests `hi - lo - 1`, which is 0 when the recursion
//! stops. If some call halves a norm, its digits are a norm too.

use crate::sizes::Budget;
use crate::sizes::algebra::{Linear, Polyhedron, hull};
use crate::sizes::check::potentials::Norm;
use crate::sizes::check::system::System;
use crate::sizes::clauses::{Clause, Dimension, Exit, Measures, Use};

const MOST_NORMS: usize = 5;

/// A recursive call, where it is about to be made.
struct Transition<'s> {
    piece: &'s Polyhedron,
    clause: &'s Clause,
    callee: usize,
    call: &'s Use,
}

fn transitions(system: &System) -> Vec<Transition<'_>> {
    let cut_off = system.clauses().filter(|(_, clause)| clause.exit == Exit::CutOff);
    let calls =
        cut_off.filter_map(|(region, clause)| Some((region, clause, clause.recursive().last()?)));
    let in_pieces = |(region, clause, (callee, call)): (usize, _, (usize, _))| {
        system.regions[region].pieces.iter().map(move |piece| Transition {
            piece,
            clause,
            callee,
            call,
        })
    };
    calls.flat_map(in_pieces).collect()
}

impl Transition<'_> {
    fn before(&self, norm: &Linear) -> Linear {
        norm.substitute(&self.clause.head.args).unwrap_or_default()
    }

    fn after(&self, norm: &Linear) -> Linear {
        norm.substitute(&self.call.args).unwrap_or_default()
    }

    /// Another member's norms are not comparable.
    fn may_lower(&self, norm: &Linear) -> bool {
        self.callee != self.clause.member
            || self.piece.entails(&(self.before(norm) - &self.after(norm) - 1))
    }

    /// Its piece, where `form` is positive too.
    fn given(&self, form: Linear) -> Polyhedron {
        let mut piece = self.piece.clone();
        piece.assume(&(form - 1));
        self.clause.settle(&mut piece);
        piece
    }

    /// Whether `from` before the call is at least twice `to` after it, and not for being small.
    fn halves(&self, from: &Linear, to: &Linear) -> bool {
        let (before, after) = (self.before(from), self.after(to));
        self.piece.minimum(&-&after).is_none()
            && self.given(before.clone()).entails(&(before - &(&after * 2)))
    }

    /// The norm after the call, if that is a form in the integers before it.
    fn reset(&self, norm: &Linear) -> Option<Linear> {
        let after = self.after(norm);
        let param = |&(symbol, factor): &(usize, i64)| {
            Some(
                &Linear::symbol(
                    1 + self
                        .clause
                        .head
                        .args
                        .iter()
                        .position(|arg| *arg == Linear::symbol(symbol))?,
                ) * factor,
            )
        };
        after
            .symbols()
            .iter()
            .try_fold(Linear::constant(after.offset()), |sum, term| Some(sum + &param(term)?))
    }
}

pub(crate) fn is_of_counts(form: &Linear, params: &Measures) -> bool {
    form.symbols().iter().all(|&(symbol, _)| params.dimensions[symbol - 1].is_count())
}

/// For each member, forms that are positive where it makes some recursive call.
fn guards(system: &System, transitions: &[Transition], budget: &Budget) -> Vec<Vec<Linear>> {
    let mut guards = vec![Vec::new(); system.component.members.len()];
    let note = |guards: &mut Vec<Vec<Linear>>, transition: &Transition, piece: &Polyhedron| {
        let (member, params) = (transition.clause.member, &transition.clause.head.args);
        let measures = &system.component.signatures[member].param_measures;
        let is_affordable = !piece.is_empty() && budget.spend(4 * piece.weight() * params.len());
        let facts = is_affordable
            .then(|| hull(params.len(), &piece.image(params)?))
            .flatten()
            .unwrap_or_default();
        for fact in facts.iter().filter(|&fact| !facts.contains(&-fact)) {
            let guard = fact.tightened() + 1;
            let is_plain = |&(symbol, factor): &(usize, i64)| {
                measures.dimensions[symbol - 1] != Dimension::Tag && factor.abs() <= 4
            };
            let is_idle = is_of_counts(&guard, measures)
                && guard.terms().iter().all(|(_, factor)| *factor > 0);
            if guard.is_small()
                && guard.symbols().iter().all(is_plain)
                && !is_idle
                && !guards[member].contains(&guard)
            {
                guards[member].push(guard);
            }
        }
    };
    transitions.iter().for_each(|transition| note(&mut guards, transition, transition.piece));
    // A member that tests nothing itself inherits the guards of those that it calls.
    for transition in transitions
        .iter()
        .chain(transitions)
        .filter(|transition| transition.callee != transition.clause.member)
    {
        for guard in guards[transition.callee].iter().take(MOST_NORMS).cloned().collect::<Vec<_>>()
        {
            note(&mut guards, transition, &transition.given(transition.after(&guard)));
        }
    }
    guards
        .iter_mut()
        .for_each(|guards| guards.sort_by_key(|guard| (guard.symbols().len(), -guard.offset())));
    guards
}

/// For each member, the norms that are worth a try besides its counts. They include the values of
/// integers only if `takes_values`.
pub(crate) fn from_guards(system: &System, takes_values: bool, budget: &Budget) -> Vec<Vec<Norm>> {
    let (transitions, signatures) = (transitions(system), &system.component.signatures);
    let mut guards = guards(system, &transitions, budget);
    let from = |member: usize| {
        transitions.iter().filter(move |transition| transition.clause.member == member)
    };
    for (member, guards) in guards.iter_mut().enumerate() {
        guards.retain(|guard| from(member).any(|call| call.may_lower(guard)));
        guards.truncate(MOST_NORMS);
    }
    let with_counts = |member: usize| {
        let counts =
            signatures[member].param_measures.counts().map(|count| Linear::symbol(count + 1));
        guards[member].iter().cloned().chain(counts).collect::<Vec<Linear>>()
    };
    let is_halved = |member: usize, form: &Linear| {
        from(member).any(|call| match call.callee == member {
            true => call.halves(form, form),
            false => with_counts(call.callee).iter().any(|other| call.halves(form, other)),
        })
    };
    let halved: Vec<Vec<Linear>> = (0..guards.len())
        .map(|member| {
            with_counts(member).into_iter().filter(|form| is_halved(member, form)).collect()
        })
        .collect();
    let norms = |member: usize| {
        let is_allowed =
            |form: &Linear| takes_values || is_of_counts(form, &signatures[member].param_measures);
        // In a cycle of members, one halves the norm and the others pass it on.
        let passes_on = guards.len() > 1 && halved.iter().any(|forms| !forms.is_empty());
        let mut digits =
            [&halved[member][..], if passes_on { &guards[member] } else { &[] }].concat();
        let mut values: Vec<Linear> =
            guards[member].iter().filter(|form| is_allowed(form)).cloned().collect();
        // An inner counter starts again in each round of an outer one.
        for forms in [&mut digits, &mut values] {
            let restarts = from(member).filter(|call| call.callee == member).flat_map(|call| {
                let is_new = |(form, reset): &(&Linear, Linear)| {
                    form.symbols() != reset.symbols() && reset.as_constant().is_none()
                };
                forms
                    .iter()
                    .filter_map(move |form| Some((form, call.reset(form)?)))
                    .filter(is_new)
                    .map(|(_, reset)| reset)
            });
            let restarts: Vec<Linear> = restarts
                .filter(|form| {
                    form.is_small() && !is_of_counts(form, &signatures[member].param_measures)
                })
                .collect();
            forms.extend(restarts.into_iter().take(2));
        }
        let mut norms: Vec<Norm> = digits
            .into_iter()
            .map(Norm::Bits)
            .chain(values.into_iter().map(Norm::Positive))
            .collect();
        norms.sort();
        norms.dedup();
        norms
    };
    (0..guards.len()).map(norms).collect()
}

/// Choices of facts to assume of each member. A count down to 0 has the guards `n` and `-n`, and once
/// the second is positive it stays so: ML would never reach 0 from there.
pub(crate) fn assumptions(system: &System, budget: &Budget) -> Vec<Vec<Vec<Linear>>> {
    let transitions = transitions(system);
    let guards = guards(system, &transitions, budget);
    let two_sided = |(member, guards): (usize, &Vec<Linear>)| {
        let params = &system.component.signatures[member].param_measures;
        let is_counted_down = |guard: &Linear| {
            transitions.iter().any(|call| call.clause.member == member && call.may_lower(guard))
        };
        let has_opposite = |guard: &&Linear| {
            let is_opposite = |other: &&Linear| {
                ((*other).clone() + *guard).as_constant().is_some_and(|sum| sum <= 0)
            };
            guards.iter().filter(is_opposite).any(is_counted_down)
        };
        guards
            .iter()
            .filter(has_opposite)
            .filter(|guard| !is_of_counts(guard, params))
            .cloned()
            .collect::<Vec<_>>()
    };
    let mut traps: Vec<Vec<Linear>> = guards.iter().enumerate().map(two_sided).collect();
    loop {
        let stays = |member: usize, trap: &Linear| {
            transitions.iter().filter(|call| call.clause.member == member).all(|call| {
                let piece = call.given(call.before(trap));
                piece.is_empty()
                    || traps[call.callee].iter().any(|next| piece.entails(&(call.after(next) - 1)))
            })
        };
        let kept = |(member, traps): (usize, &Vec<Linear>)| {
            traps.iter().filter(|trap| stays(member, trap)).cloned().collect()
        };
        let kept: Vec<Vec<Linear>> = traps.iter().enumerate().map(kept).collect();
        if std::mem::replace(&mut traps, kept) == traps {
            break;
        }
    }
    for traps in &mut traps {
        let all = traps.clone();
        traps.retain(|trap| all.iter().all(|other| (other.clone() + trap).as_constant().is_none()));
        traps.sort_by_key(|trap| (trap.symbols().to_vec(), -trap.offset()));
        traps.dedup_by(|later, first| later.symbols() == first.symbols());
    }
    let all: Vec<Vec<Linear>> =
        traps.iter().map(|traps| traps.iter().map(|trap| -trap).collect()).collect();
    match &all[..] {
        _ if all.iter().all(Vec::is_empty) => Vec::new(),
        [facts] if facts.len() > 1 => {
            facts.iter().take(3).map(|fact| vec![vec![fact.clone()]]).chain([all.clone()]).collect()
        }
        _ => vec![all],
    }
}
