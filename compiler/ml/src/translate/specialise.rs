//! Copies an expression of the typed tree at closed types, and unifies the flows of its values.

use std::collections::HashMap;

use atr_vm::limits::with_stack;
use la_arena::Arena;

use super::flow::{Flow, Flows, Node};
use super::instances::{Job, Meaning, Scope, ScopeId};
use super::limits::{self, Excess};
use super::term::{
    Exception, Function, FunctionId, Local, LocalId, MatchRule, Pattern, PatternId, PatternKind,
    Program, Role, Term, TermId, TermKind,
};
use crate::fault::Fault;
use crate::ir::ClaimId;
use crate::source::Span;
use crate::typed::{self, Constructor, ExceptionId, ExprId, ExprKind, Primitive, Type, TypeId};

pub(super) fn specialise(source: &typed::Program) -> Result<(Program, Flows<'_>), Fault> {
    let budget = limits::COPIED + 10 * (source.exprs.len() + source.patterns.len());
    let mut scopes = Arena::new();
    let mut specialiser = Specialiser {
        source,
        flows: Flows::new(source, budget),
        program: Program::default(),
        scope: scopes.alloc(Scope::default()),
        scopes,
        function: FunctionId::from_raw(0.into()),
        instances: HashMap::new(),
        pending: Vec::new(),
        exceptions: HashMap::new(),
        claims: HashMap::new(),
        budget,
        blamed: Span::default(),
    };
    specialiser.exception(source.known.match_failure)?;
    specialiser.exception(source.known.bind_failure)?;
    specialiser.run()?;
    Ok((specialiser.program, specialiser.flows))
}

pub(super) struct Specialiser<'p> {
    pub source: &'p typed::Program,
    pub flows: Flows<'p>,
    pub program: Program,
    pub scopes: Arena<Scope<'p>>,
    /// Where the expression at hand stands.
    pub scope: ScopeId<'p>,
    pub function: FunctionId,
    pub instances: HashMap<(ScopeId<'p>, typed::VarId, Vec<TypeId>), Callee>,
    pub pending: Vec<Job<'p>>,
    exceptions: HashMap<(ExceptionId, Option<TypeId>), usize>,
    pub claims: HashMap<Span, ClaimId>,
    budget: usize,
    /// The last expression of the user's that was copied.
    pub blamed: Span,
}

/// What can be applied to all its arguments at once, with no closure.
#[derive(Clone)]
pub(super) struct Callee {
    pub target: Target,
    pub params: Vec<Flow>,
    pub result: Flow,
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    Function(FunctionId),
    Constructor(usize),
    Primitive(Primitive),
}

pub(super) enum Head {
    Callee(Callee),
    Value(TermId),
}

impl<'p> Specialiser<'p> {
    fn check_budget(&self) -> Result<(), Fault> {
        let size = self.program.terms.len() + self.program.patterns.len() + self.flows.size();
        if size > self.budget { Err(Excess::Copied.at(self.blamed)) } else { Ok(()) }
    }

    /// A type of the source, as it is in the present copy.
    pub fn close(&mut self, ty: TypeId) -> TypeId {
        let images = &self.scopes[self.scope].types;
        self.flows.types.substitute(ty, &|var| images.get(&var).copied())
    }

    pub fn fresh(&mut self, ty: TypeId) -> Result<Flow, Fault> {
        let ty = self.close(ty);
        let flow = self.flows.fresh(ty);
        self.check_budget().map(|()| flow)
    }

    pub fn flow(&self, term: TermId) -> Flow {
        self.program.terms[term].flow
    }

    pub fn add(&mut self, kind: TermKind, flow: Flow, span: Span) -> TermId {
        let (user, functions) = (self.function, &mut self.program.functions);
        match kind {
            TermKind::Local(local) if self.program.locals[local].owner != user => {
                functions[user].captures.push(local);
            }
            TermKind::Call(used, _) | TermKind::Closure(used) => functions[used].users.push(user),
            _ => {}
        }
        self.program.terms.alloc(Term { kind, flow, span })
    }

    pub fn read(&mut self, local: LocalId, span: Span) -> TermId {
        self.add(TermKind::Local(local), self.program.locals[local].flow, span)
    }

