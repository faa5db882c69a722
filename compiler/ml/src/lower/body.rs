//! From the body of an IR function to its flow: every value becomes a word.

use std::collections::HashMap;

use atr_core::{BinderId, ExprId, GlobalId};
use atr_vm::limits::with_stack;
use num_bigint::{BigInt, Sign};

use super::code::{Content, Part, Supply};
use super::coding::{self, Codings, Field, Sum};
use super::cost::Mark;
use super::flow::{Continuation, Convention, Flow, FlowId, Flows, MOST_COPIED, Slot};
use super::names;
use crate::ir::{
    Arm, Block, Decision, FunctionId, Operation, Primitive, Program, Statement, Type, Var,
};
use crate::source::Span;

/// How to call a function outside the group. Its hidden parameters follow its own.
pub(super) struct Callee {
    pub definition: GlobalId,
    pub raises: bool,
    pub tallied: Vec<Var>,
    /// The parts of a claim that its caller supplies.
    pub borrowed: Vec<Part>,
}

/// The places that raise an exception, in the order of their numbers.
#[derive(Default)]
pub(super) struct Places {
    pub in_order: Vec<Span>,
    numbers: HashMap<Span, usize>,
}

impl Places {
    fn number(&mut self, place: Span) -> usize {
        *self.numbers.entry(place).or_insert_with(|| {
            self.in_order.push(place);
            self.in_order.len() - 1
        })
    }
}

pub(super) struct Translator<'t> {
    pub program: &'t Program,
    pub codings: &'t Codings<'t>,
    pub callees: &'t HashMap<FunctionId, Callee>,
    pub places: &'t mut Places,
    pub flows: &'t mut Flows,
    /// The word of each variable: a core variable, or a constant.
    pub words: HashMap<Var, ExprId>,
    /// For the exception of each handler, the word that also holds its place.
    pub raised: HashMap<Var, BinderId>,
}

/// The arms of a match, each as its parameters and its flow.
type Arms = [(Vec<BinderId>, FlowId)];

