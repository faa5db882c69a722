//! Datatypes and exceptions (the Definition, rules 17 to 20, and 28 to 31).

use std::collections::HashMap;

use petgraph::graph::DiGraph;

use super::Elaborator;
use super::draft::{DraftConstructor, DraftDatatype};
use super::environment::{Bound, Item, Scope, Status, Target, TypeDef, Value};
use super::store::{GENERIC, Head, Meaning, Node, OUTERMOST, Scheme, Store, Ty, TyconId};
use crate::fault::Fault;
use crate::syntax::ast::{ConBind, DatBind, Datatypes, ExBind, Name, Path};
use crate::typed::{Constructor, DatatypeId};

/// A datatype of the declaration at hand.
#[derive(Clone, Copy)]
pub(super) struct Member<'a> {
    pub name: Name<'a>,
    pub tycon: TyconId<'a>,
    pub function: Scheme<'a>,
    id: DatatypeId,
}

impl<'a> DraftDatatype<'a> {
    /// Binds the type, which is `function`, and its constructors. Gives what the type is bound to.
    pub fn bind(
        &self,
        id: DatatypeId,
        function: Scheme<'a>,
        store: &mut Store<'a>,
        scope: &mut Scope<'a>,
    ) -> TypeDef<'a> {
        let span = store.as_eta(function).and_then(|tycon| store.tycons[tycon].span);
        let constructors = self.constructors.iter().enumerate().map(|(index, constructor)| {
            let body = constructor
                .argument
                .map_or(function.body, |from| store.function(from, function.body));
            let target = Target::Constructor(Constructor::Data(id, index));
            let value = Value::new(Scheme { body, ..function }, Status::Constructor, target);
            (
                constructor.name,
                Bound { item: Item::Value(value), span: span.and(Some(constructor.span)) },
            )
        });
        let constructors: Vec<_> = constructors.collect();
        let def = TypeDef { function, constructors: store.keep(&constructors) };
        scope.push(self.name, Bound { item: Item::Type(def), span });
        constructors.into_iter().for_each(|(name, bound)| scope.push(name, bound));
        def
    }
}

impl<'a> Elaborator<'a> {
    /// (17), (28), (29). Binds the types, those of `withtype`, and the constructors.
    pub(super) fn datatypes(
        &mut self,
        Datatypes { binds, withtype }: Datatypes<'a>,
    ) -> Vec<Member<'a>> {
        let heads = binds.iter().map(|bind| bind.head).chain(withtype.iter().map(|bind| bind.head));
        self.distinct(heads.map(|head| head.name), "this declaration");
        let constructors = binds.iter().flat_map(|bind| bind.constructors);
        self.distinct(constructors.map(|constructor| constructor.name), "this declaration");

        let start = self.scope.mark();
        let members: Vec<_> = binds.iter().map(|&bind| self.declare_datatype(bind)).collect();
        let middle = self.scope.mark();
        self.abbreviations(withtype);
        for (bind, member) in binds.iter().zip(&members) {
            let variants = bind.constructors.iter().map(|&c| self.variant(c, bind, member));
            let variants = variants.collect();
            self.draft.datatypes[member.id].constructors = variants;
        }
        self.maximise_equality(&members);
        self.check_regular(binds, &members);

