//! What is known on each path of a group while one call of it runs.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::potentials::{Potential, whole};
use super::relations::{Piece, apply};
use crate::sizes::algebra::{Bound, Linear, Polyhedron};
use crate::sizes::clauses::{Clause, Component, Procedure, Signature};
use crate::sizes::{Budget, Context};

/// A clause that can be run, and where its symbols can lie.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    clause: usize,
    pub pieces: Vec<Polyhedron>,
}

#[derive(Clone, Debug)]
pub(crate) struct System {
    pub component: Rc<Component>,
    /// The member that is called from outside.
    pub entry: usize,
    pub regions: Vec<Region>,
    /// Bounds in the entry's parameters, which stay the same through the whole call. Each is a symbol
    /// of every piece, after those of its clause.
    pub constants: Vec<Rc<Bound>>,
    /// For each member, facts on its parameters that are assumed at the entry.
    pub assumed: Vec<Vec<Linear>>,
    /// For a member and a count of its outputs, a potential whose credit covers that count.
    pub outputs: BTreeMap<(usize, usize), Potential>,
}

impl System {
    pub fn new(context: &Context, component: Rc<Component>, entry: usize, budget: &Budget) -> Self {
        let region = |(index, clause): (usize, &Clause)| {
            let pieces = clause.premises.iter().fold(Piece::whole(clause), |pieces, premise| {
                apply(clause, &pieces, premise, &context.relation(&premise.procedure), budget)
            });
            Region {
                clause: index,
                pieces: pieces.into_iter().map(|piece| piece.polyhedron).collect(),
            }
        };
        let regions = component
            .clauses
            .iter()
            .enumerate()
            .map(region)
            .filter(|region| !region.pieces.is_empty())
            .collect();
        let assumed = vec![Vec::new(); component.members.len()];
        System {
            component,
            entry,
            regions,
            constants: Vec::new(),
            assumed,
            outputs: BTreeMap::new(),
        }
        .given_constants(context)
    }

    pub fn clause(&self, region: usize) -> &Clause {
        &self.component.clauses[self.regions[region].clause]
    }

    /// Each region's index and clause.
    pub fn clauses(&self) -> impl Iterator<Item = (usize, &Clause)> {
        (0..self.regions.len()).map(|region| (region, self.clause(region)))
    }

    /// A clause that outlives changes to the system.
    pub fn clause_in<'c>(&self, component: &'c Component, region: usize) -> &'c Clause {
        &component.clauses[self.regions[region].clause]
    }

    /// With what the constants at all the entry's calls say of its parameters, where each round keeps it.
    fn given_constants(self, context: &Context) -> System {
        let Procedure::Function(function) = self.component.members[self.entry] else { return self };
        let parts = self.entry_signature().param_measures.parts.clone();
        context.plans[function].least_args.iter().zip(parts).fold(
            self,
            |system, (least, (dimensions, _))| {
                let (Some(least), mut facts) = (least, system.assumed.clone()) else {
                    return system;
                };
                facts[system.entry].push(Linear::symbol(dimensions.start + 1) - i64::from(*least));
                system
                    .assuming(facts)
                    .map_or(system.clone(), |given| System { assumed: system.assumed, ..given })
            },
        )
    }

    pub fn entry_signature(&self) -> &Signature {
        &self.component.signatures[self.entry]
    }

    /// The entry's potential, among those of all members.
    pub fn at_entry(&self, potentials: &[Potential]) -> Bound {
        potentials[self.entry].bound(&self.entry_signature().param_measures, whole)
    }

    pub fn entails(&self, region: usize, fact: &Linear) -> bool {
        self.regions[region].pieces.iter().all(|piece| piece.entails(fact))
    }

    /// Whether `form` is at most linear in the counts of the parameters and the constants.
    pub fn is_bounded_by_counts(&self, region: usize, form: &Linear) -> bool {
        let clause = self.clause(region);
        let params = self.component.signatures[clause.member]
            .param_measures
            .counts()
            .map(|count| clause.head.args[count].clone());
        let counts: Vec<Linear> = params
            .chain((0..self.constants.len()).map(|index| self.constant_symbol(region, index)))
            .collect();
        self.regions[region].pieces.iter().all(|piece| piece.is_bounded_by(form, &counts))
    }

    pub fn state(&mut self, region: usize, fact: &Linear) {
        self.regions[region].pieces.iter_mut().for_each(|piece| piece.assume(fact));
    }

    /// The symbol of the constant with this index.
    pub fn constant_symbol(&self, region: usize, index: usize) -> Linear {
        Linear::symbol(self.clause(region).polyhedron.symbols() + 1 + index)
    }

    /// A form that stands for `bound` in the region.
    pub fn constant(&mut self, region: usize, bound: Bound) -> Linear {
        if let Some(number) = bound.as_constant().and_then(|number| u16::try_from(number).ok()) {
            return Linear::constant(number.into());
        }
        let index = self.constants.iter().position(|known| **known == bound).unwrap_or_else(|| {
            self.regions
                .iter_mut()
                .flat_map(|region| &mut region.pieces)
                .for_each(|piece| _ = piece.natural());
            self.constants.push(bound.into());
            self.constants.len() - 1
        });
        self.constant_symbol(region, index)
    }

    /// Rule 11: facts that are known or assumed of the entry's parameters hold in each round, if each call
    /// within the group passes them on.
    pub fn assuming(&self, assumed: Vec<Vec<Linear>>) -> Option<System> {
        let mut system = System { assumed, ..self.clone() };
        for region in &mut system.regions {
            let clause = &self.component.clauses[region.clause];
            for piece in &mut region.pieces {
                for fact in &system.assumed[clause.member] {
                    piece.assume(&fact.substitute(&clause.head.args)?);
                }
                clause.settle(piece);
            }
            region.pieces.retain(|piece| !piece.is_empty());
            for (member, call) in clause.recursive() {
                for fact in &system.assumed[member] {
                    let fact = fact.substitute(&call.args)?;
                    region.pieces.iter().all(|piece| piece.entails(&fact)).then_some(())?;
                }
            }
        }
        system.regions.retain(|region| !region.pieces.is_empty());
        Some(system)
    }
}
