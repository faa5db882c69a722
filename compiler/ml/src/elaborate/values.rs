//! `val` and `fun` (the Definition, rules 15, 25 and 26), and what they generalise (4.6 to 4.8).

use super::Elaborator;
use super::coverage::Form;
use super::environment::{Item, Key, Space};
use super::mismatch::{Goal, Reason};
use super::patterns::Variables;
use super::store::Ty;
use super::unify::Clash;
use crate::fault::{Fault, Kind};
use crate::source::Span;
use crate::syntax::ast::{FunBind, MatchRule, ValueHead};
use crate::typed::{Binding, Clause, Declaration, ExprId, ExprKind, Function, VarId};

impl<'a> Elaborator<'a> {
    /// (15). Variables are unique in the typed tree, so what `and` joins can stand there in turn.
    pub(super) fn value_dec(
        &mut self,
        head: ValueHead<'a>,
        plain: &[MatchRule<'a>],
        functions: &[FunBind<'a>],
        span: Span,
        out: &mut Vec<Declaration>,
    ) {
        self.distinct(head.explicit.iter().copied(), "this list");
        let is_global = self.start_declaration();
        let mut bound = Variables::new();
        let mut bindings: Vec<_> =
            plain.iter().map(|&bind| self.val(head, bind, is_global, &mut bound)).collect();
        if !functions.is_empty() {
            bindings.push(self.functions(head, functions, &mut bound));
        }
        self.distinct(bound.iter().map(|&(name, _)| name), "this declaration");
        bound.into_iter().for_each(|(name, var)| self.bind_variable(name, var, head.doc));
        self.store.spend(bindings.len() * head.doc.map_or(0, str::len) / 32);
        if self.store.is_exhausted() {
            return;
        }
        out.extend(bindings.into_iter().map(|(params, binding)| Declaration {
            params: params.iter().map(|param| param.as_type_var()).collect(),
            binding,
            keyword: head.keyword,
            claim: head.claim.map(Into::into),
            doc: head.doc.map(String::from),
            is_global,
            span,
        }));
    }

    /// Does `work` one level in, with the type variables that this declaration scopes.
    fn with_type_vars<T>(&mut self, head: ValueHead<'a>, work: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped(|this| {
            this.deeper(|this| {
                this.store.spend(head.explicit.len() + head.unguarded.len());
                for (index, &name) in head.explicit.iter().chain(head.unguarded).enumerate() {
                    if this.scope.get(Key(Space::TypeVar, name.text)).is_none()
                        || index < head.explicit.len()
                    {
                        let param = this.store.param(name.text, this.level);
                        this.bind(name, Item::TypeVar(param));
                    }
                }
                work(this)
            })
        })
    }

    /// (25)
    fn val(
        &mut self,
        head: ValueHead<'a>,
        bind: MatchRule<'a>,
        is_global: bool,
        bound: &mut Variables<'a>,
    ) -> (&'a [Ty], Binding) {
        let first = bound.len();
        let (ty, pattern, value) = self.with_type_vars(head, |this| {
            let free = this.free_goal();
            let pattern = this.pat(bind.pat, free, bound);
            let is_free = this.is_unconstrained(free.ty);
            let goal =
                if is_free { free } else { Goal::new(free.ty, Reason::Binding(bind.pat.span)) };
            (free.ty, pattern, this.exp(bind.body, goal))
        });
        if !is_global {
            self.cover_later(Form::Val, bind.pat.span, [vec![pattern]].into_iter());
        }
        let vars: Vec<_> = bound[first..].iter().map(|&(_, var)| var).collect();
        if self.is_nonexpansive(value) {
            return (self.generalise(&[ty], &vars), Binding::Val(pattern, value));
        }
        for var in vars {
            if let Err(Clash::Escape(param)) =
                self.store.lower(self.draft.variables[var].ty, self.level)
            {
                let message = format!("`{}` cannot be generalised here", self.show(param));
                let fault = Fault::new(Kind::TypeMismatch, message).at(bind.pat.span, "");
                self.report(value_restriction(fault));
                self.draft.variables[var].ty = Ty::ERROR;
            } else if is_global {
                self.freeze_later(var);
            }
        }
        (&[], Binding::Val(pattern, value))
    }