        let abbreviations = self.scope.take(middle);
        self.scope.truncate(start);
        self.scope.extend(abbreviations);
        for &Member { id, function, .. } in &members {
            let def = self.draft.datatypes[id].bind(id, function, &mut self.store, &mut self.scope);
            for &(_, bound) in def.constructors {
                self.mention(bound.span.unwrap_or_default(), bound);
            }
        }
        members
    }

    fn declare_datatype(&mut self, bind: DatBind<'a>) -> Member<'a> {
        let (name, params) = (bind.head.name, self.params(bind.head.params));
        let datatype = DraftDatatype { name: name.text, params, constructors: Vec::new() };
        let id = self.draft.datatypes.add(datatype);
        let tycon = self.new_tycon(bind.head, Meaning::Data(id));
        let function = Scheme { params, body: self.store.build(Head::Named(tycon), params) };
        self.bind(name, Item::Type(TypeDef { function, constructors: &[] }));
        Member { name, tycon, function, id }
    }

    fn variant(
        &mut self,
        bind: ConBind<'a>,
        of: &DatBind<'a>,
        member: &Member<'a>,
    ) -> DraftConstructor<'a> {
        self.constructor_name(bind.name);
        let argument = bind.argument.map(|written| {
            let ty = self.ty_over(of.head.params, member.function.params, written);
            let mut nodes = self.store.nodes(&[ty], OUTERMOST + 1).into_iter();
            let outer = nodes.find(|&node| {
                let entry = self.store.entry(node);
                matches!(entry.node, Node::Param { .. }) && entry.level != GENERIC
            });
            if let Some(outer) = outer {
                let message =
                    format!("`{}` is no parameter of `{}`", self.show(outer), member.name.text);
                self.ill_formed(written.span, message);
            }
            ty
        });
        DraftConstructor { name: bind.name.text, argument, span: bind.name.span }
    }

    fn constructor_name(&mut self, name: Name<'a>) {
        self.bindable(name);
        if name.text == "it" {
            self.ill_formed(name.span, "`it` cannot be a constructor".into());
        }
    }

    fn arguments_of(&self, member: &Member<'a>) -> Vec<Ty> {
        self.draft.datatypes[member.id].constructors.iter().filter_map(|c| c.argument).collect()
    }

    /// Takes equality from as few of the types as it can (the Definition, 4.9).
    fn maximise_equality(&mut self, members: &[Member<'a>]) {
        let mut is_stable = false;
        while !std::mem::replace(&mut is_stable, true) {
            for member in members.iter().rev().chain(members) {
                if self.store.tycons[member.tycon].admits_equality
                    && !self
                        .arguments_of(member)
                        .into_iter()
                        .all(|ty| self.store.admits_equality(ty))
                {
                    self.store.tycons[member.tycon].admits_equality = false;
                    is_stable = false;
                }
            }
        }
    }

    /// Refuses a datatype that recurs at another type than its own. On a cycle through other
    /// datatypes, each argument must be a parameter or closed, so that instances are finitely many.
    fn check_regular(&mut self, binds: &[DatBind<'a>], members: &[Member<'a>]) {
        if members.iter().all(|member| member.function.params.is_empty()) {
            return;
        }
        let mut graph = DiGraph::new();
        let nodes: HashMap<_, _> = members.iter().map(|m| (m.tycon, graph.add_node(m))).collect();
        for (bind, member) in binds.iter().zip(members) {
            let variants = self.draft.datatypes[member.id].constructors.clone();
            let written = bind.constructors.iter().filter_map(|c| c.argument);
            for (written, argument) in written.zip(variants.iter().filter_map(|v| v.argument)) {
                for ty in self.store.nodes(&[argument], self.level) {
                    if let Node::Apply(Head::Named(tycon), _) = self.store.entry(ty).node
                        && let Some(&to) = nodes.get(&tycon)
                    {
                        graph.add_edge(nodes[&member.tycon], to, (ty, written.span));
                    }
                }
            }
        }
        let mut component = vec![0; members.len()];
        for (index, nodes) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
            nodes.into_iter().for_each(|node| component[node.index()] = index);
        }
        for edge in graph.raw_edges() {
            let (from, to, (ty, span)) = (edge.source(), edge.target(), edge.weight);
            let member = graph[from];
            let is_plain = |&arg: &Ty| {
                let entry = self.store.entry(self.store.expand(arg));
                matches!(entry.node, Node::Param { .. }) || entry.level != GENERIC
            };
            let is_regular = if from == to {
                self.store.as_eta(Scheme { body: ty, ..member.function }).is_some()
            } else {
                component[from.index()] != component[to.index()]
                    || self.store.view(ty).parts().iter().all(is_plain)
            };
            if !is_regular {
                let [own, other] = [member.function.body, ty].map(|ty| self.show_in_context(ty));
                let mut fault = Fault::unsupported(span, "datatypes that recur at another type");
                fault.marks[0].1 = format!("`{own}` recurs through `{other}`");
                self.report(
                    fault.note("each instance of a type is compiled apart, so there must be few"),
                );
            }
        }
    }

    /// (18)
    pub(super) fn replication(&mut self, name: Name<'a>, original: Path<'a>) {
        let def = self.find_type(original);
        self.scope.is_partial |= def.is_none_or(|def| def.function.body == Ty::ERROR);
        let def = def.unwrap_or(TypeDef { function: Ty::ERROR.into(), constructors: &[] });
        self.bind(name, Item::Type(def));
        self.store.spend(def.constructors.len());
        def.constructors.iter().for_each(|&(name, bound)| self.scope.push(name, bound));
    }

    /// (20), (30), (31)
    pub(super) fn exceptions(&mut self, binds: &[ExBind<'a>]) {
        let values = binds.iter().map(|&bind| match bind {
            ExBind::New(bind) => (bind.name, Some(self.new_exception(bind))),
            ExBind::Copy(name, original) => {
                self.constructor_name(name);
                let value = self.find_value(original);
                if value.is_some_and(|value| value.status != Status::Exception) {
                    self.ill_formed(original.span(), format!("`{original}` is no exception"));
                }
                (name, value)
            }
        });
        let values: Vec<_> = values.collect();
        self.distinct(values.iter().map(|&(name, _)| name), "this declaration");
        for (name, value) in values {
            match value {
                Some(value) => self.bind(name, Item::Value(value)),
                None => self.scope.is_partial = true,
            }
        }
    }

    pub(super) fn new_exception(&mut self, ConBind { name, argument }: ConBind<'a>) -> Value<'a> {
        self.constructor_name(name);
        let (argument, exn) = (argument.map(|ty| self.ty(ty)), self.builtin.exn);
        let id = self.draft.exceptions.add(DraftConstructor {
            name: name.text,
            argument,
            span: name.span,
        });
        self.nesting.declare(id);
        let ty = argument.map_or(exn, |from| self.store.function(from, exn));
        Value::new(ty.into(), Status::Exception, Target::Constructor(Constructor::Exception(id)))
    }
}
