//! From the flows of a group to one core expression.
//!
//! A recursion becomes one `letrec`, whose parameters are the clock and *registers*: the parameters
//! of each function, and a *mode* that says whose round it is. If each path makes at most one
//! recursive call, the core's own recursion does the rest. Otherwise `stack` makes every call a
//! tail call.

use std::collections::HashMap;

use atr_core::{BinderId, ExprId};
use atr_vm::limits::with_stack;

use super::code::{Code, Supply};
use super::coding::{self, Field, Sum};
use super::cost::Register;
use super::flow::{Convention, Flow, FlowId, Flows, Slot};
use super::stack;
use crate::ir::FunctionId;

/// A function of the group.
pub(super) struct Member {
    pub function: FunctionId,
    /// For each parameter its register, or nothing if it is bound outside the loop.
    pub params: Vec<Option<BinderId>>,
    pub body: FlowId,
    pub results: Vec<Field>,
    /// What its results hold.
    pub returned: Vec<Slot>,
}

/// The `letrec` that is being built.
pub(super) struct Loop<'m> {
    /// The entry comes first. A member's place is the number of its mode.
    pub members: &'m [Member],
    numbers: HashMap<FunctionId, usize>,
    /// Whether an exception can leave a call of a member.
    pub raises: bool,
    /// Its name inside itself, and after `in`.
    names: [BinderId; 2],
    clock: BinderId,
    modes: Sum,
    /// The mode comes first, unless there is only one.
    registers: Vec<BinderId>,
}

/// A group as one expression.
pub(super) struct Closed {
    pub expr: ExprId,
    pub raises: bool,
    /// A bound on the loop's rounds, for each call of a member.
    pub rounds_per_call: u32,
    pub registers: Vec<Register>,
}

/// The outcome of the first member on `args`.
pub(super) fn close(flows: &mut Flows, name: &str, members: &[Member], args: &[ExprId]) -> Closed {
    let raises = members.iter().any(|member| flows[member.body].raises);
    let convention = |member: &Member| Convention { results: member.results.clone(), raises };
    if let [only] = members
        && flows[only.body].calls == 0
    {
        let params = only.params.iter().zip(args);
        let bindings: Vec<_> = params.filter_map(|(param, arg)| Some(((*param)?, *arg))).collect();
        let body = direct(flows, None, only.body, &convention(only));
        let expr = flows.code.bind_all(&bindings, body);
        return Closed { expr, raises, rounds_per_call: 1, registers: Vec::new() };
    }
    if needs_stack(flows, members) {
        return stack::close(flows, name, members, raises, args);
    }
    let own = Loop::new(&mut flows.code, name, members, raises, 0, &[]);
    let bodies = members.iter().map(|it| direct(flows, Some(&own), it.body, &convention(it)));
    let bodies: Vec<_> = bodies.collect();
    let expr = own.finish(&mut flows.code, &bodies, args);
    Closed { expr, raises, rounds_per_call: 1, registers: own.registers(flows) }
}

/// A stack is needed for a second call. It also pays where each round would take apart a tuple of
/// streams and pack it again, since it keeps results in registers.
fn needs_stack(flows: &Flows, members: &[Member]) -> bool {
    let repacks = |results: &[BinderId]| {
        flows.fields(results).iter().rev().skip(1).any(|&field| field != Field::Atom)
    };
    members.iter().any(|member| flows[member.body].calls > 1)
        || flows.all().any(|node| {
            matches!(&node.flow, Flow::Try(body, next) if flows[*body].calls > 0 && repacks(&next.results))
        })
}

/// The outcome of `flow` as one word. It makes no recursive call unless it is `within` a loop.
pub(super) fn direct(
    flows: &mut Flows,
    within: Option<&Loop<'_>>,
    flow: FlowId,
    convention: &Convention,
) -> ExprId {
    let span = flows[flow].span;
    let inner = |flows: &mut Flows, flow, convention: &Convention| {
        let expr = with_stack(|| direct(flows, within, flow, convention));
        flows.code.span = span;
        expr
    };
    let returned = |code: &mut Code, word, is_marked: bool| {
        if convention.raises && !is_marked { code.prefixed(&[false], word) } else { word }
    };
    flows.code.span = span;
    match flows[flow].flow.clone() {
        Flow::Return(values) => {
            let word = coding::pack(&mut flows.code, &convention.results, &values);
            returned(&mut flows.code, word, false)
        }
        Flow::Raise(raised) => flows.code.prefixed(&[true], raised),
        Flow::Outcome(word, own) => returned(&mut flows.code, word, own.raises),
        Flow::Recur(function, args) => {
            let within = within.expect("only a loop has recursive calls");
            let word = within.recur(flows, function, &args, &[]);
            returned(&mut flows.code, word, within.raises)
        }
        Flow::If(test, then, otherwise) => {
            let [then, otherwise] = [then, otherwise].map(|side| inner(flows, side, convention));
            flows.code.branch(test, then, otherwise)
        }
        Flow::Let(name, value, rest) => {
            let rest = inner(flows, rest, convention);
            flows.code.bind(name, value, rest)
        }
        Flow::Try(body, next) => {
            let recurs = flows[body].calls > 0;
            let raises = flows[body].raises || (recurs && within.is_some_and(|it| it.raises));
            let own = Convention { results: flows.fields(&next.results), raises };
            let word = inner(flows, body, &own);
            let received = flows.receive(word, &own, &next, recurs);
            inner(flows, received, convention)
        }
    }
}

