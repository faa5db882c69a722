//! Which branches and calls are followed path by path, and which are summed up by a relation.
//!
//! Paths multiply: ten conditionals in a row have a thousand. So a call is followed only into a small
//! function that does not recur, and a branching statement that would make too many paths becomes a
//! *join*: a procedure of its own, over the variables that it uses. No choice here affects soundness.

use std::collections::{BTreeSet, HashMap, HashSet};

use atr_vm::limits::with_stack;
use la_arena::ArenaMap;

use crate::ir::{
    Block, Decision, Function, FunctionId, Groups, Operation, Program, Statement, Var,
};

const MOST_PATHS: usize = 32;
const MOST_INLINED_PATHS: usize = 16;
const MOST_INLINED_STATEMENTS: usize = 300;

#[derive(Debug, Default)]
pub(crate) struct Plan<'p> {
    pub may_raise: bool,
    /// Whether a path can afford to follow it.
    pub is_small: bool,
    /// Of a recursive function: the parameters that it takes apart.
    pub walked: Vec<usize>,
    /// Of a function that is no entry: the least constant that each parameter is given from outside
    /// its group, where it is given only constants.
    pub least_args: Vec<Option<i32>>,
    pub joins: Vec<Join<'p>>,
    /// The index in `joins` of each, by its address.
    join_at: HashMap<*const Statement, usize>,
    inlined: HashSet<*const Statement>,
    /// Its paths and statements, if it can be inlined.
    weight: Option<(usize, usize)>,
}

#[derive(Debug)]
pub(crate) struct Join<'p> {
    pub statement: &'p Statement,
    pub params: Vec<Var>,
}

pub(crate) type Plans<'p> = ArenaMap<FunctionId, Plan<'p>>;

pub(crate) fn plan<'p>(program: &'p Program, groups: &Groups) -> Plans<'p> {
    let mut plans = Plans::default();
    for group in &groups.in_order {
        let mut statements =
            group.functions.iter().flat_map(|&id| program.functions[id].body.all_statements());
        let may_raise = statements.any(|statement| match statement.operation {
            Operation::Raise(_) => true,
            Operation::Call(callee, _) => plans.get(callee).is_some_and(|plan| plan.may_raise),
            _ => false,
        });
        for &id in &group.functions {
            let function = &program.functions[id];
            let mut planner = Planner {
                plans: &plans,
                plan: Plan { may_raise, ..Plan::default() },
                statements: 0,
            };
            let paths = planner.block(&function.body);
            let (mut plan, statements) = (planner.plan, planner.statements);
            plan.is_small = paths <= MOST_INLINED_PATHS
                && statements <= MOST_INLINED_STATEMENTS
                && plan.joins.is_empty()
                && function.claim.is_none();
            if group.is_recursive {
                plan.walked = walked(function);
            } else {
                plan.weight = plan.is_small.then_some((paths, statements));
            }
            plans.insert(id, plan);
        }
    }
    for (callee, least_args) in least_args(program, groups) {
        plans[callee].least_args = least_args;
    }
    plans
}

fn least_args(program: &Program, groups: &Groups) -> HashMap<FunctionId, Vec<Option<i32>>> {
    let (mut constants, mut least) = (HashMap::new(), HashMap::<_, Vec<Option<i32>>>::new());
    for (caller, function) in program.functions.iter() {
        for statement in function.body.all_statements() {
            match &statement.operation {
                Operation::Number(number) => constants
                    .extend(i32::try_from(number).map(|number| (statement.vars[0], number))),
                Operation::Call(callee, args) if !groups.are_together(caller, *callee) => {
                    let args = args.iter().map(|arg| constants.get(arg).copied());
                    let known = least.entry(*callee).or_insert_with(|| args.clone().collect());
                    known.iter_mut().zip(args).for_each(|(known, arg)| *known = arg.min(*known));
                }
                _ => {}
            }
        }
    }
    program.entries.iter().for_each(|entry| _ = least.remove(&entry.function));
    least.retain(|&callee, _| program.functions[callee].answers_at.is_none());
    least
}

