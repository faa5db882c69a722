//! Loop fusion: a kernel also does the work of a later one that reads the same bits on every path,
//! as `tail l` does after `head l`.

use std::rc::Rc;

use crate::optimisation::Optimisation;
use crate::tree::{Block, End, Kernel, Ledger, Step, Value};

/// How many steps after a kernel are searched.
const HORIZON: usize = 400;

pub(crate) fn run(block: &mut Block, ledger: &mut Ledger) {
    let mut at = 0;
    while let Some(step) = block.steps.get(at) {
        if let Step::Kernel(kernel) = step
            && let Some(fused) = fuse(Kernel::clone(kernel), block, at + 1, ledger)
        {
            ledger.note(Optimisation::FusedKernels);
            block.steps[at] = Step::Kernel(Box::new(fused));
        } else {
            at += 1;
        }
    }
    block.children_mut().for_each(|child| run(child, ledger));
}

/// Puts names for this kernel's results in place of a later one, and gives the two as one.
fn fuse(mut kernel: Kernel, block: &mut Block, from: usize, ledger: &mut Ledger) -> Option<Kernel> {
    let mut search = Search { kernel: &kernel, steps_left: HORIZON, found: Vec::new() };
    search.on_every_path(block, from)?;
    let found = search.found;
    let later = &found[0].kernel;
    let is_alike =
        |copy: &Kernel| copy.automaton == later.automaton && copy.writing() == later.writing();
    found.iter().all(|site| is_alike(&site.kernel)).then_some(())?;

    let (writer, other) =
        if kernel.writing().is_some() { (&kernel, later) } else { (later, &kernel) };
    let has_one_output = other.writing().is_none()
        || (other.writing() == writer.writing() && other.automaton.writes_as(&writer.automaton));
    let automaton = writer.automaton.with_costs_of(&other.automaton).filter(|_| has_one_output)?;
    kernel = Kernel { automaton: Rc::new(automaton), results: kernel.results, ..writer.clone() };

    for Site { kernel: later, steps, at } in found {
        let mut results = kernel.results.all();
        let names = later.results.all().into_iter().zip(&mut results).filter_map(|(to, from)| {
            Some(Step::Let(to?, Value::View((*from.get_or_insert_with(|| ledger.fresh())).into())))
        });
        steps.splice(at..=at, names);
        kernel.results = results.into();
    }
    Some(kernel)
}

struct Site<'b> {
    kernel: Kernel,
    steps: &'b mut Vec<Step>,
    at: usize,
}

struct Search<'k, 'b> {
    kernel: &'k Kernel,
    steps_left: usize,
    found: Vec<Site<'b>>,
}

impl<'b> Search<'_, 'b> {
    fn on_every_path(&mut self, block: &'b mut Block, from: usize) -> Option<()> {
        for (at, step) in block.steps.iter().enumerate().skip(from) {
            if let Step::Kernel(later) = step
                && (later.inputs, later.bound) == (self.kernel.inputs, self.kernel.bound)
                && later.automaton.reads_as(&self.kernel.automaton)
            {
                self.found.push(Site { kernel: Kernel::clone(later), steps: &mut block.steps, at });
                return Some(());
            }
            (!step.recurs()).then_some(())?;
            self.pass(step)?;
        }
        let End::Branch(branch) = &mut block.end else { return None };
        branch.arms.iter_mut().try_for_each(|arm| self.on_every_path(arm, 0))
    }

    /// Nothing is paid ahead of a question, which a run with enough fuel for it must get to ask.
    fn pass(&mut self, step: &Step) -> Option<()> {
        fn all_steps(block: &Block, visit: &mut dyn FnMut(&Step) -> Option<()>) -> Option<()> {
            block.steps.iter().try_for_each(&mut *visit)?;
            block.end.arms().iter().try_for_each(|arm| all_steps(arm, visit))
        }
        self.steps_left = self.steps_left.checked_sub(1)?;
        (!matches!(step, Step::Let(_, Value::Ask(..) | Value::Call(..)))).then_some(())?;
        step.blocks().iter().try_for_each(|inner| all_steps(inner, &mut |step| self.pass(step)))
    }
}
