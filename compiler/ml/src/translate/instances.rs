//! Which copy of a definition a use refers to.
//!
//! A *definition* is a `fun`, a `val` outside every function, or a local `val` that is polymorphic
//! or a `fn`. A `val` becomes a function without parameters. The uses of a definition at one
//! first-order type share a function, which takes all the curried arguments of that type. Any other
//! use has a copy of its own, so that the lambdas given to one never reach another. Only the
//! recursive calls inside a copy come back to it.

use std::collections::{HashMap, HashSet};

use atr_vm::limits::with_stack;
use la_arena::Idx;

use super::flow::Flow;
use super::specialise::{Callee, Head, Specialiser, Target};
use super::term::{Entry, FunctionId, LocalId, PatternId, Role, TermId, TermKind};
use crate::fault::Fault;
use crate::ir::ClaimId;
use crate::source::Span;
use crate::typed::{
    self, Binding, Declaration, ExprId, ExprKind, PatternKind, Type, TypeId, TypeVar, VarId,
};

pub(super) type ScopeId<'p> = Idx<Scope<'p>>;

/// The top level, or one copy of a declaration. The source binds each variable in one place, so a
/// scope only grows.
#[derive(Default)]
pub(super) struct Scope<'p> {
    parent: Option<ScopeId<'p>>,
    copy_of: Option<&'p Declaration>,
    /// Its type parameters, and those of the scopes around it.
    pub types: HashMap<TypeVar, TypeId>,
    pub vars: HashMap<VarId, Meaning<'p>>,
}

#[derive(Clone, Copy)]
pub(super) enum Meaning<'p> {
    Local(LocalId),
    Definition(Definition<'p>),
}

#[derive(Clone, Copy)]
pub(super) struct Definition<'p> {
    var: VarId,
    declaration: &'p Declaration,
    code: Code<'p>,
    /// Where it is declared.
    scope: ScopeId<'p>,
}

#[derive(Clone, Copy)]
enum Code<'p> {
    Fun(&'p typed::Function),
    Val(typed::PatternId, ExprId),
}

/// A copy whose body is still to be made.
pub(super) struct Job<'p> {
    definition: Definition<'p>,
    scope: ScopeId<'p>,
    function: FunctionId,
    result: Flow,
    blamed: Span,
}

impl<'p> Specialiser<'p> {
    pub fn run(&mut self) -> Result<(), Fault> {
        let (source, top) = (self.source, self.scope);
        source.declarations.iter().for_each(|declaration| self.add_definitions(declaration));
        for declaration in source.declarations.iter().filter(|d| !d.span.is_in_basis()) {
            self.load(declaration)?;
            self.scope = top;
        }
        let mut taken = HashSet::new();
        source.exports.iter().try_for_each(|export| self.entry(export, &mut taken))?;
        while let Some(job) = self.pending.pop() {
            self.finish(job)?;
        }
        Ok(())
    }

    fn entry(
        &mut self,
        export: &typed::Export,
        taken: &mut HashSet<FunctionId>,
    ) -> Result<(), Fault> {
        let (value, span) = (&self.source.exprs[export.value], export.span);
        let Some((params, result)) = self.flows.first_order(value.ty) else { return Ok(()) };
        self.blamed = span;
        let head = if let ExprKind::Var(var, types) = &value.kind
            && let (Meaning::Definition(definition), _) = self.look_up(*var)
        {
            Head::Callee(self.shared(definition, types.clone(), &params, result)?)
        } else {
            self.head(export.value, &[])?
        };
        // Each entry has a function of its own, even if `open` gave one definition two names.
        let function = match head {
            Head::Callee(Callee { target: Target::Function(id), .. }) if taken.insert(id) => id,
            _ => {
                let role = Role { answers_at: Some(span), ..Role::default() };
                self.wrap(head, (&export.name, span), role, &params)?
            }
        };
        let name = export.name.clone();
        self.program.entries.push(Entry { name, function, params, result, span });
        Ok(())
    }

    /// Adds a constant that does what ML does when it meets a `val`, if that could raise.
    fn load(&mut self, declaration: &'p Declaration) -> Result<(), Fault> {
        let Binding::Val(pattern, expr) = declaration.binding else { return Ok(()) };
        if self.cannot_fail(pattern) && self.is_value(expr) {
            return Ok(());
        }
        let role = Role { is_constant: true, ..Role::default() };
        let function = self.declare("val", declaration.span, role, &[]);
        self.program.loads.push(function);
        self.define(function, |this, _| {
            let binding = this.bind_for_effect(declaration, pattern, expr)?;
            let flow = Flow::Plain(this.flows.types.intern(Type::Record(Vec::new())));
            let unit = this.add(TermKind::Record(Vec::new()), flow, declaration.span);
            Ok(this.add(TermKind::Let(vec![binding], unit), flow, declaration.span))
        })?;
        Ok(())
    }

