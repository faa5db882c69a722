//! Expressions, from the surface to the core. A term of the core stays as it is.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use atr_core::{Annotation, BinderId, ExprId, ExprKind, Term, holes};
use atr_diagnostic::{Checked, Span};
use atr_syntax::{NodeId, NodeKind, Operator, Resolved, Sugar};
use atr_vm::Word;
use atr_vm::limits::{self, with_stack};

use super::draft::Drafting;
use super::function::{Lifted, Recursion};
use super::missing::Missing;
use super::patterns::{Known, Match};
use super::shapes::{Equality, Shapes};
use super::{Draft, Expander, refusal};

/// Makes one definition: a declaration, or a `fun` inside one.
pub(super) struct Lowering<'a, 'd, 'l, 's> {
    pub expander: &'a mut Expander<'d, 'l>,
    pub source: &'a Resolved<'s>,
    pub shapes: &'a Shapes,
    pub name: String,
    pub out: Term,
    /// The variable of `out` that each of `source` is.
    pub variables: HashMap<BinderId, BinderId>,
    pub lifted: HashMap<BinderId, Lifted>,
    pub recursion: Option<Recursion>,
    pub known: HashMap<BinderId, Known>,
    /// For the first part of a list or a tuple, the whole.
    pub wholes: HashMap<BinderId, BinderId>,
    /// By its body, the patterns of each clause that no input has yet been seen to reach.
    pub unreached: BTreeMap<usize, Option<Span>>,
    /// The spans of the expressions that have been lowered.
    pub written: HashSet<Span>,
    pub missing: Missing,
    /// Whether a match may have several copies of a clause's body.
    pub copies_bodies: bool,
    /// The nodes of the decision trees so far, and those at which a clause matches.
    pub tests: usize,
    pub leaves: usize,
    pub steps: usize,
}

/// Values that are named before the term that holds them, in order.
pub(super) type Named = Vec<(BinderId, ExprId)>;

impl<'a, 'd, 'l, 's> Lowering<'a, 'd, 'l, 's> {
    pub fn new(
        expander: &'a mut Expander<'d, 'l>,
        source: &'a Resolved<'s>,
        shapes: &'a Shapes,
        name: String,
    ) -> Self {
        let (variables, lifted, recursion, known, wholes, unreached, written, tests, steps) =
            Default::default();
        let out = Term::new(expander.site.file.clone());
        Lowering {
            expander,
            source,
            shapes,
            name,
            out,
            variables,
            lifted,
            recursion,
            known,
            wholes,
            unreached,
            written,
            missing: Missing::default(),
            copies_bodies: true,
            tests,
            leaves: 0,
            steps,
        }
    }

    /// The cheapest draft that is within the limits.
    pub fn draft(mut self, lower: impl Fn(&mut Self) -> Checked<Draft>) -> Checked<(Self, Draft)> {
        let mut draft = lower(&mut self);
        if self.tests > self.most_tests() || self.steps > limits::CHECK_STEPS {
            let Lowering { expander, source, shapes, name, lifted, .. } = self;
            let fresh = Lowering::new(expander, source, shapes, name);
            self = Lowering { lifted, copies_bodies: false, ..fresh };
            draft = lower(&mut self);
        }
        Ok((self, draft?))
    }

    pub fn spend(&mut self, steps: usize, span: Span) -> Checked<()> {
        self.steps += steps;
        (self.steps <= limits::CHECK_STEPS).then_some(()).ok_or_else(|| refusal::over_budget(span))
    }

    pub fn library(&mut self, name: &str, args: &[ExprId], span: Span) -> Checked<ExprId> {
        self.out.library_call(&self.expander.compiler.globals, name, args, span)
    }

    pub fn bind(&mut self, own: BinderId) -> BinderId {
        let mut binder = self.source[own].clone();
        if let arity @ 1.. = self.shapes.binder_arity(own) {
            binder.annotation.get_or_insert(Annotation { ty: holes(arity), span: binder.span });
        }
        let binder = self.out.bind(binder);
        self.variables.insert(own, binder);
        binder
    }

