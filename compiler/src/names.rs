//! Lexical scope: which binder or definition each name means.

use std::borrow::Cow;
use std::collections::HashMap;

use atr_vm::limits::with_stack;
use smallvec::SmallVec;

use crate::diagnostic::{Checked, Code, Diagnostic, shortened};
use crate::globals::Names;
use crate::syntax::*;

/// Makes each name in `tree`, which is the body of `defined`, a local or a global. `scopes` are the
/// top-level names, the nearest first.
pub(crate) fn resolve(
    tree: &mut Tree<'_>,
    defined: &Binder<'_>,
    scopes: [&Names; 2],
) -> Checked<()> {
    let (locals, meanings) = Default::default();
    let mut resolver = Resolver { tree, defined, scopes, locals, meanings };
    resolver.visit(tree.root)?;
    for (name, meaning) in resolver.meanings {
        tree[name].kind = meaning;
    }
    Ok(())
}

struct Resolver<'t> {
    tree: &'t Tree<'t>,
    defined: &'t Binder<'t>,
    scopes: [&'t Names; 2],
    locals: HashMap<&'t str, BinderId>,
    meanings: Vec<(ExprId, ExprKind)>,
}

impl Resolver<'_> {
    fn visit(&mut self, expr: ExprId) -> Checked<()> {
        let tree = self.tree;
        with_stack(|| match tree[expr].kind {
            ExprKind::Name => {
                let meaning = self.meaning(tree[expr].span)?;
                self.meanings.push((expr, meaning));
                Ok(())
            }
            ExprKind::Fn { param: name, body } | ExprKind::Crec { name, function: body, .. } => {
                self.under(&[name], |resolver| resolver.visit(body))
            }
            ExprKind::Let { name, value, body } | ExprKind::Letrec { name, crec: value, body } => {
                self.visit(value)?;
                self.under(&[name], |resolver| resolver.visit(body))
            }
            ExprKind::Sugar(ref sugar) => self.sugar(sugar),
            _ => tree.operands(expr).into_iter().try_for_each(|operand| self.visit(operand)),
        })
    }

    fn sugar(&mut self, sugar: &Sugar) -> Checked<()> {
        match *sugar {
            Sugar::Infix { left, right, .. } => self.visit(left).and_then(|()| self.visit(right)),
            Sugar::List(ref parts) | Sugar::Tuple(ref parts) => {
                parts.iter().try_for_each(|part| self.visit(*part))
            }
            Sugar::Shaped(inner, _) => self.visit(inner),
            Sugar::Lambda(ref clause) => self.clause(clause),
            Sugar::Let { value, ref clause } => {
                self.visit(value).and_then(|()| self.clause(clause))
            }
            Sugar::Case { subject, ref clauses } => {
                self.visit(subject)?;
                clauses.iter().try_for_each(|clause| self.clause(clause))
            }
            Sugar::Fun { name, ref clauses } => self.under(&[name], |resolver| {
                clauses.iter().try_for_each(|clause| resolver.clause(clause))
            }),
            Sugar::LetFun { function, body } => {
                self.visit(function)?;
                self.under(&[self.tree.fun(function).0], |resolver| resolver.visit(body))
            }
        }
    }

    fn clause(&mut self, clause: &Clause) -> Checked<()> {
        let tree = self.tree;
        let binders = tree.pattern_binders(&clause.patterns);
        let mut seen = HashMap::new();
        for binder in binders.iter().map(|binder| &tree[*binder]) {
            if let Some(first) = seen.insert(&binder.name, binder.span) {
                let message = format!("`{}` is bound twice in one clause", binder.name);
                return Err(Diagnostic::new(Code::RepeatedParameter, message)
                    .at(binder.span, "the second")
                    .at(first, "the first")
                    .help("rename one of them; to ask that they be equal, test with `=`"));
            }
        }
        self.under(&binders, |resolver| resolver.visit(clause.body))
    }

    fn under(
        &mut self,
        binders: &[BinderId],
        visit: impl FnOnce(&mut Self) -> Checked<()>,
    ) -> Checked<()> {
        let tree = self.tree;
        let names = binders.iter().map(|&binder| (tree[binder].name.as_ref(), binder));
        let shadowed: SmallVec<[_; 4]> =
            names.map(|(name, binder)| (name, self.locals.insert(name, binder))).collect();
        visit(self)?;
        for (name, outer) in shadowed {
            match outer {
                Some(outer) => self.locals.insert(name, outer),
                None => self.locals.remove(name),
            };
        }
        Ok(())
    }

    fn meaning(&self, span: Span) -> Checked<ExprKind> {
        let name: Cow<'_, str> = normalised(self.tree.text(span));
        let local = self.locals.get(name.as_ref()).copied().map(ExprKind::Local);
        let global = || self.scopes.iter().find_map(|names| names.get(name.as_ref()).copied());
        local.or_else(|| global().map(ExprKind::Global)).ok_or_else(|| self.unknown(&name, span))
    }

    fn unknown(&self, name: &str, span: Span) -> Diagnostic {
        let message = format!("`{}` is not defined", shortened(name));
        let error = Diagnostic::new(Code::UnknownName, message).at(span, "not in scope here");
        if name == self.defined.name {
            return error
                .at(self.defined.span, "a `val` cannot use itself")
                .note("every recursion needs a clock, or it might never end")
                .help(format!("write `fun {name} x … = …`, which finds the clock; or give it one with `letrec {name} = fn clock … => … in {name} end`"));
        }
        let (before, after) = self.tree.source.split_at(span.start as usize);
        let head = after.lines().next().and_then(|line| line.split_once(" = "));
        if let Some((head, _)) = head.filter(|_| before.ends_with('\n')) {
            let keyword = if head.contains(' ') { "fun" } else { "val" };
            let title =
                format!("a definition starts with `{keyword}`, and a further clause with `|`");
            return error.fix(title, span, &format!("{keyword} {name}"));
        }
        if let Some((_, advice)) = FROM_ML.iter().find(|(ml, _)| *ml == name) {
            return error.help(*advice);
        }
        let operators = ["c0", "c1", "t0", "t1", "down", "eps"];
        let globals = self.scopes.iter().flat_map(|names| names.keys().map(AsRef::as_ref));
        let in_scope = self.locals.keys().copied().chain(globals).chain(operators);
        match in_ml(name).or_else(|| closest_name(name, in_scope)) {
            Some(near) => error.fix(format!("did you mean `{near}`?"), span, near),
            None => error.help("a definition sees only what is declared above it"),
        }
    }
}

