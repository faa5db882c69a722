//! Case of case: where one match only tests the constant that another gives, they become one. So
//! the comparisons inside `not`, `<=`, `andalso` and `Int.compare` are seen as tests.
//!
//! A *tail* is a block that gives the first match its value. If no arm of the second is reached
//! from two tails, each arm moves to its tail:
//!
//! ```text
//! case Int.compare (x, y) of LESS => A | EQUAL => B | GREATER => C
//! if x < y then A else if x = y then B else C
//! ```
//!
//! Otherwise, if the first match only compares numbers, those comparisons are made beforehand, and
//! one decision tree shares the arms. `if a < b andalso c < d then A else B` has two leaves for `B`.
//!
//! Only constants and tests are copied. Their variables are then bound twice, until the next
//! [`super::rebuild`].

use std::collections::HashMap;

use atr_vm::limits::with_stack;
use la_arena::Arena;

use crate::ir::{
    Arm, Block, Decision, Operation, Primitive, Program, Statement, Type, Var, Variable,
};

/// Of the first match's blocks, and of the nodes of a joined tree.
const MOST: usize = 64;

/// Says whether it changed anything.
pub(super) fn merge_matches(program: &mut Program) -> bool {
    let (mut uses, mut constants) = (HashMap::new(), HashMap::new());
    for function in program.functions.values() {
        for var in function.used_vars() {
            *uses.entry(var).or_insert(0) += 1;
        }
        for statement in function.body.all_statements() {
            if let Operation::Construct(constructor, fields) = &statement.operation
                && fields.is_empty()
            {
                constants.insert(statement.vars[0], *constructor);
            }
        }
    }
    let mut merger = Merger { variables: &program.variables, uses, constants, has_merged: false };
    program.functions.values_mut().for_each(|function| merger.block(&mut function.body));
    merger.has_merged
}

struct Merger<'p> {
    variables: &'p Arena<Variable>,
    uses: HashMap<Var, usize>,
    /// The variables that are bound to a constructor without fields.
    constants: HashMap<Var, usize>,
    has_merged: bool,
}

/// How a block of one result ends.
enum End<'b> {
    Constant(usize),
    Match(&'b Decision, &'b [Arm]),
    Raise,
    Unknown(Var),
}

/// The second match: one test, whose outcomes are leaves.
struct Consumer<'s> {
    vars: &'s [Var],
    span: crate::source::Span,
    decision: &'s Decision,
    arms: &'s mut [Arm],
}

