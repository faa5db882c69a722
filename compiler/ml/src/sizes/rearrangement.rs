//! Rule 17. Finds the values that only rearrange a function's arguments: each number in them is a different
//! one of the arguments' own. Such a value's numbers have no more bits in all than the arguments'.
//! This is the affine typing of Hofmann ("Linear types and non-size-increasing polynomial time
//! computation", 1999), for numbers alone.
//!
//! Each variable has the *parts* of the arguments from which its numbers come:
//!
//! ```text
//! insert (x, list) = case list of       x: {x}    list: {list}
//!   y :: rest =>                        y: {list.0}    rest: {list.1}
//!     y :: insert (x, rest)             {list.0, x, list.1}, no two of which overlap
//!     x :: y :: list                    nothing, since list.0 lies in list
//! ```

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use atr_vm::limits::with_stack;

use crate::ir::{Block, Decision, FunctionId, Groups, Operation, Program, Type, Var};

/// The most parts of one variable, and the most splits in one part.
const MOST: usize = 32;

/// A parameter, and then each split that leads here. A split shares a value out among variables; it
/// is given by the first of them, and by the index of the one that is taken.
type Part = (Var, Vec<(Var, usize)>);

/// What is known of one group.
#[derive(Default)]
pub struct Rearranged {
    /// The variables that rearrange the arguments with which the group is entered.
    pub vars: HashSet<Var>,
    /// Whether each function's results together do.
    results: bool,
}

#[derive(Default)]
pub(super) struct Rearrangements(HashMap<FunctionId, Rc<Rearranged>>);

impl Rearrangements {
    /// By induction on the calls: a recursive call is taken to rearrange its arguments, and that is
    /// then checked of each body.
    pub fn of(
        &mut self,
        program: &Program,
        groups: &Groups,
        function: FunctionId,
    ) -> Rc<Rearranged> {
        let members = &groups.of(function).functions;
        if let Some(known) = self.0.get(&members[0]) {
            return known.clone();
        }
        let mut walk =
            Walk { known: self, program, groups, function, parts: HashMap::new(), holds: true };
        for &member in members {
            let source = &program.functions[member];
            walk.parts.extend(source.params.iter().map(|&it| (it, vec![(it, Vec::new())])));
            walk.holds &= with_stack(|| walk.block(&source.body)).is_some();
        }
        let found = Rearranged { vars: walk.parts.into_keys().collect(), results: true };
        let found = Rc::new(if walk.holds { found } else { Rearranged::default() });
        self.0.insert(members[0], found.clone());
        found
    }
}

struct Walk<'w> {
    known: &'w mut Rearrangements,
    program: &'w Program,
    groups: &'w Groups,
    function: FunctionId,
    /// A variable that may hold a copy or a new number has none.
    parts: HashMap<Var, Vec<Part>>,
    /// Whether all recursive calls and results so far are rearrangements.
    holds: bool,
}

impl Walk<'_> {
    /// The parts of its results.
    fn block(&mut self, block: &Block) -> Option<Vec<Part>> {
        for statement in &block.statements {
            let parts = match &statement.operation {
                Operation::Number(_) | Operation::Primitive(..) => None,
                // The tag of a datatype without fields counts as a number.
                Operation::Construct(_, fields) => {
                    self.joined(fields).filter(|_| self.has_fields(statement.vars[0]))
                }
                Operation::Call(callee, args)
                    if self.groups.are_together(*callee, self.function) =>
                {
                    let parts = self.joined(args);
                    self.holds &= parts.is_some();
                    parts
                }
                Operation::Call(callee, args) => self
                    .joined(args)
                    .filter(|_| self.known.of(self.program, self.groups, *callee).results),
                Operation::Raise(_) => Some(Vec::new()),
                Operation::Match { decision, arms } => {
                    let mut is_bound = vec![false; arms.len()];
                    for decision in decision.all() {
                        match decision {
                            Decision::Constructors { var, cases, .. } => {
                                let whole = self.parts.get(var).cloned();
                                cases.iter().for_each(|it| self.split(whole.clone(), &it.fields));
                            }
                            // Every leaf gives an arm the same values, so one describes them.
                            Decision::Arm { index, args } if !is_bound[*index] => {
                                is_bound[*index] = true;
                                for (param, arg) in arms[*index].params.iter().zip(args) {
                                    self.split(self.parts.get(arg).cloned(), &[*param]);
                                }
                            }
                            _ => {}
                        }
                    }
                    self.either(arms.iter().map(|arm| &arm.body))
                }
                Operation::Handle { body, handler, .. } => self.either([body, handler]),
            };
            self.split(parts, &statement.vars);
        }
        self.joined(&block.results)
    }

    fn has_fields(&self, var: Var) -> bool {
        let Type::Data(id) = self.program.variables[var].ty else { return false };
        self.program.datatypes[id].constructors.iter().any(|it| !it.fields.is_empty())
    }

    /// The parts of whichever block runs. All are walked, for the calls in them.
    fn either<'b>(&mut self, blocks: impl IntoIterator<Item = &'b Block>) -> Option<Vec<Part>> {
        let each: Vec<_> = blocks.into_iter().map(|it| with_stack(|| self.block(it))).collect();
        let mut parts = each.into_iter().collect::<Option<Vec<_>>>()?.concat();
        parts.sort();
        parts.dedup();
        let is_within =
            |inner: &Part, outer: &Part| inner.0 == outer.0 && inner.1.starts_with(&outer.1);
        parts.dedup_by(|later, earlier| is_within(later, earlier));
        Some(parts)
    }

    /// The parts of all of `vars`, unless two of them may share a number.
    fn joined(&self, vars: &[Var]) -> Option<Vec<Part>> {
        let mut all: Vec<Part> = Vec::new();
        for var in vars {
            let own = self.parts.get(var)?;
            own.iter().all(|part| all.iter().all(|other| are_apart(part, other))).then_some(())?;
            all.extend(own.iter().cloned());
        }
        Some(all)
    }

    /// Shares `whole` out among `vars`.
    fn split(&mut self, whole: Option<Vec<Part>>, vars: &[Var]) {
        let is_small =
            |parts: &Vec<Part>| parts.len() <= MOST && parts.iter().all(|it| it.1.len() < MOST);
        let Some(whole) = whole.filter(is_small) else { return };
        for (index, &var) in vars.iter().enumerate() {
            let mut own = whole.clone();
            if vars.len() > 1 {
                own.iter_mut().for_each(|part| part.1.push((vars[0], index)));
            }
            self.parts.insert(var, own);
        }
    }
}

/// Whether they lie in different parameters, or first go different ways at one and the same split.
fn are_apart(one: &Part, other: &Part) -> bool {
    let fork = one.1.iter().zip(&other.1).find(|(a, b)| a != b);
    one.0 != other.0 || fork.is_some_and(|(a, b)| a.0 == b.0)
}
