//! Building the core term of one definition.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use atr_core::{Binder, BinderId, ExprId, ExprKind, GlobalId, Names, Term, Unary};
use atr_diagnostic::SourceFile;
use atr_vm::Word;

use super::cost::Mark;
use crate::ir::{FunctionId, Var};
use crate::source::Span;

/// A word that a definition needs besides its arguments. It stands as a variable until the body is
/// finished, and is built only if the body still uses it then.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Supply {
    Clock,
    /// As long as any value of this variable.
    Ruler(Content),
    /// The tally for this parameter of this function.
    Tally(FunctionId, Var),
    /// As long as a part of the claim that is in force.
    Claimed(Part),
}

/// The two polynomials of a recursion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Calls,
    Size,
}

impl Part {
    pub const BOTH: [Part; 2] = [Part::Calls, Part::Size];

    /// As a claim spells it.
    pub fn name(self) -> &'static str {
        ["calls", "size"][self as usize]
    }
}

/// What a core variable holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Content {
    Value(Var),
    /// The place that raised an exception, and then the exception in this variable.
    Raised(Var),
}

/// A term under construction. What is added to it comes from the place that was last [visited].
///
/// [visited]: Code::visit
pub(super) struct Code {
    pub term: Term,
    /// The definitions of `stdlib/atr/ml`.
    runtime: Rc<Names>,
    /// The text that bytecode keeps for this definition.
    home: Span,
    pub span: atr_diagnostic::Span,
    pub supplies: Vec<(Supply, BinderId)>,
    supplied: HashMap<Supply, BinderId>,
    /// What each variable holds, where that is known, and the marks that say so of expressions.
    pub contents: HashMap<BinderId, Content>,
    pub marks: Vec<Mark>,
}

impl Code {
    pub fn new(file: Arc<SourceFile>, home: Span, runtime: Rc<Names>) -> Self {
        let (supplies, supplied, contents, marks) = Default::default();
        let (term, span) = (Term::new(file), home.in_file());
        Code { term, runtime, home, span, supplies, supplied, contents, marks }
    }

    /// What was inlined from elsewhere stays at the place that is being visited.
    pub fn visit(&mut self, span: Span) {
        if span.file == self.home.file && self.home.in_file().contains(span.in_file()) {
            self.span = span.in_file();
        }
    }

    pub fn add(&mut self, kind: ExprKind) -> ExprId {
        self.term.add(kind, self.span)
    }

    pub fn fresh(&mut self, name: &str) -> BinderId {
        self.term.supply(name, 0, self.span)
    }

    /// A variable that the user named at `span`.
    pub fn named(&mut self, name: String, span: Span) -> BinderId {
        // Bytecode takes a name from its text if that is at home, and else stores it.
        let text = self.term.file.as_ref().and_then(|file| file.text.get(span.range()));
        let is_spelt = span.file == self.home.file && text == Some(&name);
        let nowhere = atr_diagnostic::Span { start: u32::MAX, end: u32::MAX };
        self.term.bind(Binder::new(name, if is_spelt { span.in_file() } else { nowhere }))
    }

    /// Numbers the names that stand more than once among `params`.
    pub fn make_distinct(&mut self, params: &[BinderId]) {
        let mut taken = HashSet::new();
        for &param in params {
            let (binder, mut number) = (&mut self.term[param], 1);
            let stem = binder.name.clone();
            while !taken.insert(binder.name.clone()) {
                number += 1;
                (binder.name, binder.is_supplied) = (format!("{stem}{number}"), true);
            }
        }
    }

    pub fn local(&mut self, binder: BinderId) -> ExprId {
        self.add(ExprKind::Local(binder))
    }

    pub fn locals(&mut self, binders: &[BinderId]) -> Vec<ExprId> {
        self.term.variables(binders, self.span)
    }

