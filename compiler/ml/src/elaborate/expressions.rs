//! Expressions and matches (the Definition, rules 1 to 14).

use num_bigint::{BigInt, Sign};

use super::Elaborator;
use super::coverage::Form;
use super::draft::Typed;
use super::environment::{Key, Space, Status, Target, Value};
use super::mismatch::{Callee, Goal, Reason};
use super::store::{Class, Node, Ty};
use crate::fault::{Fault, Kind};
use crate::source::Span;
use crate::syntax::ast::{self, Dec, Exp, ExpKind, Label, Literal, Path, Row};
use crate::typed::{Constant, Constructor, ExprId, ExprKind, MatchRule, PatternKind};

/// What stands for an expression that has an error, or that belongs to a signature.
const NOTHING: ExprKind = ExprKind::Record(Vec::new());

impl<'a> Elaborator<'a> {
    pub(super) fn exp(&mut self, exp: Exp<'a>, goal: Goal<'a>) -> ExprId {
        let id = self.descend(exp.span, |this| this.exp_by_rule(exp, goal));
        id.unwrap_or_else(|| self.draft.expr(NOTHING, goal.ty, exp.span))
    }

    fn exp_by_rule(&mut self, exp: Exp<'a>, goal: Goal<'a>) -> ExprId {
        let (span, types) = (exp.span, self.builtin);
        let kind = match *exp.kind {
            // (1)
            ExpKind::Literal(literal) => ExprKind::Constant(self.constant(literal, goal, span)),
            // (2)
            ExpKind::Name(path) => match self.find_value(path) {
                Some(value) => {
                    let args = self.type_args(value);
                    let id = self.use_value(value, &args, span);
                    self.meet(goal, self.draft.exprs[id].ty, span);
                    return id;
                }
                None => self.failed(goal),
            },
            // (3), (6)
            ExpKind::Record(row) => {
                let (goals, mismatch) = self.field_goals(row, goal);
                let fields =
                    row.iter().zip(goals).map(|(&(_, e), (i, goal))| (i, self.exp(e, goal)));
                let kind = ExprKind::Record(fields.collect());
                if let Some(found) = mismatch {
                    self.meet(goal, found, span);
                }
                kind
            }
            ExpKind::List(elements) => {
                let first = elements.first().map(|first| first.span);
                ExprKind::List(self.elements(elements, first, goal, span, Self::exp))
            }
            ExpKind::Selector(label) => {
                let (record, field) = (self.unknown(), self.unknown());
                let rule = self.selector(label, record, field, span);
                let found = self.store.function(record, field);
                self.meet(goal, found, span);
                ExprKind::Fn(vec![rule])
            }
            // (4)
            ExpKind::Let(decs, body) => return self.let_exp(decs, body, goal, span),
            // (8)
            ExpKind::Apply(function, argument) => self.application(function, argument, goal, span),
            // (9)
            ExpKind::Typed(inner, annotation) => {
                let ty = self.ty(annotation);
                let id = self.exp(inner, Goal::new(ty, Reason::Annotation(annotation.span)));
                self.meet(goal, ty, span);
                return id;
            }
            ExpKind::AndAlso(left, right) | ExpKind::OrElse(left, right) => {
                let is_and = matches!(exp.kind, ExpKind::AndAlso(..));
                let reason =
                    Reason::Requirement("`andalso` and `orelse` take operands of type `bool`");
                let [left, right] =
                    [left, right].map(|e| self.exp(e, Goal::new(types.bool, reason)));
                let decided = ExprKind::Constructor(self.truth(!is_and));
                let decided = self.draft.expr(decided, types.bool, span);
                self.meet(goal, types.bool, span);
                self.conditional(left, if is_and { [right, decided] } else { [decided, right] })
            }
            ExpKind::If(condition, yes, no) => {
                let condition = self.exp(
                    condition,
                    Goal::new(types.bool, Reason::Requirement("a condition must be a `bool`")),
                );
                let later = self.later_goal(goal, Reason::Branch(yes.span));
                let branches = [self.exp(yes, goal), self.exp(no, later)];
                self.conditional(condition, branches)
            }
            ExpKind::Case(scrutinee, rules) => {
                let free = self.free_goal();
                let value = self.exp(scrutinee, free);
                let from = Goal::new(free.ty, Reason::Scrutinee(scrutinee.span));
                ExprKind::Case(value, self.rules(rules, from, goal, Form::Case, span))
            }
            // (10)
            ExpKind::Handle(body, rules) => {
                let later = self.later_goal(goal, Reason::Handler(body.span));
                let from =
                    Goal::new(types.exn, Reason::Requirement("a handler matches exceptions"));
                ExprKind::Handle(
                    self.exp(body, goal),
                    self.rules(rules, from, later, Form::Handle, span),
                )
            }
            // (11)
            ExpKind::Raise(exception) => ExprKind::Raise(self.exp(
                exception,
                Goal::new(types.exn, Reason::Requirement("only an exception can be raised")),
            )),
            // (12)
            ExpKind::Fn(rules) => {
                let parts = self.split_function(goal.ty);
                let (from, to) = match parts {
                    Some((from, to)) => (goal.part(from), goal.part(to)),
                    None => (self.free_goal(), self.free_goal()),
                };
                let rules = self.in_function(|this| this.rules(rules, from, to, Form::Fn, span));
                if parts.is_none() {
                    let found = self.store.function(from.ty, to.ty);
                    self.meet(goal, found, span);
                }
                ExprKind::Fn(rules)
            }
            ExpKind::Refused => self.failed(goal),
        };
        self.draft.expr(kind, goal.ty, span)
    }

