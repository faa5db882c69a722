//! From the draft to the typed tree: types are interned and revealed, the orders of strings are
//! found, and the user's values are listed.

use std::collections::HashMap;

use atr_vm::limits::with_stack;

use super::Elaborator;
use super::draft::{DraftConstructor, Typed};
use super::environment::{Bound, Item, Key, Space, Target, Value};
use super::initial::ORDERS;
use super::store::{GENERIC, Head, Meaning, Node, Store, Ty};
use crate::fault::{Fault, Kind};
use crate::source::{FileId, Span};
use crate::syntax::ast;
use crate::typed::{
    Datatype, Declaration, Exception, Export, Expr, ExprKind, Label, Pattern, Primitive, Program,
    Type, TypeId, Types, Variable, Variant,
};

pub(super) type StringOrders<'a> = HashMap<Primitive, Value<'a>>;

impl<'a> Elaborator<'a> {
    /// `String.<` and its like, at the end of the Basis.
    pub(super) fn string_orders(&self) -> StringOrders<'a> {
        let order = |(name, primitive)| {
            let Item::Structure(env) = self.scope.get(Key(Space::Structure, "String"))?.item else {
                return None;
            };
            let item = self.envs[env].bindings.get(&Key(Space::Value, name))?.item;
            if let Item::Value(value) = item { Some((primitive, value)) } else { None }
        };
        ORDERS.into_iter().filter_map(order).collect()
    }

    /// The user's bindings are those in the scope from `user_start`.
    pub(super) fn finish(
        &mut self,
        declarations: Vec<Declaration>,
        user_start: usize,
        string_orders: &StringOrders<'a>,
    ) -> Option<Program> {
        if self.errors > 0 {
            return None;
        }
        self.resolve_orders(string_orders);
        let exports = self.exports(user_start);
        let draft = std::mem::take(&mut self.draft);
        let mut interner =
            Interner { store: &mut self.store, types: Types::default(), done: HashMap::new() };

        let exprs =
            draft.exprs.items.into_iter().map(|Typed { kind: (mut kind, args), ty, span }| {
                if let ExprKind::Var(var, type_args) = &mut kind {
                    let args =
                        if args.is_empty() { draft.variables[*var].kind.params } else { args };
                    *type_args = interner.all(args);
                }
                Expr { kind, ty: interner.intern(ty), span }
            });
        let exprs = exprs.collect();
        let patterns = draft.patterns.items.into_iter();
        let patterns = patterns.map(|Typed { kind, ty, span }| Pattern {
            kind,
            ty: interner.intern(ty),
            span,
        });
        let patterns = patterns.collect();
        let variables = draft.variables.items.into_iter().map(|Typed { kind, ty, span }| {
            Variable { name: kind.name.into(), ty: interner.intern(ty), span }
        });
        let variables = variables.collect();
        let mut variant = |constructor: &DraftConstructor<'a>| Variant {
            name: constructor.name.into(),
            argument: constructor.argument.map(|ty| interner.intern(ty)),
        };
        let datatypes = draft.datatypes.items.iter().map(|datatype| Datatype {
            name: datatype.name.into(),
            params: datatype.params.iter().map(|param| param.as_type_var()).collect(),
            constructors: datatype.constructors.iter().map(&mut variant).collect(),
        });
        let datatypes = datatypes.collect();
        let exceptions = draft.exceptions.items.iter().map(|exception| {
            let Variant { name, argument } = variant(exception);
            Exception { name, argument, span: exception.span }
        });
        let (exceptions, types, known) = (exceptions.collect(), interner.types, self.known);

        let program = Program {
            declarations,
            exports,
            types,
            exprs,
            patterns,
            variables,
            datatypes,
            exceptions,
            known,
        };
        if self.store.is_exhausted() {
            let last = program.declarations.last().map(|declaration| declaration.keyword);
            self.stop(last.filter(|span| !span.is_in_basis()).unwrap_or(Span {
                file: FileId::ROOT,
                start: 0,
                end: 0,
            }));
        } else {
            self.check_local_exceptions(&program);
        }
        (self.errors == 0).then_some(program)
    }

    fn resolve_orders(&mut self, string_orders: &StringOrders<'a>) {
        for index in 0..self.draft.exprs.items.len() {
            let Typed { kind: (ExprKind::Primitive(primitive), _), ty, span } =
                self.draft.exprs.items[index]
            else {
                continue;
            };
            let operands =
                self.store.as_function(ty).map(|(from, _)| self.store.view(from).parts());
            let is_of_strings = matches!(operands, Some(&[first, _]) if self.store.expand(first) == self.builtin.string);
            if !is_of_strings || !ORDERS.iter().any(|&(_, order)| order == primitive) {
                continue;
            }
            match string_orders.get(&primitive) {
                Some(&value) if matches!(value.target, Target::Var(..)) => {
                    let args = vec![self.builtin.string; value.scheme.params.len()];
                    self.use_value(value, &args, span);
                    self.draft.exprs.items.swap_remove(index);
                }
                _ => self.report(
                    Fault::new(Kind::UnknownName, "the Basis lacks this order of strings")
                        .at(span, ""),
                ),
            }
        }
    }

    fn exports(&mut self, user_start: usize) -> Vec<Export> {
        let mut top: Vec<_> = self.scope.since(user_start).iter().map(|&(key, _)| key).collect();
        top.sort();
        top.dedup();
        let visible =
            top.into_iter().filter_map(|key| Some((key.1.to_owned(), self.scope.get(key)?)));
        let (mut waiting, mut found): (Vec<_>, _) = (visible.collect(), Vec::new());
        while let Some((name, Bound { item, span })) = waiting.pop() {
            self.store.spend(1 + name.len() / 16);
            match (item, span) {
                _ if self.store.is_exhausted() => break,
                (Item::Structure(env), _) => {
                    let parts = self.envs[env].bindings.iter();
                    self.store.spend(parts.len() * (1 + name.len() / 16));
                    waiting.extend(parts.map(|(key, &bound)| (format!("{name}.{}", key.1), bound)));
                }
                (Item::Value(value @ Value { target: Target::Var(var, _), .. }), Some(span))
                    if !span.is_in_basis() =>
                {
                    let shown_type = self.show(value.scheme.body);
                    self.store.spend((shown_type.len() + value.doc.map_or(0, str::len)) / 16);
                    let args = vec![self.builtin.int; value.scheme.params.len()];
                    let (doc, value) =
                        (value.doc.map(String::from), self.use_value(value, &args, span));
                    found.push((var, Export { name, shown_type, value, span, doc }));
                }
                _ => {}
            }
        }
        found.sort_by(|(one, a), (other, b)| (one, &a.name).cmp(&(other, &b.name)));
        found.into_iter().map(|(_, export)| export).collect()
    }
}

