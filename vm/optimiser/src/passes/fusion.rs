//! Loop fusion: a kernel also does the work of a later one that reads the same bits on every path,
//! as `tail l` does after `head l`.

use std::rc::Rc;

use crate::optimisation::Optimisation;
use crate::tree::{Block, End, Kernel, Ledger, Statement, Value};

/// How many statements after a kernel are searched.
const HORIZON: usize = 400;

pub(crate) fn run(block: &mut Block, ledger: &mut Ledger) {
    let mut at = 0;
    while let Some(statement) = block.statements.get(at) {
        if let Statement::Kernel(kernel) = statement
            && let Some(fused) = fuse(Kernel::clone(kernel), block, at + 1, ledger)
        {
            ledger.note(Optimisation::FusedKernels);
            block.statements[at] = Statement::Kernel(Box::new(fused));
        } else {
            at += 1;
        }
    }
    block.children_mut().for_each(|child| run(child, ledger));
}

/// Puts names for this kernel's results in place of a later one, and gives the two as one.
fn fuse(mut kernel: Kernel, block: &mut Block, from: usize, ledger: &mut Ledger) -> Option<Kernel> {
    let mut search = Search { kernel: &kernel, statements_left: HORIZON, found: Vec::new() };
    search.on_every_path(block, from)?;
    let found = search.found;
    let later = &found[0].kernel;
    let is_alike =
        |copy: &Kernel| copy.automaton == later.automaton && copy.writing() == later.writing();
    found.iter().all(|occurrence| is_alike(&occurrence.kernel)).then_some(())?;

    let (writer, other) =
        if kernel.writing().is_some() { (&kernel, later) } else { (later, &kernel) };
    let has_one_output = other.writing().is_none()
        || (other.writing() == writer.writing() && other.automaton.writes_as(&writer.automaton));
    let automaton = writer.automaton.with_costs_of(&other.automaton).filter(|_| has_one_output)?;
    kernel = Kernel { automaton: Rc::new(automaton), results: kernel.results, ..writer.clone() };

    for Occurrence { kernel: later, statements, at } in found {
        let mut results = kernel.results.all();
        let names = later.results.all().into_iter().zip(&mut results).filter_map(|(to, from)| {
            Some(Statement::Let(
                to?,
                Value::View((*from.get_or_insert_with(|| ledger.fresh())).into()),
            ))
        });
        statements.splice(at..=at, names);
        kernel.results = results.into();
    }
    Some(kernel)
}

struct Occurrence<'b> {
    kernel: Kernel,
    statements: &'b mut Vec<Statement>,
    at: usize,
}

struct Search<'k, 'b> {
    kernel: &'k Kernel,
    statements_left: usize,
    found: Vec<Occurrence<'b>>,
}

impl<'b> Search<'_, 'b> {
    fn on_every_path(&mut self, block: &'b mut Block, from: usize) -> Option<()> {
        for (at, statement) in block.statements.iter().enumerate().skip(from) {
            if let Statement::Kernel(later) = statement
                && (later.inputs, later.bound) == (self.kernel.inputs, self.kernel.bound)
                && later.automaton.reads_as(&self.kernel.automaton)
            {
                self.found.push(Occurrence {
                    kernel: Kernel::clone(later),
                    statements: &mut block.statements,
                    at,
                });
                return Some(());
            }
            (!statement.recurs()).then_some(())?;
            self.pass(statement)?;
        }
        let End::Branch(branch) = &mut block.end else { return None };
        branch.arms.iter_mut().try_for_each(|arm| self.on_every_path(arm, 0))
    }

    /// Nothing is paid ahead of a question, which a run with enough fuel for it must get to ask.
    fn pass(&mut self, statement: &Statement) -> Option<()> {
        fn all_statements(
            block: &Block,
            visit: &mut dyn FnMut(&Statement) -> Option<()>,
        ) -> Option<()> {
            block.statements.iter().try_for_each(&mut *visit)?;
            block.end.arms().iter().try_for_each(|arm| all_statements(arm, visit))
        }
        self.statements_left = self.statements_left.checked_sub(1)?;
        (!matches!(statement, Statement::Let(_, Value::Ask(..) | Value::Call(..)))).then_some(())?;
        statement
            .blocks()
            .iter()
            .try_for_each(|inner| all_statements(inner, &mut |statement| self.pass(statement)))
    }
}