    fn failed(&mut self, goal: Goal<'a>) -> ExprKind {
        self.meet(goal, Ty::ERROR, Span::default());
        NOTHING
    }

    pub(super) fn constant(
        &mut self,
        literal: Literal<'a>,
        goal: Goal<'a>,
        span: Span,
    ) -> Constant {
        let (constant, ty) = match literal {
            Literal::Int { is_negative, radix, digits } => {
                let sign = if is_negative { Sign::Minus } else { Sign::Plus };
                let value = num_bigint::BigUint::parse_bytes(digits.as_bytes(), radix);
                (
                    Constant::Int(BigInt::from_biguint(sign, value.unwrap_or_default())),
                    self.builtin.int,
                )
            }
            Literal::Char(code) => (Constant::Char(code), self.builtin.char),
            Literal::String(bytes) => (Constant::String(bytes.to_vec()), self.builtin.string),
        };
        // A functor copies its constants.
        self.store.spend(if self.is_repeat { span.range().len() } else { 0 });
        self.meet(goal, ty, span);
        constant
    }

    /// An unknown for each parameter of the value's scheme.
    pub(super) fn type_args(&mut self, value: Value<'a>) -> Vec<Ty> {
        if value.status != Status::Overloaded {
            return self.store.fresh_args(value.scheme, self.level);
        }
        let ordered = Node::Unknown { needs_equality: false, class: Class::Ordered };
        let operand = self.store.add(ordered, self.level);
        self.default_later(operand);
        vec![operand]
    }

    pub(super) fn use_value(&mut self, value: Value<'a>, args: &[Ty], span: Span) -> ExprId {
        let kind = match value.target {
            Target::Var(var, own) => {
                let own = self.store.substitute(own, value.scheme.params, args);
                (ExprKind::Var(var, Vec::new()), self.store.keep(&own))
            }
            Target::Constructor(constructor) => (ExprKind::Constructor(constructor), &[][..]),
            Target::Primitive(primitive) => (ExprKind::Primitive(primitive), &[][..]),
            Target::Formal => (NOTHING, &[][..]),
        };
        let ty = self.store.apply(value.scheme, args);
        self.draft.exprs.add(Typed { kind, ty, span })
    }

