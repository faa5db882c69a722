//! Lexical scope: which binder or definition each name means.

use std::collections::HashMap;
use std::ops::Deref;
use std::sync::Arc;

use atr_core::{Argument, Binder, BinderId, Expr, ExprId, ExprKind, GlobalId, Names, Term};
use atr_diagnostic::{Checked, Code, Diagnostic, SourceFile, Span, closest_name, shortened};
use atr_vm::limits::with_stack;
use smallvec::SmallVec;

use crate::{Clause, NameId, Node, NodeId, NodeKind, Operand, Sugar, Tree};

/// A tree, and what each of its names means.
pub struct Resolved<'s> {
    tree: Tree<'s>,
    meanings: Vec<Meaning>,
}

#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Local(BinderId),
    Global(GlobalId),
}

/// Resolves `tree`, which is the body of `defined`. `scopes` are the top-level names, the nearest
/// first.
pub fn resolve<'s>(tree: Tree<'s>, defined: &Binder, scopes: [&Names; 2]) -> Checked<Resolved<'s>> {
    let meanings = vec![None; tree.names.len()];
    let mut resolver = Resolver { tree: &tree, defined, scopes, locals: HashMap::new(), meanings };
    resolver.visit(tree.root)?;
    let meanings = resolver.meanings.into_iter().map(|it| it.expect("every name is in the tree"));
    Ok(Resolved { meanings: meanings.collect(), tree })
}

impl<'s> Deref for Resolved<'s> {
    type Target = Tree<'s>;

    fn deref(&self) -> &Tree<'s> {
        &self.tree
    }
}

impl Resolved<'_> {
    pub fn meaning(&self, name: NameId) -> Meaning {
        self.meanings[name.0]
    }

    /// The variable that `node` is, if it is one.
    pub fn local(&self, node: NodeId) -> Option<BinderId> {
        match self[node].kind {
            NodeKind::Name(name) if let Meaning::Local(binder) = self.meaning(name) => Some(binder),
            _ => None,
        }
    }

    /// The definition that `node` is, if it is one.
    pub fn global(&self, node: NodeId) -> Option<GlobalId> {
        match self[node].kind {
            NodeKind::Name(name) if let Meaning::Global(id) = self.meaning(name) => Some(id),
            _ => None,
        }
    }

    /// The definitions that it uses, once for each use.
    pub fn globals(&self) -> impl Iterator<Item = GlobalId> {
        self.meanings.iter().filter_map(|meaning| match meaning {
            Meaning::Global(id) => Some(*id),
            Meaning::Local(_) => None,
        })
    }

    /// The same term in the core, unless it has sugar. Its spans are of `file`.
    pub fn to_core(&self, file: &Arc<SourceFile>) -> Option<Term> {
        let mut exprs = Vec::with_capacity(self.nodes.len());
        for Node { kind, span } in &self.nodes {
            exprs.push(Expr { kind: self.core_form(kind).ok()?, span: *span, mark: None });
        }
        let (root, binders) = (ExprId(self.root.0), self.binders.clone());
        Some(Term { root, exprs, binders, ..Term::new(file.clone()) })
    }

    /// A node as a form of the core, whose operands keep their numbers, or else its sugar.
    pub fn core_form<'k>(&self, kind: &'k NodeKind) -> Result<ExprKind, &'k Sugar> {
        let id = |node: NodeId| ExprId(node.0);
        Ok(match *kind {
            NodeKind::Word(ref word, _) => ExprKind::Word { word: word.clone(), is_literal: true },
            NodeKind::Name(name) => match self.meaning(name) {
                Meaning::Local(binder) => ExprKind::Local(binder),
                Meaning::Global(global) => ExprKind::Global(global),
            },
            NodeKind::Fn { param, body } => ExprKind::Fn { param, body: id(body) },
            NodeKind::Apply { head, ref args } => {
                let argument = |it: &Operand| Argument { expr: id(it.expr), applied: it.applied };
                ExprKind::Apply { head: id(head), args: args.iter().map(argument).collect() }
            }
            NodeKind::Unary(operator, operand) => ExprKind::Unary(operator, id(operand)),
            NodeKind::Down { word, bound } => ExprKind::Down { word: id(word), bound: id(bound) },
            NodeKind::If { test, then, otherwise } => {
                ExprKind::If { test: id(test), then: id(then), otherwise: id(otherwise) }
            }
            NodeKind::Ascribe(inner, ref ty) => ExprKind::Ascribe(id(inner), ty.clone()),
            NodeKind::Let { name, value, body } => {
                ExprKind::Let { name, value: id(value), body: id(body) }
            }
            NodeKind::Crec { ref clock, name, function } => {
                ExprKind::Crec { clock: clock.clone(), name, function: id(function) }
            }
            NodeKind::Letrec { name, crec, body } => {
                ExprKind::Letrec { name, crec: id(crec), body: id(body) }
            }
            NodeKind::Sugar(ref sugar) => return Err(sugar),
        })
    }
}

struct Resolver<'t> {
    tree: &'t Tree<'t>,
    defined: &'t Binder,
    scopes: [&'t Names; 2],
    locals: HashMap<&'t str, BinderId>,
    meanings: Vec<Option<Meaning>>,
}

impl Resolver<'_> {
    fn visit(&mut self, expr: NodeId) -> Checked<()> {
        let tree = self.tree;
        with_stack(|| match tree[expr].kind {
            NodeKind::Word(..) => Ok(()),
            NodeKind::Name(name) => {
                self.meanings[name.0] = Some(self.meaning(&tree.names[name.0], tree[expr].span)?);
                Ok(())
            }
            NodeKind::Apply { head, ref args } => {
                self.visit(head)?;
                args.iter().try_for_each(|argument| self.visit(argument.expr))
            }
            NodeKind::Unary(_, inner) | NodeKind::Ascribe(inner, _) => self.visit(inner),
            NodeKind::Down { word, bound } => self.visit(word).and_then(|()| self.visit(bound)),
            NodeKind::If { test, then, otherwise } => {
                [test, then, otherwise].into_iter().try_for_each(|part| self.visit(part))
            }
            NodeKind::Fn { param: name, body } | NodeKind::Crec { name, function: body, .. } => {
                self.under(&[name], |resolver| resolver.visit(body))
            }
            NodeKind::Let { name, value, body } | NodeKind::Letrec { name, crec: value, body } => {
                self.visit(value)?;
                self.under(&[name], |resolver| resolver.visit(body))
            }
            NodeKind::Sugar(ref sugar) => self.sugar(sugar),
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
        let names = binders.iter().map(|&binder| (tree[binder].name.as_str(), binder));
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

    fn meaning(&self, name: &str, span: Span) -> Checked<Meaning> {
        let local = self.locals.get(name).copied().map(Meaning::Local);
        let global = || self.scopes.iter().find_map(|names| names.get(name).copied());
        local.or_else(|| global().map(Meaning::Global)).ok_or_else(|| self.unknown(name, span))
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
        if matches!(name, "SOME" | "NONE") {
            return error.help(crate::only_in_ml("options"));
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
const FROM_ML: [(&str, &str); 3] = [
    ("foldl", "the library's is `fold`, with a curried step: `fold (fn x acc => …) start list`"),
    ("foldr", "the library's is `fold_right`, with a curried step: `fn x acc => …`"),
    ("null", "write `list = []`, or match the list against `[]`"),
];

/// The library's name for a function of ML's that takes the same arguments.
fn in_ml(name: &str) -> Option<&'static str> {
    [("hd", "head"), ("tl", "tail")].into_iter().find(|(ml, _)| *ml == name).map(|(_, own)| own)
}
