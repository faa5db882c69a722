//! Ways through the IR that need no native stack.

use super::{Decision, Function, Operation, Var};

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
}