    /// A function that has no body yet.
    pub fn declare(&mut self, name: &str, span: Span, role: Role, params: &[Flow]) -> FunctionId {
        let (captures, users, body) = Default::default();
        let function =
            Function { name: name.into(), span, role, captures, users, params: Vec::new(), body };
        let owner = self.program.functions.alloc(function);
        let local = |&flow| self.program.locals.alloc(Local { source: None, flow, owner });
        self.program.functions[owner].params = params.iter().map(local).collect();
        owner
    }

    /// Gives a function the body that `build` makes from its parameters, and says what that gives.
    pub fn define(
        &mut self,
        function: FunctionId,
        build: impl FnOnce(&mut Self, Vec<LocalId>) -> Result<TermId, Fault>,
    ) -> Result<Flow, Fault> {
        let outer = std::mem::replace(&mut self.function, function);
        let body = with_stack(|| build(self, self.program.functions[function].params.clone()))?;
        self.function = outer;
        self.program.functions[function].body = Some(body);
        Ok(self.flow(body))
    }

    fn lambda(
        &mut self,
        param: Flow,
        span: Span,
        build: impl FnOnce(&mut Self, LocalId) -> Result<TermId, Fault>,
    ) -> Result<TermId, Fault> {
        let function = self.declare("fn", span, Role::default(), &[param]);
        let result = self.define(function, |this, params| build(this, params[0]))?;
        let flow = self.flows.add(Node::Function { param, result, lambdas: vec![function] });
        Ok(self.add(TermKind::Closure(function), flow, span))
    }

    pub fn expr(&mut self, id: ExprId) -> Result<TermId, Fault> {
        let span = self.source.exprs[id].span;
        if !span.is_in_basis() {
            self.blamed = span;
        }
        self.check_budget()?;
        with_stack(|| self.copy(id))
    }

    fn copy(&mut self, id: ExprId) -> Result<TermId, Fault> {
        let typed::Expr { kind, ty, span } = &self.source.exprs[id];
        let (ty, span) = (*ty, *span);
        let (kind, flow) = match kind {
            ExprKind::Var(..)
            | ExprKind::Constructor(_)
            | ExprKind::Primitive(_)
            | ExprKind::Apply(..) => return self.application(id),
            ExprKind::Constant(constant) => (TermKind::Constant(constant.clone()), self.fresh(ty)?),
            ExprKind::Record(fields) => {
                let fields = fields.iter().map(|&(index, field)| Ok((index, self.expr(field)?)));
                let fields: Vec<_> = fields.collect::<Result<_, Fault>>()?;
                let mut sorted = fields.clone();
                sorted.sort_unstable();
                let flows: Vec<Flow> = sorted.iter().map(|field| self.flow(field.1)).collect();
                let is_plain = flows.iter().all(|flow| matches!(flow, Flow::Plain(_)));
                let flow =
                    if is_plain { self.fresh(ty)? } else { self.flows.add(Node::Record(flows)) };
                (TermKind::Record(fields), flow)
            }
            ExprKind::List(elements) => {
                let list = self.fresh(ty)?;
                let cell = self.flows.argument(list, 1).expect("`::` takes a pair");
                let flow = self.flows.fields(cell)[0];
                let elements = elements.iter().map(|&element| self.expr_into(element, flow));
                (TermKind::List(elements.collect::<Result<_, _>>()?), list)
            }
            ExprKind::Fn(rules) => {
                let param = self.fresh(self.source.patterns[rules[0].pattern].ty)?;
                return self.lambda(param, span, |this, param| {
                    let subject = this.read(param, span);
                    this.case(subject, rules, span)
                });
            }
            ExprKind::Case(subject, rules) => {
                let subject = self.expr(*subject)?;
                return self.case(subject, rules, span);
            }
            ExprKind::Let(declarations, body) => {
                let bindings = declarations.iter().filter_map(|d| self.declaration(d).transpose());
                let bindings = bindings.collect::<Result<_, _>>()?;
                let body = self.expr(*body)?;
                (TermKind::Let(bindings, body), self.flow(body))
            }
            ExprKind::Raise(exception) => {
                (TermKind::Raise(self.expr(*exception)?), self.fresh(ty)?)
            }
            ExprKind::Handle(body, rules) => {
                let body = self.expr(*body)?;
                let exception = Flow::Plain(self.flows.types.intern(Type::Exception));
                let (rules, flow) = self.rules(&[exception], rules.iter().map(as_clause))?;
                self.flows.unify(flow, self.flow(body));
                (TermKind::Handle(body, rules), flow)
            }
        };
        Ok(self.add(kind, flow, span))
    }