    /// Declares something inside an expression, and gives what must be evaluated there.
    pub fn declaration(
        &mut self,
        declaration: &'p Declaration,
    ) -> Result<Option<(PatternId, TermId)>, Fault> {
        let Binding::Val(pattern, expr) = declaration.binding else {
            self.add_definitions(declaration);
            return Ok(None);
        };
        if !declaration.params.is_empty() || matches!(self.source.exprs[expr].kind, ExprKind::Fn(_))
        {
            self.add_definitions(declaration);
            let can_fail = !self.cannot_fail(pattern);
            return can_fail.then(|| self.bind_for_effect(declaration, pattern, expr)).transpose();
        }
        let term = match self.claim(declaration) {
            None => self.expr(expr)?,
            claim => {
                let role = Role { claim, ..Role::default() };
                let function = self.declare("val", declaration.span, role, &[]);
                let flow = self.define(function, |this, _| this.expr(expr))?;
                self.add(TermKind::Call(function, Vec::new()), flow, declaration.span)
            }
        };
        Ok(Some((self.pattern(pattern, self.flow(term))?, term)))
    }

    /// A copy of a `val` whose variables nothing sees.
    fn bind_for_effect(
        &mut self,
        declaration: &'p Declaration,
        pattern: typed::PatternId,
        expr: ExprId,
    ) -> Result<(PatternId, TermId), Fault> {
        let (outer, int) = (self.scope, self.flows.types.intern(Type::Int));
        self.scope = self.new_scope(declaration, outer, &vec![int; declaration.params.len()]);
        let term = self.expr(expr)?;
        let pattern = self.pattern(pattern, self.flow(term))?;
        self.scope = outer;
        Ok((pattern, term))
    }

    fn add_definitions(&mut self, declaration: &'p Declaration) {
        let defined: Vec<(VarId, Code)> = match &declaration.binding {
            Binding::Fun(functions) => functions.iter().map(|f| (f.var, Code::Fun(f))).collect(),
            &Binding::Val(pattern, expr) => (self.parts_of(pattern))
                .filter_map(|part| match part {
                    PatternKind::Var(var, _) => Some((*var, Code::Val(pattern, expr))),
                    _ => None,
                })
                .collect(),
        };
        let scope = self.scope;
        for (var, code) in defined {
            let definition = Definition { var, declaration, code, scope };
            self.scopes[scope].vars.insert(var, Meaning::Definition(definition));
        }
    }

    /// Also gives the copy of its declaration that this use stands in, if there is one.
    fn look_up(&self, var: VarId) -> (Meaning<'p>, Option<ScopeId<'p>>) {
        let (mut scope, mut inner) = (self.scope, None::<ScopeId>);
        loop {
            match self.scopes[scope].vars.get(&var) {
                Some(&meaning @ Meaning::Definition(Definition { declaration, .. })) => {
                    let copy_of = inner.and_then(|inner| self.scopes[inner].copy_of);
                    let is_inside = copy_of.is_some_and(|it| std::ptr::eq(it, declaration));
                    return (meaning, inner.filter(|_| is_inside));
                }
                Some(&local) => return (local, None),
                None => inner = Some(scope),
            }
            scope = self.scopes[scope].parent.expect("a variable is declared before its use");
        }
    }

