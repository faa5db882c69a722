//! Guesses relations by convex hulls and widening (Cousot and Halbwachs, "Automatic discovery of
//! linear restraints among variables of a program", 1978; Benoy and King, "Inferring argument size
//! relationships with CLP(R)", 1996).
//!
//! The first rounds of `split` give the lengths (0; 0, 0), (1; 1, 0), (2; 1, 1) and (3; 2, 1). Their
//! hull says `l + r = n`, `r ≤ l ≤ r + 1` and `n ≤ 3`. From then on, a fact that a round breaks is
//! dropped, and what is left is inductive. Runs are kept in separate cases if they give different
//! constructors, end in different base cases, or leave two lists in different places.

use std::collections::BTreeMap;

use crate::sizes::algebra::{Linear, Polyhedron, hull, satisfies};
use crate::sizes::check::relations::{Escape, Piece, Relation, apply, escapes};
use crate::sizes::clauses::{Clause, Component, Dimension, Exit, Signature};
use crate::sizes::{Budget, Context};

/// How often a case takes a hull before it is widened.
const HULLS: usize = 4;
const MOST_ROUNDS: usize = 200;
const MOST_BASE_CASES: usize = 4;
const LARGEST_COEFFICIENT: i64 = 20;

/// Twice the base case in which a run ends, plus 1 if it swaps an odd number of times; and the first
/// tags of its results.
type Key = (usize, Vec<Option<i64>>);

struct Case {
    key: Key,
    facts: Vec<Linear>,
    hulls: usize,
    equations: usize,
}

/// The relation of each member, which the checker has accepted.
pub(crate) fn relations(
    context: &Context,
    component: &Component,
    budget: &Budget,
) -> Vec<Relation> {
    let returning = component
        .clauses
        .iter()
        .enumerate()
        .filter(|(_, clause)| matches!(clause.exit, Exit::Returns(_)));
    let under_outer_premises = |(index, clause): (usize, &Clause)| {
        let outer = clause.premises.iter().filter(|premise| premise.member.is_none());
        let pieces = outer.fold(Piece::whole(clause), |pieces, premise| {
            apply(clause, &pieces, premise, &context.relation(&premise.procedure), budget)
        });
        (index, pieces)
    };
    let clauses: Vec<(usize, Vec<Piece>)> = returning.map(under_outer_premises).collect();
    let recursions = |clause: &Clause| {
        clause.premises.iter().filter_map(|premise| premise.member).collect::<Vec<_>>()
    };
    let is_linear = component.clauses.iter().all(|clause| recursions(clause).len() <= 1);
    let bases: Vec<usize> = clauses
        .iter()
        .map(|&(index, _)| index)
        .filter(|&index| recursions(&component.clauses[index]).is_empty())
        .collect();
    let mut cases: Vec<Vec<Case>> = component.members.iter().map(|_| Vec::new()).collect();
    for _ in 0..MOST_ROUNDS {
        let relation = |(signature, cases): (&std::rc::Rc<Signature>, &Vec<Case>)| {
            Relation::new(signature, cases.iter().map(|case| case.facts.clone()).collect())
        };
        let relations: Vec<Relation> =
            component.signatures.iter().zip(&cases).map(relation).collect();
        let escapes = escapes(component, &clauses, &relations, budget);
        if budget.is_spent() {
            break;
        } else if escapes.is_empty() {
            return relations
                .iter()
                .zip(&component.signatures)
                .map(|(relation, signature)| simplified(relation, signature))
                .collect();
        }
        let mut arrivals: BTreeMap<(usize, Key), Vec<Linear>> = BTreeMap::new();
        for Escape { clause: index, case, generators } in escapes {
            let clause = &component.clauses[index];
            let relation = &relations[clause.member];
            let generators = generators
                .unwrap_or_else(|| Polyhedron::universe(relation.dimensions.len()).generators());
            let base = match recursions(clause)[..] {
                _ if !is_linear => 0,
                [callee] => cases[callee][case].key.0 ^ usize::from(swaps(clause)),
                _ => 2 * bases.partition_point(|&base| base < index).min(MOST_BASE_CASES - 1),
            };
            arrivals
                .entry((clause.member, (base, tags(relation, &generators))))
                .or_default()
                .extend(generators);
        }
        for ((member, key), generators) in arrivals {
            let cases = &mut cases[member];
            let index = cases.iter().position(|case| case.key == key).unwrap_or_else(|| {
                cases.push(Case { key, facts: Vec::new(), hulls: 0, equations: usize::MAX });
                cases.len() - 1
            });
            cases[index].admit(&relations[member], generators, budget);
        }
    }
    component
        .signatures
        .iter()
        .map(|signature| Relation::new(signature, vec![Vec::new()]))
        .collect()
}

/// Whether two lists change places in a recursive call, as in `deal (x :: xs, a, b) = deal (xs, b, x :: a)`.
fn swaps(clause: &Clause) -> bool {
    let before = &clause.head.args;
    let lists = || (0..before.len()).filter(|&index| clause.polyhedron.entails(&before[index]));
    clause.recursive().filter(|&(member, _)| member == clause.member).any(|(_, call)| {
        let moves = |from: usize, to: usize| {
            before[from].symbols().iter().any(|&(symbol, _)| call.args[to].get(symbol) != 0)
        };
        lists()
            .any(|one| lists().any(|other| one < other && moves(one, other) && moves(other, one)))
    })
}

