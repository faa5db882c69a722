//! Types whose arrows carry a *lambda set*: the lambdas that a value of that type can be.
//!
//! Where a value passes from one place to another, their flows are unified, and so are the sets. In
//! `if c then fn x => x else fn x => x + k` both lambdas land in one set, which becomes a datatype.

use std::collections::{HashMap, HashSet};

use atr_vm::limits::with_stack;

use super::term::FunctionId;
use crate::typed::{self, DatatypeId, Type, TypeId, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Flow {
    /// A type that holds no function. `exn` is one: its constructors have one flow each.
    Plain(TypeId),
    Node(usize),
}

/// A recursive datatype makes a cycle of these.
#[derive(Clone)]
pub(super) enum Node {
    /// Unified with that one.
    Link(usize),
    Record(Vec<Flow>),
    Function {
        param: Flow,
        result: Flow,
        lambdas: Vec<FunctionId>,
    },
    Data {
        ty: TypeId,
        arguments: Vec<Option<Flow>>,
    },
}

pub(super) struct Flows<'p> {
    pub source: &'p typed::Program,
    pub types: Types,
    nodes: Vec<Node>,
    /// The datatypes that hold a function whatever their arguments are.
    higher_order: HashSet<DatatypeId>,
    is_plain: HashMap<TypeId, bool>,
    /// Past this many nodes [`Flows::fresh`] gives up, and its caller must.
    most_nodes: usize,
}

impl<'p> Flows<'p> {
    pub fn new(source: &'p typed::Program, most_nodes: usize) -> Self {
        let (nodes, higher_order, is_plain) = Default::default();
        let types = source.types.clone();
        let mut flows = Flows { source, types, nodes, higher_order, is_plain, most_nodes };
        loop {
            let known = flows.higher_order.len();
            for (id, datatype) in source.datatypes.iter() {
                if datatype.constructors.iter().flat_map(|c| c.argument).any(|a| !flows.is_plain(a))
                {
                    flows.higher_order.insert(id);
                }
            }
            if flows.higher_order.len() == known {
                return flows;
            }
            flows.is_plain.clear();
        }
    }

    /// How many nodes and types it has made.
    pub fn size(&self) -> usize {
        self.nodes.len() + self.types.count() - self.source.types.count()
    }

    pub fn is_plain(&mut self, ty: TypeId) -> bool {
        if let Some(&known) = self.is_plain.get(&ty) {
            return known;
        }
        let is_plain = with_stack(|| match self.types[ty].clone() {
            Type::Function(..) => false,
            Type::Record(fields) => fields.iter().all(|field| self.is_plain(field.1)),
            Type::Data(id, args) => {
                !self.higher_order.contains(&id) && args.iter().all(|&arg| self.is_plain(arg))
            }
            Type::Var(_) | Type::Int | Type::Char | Type::String | Type::Exception => true,
        });
        self.is_plain.insert(ty, is_plain);
        is_plain
    }

    /// The curried arguments and the result of a type, if none of those holds a function.
    pub fn first_order(&mut self, mut ty: TypeId) -> Option<(Vec<TypeId>, TypeId)> {
        let mut params = Vec::new();
        while let Type::Function(param, result) = self.types[ty] {
            params.push(param);
            ty = result;
        }
        let is_first_order = params.iter().chain([&ty]).all(|&ty| self.is_plain(ty));
        is_first_order.then_some((params, ty))
    }

    /// A flow of this closed type, with empty sets of its own.
    pub fn fresh(&mut self, ty: TypeId) -> Flow {
        self.fresh_in(ty, &mut HashMap::new())
    }

    /// `open` has the datatypes met since the outermost one around `ty`.
    fn fresh_in(&mut self, ty: TypeId, open: &mut HashMap<TypeId, Flow>) -> Flow {
        if self.is_plain(ty) || self.nodes.len() > self.most_nodes {
            return Flow::Plain(ty);
        }
        if let Some(&flow) = open.get(&ty) {
            return flow;
        }
        let (index, is_outermost) = (self.nodes.len(), open.is_empty());
        self.nodes.push(Node::Link(index));
        self.nodes[index] = with_stack(|| match self.types[ty].clone() {
            Type::Function(param, result) => {
                let [param, result] = [param, result].map(|ty| self.fresh_in(ty, open));
                Node::Function { param, result, lambdas: Vec::new() }
            }
            Type::Record(fields) => {
                Node::Record(fields.iter().map(|field| self.fresh_in(field.1, open)).collect())
            }
            _ => {
                open.insert(ty, Flow::Node(index));
                let arguments = self.argument_types(ty).into_iter();
                let arguments = arguments.map(|ty| Some(self.fresh_in(ty?, open))).collect();
                Node::Data { ty, arguments }
            }
        });
        if is_outermost {
            open.clear();
        }
        Flow::Node(index)
    }