impl Translator<'_> {
    /// A core variable for `var`, under the user's name if there is one.
    pub fn binder(&mut self, var: Var) -> BinderId {
        let binder = self.invariant_binder(var);
        let field = self.codings.field(self.ty(var));
        self.flows.declare(binder, Slot { field, content: Some(Content::Value(var)) });
        binder
    }

    /// The same for a variable that is bound outside the loop, so that no frame need keep it.
    pub fn invariant_binder(&mut self, var: Var) -> BinderId {
        let (variable, code) = (&self.program.variables[var], &mut self.flows.code);
        let name = names::of_variable(self.program, var);
        let binder = match &variable.name {
            Some(_) => code.named(name, variable.span),
            None => code.fresh(&name),
        };
        self.words.insert(var, code.local(binder));
        binder
    }

    fn binders(&mut self, vars: &[Var]) -> Vec<BinderId> {
        vars.iter().map(|&var| self.binder(var)).collect()
    }

    fn ty(&self, var: Var) -> Type {
        self.program.variables[var].ty
    }

    /// A use of `var` at the place that is being visited.
    fn word(&mut self, var: Var) -> ExprId {
        let code = &mut self.flows.code;
        code.add(code.term[self.words[&var]].kind.clone())
    }

    fn words(&mut self, vars: &[Var]) -> Vec<ExprId> {
        vars.iter().map(|&var| self.word(var)).collect()
    }

    pub fn block(&mut self, block: &Block) -> FlowId {
        let around = self.flows.code.span;
        let mut steps = Vec::new();
        for statement in &block.statements {
            self.flows.code.span = around;
            self.flows.code.visit(statement.span);
            let span = self.flows.code.span;
            let flow = with_stack(|| self.statement(statement));
            self.flows.code.span = span;
            match (&self.flows[flow].flow, &statement.vars[..]) {
                (Flow::Return(words), [var]) if self.flows.code.constant(words[0]).is_some() => {
                    self.words.insert(*var, words[0]);
                }
                _ => steps.push((flow, self.binders(&statement.vars))),
            }
        }
        let results = self.words(&block.results);
        let end = self.flows.add(Flow::Return(results));
        let flow = steps.into_iter().rfold(end, |then, (flow, results)| {
            self.flows.code.span = self.flows[flow].span;
            self.flows.sequence(flow, results, then)
        });
        self.flows.code.span = around;
        flow
    }

    fn statement(&mut self, statement: &Statement) -> FlowId {
        let flow = match &statement.operation {
            Operation::Number(number) => {
                Flow::Return(vec![coding::integer(&mut self.flows.code, number)])
            }
            Operation::Primitive(primitive, args) => {
                Flow::Return(vec![self.primitive(*primitive, args)])
            }
            Operation::Construct(constructor, fields) => {
                let (sum, fields) =
                    (self.codings.sum(self.ty(statement.vars[0])), self.words(fields));
                Flow::Return(vec![sum.construct(&mut self.flows.code, *constructor, &fields)])
            }
            Operation::Call(function, args) => self.call(*function, args),
            Operation::Raise(exception) => Flow::Raise(self.raised(*exception, statement.span)),
            Operation::Match { decision, arms } => return self.select(decision, arms),
            Operation::Handle { body, exception, handler } => {
                let body = self.block(body);
                if !self.flows[body].raises && self.flows[body].calls == 0 {
                    return body;
                }
                let handler = Some(self.handler(*exception, handler));
                let results = self.binders(&statement.vars);
                let values = self.flows.code.locals(&results);
                let then = self.flows.add(Flow::Return(values));
                Flow::Try(body, Continuation { results, then, handler })
            }
        };
        self.flows.add(flow)
    }

    fn primitive(&mut self, primitive: Primitive, args: &[Var]) -> ExprId {
        let args = self.words(args);
        let code = &mut self.flows.code;
        let routine = match primitive {
            Primitive::Add => "int_add",
            Primitive::Subtract => "int_sub",
            Primitive::Multiply => "int_mul",
            Primitive::Negate => "int_neg",
            Primitive::Div => "int_div",
            Primitive::Mod => "int_mod",
            Primitive::Quot => "int_quot",
            Primitive::Rem => "int_rem",
            Primitive::Less => "int_less",
            // A value has one code.
            Primitive::Equal => "eq",
            Primitive::Ord | Primitive::Chr => return args[0],
        };
        code.routine(routine, &args)
    }

    fn call(&mut self, function: FunctionId, vars: &[Var]) -> Flow {
        let mut args = self.words(vars);
        let Some(callee) = self.callees.get(&function) else { return Flow::Recur(function, args) };
        let tallies = callee.tallied.iter().map(|&param| Supply::Tally(function, param));
        let hidden = tallies.chain(callee.borrowed.iter().map(|&part| Supply::Claimed(part)));
        args.extend(hidden.map(|supply| self.flows.code.supply(supply)));
        let results = self.codings.fields(&self.program.functions[function].results);
        let word = self.flows.code.call(callee.definition, &args, Some(Mark::Passes(vars.into())));
        Flow::Outcome(word, Convention { results, raises: callee.raises })
    }

    fn raised_fields(&self) -> [Field; 2] {
        [Field::Atom, self.codings.field(Type::Data(self.program.exception))]
    }

    /// `exception` with its place. One that a handler raises again keeps the place that it had.
    fn raised(&mut self, exception: Var, place: Span) -> ExprId {
        if let Some(&raised) = self.raised.get(&exception) {
            return self.flows.code.local(raised);
        }
        let place = coding::integer(&mut self.flows.code, &self.places.number(place).into());
        let (fields, values) = (self.raised_fields(), [place, self.word(exception)]);
        coding::join_fields(&mut self.flows.code, &fields, &values)
    }

    fn handler(&mut self, exception: Var, handler: &Block) -> (BinderId, FlowId) {
        let [raised, place] = ["raised", "place"].map(|name| self.flows.code.fresh(name));
        let content = Some(Content::Raised(exception));
        self.flows.declare(raised, Slot { field: Field::Nested, content });
        self.raised.insert(exception, raised);
        let (fields, names) = (self.raised_fields(), [place, self.binder(exception)]);
        let word = self.flows.code.local(raised);
        let bindings = coding::split_fields(&mut self.flows.code, &fields, word, &names);
        let handler = self.block(handler);
        (raised, self.flows.bind_all(&bindings, handler))
    }

    /// A match. The core has no jumps, so an arm that several leaves share is copied to each. If
    /// that is too much, the decision gives the number of its arm, and a second one runs that arm.
    fn select(&mut self, decision: &Decision, arms: &[Arm]) -> FlowId {
        let arms: Vec<_> =
            arms.iter().map(|arm| (self.binders(&arm.params), self.block(&arm.body))).collect();
        let direct = self.decide(decision, &arms, None);
        let (selector, number) = (Sum::enumeration(arms.len()), self.flows.code.fresh("arm"));
        let numbers = (0..arms.len()).map(|index| {
            let number = selector.construct(&mut self.flows.code, index, &[]);
            (Vec::new(), self.flows.add(Flow::Return(vec![number])))
        });
        let numbers: Vec<_> = numbers.collect();
        let numbered = self.decide(decision, &numbers, None);
        let own_size: usize = arms.iter().map(|arm| arm.0.len() + self.flows[arm.1].size).sum();
        if self.flows[direct].size <= self.flows[numbered].size + own_size + 3 * MOST_COPIED {
            return direct;
        }
        let reached = (0..arms.len()).map(|index| self.decide(decision, &arms, Some(index)));
        let reached: Vec<_> = reached.collect();
        self.flows.declare(number, Slot { field: Field::Atom, content: None });
        let word = self.flows.code.local(number);
        let choice = selector.choose(&mut self.flows.code, word, &reached);
        let then = self.flows.choose(choice);
        self.flows
            .add(Flow::Try(numbered, Continuation { results: vec![number], then, handler: None }))
    }

    /// With a `known` arm nothing is tested: the first way to that arm gives its arguments.
    fn decide(&mut self, decision: &Decision, arms: &Arms, known: Option<usize>) -> FlowId {
        let is_open = |it: &Decision| known.is_none_or(|arm| it.leads_to(arm));
        let wanted = if known.is_some() { 1 } else { usize::MAX };
        with_stack(|| match decision {
            Decision::Arm { index, args } => {
                let (params, flow) = &arms[*index];
                let bindings: Vec<_> = params.iter().copied().zip(self.words(args)).collect();
                self.flows.bind_all(&bindings, *flow)
            }
            Decision::Constructors { var, cases, default } => {
                let (sum, word) = (self.codings.sum(self.ty(*var)), self.word(*var));
                let mut taken = Vec::new();
                for case in cases.iter().filter(|case| is_open(&case.decision)).take(wanted) {
                    let names = self.binders(&case.fields);
                    // A run may have come another way, and what is proved of these is of this way.
                    for name in names.iter().filter(|_| known.is_some()) {
                        self.flows.code.contents.remove(name);
                    }
                    let fields = sum.destruct(&mut self.flows.code, case.constructor, word, &names);
                    let rest = self.decide(&case.decision, arms, known);
                    taken.push((case.constructor, self.flows.bind_all(&fields, rest)));
                }
                match default {
                    _ if taken.len() == wanted => taken[0].1,
                    Some(default) if known.is_some() => self.decide(default, arms, known),
                    _ => {
                        let default = default.as_ref().map(|it| self.decide(it, arms, known));
                        self.switch(sum, word, &taken, default)
                    }
                }
            }
            Decision::Numbers { cases, default, .. } if known.is_some() => {
                let open = cases.iter().map(|case| &case.1).find(|case| is_open(case));
                self.decide(open.unwrap_or(default), arms, known)
            }
            Decision::Numbers { var, cases, default } => {
                let default = self.decide(default, arms, known);
                cases.iter().rfold(default, |otherwise, (number, case)| {
                    let then = self.decide(case, arms, known);
                    self.if_equal(*var, number, then, otherwise)
                })
            }
        })
    }

    fn if_equal(&mut self, var: Var, number: &BigInt, then: FlowId, otherwise: FlowId) -> FlowId {
        let word = self.word(var);
        if number.sign() == Sign::NoSign {
            return self.flows.add(Flow::If(word, otherwise, then));
        }
        let number = coding::integer(&mut self.flows.code, number);
        let is_equal = self.flows.code.routine("eq", &[word, number]);
        self.flows.add(Flow::If(is_equal, then, otherwise))
    }

    /// Goes on with the flow of `word`'s constructor, or else with `default`, which is not copied.
    fn switch(
        &mut self,
        sum: &Sum,
        word: ExprId,
        cases: &[(usize, FlowId)],
        default: Option<FlowId>,
    ) -> FlowId {
        let count = sum.constructors.len();
        if let Some(default) =
            default.filter(|&it| count > cases.len() + 1 && self.flows[it].size > 1)
        {
            let listed = self.switch(sum, word, cases, None);
            let code = &mut self.flows.code;
            let mut answers = vec![code.empty(); count];
            let yes = code.word([false]);
            cases.iter().for_each(|case| answers[case.0] = yes);
            let choice = sum.choose(code, word, &answers);
            let is_listed =
                choice.join(&mut |test, then, otherwise| code.branch(test, then, otherwise));
            return self.flows.add(Flow::If(is_listed, listed, default));
        }
        let mut outcomes = vec![default; count];
        cases.iter().for_each(|&(constructor, flow)| outcomes[constructor] = Some(flow));
        let choice = sum.choose(&mut self.flows.code, word, &outcomes);
        let chosen = choice.join(&mut |test, then, otherwise| match (then, otherwise) {
            (Some(then), Some(otherwise)) => Some(self.flows.add(Flow::If(test, then, otherwise))),
            _ => then.or(otherwise),
        });
        chosen.expect("a decision has a case")
    }
}

impl Decision {
    fn leads_to(&self, arm: usize) -> bool {
        self.all().any(|it| matches!(it, Decision::Arm { index, .. } if *index == arm))
    }
}
