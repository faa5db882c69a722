//! The prover: polynomials on the calls and sizes of each recursion, and on an entry's steps.
//!
//! ```text
//! IR ▶ clauses ▶ relations ▶ potentials ▶ magnitudes ▶ certificate, steps
//! ```
//!
//! Each path through a function is a clause over sizes. Linear *relations* tie results to arguments,
//! polynomial *potentials* bound totals and peaks, and *magnitudes* follow from how integers flow.
//! `search` guesses relations and potentials, and `check` accepts them by the rules of the manual's
//! `proofs.md`.

mod algebra;
mod analysis;
mod certificate;
mod certify;
mod check;
mod clauses;
mod context;
mod rearrangement;
mod search;
pub mod steps;

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::fault::Fault;
use crate::ir::{Entry, Function, FunctionId, Groups, Program, Var};
use clauses::Procedure;
use context::{Budget, Context};
use rearrangement::Rearrangements;

pub use certificate::{Assumption, Certificate, Length, Measure, Size, Unproved};
pub use rearrangement::Rearranged;

/// Proves what it is asked about one program, and remembers it.
pub struct Prover<'p> {
    context: Context<'p>,
    rearrangements: Rearrangements,
}

impl<'p> Prover<'p> {
    pub fn new(program: &'p Program, groups: &'p Groups) -> Self {
        Prover { context: Context::new(program, groups), rearrangements: Rearrangements::default() }
    }

    /// What holds during a call of `function`. It fails only where a definition passes its budget.
    pub fn certificate(&mut self, function: FunctionId) -> Result<Rc<Certificate>, Fault> {
        let certificate = self.context.certificate(function);
        self.within_budget(function).map(|()| certificate)
    }

    /// The same, with what the budget did not reach left unproved.
    pub fn certificate_so_far(&mut self, function: FunctionId) -> Rc<Certificate> {
        self.context.certificate(function)
    }

    /// A bound on all the values of a variable in the group of `function`, during a call of that. A
    /// certificate has those of a recursive group, and any other is proved when it is asked for.
    pub fn size(&mut self, function: FunctionId, var: Var) -> Option<Size> {
        let size = match self.context.certificate(function).sizes.get(&var) {
            Some(known) => known.clone().ok(),
            None => certify::size(&self.context, function, var),
        };
        self.within_budget(function).ok().and(size)
    }

    /// A bound on the nodes in `vars` that all the waiting calls of a group still need, at any one time
    /// during a call of `function`. Each statement that waits counts them anew.
    pub fn kept(&mut self, function: FunctionId, vars: &BTreeSet<Var>) -> Option<Length> {
        let nodes = certify::kept(&self.context, function, vars);
        self.within_budget(function).ok().and(nodes)
    }

    /// Which values only rearrange the arguments, during a call of `function`.
    pub fn rearranged(&mut self, function: FunctionId) -> Rc<Rearranged> {
        self.rearrangements.of(self.context.program, self.context.groups, function)
    }

    /// A bound on those steps of `entry` that are calls of the counted functions.
    /// There is none where a recursion that the entry reaches has only a claim.
    pub fn steps(
        &mut self,
        entry: &Entry,
        is_counted: &dyn Fn(&Function) -> bool,
    ) -> Result<Result<steps::Steps, Unproved>, Fault> {
        let steps = steps::prove(&self.context, entry, is_counted);
        self.within_budget(entry.function).map(|()| steps)
    }

    fn within_budget(&self, function: FunctionId) -> Result<(), Fault> {
        if !self.context.budget(&Procedure::Function(function)).is_spent() {
            return Ok(());
        }
        let source = &self.context.program.functions[function];
        let fault = Fault::over_limit(
            source.span,
            &format!("the work to prove the sizes in `{}`", source.name),
            Budget::LIMIT,
        );
        Err(fault.help("split it into smaller functions"))
    }
}