    /// What each constructor of a datatype takes.
    pub fn argument_types(&mut self, ty: TypeId) -> Vec<Option<TypeId>> {
        let Type::Data(id, _) = self.types[ty] else { return Vec::new() };
        let count = self.source.datatypes[id].constructors.len();
        (0..count).map(|constructor| self.argument_type(ty, constructor)).collect()
    }

    fn argument_type(&mut self, ty: TypeId, constructor: usize) -> Option<TypeId> {
        let Type::Data(id, args) = self.types[ty].clone() else { return None };
        let datatype = &self.source.datatypes[id];
        let image = |var| Some(args[datatype.params.iter().position(|&param| param == var)?]);
        Some(self.types.substitute(datatype.constructors[constructor].argument?, &image))
    }

    pub fn add(&mut self, node: Node) -> Flow {
        self.nodes.push(node);
        Flow::Node(self.nodes.len() - 1)
    }

    /// The one flow that stands for all that are unified with this.
    pub fn root(&mut self, flow: Flow) -> Flow {
        let Flow::Node(mut index) = flow else { return flow };
        while let Node::Link(next) = self.nodes[index] {
            if let Node::Link(after) = self.nodes[next] {
                self.nodes[index] = Node::Link(after);
            }
            index = next;
        }
        Flow::Node(index)
    }

    /// Nothing, if it is plain.
    pub fn node(&mut self, flow: Flow) -> Option<&Node> {
        let Flow::Node(index) = self.root(flow) else { return None };
        Some(&self.nodes[index])
    }

    /// Of a record.
    pub fn fields(&mut self, flow: Flow) -> Vec<Flow> {
        if let Flow::Plain(ty) = flow
            && let Type::Record(fields) = &self.types[ty]
        {
            return fields.iter().map(|field| Flow::Plain(field.1)).collect();
        }
        let Some(Node::Record(fields)) = self.node(flow) else { panic!("its type is a record") };
        fields.clone()
    }

    /// What a constructor of this datatype takes.
    pub fn argument(&mut self, flow: Flow, constructor: usize) -> Option<Flow> {
        if let Flow::Plain(ty) = flow {
            return self.argument_type(ty, constructor).map(Flow::Plain);
        }
        let Some(Node::Data { arguments, .. }) = self.node(flow) else { return None };
        arguments[constructor]
    }

    /// The parameter and result of a function, and its lambda set.
    pub fn arrow(&mut self, flow: Flow) -> (Flow, Flow, &[FunctionId]) {
        match self.node(flow) {
            Some(Node::Function { param, result, lambdas }) => (*param, *result, lambdas),
            _ => panic!("its type is a function"),
        }
    }

    /// Of two flows of one type.
    pub fn unify(&mut self, one: Flow, other: Flow) {
        let mut pending = vec![(one, other)];
        while let Some((one, other)) = pending.pop() {
            let (Flow::Node(kept), Flow::Node(gone)) = (self.root(one), self.root(other)) else {
                continue;
            };
            if kept == gone {
                continue;
            }
            let gone = std::mem::replace(&mut self.nodes[gone], Node::Link(kept));
            match (&mut self.nodes[kept], gone) {
                (Node::Record(these), Node::Record(those)) => {
                    pending.extend(these.iter().copied().zip(those));
                }
                (Node::Data { arguments: these, .. }, Node::Data { arguments: those, .. }) => {
                    pending.extend(these.iter().zip(those).filter_map(|(a, b)| a.zip(b)));
                }
                (
                    Node::Function { param, result, lambdas },
                    Node::Function { param: from, result: to, lambdas: mut others },
                ) => {
                    pending.extend([(*param, from), (*result, to)]);
                    if lambdas.len() < others.len() {
                        std::mem::swap(lambdas, &mut others);
                    }
                    lambdas.append(&mut others);
                }
                _ => panic!("both have one type"),
            }
        }
    }
}
