//! The paper's typing rules, with subsumption and shift found by the checker.
//!
//! [`Checker::infer`] gives a term its least type. Its hints are the types that the context will
//! give the term's parameters: they stand in for missing annotations, and choose the shift.

use atr_diagnostic::{Checked, Diagnostic};
use atr_vm::limits::{self, with_stack};
use atr_vm::{Label, Type};

use super::Typing;
use super::affine::{Barrier, Call, misplaced};
use super::explain::{Demand, let_binds_function, too_many_arguments};
use super::memo::Memo;
use crate::globals::Globals;
use crate::term::{Argument, BinderId, ExprId, ExprKind, Term, Unary};
use crate::types::{Annotation, well_formed};

/// What is known of each parameter's type, from the first on.
type Hints = [Option<Type>];

pub(super) fn check(
    term: &Term,
    globals: &Globals<'_>,
    calls: &[Option<Call>],
    declared: Option<&Annotation>,
) -> Checked<Typing> {
    let mut checker = Checker {
        term,
        globals,
        calls,
        binder_types: vec![Type::word(Label::EMPTY); term.binders.len()],
        findings: vec![Finding::default(); term.exprs.len()],
        memo: Memo::default(),
        steps: 0,
    };
    let ty = match declared {
        Some(annotation) => checker.ascribe(term.root, annotation)?,
        None => checker.infer(term.root, &[])?,
    };
    Ok(Typing { ty, binder_types: checker.binder_types })
}

/// What the latest check of an expression found.
#[derive(Clone, Copy, Default)]
pub(super) struct Finding {
    pub result: Label,
    /// For a call, the shift of its head. When a call is checked again its variables' labels have
    /// only risen, so the search goes on from here.
    pub shift: u32,
    /// The argument that needs that shift, and the label that the unshifted head has for it.
    pub shifted_for: Option<(ExprId, Label)>,
}

pub(super) struct Checker<'t> {
    pub term: &'t Term,
    globals: &'t Globals<'t>,
    pub calls: &'t [Option<Call>],
    pub binder_types: Vec<Type>,
    /// For each expression.
    pub findings: Vec<Finding>,
    memo: Memo,
    steps: usize,
}

