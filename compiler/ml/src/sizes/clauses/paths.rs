//! Symbolic execution: each way through a procedure, with what it tests, calls and gives.
//!
//! Each call within the group also ends a path of its own, on which that call is *cut off*. So what
//! holds on all paths holds of a run that never ends too, and a bound on calls proves termination.

use std::collections::HashMap;

use atr_vm::limits::with_stack;

use super::Procedure;
use super::products::{Factor, Source};
use super::terms::{Call, Exit, Path, Term, TermId, Terms};
use crate::ir::{Arm, Block, Decision, FunctionId, Operation, Statement, Var};
use crate::sizes::{Budget, Context};

#[derive(Clone, Default)]
pub(super) struct State {
    pub path: Path,
    env: HashMap<Var, TermId>,
}

/// Which calls of recursive functions a path follows for one round.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Unfolding {
    None,
    /// Those within the group. Euclid's algorithm halves a number only in two rounds.
    Recursion,
    /// Those outside it, where they walk a value whose constructor is known. `span` takes the head
    /// that its caller has tested.
    Callees,
}

/// Whose code is being run.
#[derive(Clone, Copy)]
struct Frame {
    function: FunctionId,
    unfolding: Unfolding,
    is_constant: bool,
}

impl Frame {
    fn of(function: FunctionId, unfolding: Unfolding) -> Self {
        Frame { function, unfolding, is_constant: false }
    }
}

type Outcomes = Vec<(State, Exit)>;

pub(crate) struct Executor<'a, 'p> {
    pub context: &'a Context<'p>,
    pub terms: &'a mut Terms,
    pub budget: &'a Budget,
    /// The functions of the group.
    pub group: &'a [FunctionId],
}

impl Executor<'_, '_> {
    /// The paths of `procedure`. Some are missing if the budget is spent.
    pub fn paths(
        &mut self,
        procedure: &Procedure,
        params: &[TermId],
        unfolding: Unfolding,
    ) -> Vec<(Path, Exit)> {
        let start = State::default();
        let outcomes = match *procedure {
            Procedure::Function(function) => {
                self.enter(Frame::of(function, unfolding), params, start)
            }
            Procedure::Join(function, index) => {
                let (join, frame) = (
                    &self.context.plans[function].joins[index],
                    Frame::of(function, Unfolding::None),
                );
                let state = self.bind(frame, start, &join.params, params);
                self.operation(frame, join.statement, state)
            }
            Procedure::Product(ref factors) => self.product(factors, params),
        };
        outcomes.into_iter().map(|(state, exit)| (state.path, exit)).collect()
    }

