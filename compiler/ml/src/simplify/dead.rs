//! Marks the variables that a result or an effect needs, and sweeps away the rest. A parameter that
//! is only passed on, even around a recursion, is never marked.

use std::collections::HashSet;

use atr_vm::limits::with_stack;
use la_arena::ArenaMap;

use crate::ir::{Block, Decision, FunctionId, Operation, Program, Statement, Var};

pub(super) fn remove(program: &mut Program) {
    let mut marker =
        Marker { program, needs: vec![Vec::new(); program.variables.len()], roots: Vec::new() };
    let entries: HashSet<FunctionId> = program.entries.iter().map(|entry| entry.function).collect();
    for (id, function) in program.functions.iter() {
        marker.block(&function.body);
        marker.roots.extend(nodes(&function.body.results));
        // A claim speaks of the size of every argument.
        if entries.contains(&id) || function.claim.is_some() {
            marker.roots.extend(nodes(&function.params));
        }
    }
    let is_live = marker.reached();
    let functions = program.functions.iter();
    let callees = functions.map(|(id, it)| (id, (it.params.clone(), it.is_constant))).collect();
    let sweeper = Sweeper { is_live, callees };
    for function in program.functions.values_mut() {
        function.params.retain(|&param| sweeper.is_live(param));
        sweeper.block(&mut function.body);
    }
}

fn node(var: Var) -> usize {
    var.into_raw().into_u32() as usize
}

fn nodes(vars: &[Var]) -> impl Iterator<Item = usize> {
    vars.iter().copied().map(node)
}

struct Marker<'p> {
    program: &'p Program,
    /// A graph with a node for each variable, and then one for each decision.
    needs: Vec<Vec<usize>>,
    roots: Vec<usize>,
}

impl Marker<'_> {
    /// Each of `vars` gets its value from the one beside it in `sources`.
    fn pair(&mut self, vars: &[Var], sources: &[Var]) {
        nodes(vars).zip(nodes(sources)).for_each(|(var, source)| self.needs[var].push(source));
    }

    /// Says whether it has an effect: it may raise, loop or take a step.
    fn block(&mut self, block: &Block) -> bool {
        with_stack(|| block.statements.iter().filter(|it| self.statement(it)).count() > 0)
    }

    fn statement(&mut self, Statement { vars, operation, .. }: &Statement) -> bool {
        match operation {
            Operation::Number(_) => false,
            Operation::Primitive(_, args) | Operation::Construct(_, args) => {
                self.needs[node(vars[0])].extend(nodes(args));
                false
            }
            Operation::Call(callee, args) => {
                let callee = &self.program.functions[*callee];
                self.pair(&callee.params, args);
                !callee.is_constant
            }
            Operation::Raise(exception) => {
                self.roots.push(node(*exception));
                true
            }
            Operation::Handle { body, handler, .. } => {
                self.pair(vars, &body.results);
                self.pair(vars, &handler.results);
                self.block(body) | self.block(handler)
            }
            Operation::Match { decision, arms } => {
                let mut tested = Vec::new();
                for decision in decision.all() {
                    match decision {
                        Decision::Arm { index, args } => self.pair(&arms[*index].params, args),
                        Decision::Constructors { var, .. } | Decision::Numbers { var, .. } => {
                            tested.push(node(*var));
                        }
                    }
                }
                let decision = self.needs.len();
                self.needs.push(tested);
                nodes(vars).for_each(|var| self.needs[var].push(decision));
                arms.iter().for_each(|arm| self.pair(vars, &arm.body.results));
                let has_effect = arms.iter().filter(|arm| self.block(&arm.body)).count() > 0;
                self.roots.extend(has_effect.then_some(decision));
                has_effect
            }
        }
    }

    fn reached(mut self) -> Vec<bool> {
        let mut is_reached = vec![false; self.needs.len()];
        while let Some(next) = self.roots.pop() {
            is_reached[next] = true;
            self.roots.append(&mut self.needs[next]);
        }
        is_reached
    }
}

struct Sweeper {
    is_live: Vec<bool>,
    /// The parameters that each function had, and whether it is a constant.
    callees: ArenaMap<FunctionId, (Vec<Var>, bool)>,
}

impl Sweeper {
    fn is_live(&self, var: Var) -> bool {
        self.is_live[node(var)]
    }

    /// Keeps those of `sources` that stand beside a live one of `vars`.
    fn keep_paired(&self, sources: &mut Vec<Var>, vars: &[Var]) {
        let mut vars = vars.iter();
        sources.retain(|_| vars.next().is_some_and(|&var| self.is_live(var)));
    }

    /// Says whether it has an effect.
    fn block(&self, block: &mut Block) -> bool {
        let mut has_effect = false;
        block.statements.retain_mut(|statement| {
            let is_effect = with_stack(|| self.statement(statement));
            has_effect |= is_effect;
            is_effect || statement.vars.iter().any(|&var| self.is_live(var))
        });
        has_effect
    }

    fn statement(&self, Statement { vars, operation, .. }: &mut Statement) -> bool {
        let blocks = match operation {
            Operation::Number(_) | Operation::Primitive(..) | Operation::Construct(..) => {
                return false;
            }
            Operation::Call(callee, args) => {
                let (params, is_constant) = &self.callees[*callee];
                self.keep_paired(args, params);
                return !is_constant;
            }
            Operation::Raise(_) => {
                vars.retain(|&var| self.is_live(var));
                return true;
            }
            Operation::Handle { body, handler, .. } => vec![body, handler],
            Operation::Match { decision, arms } => {
                for leaf in decision.leaves_mut() {
                    if let Decision::Arm { index, args } = leaf {
                        self.keep_paired(args, &arms[*index].params);
                    }
                }
                arms.iter_mut().for_each(|arm| arm.params.retain(|&param| self.is_live(param)));
                arms.iter_mut().map(|arm| &mut arm.body).collect()
            }
        };
        let mut has_effect = false;
        for block in blocks {
            self.keep_paired(&mut block.results, vars);
            has_effect |= self.block(block);
        }
        vars.retain(|&var| self.is_live(var));
        has_effect
    }
}
