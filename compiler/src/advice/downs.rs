//! A `down` on a word that an error marks, to each variable in scope there.

use atr_vm::limits::with_stack;

use crate::diagnostic::{Diagnostic, Edit, Fix};
use crate::syntax::{BinderId, ExprId, ExprKind, Tree};

/// How many words are tried, and how many bounds for each.
const MOST_WORDS: usize = 5;
const MOST_BOUNDS: usize = 6;

/// What a `down` would mean, for when none is proved harmless.
pub(super) const CLAIM: &str = "if that word is never longer than some `bound` with a lower label, claim so with `down word bound`, which has the label of `bound`. The claim is yours: where it is false the word becomes ε, and the run warns";

pub(super) fn propose(error: Diagnostic, tree: &Tree<'_>) -> Diagnostic {
    let mut finder = Finder { tree, error: &error, scope: Vec::new(), fixes: Vec::new() };
    finder.visit(tree.root, false);
    let fixes = finder.fixes.into_iter().take(MOST_WORDS).flatten();
    fixes.fold(error, |error, fix| error.propose(Some(fix))).help(CLAIM)
}

struct Finder<'t> {
    tree: &'t Tree<'t>,
    error: &'t Diagnostic,
    scope: Vec<BinderId>,
    /// For each word, those inside it first.
    fixes: Vec<Vec<Fix>>,
}

impl Finder<'_> {
    fn visit(&mut self, expr: ExprId, is_argument_of_marked: bool) {
        let (tree, depth) = (self.tree, self.scope.len());
        let is_marked = self.error.marks.iter().any(|mark| mark.span == tree[expr].span.range());
        let is_call = matches!(tree[expr].kind, ExprKind::Apply { .. });
        for (index, operand) in tree.operands(expr).into_iter().enumerate() {
            match tree[expr].kind {
                ExprKind::Fn { param, .. } => self.scope.push(param),
                ExprKind::Let { name, .. } if index == 1 => self.scope.push(name),
                _ => {}
            }
            with_stack(|| self.visit(operand, is_marked && is_call && index > 0));
        }
        self.scope.truncate(depth);
        match tree[expr].kind {
            ExprKind::Fn { body, .. } if is_marked => self.result_of(expr, body),
            ExprKind::Fn { .. } | ExprKind::Word(_) | ExprKind::Global(_) => {}
            _ if is_marked || is_argument_of_marked => self.bound(expr),
            _ => {}
        }
    }

    fn result_of(&mut self, function: ExprId, body: ExprId) {
        let (depth, (params, result)) = (self.scope.len(), self.tree.parameters(function));
        let is_done = |fixes: &Vec<Fix>| {
            fixes.first().is_some_and(|fix| fix.edits[0].span == self.tree[body].span.range())
        };
        if !self.fixes.iter().any(is_done) {
            self.scope.extend(params);
            self.bound(result);
            self.scope.truncate(depth);
        }
    }

    fn bound(&mut self, word: ExprId) {
        let tree = self.tree;
        let (span, text) = (tree[word].span, tree.text(tree[word].span));
        let is_bound =
            |binder: &&BinderId| !tree[**binder].is_supplied && tree.local(word) != Some(**binder);
        let fix = |binder: &BinderId| {
            let bound = &tree[*binder].name;
            let title = format!(
                "bound {} by `{bound}`, which is proved to be long enough",
                tree.named(word, "this word")
            );
            let text = match tree.local(word) {
                Some(_) => format!("(down {text} {bound})"),
                None => format!("down ({text}) {bound}"),
            };
            Fix { title, edits: vec![Edit { span: span.range(), text }] }
        };
        self.fixes
            .push(self.scope.iter().rev().filter(is_bound).take(MOST_BOUNDS).map(fix).collect());
    }
}
