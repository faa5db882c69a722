//! The variables of one declaration as it was written: where each is bound, and where it is seen.

use std::collections::HashMap;

use atr_core::BinderId;
use atr_diagnostic::Span;
use atr_syntax::{Clause, NodeKind, Sugar, Tree};

#[derive(Clone, Debug)]
pub(super) struct Local {
    pub name: String,
    pub binder: Span,
    pub scope: Span,
    pub is_function: bool,
}

/// The variables in the order in which their scopes open, outer before inner. The name of a
/// top-level `fun` is none of them.
pub(super) fn locals(tree: &Tree<'_>) -> Vec<Local> {
    let mut locals = Vec::new();
    let mut bind = |binder: BinderId, scope: Span, is_function: bool| {
        let (name, binder) = (tree[binder].name.to_string(), tree[binder].span);
        locals.push(Local { name, binder, scope, is_function });
    };
    for expr in &tree.nodes {
        let mut clauses: &[Clause] = &[];
        match &expr.kind {
            NodeKind::Fn { param: name, body } | NodeKind::Let { name, body, .. } => {
                bind(*name, tree[*body].span, false);
            }
            NodeKind::Crec { name, function: body, .. } | NodeKind::Letrec { name, body, .. } => {
                bind(*name, tree[*body].span, true);
            }
            NodeKind::Sugar(sugar) => match &**sugar {
                Sugar::Lambda(clause) | Sugar::Let { clause, .. } => {
                    clauses = std::slice::from_ref(clause);
                }
                Sugar::Case { clauses: all, .. } | Sugar::Fun { clauses: all, .. } => clauses = all,
                Sugar::LetFun { function, body } => {
                    let name = tree.fun(*function).0;
                    bind(name, tree[name].span.to(tree[*body].span), true);
                }
                _ => {}
            },
            _ => {}
        }
        for Clause { patterns, body, .. } in clauses {
            for binder in tree.pattern_binders(patterns) {
                bind(binder, tree[*body].span, false);
            }
        }
    }
    locals.sort_by_key(|local| (local.scope.start, local.binder.start));
    locals
}

/// Finds what names mean, in the order of the text.
pub(super) struct Scopes<'l> {
    unopened: &'l [Local],
    by_binder: HashMap<u32, &'l Local>,
    /// For each name, the scopes that have opened, innermost last.
    opened: HashMap<&'l str, Vec<&'l Local>>,
}

impl<'l> Scopes<'l> {
    pub fn new(locals: &'l [Local]) -> Self {
        let by_binder = locals.iter().map(|local| (local.binder.start, local)).collect();
        Scopes { unopened: locals, by_binder, opened: HashMap::new() }
    }

    /// The variable that `name` binds or uses at `span`, which is after the last one asked about.
    pub fn resolve(&mut self, name: &str, span: Span) -> Option<&'l Local> {
        while let [next, rest @ ..] = self.unopened
            && next.scope.start <= span.start
        {
            self.opened.entry(&next.name).or_default().push(next);
            self.unopened = rest;
        }
        self.by_binder.get(&span.start).copied().or_else(|| {
            let scopes = self.opened.get_mut(name)?;
            while scopes.pop_if(|local| local.scope.end <= span.start).is_some() {}
            scopes.last().copied()
        })
    }
}