    /// The index and goal of each field. If the record cannot meet `goal`, also its own type, which
    /// is worth showing only once the fields are known.
    pub(super) fn field_goals<T>(
        &mut self,
        row: Row<'a, T>,
        goal: Goal<'a>,
    ) -> (Vec<(usize, Goal<'a>)>, Option<Ty>) {
        let places = |labels: &[Label<'a>]| -> Option<Vec<usize>> {
            let places = row.iter().map(|(label, _)| labels.binary_search(label).ok());
            (labels.len() == row.len()).then(|| places.collect())?
        };
        if let Some((labels, parts)) = self.store.as_record(goal.ty)
            && let Some(places) = places(labels)
        {
            return (places.into_iter().map(|i| (i, goal.part(parts[i]))).collect(), None);
        }
        let fields = row.iter().map(|&(label, _)| (label, self.unknown())).collect();
        let own = self.store.record(fields);
        let fits = self.store.unify(goal.ty, own).is_ok();
        let goal = if fits { goal.part(own) } else { Goal::new(own, Reason::Free) };
        (self.field_goals(row, goal).0, (!fits).then_some(own))
    }

    /// The elements of a list expression or pattern, the first of which stands at `first`.
    pub(super) fn elements<T: Copy, Id>(
        &mut self,
        elements: &[T],
        first: Option<Span>,
        goal: Goal<'a>,
        span: Span,
        mut elaborate: impl FnMut(&mut Self, T, Goal<'a>) -> Id,
    ) -> Vec<Id> {
        let element = self.unknown();
        let own = self.store.apply(self.builtin.list, &[element]);
        let fits = self.store.unify(goal.ty, own).is_ok();
        let mut next = if fits { goal.part(element) } else { Goal::new(element, Reason::Free) };
        let later = self.later_goal(next, Reason::Element(first.unwrap_or(span)));
        let ids = elements.iter().map(|&e| elaborate(self, e, std::mem::replace(&mut next, later)));
        let ids = ids.collect();
        if !fits {
            self.meet(goal, own, span);
        }
        ids
    }

    /// The argument and result of `ty`, if it can be a function.
    fn split_function(&mut self, ty: Ty) -> Option<(Ty, Ty)> {
        if self.store.expand(ty) == Ty::ERROR {
            return Some((Ty::ERROR, Ty::ERROR));
        }
        self.store.as_function(ty).or_else(|| {
            let (from, to) = (self.unknown(), self.unknown());
            let function = self.store.function(from, to);
            self.store.unify(ty, function).ok().map(|()| (from, to))
        })
    }

    fn application(
        &mut self,
        function: Exp<'a>,
        argument: Exp<'a>,
        goal: Goal<'a>,
        span: Span,
    ) -> ExprKind {
        let free = self.free_goal();
        if let ExpKind::Selector(label) = *function.kind {
            return self.selection(label, function.span, argument, goal, span);
        }
        let callee = self.exp(function, free);
        let (from, to) = match *argument.kind {
            // It may be meant as an operator, as in `a == b`, and then this is no call.
            ExpKind::Name(Path { structures: [], last })
                if self.scope.get(Key(Space::Value, last.text)).is_none() =>
            {
                (Ty::ERROR, Ty::ERROR)
            }
            _ => self.split_function(free.ty).unwrap_or_else(|| {
                self.not_a_function(function, free.ty, argument);
                (Ty::ERROR, Ty::ERROR)
            }),
        };
        let mut head = function;
        // Messages name the `f` of `f a b`. The search is cut off, so that a long call is linear.
        for _ in 0..8 {
            let ExpKind::Apply(inner, _) = *head.kind else { break };
            head = inner;
        }
        let name = if let ExpKind::Name(path) = *head.kind { Some(path) } else { None };
        let is_infix = argument.span < function.span;
        let reason = Reason::Argument(Callee { name, span: function.span, ty: free.ty, is_infix });
        let errors = self.errors;
        let argument = self.exp(argument, Goal::new(from, reason));
        // What a call with a wrong argument gives is a guess, and is worth no second error.
        self.meet(goal, if self.errors > errors { Ty::ERROR } else { to }, span);
        ExprKind::Apply(callee, argument)
    }

    fn not_a_function(&mut self, function: Exp<'a>, ty: Ty, argument: Exp<'a>) {
        let (message, help) = match function.kind {
            ExpKind::Apply(..) => (
                "this call has too many arguments",
                "an argument that is itself a call needs parentheses: `f (g x)`",
            ),
            _ => ("this is applied, but is no function", "is an operator or a comma missing?"),
        };
        let fault = Fault::new(Kind::TypeMismatch, message)
            .at(function.span, format!("this has type `{}`", self.show(ty)))
            .at(argument.span, "so it cannot take this");
        self.report(fault.help(help));
    }

    /// `#label record`.
    fn selection(
        &mut self,
        label: Label<'a>,
        at: Span,
        record: Exp<'a>,
        goal: Goal<'a>,
        span: Span,
    ) -> ExprKind {
        let (free, field) = (self.free_goal(), self.unknown());
        let (value, wanted) = (self.exp(record, free), self.unknown());
        let rule = self.selector(label, wanted, field, at);
        if let Err(clash) = self.store.unify(wanted, free.ty) {
            let message = format!("`#{label}` cannot take this argument");
            let mut fault = Fault::new(Kind::TypeMismatch, message).at(record.span, "");
            fault.notes.extend(self.explain(clash, wanted, &mut |ty| self.show(ty)));
            self.report(fault);
        }
        self.meet(goal, field, span);
        ExprKind::Case(value, vec![rule])
    }

    /// The rule `{label = x, ...} => x`, for two new unknowns.
    fn selector(&mut self, label: Label<'a>, record: Ty, field: Ty, span: Span) -> MatchRule {
        let name = if let Label::Name(name) = label { name } else { "part" };
        let var = self.draft.variable(name, field, span);
        let variable = self.draft.pattern(PatternKind::Var(var, None), field, span);
        let pattern =
            self.flexible_pattern(&[(label, variable)], Goal::new(record, Reason::Free), span);
        MatchRule { pattern, body: self.draft.expr(ExprKind::Var(var, Vec::new()), field, span) }
    }

    fn let_exp(&mut self, decs: &[Dec<'a>], body: Exp<'a>, goal: Goal<'a>, span: Span) -> ExprId {
        // The goal's unknowns are from further out, so no type declared here can reach them.
        self.in_let(|this| {
            let mut declarations = Vec::new();
            let body = this.scoped(|this| {
                this.deeper(|this| {
                    this.decs(decs, &mut declarations);
                    this.exp(body, goal)
                })
            });
            this.draft.expr(ExprKind::Let(declarations, body), goal.ty, span)
        })
    }

    fn truth(&self, value: bool) -> Constructor {
        Constructor::Data(self.known.bool, usize::from(value))
    }

    /// `case condition of true => yes | false => no`.
    fn conditional(&mut self, condition: ExprId, [yes, no]: [ExprId; 2]) -> ExprKind {
        let span = self.draft.exprs[condition].span;
        let rules = [(true, yes), (false, no)].map(|(value, body)| {
            let kind = PatternKind::Constructor(self.truth(value), None);
            MatchRule { pattern: self.draft.pattern(kind, self.builtin.bool, span), body }
        });
        ExprKind::Case(condition, rules.into())
    }

    /// (13), (14)
    fn rules(
        &mut self,
        rules: &[ast::MatchRule<'a>],
        mut from: Goal<'a>,
        mut to: Goal<'a>,
        form: Form<'a>,
        span: Span,
    ) -> Vec<MatchRule> {
        let later_from = self.later_goal(from, Reason::Pattern(rules[0].pat.span));
        let later_to = self.later_goal(to, Reason::Branch(rules[0].body.span));
        let mut done = Vec::new();
        for rule in rules {
            done.push(self.scoped(|this| {
                let pattern = this.bind_patterns(&[rule.pat], &[from])[0];
                MatchRule { pattern, body: this.exp(rule.body, to) }
            }));
            (from, to) = (later_from, later_to);
        }
        self.cover_later(form, span, done.iter().map(|rule| vec![rule.pattern]));
        done
    }
}
