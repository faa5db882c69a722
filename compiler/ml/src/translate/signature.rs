//! The types of entries and exceptions, in the form that bytecode stores.

use std::collections::HashMap;

use atr_vm::coding::{
    Constructor, Datatype, Exception, Exceptions, Form, Layout, MlType, Signature,
};
use atr_vm::limits::with_stack;

use super::flow::{Flow, Flows};
use super::limits::{self, Excess};
use super::term::{Entry, Program};
use crate::fault::Fault;
use crate::ir;
use crate::source::Span;
use crate::typed::{Label, Type, TypeId};

/// Nothing, if it takes or gives an `exn`, and that can hold a function.
pub(super) fn signature(
    terms: &Program,
    flows: &mut Flows,
    entry: &Entry,
) -> Result<Option<Signature>, Fault> {
    let mut describer = Describer::new(terms, flows, entry.span);
    let params = entry.params.iter().map(|&ty| describer.whole(ty)).collect::<Result<_, _>>()?;
    let result = describer.whole(entry.result)?;
    let datatypes = describer.datatypes;
    Ok((!describer.met_function).then_some(Signature { params, result, datatypes }))
}

/// The constructors of `exn`, with no places yet.
pub(super) fn exceptions(
    terms: &Program,
    flows: &mut Flows,
    datatypes: &la_arena::Arena<ir::Datatype>,
    exn: ir::DatatypeId,
) -> Result<Exceptions, Fault> {
    let form = |ty: &ir::Type| match *ty {
        ir::Type::Data(id) => {
            Layout::form_of(datatypes[id].constructors.iter().map(|c| c.fields.len()))
        }
        ir::Type::Int | ir::Type::Char => Form::Atom,
    };
    let source = flows.source;
    let mut describer = Describer::new(terms, flows, Span::default());
    let mut constructors = Vec::new();
    for (exception, constructor) in terms.exceptions.iter().zip(&datatypes[exn].constructors) {
        describer.span = source.exceptions[exception.declared].span;
        let argument = match exception.argument {
            Some(Flow::Plain(ty)) => Some(describer.whole(ty)?),
            _ => None,
        };
        let (name, fields) = (constructor.name.clone(), constructor.fields.iter().map(form));
        constructors.push(Exception { name, fields: fields.collect(), argument });
    }
    if describer.met_function {
        constructors.iter_mut().for_each(|constructor| constructor.argument = None);
        describer.datatypes.clear();
    }
    Ok(Exceptions { constructors, datatypes: describer.datatypes, places: Vec::new() })
}

struct Describer<'a, 'p> {
    terms: &'a Program,
    flows: &'a mut Flows<'p>,
    datatypes: Vec<Datatype>,
    indices: HashMap<TypeId, usize>,
    met_function: bool,
    span: Span,
}

impl<'a, 'p> Describer<'a, 'p> {
    fn new(terms: &'a Program, flows: &'a mut Flows<'p>, span: Span) -> Self {
        let (datatypes, indices, met_function) = Default::default();
        Describer { terms, flows, datatypes, indices, met_function, span }
    }

    fn whole(&mut self, ty: TypeId) -> Result<MlType, Fault> {
        self.part(ty, &mut 0)
    }

    fn part(&mut self, ty: TypeId, size: &mut usize) -> Result<MlType, Fault> {
        *size += 1;
        if *size > limits::TYPE_SIZE {
            return Err(Excess::TypeSize.at(self.span));
        }
        with_stack(|| {
            Ok(match self.flows.types[ty].clone() {
                Type::Int | Type::Var(_) => MlType::Int,
                Type::Char => MlType::Char,
                Type::String => MlType::String,
                Type::Data(id, args) if id == self.flows.source.known.list => {
                    MlType::List(Box::new(self.part(args[0], size)?))
                }
                Type::Record(fields) => {
                    let field =
                        |(label, ty): (Label, _)| Ok((label.to_string(), self.part(ty, size)?));
                    MlType::Record(fields.into_iter().map(field).collect::<Result<_, Fault>>()?)
                }
                Type::Data(..) | Type::Exception => MlType::Data(self.datatype(ty)?),
                Type::Function(..) => {
                    self.met_function = true;
                    MlType::Int
                }
            })
        })
    }

    fn datatype(&mut self, ty: TypeId) -> Result<usize, Fault> {
        if let Some(&index) = self.indices.get(&ty) {
            return Ok(index);
        }
        let (index, source) = (self.datatypes.len(), self.flows.source);
        self.indices.insert(ty, index);
        self.datatypes.push(Datatype { name: show(self.flows, ty), constructors: Vec::new() });
        let variants: Vec<(&String, Option<Flow>)> = match self.flows.types[ty] {
            Type::Data(id, _) => (source.datatypes[id].constructors.iter())
                .zip(self.flows.argument_types(ty))
                .map(|(variant, argument)| (&variant.name, argument.map(Flow::Plain)))
                .collect(),
            _ => (self.terms.exceptions.iter())
                .map(|it| (&source.exceptions[it.declared].name, it.argument))
                .collect(),
        };
        for (name, flow) in variants {
            self.met_function |= matches!(flow, Some(Flow::Node(_)));
            let argument = match flow {
                Some(Flow::Plain(ty)) => Some(self.whole(ty)?),
                _ => None,
            };
            self.datatypes[index].constructors.push(Constructor { name: name.clone(), argument });
        }
        Ok(index)
    }
}

/// A closed type as ML writes it, with `…` for all but its first parts.
pub(super) fn show(flows: &Flows, ty: TypeId) -> String {
    show_at(flows, ty, Precedence::Arrow, &mut 24)
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Arrow,
    Product,
    Atom,
}

fn show_at(flows: &Flows, ty: TypeId, least: Precedence, parts_left: &mut usize) -> String {
    use Precedence::*;
    let Some(left) = parts_left.checked_sub(1) else { return "…".into() };
    *parts_left = left;
    let mut part = |ty, least| show_at(flows, ty, least, parts_left);
    let (text, precedence) = match &flows.types[ty] {
        Type::Int | Type::Var(_) => ("int".into(), Atom),
        Type::Char => ("char".into(), Atom),
        Type::String => ("string".into(), Atom),
        Type::Exception => ("exn".into(), Atom),
        Type::Function(from, to) => {
            (format!("{} -> {}", part(*from, Product), part(*to, Arrow)), Arrow)
        }
        Type::Record(fields) if fields.is_empty() => ("unit".into(), Atom),
        Type::Record(fields) if Label::are_of_tuple(fields.iter().map(|field| &field.0)) => (
            fields.iter().map(|field| part(field.1, Atom)).collect::<Vec<_>>().join(" * "),
            Product,
        ),
        Type::Record(fields) => {
            let fields = fields.iter().map(|(label, ty)| format!("{label}: {}", part(*ty, Arrow)));
            (format!("{{{}}}", fields.collect::<Vec<_>>().join(", ")), Atom)
        }
        Type::Data(id, args) => {
            let args = match args[..] {
                [] => String::new(),
                [arg] => part(arg, Atom) + " ",
                _ => {
                    let args: Vec<_> = args.iter().map(|&arg| part(arg, Arrow)).collect();
                    format!("({}) ", args.join(", "))
                }
            };
            (args + &flows.source.datatypes[*id].name, Atom)
        }
    };
    if precedence < least { format!("({text})") } else { text }
}