impl<'m> Loop<'m> {
    /// A loop with a mode and the registers of each member, and so many more of each.
    pub fn new(
        code: &mut Code,
        name: &str,
        members: &'m [Member],
        raises: bool,
        more_modes: usize,
        more_registers: &[BinderId],
    ) -> Self {
        let mode_count = members.len() + more_modes;
        let mode = (mode_count > 1).then(|| code.fresh("mode"));
        let params = members.iter().flat_map(|member| member.params.iter().flatten());
        Loop {
            members,
            numbers: members.iter().map(|member| member.function).zip(0..).collect(),
            raises,
            names: [code.fresh(name), code.fresh(name)],
            clock: code.fresh("clock"),
            modes: Sum::enumeration(mode_count),
            registers: mode.iter().chain(params).chain(more_registers).copied().collect(),
        }
    }

    /// What the mode and the members' registers hold.
    pub fn registers(&self, flows: &Flows) -> Vec<Register> {
        let mode = Register::Mode(self.modes.longest_tag());
        let params = self.members.iter().flat_map(|member| member.params.iter().flatten());
        let params = params.map(|&param| Register::Any(flows.slots(&[param])));
        (self.modes.constructors.len() > 1).then_some(mode).into_iter().chain(params).collect()
    }

    /// The next round, which is a call of `function`. It is also `given` these registers.
    pub fn recur(
        &self,
        flows: &mut Flows,
        function: FunctionId,
        args: &[ExprId],
        given: &[(BinderId, ExprId)],
    ) -> ExprId {
        let (number, mut given) = (self.numbers[&function], given.to_vec());
        for (param, &arg) in self.members[number].params.iter().zip(args) {
            given.extend(param.map(|param| (param, flows.carried(param, arg))));
        }
        self.jump(&mut flows.code, number, &given)
    }

    /// The next round, in this mode. A register that is not `given` is ε.
    pub fn jump(&self, code: &mut Code, mode: usize, given: &[(BinderId, ExprId)]) -> ExprId {
        let clock = code.local(self.clock);
        self.round(code, self.names[0], clock, mode, given)
    }

    fn round(
        &self,
        code: &mut Code,
        name: BinderId,
        clock: ExprId,
        mode: usize,
        given: &[(BinderId, ExprId)],
    ) -> ExprId {
        let mut args = vec![clock];
        for register in &self.registers {
            let value = given.iter().find(|it| it.0 == *register);
            args.push(value.map_or_else(|| code.empty(), |it| it.1));
        }
        if self.modes.constructors.len() > 1 {
            args[1] = self.modes.construct(code, mode, &[]);
        }
        let head = code.local(name);
        code.term.apply(head, &args, code.span)
    }

    /// The `letrec` with a body for each mode, started as a call of the entry.
    pub fn finish(&self, code: &mut Code, bodies: &[ExprId], args: &[ExprId]) -> ExprId {
        code.span = code.term[self.clock].span;
        let step = if let [only] = bodies {
            *only
        } else {
            let mode = code.local(self.registers[0]);
            let choice = self.modes.choose(code, mode, bodies);
            choice.join(&mut |test, then, otherwise| code.branch(test, then, otherwise))
        };
        let params = self.members[0].params.iter().zip(args);
        let given: Vec<_> = params.filter_map(|(param, arg)| Some(((*param)?, *arg))).collect();
        let clock = code.supply(Supply::Clock);
        let start = self.round(code, self.names[1], clock, 0, &given);
        let params = [&[self.clock], &self.registers[..]].concat();
        code.make_distinct(&params);
        code.term.letrec(self.names, &params, step, start, code.span)
    }
}