impl Checker<'_> {
    fn infer(&mut self, expr: ExprId, hints: &Hints) -> Checked<Type> {
        let most_steps = limits::CHECK_STEPS + 10 * self.term.exprs.len();
        if self.steps > most_steps {
            let what = "the number of steps to check one definition";
            return Err(Diagnostic::over_limit(self.term[expr].span, what, most_steps));
        }
        let ty = with_stack(|| self.apply_rule(expr, hints))?;
        self.steps += ty.size();
        self.findings[expr.0].result = ty.result;
        well_formed(ty, self.term[expr].span)
    }

    fn apply_rule(&mut self, expr: ExprId, hints: &Hints) -> Checked<Type> {
        let term = self.term;
        let unshifted = match term[expr].kind {
            ExprKind::Word { ref word, .. } if word.is_empty() => Type::word(Label::EMPTY),
            ExprKind::Word { .. } => Type::word(Label::DIAMOND),
            ExprKind::Local(binder) => {
                self.memo.note_use(binder);
                self.binder_types[binder.0].clone()
            }
            ExprKind::Global(id) => self.globals.ty(id).clone(),
            ExprKind::Unary(Unary::Cons(_), operand) => {
                Type::word(self.word(operand)?.computational())
            }
            ExprKind::Unary(_, operand) => Type::word(self.word(operand)?),
            ExprKind::Down { word, bound } => {
                self.word(word)?;
                Type::word(self.word(bound)?)
            }
            ExprKind::If { test, then, otherwise } => {
                self.word(test)?;
                Type::word(self.word(then)?.max(self.word(otherwise)?))
            }
            ExprKind::Ascribe(inner, ref annotation) => self.ascribe(inner, annotation)?,
            ExprKind::Crec { name, function, .. } => self.recursion(name, function)?,
            ExprKind::Fn { param, body } => return self.abstraction(expr, param, body, hints),
            ExprKind::Apply { head, ref args } => return self.call(expr, head, args, hints),
            ExprKind::Let { name, value, body } => {
                let ty = self.let_binding(name, value)?;
                self.bind(name, ty);
                return self.infer(body, hints);
            }
            ExprKind::Letrec { name, crec, body } => {
                let ty = self.infer(crec, &[])?;
                self.bind(name, ty);
                return self.infer(body, hints);
            }
        };
        let shift = self.allowed(expr, shift_for(&unshifted.params, hints));
        Ok(if shift == 0 { unshifted } else { unshifted.shifted(shift) })
    }

    /// Shift never applies to a term that has a recursive function free.
    fn allowed(&self, expr: ExprId, shift: u32) -> u32 {
        if self.calls[expr.0].is_some() { 0 } else { shift }
    }

    fn bind(&mut self, binder: BinderId, ty: Type) {
        if self.binder_types[binder.0] != ty {
            self.binder_types[binder.0] = ty;
            self.memo.invalidate(binder);
        }
    }

    /// The label of a term that must be a word.
    fn word(&mut self, expr: ExprId) -> Checked<Label> {
        if matches!(self.term[expr].kind, ExprKind::Fn { .. }) {
            return Err(self.not_a_word(expr, None));
        }
        let ty = self.infer(expr, &[])?;
        if ty.is_word() { Ok(ty.result) } else { Err(self.not_a_word(expr, Some(&ty))) }
    }

    /// The type of a term that should have the type `expected`, labels aside.
    fn infer_as(&mut self, expr: ExprId, expected: &Type, demand: Demand) -> Checked<Type> {
        let (params, _) = self.term.parameters(expr);
        if let Some(surplus) = params.get(expected.arity()) {
            return Err(self.surplus_parameter(*surplus, expected, demand));
        }
        let hints: Vec<_> = expected.params.iter().cloned().map(Some).collect();
        let found = self.infer(expr, &hints)?;
        if found.has_shape_of(expected) {
            Ok(found)
        } else {
            Err(self.wrong_shape(expr, &found, expected, demand))
        }
    }

    fn subsume(&self, expr: ExprId, found: &Type, expected: &Type, demand: Demand) -> Checked<()> {
        if found.is_subtype_of(expected) {
            Ok(())
        } else {
            Err(self.misfit(expr, found, expected, demand))
        }
    }

    fn ascribe(&mut self, expr: ExprId, Annotation { ty, span }: &Annotation) -> Checked<Type> {
        let found = self.infer_as(expr, ty, Demand::Annotation(*span))?;
        self.subsume(expr, &found, ty, Demand::Annotation(*span))?;
        Ok(ty.clone())
    }

    fn let_binding(&mut self, name: BinderId, value: ExprId) -> Checked<Type> {
        let ty = match &self.term[name].annotation {
            Some(annotation) => Some(self.ascribe(value, annotation)?),
            None if matches!(self.term[value].kind, ExprKind::Fn { .. }) => None,
            None => Some(self.infer(value, &[])?),
        };
        ty.filter(Type::is_word).ok_or_else(|| let_binds_function(self.term, name))
    }

    fn recursion(&mut self, name: BinderId, function: ExprId) -> Checked<Type> {
        let declared = &self.term.declared(name).ty;
        let (params, body) = self.term.parameters(function);
        self.bind(name, declared.clone());
        params
            .into_iter()
            .zip(&declared.params)
            .for_each(|(param, ty)| self.bind(param, ty.clone()));
        let found = Type::word(self.word(body)?);
        self.subsume(body, &found, &Type::word(declared.result), Demand::ResultOf(name))?;
        Ok(declared.clone())
    }

    fn abstraction(
        &mut self,
        expr: ExprId,
        param: BinderId,
        body: ExprId,
        hints: &Hints,
    ) -> Checked<Type> {
        let annotated = self.term[param].annotation.as_ref().map(|annotation| &annotation.ty);
        let own = annotated.or(hints.first().and_then(Option::as_ref));
        let own = own.ok_or_else(|| self.needs_annotation(param))?;
        self.bind(param, own.clone());
        let shift = self.allowed(expr, shift_for(std::slice::from_ref(own), hints));
        let later = hints.get(1..).unwrap_or_default();
        let mut ty = if shift == 0 {
            self.infer(body, later)?
        } else {
            let lower = |hint: &Option<Type>| hint.as_ref().map(|ty| unshifted(ty, shift));
            self.infer(body, &later.iter().map(lower).collect::<Vec<_>>())?
        };
        ty.params.insert(0, own.clone());
        Ok(if shift == 0 { ty } else { ty.shifted(shift) })
    }

    /// A call takes the least shift of its head at which all its arguments fit.
    fn call(
        &mut self,
        call: ExprId,
        head: ExprId,
        args: &[Argument],
        hints: &Hints,
    ) -> Checked<Type> {
        let mut found = self.arguments_for_bare_parameters(head, args)?;
        found.extend_from_slice(hints);
        let is_named = matches!(self.term[head].kind, ExprKind::Local(_) | ExprKind::Global(_));
        let ty = self.infer(head, if is_named { &[] } else { &found })?;
        if let Some(surplus) = args.get(ty.arity()) {
            return Err(too_many_arguments(self.term, head, &ty, surplus.expr));
        }
        let slots = args.iter().zip(&ty.params).enumerate();
        let slots =
            slots.map(|(index, (arg, param))| (arg.expr, param, Demand::ArgumentOf(head, index)));
        for ((argument, param, demand), found) in slots.clone().zip(&mut found) {
            if param.is_word() && found.is_none() {
                *found = Some(self.infer_as(argument, param, demand)?);
            }
            if let Some(word) = found {
                self.shift_to_take(call, head, argument, param.result, word.result);
            }
        }
        let first_shift =
            self.allowed(head, self.findings[call.0].shift.max(shift_for(&ty.params, &found)));
        self.findings[call.0].shift = first_shift;
        // A function argument's result has a part that rises with the shift and a part that does
        // not. One step clears the second; no shift clears the first.
        for (argument, param, demand) in slots.clone().filter(|(_, param, _)| !param.is_word()) {
            let expected = param.shifted(self.findings[call.0].shift);
            let gives = self.function_argument(argument, expected, demand)?.result;
            self.shift_to_take(call, head, argument, param.result, gives);
        }
        let shift = self.findings[call.0].shift;
        for ((argument, param, demand), found) in slots.zip(found) {
            let expected = param.shifted(shift);
            let found = match found {
                Some(word) => word,
                None => self.function_argument(argument, expected.clone(), demand)?,
            };
            if !found.is_subtype_of(&expected) {
                // Explain it at the first shift tried, whose labels are nearest to those written.
                let expected = param.shifted(first_shift);
                self.findings.fill(Finding::default());
                self.memo = Memo::default();
                let found = self.infer_as(argument, &expected, demand)?;
                return Err(self.misfit(argument, &found, &expected, demand));
            }
        }
        Ok(ty.after(args.len()).shifted(shift))
    }

    /// Raises the shift of `call` until `param` reaches the label that `argument` gives.
    fn shift_to_take(
        &mut self,
        call: ExprId,
        head: ExprId,
        argument: ExprId,
        param: Label,
        gives: Label,
    ) {
        let shift = self.allowed(head, param.shift_to_reach(gives));
        let finding = &mut self.findings[call.0];
        if shift > finding.shift {
            (finding.shift, finding.shifted_for) = (shift, Some((argument, param)));
        }
    }

    /// For each argument, its type if it is the word that gives an unannotated parameter of `head`
    /// its type.
    fn arguments_for_bare_parameters(
        &mut self,
        mut head: ExprId,
        args: &[Argument],
    ) -> Checked<Vec<Option<Type>>> {
        let mut found = Vec::with_capacity(args.len());
        while let Some(argument) = args.get(found.len()) {
            match self.term[head].kind {
                ExprKind::Let { body, .. } | ExprKind::Letrec { body, .. } => head = body,
                ExprKind::Fn { param, body } if self.term[param].annotation.is_none() => {
                    let ty = self.infer(argument.expr, &[])?;
                    if !ty.is_word() {
                        return Err(self.needs_annotation(param));
                    }
                    found.push(Some(ty));
                    head = body;
                }
                ExprKind::Fn { body, .. } => {
                    found.push(None);
                    head = body;
                }
                _ => found.resize(args.len(), None),
            }
        }
        Ok(found)
    }

    fn function_argument(
        &mut self,
        argument: ExprId,
        expected: Type,
        demand: Demand,
    ) -> Checked<Type> {
        if let Some(found) = self.memo.get(argument, &expected) {
            return Ok(found);
        }
        self.memo.open(argument);
        let found = self.infer_as(argument, &expected, demand)?;
        self.memo.close(expected, found.clone());
        match self.calls[argument.0] {
            Some(call) => {
                Err(misplaced(self.term, call, Barrier::Function, self.term[argument].span))
            }
            None => Ok(found),
        }
    }
}

/// The least shift at which `params` reach the hints.
fn shift_for(params: &[Type], hints: &Hints) -> u32 {
    let known = params.iter().zip(hints).filter_map(|(param, hint)| Some((param, hint.as_ref()?)));
    known.map(|(param, hint)| param.result.shift_to_reach(hint.result)).max().unwrap_or(0)
}

/// A hint as it looks from inside a term that will be shifted.
fn unshifted(hint: &Type, shift: u32) -> Type {
    let params = hint.params.iter().map(|param| unshifted(param, shift)).collect();
    Type { params, result: Label(hint.result.0.saturating_sub(shift)) }
}
