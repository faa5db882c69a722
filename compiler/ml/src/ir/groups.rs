//! The functions that call each other.

use la_arena::ArenaMap;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Block, FunctionId, Operation, Program, Statement};

/// A strongly connected component of the call graph.
#[derive(Debug)]
pub struct Group {
    /// In the order of the program.
    pub functions: Vec<FunctionId>,
    pub is_recursive: bool,
}

/// A program's groups, each after those that it calls.
#[derive(Debug)]
pub struct Groups {
    pub in_order: Vec<Group>,
    index: ArenaMap<FunctionId, usize>,
}

impl Groups {
    pub fn new(program: &Program) -> Self {
        let node = |function: FunctionId| NodeIndex::new(function.into_raw().into_u32() as usize);
        let mut calls = DiGraph::<FunctionId, ()>::new();
        for (id, _) in program.functions.iter() {
            calls.add_node(id);
        }
        for (caller, function) in program.functions.iter() {
            for callee in function.body.callees() {
                calls.add_edge(node(caller), node(callee), ());
            }
        }
        let group = |mut nodes: Vec<NodeIndex>| {
            nodes.sort();
            let is_recursive = nodes.len() > 1 || calls.contains_edge(nodes[0], nodes[0]);
            Group { functions: nodes.iter().map(|&node| calls[node]).collect(), is_recursive }
        };
        let in_order: Vec<Group> = kosaraju_scc(&calls).into_iter().map(group).collect();
        let mut index = ArenaMap::default();
        for (number, group) in in_order.iter().enumerate() {
            for &function in &group.functions {
                index.insert(function, number);
            }
        }
        Groups { in_order, index }
    }

    pub fn of(&self, function: FunctionId) -> &Group {
        &self.in_order[self.index[function]]
    }

    pub fn are_together(&self, one: FunctionId, other: FunctionId) -> bool {
        self.index[one] == self.index[other]
    }
}

impl Block {
    /// Its statements at every depth, each before those inside it.
    pub fn all_statements(&self) -> impl Iterator<Item = &Statement> {
        self.all_statements_from(0)
    }

    /// The same without so many of its own at the start.
    pub fn all_statements_from(&self, start: usize) -> impl Iterator<Item = &Statement> {
        let mut pending: Vec<&Statement> = self.statements[start..].iter().rev().collect();
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.operation.blocks().iter().flat_map(|it| &it.statements).rev());
            Some(next)
        })
    }

    /// The function of each call in it.
    pub fn callees(&self) -> impl Iterator<Item = FunctionId> {
        self.all_statements().filter_map(|statement| match statement.operation {
            Operation::Call(callee, _) => Some(callee),
            _ => None,
        })
    }
}
