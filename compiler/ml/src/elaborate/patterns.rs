//! Patterns (the Definition, rules 32 to 43).

use super::Elaborator;
use super::environment::{Item, Key, Space, Status, Target, Value};
use super::mismatch::{Callee, Goal, Reason};
use super::names::{refused, suggest};
use super::store::{Scheme, Ty};
use crate::fault::{Fault, Kind};
use crate::source::Span;
use crate::syntax::ast::{Label, Name, Pat, PatKind, Path};
use crate::typed::{Constructor, PatternId, PatternKind, VarId};

/// The variables that some patterns bind.
pub(super) type Variables<'a> = Vec<(Name<'a>, VarId)>;

impl<'a> Elaborator<'a> {
    /// Elaborates the patterns of a rule or clause, and binds their variables.
    pub(super) fn bind_patterns(&mut self, pats: &[Pat<'a>], goals: &[Goal<'a>]) -> Vec<PatternId> {
        let mut bound = Variables::new();
        let ids =
            pats.iter().zip(goals).map(|(&pat, &goal)| self.pat(pat, goal, &mut bound)).collect();
        self.distinct(bound.iter().map(|&(name, _)| name), "this pattern");
        bound.into_iter().for_each(|(name, var)| self.bind_variable(name, var, None));
        ids
    }

    pub(super) fn bind_variable(&mut self, name: Name<'a>, var: VarId, doc: Option<&'a str>) {
        self.bind(name, Item::Value(Value { doc, ..self.variable_value(var) }));
    }

