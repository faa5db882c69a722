//! Polynomial bounds on the cost and size of a definition: the paper's time-complexity semantics,
//! with the machine's own rule costs. `docs/bounds.md` gives the method.
//!
//! `evaluate` gives each term a cost and a potential (`cost`, `word`, `function`), `recurrence`
//! solves each `crec`, and `entry` turns the outcome into a [`Bound`]. Nothing here trusts a label
//! in the code: the safe form that labels guarantee is checked where a recurrence needs it.

mod atom;
mod budget;
mod cost;
mod entry;
mod evaluate;
mod explanation;
mod figures;
mod formula;
mod function;
mod notation;
mod polynomial;
mod recurrence;
mod report;
mod size;
mod substitution;
mod word;

use atr_vm::{Argument, Call, DefId, Instr, Program, Size};

use atom::Var;
pub use atom::{Measure, Opaque};
use budget::Budget;
pub use budget::Limit;
use entry::{Assumption, Entry};
use evaluate::{Evaluator, Known, Pending};
pub use explanation::Explanation;
use explanation::Log;
pub use figures::{AtError, Figures};
pub use formula::Formula;

/// Finds bounds for one program's definitions, and shares the work between them.
pub struct Analysis<'p> {
    program: &'p Program,
    known: Known,
    /// For each definition, its instructions and those of each use of a level-2 definition, which
    /// is evaluated in place.
    expanded: Vec<usize>,
}

impl<'p> Analysis<'p> {
    pub fn new(program: &'p Program) -> Self {
        let mut expanded: Vec<usize> = Vec::new();
        for (id, _) in program.definitions() {
            let sizes = program.code_of(id).map(|pc| match *program.instr(pc) {
                Instr::Def(used) if !is_summarised(program, used) => expanded[used as usize],
                _ => 1,
            });
            expanded.push(sizes.fold(0, usize::saturating_add));
        }
        Analysis { program, known: Known::default(), expanded }
    }

    /// Bounds every run with this definition as its entry.
    pub fn bound(&mut self, id: DefId) -> Result<Bound, BoundError> {
        self.entry(id, &[], None)
    }

    /// The same bound, which also shows how the recursions in the definition's term, and in the
    /// level-2 definitions that it uses, were solved.
    pub fn explained(&mut self, id: DefId) -> Result<Bound, BoundError> {
        self.entry(id, &[], Some(Log::default()))
    }

    /// Bounds every run that differs from `call` only in its words and its oracles.
    pub fn of_call(&mut self, call: &Call<'p>) -> Result<Bound, BoundError> {
        self.entry(call.entry(), call.arguments(), None)
    }

    /// Bounds every run of `id` on words that nest lists as deep as `sizes` do.
    pub fn sized(&mut self, id: DefId, _sizes: &[Size]) -> Result<Bound, BoundError> {
        self.bound(id)
    }

    /// Bounds every run that differs from `call` only in its oracles and its words, where those nest
    /// lists as deep as `sizes` do.
    pub fn of_sized_call(&mut self, call: &Call<'p>, _sizes: &[Size]) -> Result<Bound, BoundError> {
        self.of_call(call)
    }

    fn entry(
        &mut self,
        id: DefId,
        arguments: &[Argument],
        log: Option<Log>,
    ) -> Result<Bound, BoundError> {
        let program = self.program;
        let used = program.code_of(id).filter_map(|pc| match program.instr(pc) {
            Instr::Def(used) => Some(*used),
            _ => None,
        });
        let passed = arguments.iter().filter_map(|argument| match argument {
            Argument::Definition(passed) => Some(*passed),
            _ => None,
        });
        used.chain(passed).for_each(|id| self.summarise(id));

        let entry = Entry { program, id, arguments, budget: &self.budget(id) };
        let name = || program.definition(id).name.clone();
        budget::with_stack(|| entry.bound(&mut self.known, log)).map_err(|cause| match cause {
            Cause::Limit(limit) => BoundError::OverLimit { name: name(), limit },
            Cause::Flaw(flaw) => BoundError::IllTyped { name: name(), flaw },
        })
    }

    /// Makes `root` and all that it uses known, each after those before it.
    fn summarise(&mut self, root: DefId) {
        for id in self.program.reachable(root, |id| !self.known.definitions.contains_key(&id)) {
            let budget = self.budget(id);
            let mut evaluator = Evaluator::new(self.program, &mut self.known, &budget);
            let summary =
                is_summarised(self.program, id).then(|| evaluator.definition(id, Pending::new()));
            self.known.definitions.insert(id, summary);
        }
    }

    fn budget(&self, id: DefId) -> Budget {
        Budget::new(self.program.code_of(id).len(), self.expanded[id as usize])
    }
}

/// A definition over words is evaluated once. One of level 2 needs its arguments.
fn is_summarised(program: &Program, id: DefId) -> bool {
    program.definition(id).ty.level() < 2
}

/// Bounds on the cost of a run and on the length of its value. It displays as `atrc bound` prints it.
#[derive(Clone, Debug)]
pub struct Bound {
    name: String,
    parameters: Vec<String>,
    /// The variable of each parameter that is a word.
    words: Vec<Var>,
    cost: Formula,
    size: Formula,
    assumptions: Vec<Assumption>,
    explanations: Vec<Explanation>,
}

impl Bound {
    /// The definition's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn cost(&self) -> &Formula {
        &self.cost
    }

    pub fn size(&self) -> &Formula {
        &self.size
    }

    /// The cost's total degree in the lengths of words, taking unknown functions to be linear.
    pub fn degree(&self) -> u32 {
        self.cost.degree()
    }

    /// The names of the parameters that are words.
    pub fn word_parameters(&self) -> impl Iterator<Item = &str> {
        self.words.iter().map(|word| self.cost.names().word(*word))
    }

    /// Empty unless the bound is from [`Analysis::explained`]. Inner recursions come first.
    pub fn explanations(&self) -> &[Explanation] {
        &self.explanations
    }
}

/// Why a definition has no bound.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BoundError {
    #[error("the bound of `{name}` {limit}")]
    OverLimit { name: String, limit: Limit },
    /// The compiler writes no such code, but the verifier admits it.
    #[error("`{name}` gets no bound, as its code is ill-typed: {flaw}")]
    IllTyped { name: String, flaw: Flaw },
}

/// A way in which bytecode breaks the typing rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Flaw {
    #[error("a recursive function calls itself twice on one path")]
    CalledTwice,
    #[error("a recursive function is used other than in a complete call in its own body")]
    CallEscapes,
    #[error("a recursion makes a word grow faster than any labels allow")]
    UnsafeGrowth,
}

/// A [`BoundError`] before it has its definition's name.
#[derive(Clone, Copy, Debug, thiserror::Error)]
enum Cause {
    #[error(transparent)]
    Limit(#[from] Limit),
    #[error(transparent)]
    Flaw(#[from] Flaw),
}