    fn generalise(&mut self, types: &[Ty], vars: &[VarId]) -> &'a [Ty] {
        let params = self.store.generalise(types, self.level);
        vars.iter().for_each(|&var| self.draft.variables[var].kind.params = params);
        params
    }

    /// The Definition, 4.7.
    fn is_nonexpansive(&self, expr: ExprId) -> bool {
        let kind = |id: ExprId| &self.draft.exprs[id].kind.0;
        let mut waiting = vec![expr];
        while let Some(id) = waiting.pop() {
            match kind(id) {
                ExprKind::Constant(_) | ExprKind::Var(..) | ExprKind::Constructor(_) => {}
                ExprKind::Primitive(_) | ExprKind::Fn(_) => {}
                ExprKind::Record(fields) => waiting.extend(fields.iter().map(|&(_, field)| field)),
                ExprKind::List(elements) => waiting.extend(elements),
                &ExprKind::Apply(head, argument)
                    if matches!(kind(head), ExprKind::Constructor(_)) =>
                {
                    waiting.push(argument);
                }
                _ => return false,
            }
        }
        true
    }

    /// (26)
    fn functions(
        &mut self,
        head: ValueHead<'a>,
        binds: &[FunBind<'a>],
        bound: &mut Variables<'a>,
    ) -> (&'a [Ty], Binding) {
        let functions: Vec<_> = self.with_type_vars(head, |this| {
            let heads: Vec<_> =
                binds.iter().map(|&bind| this.declare_function(bind, head.doc)).collect();
            let define = |(&bind, (var, goals)): (&FunBind<'a>, (VarId, Vec<Goal<'a>>))| {
                let clauses = this.in_function(|this| this.clauses(bind, goals));
                Function { var, clauses, span: bind.span }
            };
            binds.iter().zip(heads).map(define).collect()
        });
        let vars: Vec<_> = functions.iter().map(|function| function.var).collect();
        let types: Vec<_> = vars.iter().map(|&var| self.draft.variables[var].ty).collect();
        bound.extend(binds.iter().map(|bind| bind.name).zip(vars.iter().copied()));
        (self.generalise(&types, &vars), Binding::Fun(functions))
    }

    /// Binds a function for the bodies of its group. Gives the goals of its arguments and result.
    fn declare_function(
        &mut self,
        bind: FunBind<'a>,
        doc: Option<&'a str>,
    ) -> (VarId, Vec<Goal<'a>>) {
        self.bindable(bind.name);
        let arity = bind.clauses[0].pats.len();
        let parts: Vec<_> = (0..=arity).map(|_| self.unknown()).collect();
        let ty =
            parts[..arity].iter().rfold(parts[arity], |to, &from| self.store.function(from, to));
        let mut reason = Reason::Function(bind.name);
        for &annotation in bind.annotations {
            reason = Reason::Annotation(annotation.span);
            let stated = self.ty(annotation);
            self.meet(Goal::new(stated, reason), ty, bind.name.span);
        }
        let var = self.draft.variable(bind.name.text, ty, bind.name.span);
        self.bind_variable(bind.name, var, doc);
        (var, parts.into_iter().map(|part| Goal::new(part, reason)).collect())
    }

    fn clauses(&mut self, bind: FunBind<'a>, goals: Vec<Goal<'a>>) -> Vec<Clause> {
        let (&result, arguments) = goals.split_last().expect("a function has a result");
        let itself = self.scope.get(Key(Space::Value, bind.name.text));
        let mut clauses = Vec::new();
        for clause in bind.clauses {
            if let Some(itself) = itself {
                self.mention(clause.name, itself);
            }
            clauses.push(self.scoped(|this| {
                let patterns = this.bind_patterns(clause.pats, arguments);
                let goal = clause.result.map_or(result, |annotation| {
                    let stated = this.ty(annotation);
                    this.meet(result, stated, annotation.span);
                    Goal::new(stated, Reason::Annotation(annotation.span))
                });
                Clause { patterns, body: this.exp(clause.body, goal) }
            }));
        }
        let rows = clauses.iter().map(|clause| clause.patterns.clone());
        self.cover_later(Form::Fun(bind.name.text), bind.name.span, rows);
        clauses
    }
}

pub(super) fn value_restriction(fault: Fault) -> Fault {
    fault
        .note("a `val` is polymorphic only if its expression computes nothing, as a `fn` does not")
        .help("give a function its argument, as in `fun f x = … x`, or state the type")
}