    fn expr_into(&mut self, id: ExprId, flow: Flow) -> Result<TermId, Fault> {
        let term = self.expr(id)?;
        self.flows.unify(flow, self.flow(term));
        Ok(term)
    }

    fn case(
        &mut self,
        subject: TermId,
        rules: &[typed::MatchRule],
        span: Span,
    ) -> Result<TermId, Fault> {
        let (rules, flow) = self.rules(&[self.flow(subject)], rules.iter().map(as_clause))?;
        Ok(self.add(TermKind::Match(vec![subject], rules), flow, span))
    }

    /// Also gives the flow that their bodies share.
    pub fn rules<'c>(
        &mut self,
        subjects: &[Flow],
        clauses: impl Iterator<Item = (&'c [typed::PatternId], ExprId)>,
    ) -> Result<(Vec<MatchRule>, Flow), Fault> {
        let mut rules: Vec<MatchRule> = Vec::new();
        for (patterns, body) in clauses {
            let patterns = patterns.iter().zip(subjects).map(|(&id, &flow)| self.pattern(id, flow));
            let patterns = patterns.collect::<Result<_, _>>()?;
            let body = match rules.first() {
                Some(first) => self.expr_into(body, self.flow(first.body))?,
                None => self.expr(body)?,
            };
            rules.push(MatchRule { patterns, body });
        }
        let flow = self.flow(rules[0].body);
        Ok((rules, flow))
    }

    pub fn pattern(&mut self, id: typed::PatternId, flow: Flow) -> Result<PatternId, Fault> {
        let pattern = &self.source.patterns[id];
        let inner = |this: &mut Self, id, flow| with_stack(|| this.pattern(id, flow));
        let kind = match &pattern.kind {
            typed::PatternKind::Wildcard => PatternKind::Wildcard,
            typed::PatternKind::Constant(constant) => PatternKind::Constant(constant.clone()),
            typed::PatternKind::Var(var, layer) => {
                let local = Local { source: Some(*var), flow, owner: self.function };
                let local = self.program.locals.alloc(local);
                self.scopes[self.scope].vars.insert(*var, Meaning::Local(local));
                PatternKind::Bind(local, layer.map(|id| inner(self, id, flow)).transpose()?)
            }
            typed::PatternKind::Constructor(constructor, argument) => {
                let (index, flow) = self.constructor(*constructor, flow)?;
                let argument = argument.zip(flow).map(|(id, flow)| inner(self, id, flow));
                PatternKind::Construct(index, argument.transpose()?)
            }
            typed::PatternKind::Record(fields) => {
                let flows = self.flows.fields(flow);
                let fields = fields.iter().map(|&(i, id)| Ok((i, inner(self, id, flows[i])?)));
                PatternKind::Record(fields.collect::<Result<_, Fault>>()?)
            }
        };
        Ok(self.program.patterns.alloc(Pattern { kind, flow, span: pattern.span }))
    }

    /// Its index, and the flow of its argument.
    fn constructor(&mut self, it: Constructor, of: Flow) -> Result<(usize, Option<Flow>), Fault> {
        match it {
            Constructor::Data(_, index) => Ok((index, self.flows.argument(of, index))),
            Constructor::Exception(declared) => {
                let index = self.exception(declared)?;
                Ok((index, self.program.exceptions[index].argument))
            }
        }
    }

    pub fn exception(&mut self, declared: ExceptionId) -> Result<usize, Fault> {
        let ty = self.source.exceptions[declared].argument.map(|ty| self.close(ty));
        let next = self.program.exceptions.len();
        let index = *self.exceptions.entry((declared, ty)).or_insert(next);
        if index == next {
            let argument = ty.map(|ty| self.fresh(ty)).transpose()?;
            self.program.exceptions.push(Exception { declared, argument });
        }
        Ok(index)
    }

