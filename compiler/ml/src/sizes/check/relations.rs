//! Linear relations between the arguments and the results of a procedure that returns.

use std::cell::OnceCell;

use crate::sizes::Budget;
use crate::sizes::algebra::{Linear, Polyhedron, hull, satisfies};
use crate::sizes::clauses::{Clause, Component, Dimension, MOST_VERTICES, Signature, Use};

/// Each call that returns satisfies all the facts of some case. `drop` has two: `r = n - k`, and
/// `r = 0` with `n ≤ k`.
#[derive(Debug)]
pub(crate) struct Relation {
    /// Its symbols: those of the parameters, then of the results.
    pub dimensions: Vec<Dimension>,
    pub params: usize,
    pub cases: Vec<Vec<Linear>>,
    common: OnceCell<Vec<Linear>>,
}

/// Beyond this, a clause uses only what the cases of a relation have in common.
const MOST_PIECES: usize = 12;

impl Relation {
    pub fn new(signature: &Signature, cases: Vec<Vec<Linear>>) -> Self {
        let params = signature.param_measures.dimensions.len();
        Relation { dimensions: signature.related(), params, cases, common: OnceCell::new() }
    }

    pub fn polyhedron(&self, facts: &[Linear]) -> Polyhedron {
        let mut polyhedron = Polyhedron::universe(0);
        let symbol = |dimension: &Dimension| {
            if dimension.is_count() { polyhedron.natural() } else { polyhedron.integer() }
        };
        let symbols: Vec<Linear> = self.dimensions.iter().map(symbol).collect();
        self.assume(facts, &symbols, &mut polyhedron);
        polyhedron
    }

    pub fn has_count(&self, fact: &Linear) -> bool {
        fact.symbols().iter().any(|&(symbol, _)| self.dimensions[symbol - 1].is_count())
    }

    fn assume(&self, facts: &[Linear], forms: &[Linear], polyhedron: &mut Polyhedron) {
        for fact in facts {
            if let Some(instance) = fact.substitute(forms)
                && (self.has_count(fact) || polyhedron.vertices() <= MOST_VERTICES)
            {
                polyhedron.assume(&instance);
            }
        }
    }

    /// Facts that hold in every case.
    fn common(&self) -> &[Linear] {
        self.common.get_or_init(|| {
            let generators: Vec<Linear> =
                self.cases.iter().flat_map(|case| self.polyhedron(case).generators()).collect();
            let mut facts =
                hull(self.dimensions.len(), &generators).unwrap_or_else(|| self.cases.concat());
            facts.retain(|fact| satisfies(&generators, fact));
            facts
        })
    }

    /// The dimensions of the results that are at most linear in the counts of the parameters.
    pub fn bounded(&self) -> Vec<usize> {
        let counts = (1..=self.params).filter(|symbol| self.dimensions[symbol - 1].is_count());
        let counts: Vec<Linear> = counts.map(Linear::symbol).collect();
        let cases: Vec<Polyhedron> = self.cases.iter().map(|case| self.polyhedron(case)).collect();
        let is_bounded = |result: &usize| {
            cases
                .iter()
                .all(|case| case.is_bounded_by(&Linear::symbol(self.params + result + 1), &counts))
        };
        (0..self.dimensions.len() - self.params).filter(is_bounded).collect()
    }
}

/// A part of a clause, in which each premise is in one case.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub polyhedron: Polyhedron,
    /// The case of the last premise that was applied.
    pub case: usize,
}

impl Piece {
    pub fn whole(clause: &Clause) -> Vec<Piece> {
        vec![Piece { polyhedron: clause.polyhedron.clone(), case: 0 }]
    }
}

/// Splits the pieces of a clause by the cases of a premise's relation.
pub(crate) fn apply(
    clause: &Clause,
    pieces: &[Piece],
    premise: &Use,
    relation: &Relation,
    budget: &Budget,
) -> Vec<Piece> {
    let forms = [&premise.args[..], &premise.outputs].concat();
    let restrict = |piece: &Piece, case: usize, facts: &[Linear]| {
        let mut polyhedron = piece.polyhedron.clone();
        if budget.spend(polyhedron.weight() * (4 + facts.len())) {
            relation.assume(facts, &forms, &mut polyhedron);
            clause.settle(&mut polyhedron);
        }
        (!polyhedron.is_empty()).then_some(Piece { polyhedron, case })
    };
    let choices = pieces
        .iter()
        .flat_map(|piece| relation.cases.iter().enumerate().map(move |case| (piece, case)));
    let split = choices.filter_map(|(piece, (case, facts))| restrict(piece, case, facts));
    let split: Vec<Piece> = split.take(MOST_PIECES + 1).collect();
    if split.len() <= MOST_PIECES {
        return split;
    }
    pieces.iter().filter_map(|piece| restrict(piece, 0, relation.common())).collect()
}

/// Arguments and results that a clause allows, and that no case of its relation holds.
pub(crate) struct Escape {
    pub clause: usize,
    /// The case of its last premise within the component.
    pub case: usize,
    /// There are none if they are too large to write.
    pub generators: Option<Vec<Linear>>,
}

/// Rule 4: relations hold if each clause that returns gives its member's, when it assumes those of
/// its premises. So they are accepted when nothing escapes. Each clause comes with its pieces under
/// the premises from outside the component.
pub(crate) fn escapes(
    component: &Component,
    clauses: &[(usize, Vec<Piece>)],
    relations: &[Relation],
    budget: &Budget,
) -> Vec<Escape> {
    let mut escapes = Vec::new();
    for (index, outer) in clauses {
        let clause = &component.clauses[*index];
        let mut inner: Option<Vec<Piece>> = None;
        for premise in &clause.premises {
            if let Some(member) = premise.member {
                inner = Some(apply(
                    clause,
                    inner.as_ref().unwrap_or(outer),
                    premise,
                    &relations[member],
                    budget,
                ));
            }
        }
        let relation = &relations[clause.member];
        let forms =
            &[&clause.head.args[..], &clause.head.outputs].concat()[..relation.dimensions.len()];
        for piece in inner.as_ref().unwrap_or(outer) {
            budget.spend(piece.polyhedron.weight() * forms.len());
            let generators = piece.polyhedron.image(forms);
            let holds = |fact: &Linear| {
                generators.as_ref().is_some_and(|generators| satisfies(generators, fact))
            };
            if !relation.cases.iter().any(|case| case.iter().all(holds)) {
                escapes.push(Escape { clause: *index, case: piece.case, generators });
            }
        }
    }
    escapes
}