    pub fn supply(&mut self, supply: Supply) -> ExprId {
        let binder = self.supplied.get(&supply).copied().unwrap_or_else(|| {
            let binder = self.fresh(match supply {
                Supply::Clock => "clock",
                Supply::Ruler(_) => "ruler",
                Supply::Tally(..) => "tally",
                Supply::Claimed(part) => part.name(),
            });
            self.supplies.push((supply, binder));
            self.supplied.insert(supply, binder);
            binder
        });
        self.local(binder)
    }

    pub fn word(&mut self, bits: impl IntoIterator<Item = bool>) -> ExprId {
        self.term.constant(bits.into_iter().collect::<Word>(), self.span)
    }

    pub fn empty(&mut self) -> ExprId {
        self.word([])
    }

    /// The word that `expr` is, if it is a constant.
    pub fn constant(&self, expr: ExprId) -> Option<&Word> {
        if let ExprKind::Word { word, .. } = &self.term[expr].kind { Some(word) } else { None }
    }

    /// `rest` with `bits` in front.
    pub fn prefixed(&mut self, bits: &[bool], rest: ExprId) -> ExprId {
        bits.iter().rfold(rest, |rest, &bit| self.add(ExprKind::Unary(Unary::Cons(bit), rest)))
    }

    /// `word` without its first `count` bits.
    pub fn shortened(&mut self, count: usize, word: ExprId) -> ExprId {
        (0..count).fold(word, |rest, _| self.add(ExprKind::Unary(Unary::Destr, rest)))
    }

    /// Whether `word` has `bit` at `index`.
    pub fn has_bit(&mut self, word: ExprId, index: usize, bit: bool) -> ExprId {
        let rest = self.shortened(index, word);
        self.add(ExprKind::Unary(Unary::Test(bit), rest))
    }

    pub fn branch(&mut self, test: ExprId, then: ExprId, otherwise: ExprId) -> ExprId {
        self.add(ExprKind::If { test, then, otherwise })
    }

    /// A copy of `expr` with this mark. Variables come and go, but a mark stays with its expression.
    fn marked(&mut self, expr: ExprId, mark: Mark) -> ExprId {
        let copy = self.term.add(self.term[expr].kind.clone(), self.term[expr].span);
        self.term[copy].mark = Some(self.marks.len() as u32);
        self.marks.push(mark);
        copy
    }

    pub fn bind(&mut self, name: BinderId, value: ExprId, body: ExprId) -> ExprId {
        let content = self.contents.get(&name).copied();
        let value = content.map_or(value, |content| self.marked(value, Mark::Holds(content)));
        self.add(ExprKind::Let { name, value, body })
    }

    pub fn bind_all(&mut self, bindings: &[(BinderId, ExprId)], body: ExprId) -> ExprId {
        bindings.iter().rfold(body, |body, &(name, value)| self.bind(name, value, body))
    }

    pub fn down(&mut self, word: ExprId, bound: ExprId) -> ExprId {
        self.add(ExprKind::Down { word, bound })
    }

    /// `word`, cut to the ruler of its content. The `down` stays only if the labels need it.
    pub fn ruled(&mut self, word: ExprId, content: Content) -> ExprId {
        let ruler = self.supply(Supply::Ruler(content));
        self.down(word, ruler)
    }

    pub fn call(&mut self, function: GlobalId, args: &[ExprId], mark: Option<Mark>) -> ExprId {
        let head = self.add(ExprKind::Global(function));
        let head = mark.map_or(head, |mark| self.marked(head, mark));
        self.term.apply(head, args, self.span)
    }

    /// A call of a definition in `stdlib/atr/ml`.
    pub fn routine(&mut self, name: &str, args: &[ExprId]) -> ExprId {
        self.call(self.runtime[name], args, None)
    }

    /// A call of one that finds the end of the first field in `stream`, which `field` is to hold.
    pub fn scan(&mut self, name: &str, stream: ExprId, field: BinderId) -> ExprId {
        let mark = self.contents.get(&field).copied().map(Mark::Scans);
        self.call(self.runtime[name], &[stream], mark)
    }
}
