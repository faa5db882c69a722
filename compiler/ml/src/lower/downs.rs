//! Which `down`s a loop needs.
//!
//! The loop is built with a `down` on every word that goes round it. That always has labels, since
//! a `down` takes the label of its ruler. But each costs a ruler and a proof, so they are taken out
//! one by one, as long as no cycle of the data flow *climbs*: raises its rank each time round.
//!
//! ```text
//! x :: loop rest          put_atom only adds to its second argument: no `down`
//! loop (after_atom xs)    a part of a word: no `down`
//! insert x (loop rest)    insert recurs on its second argument, so the rank climbs: a `down`
//! ```

use std::collections::{HashMap, HashSet};

use atr_core::{BinderId, Expr, ExprId, ExprKind, Globals, Term, Unary};
use atr_vm::Label;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// Beyond this many nodes times `down`s in a component, its `down`s all stay.
const MOST_WORK: usize = 2_000_000;

/// What a step of the data flow does to a rank.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    Keeps,
    MakesOracular,
    MakesComputational,
    Raises,
}

impl Effect {
    /// That of a function from a parameter to its result, at the least shift that fits.
    fn of_call(param: Label, result: Label) -> Effect {
        match result.cmp(&param) {
            std::cmp::Ordering::Less => Effect::Keeps,
            std::cmp::Ordering::Greater => Effect::Raises,
            _ if result.is_oracular() => Effect::MakesOracular,
            _ => Effect::MakesComputational,
        }
    }
}

#[derive(Clone, Copy)]
struct Edge {
    from: usize,
    to: usize,
    effect: Effect,
}

/// Takes out of `term` the `down`s to `rulers` that its labels can do without. Earlier rulers are
/// given up first.
pub(super) fn thin(term: &mut Term, rulers: &[BinderId], globals: &Globals<'_>) {
    let mut downs = Vec::new();
    for expr in term.descendants(term.root) {
        if let ExprKind::Down { word, bound } = term[expr].kind
            && let Some(ruler) = rulers.iter().position(|it| term.local(bound) == Some(*it))
        {
            downs.push((ruler, Edge { from: word.0, to: expr.0, effect: Effect::Keeps }));
        }
    }
    if downs.is_empty() {
        return;
    }
    downs.sort_by_key(|down| down.0);
    let fixed = data_flow(term, globals);
    let all: Vec<Edge> = fixed.iter().copied().chain(downs.iter().map(|it| it.1)).collect();
    let (mut needed, component) = (HashSet::new(), components(&all));
    for climber in climbing(&all, &component) {
        let is_inside = |edge: &Edge| [edge.from, edge.to].map(|it| component[&it]) == [climber; 2];
        let mut edges: Vec<Edge> = fixed.iter().copied().filter(is_inside).collect();
        let candidates: Vec<Edge> = downs.iter().map(|it| it.1).filter(is_inside).collect();
        let is_too_large = edges.len() * candidates.len() > MOST_WORK;
        for candidate in candidates {
            edges.push(candidate);
            if is_too_large || !climbing(&edges, &components(&edges)).is_empty() {
                needed.insert(candidate.to);
                edges.pop();
            }
        }
    }
    // An operand stands before its user, so an inner `down` is dealt with first.
    downs.sort_by_key(|down| down.1.to);
    for (_, down) in downs.into_iter().filter(|down| !needed.contains(&down.1.to)) {
        let (word, mark) = (term[ExprId(down.from)].clone(), term[ExprId(down.to)].mark);
        term[ExprId(down.to)] = Expr { mark: mark.or(word.mark), ..word };
    }
}

/// A node is an expression, or after those a binder. A loop's name stands for its result.
fn data_flow(term: &Term, globals: &Globals<'_>) -> Vec<Edge> {
    let node = |binder: BinderId| term.exprs.len() + binder.0;
    let (mut edges, mut registers) = (Vec::new(), Vec::new());
    let mut flow = |from, to, effect| edges.push(Edge { from, to, effect });
    for expr in term.descendants(term.root) {
        match &term[expr].kind {
            ExprKind::Local(binder) => flow(node(*binder), expr.0, Effect::Keeps),
            ExprKind::Unary(Unary::Cons(_), word) => {
                flow(word.0, expr.0, Effect::MakesComputational)
            }
            ExprKind::Unary(_, word) | ExprKind::Down { bound: word, .. } => {
                flow(word.0, expr.0, Effect::Keeps);
            }
            ExprKind::If { then, otherwise, .. } => {
                [then, otherwise].iter().for_each(|side| flow(side.0, expr.0, Effect::Keeps));
            }
            ExprKind::Let { name, value, body } => {
                flow(value.0, node(*name), Effect::Keeps);
                flow(body.0, expr.0, Effect::Keeps);
            }
            ExprKind::Crec { name, function, .. } => {
                let (params, body) = term.parameters(*function);
                flow(body.0, node(*name), Effect::Keeps);
                registers = params;
            }
            ExprKind::Apply { head, args } if term.affine(*head).is_some() => {
                flow(head.0, expr.0, Effect::Keeps);
                for (arg, register) in args.iter().zip(&registers) {
                    flow(arg.expr.0, node(*register), Effect::Keeps);
                }
            }
            ExprKind::Apply { head, args } if let ExprKind::Global(id) = term[*head].kind => {
                let ty = globals.ty(id);
                for (arg, param) in args.iter().zip(&ty.params) {
                    flow(arg.expr.0, expr.0, Effect::of_call(param.result, ty.result));
                }
            }
            // The rest are constants, or lie outside the loop.
            _ => {}
        }
    }
    edges
}

/// The number of each node's strongly connected component.
fn components(edges: &[Edge]) -> HashMap<usize, usize> {
    let (mut graph, mut indices) =
        (DiGraph::<usize, ()>::new(), HashMap::<usize, NodeIndex>::new());
    for edge in edges {
        let [from, to] =
            [edge.from, edge.to].map(|it| *indices.entry(it).or_insert_with(|| graph.add_node(it)));
        graph.add_edge(from, to, ());
    }
    let numbered = kosaraju_scc(&graph).into_iter().enumerate();
    numbered
        .flat_map(|(number, nodes)| nodes.into_iter().map(move |it| (it, number)))
        .map(|(it, number)| (graph[it], number))
        .collect()
}

/// The components with a step that raises a rank, or with steps towards both kinds of label.
fn climbing(edges: &[Edge], component: &HashMap<usize, usize>) -> HashSet<usize> {
    let with = |effect| -> HashSet<usize> {
        let on_cycles = edges.iter().filter(|it| component[&it.from] == component[&it.to]);
        on_cycles.filter(|it| it.effect == effect).map(|it| component[&it.to]).collect()
    };
    &with(Effect::Raises) | &(&with(Effect::MakesOracular) & &with(Effect::MakesComputational))
}