/// Names of ML's that the library lacks, and what to write.
const FROM_ML: [(&str, &str); 5] = [
    ("foldl", "the library's is `fold`, with a curried step: `fold (fn x acc => …) start list`"),
    ("foldr", "the library's is `fold_right`, with a curried step: `fn x acc => …`"),
    ("null", "write `list = []`, or match the list against `[]`"),
    ("SOME", "ATR has no options: use `[x]` for `SOME x`, and `[]` for `NONE`"),
    ("NONE", "ATR has no options: use `[x]` for `SOME x`, and `[]` for `NONE`"),
];

/// The library's name for a function of ML's that takes the same arguments.
fn in_ml(name: &str) -> Option<&'static str> {
    [("hd", "head"), ("tl", "tail")].into_iter().find(|(ml, _)| *ml == name).map(|(_, own)| own)
}

/// The candidate that `typed` is most likely a slip for, if any is near.
pub fn closest_name<'c>(
    typed: &str,
    candidates: impl IntoIterator<Item = &'c str>,
) -> Option<&'c str> {
    let typed = Some(typed).filter(|typed| typed.len() <= 64)?.to_lowercase();
    let tolerance = (typed.chars().count() + 1) / 3;
    let similar =
        candidates.into_iter().filter(|name| name.len().abs_diff(typed.len()) <= tolerance);
    let scored = similar.map(|name| (strsim::osa_distance(&typed, &name.to_lowercase()), name));
    scored.filter(|(distance, _)| *distance <= tolerance).min().map(|(_, name)| name)
}