struct Interner<'s, 'a> {
    store: &'s mut Store<'a>,
    types: Types,
    done: HashMap<Ty, TypeId>,
}

impl Interner<'_, '_> {
    fn all(&mut self, types: &[Ty]) -> Vec<TypeId> {
        self.store.spend(types.len());
        let is_exhausted = self.store.is_exhausted();
        types.iter().take_while(|_| !is_exhausted).map(|&ty| self.intern(ty)).collect()
    }

    fn intern(&mut self, ty: Ty) -> TypeId {
        let ty = self.store.expand(ty);
        if let Some(&id) = self.done.get(&ty) {
            return id;
        }
        let id = with_stack(|| self.convert(ty));
        self.done.insert(ty, id);
        id
    }

    fn convert(&mut self, ty: Ty) -> TypeId {
        let entry = self.store.entry(ty);
        let converted = match entry.node {
            _ if self.store.is_exhausted() => Type::Int,
            Node::Param { .. } if entry.level == GENERIC => Type::Var(ty.as_type_var()),
            Node::Apply(Head::Function, parts) => {
                Type::Function(self.intern(parts[0]), self.intern(parts[1]))
            }
            Node::Apply(Head::Record(labels), parts) => {
                let labels = labels.iter().map(|&label| match label {
                    ast::Label::Number(number) => Label::Number(number),
                    ast::Label::Name(name) => Label::Name(name.into()),
                });
                Type::Record(labels.zip(self.all(parts)).collect())
            }
            Node::Apply(Head::Named(tycon), args) => match self.store.tycons[tycon].meaning {
                Meaning::Int | Meaning::Formal => Type::Int,
                Meaning::Char => Type::Char,
                Meaning::String => Type::String,
                Meaning::Exception => Type::Exception,
                Meaning::Data(id) => Type::Data(id, self.all(args)),
                Meaning::Abstract(function) => {
                    let revealed = self.store.apply(function, args);
                    return self.intern(revealed);
                }
            },
            // Nothing determines it.
            _ => Type::Int,
        };
        self.types.intern(converted)
    }
}
