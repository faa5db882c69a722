//! A `down` on a word that an error marks, to each variable in scope there.

use atr_diagnostic::{Diagnostic, Edit, Fix};
use atr_vm::limits::with_stack;

use crate::term::{BinderId, ExprId, ExprKind, Term};

/// How many words are tried, and how many bounds for each.
const MOST_WORDS: usize = 5;
const MOST_BOUNDS: usize = 6;

/// What a `down` would mean, for when none is proved harmless.
pub const CLAIM: &str = "if that word is never longer than some `bound` with a lower label, claim so with `down word bound`, which has the label of `bound`. The claim is yours: where it is false the word becomes ε, and the run warns";

pub(super) fn propose(error: Diagnostic, term: &Term) -> Diagnostic {
    let mut finder = Finder { term, error: &error, scope: Vec::new(), fixes: Vec::new() };
    finder.visit(term.root, false);
    let fixes = finder.fixes.into_iter().take(MOST_WORDS).flatten();
    fixes.fold(error, |error, fix| error.propose(Some(fix))).help(CLAIM)
}

struct Finder<'t> {
    term: &'t Term,
    error: &'t Diagnostic,
    scope: Vec<BinderId>,
    /// For each word, those inside it first.
    fixes: Vec<Vec<Fix>>,
}

impl Finder<'_> {
    fn visit(&mut self, expr: ExprId, is_argument_of_marked: bool) {
        let (term, depth) = (self.term, self.scope.len());
        let is_marked = self.error.marks.iter().any(|mark| mark.span == term[expr].span.range());
        let is_call = matches!(term[expr].kind, ExprKind::Apply { .. });
        for (index, operand) in term.operands(expr).into_iter().enumerate() {
            match term[expr].kind {
                ExprKind::Fn { param, .. } => self.scope.push(param),
                ExprKind::Let { name, .. } if index == 1 => self.scope.push(name),
                _ => {}
            }
            with_stack(|| self.visit(operand, is_marked && is_call && index > 0));
        }
        self.scope.truncate(depth);
        match term[expr].kind {
            ExprKind::Fn { body, .. } if is_marked => self.result_of(expr, body),
            ExprKind::Fn { .. } | ExprKind::Word { .. } | ExprKind::Global(_) => {}
            _ if is_marked || is_argument_of_marked => self.bound(expr),
            _ => {}
        }
    }

    fn result_of(&mut self, function: ExprId, body: ExprId) {
        let (depth, (params, result)) = (self.scope.len(), self.term.parameters(function));
        let is_done = |fixes: &Vec<Fix>| {
            fixes.first().is_some_and(|fix| fix.edits[0].span == self.term[body].span.range())
        };
        if !self.fixes.iter().any(is_done) {
            self.scope.extend(params);
            self.bound(result);
            self.scope.truncate(depth);
        }
    }

    fn bound(&mut self, word: ExprId) {
        let term = self.term;
        let (span, text) = (term[word].span, term.text(term[word].span));
        let is_bound =
            |binder: &&BinderId| !term[**binder].is_supplied && term.local(word) != Some(**binder);
        let fix = |binder: &BinderId| {
            let bound = &term[*binder].name;
            let title = format!(
                "bound {} by `{bound}`, which is proved to be long enough",
                term.named(word, "this word")
            );
            let (text, down_at) = match term.local(word) {
                Some(_) => (format!("(down {text} {bound})"), Some(1)),
                None => (format!("down ({text}) {bound}"), Some(0)),
            };
            Fix { title, edits: vec![Edit { span: span.range(), text }], down_at }
        };
        self.fixes
            .push(self.scope.iter().rev().filter(is_bound).take(MOST_BOUNDS).map(fix).collect());
    }
}
