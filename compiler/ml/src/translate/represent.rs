//! The *parts* of a value: the types of the IR's variables that stand for it.
//!
//! A record has the parts of its fields. A function that can be only one lambda has the parts of
//! what that captures. One that can be several is a datatype, with a constructor for each.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use atr_vm::limits::with_stack;
use la_arena::Arena;

use super::flow::{Flow, Flows, Node};
use super::limits::{self, Excess};
use super::signature::show;
use super::term::{FunctionId, Program};
use crate::ir::{Constructor, Datatype, DatatypeId, Type};
use crate::typed;

pub(super) struct Representations<'p> {
    terms: &'p Program,
    pub flows: Flows<'p>,
    pub datatypes: Arena<Datatype>,
    parts: HashMap<Flow, Rc<[Type]>>,
    datatype_ids: HashMap<Flow, DatatypeId>,
    /// Datatypes that have no constructors yet. They wait, as a field may be what is being found.
    unfilled: Vec<(DatatypeId, Flow)>,
    /// The lambda sets whose parts are being found.
    open: HashSet<Flow>,
    /// The constructor of each lambda that has one.
    constructors: HashMap<FunctionId, usize>,
}

impl<'p> Representations<'p> {
    pub fn new(terms: &'p Program, flows: Flows<'p>) -> Self {
        let (datatypes, parts, datatype_ids, unfilled, open, constructors) = Default::default();
        Self { terms, flows, datatypes, parts, datatype_ids, unfilled, open, constructors }
    }

    pub fn parts(&mut self, flow: Flow) -> Result<Rc<[Type]>, Excess> {
        let parts = self.parts_so_far(flow)?;
        while let Some((id, flow)) = self.unfilled.pop() {
            if self.datatypes.len() > limits::DATATYPES + self.flows.source.datatypes.len() {
                return Err(Excess::Datatypes);
            }
            self.datatypes[id].constructors = self.constructors_of(flow)?;
        }
        Ok(parts)
    }

    /// The datatype for a plain type that is no number or record.
    pub fn datatype_of(&mut self, ty: typed::Type) -> Result<DatatypeId, Excess> {
        let flow = Flow::Plain(self.flows.types.intern(ty));
        let id = self.datatype(flow);
        self.parts(flow).map(|_| id)
    }

    /// If the closures of a lambda are built by a constructor: that one. The parts of its flow must
    /// have been asked for.
    pub fn constructor(&self, lambda: FunctionId) -> Option<usize> {
        self.constructors.get(&lambda).copied()
    }

    fn parts_so_far(&mut self, flow: Flow) -> Result<Rc<[Type]>, Excess> {
        let flow = self.flows.root(flow);
        if let Some(parts) = self.parts.get(&flow) {
            return Ok(Rc::clone(parts));
        }
        let parts: Rc<[Type]> = with_stack(|| self.find_parts(flow))?.into();
        self.parts.insert(flow, Rc::clone(&parts));
        Ok(parts)
    }

    fn find_parts(&mut self, flow: Flow) -> Result<Vec<Type>, Excess> {
        if let Flow::Plain(ty) = flow {
            match self.flows.types[ty] {
                typed::Type::Int | typed::Type::Var(_) => return Ok(vec![Type::Int]),
                typed::Type::Char => return Ok(vec![Type::Char]),
                typed::Type::Record(_) => return self.fields(flow),
                _ => {}
            }
        }
        match self.flows.node(flow) {
            Some(Node::Record(_)) => return self.fields(flow),
            Some(Node::Function { lambdas, .. }) if lambdas.is_empty() => return Ok(Vec::new()),
            Some(Node::Function { lambdas, .. }) if lambdas.len() == 1 => {
                // A lambda that captures its own kind needs a datatype after all.
                let lambda = lambdas[0];
                if self.open.insert(flow) {
                    let captured = self.captured(lambda)?;
                    self.open.remove(&flow);
                    if !self.datatype_ids.contains_key(&flow) {
                        return Ok(captured);
                    }
                }
            }
            _ => {}
        }
        Ok(vec![Type::Data(self.datatype(flow))])
    }

    fn fields(&mut self, record: Flow) -> Result<Vec<Type>, Excess> {
        let fields = self.flows.fields(record);
        self.joined(fields)
    }

    fn captured(&mut self, lambda: FunctionId) -> Result<Vec<Type>, Excess> {
        let terms = self.terms;
        self.joined(terms.functions[lambda].captures.iter().map(|&local| terms.locals[local].flow))
    }

    fn joined(&mut self, flows: impl IntoIterator<Item = Flow>) -> Result<Vec<Type>, Excess> {
        let mut parts = Vec::new();
        for flow in flows {
            parts.extend_from_slice(&self.parts_so_far(flow)?);
            if parts.len() > limits::PARTS {
                return Err(Excess::Parts);
            }
        }
        Ok(parts)
    }

    fn datatype(&mut self, mut flow: Flow) -> DatatypeId {
        let types = &mut self.flows.types;
        if matches!(flow, Flow::Plain(ty) if types[ty] == typed::Type::String) {
            let elements = vec![types.intern(typed::Type::Char)];
            flow = Flow::Plain(
                types.intern(typed::Type::Data(self.flows.source.known.list, elements)),
            );
        }
        if let Some(&id) = self.datatype_ids.get(&flow) {
            return id;
        }
        let name = match self.source_type(flow) {
            Some(ty) => show(&self.flows, ty),
            None => format!("closure{}", self.datatypes.len()),
        };
        let id = self.datatypes.alloc(Datatype { name, constructors: Vec::new() });
        self.datatype_ids.insert(flow, id);
        self.unfilled.push((id, flow));
        id
    }

    /// Of a flow that becomes a datatype, unless it is a lambda set.
    fn source_type(&mut self, flow: Flow) -> Option<typed::TypeId> {
        match (flow, self.flows.node(flow)) {
            (Flow::Plain(ty), _) | (_, Some(&Node::Data { ty, .. })) => Some(ty),
            _ => None,
        }
    }

    fn constructors_of(&mut self, flow: Flow) -> Result<Vec<Constructor>, Excess> {
        let source = self.flows.source;
        let Some(ty) = self.source_type(flow) else {
            let lambdas = self.flows.arrow(flow).2.to_vec();
            self.constructors.extend(lambdas.iter().copied().zip(0..));
            let constructor = |(index, lambda)| {
                Ok(Constructor { name: format!("Fn{index}"), fields: self.captured(lambda)? })
            };
            return lambdas.into_iter().enumerate().map(constructor).collect();
        };
        let variants: Vec<(&String, Option<Flow>)> = match self.flows.types[ty] {
            typed::Type::Data(id, _) => (source.datatypes[id].constructors.iter().enumerate())
                .map(|(index, variant)| (&variant.name, self.flows.argument(flow, index)))
                .collect(),
            _ => (self.terms.exceptions.iter())
                .map(|it| (&source.exceptions[it.declared].name, it.argument))
                .collect(),
        };
        let constructor = |(name, argument): (&String, _)| {
            Ok(Constructor { name: name.clone(), fields: self.joined(argument)? })
        };
        variants.into_iter().map(constructor).collect()
    }
}
