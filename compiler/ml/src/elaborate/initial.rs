//! What is in scope before the Basis. [`crate::typed`] lists it.

use la_arena::Arena;

use super::draft::{Draft, DraftConstructor, DraftDatatype};
use super::environment::{Bound, Env, Item, Key, Scope, Space, Status, Target, TypeDef, Value};
use super::store::{GENERIC, Head, Meaning, Scheme, Store, Ty, Tycon};
use crate::source::Span;
use crate::syntax::ast::Label;
use crate::typed::{Constructor, Known, Primitive};

/// The types that the rules mention.
#[derive(Clone, Copy)]
pub(super) struct Builtin<'a> {
    pub int: Ty,
    pub char: Ty,
    pub string: Ty,
    pub exn: Ty,
    pub bool: Ty,
    pub list: Scheme<'a>,
}

fn built_in(item: Item<'_>) -> Bound<'_> {
    Bound { item, span: None }
}

fn value<'a>(scheme: Scheme<'a>, status: Status, target: Target<'a>) -> Bound<'a> {
    built_in(Item::Value(Value::new(scheme, status, target)))
}

fn pair(store: &mut Store<'_>, first: Ty, second: Ty) -> Ty {
    store.record(vec![(Label::Number(1), first), (Label::Number(2), second)])
}

pub(super) fn declare<'a>(
    store: &mut Store<'a>,
    draft: &mut Draft<'a>,
    scope: &mut Scope<'a>,
    envs: &mut Arena<Env<'a>>,
) -> (Known, Builtin<'a>) {
    let [bool_id, list_id] = ["bool", "list"]
        .map(|name| draft.datatypes.add(DraftDatatype { name, params: &[], constructors: vec![] }));
    let [int, char, string, exn, bool, list] = [
        ("int", 0, Meaning::Int),
        ("char", 0, Meaning::Char),
        ("string", 0, Meaning::String),
        ("exn", 0, Meaning::Exception),
        ("bool", 0, Meaning::Data(bool_id)),
        ("list", 1, Meaning::Data(list_id)),
    ]
    .map(|(name, arity, meaning)| {
        let admits_equality = !matches!(meaning, Meaning::Exception);
        let tycon = Tycon { name, arity, admits_equality, level: 0, meaning, span: None };
        let tycon = store.tycons.alloc(tycon);
        store.eta(tycon)
    });
    let unit = store.build(Head::Record(&[]), &[]).into();
    let simple = [("int", int), ("char", char), ("string", string), ("exn", exn), ("unit", unit)];
    for (name, function) in simple {
        scope.push(name, built_in(Item::Type(TypeDef { function, constructors: &[] })));
    }

    let cell = pair(store, list.params[0], list.body);
    for (id, function, variants) in [
        (bool_id, bool, [("false", None), ("true", None)]),
        (list_id, list, [("nil", None), ("::", Some(cell))]),
    ] {
        let datatype = &mut draft.datatypes[id];
        datatype.params = function.params;
        datatype.constructors = Vec::from(variants.map(|(name, argument)| DraftConstructor {
            name,
            argument,
            span: Span::default(),
        }));
        datatype.bind(id, function, store, scope);
    }

    let [match_failure, bind_failure] = ["Match", "Bind"].map(|name| {
        let id =
            draft.exceptions.add(DraftConstructor { name, argument: None, span: Span::default() });
        let target = Target::Constructor(Constructor::Exception(id));
        scope.push(name, value(exn, Status::Exception, target));
        id
    });

    let [int, char, string, exn, bool] = [int, char, string, exn, bool].map(|scheme| scheme.body);
    let builtin = Builtin { int, char, string, exn, bool, list };
    operators(store, scope, builtin);
    scope.push("Prim", built_in(Item::Structure(envs.alloc(prim(store, builtin)))));
    (Known { bool: bool_id, list: list_id, match_failure, bind_failure }, builtin)
}

fn operators<'a>(store: &mut Store<'a>, scope: &mut Scope<'a>, types: Builtin<'a>) {
    use Primitive::*;
    let mut test = |name| {
        let param = store.param(name, GENERIC);
        let operands = pair(store, param, param);
        Scheme { params: store.keep(&[param]), body: store.function(operands, types.bool) }
    };
    let (order, equality) = (test("'a"), test("''a"));
    let ints = pair(store, types.int, types.int);
    let [binary, unary] = [ints, types.int].map(|from| store.function(from, types.int).into());
    let plain = [
        ("+", Add, binary),
        ("-", Subtract, binary),
        ("*", Multiply, binary),
        ("~", Negate, unary),
        ("=", Equal, equality),
        ("<>", NotEqual, equality),
    ];
    for (name, primitive, scheme) in plain {
        scope.push(name, value(scheme, Status::Variable, Target::Primitive(primitive)));
    }
    for (name, primitive) in ORDERS {
        scope.push(name, value(order, Status::Overloaded, Target::Primitive(primitive)));
    }
}

/// The overloaded operators.
pub(super) const ORDERS: [(&str, Primitive); 4] = [
    ("<", Primitive::Less),
    (">", Primitive::Greater),
    ("<=", Primitive::LessOrEqual),
    (">=", Primitive::GreaterOrEqual),
];

fn prim<'a>(store: &mut Store<'a>, types: Builtin<'a>) -> Env<'a> {
    use Primitive::*;
    let Builtin { int, char, string, exn, list, .. } = types;
    let (ints, chars) = (pair(store, int, int), store.apply(list, &[char]));
    let bindings = [
        ("div", Div, ints, int),
        ("mod", Mod, ints, int),
        ("quot", Quot, ints, int),
        ("rem", Rem, ints, int),
        ("ord", Ord, char, int),
        ("chr", Chr, int, char),
        ("explode", Explode, string, chars),
        ("implode", Implode, chars, string),
        ("exnName", ExceptionName, exn, string),
    ]
    .map(|(name, primitive, from, to)| {
        let scheme = store.function(from, to).into();
        (Key(Space::Value, name), value(scheme, Status::Variable, Target::Primitive(primitive)))
    });
    Env { bindings: bindings.into(), is_partial: false }
}