    pub fn stand_for(&mut self, own: BinderId, variable: BinderId) {
        self.name_after(own, variable);
        self.variables.insert(own, variable);
    }

    /// A variable takes the first name that the programmer has for it.
    pub fn name_after(&mut self, own: BinderId, variable: BinderId) {
        let (own, binder) = (&self.source[own], &mut self.out[variable]);
        if binder.is_supplied && own.name != "_" {
            (binder.name, binder.span, binder.is_supplied) = (own.name.clone(), own.span, false);
        }
    }

    pub fn expr(&mut self, expr: NodeId) -> Checked<ExprId> {
        self.applied(expr, &[])
    }

    /// `expr` applied to the variables `pending`. The core has no function in a branch, so the
    /// arguments go inside.
    pub fn applied(&mut self, expr: NodeId, pending: &[BinderId]) -> Checked<ExprId> {
        // A node that is made weighs more than one that is only read.
        self.spend(limits::CHECK_STEPS / limits::EXPRESSIONS, self.source[expr].span)?;
        self.written.insert(self.source[expr].span);
        with_stack(|| self.apply_rule(expr, pending))
    }

    fn apply_rule(&mut self, expr: NodeId, pending: &[BinderId]) -> Checked<ExprId> {
        let (source, span) = (self.source, self.source[expr].span);
        let branches = match &source[expr].kind {
            NodeKind::Sugar(sugar) => matches!(**sugar, Sugar::Case { .. }),
            kind => matches!(kind, NodeKind::If { .. }),
        };
        if branches && self.shapes.arity(expr) > pending.len() {
            let missing = &self.shapes.signature(source, expr)?.params[pending.len()..];
            let params: Vec<_> =
                missing.iter().map(|it| self.out.supply("x", it.params.len(), span)).collect();
            let body = self.applied(expr, &[pending, &params].concat())?;
            return Ok(self.out.abstraction(&params, body, span));
        }
        let mut kind = match source.core_form(&source[expr].kind) {
            Ok(kind) => kind,
            Err(sugar) => return self.sugar(expr, sugar, pending),
        };
        match source[expr].kind {
            NodeKind::Name(_) if source.local(expr).is_some() => {
                return self.call(expr, &[], pending, span);
            }
            NodeKind::Apply { head, ref args } => return self.call(head, args, pending, span),
            NodeKind::Fn { param, body }
                if !pending.is_empty() && source[param].annotation.is_none() =>
            {
                self.stand_for(param, pending[0]);
                return self.applied(body, &pending[1..]);
            }
            NodeKind::If { test, then, otherwise } => {
                let mut named = Named::new();
                let (test, is_negated) = self.test(test, &mut named)?;
                let branches = [self.applied(then, pending)?, self.applied(otherwise, pending)?];
                let conditional = self.conditional(test, is_negated, branches, span);
                return Ok(self.after(named, conditional));
            }
            NodeKind::Let { name, value, body } => {
                let mut named = Named::new();
                let value = self.argument(value, &mut named)?;
                named.push((self.bind(name), value));
                let body = self.applied(body, pending)?;
                let whole = self.after(named, body);
                self.out[whole].span = span;
                return Ok(whole);
            }
            NodeKind::Down { word, bound } => {
                let mut named = Named::new();
                let word = self.expr(word)?;
                let bound = self.without_call("bound", &mut named, |this| this.expr(bound))?;
                let down = self.out.add(ExprKind::Down { word, bound }, span);
                return Ok(self.after(named, down));
            }
            _ => {}
        }
        match &mut kind {
            ExprKind::Fn { param: name, .. } | ExprKind::Crec { name, .. } => {
                *name = self.bind(*name)
            }
            ExprKind::Letrec { name, .. } => {
                *name = self.bind(*name);
                self.out[*name].annotation = None;
            }
            _ => {}
        }
        for operand in kind.operands_mut() {
            *operand = self.expr(NodeId(operand.0))?;
        }
        let (function, args) = (self.out.add(kind, span), self.out.variables(pending, span));
        Ok(self.out.apply(function, &args, span))
    }