    fn new_scope(
        &mut self,
        of: &'p Declaration,
        parent: ScopeId<'p>,
        at: &[TypeId],
    ) -> ScopeId<'p> {
        let mut types = self.scopes[parent].types.clone();
        types.extend(of.params.iter().copied().zip(at.iter().copied()));
        let vars = HashMap::new();
        self.scopes.alloc(Scope { parent: Some(parent), copy_of: Some(of), types, vars })
    }

    /// A use of a variable, which is applied to `args`.
    pub fn variable(
        &mut self,
        var: VarId,
        types: &[TypeId],
        args: &[ExprId],
        span: Span,
    ) -> Result<Head, Fault> {
        let (definition, inside) = match self.look_up(var) {
            (Meaning::Local(local), _) => return Ok(Head::Value(self.read(local, span))),
            (Meaning::Definition(definition), inside) => (definition, inside),
        };
        let types: Vec<TypeId> = types.iter().map(|&ty| self.close(ty)).collect();
        if let Some(named) = self.alias(definition) {
            let scope = self.new_scope(definition.declaration, definition.scope, &types);
            let outer = std::mem::replace(&mut self.scope, scope);
            let head = with_stack(|| self.head(named, args));
            self.scope = outer;
            return head;
        }
        let ty = self.type_at(definition, &types);
        if let Some((params, result)) = self.flows.first_order(ty) {
            // To wait for every argument must not put off the work that some of them start.
            let early = self.arguments_before_work(definition.code).min(params.len());
            if early == params.len()
                || args
                    .get(early..params.len())
                    .is_some_and(|l| l.iter().all(|&a| self.is_value(a)))
            {
                return self.shared(definition, types, &params, result).map(Head::Callee);
            }
        }
        let scope = inside
            .unwrap_or_else(|| self.new_scope(definition.declaration, definition.scope, &types));
        let claim = self.claim(definition.declaration);
        self.instance(definition, scope, claim, None).map(Head::Callee)
    }

    fn type_at(&mut self, definition: Definition<'p>, types: &[TypeId]) -> TypeId {
        let (params, outer) =
            (&definition.declaration.params, &self.scopes[definition.scope].types);
        let own: HashMap<_, _> = params.iter().zip(types).collect();
        let image = |var| own.get(&var).copied().or_else(|| outer.get(&var)).copied();
        self.flows.types.substitute(self.source.variables[definition.var].ty, &image)
    }

    /// The function for a definition at a first-order type.
    fn shared(
        &mut self,
        definition: Definition<'p>,
        types: Vec<TypeId>,
        params: &[TypeId],
        result: TypeId,
    ) -> Result<Callee, Fault> {
        let Definition { var, declaration, code, scope } = definition;
        let key = (scope, var, types);
        if let Some(callee) = self.instances.get(&key) {
            return Ok(callee.clone());
        }
        let scope = self.new_scope(declaration, scope, &key.2);
        let claim = self.claim(declaration);
        let answers = declaration.is_global && !declaration.span.is_in_basis();
        let answers_at = answers.then_some(declaration.keyword);
        let callee = if code.arity() == params.len() {
            self.instance(definition, scope, claim, answers_at)?
        } else {
            let inner = Head::Callee(self.instance(definition, scope, None, None)?);
            let title = (&self.source.variables[var].name[..], definition.span());
            let role = Role { claim, answers_at, ..Role::default() };
            let target = Target::Function(self.wrap(inner, title, role, params)?);
            let params = params.iter().copied().map(Flow::Plain).collect();
            Callee { target, params, result: Flow::Plain(result) }
        };
        self.instances.insert(key, callee.clone());
        Ok(callee)
    }

    /// A function that applies `head` to all its own parameters.
    fn wrap(
        &mut self,
        head: Head,
        (name, span): (&str, Span),
        role: Role,
        params: &[TypeId],
    ) -> Result<FunctionId, Fault> {
        let params: Vec<Flow> = params.iter().copied().map(Flow::Plain).collect();
        let function = self.declare(name, span, role, &params);
        self.define(function, |this, params| {
            let args: Vec<TermId> = params.iter().map(|&param| this.read(param, span)).collect();
            this.apply(head, &args, span)
        })?;
        Ok(function)
    }

    /// The function for a definition in one copy of its declaration.
    fn instance(
        &mut self,
        definition: Definition<'p>,
        scope: ScopeId<'p>,
        claim: Option<ClaimId>,
        answers_at: Option<Span>,
    ) -> Result<Callee, Fault> {
        let key = (scope, definition.var, Vec::new());
        if let Some(callee) = self.instances.get(&key) {
            return Ok(callee.clone());
        }
        let (variable, span) = (&self.source.variables[definition.var], definition.span());
        let outer = std::mem::replace(&mut self.scope, scope);
        let (mut params, mut result) = (Vec::new(), self.fresh(variable.ty)?);
        self.scope = outer;
        for _ in 0..definition.code.arity() {
            let (param, rest, _) = self.flows.arrow(result);
            params.push(param);
            result = rest;
        }
        let is_fun = matches!(definition.code, Code::Fun(_));
        // A prime marks a loop of the Basis that is free, as a comparison of strings is.
        let is_step = is_fun && !(span.is_in_basis() && variable.name.ends_with('\''));
        let is_constant = !is_fun && definition.declaration.is_global;
        let role = Role { is_step, is_constant, claim, answers_at };
        let function = self.declare(&variable.name, span, role, &params);
        self.pending.push(Job { definition, scope, function, result, blamed: self.blamed });
        let callee = Callee { target: Target::Function(function), params, result };
        self.instances.insert(key, callee.clone());
        Ok(callee)
    }

    fn finish(&mut self, job: Job<'p>) -> Result<(), Fault> {
        (self.scope, self.blamed) = (job.scope, job.blamed);
        let span = job.definition.span();
        let flow = self.define(job.function, |this, params| match job.definition.code {
            Code::Fun(function) => {
                let subjects: Vec<TermId> = params.iter().map(|&p| this.read(p, span)).collect();
                let flows: Vec<Flow> = subjects.iter().map(|&term| this.flow(term)).collect();
                let clauses = function.clauses.iter().map(|c| (&c.patterns[..], c.body));
                let (rules, flow) = this.rules(&flows, clauses)?;
                Ok(this.add(TermKind::Match(subjects, rules), flow, span))
            }
            Code::Val(pattern, expr) => {
                let term = this.expr(expr)?;
                let binding = (this.pattern(pattern, this.flow(term))?, term);
                let head = this.variable(job.definition.var, &[], &[], span)?;
                let value = this.apply(head, &[], span)?;
                Ok(this.add(TermKind::Let(vec![binding], value), this.flow(value), span))
            }
        })?;
        self.flows.unify(job.result, flow);
        Ok(())
    }

    fn claim(&mut self, declaration: &Declaration) -> Option<ClaimId> {
        let (claim, claims) = (declaration.claim.as_ref()?, &mut self.program.claims);
        Some(*self.claims.entry(claim.span).or_insert_with(|| claims.alloc(claim.clone())))
    }

    /// What it is another name for, as in `val map = List.map`.
    fn alias(&self, definition: Definition) -> Option<ExprId> {
        let Code::Val(pattern, expr) = definition.code else { return None };
        let is_name = matches!(self.source.patterns[pattern].kind, PatternKind::Var(_, None));
        let is_of_name = matches!(
            self.source.exprs[expr].kind,
            ExprKind::Var(..) | ExprKind::Constructor(_) | ExprKind::Primitive(_)
        );
        (is_name && is_of_name && definition.declaration.claim.is_none()).then_some(expr)
    }

    /// How many curried arguments it takes before it can raise, loop or take a step.
    fn arguments_before_work(&self, code: Code) -> usize {
        let Code::Val(_, mut expr) = code else { return code.arity() };
        let mut count = 1;
        while let ExprKind::Fn(rules) = &self.source.exprs[expr].kind
            && self.cannot_fail(rules[0].pattern)
            && matches!(self.source.exprs[rules[0].body].kind, ExprKind::Fn(_))
        {
            (count, expr) = (count + 1, rules[0].body);
        }
        count
    }

    /// Whether its evaluation surely does nothing.
    fn is_value(&self, expr: ExprId) -> bool {
        let exprs = &self.source.exprs;
        with_stack(|| match &exprs[expr].kind {
            ExprKind::Constant(_) | ExprKind::Var(..) | ExprKind::Fn(_) => true,
            ExprKind::Constructor(_) | ExprKind::Primitive(_) => true,
            ExprKind::Record(fields) => fields.iter().all(|field| self.is_value(field.1)),
            ExprKind::List(elements) => elements.iter().all(|&element| self.is_value(element)),
            ExprKind::Apply(function, arg) => {
                matches!(exprs[*function].kind, ExprKind::Constructor(_) | ExprKind::Primitive(_))
                    && self.is_value(*arg)
            }
            ExprKind::Case(..) | ExprKind::Let(..) | ExprKind::Raise(_) | ExprKind::Handle(..) => {
                false
            }
        })
    }

    fn cannot_fail(&self, pattern: typed::PatternId) -> bool {
        (self.parts_of(pattern))
            .all(|part| !matches!(part, PatternKind::Constant(_) | PatternKind::Constructor(..)))
    }

    /// A pattern, and those in it at any depth.
    fn parts_of(
        &self,
        pattern: typed::PatternId,
    ) -> impl Iterator<Item = &'p PatternKind> + use<'p> {
        let (patterns, mut pending) = (&self.source.patterns, vec![pattern]);
        std::iter::from_fn(move || {
            let kind = &patterns[pending.pop()?].kind;
            match kind {
                PatternKind::Var(_, inner) | PatternKind::Constructor(_, inner) => {
                    pending.extend(inner);
                }
                PatternKind::Record(fields) => pending.extend(fields.iter().map(|field| field.1)),
                PatternKind::Wildcard | PatternKind::Constant(_) => {}
            }
            Some(kind)
        })
    }
}

impl Definition<'_> {
    fn span(&self) -> Span {
        match self.code {
            Code::Fun(function) => function.span,
            Code::Val(..) => self.declaration.span,
        }
    }
}

impl Code<'_> {
    fn arity(self) -> usize {
        match self {
            Code::Fun(function) => function.arity(),
            Code::Val(..) => 0,
        }
    }
}
