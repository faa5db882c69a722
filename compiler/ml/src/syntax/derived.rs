//! Derived forms (the Definition, appendix A). Those that a type error should name, such as `if`,
//! `andalso` and lists, stay in the tree.

use bumpalo::Bump;

use super::ast::*;
use super::parser::Parsed;
use crate::fault::{Fault, Kind};
use crate::source::Span;

fn phrase<K>(arena: &Bump, span: Span, kind: K) -> Phrase<'_, K> {
    Phrase { kind: arena.alloc(kind), span }
}

/// `(a, b)` is `{1 = a, 2 = b}`, in expressions, patterns and types.
pub(super) fn tuple<'a, T: Copy>(arena: &'a Bump, parts: &[T]) -> Row<'a, T> {
    arena.alloc_slice_fill_with(parts.len(), |index| (Label::of_part(index), parts[index]))
}

/// `a + b` is `op + (a, b)`.
pub(super) fn infix_exp<'a>(arena: &'a Bump, a: Exp<'a>, name: Name<'a>, b: Exp<'a>) -> Exp<'a> {
    let span = a.span.to(b.span);
    let operands = phrase(arena, span, ExpKind::Record(tuple(arena, &[a, b])));
    let operator = phrase(arena, name.span, ExpKind::Name(name.into()));
    phrase(arena, span, ExpKind::Apply(operator, operands))
}

pub(super) fn pair_pat<'a>(arena: &'a Bump, a: Pat<'a>, b: Pat<'a>) -> Pat<'a> {
    let row = tuple(arena, &[a, b]);
    phrase(arena, a.span.to(b.span), PatKind::Record { row, is_flexible: false })
}

/// `a :: b` is `op :: (a, b)`.
pub(super) fn infix_pat<'a>(arena: &'a Bump, a: Pat<'a>, name: Name<'a>, b: Pat<'a>) -> Pat<'a> {
    phrase(arena, a.span.to(b.span), PatKind::Apply(name.into(), pair_pat(arena, a, b)))
}

fn val<'a>(arena: &'a Bump, pat: PatKind<'a>, body: Exp<'a>, unguarded: &'a [Name<'a>]) -> Dec<'a> {
    let keyword = Span { end: body.span.start, ..body.span };
    let head = ValueHead { keyword, claim: None, doc: None, explicit: &[], unguarded };
    let plain = arena.alloc([MatchRule { pat: phrase(arena, keyword, pat), body }]);
    phrase(arena, body.span, DecKind::Value { head, plain, functions: &[] })
}

/// `a; b; c` is `let val _ = a val _ = b in c end`.
pub(super) fn sequence<'a>(arena: &'a Bump, exps: &[Exp<'a>]) -> Exp<'a> {
    let (&last, before) = exps.split_last().expect("a sequence has an expression");
    if before.is_empty() {
        return last;
    }
    let decs = before.iter().map(|&exp| val(arena, PatKind::Wildcard, exp, &[]));
    phrase(arena, exps[0].span.to(last.span), ExpKind::Let(arena.alloc_slice_fill_iter(decs), last))
}

/// At the top level, `e;` is `val it = e;`.
pub(super) fn it<'a>(arena: &'a Bump, exp: Exp<'a>, type_vars: &'a [Name<'a>]) -> Dec<'a> {
    let it = Name { text: "it", span: Span { end: exp.span.start, ..exp.span } };
    val(arena, PatKind::Name(it.into()), exp, type_vars)
}

/// `val rec f = fn p => e` is `fun f p = e`: the Definition's derivation, run backwards.
pub(super) fn recursive<'a>(arena: &'a Bump, bind: MatchRule<'a>) -> Parsed<FunBind<'a>> {
    let MatchRule { mut pat, mut body } = bind;
    let (span, mut annotations) = (pat.span.to(body.span), Vec::new());
    while let PatKind::Typed(inner, ty) = *pat.kind {
        annotations.push(ty);
        pat = inner;
    }
    while let ExpKind::Typed(inner, ty) = *body.kind {
        annotations.push(ty);
        body = inner;
    }
    let name = match *pat.kind {
        PatKind::Name(Path { structures: [], last }) => last,
        PatKind::Wildcard => Name { text: "_", span: pat.span },
        _ => {
            return Err(Fault::new(Kind::IllFormed, "`val rec` binds a name")
                .at(pat.span, "")
                .into());
        }
    };
    let ExpKind::Fn(rules) = *body.kind else {
        let fault = Fault::new(Kind::IllFormed, "only a function can be recursive");
        return Err(fault.at(body.span, "expected `fn`").into());
    };
    let clauses = arena.alloc_slice_fill_iter(rules.iter().map(|MatchRule { pat, body }| Clause {
        name: name.span,
        pats: std::slice::from_ref(pat),
        result: None,
        body: *body,
    }));
    Ok(FunBind { name, annotations: arena.alloc_slice_copy(&annotations), clauses, span })
}

/// `x : t as p` is `x as (p : t)`, and has no meaning unless `left` is a name.
pub(super) fn layered<'a>(arena: &'a Bump, left: Pat<'a>, right: Pat<'a>) -> Option<Pat<'a>> {
    let (variable, right) = match *left.kind {
        PatKind::Typed(inner, ty) => (inner, phrase(arena, right.span, PatKind::Typed(right, ty))),
        _ => (left, right),
    };
    let PatKind::Name(path) = *variable.kind else { return None };
    Some(phrase(arena, left.span.to(right.span), PatKind::Layered(path.as_name()?, right)))
}

/// `structure S : SIG = e` is `structure S = e : SIG`, and likewise for a functor's result.
pub(super) fn ascribed<'a>(
    arena: &'a Bump,
    structure: StrExp<'a>,
    ascription: Option<(SigExp<'a>, bool)>,
) -> StrExp<'a> {
    ascription.map_or(structure, |(signature, is_opaque)| {
        phrase(arena, structure.span, StrKind::Ascription { structure, signature, is_opaque })
    })
}