    /// `body` under a `let` for each of `named`. The core's `let` binds no function, and a `fn` does.
    pub fn after(&mut self, named: Named, body: ExprId) -> ExprId {
        named.into_iter().rfold(body, |body, (name, value)| {
            let span = self.out[body].span;
            if self.out[name].annotation.as_ref().is_none_or(|annotation| annotation.ty.is_word()) {
                return self.out.add(ExprKind::Let { name, value, body }, span);
            }
            let function = self.out.abstraction(&[name], body, span);
            self.out.apply(function, &[value], span)
        })
    }

    /// A variable for `value`, which is new unless `value` is one.
    pub fn named(
        &mut self,
        name: &'static str,
        arity: usize,
        value: ExprId,
        named: &mut Named,
    ) -> BinderId {
        self.out.local(value).unwrap_or_else(|| {
            let binder = self.out.supply(name, arity, self.out[value].span);
            named.push((binder, value));
            binder
        })
    }

    /// A test, and whether it is to be read the other way round.
    fn test(&mut self, expr: NodeId, named: &mut Named) -> Checked<(ExprId, bool)> {
        let unequal = match &self.source[expr].kind {
            NodeKind::Sugar(sugar)
                if let Sugar::Infix { operator: Operator::Unequal, left, right, .. } = **sugar =>
            {
                Some((left, right))
            }
            _ => None,
        };
        let test = self.without_call("test", named, |this| match unequal {
            Some((left, right)) => this.equality(left, right, this.source[expr].span),
            None => this.expr(expr),
        })?;
        Ok((test, unequal.is_some()))
    }

    fn conditional(
        &mut self,
        test: ExprId,
        is_negated: bool,
        mut branches: [ExprId; 2],
        span: Span,
    ) -> ExprId {
        branches.rotate_left(usize::from(is_negated));
        self.out.add(ExprKind::If { test, then: branches[0], otherwise: branches[1] }, span)
    }

    fn sugar(&mut self, expr: NodeId, sugar: &'a Sugar, pending: &[BinderId]) -> Checked<ExprId> {
        let span = self.source[expr].span;
        match *sugar {
            Sugar::Infix { operator, at, left, right } => {
                self.operation(operator, at, [left, right], span)
            }
            Sugar::List(ref parts) | Sugar::Tuple(ref parts) => {
                let parts =
                    parts.iter().map(|part| self.expr(*part)).collect::<Checked<Vec<_>>>()?;
                match self.matched(&parts, Known::Tuple) {
                    Some(whole) => Ok(self.out.variable(whole, span)),
                    None => self.list(&parts, span),
                }
            }
            Sugar::Shaped(inner, _) => self.applied(inner, pending),
            Sugar::Lambda(ref clause) => {
                let (param, later) = match pending {
                    [first, later @ ..] => (*first, later),
                    [] => {
                        let shape = self.shapes.signature(self.source, expr)?.params.remove(0);
                        (self.parameter(&shape, clause.span), pending)
                    }
                };
                let clauses = std::slice::from_ref(clause);
                let body = self.cases(&Match {
                    clauses,
                    subjects: &[param],
                    pending: later,
                    name: None,
                    span: clause.span,
                    whole: None,
                })?;
                Ok(if pending.is_empty() {
                    self.out.abstraction(&[param], body, span)
                } else {
                    body
                })
            }
            Sugar::Case { subject, ref clauses } => {
                let (whole, span) = (Some(span), span.to(self.source[subject].span));
                self.case(
                    subject,
                    Match { clauses, subjects: &[], pending, name: None, span, whole },
                )
            }
            Sugar::Let { value, ref clause } => {
                let clauses = std::slice::from_ref(clause);
                self.case(
                    value,
                    Match {
                        clauses,
                        subjects: &[],
                        pending,
                        name: None,
                        span: clause.span,
                        whole: None,
                    },
                )
            }
            Sugar::LetFun { function, body } => {
                self.lift(function).and_then(|()| self.applied(body, pending))
            }
            Sugar::Fun { .. } => unreachable!("a `fun` is a definition"),
        }
    }

