//! Ways through the IR that cannot overflow the native stack.

use std::collections::{HashMap, HashSet};

use atr_vm::limits::with_stack;

use super::{Block, Decision, Function, FunctionId, Operation, Program, Var};
use crate::source::Span;

impl Decision {
    /// Itself and the decisions under it, each before its own.
    pub fn all(&self) -> impl Iterator<Item = &Decision> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            match next {
                Decision::Arm { .. } => {}
                Decision::Constructors { cases, default, .. } => {
                    pending.extend(default.as_deref());
                    pending.extend(cases.iter().rev().map(|case| &case.decision));
                }
                Decision::Numbers { cases, default, .. } => {
                    pending.push(default);
                    pending.extend(cases.iter().rev().map(|case| &case.1));
                }
            }
            Some(next)
        })
    }

    pub fn leaves_mut(&mut self) -> impl Iterator<Item = &mut Decision> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    Decision::Constructors { cases, default, .. } => {
                        pending.extend(default.as_deref_mut());
                        pending.extend(cases.iter_mut().map(|case| &mut case.decision));
                    }
                    Decision::Numbers { cases, default, .. } => {
                        pending.push(default);
                        pending.extend(cases.iter_mut().map(|case| &mut case.1));
                    }
                    leaf => return Some(leaf),
                }
            }
        })
    }
}

impl Operation {
    /// The blocks directly inside it.
    pub fn blocks(&self) -> Vec<&Block> {
        match self {
            Operation::Match { arms, .. } => arms.iter().map(|arm| &arm.body).collect(),
            Operation::Handle { body, handler, .. } => vec![body, handler],
            _ => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let (arms, others) = match self {
            Operation::Match { arms, .. } => (&mut arms[..], None),
            Operation::Handle { body, handler, .. } => (&mut [][..], Some([body, handler])),
            _ => (&mut [][..], None),
        };
        arms.iter_mut().map(|arm| &mut arm.body).chain(others.into_iter().flatten())
    }
}

impl Program {
    /// The functions from which a `raise` at a chosen place can be reached, handled or not.
    pub fn reaching_raise(&self, is_chosen: impl Fn(Span) -> bool) -> HashSet<FunctionId> {
        let (mut callers, mut pending) = (HashMap::<_, Vec<_>>::new(), Vec::new());
        for (id, function) in self.functions.iter() {
            for statement in function.body.all_statements() {
                match statement.operation {
                    Operation::Call(callee, _) => callers.entry(callee).or_default().push(id),
                    Operation::Raise(_) if is_chosen(statement.span) => pending.push(id),
                    _ => {}
                }
            }
        }
        let mut reaching = HashSet::new();
        while let Some(function) = pending.pop() {
            reaching.insert(function);
            pending.extend(callers.remove(&function).unwrap_or_default());
        }
        reaching
    }
}

impl Function {
    /// Its parameters, and then every variable that its body binds.
    pub fn bound_vars(&self) -> Vec<Var> {
        let mut vars = self.params.clone();
        for statement in self.body.all_statements() {
            vars.extend(&statement.vars);
            match &statement.operation {
                Operation::Match { decision, arms } => {
                    for decision in decision.all() {
                        if let Decision::Constructors { cases, .. } = decision {
                            vars.extend(cases.iter().flat_map(|case| &case.fields));
                        }
                    }
                    vars.extend(arms.iter().flat_map(|arm| &arm.params));
                }
                Operation::Handle { exception, .. } => vars.push(*exception),
                _ => {}
            }
        }
        vars
    }

    /// A variable for each place that reads it.
    pub fn used_vars(&self) -> Vec<Var> {
        self.body.used_from(0)
    }
}

impl Block {
    /// A variable for each place that reads it, from the statement with this index on.
    pub fn used_from(&self, start: usize) -> Vec<Var> {
        let mut vars = self.results.clone();
        for statement in self.all_statements_from(start) {
            match &statement.operation {
                Operation::Number(_) => {}
                Operation::Primitive(_, args)
                | Operation::Construct(_, args)
                | Operation::Call(_, args) => vars.extend(args),
                Operation::Raise(exception) => vars.push(*exception),
                Operation::Handle { body, handler, .. } => {
                    vars.extend(body.results.iter().chain(&handler.results));
                }
                Operation::Match { decision, arms } => {
                    vars.extend(arms.iter().flat_map(|arm| &arm.body.results));
                    vars.extend(decision.all().flat_map(|decision| match decision {
                        Decision::Arm { args, .. } => args,
                        Decision::Constructors { var, .. } | Decision::Numbers { var, .. } => {
                            std::slice::from_ref(var)
                        }
                    }));
                }
            }
        }
        vars
    }
}

/// Blocks and decisions nest as deeply as the source does.
impl Drop for Block {
    fn drop(&mut self) {
        with_stack(|| self.statements.clear());
    }
}

impl Drop for Decision {
    fn drop(&mut self) {
        let leaf = || Decision::Arm { index: 0, args: Vec::new() };
        with_stack(|| match self {
            Decision::Arm { .. } => {}
            Decision::Constructors { cases, default, .. } => {
                (*cases, *default) = Default::default()
            }
            Decision::Numbers { cases, default, .. } => (*cases, **default) = (Vec::new(), leaf()),
        });
    }
}
