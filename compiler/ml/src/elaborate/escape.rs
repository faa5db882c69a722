//! Exceptions that are declared inside functions.
//!
//! Each call makes such an exception anew, but the typed tree has one constructor for it. That is
//! right unless a pattern of one call meets the exception of another, as here, where `f (g, 1)` is 1:
//!
//! ```text
//! fun f (g, n) = let exception E in (if n = 0 then g () else f (fn () => raise E, 0)) handle E => n end
//! ```
//!
//! An exception that no pattern names is safe. Any other must pass these tests in its `let`:
//!
//! 1. Whatever mentions it, itself or through a local function, stands under a handler that catches
//!    it whole, and that gives no *carrier*: nothing that can hold a function or an exception.
//! 2. If it is ever held as a value, or by a closure, then no carrier can leave by a side way: as
//!    the argument of an exception, or of a function that the `let` has from the declaration around
//!    it. Only such a function can lead to another call. An earlier global cannot name this one.
//!
//! A type variable from outside the `let` is no carrier, since by parametricity nothing in the
//! `let` can put a value of its own into it.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use atr_vm::limits::with_stack;

use super::Elaborator;
use crate::fault::{Fault, Kind};
use crate::source::Span;
use crate::typed::{
    Binding, Constructor, DatatypeId, Declaration, ExceptionId, ExprId, ExprKind, MatchRule,
    PatternId, PatternKind, Program, Type, TypeId, TypeVar, VarId,
};

/// Where elaboration stands among functions and `let`s.
#[derive(Default)]
pub(super) struct Nesting {
    functions: usize,
    lets: usize,
    /// The first variable of the global declaration at hand.
    first_var: Option<VarId>,
    /// Those declared in functions, whose `let`s have not ended.
    open: Vec<ExceptionId>,
    pub locals: Vec<Local>,
}

/// An exception that is declared inside a function.
pub(super) struct Local {
    id: ExceptionId,
    scope: ExprId,
    /// The variables of its global declaration that come before its `let`.
    around: Range<VarId>,
}

impl Nesting {
    pub fn declare(&mut self, exception: ExceptionId) {
        if self.functions > 0 {
            self.open.push(exception);
        }
    }
}

impl Elaborator<'_> {
    /// Starts a value declaration, and says whether it is global.
    pub(super) fn start_declaration(&mut self) -> bool {
        let is_global = self.nesting.lets == 0;
        if is_global {
            self.nesting.first_var = Some(self.draft.variables.next_id());
        }
        is_global
    }

    pub(super) fn in_function<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.nesting.functions += 1;
        let result = work(self);
        self.nesting.functions -= 1;
        result
    }

    pub(super) fn in_let(&mut self, work: impl FnOnce(&mut Self) -> ExprId) -> ExprId {
        let (mark, first) = (self.nesting.open.len(), self.draft.variables.next_id());
        self.nesting.lets += 1;
        let scope = work(self);
        let Nesting { lets, first_var, open, locals, .. } = &mut self.nesting;
        *lets -= 1;
        let around = first_var.unwrap_or(first)..first;
        locals.extend(open.drain(mark..).map(|id| Local { id, scope, around: around.clone() }));
        scope
    }

    pub(super) fn check_local_exceptions(&mut self, program: &Program) {
        let mut locals = std::mem::take(&mut self.nesting.locals);
        if locals.is_empty() {
            return;
        }
        let named = program.patterns.values().filter_map(|pattern| match pattern.kind {
            PatternKind::Constructor(Constructor::Exception(id), _) => Some(id),
            _ => None,
        });
        let named: HashSet<_> = named.collect();
        locals.retain(|local| named.contains(&local.id));
        let mut types = Carriers { program, steps: 0 };
        let carrying = program.exceptions.values().find(|exception| {
            exception.argument.is_some_and(|argument| types.carries(argument, &|_| false))
        });
        for local in locals {
            let exception = &program.exceptions[local.id];
            let mut flow = Flow::new(program, &local);
            let leaves = flow.expr(local.scope).map(|at| (at, "nothing here is sure to catch it"));
            let side_way = match (flow.is_held, flow.outlet, carrying) {
                (true, Some(at), _) => Some((at, "this could hand it to another call")),
                (true, _, Some(other)) => Some((other.span, "this could carry it to another call")),
                _ => None,
            };
            self.store.spend(flow.types.steps);
            if self.store.is_exhausted() {
                return self.stop(exception.span);
            }
            if let Some((at, label)) = leaves.or(side_way) {
                let message =
                    format!("the local exception `{}` may leave its call", exception.name);
                let fault = Fault::new(Kind::Unsupported, message)
                    .at(exception.span, "")
                    .at(at, label)
                    .note("each call makes a new exception, and those of two calls cannot be told apart here")
                    .help("declare it outside the function, or handle it around the whole body of its `let`");
                self.report(fault);
            }
        }
    }
}