    pub fn list(&mut self, elements: &[ExprId], span: Span) -> Checked<ExprId> {
        let nil = self.library("nil", &[], span)?;
        elements.iter().try_rfold(nil, |rest, first| self.library("cons", &[*first, rest], span))
    }

    /// The parts of `expr`, if it is written as a tuple.
    pub fn written_parts(&self, expr: NodeId) -> Option<&'a [NodeId]> {
        match &self.source[expr].kind {
            NodeKind::Sugar(sugar) if let Sugar::Tuple(parts) = &**sugar => Some(parts),
            _ => None,
        }
    }

    /// A tuple that is written only to be matched is not built, unless a clause names all of it.
    fn case(&mut self, subject: NodeId, cases: Match<'_>) -> Checked<ExprId> {
        let (mut named, span) = (Named::new(), self.source[subject].span);
        let body = if let Some(written) = self.written_parts(subject) {
            let mut parts = Vec::new();
            for part in written {
                let value = self.expr(*part)?;
                parts.push(self.named("part", 0, value, &mut named));
            }
            let whole = self.out.supply("tuple", 0, span);
            let cases = Match { subjects: &[whole], ..cases };
            let body =
                self.knowing(whole, Known::Tuple(parts.clone()), |this| this.cases(&cases))?;
            self.with_whole(whole, &parts, body)?
        } else {
            let value = self.argument(subject, &mut named)?;
            let subject = self.named("value", self.shapes.arity(subject), value, &mut named);
            self.cases(&Match { subjects: &[subject], ..cases })?
        };
        Ok(self.after(named, body))
    }

    /// `body`, where `whole` is the tuple of `parts`.
    pub fn with_whole(
        &mut self,
        whole: BinderId,
        parts: &[BinderId],
        body: ExprId,
    ) -> Checked<ExprId> {
        let span = self.out[whole].span;
        let parts = self.out.variables(parts, span);
        let tuple = self.list(&parts, span)?;
        self.lazily(whole, tuple, body)
    }

    fn operation(
        &mut self,
        operator: Operator,
        at: Span,
        [left, right]: [NodeId; 2],
        span: Span,
    ) -> Checked<ExprId> {
        if let Some(function) = operator.function() {
            let args = [self.expr(left)?, self.expr(right)?];
            let whole = self.matched(&args, |parts| Known::Cons(parts[0], parts[1]));
            if let Some(whole) = whole.filter(|_| operator == Operator::Cons) {
                return Ok(self.out.variable(whole, span));
            }
            let function = self.library(function, &[], at)?;
            return Ok(self.out.apply(function, &args, span));
        }
        if matches!(operator, Operator::Equal | Operator::Unequal) {
            let equal = self.equality(left, right, span)?;
            return if operator == Operator::Equal {
                Ok(equal)
            } else {
                self.library("not", &[equal], span)
            };
        }
        let mut named = Named::new();
        let ((test, is_negated), right) = (self.test(left, &mut named)?, self.expr(right)?);
        let branches = match operator {
            Operator::AndAlso => [right, self.library("false", &[], at)?],
            _ => [self.library("true", &[], at)?, right],
        };
        let conditional = self.conditional(test, is_negated, branches, span);
        Ok(self.after(named, conditional))
    }

    fn equality(&mut self, left: NodeId, right: NodeId, span: Span) -> Checked<ExprId> {
        let mut args = [self.expr(left)?, self.expr(right)?];
        let function = match self.shapes.equality(left) {
            Equality::Numbers => "num_eq",
            Equality::Bits => "eq",
            Equality::Truth => {
                args = [
                    self.library("not", &args[..1], span)?,
                    self.library("not", &args[1..], span)?,
                ];
                "eq"
            }
        };
        self.library(function, &args, span)
    }

    pub fn equals_number(
        &mut self,
        word: ExprId,
        number: &Arc<Word>,
        span: Span,
    ) -> Checked<ExprId> {
        if number.to_number() == Some(0) {
            return self.library("is_zero", &[word], span);
        }
        let number = self.out.constant(number.clone(), span);
        self.library("num_eq", &[word, number], span)
    }
}