    /// The runs in which each call returns, and each part of a result that is passed on is there.
    fn product(&mut self, factors: &[Factor], params: &[TermId]) -> Outcomes {
        let mut runs = vec![(State::default(), Vec::new())];
        for (function, sources) in factors {
            'runs: for (mut state, results) in std::mem::take(&mut runs) {
                let mut args = Vec::new();
                for source in sources {
                    let (mut arg, steps) = match source {
                        Source::Param(index) => (params[*index], &[][..]),
                        Source::Result(index, steps) => (results[*index], &steps[..]),
                    };
                    // Only a test can have a constructor in two ways, and a test has no fields.
                    for &(constructor, index) in steps {
                        let Some(matched) = self.with_constructor(&state, arg, constructor).pop()
                        else {
                            continue 'runs;
                        };
                        state = matched;
                        arg = state
                            .path
                            .view(self.terms, arg)
                            .map_or(arg, |(_, fields)| fields[index]);
                    }
                    args.push(arg);
                }
                for (state, exit) in self.enter(Frame::of(*function, Unfolding::None), &args, state)
                {
                    if let Exit::Returns(more) = exit {
                        runs.push((state, [&results[..], &more].concat()));
                    }
                }
            }
        }
        runs.into_iter().map(|(state, results)| (state, Exit::Returns(results))).collect()
    }

    fn enter(&mut self, frame: Frame, args: &[TermId], mut state: State) -> Outcomes {
        let function = &self.context.program.functions[frame.function];
        let outer = std::mem::take(&mut state.env);
        let state = self.bind(frame, state, &function.params, args);
        let mut outcomes = self.block(frame, &function.body, state);
        self.budget.spend(outcomes.len() * outer.len());
        outcomes.iter_mut().for_each(|(state, _)| state.env = outer.clone());
        outcomes
    }

    fn is_own(&self, function: FunctionId) -> bool {
        self.group.binary_search(&function).is_ok()
    }

    fn bind(&self, frame: Frame, mut state: State, vars: &[Var], values: &[TermId]) -> State {
        let pairs = vars.iter().copied().zip(values.iter().copied());
        state.env.extend(pairs.clone());
        if self.is_own(frame.function) {
            state.path.values.extend(pairs);
        }
        state
    }

    pub(super) fn fork(&self, state: &State) -> State {
        self.budget
            .spend(20 + state.env.len() + state.path.values.len() + 4 * state.path.calls.len());
        state.clone()
    }

    fn block(&mut self, frame: Frame, block: &Block, state: State) -> Outcomes {
        let (mut running, mut ended) = (vec![state], Vec::new());
        for statement in &block.statements {
            for state in std::mem::take(&mut running) {
                if !self.budget.spend(10) {
                    return Vec::new();
                }
                let plan = &self.context.plans[frame.function];
                let outcomes = match plan.join(statement) {
                    Some(index) => {
                        let args = state.read(&plan.joins[index].params);
                        self.call(frame, Procedure::Join(frame.function, index), args, state)
                    }
                    None => with_stack(|| self.operation(frame, statement, state)),
                };
                for (mut state, exit) in outcomes {
                    match exit {
                        Exit::Returns(values) => {
                            running.push(self.bind(frame, state, &statement.vars, &values))
                        }
                        Exit::Raises(_) => ended.push((state, exit)),
                        Exit::CutOff => {
                            state.path.waiting.push(statement);
                            ended.push((state, exit));
                        }
                    }
                }
            }
        }
        ended.extend(running.into_iter().map(|state| {
            let results = state.read(&block.results);
            (state, Exit::Returns(results))
        }));
        ended
    }

    fn operation(&mut self, frame: Frame, statement: &Statement, mut state: State) -> Outcomes {
        let term = match &statement.operation {
            Operation::Number(number) => Term::Number(number.clone()),
            Operation::Primitive(primitive, args) => Term::Primitive(*primitive, state.read(args)),
            Operation::Construct(constructor, fields) => {
                self.construct(*constructor, state.read(fields), statement.vars[0])
            }
            Operation::Raise(exception) => {
                let exception = state.env[exception];
                return vec![(state, Exit::Raises(exception))];
            }
            Operation::Call(function, args) => {
                let (callee, args) = (Procedure::Function(*function), state.read(args));
                let plan = &self.context.plans[*function];
                let is_known = |&param: &usize| state.path.view(self.terms, args[param]).is_some();
                let unfolds = match frame.unfolding {
                    Unfolding::None => false,
                    Unfolding::Recursion => self.is_own(*function),
                    Unfolding::Callees => {
                        !self.is_own(*function) && plan.is_small && plan.walked.iter().any(is_known)
                    }
                };
                if !unfolds && !self.context.plans[frame.function].inlines(statement) {
                    return self.call(frame, callee, args, state);
                }
                let call = self.record(frame, callee, args.clone(), None);
                let unfolding = if unfolds { Unfolding::None } else { frame.unfolding };
                let frame = Frame { function: *function, unfolding, is_constant: call.is_constant };
                state.path.calls.push(call);
                return self.enter(frame, &args, state);
            }
            Operation::Match { decision, arms } => {
                return self.decide(frame, decision, arms, state);
            }
            Operation::Handle { body, exception, handler } => {
                let outcomes = self.block(frame, body, state);
                let handle = |(state, exit)| match exit {
                    Exit::Raises(raised) => self.block(
                        frame,
                        handler,
                        self.bind(frame, state, &[*exception], &[raised]),
                    ),
                    _ => vec![(state, exit)],
                };
                return outcomes.into_iter().flat_map(handle).collect();
            }
        };
        let value = self.terms.intern(term, self.context.program.variables[statement.vars[0]].ty);
        vec![(state, Exit::Returns(vec![value]))]
    }

    /// A value that is put together from its own fields is the same term.
    fn construct(&self, constructor: usize, fields: Vec<TermId>, var: Var) -> Term {
        let arena = &self.terms.arena;
        if let Some(&Term::Field { of, .. }) = fields.first().map(|&first| &arena[first].0)
            && arena[of].1 == self.context.program.variables[var].ty
            && fields
                .iter()
                .enumerate()
                .all(|(index, &field)| arena[field].0 == Term::Field { of, constructor, index })
        {
            return arena[of].0.clone();
        }
        Term::Construct(constructor, fields)
    }

    fn call(
        &mut self,
        frame: Frame,
        callee: Procedure,
        args: Vec<TermId>,
        state: State,
    ) -> Outcomes {
        let signature = self.context.signature(&callee);
        let output = |(index, &ty)| {
            self.terms
                .intern(Term::Output { callee: callee.clone(), args: args.clone(), index }, ty)
        };
        let mut results: Vec<TermId> = signature.outputs.iter().enumerate().map(output).collect();
        let exception = results.split_off(signature.results).pop();
        let cut_off =
            callee.function().is_some_and(|function| self.is_own(function)).then_some(Exit::CutOff);
        let early = cut_off.into_iter().chain(exception.map(Exit::Raises));
        let mut outcomes: Outcomes = early.map(|exit| (self.fork(&state), exit)).collect();
        outcomes.push((state, Exit::Returns(results)));
        for (state, exit) in &mut outcomes {
            state.path.calls.push(self.record(
                frame,
                callee.clone(),
                args.clone(),
                Some(exit.clone()),
            ));
        }
        outcomes
    }

    fn record(
        &self,
        frame: Frame,
        callee: Procedure,
        args: Vec<TermId>,
        exit: Option<Exit>,
    ) -> Call {
        let is_constant = frame.is_constant
            || matches!(callee, Procedure::Function(id) if self.context.program.functions[id].is_constant);
        Call { callee, args, exit, is_direct: self.is_own(frame.function), is_constant }
    }

    fn decide(
        &mut self,
        frame: Frame,
        decision: &Decision,
        arms: &[Arm],
        state: State,
    ) -> Outcomes {
        let mut branches: Vec<(&Decision, State)> = Vec::new();
        match decision {
            Decision::Arm { index, args } => {
                let (arm, args) = (&arms[*index], state.read(args));
                return self.block(frame, &arm.body, self.bind(frame, state, &arm.params, &args));
            }
            Decision::Constructors { var, cases, default } => {
                let value = state.env[var];
                for case in cases {
                    for state in self.with_constructor(&state, value, case.constructor) {
                        let fields = state
                            .path
                            .view(self.terms, value)
                            .map_or(Vec::new(), |(_, fields)| fields.to_vec());
                        branches
                            .push((&case.decision, self.bind(frame, state, &case.fields, &fields)));
                    }
                }
                if let Some(default) = default {
                    let excluded: Vec<usize> = cases.iter().map(|case| case.constructor).collect();
                    branches.extend(
                        self.without_constructors(&state, value, &excluded)
                            .into_iter()
                            .map(|state| (&**default, state)),
                    );
                }
            }
            Decision::Numbers { var, cases, default } => {
                let value = state.env[var];
                let mut others = vec![self.fork(&state)];
                for (number, case) in cases {
                    let number =
                        self.terms.intern(Term::Number(number.clone()), self.terms.ty(value));
                    branches.extend(
                        self.equal(&state, value, number).into_iter().map(|state| (case, state)),
                    );
                    others = others
                        .iter()
                        .flat_map(|state| self.unequal(state, value, number))
                        .collect();
                }
                branches.extend(others.into_iter().map(|state| (&**default, state)));
            }
        }
        branches
            .into_iter()
            .flat_map(|(decision, state)| with_stack(|| self.decide(frame, decision, arms, state)))
            .collect()
    }
}

impl State {
    fn read(&self, vars: &[Var]) -> Vec<TermId> {
        vars.iter().map(|var| self.env[var]).collect()
    }
}
