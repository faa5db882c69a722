//! What has been proved of a program so far. Everything is found on demand, callees first.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::hash::Hash;
use std::rc::Rc;

use atr_vm::limits::with_stack;

use super::algebra::Bound;
use super::analysis::Analysis;
use super::check::potentials::Potential;
use super::check::relations::Relation;
use super::clauses::{Component, Plans, Procedure, Signature, Types, Unfolding, plan};
use super::search::widening;
use super::{Certificate, certify};
use crate::ir::{FunctionId, Groups, Program};

/// The work that one group of functions may take, in units of roughly one operation on a short vector.
/// Once it is spent, each search fails.
#[derive(Debug)]
pub(crate) struct Budget {
    spent: Cell<usize>,
    limit: Cell<usize>,
}

impl Default for Budget {
    fn default() -> Self {
        Budget { spent: Cell::new(0), limit: Cell::new(Self::LIMIT) }
    }
}

impl Budget {
    pub const LIMIT: usize = 40_000_000;

    /// Says whether the work can be afforded.
    pub fn spend(&self, work: usize) -> bool {
        self.spent.set(self.spent.get().saturating_add(work));
        !self.is_spent()
    }

    pub fn is_spent(&self) -> bool {
        self.spent.get() > self.limit.get()
    }

    /// Lets an attempt spend only a share, and says whether that was enough.
    pub fn ration<T>(&self, share: usize, attempt: impl FnOnce() -> T) -> (T, bool) {
        let limit =
            self.limit.replace(self.limit.get().min(self.spent.get().saturating_add(share)));
        let outcome = (attempt(), !self.is_spent());
        self.limit.set(limit);
        outcome
    }
}

pub(crate) struct Memo<K, V>(RefCell<HashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Memo(RefCell::default())
    }
}

impl<K: Clone + Eq + Hash, V: Clone> Memo<K, V> {
    pub fn get(&self, key: &K, find: impl FnOnce() -> V) -> V {
        let known = self.0.borrow().get(key).cloned();
        known.unwrap_or_else(|| {
            let value = with_stack(find);
            self.0.borrow_mut().insert(key.clone(), value.clone());
            value
        })
    }
}

pub(crate) struct Context<'p> {
    pub program: &'p Program,
    pub groups: &'p Groups,
    pub types: Types,
    pub plans: Plans<'p>,
    signatures: Memo<Procedure, Rc<Signature>>,
    /// These three are kept under the first member of a component.
    budgets: Memo<Procedure, Rc<Budget>>,
    components: Memo<Procedure, Rc<Component>>,
    relations: Memo<Procedure, Rc<[Rc<Relation>]>>,
    unbounded: Memo<Procedure, Rc<[usize]>>,
    analyses: Memo<Procedure, Rc<RefCell<Analysis>>>,
    certificates: Memo<FunctionId, Rc<Certificate>>,
}

impl<'p> Context<'p> {
    pub fn new(program: &'p Program, groups: &'p Groups) -> Self {
        let (types, plans) = (Types::new(program), plan(program, groups));
        let (signatures, budgets, components, relations, unbounded, analyses, certificates) =
            Default::default();
        Context {
            program,
            groups,
            types,
            plans,
            signatures,
            budgets,
            components,
            relations,
            unbounded,
            analyses,
            certificates,
        }
    }

    fn first_member(&self, procedure: &Procedure) -> Procedure {
        procedure.function().map_or(procedure.clone(), |function| {
            Procedure::Function(self.groups.of(function).functions[0])
        })
    }

    pub fn has_claim(&self, procedure: &Procedure) -> bool {
        procedure
            .function()
            .is_some_and(|function| self.program.functions[function].claim.is_some())
    }

    pub fn signature(&self, procedure: &Procedure) -> Rc<Signature> {
        self.signatures.get(procedure, || Signature::new(self, procedure).into())
    }

    pub fn budget(&self, procedure: &Procedure) -> Rc<Budget> {
        self.budgets.get(&self.first_member(procedure), Rc::default)
    }

    pub fn component(&self, procedure: &Procedure) -> Rc<Component> {
        let first = self.first_member(procedure);
        self.components.get(&first, || {
            Component::new(self, &first, Unfolding::None, &self.budget(&first)).into()
        })
    }

    pub fn relation(&self, procedure: &Procedure) -> Rc<Relation> {
        let component = self.component(procedure);
        let relations = self.relations.get(&component.members[0], || {
            widening::relations(self, &component, &self.budget(procedure))
                .into_iter()
                .map(Rc::new)
                .collect()
        });
        Rc::clone(&relations[component.member(procedure).unwrap_or_default()])
    }

    /// The counts among a procedure's outputs that its relation does not bound by those of its parameters.
    pub fn unbounded(&self, procedure: &Procedure) -> Rc<[usize]> {
        self.unbounded.get(procedure, || {
            let mut counts: Vec<usize> =
                self.signature(procedure).output_measures.counts().collect();
            if !counts.is_empty() {
                let bounded = self.relation(procedure).bounded();
                counts.retain(|count| !bounded.contains(count));
            }
            counts.into()
        })
    }

    pub fn analysis(&self, procedure: &Procedure) -> Rc<RefCell<Analysis>> {
        self.analyses.get(procedure, || RefCell::new(Analysis::new(self, procedure)).into())
    }

    /// A potential whose credit covers this count of a procedure's outputs.
    pub fn output(&self, procedure: &Procedure, count: usize) -> Option<Potential> {
        self.analysis(procedure)
            .borrow()
            .output(count)
            .filter(|_| !self.budget(procedure).is_spent())
    }

    /// A bound on a slot of a procedure's outputs, in its parameters.
    pub fn magnitude(&self, procedure: &Procedure, slot: usize) -> Bound {
        let bound =
            with_stack(|| self.analysis(procedure).borrow_mut().output_magnitude(self, slot));
        if self.budget(procedure).is_spent() { Bound::infinite() } else { bound }
    }

    /// It is worthless if the function's budget is spent.
    pub fn certificate(&self, function: FunctionId) -> Rc<Certificate> {
        self.certificates.get(&function, || certify::certify(self, function).into())
    }
}
