//! Any recursion as a loop of tail calls over an explicit stack: the defunctionalised continuations
//! of Reynolds (1972).
//!
//! ```text
//! fun size Leaf = 0                     stack = Empty | Left (r, stack) | Right (a, stack)
//!   | size (Node (l, r)) =
//!       size l + size r                 size (Leaf, stack)        → return (0, stack)
//!                                       size (Node (l, r), stack) → size (l, Left (r, stack))
//!                                       return (a, Left (r, s))   → size (r, Right (a, s))
//!                                       return (b, Right (a, s))  → return (a + b, s)
//!                                       return (n, Empty)         → n
//! ```
//!
//! The stack is coded like any datatype. It needs no ruler: pushing only adds to it, and what is
//! left after a pop is cut to the stack itself. An exception pops frames until one has a handler.

use std::collections::HashMap;

use atr_core::{BinderId, ExprId};
use atr_vm::limits::with_stack;

use super::coding::{self, Field, Sum};
use super::cost::Register;
use super::flow::{Continuation, Convention, Flow, FlowId, Flows, Slot};
use super::recursion::{Closed, Loop, Member, direct};

/// A constructor of the stack.
struct Frame {
    /// The flow that pushes it.
    pusher: FlowId,
    next: Continuation,
    saved: Vec<BinderId>,
}

struct Machine<'m> {
    own: Loop<'m>,
    frames: Vec<Frame>,
    /// The constructor of the frame that each flow pushes. The empty stack is constructor 0.
    constructors: HashMap<FlowId, usize>,
    stacks: Sum,
    stack: BinderId,
    results: Vec<BinderId>,
    /// The register of an exception, if a frame can handle one.
    raised: Option<BinderId>,
}

pub(super) fn close(
    flows: &mut Flows,
    name: &str,
    members: &[Member],
    raises: bool,
    args: &[ExprId],
) -> Closed {
    let (mut frames, mut constructors, mut most_joins) = (Vec::new(), HashMap::new(), 0);
    for member in members {
        most_joins =
            most_joins.max(find_frames(flows, member.body, &mut frames, &mut constructors));
    }
    let widths = frames.iter().map(|frame| frame.next.results.len());
    let width = widths.fold(members[0].results.len(), usize::max);
    let handles = frames.iter().any(|frame| frame.next.handler.is_some());
    let fields = |frame: &Frame| [flows.fields(&frame.saved), vec![Field::Nested]].concat();
    let stacks = Sum::new([Vec::new()].into_iter().chain(frames.iter().map(fields)).collect());

    let code = &mut flows.code;
    let results: Vec<_> = (0..width).map(|_| code.fresh("result")).collect();
    let (raised, stack) = (handles.then(|| code.fresh("raised")), code.fresh("stack"));
    let registers: Vec<_> = results.iter().copied().chain(raised).chain([stack]).collect();
    let own = Loop::new(code, name, members, raises, 1 + usize::from(handles), &registers);
    let machine = Machine { own, frames, constructors, stacks, stack, results, raised };

    let mut bodies: Vec<_> = members.iter().map(|it| machine.run(flows, it.body, stack)).collect();
    bodies.push(machine.returning(flows));
    bodies.extend(raised.map(|raised| machine.raising(flows, raised)));
    let expr = machine.own.finish(&mut flows.code, &bodies, args);
    // A call takes a round to start, one to pop its frame, and one for each join.
    Closed { expr, raises, rounds_per_call: 2 + most_joins, registers: machine.registers(flows) }
}

/// Adds the frames that `flow` pushes, and gives the most *joins* on a path through it: frames that
/// wait for more than a bare call.
fn find_frames(
    flows: &Flows,
    flow: FlowId,
    frames: &mut Vec<Frame>,
    constructors: &mut HashMap<FlowId, usize>,
) -> u32 {
    if let Flow::Try(body, next) = &flows[flow].flow
        && flows[*body].calls > 0
    {
        constructors.entry(flow).or_insert_with(|| {
            frames.push(Frame { pusher: flow, next: next.clone(), saved: flows.live_in(next) });
            frames.len()
        });
    }
    let mut inside = |flow| with_stack(|| find_frames(flows, flow, frames, constructors));
    match &flows[flow].flow {
        _ if flows[flow].calls == 0 => 0,
        Flow::Return(_) | Flow::Raise(_) | Flow::Outcome(..) | Flow::Recur(..) => 0,
        Flow::Let(_, _, rest) => inside(*rest),
        Flow::If(_, then, otherwise) => inside(*then).max(inside(*otherwise)),
        Flow::Try(body, next) => {
            let is_join = flows[*body].calls > 0 && !matches!(flows[*body].flow, Flow::Recur(..));
            let before = u32::from(is_join) + inside(*body);
            before + inside(next.then).max(next.handler.map_or(0, |it| inside(it.1)))
        }
    }
}