    /// An expression with all the curried arguments that it is given, which may be none.
    fn application(&mut self, mut head: ExprId) -> Result<TermId, Fault> {
        let (exprs, mut args) = (&self.source.exprs, Vec::new());
        let span = exprs[head].span;
        while let ExprKind::Apply(function, arg) = exprs[head].kind {
            args.push(arg);
            head = function;
        }
        args.reverse();
        if let (ExprKind::Fn(rules), &[subject]) = (&exprs[head].kind, &args[..]) {
            let subject = self.expr(subject)?;
            return self.case(subject, rules, exprs[head].span);
        }
        let head = self.head(head, &args)?;
        let args = args.iter().map(|&arg| self.expr(arg)).collect::<Result<Vec<_>, _>>()?;
        self.apply(head, &args, span)
    }

    pub fn head(&mut self, id: ExprId, args: &[ExprId]) -> Result<Head, Fault> {
        let typed::Expr { kind, ty, span } = &self.source.exprs[id];
        let arrow = match self.flows.types[*ty] {
            Type::Function(param, result) => Some((param, result)),
            _ => None,
        };
        Ok(Head::Callee(match (kind, arrow) {
            (ExprKind::Var(var, types), _) => return self.variable(*var, types, args, *span),
            (ExprKind::Constructor(constructor), _) => {
                let result = self.fresh(arrow.map_or(*ty, |arrow| arrow.1))?;
                let (index, param) = self.constructor(*constructor, result)?;
                Callee { target: Target::Constructor(index), params: Vec::from_iter(param), result }
            }
            (ExprKind::Primitive(primitive), Some((param, result))) => Callee {
                target: Target::Primitive(*primitive),
                params: vec![self.fresh(param)?],
                result: self.fresh(result)?,
            },
            _ => return self.expr(id).map(Head::Value),
        }))
    }

    pub fn apply(&mut self, head: Head, args: &[TermId], span: Span) -> Result<TermId, Fault> {
        let (mut function, rest) = match head {
            Head::Value(term) => (term, args),
            Head::Callee(callee) => match args.split_at_checked(callee.params.len()) {
                Some((args, rest)) => (self.call(&callee, args.to_vec(), span), rest),
                None => return self.apply_partly(&callee, args, span),
            },
        };
        for &arg in rest {
            let (param, result, _) = self.flows.arrow(self.flow(function));
            self.flows.unify(param, self.flow(arg));
            function = self.add(TermKind::Apply(function, arg), result, span);
        }
        Ok(function)
    }

    fn call(&mut self, callee: &Callee, args: Vec<TermId>, span: Span) -> TermId {
        for (&param, &arg) in callee.params.iter().zip(&args) {
            self.flows.unify(param, self.flow(arg));
        }
        let kind = match callee.target {
            Target::Function(function) => TermKind::Call(function, args),
            Target::Constructor(index) => TermKind::Construct(index, args.first().copied()),
            Target::Primitive(primitive) => TermKind::Primitive(primitive, args[0]),
        };
        self.add(kind, callee.result, span)
    }

    /// `f a`, where `f` takes three arguments, is `let val x = a in fn y => fn z => f x y z end`.
    fn apply_partly(&mut self, f: &Callee, args: &[TermId], span: Span) -> Result<TermId, Fault> {
        let (mut bindings, mut given) = (Vec::new(), Vec::new());
        for &arg in args {
            let flow = self.flow(arg);
            let local =
                self.program.locals.alloc(Local { source: None, flow, owner: self.function });
            let kind = PatternKind::Bind(local, None);
            bindings.push((self.program.patterns.alloc(Pattern { kind, flow, span }), arg));
            given.push(local);
        }
        let closure = self.curry(f, given, span)?;
        Ok(self.add(TermKind::Let(bindings, closure), self.flow(closure), span))
    }

    fn curry(&mut self, f: &Callee, mut given: Vec<LocalId>, span: Span) -> Result<TermId, Fault> {
        let Some(&param) = f.params.get(given.len()) else {
            let args = given.iter().map(|&local| self.read(local, span)).collect();
            return Ok(self.call(f, args, span));
        };
        self.lambda(param, span, |this, param| {
            given.push(param);
            this.curry(f, given, span)
        })
    }
}

fn as_clause(rule: &typed::MatchRule) -> (&[typed::PatternId], ExprId) {
    (std::slice::from_ref(&rule.pattern), rule.body)
}