impl Merger<'_> {
    fn block(&mut self, block: &mut Block) {
        for mut statement in std::mem::take(&mut block.statements) {
            statement.operation.blocks_mut().for_each(|inner| with_stack(|| self.block(inner)));
            if self.merge(&mut block.statements, &mut statement).is_some() {
                self.has_merged = true;
            } else {
                block.statements.push(statement);
            }
        }
    }

    /// Joins `second` to the last of the statements before it.
    fn merge(&self, before: &mut Vec<Statement>, second: &mut Statement) -> Option<()> {
        let Statement { vars, span, operation: Operation::Match { decision, arms } } = second
        else {
            return None;
        };
        let Decision::Constructors { var, cases, default } = &*decision else { return None };
        let first =
            before.last_mut().filter(|it| it.vars == [*var] && self.uses.get(var) == Some(&1))?;
        let Operation::Match { decision: first_decision, arms: first_arms } = &mut first.operation
        else {
            return None;
        };
        let mut outcomes = cases.iter().map(|case| &case.decision).chain(default.as_deref());
        outcomes.all(|outcome| matches!(outcome, Decision::Arm { .. })).then_some(())?;
        let mut consumer = Consumer { vars, span: *span, decision, arms };
        if self.can_move(first_arms, &consumer)? {
            self.move_arms(first_arms, &mut consumer);
            first.vars.clone_from(vars);
            return Some(());
        }
        consumer.arms.iter().all(|arm| arm.params.is_empty()).then_some(())?;
        let mut early = Vec::new();
        let decision = self.join(first_decision, first_arms, &consumer, &mut early)?;
        let operation = Operation::Match { decision, arms: std::mem::take(arms) };
        before.pop();
        before.append(&mut early);
        before.push(Statement { vars: vars.clone(), operation, span: *span });
        Some(())
    }

    fn end<'b>(&self, block: &'b Block) -> End<'b> {
        let last = block.statements.last().filter(|last| last.vars == block.results);
        match (last.map(|last| &last.operation), self.constants.get(&block.results[0])) {
            (Some(Operation::Match { decision, arms }), _) => End::Match(decision, arms),
            (Some(Operation::Raise(_)), _) => End::Raise,
            (_, Some(&constructor)) => End::Constant(constructor),
            _ => End::Unknown(block.results[0]),
        }
    }

    /// Whether each arm that two tails reach is a constant. Nothing, if there is nothing to gain or
    /// too much to look at.
    fn can_move(&self, arms: &[Arm], consumer: &Consumer) -> Option<bool> {
        let (mut pending, mut seen): (Vec<&Arm>, _) = (arms.iter().collect(), 0);
        let (mut tails_to, mut unknown) = (HashMap::new(), 0);
        while let Some(arm) = pending.pop() {
            seen += 1;
            (seen <= MOST).then_some(())?;
            match self.end(&arm.body) {
                End::Constant(constructor) => {
                    *tails_to.entry(consumer.select(constructor)?).or_insert(0) += 1
                }
                End::Match(_, arms) => pending.extend(arms),
                End::Raise => {}
                End::Unknown(_) => unknown += 1,
            }
        }
        let tails = |index: usize| unknown + tails_to.get(&index).unwrap_or(&0);
        let mut arms = consumer.arms.iter().enumerate();
        (!tails_to.is_empty())
            .then(|| arms.all(|(index, arm)| tails(index) <= 1 || is_constant(arm)))
    }

    fn move_arms(&self, arms: &mut [Arm], consumer: &mut Consumer) {
        for Arm { body, .. } in arms {
            let mut rest = match self.end(body) {
                End::Constant(constructor) => {
                    consumer.take(consumer.select(constructor).expect("it can be moved")).body
                }
                End::Unknown(var) => {
                    let arms = (0..consumer.arms.len()).map(|index| consumer.take(index)).collect();
                    let operation = Operation::Match { decision: consumer.test_of(var), arms };
                    let statement =
                        Statement { vars: consumer.vars.to_vec(), operation, span: consumer.span };
                    Block { statements: vec![statement], results: consumer.vars.to_vec() }
                }
                End::Match(..) | End::Raise => {
                    let last = body.statements.last_mut().expect("it ends in that statement");
                    last.vars = consumer.vars.to_vec();
                    if let Operation::Match { arms, .. } = &mut last.operation {
                        self.move_arms(arms, consumer);
                    }
                    Block { statements: Vec::new(), results: consumer.vars.to_vec() }
                }
            };
            body.statements.append(&mut rest.statements);
            body.results = std::mem::take(&mut rest.results);
        }
    }

    /// One tree for both matches. `early` gets the statements that must come before it.
    fn join(
        &self,
        decision: &Decision,
        arms: &[Arm],
        consumer: &Consumer,
        early: &mut Vec<Statement>,
    ) -> Option<Decision> {
        let mut grafts = Vec::new();
        for Arm { params, body } in arms {
            let end = self.end(body);
            let count = body.statements.len() - usize::from(matches!(end, End::Match(..)));
            let statements = &body.statements[..count];
            (params.is_empty() && statements.iter().all(|it| self.is_cheap(it))).then_some(())?;
            early.extend_from_slice(statements);
            grafts.push(match end {
                End::Constant(it) => {
                    Decision::Arm { index: consumer.select(it)?, args: Vec::new() }
                }
                End::Match(decision, arms) => self.join(decision, arms, consumer, early)?,
                End::Unknown(var) => consumer.test_of(var),
                End::Raise => return None,
            });
        }
        let is_small = |decision: &Decision| decision.all().nth(MOST).is_none();
        let mut joined = is_small(decision).then(|| decision.clone())?;
        for leaf in joined.leaves_mut() {
            if let Decision::Arm { index, .. } = *leaf {
                leaf.clone_from(&grafts[index]);
            }
        }
        is_small(&joined).then_some(joined)
    }

    /// Whether it may be run where it is not needed.
    fn is_cheap(&self, statement: &Statement) -> bool {
        use Primitive::*;
        match &statement.operation {
            Operation::Primitive(Less | Equal | Add | Subtract | Negate | Ord, args) => {
                !matches!(self.variables[args[0]].ty, Type::Data(_))
            }
            _ => is_literal(statement),
        }
    }
}

fn is_literal(statement: &Statement) -> bool {
    match &statement.operation {
        Operation::Construct(_, fields) => fields.is_empty(),
        other => matches!(other, Operation::Number(_)),
    }
}

fn is_constant(arm: &Arm) -> bool {
    arm.body.statements.len() <= 1 && arm.body.statements.iter().all(is_literal)
}

impl Consumer<'_> {
    /// The arm for a constructor without fields, unless that has parameters.
    fn select(&self, constructor: usize) -> Option<usize> {
        let Decision::Constructors { cases, default, .. } = self.decision else { return None };
        let case = cases.iter().find(|case| case.constructor == constructor);
        match case.map(|case| &case.decision).or(default.as_deref())? {
            Decision::Arm { index, args } if args.is_empty() => Some(*index),
            _ => None,
        }
    }

    /// Its test, of another variable.
    fn test_of(&self, other: Var) -> Decision {
        let mut decision = self.decision.clone();
        if let Decision::Constructors { var, .. } = &mut decision {
            *var = other;
        }
        decision
    }

    fn take(&mut self, index: usize) -> Arm {
        let arm = &mut self.arms[index];
        let body = if is_constant(arm) { arm.body.clone() } else { std::mem::take(&mut arm.body) };
        Arm { params: arm.params.clone(), body }
    }
}
