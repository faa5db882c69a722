//! Control flow over words: a function's body, once its values are coded and before it is known how
//! its recursion will run. Results are still apart, and exceptions still jump.

use std::collections::{BTreeSet, HashMap};
use std::ops::Index;

use atr_core::{BinderId, ExprId, ExprKind};
use atr_diagnostic::Span;
use atr_vm::limits::with_stack;
use la_arena::{Arena, Idx};

use super::code::{Code, Content};
use super::coding::{self, Choice, Field};
use crate::ir::FunctionId;

/// The most nodes that are copied to save building a word and taking it apart again.
pub(super) const MOST_COPIED: usize = 60;

pub(super) type FlowId = Idx<Node>;

/// No expression in a flow makes a recursive call.
#[derive(Clone)]
pub(super) enum Flow {
    Return(Vec<ExprId>),
    /// Of the place that raised an exception and the exception, as two fields.
    Raise(ExprId),
    /// Ends as this word says, which is all that a function outside the group gave.
    Outcome(ExprId, Convention),
    /// Ends as this call of a function of the group does.
    Recur(FunctionId, Vec<ExprId>),
    If(ExprId, FlowId, FlowId),
    Let(BinderId, ExprId, FlowId),
    Try(FlowId, Continuation),
}

/// What follows the body of a [`Flow::Try`]. The handler does not cover `then` (Benton and Kennedy,
/// "Exceptional syntax", 2001), so one form serves for sequencing and for `handle`.
#[derive(Clone)]
pub(super) struct Continuation {
    pub results: Vec<BinderId>,
    pub then: FlowId,
    pub handler: Option<(BinderId, FlowId)>,
}

/// How one word holds the outcome of a flow: its results, packed, after a 0 if it `raises`; or a 1
/// and what was raised.
#[derive(Clone)]
pub(super) struct Convention {
    pub results: Vec<Field>,
    pub raises: bool,
}

/// A flow may have several parents, and is then copied. The counts include the copies.
pub(super) struct Node {
    pub flow: Flow,
    pub span: Span,
    pub size: usize,
    /// The ways in which it can end with results.
    exits: usize,
    /// Whether an exception can leave it, if none leaves its recursive calls.
    pub raises: bool,
    /// The most recursive calls on a path.
    pub calls: usize,
}

/// What is known of a variable that a continuation may bind or keep.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    pub field: Field,
    /// Absent for the number of an arm, which no recursion carries.
    pub content: Option<Content>,
}

/// The flows of one definition, with the term that holds their expressions.
pub(super) struct Flows {
    pub code: Code,
    nodes: Arena<Node>,
    slots: HashMap<BinderId, Slot>,
}

impl Index<FlowId> for Flows {
    type Output = Node;

    fn index(&self, id: FlowId) -> &Node {
        &self.nodes[id]
    }
}

impl Flows {
    pub fn new(code: Code) -> Self {
        Flows { code, nodes: Arena::new(), slots: HashMap::new() }
    }

    pub fn all(&self) -> impl Iterator<Item = &Node> {
        self.nodes.values()
    }

    pub fn declare(&mut self, binder: BinderId, slot: Slot) {
        self.code.contents.extend(slot.content.map(|content| (binder, content)));
        self.slots.insert(binder, slot);
    }

    pub fn slots(&self, binders: &[BinderId]) -> Vec<Slot> {
        binders.iter().map(|binder| self.slots[binder]).collect()
    }

    pub fn fields(&self, binders: &[BinderId]) -> Vec<Field> {
        binders.iter().map(|binder| self.slots[binder].field).collect()
    }

    /// `word`, which goes round a loop as the value of `binder`.
    pub fn carried(&mut self, binder: BinderId, word: ExprId) -> ExprId {
        let content = self.slots.get(&binder).and_then(|slot| slot.content);
        content.map_or(word, |content| self.code.ruled(word, content))
    }

    pub fn add(&mut self, flow: Flow) -> FlowId {
        let (inside, exits, raises, calls) = match &flow {
            Flow::Return(_) => (0, 1, false, 0),
            Flow::Raise(_) => (0, 0, true, 0),
            Flow::Outcome(_, convention) => (0, 1, convention.raises, 0),
            Flow::Recur(..) => (0, 1, false, 1),
            Flow::Let(_, _, rest) => self.either([*rest]),
            Flow::If(_, then, otherwise) => self.either([*then, *otherwise]),
            Flow::Try(body, Continuation { then, handler, .. }) => {
                let (size, exits, raises, calls) =
                    self.either(handler.map(|it| it.1).into_iter().chain([*then]));
                let body = &self[*body];
                let escapes = body.raises && handler.is_none();
                (size + body.size, exits, raises || escapes, calls + body.calls)
            }
        };
        let span = self.code.span;
        self.nodes.alloc(Node { flow, span, size: inside + 1, exits, raises, calls })
    }

    /// The size, exits, raising and calls of a choice among flows.
    fn either(&self, flows: impl IntoIterator<Item = FlowId>) -> (usize, usize, bool, usize) {
        flows.into_iter().fold((0, 0, false, 0), |(size, exits, raises, calls), flow| {
            let node = &self[flow];
            (size + node.size, exits + node.exits, raises || node.raises, calls.max(node.calls))
        })
    }

    pub fn bind_all(&mut self, bindings: &[(BinderId, ExprId)], rest: FlowId) -> FlowId {
        bindings.iter().rfold(rest, |rest, &(name, value)| self.add(Flow::Let(name, value, rest)))
    }

    pub fn choose(&mut self, choice: Choice<FlowId>) -> FlowId {
        choice.join(&mut |test, then, otherwise| self.add(Flow::If(test, then, otherwise)))
    }