impl Machine<'_> {
    /// What the registers hold. Results are for a frame, or else they are the entry's.
    fn registers(&self, flows: &Flows) -> Vec<Register> {
        let received = self.frames.iter().map(|frame| flows.slots(&frame.next.results));
        let received: Vec<_> = received.chain([self.own.members[0].returned.clone()]).collect();
        let result = |index| received.iter().filter_map(move |it| it.get(index)).copied().collect();
        let frames = (1..).zip(&self.frames);
        let frames =
            frames.map(|(it, frame)| (self.stacks.tag_bits(it), flows.slots(&frame.saved)));
        let mut registers = self.own.registers(flows);
        registers.extend((0..self.results.len()).map(|index| Register::Any(result(index))));
        registers.extend(self.raised.map(|_| Register::Raised));
        registers.push(Register::Stack(frames.collect()));
        registers
    }

    /// The rest of the loop's run: `flow`, and then what waits on `stack`.
    fn run(&self, flows: &mut Flows, flow: FlowId, stack: BinderId) -> ExprId {
        let span = flows[flow].span;
        let inner = |flows: &mut Flows, flow, stack| {
            let expr = with_stack(|| self.run(flows, flow, stack));
            flows.code.span = span;
            expr
        };
        flows.code.span = span;
        let same_stack = (self.stack, flows.code.local(stack));
        match flows[flow].flow.clone() {
            Flow::Return(values) => {
                let given: Vec<_> =
                    self.results.iter().copied().zip(values).chain([same_stack]).collect();
                self.own.jump(&mut flows.code, self.own.members.len(), &given)
            }
            Flow::Raise(word) => self.raise(flows, word, same_stack.1),
            Flow::Recur(function, args) => self.own.recur(flows, function, &args, &[same_stack]),
            Flow::Outcome(word, convention) => {
                let results = convention.results.iter().map(|&field| {
                    let result = flows.code.fresh("result");
                    flows.declare(result, Slot { field, content: None });
                    result
                });
                let results: Vec<_> = results.collect();
                let values = flows.code.locals(&results);
                let next =
                    Continuation { results, then: flows.add(Flow::Return(values)), handler: None };
                let received = flows.receive(word, &convention, &next, false);
                inner(flows, received, stack)
            }
            Flow::If(test, then, otherwise) => {
                let [then, otherwise] = [then, otherwise].map(|side| inner(flows, side, stack));
                flows.code.branch(test, then, otherwise)
            }
            Flow::Let(name, value, rest) => {
                let rest = inner(flows, rest, stack);
                flows.code.bind(name, value, rest)
            }
            Flow::Try(body, next) if flows[body].calls == 0 => {
                let own =
                    Convention { results: flows.fields(&next.results), raises: flows[body].raises };
                let word = direct(flows, None, body, &own);
                let received = flows.receive(word, &own, &next, false);
                inner(flows, received, stack)
            }
            Flow::Try(body, _) => {
                let (constructor, mut fields) = (self.constructors[&flow], Vec::new());
                for &binder in &self.frames[constructor - 1].saved {
                    let word = flows.code.local(binder);
                    fields.push(flows.carried(binder, word));
                }
                fields.push(same_stack.1);
                let pushed = self.stacks.construct(&mut flows.code, constructor, &fields);
                let name = flows.code.fresh("pushed");
                let rest = inner(flows, body, name);
                flows.code.bind(name, pushed, rest)
            }
        }
    }

    fn raise(&self, flows: &mut Flows, word: ExprId, stack: ExprId) -> ExprId {
        let mode = self.own.members.len() + 1;
        match self.raised {
            Some(raised) => {
                self.own.jump(&mut flows.code, mode, &[(raised, word), (self.stack, stack)])
            }
            None => flows.code.prefixed(&[true], word),
        }
    }

    /// The round that gives the results to the top frame.
    fn returning(&self, flows: &mut Flows) -> ExprId {
        let fields = &self.own.members[0].results;
        let values = flows.code.locals(&self.results[..fields.len()]);
        let word = coding::pack(&mut flows.code, fields, &values);
        let at_bottom = if self.own.raises { flows.code.prefixed(&[false], word) } else { word };
        self.pop(flows, at_bottom, |flows, next, rest| {
            let bindings = next.results.iter().copied().zip(flows.code.locals(&self.results));
            let flow = flows.bind_received(bindings.collect(), next.then, true);
            self.run(flows, flow, rest)
        })
    }

    /// The round that gives an exception to the top frame.
    fn raising(&self, flows: &mut Flows, raised: BinderId) -> ExprId {
        let word = flows.code.local(raised);
        let at_bottom = flows.code.prefixed(&[true], word);
        self.pop(flows, at_bottom, |flows, next, rest| {
            let flow = match next.handler {
                Some((name, flow)) => flows.bind_received(vec![(name, word)], flow, true),
                None => flows.add(Flow::Raise(word)),
            };
            self.run(flows, flow, rest)
        })
    }

    /// Restores the variables of the top frame, and goes on as `resume` says for its continuation
    /// and the rest of the stack.
    fn pop(
        &self,
        flows: &mut Flows,
        at_bottom: ExprId,
        resume: impl Fn(&mut Flows, &Continuation, BinderId) -> ExprId,
    ) -> ExprId {
        let stack = flows.code.local(self.stack);
        let mut outcomes = vec![at_bottom];
        for (constructor, frame) in (1..).zip(&self.frames) {
            flows.code.span = flows[frame.pusher].span;
            let [below, rest] = ["below", "below"].map(|name| flows.code.fresh(name));
            let names = [&frame.saved[..], &[below]].concat();
            let mut bindings = self.stacks.destruct(&mut flows.code, constructor, stack, &names);
            let below = flows.code.local(below);
            let is_only_tag = frame.saved.is_empty();
            bindings.push((rest, if is_only_tag { below } else { flows.code.down(below, stack) }));
            let resumed = resume(flows, &frame.next, rest);
            outcomes.push(flows.code.bind_all(&bindings, resumed));
        }
        let choice = self.stacks.choose(&mut flows.code, stack, &outcomes);
        choice.join(&mut |test, then, otherwise| flows.code.branch(test, then, otherwise))
    }
}
