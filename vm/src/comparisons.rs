//! Which `down`s are comparisons: those whose result is only ever tested.
//!
//! ```text
//! val fits = fn x y => down (c0 x) y
//! val main = fn x y => let val p = fits x y in if not p then down x y else x end
//! ```
//!
//! The first `down` flows to the result of `fits`, then to `p`, then to the parameter of `not`,
//! which only tests it. The second flows to the result of the run, and so may drop a word.
//!
//! Each definition gets a flow graph, and from that a summary of how it uses its parameters. A
//! function stands for the word that it gives in the end. The time is linear in the code.

use std::collections::{BTreeMap, BTreeSet};

use crate::limits::with_stack;
use crate::{Argument, Call, DefId, Instr, Pc, Program};

/// The `down`s of a call that are comparisons wherever the call uses them.
pub(crate) struct Comparisons(BTreeSet<Pc>);

/// The most that a definition does with a word.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Use {
    Tested,
    Returned,
    Read,
}

/// What a definition does with each of its parameters, its `down`s and the definitions it names.
struct Summary {
    params: Vec<Use>,
    downs: Vec<(Pc, Use)>,
    callees: Vec<(DefId, Use)>,
}

impl Comparisons {
    pub fn of(call: &Call<'_>) -> Comparisons {
        let passed = call.arguments().iter().map(|argument| match argument {
            Argument::Definition(id) => Some(*id),
            _ => None,
        });
        let (program, mut summaries) = (call.program(), BTreeMap::new());
        for root in passed.clone().flatten().chain([call.entry()]) {
            for id in program.reachable(root, |id| !summaries.contains_key(&id)) {
                summaries.insert(id, summarise(program, id, &summaries));
            }
        }

        let passed = passed.zip(&summaries[&call.entry()].params);
        let passed = passed.filter_map(|(id, &used)| id.filter(|_| used != Use::Tested));
        let mut read: BTreeSet<DefId> = passed.chain([call.entry()]).collect();
        let mut comparisons = BTreeSet::new();
        // A definition names only earlier ones, so all its uses have been seen.
        for (id, Summary { downs, callees, .. }) in summaries.iter().rev() {
            let harmless = if read.contains(id) { Use::Tested } else { Use::Returned };
            comparisons.extend(downs.iter().filter(|down| down.1 <= harmless).map(|down| down.0));
            read.extend(callees.iter().filter(|callee| callee.1 > harmless).map(|callee| callee.0));
        }
        Comparisons(comparisons)
    }

    pub fn contains(&self, down: Pc) -> bool {
        self.0.contains(&down)
    }
}

/// A place that words flow to. The first three stand for the [`Use`]s.
type Node = usize;

const TESTED: Node = Use::Tested as Node;
const RETURNED: Node = Use::Returned as Node;
const READ: Node = Use::Read as Node;

/// Where a variable's word comes from, and where its arguments go if that is known.
#[derive(Clone, Copy)]
struct Variable {
    result: Node,
    /// A recursion's parameters are this node and those after it.
    first_param: Option<Node>,
}

struct FlowGraph<'g> {
    program: &'g Program,
    summaries: &'g BTreeMap<DefId, Summary>,
    /// For each node, those that flow to it.
    sources: Vec<Vec<Node>>,
    scope: Vec<Variable>,
    downs: Vec<(Pc, Node)>,
    callees: Vec<(DefId, Node)>,
}