    /// `body`, and then `then` with its results. Where that copies little, `then` goes to each exit
    /// of `body`, and the results are never packed.
    pub fn sequence(&mut self, body: FlowId, results: Vec<BinderId>, then: FlowId) -> FlowId {
        if self.only_returns(then, &results) {
            return body;
        }
        let Node { exits, raises, calls, .. } = self[body];
        let is_one_word = results.len() == 1 && !raises && calls == 0;
        let copied = exits.saturating_sub(1) * self[then].size;
        let continuation = Continuation { results, then, handler: None };
        if copied == 0 || (copied <= MOST_COPIED && !is_one_word) {
            self.graft(body, &continuation)
        } else {
            self.add(Flow::Try(body, continuation))
        }
    }

    fn only_returns(&self, flow: FlowId, results: &[BinderId]) -> bool {
        let Flow::Return(values) = &self[flow].flow else { return false };
        values
            .iter()
            .map(|&value| self.code.term.local(value))
            .eq(results.iter().copied().map(Some))
    }

    /// `flow` with `next`, which has no handler, after each exit.
    fn graft(&mut self, flow: FlowId, next: &Continuation) -> FlowId {
        let span = self[flow].span;
        let grafted = with_stack(|| match self[flow].flow.clone() {
            _ if self[flow].exits == 0 => Err(flow),
            Flow::Return(values) => {
                let bindings: Vec<_> = next.results.iter().copied().zip(values).collect();
                self.code.span = span;
                Err(self.bind_all(&bindings, next.then))
            }
            Flow::Outcome(word, convention) => {
                self.code.span = span;
                Err(self.receive(word, &convention, next, false))
            }
            Flow::Raise(_) | Flow::Recur(..) => Ok(Flow::Try(flow, next.clone())),
            Flow::Let(name, value, rest) => Ok(Flow::Let(name, value, self.graft(rest, next))),
            Flow::If(test, then, otherwise) => {
                Ok(Flow::If(test, self.graft(then, next), self.graft(otherwise, next)))
            }
            Flow::Try(body, Continuation { results, then, handler }) => {
                let then = self.graft(then, next);
                let handler = handler.map(|(raised, flow)| (raised, self.graft(flow, next)));
                Ok(Flow::Try(body, Continuation { results, then, handler }))
            }
        });
        self.code.span = span;
        grafted.map_or_else(|finished| finished, |flow| self.add(flow))
    }

    /// Takes the outcome in `word` apart, and goes on with `next`. It `is_carried` if it comes from
    /// a recursive call.
    pub fn receive(
        &mut self,
        word: ExprId,
        convention: &Convention,
        next: &Continuation,
        is_carried: bool,
    ) -> FlowId {
        if !convention.raises {
            let bindings = coding::unpack(&mut self.code, &convention.results, word, &next.results);
            return self.bind_received(bindings, next.then, is_carried);
        }
        let name = self.code.fresh("outcome");
        let outcome = self.code.local(name);
        let contents = self.code.shortened(1, outcome);
        let bindings = coding::unpack(&mut self.code, &convention.results, contents, &next.results);
        let returned = self.bind_received(bindings, next.then, is_carried);
        let raised = match next.handler {
            Some((raised, flow)) => self.bind_received(vec![(raised, contents)], flow, is_carried),
            None => self.add(Flow::Raise(contents)),
        };
        let has_returned = self.code.has_bit(outcome, 0, false);
        let choice = self.add(Flow::If(has_returned, returned, raised));
        self.add(Flow::Let(name, word, choice))
    }

    pub fn bind_received(
        &mut self,
        mut bindings: Vec<(BinderId, ExprId)>,
        rest: FlowId,
        is_carried: bool,
    ) -> FlowId {
        for (name, value) in bindings.iter_mut().filter(|_| is_carried) {
            *value = self.carried(*name, *value);
        }
        self.bind_all(&bindings, rest)
    }

    /// The variables with a slot that `next` uses and does not bind.
    pub fn live_in(&self, next: &Continuation) -> Vec<BinderId> {
        let (mut used, mut bound, mut pending) = (BTreeSet::new(), BTreeSet::new(), Vec::new());
        let enter = |next: &Continuation, bound: &mut BTreeSet<_>, pending: &mut Vec<_>| {
            bound.extend(
                next.results.iter().chain(next.handler.iter().map(|it| &it.0)).map(|it| it.0),
            );
            pending.extend(next.handler.map(|it| it.1).into_iter().chain([next.then]));
        };
        enter(next, &mut bound, &mut pending);
        while let Some(flow) = pending.pop() {
            let exprs = match &self[flow].flow {
                Flow::Return(exprs) | Flow::Recur(_, exprs) => &exprs[..],
                Flow::Raise(expr) | Flow::Outcome(expr, _) => std::slice::from_ref(expr),
                Flow::If(test, then, otherwise) => {
                    pending.extend([then, otherwise]);
                    std::slice::from_ref(test)
                }
                Flow::Let(name, value, rest) => {
                    bound.insert(name.0);
                    pending.push(*rest);
                    std::slice::from_ref(value)
                }
                Flow::Try(body, next) => {
                    enter(next, &mut bound, &mut pending);
                    pending.push(*body);
                    &[]
                }
            };
            for expr in exprs.iter().flat_map(|&expr| self.code.term.descendants(expr)) {
                if let ExprKind::Local(binder) = self.code.term[expr].kind {
                    used.insert(binder.0);
                }
            }
        }
        let free = used.difference(&bound).map(|&index| BinderId(index));
        free.filter(|binder| self.slots.contains_key(binder)).collect()
    }
}