/// Questions about what values of a type can hold.
struct Carriers<'p> {
    program: &'p Program,
    steps: usize,
}

impl Carriers<'_> {
    /// Whether `is_found` holds of a type that values of `ty` have as a part or as a result.
    fn any(&mut self, ty: TypeId, is_found: &mut dyn FnMut(&mut Self, &Type) -> bool) -> bool {
        let program = self.program;
        let (mut waiting, mut seen) = (vec![ty], HashSet::new());
        let mut datatypes: HashSet<DatatypeId> = HashSet::new();
        while let Some(id) = waiting.pop() {
            self.steps += 1;
            if !seen.insert(id) {
                continue;
            }
            if is_found(self, &program.types[id]) {
                return true;
            }
            match &program.types[id] {
                Type::Record(fields) => waiting.extend(fields.iter().map(|&(_, field)| field)),
                Type::Function(_, to) => waiting.push(*to),
                Type::Data(datatype, args) => {
                    waiting.extend(args);
                    if datatypes.insert(*datatype) {
                        let variants = &program.datatypes[*datatype].constructors;
                        waiting.extend(variants.iter().filter_map(|variant| variant.argument));
                    }
                }
                _ => {}
            }
        }
        false
    }

    fn carries(&mut self, ty: TypeId, var_carries: &dyn Fn(TypeVar) -> bool) -> bool {
        self.any(ty, &mut |_, part| match part {
            Type::Function(..) | Type::Exception => true,
            Type::Var(var) => var_carries(*var),
            _ => false,
        })
    }

    /// Whether a value of `ty` can be given a carrier.
    fn accepts(&mut self, ty: TypeId) -> bool {
        self.any(ty, &mut |this, part| match part {
            Type::Function(from, _) => this.carries(*from, &|_| false),
            // A datatype may take its argument as a function's.
            Type::Data(datatype, args) => {
                let variants = &this.program.datatypes[*datatype].constructors;
                let mut fields = variants.iter().filter_map(|variant| variant.argument);
                args.iter().any(|&arg| this.carries(arg, &|_| false))
                    && fields.any(|field| this.carries(field, &|_| false))
            }
            _ => false,
        })
    }
}

/// A place from which the exception may be raised, or at which it is held.
type Source = Option<Span>;

/// Follows one exception through its `let`.
struct Flow<'p> {
    program: &'p Program,
    local: &'p Local,
    types: Carriers<'p>,
    /// The local functions that mention it.
    raising: HashSet<VarId>,
    /// The type parameters of the declarations in the `let`.
    inner_params: HashSet<TypeVar>,
    accepting: HashMap<VarId, bool>,
    is_held: bool,
    /// A use of a variable from around the `let` that can be given a carrier.
    outlet: Option<Span>,
}

impl<'p> Flow<'p> {
    fn new(program: &'p Program, local: &'p Local) -> Self {
        let (raising, inner_params, accepting, is_held, outlet) = Default::default();
        let types = Carriers { program, steps: 0 };
        Flow { program, local, types, raising, inner_params, accepting, is_held, outlet }
    }

    fn is_it(&self, expr: ExprId) -> bool {
        let own = Constructor::Exception(self.local.id);
        matches!(self.program.exprs[expr].kind, ExprKind::Constructor(c) if c == own)
    }

    /// Visits all of `exprs`.
    fn exprs(&mut self, exprs: impl IntoIterator<Item = ExprId>) -> Source {
        exprs.into_iter().fold(None, |source, expr| source.or(self.expr(expr)))
    }

    fn held(&mut self, source: Source) -> Source {
        self.is_held |= source.is_some();
        source
    }