    pub(super) fn variable_value(&self, var: VarId) -> Value<'a> {
        let variable = &self.draft.variables[var];
        let scheme = Scheme { params: variable.kind.params, body: variable.ty };
        Value::new(scheme, Status::Variable, Target::Var(var, scheme.params))
    }

    pub(super) fn pat(
        &mut self,
        pat: Pat<'a>,
        goal: Goal<'a>,
        bound: &mut Variables<'a>,
    ) -> PatternId {
        let id = self.descend(pat.span, |this| this.pat_by_rule(pat, goal, bound));
        id.unwrap_or_else(|| self.draft.pattern(PatternKind::Wildcard, goal.ty, pat.span))
    }

    fn pat_by_rule(
        &mut self,
        pat: Pat<'a>,
        goal: Goal<'a>,
        bound: &mut Variables<'a>,
    ) -> PatternId {
        let span = pat.span;
        let mut variable = |this: &mut Self, name: Name<'a>| {
            let var = this.draft.variable(name.text, goal.ty, name.span);
            bound.push((name, var));
            var
        };
        let kind = match *pat.kind {
            // (32)
            PatKind::Wildcard | PatKind::Refused => PatternKind::Wildcard,
            // (33)
            PatKind::Literal(literal) => PatternKind::Constant(self.constant(literal, goal, span)),
            // (34)
            PatKind::Name(Path { structures: [], last }) if !self.is_constructor(last) => {
                PatternKind::Var(variable(self, last), None)
            }
            // (35)
            PatKind::Name(path) => self.constructor_pat(path, None, goal, span, bound),
            // (36), (39)
            PatKind::Record { row, is_flexible: false } => {
                let (goals, mismatch) = self.field_goals(row, goal);
                let fields =
                    row.iter().zip(goals).map(|(&(_, p), (i, goal))| (i, self.pat(p, goal, bound)));
                let kind = PatternKind::Record(fields.collect());
                if let Some(found) = mismatch {
                    self.meet(goal, found, span);
                }
                kind
            }
            // (38)
            PatKind::Record { row, is_flexible: true } => {
                let fields = row.iter().map(|&(label, field)| {
                    let free = self.free_goal();
                    (label, self.pat(field, free, bound))
                });
                let fields: Vec<_> = fields.collect();
                return self.flexible_pattern(&fields, goal, span);
            }
            PatKind::List(elements) => {
                let first = elements.first().map(|first| first.span);
                let elements = self.elements(elements, first, goal, span, |this, pat, goal| {
                    this.pat(pat, goal, bound)
                });
                self.list_pattern(&elements, goal.ty, span)
            }
            // (41)
            PatKind::Apply(path, argument) => {
                self.constructor_pat(path, Some(argument), goal, span, bound)
            }
            // (42)
            PatKind::Typed(inner, annotation) => {
                let ty = self.ty(annotation);
                self.meet(goal, ty, span);
                return self.pat(inner, Goal::new(ty, Reason::Annotation(annotation.span)), bound);
            }
            // (43)
            PatKind::Layered(name, inner) => {
                if self.is_constructor(name) {
                    let message =
                        format!("`{}` is a constructor, so `as` cannot bind it", name.text);
                    self.ill_formed(name.span, message);
                }
                let var = variable(self, name);
                PatternKind::Var(var, Some(self.pat(inner, goal, bound)))
            }
        };
        self.draft.pattern(kind, goal.ty, span)
    }

    /// `ref` is always one, and is refused.
    fn is_constructor(&self, name: Name<'a>) -> bool {
        match self.scope.get(Key(Space::Value, name.text)).map(|bound| bound.item) {
            Some(Item::Value(value)) => {
                matches!(value.status, Status::Constructor | Status::Exception)
            }
            _ => name.text == "ref",
        }
    }

    fn find_constructor(&mut self, path: Path<'a>) -> Option<(Value<'a>, Constructor)> {
        let unknown = path
            .as_name()
            .filter(|&name| !self.is_constructor(name) && refused(Space::Value, name).is_none());
        if unknown.is_none() {
            let value = self.find_value(path)?;
            if let (Status::Constructor | Status::Exception, Target::Constructor(constructor)) =
                (value.status, value.target)
            {
                return Some((value, constructor));
            }
        } else if self.scope.is_partial {
            return None;
        }
        let fault = Fault::new(Kind::UnknownName, format!("`{path}` is no constructor"))
            .at(path.span(), "")
            .note("a pattern is made of constructors, constants and new variables");
        let is_constructor =
            |&Key(_, text): &Key<'a>| self.is_constructor(Name { text, ..path.last });
        let constructors = self.scope.visible().map(|(key, _)| key).filter(is_constructor);
        let candidates = constructors.filter(|_| unknown.is_some());
        self.report(suggest(fault, Key(Space::Value, path.last.text), candidates));
        None
    }

    fn constructor_pat(
        &mut self,
        path: Path<'a>,
        argument: Option<Pat<'a>>,
        goal: Goal<'a>,
        span: Span,
        bound: &mut Variables<'a>,
    ) -> PatternKind {
        if let Some((value, constructor)) = self.find_constructor(path) {
            let args = self.type_args(value);
            let ty = self.store.apply(value.scheme, &args);
            let fault = match (self.store.as_function(ty), argument) {
                (None, None) => {
                    self.meet(goal, ty, span);
                    return PatternKind::Constructor(constructor, None);
                }
                (Some((from, to)), Some(argument)) => {
                    self.meet(goal, to, span);
                    let is_infix = argument.span < path.span();
                    let callee = Callee { name: Some(path), span: path.span(), ty, is_infix };
                    let inner =
                        self.pat(argument, Goal::new(from, Reason::Argument(callee)), bound);
                    return PatternKind::Constructor(constructor, Some(inner));
                }
                (None, Some(_)) => {
                    Fault::new(Kind::TypeMismatch, format!("`{path}` takes no argument"))
                }
                (Some((from, _)), None) => {
                    let message =
                        format!("`{path}` needs an argument, of type `{}`", self.show(from));
                    Fault::new(Kind::TypeMismatch, message)
                        .help(format!("write `({path} _)`, or a pattern for `_`"))
                }
            };
            self.report(fault.at(span, ""));
        }
        if let Some(argument) = argument {
            self.pat(argument, Goal::new(Ty::ERROR, Reason::Free), bound);
        }
        PatternKind::Wildcard
    }

    /// `{label = pattern, ...}`. The fields get their indexes when the record's type is settled.
    pub(super) fn flexible_pattern(
        &mut self,
        fields: &[(Label<'a>, PatternId)],
        goal: Goal<'a>,
        span: Span,
    ) -> PatternId {
        let types = fields.iter().map(|&(label, id)| (label, self.draft.patterns[id].ty)).collect();
        let own = self.store.flexible(types, self.level);
        self.meet(goal, own, span);
        let id = self.draft.pattern(PatternKind::Wildcard, own, span);
        self.index_later(id, self.store.keep(fields));
        id
    }

    /// `[a, b]` is `a :: b :: nil`.
    fn list_pattern(&mut self, elements: &[PatternId], ty: Ty, span: Span) -> PatternKind {
        let [nil, cons] = [0, 1].map(|index| Constructor::Data(self.known.list, index));
        elements.iter().rfold(PatternKind::Constructor(nil, None), |rest, &element| {
            let types = [self.draft.patterns[element].ty, ty];
            let cell = self.store.record((0..2).map(|i| (Label::of_part(i), types[i])).collect());
            let fields = vec![(0, element), (1, self.draft.pattern(rest, ty, span))];
            let pair = self.draft.pattern(PatternKind::Record(fields), cell, span);
            PatternKind::Constructor(cons, Some(pair))
        })
    }
}