fn summarise(program: &Program, id: DefId, summaries: &BTreeMap<DefId, Summary>) -> Summary {
    let arity = program.definition(id).ty.arity();
    let Some(start) = program.code_of(id).next() else {
        return Summary { params: vec![Use::Read; arity], downs: Vec::new(), callees: Vec::new() };
    };
    let (scope, downs, callees) = Default::default();
    let sources = vec![Vec::new(); READ + 1];
    let mut graph = FlowGraph { program, summaries, sources, scope, downs, callees };
    let params: Vec<Node> = (0..arity).map(|_| graph.node()).collect();
    graph.term(start, RETURNED, params.iter().rev().copied().collect());

    let mut uses = vec![Use::Tested; graph.sources.len()];
    for used in [Use::Read, Use::Returned] {
        let mut pending = vec![used as Node];
        while let Some(node) = pending.pop() {
            if uses[node] < used {
                uses[node] = used;
                pending.extend(&graph.sources[node]);
            }
        }
    }
    Summary {
        params: params.into_iter().map(|node| uses[node]).collect(),
        downs: graph.downs.into_iter().map(|(pc, node)| (pc, uses[node])).collect(),
        callees: graph.callees.into_iter().map(|(id, node)| (id, uses[node])).collect(),
    }
}

impl FlowGraph<'_> {
    /// The term at `pc` is applied to `arguments`, the first last, and its word flows to `sink`.
    fn term(&mut self, pc: Pc, sink: Node, mut arguments: Vec<Node>) {
        let (program, outer_scope) = (self.program, self.scope.len());
        with_stack(|| match program.instr(pc) {
            Instr::Const(_) => {}
            Instr::Var(index) => {
                self.apply(self.scope[outer_scope - 1 - *index as usize], sink, arguments);
            }
            Instr::Def(id) => {
                self.callees.push((*id, sink));
                for (argument, &used) in arguments.iter().rev().zip(&self.summaries[id].params) {
                    let target = if used == Use::Returned { sink } else { used as Node };
                    self.sources[target].push(*argument);
                }
            }
            Instr::Fn { .. } => {
                let result = arguments.pop().unwrap_or_else(|| self.node());
                self.scope.push(Variable { result, first_param: None });
                self.term(pc + 1, sink, arguments);
            }
            Instr::App => {
                let ([function, argument], node) = (program.operands(pc), self.node());
                self.term(argument, node, Vec::new());
                arguments.push(node);
                self.term(function, sink, arguments);
            }
            Instr::Cons(_) | Instr::Destr | Instr::Test(_) => self.operands(pc, [READ]),
            Instr::Down => {
                self.downs.push((pc, sink));
                self.operands(pc, [sink, READ]);
            }
            Instr::If => self.operands(pc, [TESTED, sink, sink]),
            Instr::Crec(_) => {
                let recursion = self.recursion(pc);
                self.apply(recursion, sink, arguments);
            }
            Instr::Letrec => {
                let [crec, body] = program.operands(pc);
                let recursion = self.recursion(crec);
                self.scope.push(recursion);
                self.term(body, sink, arguments);
            }
        });
        self.scope.truncate(outer_scope);
    }

    fn operands<const N: usize>(&mut self, pc: Pc, sinks: [Node; N]) {
        for (operand, sink) in self.program.operands::<N>(pc).into_iter().zip(sinks) {
            self.term(operand, sink, Vec::new());
        }
    }

    fn recursion(&mut self, crec: Pc) -> Variable {
        let (result, outer_scope) = (self.node(), self.scope.len());
        let itself = Variable { result, first_param: Some(result + 1) };
        self.scope.push(itself);
        for _ in 0..self.program.recursion(crec).ty.arity() {
            let result = self.node();
            self.scope.push(Variable { result, first_param: None });
        }
        // The clock measures the first parameter.
        self.sources[READ].push(result + 1);
        self.term(crec + 1, result, Vec::new());
        self.scope.truncate(outer_scope);
        itself
    }

    fn apply(&mut self, variable: Variable, sink: Node, arguments: Vec<Node>) {
        self.sources[sink].push(variable.result);
        for (index, argument) in arguments.into_iter().rev().enumerate() {
            self.sources[variable.first_param.map_or(READ, |first| first + index)].push(argument);
        }
    }

    fn node(&mut self) -> Node {
        self.sources.push(Vec::new());
        self.sources.len() - 1
    }
}