fn tags(relation: &Relation, generators: &[Linear]) -> Vec<Option<i64>> {
    let symbols = (relation.params + 1..=relation.dimensions.len())
        .filter(|symbol| relation.dimensions[symbol - 1] == Dimension::Tag);
    let is_always = |symbol, tag: i64| {
        generators.iter().all(|generator| generator.get(symbol) == tag * generator.offset())
    };
    symbols.take(2).map(|symbol| (0..3).find(|&tag| is_always(symbol, tag))).collect()
}

impl Case {
    /// Grows to hold `generators` too.
    fn admit(&mut self, relation: &Relation, mut generators: Vec<Linear>, budget: &Budget) {
        let breaks_equation = equations(&self.facts).any(|fact| !satisfies(&generators, fact));
        if self.hulls < HULLS
            || (breaks_equation && self.hulls < HULLS + relation.dimensions.len().min(8))
        {
            if self.hulls > 0 {
                generators.extend(relation.polyhedron(&self.facts).generators());
            }
            generators.sort();
            generators.dedup();
            budget.spend(generators.len() * generators.len() * 4);
            let exact = hull(relation.dimensions.len(), &generators)
                .unwrap_or_else(|| std::mem::take(&mut self.facts));
            let equations = equations(&exact).count();
            // The last hull is put off for as long as each gains a dimension.
            self.hulls += usize::from(self.hulls != HULLS - 1 || equations >= self.equations);
            self.equations = equations;
            let is_simple = |fact: &Linear| {
                fact.is_small()
                    && fact.symbols().iter().all(|(_, factor)| factor.abs() <= LARGEST_COEFFICIENT)
            };
            self.facts = exact.iter().map(Linear::tightened).filter(is_simple).collect();
            for fact in directions(relation)
                .iter()
                .filter_map(|direction| supporting(direction, &generators))
            {
                if fact.is_small() && !self.facts.contains(&fact) {
                    self.facts.push(fact);
                }
            }
        }
        self.facts.retain(|fact| satisfies(&generators, fact));
    }
}

/// The facts whose opposite is among them too.
fn equations(facts: &[Linear]) -> impl Iterator<Item = &Linear> {
    facts.iter().filter(|&fact| facts.contains(&-fact))
}

/// Differences that often stay bounded. A hull may imply their bounds without stating them, and
/// would then lose them with the facts that are dropped.
fn directions(relation: &Relation) -> Vec<Linear> {
    let total = |symbols: &[usize]| Linear::from_sorted(symbols.iter().map(|&symbol| (symbol, 1)));
    let level = |symbol: usize| match relation.dimensions[symbol - 1] {
        Dimension::Count { level, .. } => Some(level),
        _ => None,
    };
    let (params, results) = (1..=relation.params, relation.params + 1..=relation.dimensions.len());
    let mut directions = Vec::new();
    for chosen in [None, Some(0), Some(1), Some(2)] {
        let is_chosen = |&symbol: &usize| {
            level(symbol).is_some_and(|level| chosen.is_none_or(|chosen| chosen == level))
        };
        let (taken, given): (Vec<usize>, Vec<usize>) = (
            params.clone().filter(is_chosen).collect(),
            results.clone().filter(is_chosen).collect(),
        );
        if !given.is_empty() {
            directions.extend([total(&taken) - &total(&given), total(&given) - &total(&taken)]);
        }
    }
    for result in
        results.clone().filter(|&result| relation.dimensions[result - 1] != Dimension::Tag)
    {
        let given = Linear::symbol(result);
        directions.extend(level(result).is_none().then(|| given.clone()));
        let sources = params.clone().filter(|&param| {
            level(param).is_some() && (level(result).is_none() || level(param) == level(result))
        });
        directions.extend(sources.take(4).map(|param| Linear::symbol(param) - &given));
    }
    directions
}

/// The strongest fact `direction + c ≥ 0` that holds of `generators`.
fn supporting(direction: &Linear, generators: &[Linear]) -> Option<Linear> {
    let mut offset = None;
    for generator in generators {
        match (direction.dot(generator), i128::from(generator.offset())) {
            (..0, 0) => return None,
            (_, 0) => {}
            (value, denominator) => offset = offset.max(Some((-value).div_euclid(denominator))),
        }
    }
    Some(direction.clone() + i64::from(i32::try_from(offset?).ok()?))
}

/// Without the facts that others imply, and the cases that others hold. Both only weaken it.
fn simplified(relation: &Relation, signature: &Signature) -> Relation {
    let mut kept: Vec<(Vec<Linear>, Vec<Linear>)> = Vec::new();
    for facts in &relation.cases {
        let generators = relation.polyhedron(facts).generators();
        let holds = |facts: &[Linear], generators: &[Linear]| {
            facts.iter().all(|fact| satisfies(generators, fact))
        };
        let fewest = hull(relation.dimensions.len(), &generators)
            .filter(|fewest| holds(fewest, &generators));
        let fewest = fewest
            .filter(|fewest| fewest.len() < facts.len() && fewest.iter().all(Linear::is_small));
        let facts = fewest.unwrap_or_else(|| facts.clone());
        if !kept.iter().any(|(other, _)| holds(other, &generators)) {
            kept.retain(|(_, other)| !holds(&facts, other));
            kept.push((facts, generators));
        }
    }
    Relation::new(signature, kept.into_iter().map(|(facts, _)| facts).collect())
}