fn walked(function: &Function) -> Vec<usize> {
    let mut matched = HashSet::<&Var>::new();
    for statement in function.body.all_statements() {
        if let Operation::Match { decision, .. } = &statement.operation {
            matched.extend(decision.all().filter_map(|node| {
                if let Decision::Constructors { var, .. } = node { Some(var) } else { None }
            }));
        }
    }
    (0..function.params.len()).filter(|&param| matched.contains(&function.params[param])).collect()
}

impl Plan<'_> {
    pub fn join(&self, statement: &Statement) -> Option<usize> {
        self.join_at.get(&std::ptr::from_ref(statement)).copied()
    }

    pub fn inlines(&self, call: &Statement) -> bool {
        self.inlined.contains(&std::ptr::from_ref(call))
    }
}

struct Planner<'a, 'p> {
    plans: &'a Plans<'p>,
    plan: Plan<'p>,
    statements: usize,
}

impl<'p> Planner<'_, 'p> {
    /// Roughly how many paths reach its end. The last branches are the first to be followed.
    fn block(&mut self, block: &'p Block) -> usize {
        let mut paths = 1;
        for statement in block.statements.iter().rev() {
            self.statements += 1;
            let (branches, inlined) = match &statement.operation {
                Operation::Call(callee, _) => {
                    match self.plans.get(*callee).and_then(|plan| plan.weight) {
                        Some((branches, statements)) => (branches, Some(statements)),
                        None => (1, None),
                    }
                }
                Operation::Match { decision, arms } => {
                    let arms: Vec<usize> =
                        arms.iter().map(|arm| with_stack(|| self.block(&arm.body))).collect();
                    (
                        leaves(decision)
                            .into_iter()
                            .fold(0, |sum, arm| arms[arm].saturating_add(sum)),
                        None,
                    )
                }
                Operation::Handle { body, handler, .. } => with_stack(|| {
                    (
                        self.block(body)
                            .max(1)
                            .saturating_mul(self.block(handler).saturating_add(1)),
                        None,
                    )
                }),
                Operation::Raise(_) => (0, None),
                _ => (1, None),
            };
            if branches <= 1 || paths <= 1 || branches.saturating_mul(paths) <= MOST_PATHS {
                paths *= branches;
                self.statements += inlined.unwrap_or(0);
                self.plan.inlined.extend(inlined.map(|_| std::ptr::from_ref(statement)));
            } else if inlined.is_none() {
                self.plan.join_at.insert(statement, self.plan.joins.len());
                self.plan.joins.push(Join { statement, params: free_variables(statement) });
            }
        }
        paths
    }
}

/// The arm at each leaf.
fn leaves(decision: &Decision) -> Vec<usize> {
    let arm =
        |node: &Decision| if let Decision::Arm { index, .. } = node { Some(*index) } else { None };
    decision.all().filter_map(arm).collect()
}

fn free_variables(statement: &Statement) -> Vec<Var> {
    let (mut used, mut bound) = (BTreeSet::new(), BTreeSet::new());
    let mut pending = vec![statement];
    while let Some(statement) = pending.pop() {
        bound.extend(&statement.vars);
        let mut blocks = Vec::new();
        match &statement.operation {
            Operation::Number(_) => {}
            Operation::Primitive(_, args)
            | Operation::Construct(_, args)
            | Operation::Call(_, args) => used.extend(args),
            Operation::Raise(exception) => used.extend([exception]),
            Operation::Handle { body, exception, handler } => {
                bound.insert(*exception);
                blocks.extend([body, handler]);
            }
            Operation::Match { decision, arms } => {
                bound.extend(arms.iter().flat_map(|arm| &arm.params));
                blocks.extend(arms.iter().map(|arm| &arm.body));
                for node in decision.all() {
                    match node {
                        Decision::Arm { args, .. } => used.extend(args),
                        Decision::Numbers { var, .. } => used.extend([var]),
                        Decision::Constructors { var, cases, .. } => {
                            used.insert(*var);
                            bound.extend(cases.iter().flat_map(|case| &case.fields));
                        }
                    }
                }
            }
        }
        used.extend(blocks.iter().flat_map(|block| &block.results));
        pending.extend(blocks.iter().flat_map(|block| &block.statements));
    }
    used.difference(&bound).copied().collect()
}
