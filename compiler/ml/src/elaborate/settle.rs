//! What inference leaves open until a `;` of the top level, or the end of a file or functor: the
//! type of an overloaded operator, the fields of a flexible record, and what the value restriction
//! did not generalise (the Definition, 4.11 and appendix E). The Definition may settle these sooner;
//! this is as late as Poly/ML does.

use super::Elaborator;
use super::coverage::Form;
use super::store::{Class, Node, OUTERMOST, Ty};
use super::values::value_restriction;
use crate::fault::{Fault, Kind};
use crate::source::Span;
use crate::syntax::ast::Label;
use crate::typed::{PatternId, PatternKind, VarId};

pub(super) enum Pending<'a> {
    /// A pattern with `...`, and its fields.
    Index(PatternId, &'a [(Label<'a>, PatternId)]),
    /// The operand of an order, which is `int` unless something says otherwise.
    Default(Ty),
    /// A global variable that was not generalised.
    Freeze(VarId),
    Cover(Form<'a>, Span, Vec<Vec<PatternId>>),
}

impl<'a> Elaborator<'a> {
    pub(super) fn index_later(&mut self, id: PatternId, fields: &'a [(Label<'a>, PatternId)]) {
        self.pending.push(Pending::Index(id, fields));
    }

    pub(super) fn default_later(&mut self, operand: Ty) {
        self.pending.push(Pending::Default(operand));
    }

    pub(super) fn freeze_later(&mut self, var: VarId) {
        self.pending.push(Pending::Freeze(var));
    }

    pub(super) fn cover_later(
        &mut self,
        form: Form<'a>,
        span: Span,
        rows: impl Iterator<Item = Vec<PatternId>>,
    ) {
        if !self.is_repeat && !span.is_in_basis() {
            self.pending.push(Pending::Cover(form, span, rows.collect()));
        }
    }

    /// Settles what has been pending since `mark`. After an error, it would only find echoes.
    pub(super) fn settle(&mut self, mark: usize) {
        let mut pending = self.pending.split_off(mark);
        pending.sort_by_key(|task| match task {
            Pending::Index(..) | Pending::Default(_) => 0,
            Pending::Freeze(_) => 1,
            Pending::Cover(..) => 2,
        });
        for task in pending {
            match task {
                Pending::Default(operand) => self.default_to_int(operand),
                _ if self.errors > 0 => {}
                Pending::Index(id, fields) => self.index(id, fields),
                Pending::Freeze(var) => self.freeze(var),
                Pending::Cover(form, span, rows) => self.cover(form, span, &rows),
            }
        }
    }

    /// Leaves a type that is already something else.
    fn default_to_int(&mut self, ty: Ty) {
        let _ = self.store.unify(self.builtin.int, ty);
    }

    fn index(&mut self, id: PatternId, fields: &[(Label<'a>, PatternId)]) {
        let (ty, span) = (self.draft.patterns[id].ty, self.draft.patterns[id].span);
        let Some((labels, _)) = self.store.as_record(ty) else {
            let fault = Fault::new(Kind::TypeMismatch, "nothing says which fields this record has")
                .at(span, format!("it is only known to be `{}`", self.show(ty)))
                .help("state the record's type, as in `(p : int * int)`, or match all its fields");
            return self.report(fault);
        };
        let indexed =
            fields.iter().map(|&(label, field)| (labels.partition_point(|&l| l < label), field));
        self.draft.patterns[id].kind = PatternKind::Record(indexed.collect());
    }

    fn freeze(&mut self, var: VarId) {
        let variable = &self.draft.variables[var];
        let (name, ty, span) = (variable.kind.name, variable.ty, variable.span);
        let mut unknowns = self.store.nodes(&[ty], OUTERMOST);
        unknowns
            .retain(|&ty| matches!(self.store.view(ty), Node::Unknown { class: Class::Any, .. }));
        if unknowns.is_empty() {
            return;
        }
        let before = self.show(ty);
        unknowns.into_iter().for_each(|unknown| self.default_to_int(unknown));
        let fault = Fault::new(Kind::NotGeneralised, format!("`{name}` is not polymorphic"))
            .at(span, format!("`{before}` is taken to be `{}`", self.show(ty)));
        self.report(value_restriction(fault));
    }
}
