//! A bound on the cost of an ML entry, in the sizes of its arguments.
//!
//! The term of each definition is run on bounds instead of words, from the entry down. What makes a
//! loop hard to bound is already proved of the source: its calls, and the nodes and width of each
//! variable. A [`Blueprint`] says which word holds which variable.
//!
//! ```text
//! fun len [] = 0                      rounds      n + 1            by the certificate
//!   | len (_ :: xs) = 1 + len xs      |list|      n (2m + 4)       by it, and the coding
//!                                     after_atom  about 6m |list|  by a lemma
//!                                     cost        about 12 n² m²
//! ```
//!
//! | Module | Gives |
//! |---|---|
//! | `sizes` | the length of each word that holds a variable, and of the stack |
//! | `routines` | the cost and length of a call of the runtime |
//! | `walk` | the cost of a term, by the rules of the machine |

mod routines;
mod sizes;
mod walk;

use std::collections::{BTreeMap, HashMap, HashSet};

use atr_bound::{Amount, PartSize};
use atr_core::{GlobalId, Term};
use atr_vm::DefId;
use atr_vm::limits::with_stack;

use self::routines::Routines;
use self::sizes::{Extent, Sizes};
use self::walk::Walk;
use super::code::Content;
use super::coding::Codings;
use super::flow::Slot;
use crate::ir::{FunctionId, Groups, Program, Var};
use crate::sizes::Prover;

/// The most expressions that are walked for one entry. A definition is walked again for each new
/// size of its arguments.
const MOST_WORK: usize = 50_000;

/// What the lowering knows of its definitions, and bytecode does not keep.
#[derive(Debug, Default)]
pub struct Blueprints {
    pub(super) definitions: HashMap<GlobalId, Blueprint>,
    /// The definition of each entry's function.
    pub(super) entries: HashMap<FunctionId, GlobalId>,
    /// The number in the runtime of each of its definitions.
    pub(super) routines: HashMap<GlobalId, DefId>,
}

#[derive(Debug)]
pub(super) struct Blueprint {
    pub function: FunctionId,
    pub term: Term,
    /// What the mark of an expression in `term` stands for.
    pub marks: Vec<Mark>,
    /// The parameters whose tallies follow the arguments.
    pub tallied: Vec<Var>,
    pub raises: bool,
    /// Those of its loop, if it has one.
    pub registers: Vec<Register>,
    pub rounds_per_call: u32,
}

#[derive(Clone, Debug)]
pub(super) enum Mark {
    /// On a word.
    Holds(Content),
    /// On the name of a routine that finds the end of a field.
    Scans(Content),
    /// On the name of a function that is called.
    Passes(Vec<Var>),
}

/// What a parameter of a loop, after the clock, may hold.
#[derive(Clone, Debug)]
pub(super) enum Register {
    /// The tag of a mode, of at most so many bits.
    Mode(u64),
    /// What any of these holds.
    Any(Vec<Slot>),
    Raised,
    /// Frames, each as the bits of its tag and what it saves.
    Stack(Vec<(u64, Vec<Slot>)>),
}

/// Bounds on a word's length and on the cost of getting it.
#[derive(Clone, Debug)]
struct Outcome {
    cost: Amount,
    bits: Amount,
}

/// Bounds on the cost of an entry's run, and on the length of its value.
pub struct Run {
    pub cost: Amount,
    pub bits: Amount,
    /// Whether it has no stack, and no ruler that counts nodes. Bytecode shows the size of neither.
    pub is_plain: bool,
}

/// A definition, with the length of each word that it is given and the extent of each argument.
type Instance = (GlobalId, Vec<Amount>, Vec<Extent>);

/// Bounds the entries of one program, which share the work.
pub struct Costs<'p> {
    program: &'p Program,
    groups: &'p Groups,
    blueprints: &'p Blueprints,
    codings: Codings<'p>,
    routines: Routines<'p>,
    /// The functions that can reach a `raise`.
    raising: HashSet<FunctionId>,
    /// These three are of the entry at hand.
    known: BTreeMap<Instance, Outcome>,
    work_left: usize,
    is_plain: bool,
}

impl<'p> Costs<'p> {
    /// `runtime` is the library with which `program` was lowered.
    pub fn new(
        program: &'p Program,
        groups: &'p Groups,
        blueprints: &'p Blueprints,
        runtime: &'p atr_vm::Program,
    ) -> Self {
        let (codings, routines) = (Codings::new(program), Routines::new(runtime));
        let (raising, known, work_left) = (program.reaching_raise(|_| true), BTreeMap::new(), 0);
        Costs {
            program,
            groups,
            blueprints,
            codings,
            routines,
            raising,
            known,
            work_left,
            is_plain: true,
        }
    }

    /// A run of the entry with this function, given a size for each of its parameters. The amounts
    /// are unknown where they would need a fact that is only claimed.
    pub fn entry(
        &mut self,
        prover: &mut Prover<'p>,
        function: FunctionId,
        parts: &[PartSize],
    ) -> Option<Run> {
        let definition = *self.blueprints.entries.get(&function)?;
        let params = || self.program.functions[function].params.iter().zip(parts);
        let tally = |var| params().find(|it| it.0 == var).map(|it| it.1.value.clone());
        let tallies = self.blueprints.definitions[&definition].tallied.iter().filter_map(tally);
        let words: Vec<_> = parts.iter().map(|part| part.bits.clone()).chain(tallies).collect();
        let extent = |(&param, part): (&Var, &PartSize)| {
            let fixed = self.codings.fixed_width(self.program.variables[param].ty);
            let width = fixed.map_or_else(|| part.width.clone(), Amount::from);
            Extent { nodes: part.nodes.clone(), width }
        };
        let (extents, count) = (params().map(extent).collect(), words.len() as u64);
        self.known.clear();
        (self.work_left, self.is_plain) = (MOST_WORK, true);
        let Outcome { cost, bits } = self.body(prover, (definition, words, extents));
        Some(Run { cost: cost + walk::entry(count), bits, is_plain: self.is_plain })
    }

    /// The body of a definition, once it has all its arguments.
    fn body(&mut self, prover: &mut Prover<'p>, instance: Instance) -> Outcome {
        if let Some(known) = self.known.get(&instance) {
            return known.clone();
        }
        let (definition, words, extents) = &instance;
        let blueprint = &self.blueprints.definitions[definition];
        let Some(left) = self.work_left.checked_sub(blueprint.term.exprs.len()) else {
            return Outcome { cost: Amount::UNKNOWN, bits: Amount::UNKNOWN };
        };
        self.work_left = left;
        let tallies = blueprint.tallied.iter().copied().zip(words[extents.len()..].iter().cloned());
        let sizes = Sizes::new(self.program, blueprint.function, extents, tallies.collect());
        let outcome = with_stack(|| Walk::new(self, prover, blueprint, sizes).definition(words));
        self.known.insert(instance, outcome.clone());
        outcome
    }
}