    fn expr(&mut self, id: ExprId) -> Source {
        let expr = &self.program.exprs[id];
        let bodies = |rules: &'p [MatchRule]| rules.iter().map(|rule| rule.body);
        self.types.steps += 1;
        with_stack(|| match &expr.kind {
            ExprKind::Constant(_) | ExprKind::Primitive(_) => None,
            ExprKind::Constructor(_) => self.held(self.is_it(id).then_some(expr.span)),
            &ExprKind::Var(var, _) => {
                if self.local.around.contains(&var) {
                    let ty = self.program.variables[var].ty;
                    let accepts =
                        *self.accepting.entry(var).or_insert_with(|| self.types.accepts(ty));
                    self.outlet = self.outlet.or(accepts.then_some(expr.span));
                }
                self.raising.contains(&var).then_some(expr.span)
            }
            ExprKind::Record(fields) => self.exprs(fields.iter().map(|&(_, field)| field)),
            ExprKind::List(elements) => self.exprs(elements.iter().copied()),
            &ExprKind::Apply(function, argument) => self.exprs([function, argument]),
            ExprKind::Fn(rules) => {
                let source = self.exprs(bodies(rules));
                self.held(source)
            }
            ExprKind::Case(value, rules) => self.exprs(bodies(rules).chain([*value])),
            ExprKind::Let(declarations, body) => {
                let source = declarations.iter().fold(None, |s, d| s.or(self.declaration(d)));
                source.or(self.expr(*body))
            }
            &ExprKind::Raise(raised) => match self.program.exprs[raised].kind {
                _ if self.is_it(raised) => Some(expr.span),
                ExprKind::Apply(head, argument) if self.is_it(head) => {
                    self.expr(argument).or(Some(expr.span))
                }
                _ => self.expr(raised),
            },
            ExprKind::Handle(body, rules) => {
                let source = self.expr(*body).filter(|_| !self.catches(rules, expr.ty));
                source.or(self.exprs(bodies(rules)))
            }
        })
    }

    /// What evaluating the declaration may raise. A function raises only where it is used.
    fn declaration(&mut self, declaration: &Declaration) -> Source {
        self.inner_params.extend(&declaration.params);
        let (vars, source) = match &declaration.binding {
            Binding::Fun(functions) => {
                let clauses = functions.iter().flat_map(|function| &function.clauses);
                let source = self.exprs(clauses.map(|clause| clause.body));
                (functions.iter().map(|function| function.var).collect(), source)
            }
            &Binding::Val(pattern, value) => {
                match (&self.program.patterns[pattern].kind, &self.program.exprs[value].kind) {
                    (&PatternKind::Var(var, None), ExprKind::Fn(_)) => {
                        (vec![var], self.expr(value))
                    }
                    _ => return self.expr(value),
                }
            }
        };
        if self.held(source).is_some() {
            self.raising.extend(vars);
        }
        None
    }

    /// Whether a handler of type `ty` is sure to put an end to the exception.
    fn catches(&mut self, rules: &[MatchRule], ty: TypeId) -> bool {
        let own = Constructor::Exception(self.local.id);
        for rule in rules {
            let is_whole = match self.program.patterns[rule.pattern].kind {
                PatternKind::Wildcard => true,
                PatternKind::Constructor(constructor, argument) => {
                    constructor == own
                        && argument.is_none_or(|argument| self.is_irrefutable(argument))
                }
                // It may bind the exception to a name.
                _ => {
                    self.is_held = true;
                    return false;
                }
            };
            if is_whole {
                return !self.is_held
                    || !self.types.carries(ty, &|var| self.inner_params.contains(&var));
            }
        }
        false
    }

    fn is_irrefutable(&self, pattern: PatternId) -> bool {
        with_stack(|| match &self.program.patterns[pattern].kind {
            PatternKind::Wildcard => true,
            PatternKind::Var(_, inner) => inner.is_none_or(|inner| self.is_irrefutable(inner)),
            PatternKind::Record(fields) => {
                fields.iter().all(|&(_, field)| self.is_irrefutable(field))
            }
            PatternKind::Constructor(Constructor::Data(datatype, _), argument) => {
                self.program.datatypes[*datatype].constructors.len() == 1
                    && argument.is_none_or(|argument| self.is_irrefutable(argument))
            }
            _ => false,
        })
    }
}
