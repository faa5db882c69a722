//! Code generation: a checked term in prefix order, with de Bruijn indices for names.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use atr_diagnostic::Span;
use atr_vm::limits::with_stack;
use atr_vm::{Instr, Recursion, VerifyError};

use crate::check::Typing;
use crate::globals::Globals;
use crate::term::{BinderId, ExprId, ExprKind, Term, Unary};

/// One definition's instructions, and where each came from, counted from its first byte.
#[derive(Default)]
pub(crate) struct Emitted {
    pub code: Vec<Instr>,
    pub spans: Vec<Range<u32>>,
    pub binders: Vec<Range<u32>>,
    pub supplied: BTreeMap<u32, String>,
}

pub(crate) fn emit(
    term: &Term,
    typing: &Typing,
    declaration: Span,
    globals: &mut Globals<'_>,
) -> Result<Emitted, VerifyError> {
    let (depths, out) = (vec![0; term.binders.len()], Emitted::default());
    let mut emitter = Emitter { term, typing, globals, declaration, depths, out };
    emitter.expr(term.root, 0)?;
    Ok(emitter.out)
}

struct Emitter<'t, 'l> {
    term: &'t Term,
    typing: &'t Typing,
    globals: &'t mut Globals<'l>,
    declaration: Span,
    /// For each binder, how many are in scope once it is.
    depths: Vec<u32>,
    out: Emitted,
}

impl Emitter<'_, '_> {
    /// Only the declaration's text is stored, so what comes from elsewhere is placed at its start.
    fn relative(&self, span: Span) -> Range<u32> {
        let origin = self.declaration.start;
        if self.declaration.contains(span) { span.start - origin..span.end - origin } else { 0..0 }
    }

    fn push(&mut self, instr: Instr, span: Span) {
        self.out.code.push(instr);
        self.out.spans.push(self.relative(span));
    }

    /// Returns the depth of the scope with `binder` in it.
    fn bind(&mut self, binder: BinderId, depth: u32) -> u32 {
        if self.term[binder].is_supplied || !self.declaration.contains(self.term[binder].span) {
            let name = self.term[binder].name.clone();
            self.out.supplied.insert(self.out.binders.len() as u32, name);
        }
        self.out.binders.push(self.relative(self.term[binder].span));
        self.depths[binder.0] = depth + 1;
        depth + 1
    }

    fn operator(
        &mut self,
        instr: Instr,
        span: Span,
        operands: &[ExprId],
        depth: u32,
    ) -> Result<(), VerifyError> {
        self.push(instr, span);
        operands.iter().try_for_each(|operand| self.expr(*operand, depth))
    }

    fn abstraction(
        &mut self,
        param: BinderId,
        body: ExprId,
        span: Span,
        depth: u32,
    ) -> Result<(), VerifyError> {
        let arity = self.typing.binder_types[param.0].arity() as u32;
        let inside = self.bind(param, depth);
        self.operator(Instr::Fn { arity }, span, &[body], inside)
    }

    /// Emits `expr`, which has `depth` variables in scope.
    fn expr(&mut self, expr: ExprId, depth: u32) -> Result<(), VerifyError> {
        let term = self.term;
        let span = term[expr].span;
        with_stack(|| match term[expr].kind {
            ExprKind::Word { ref word, .. } => {
                self.operator(Instr::Const(word.clone()), span, &[], depth)
            }
            ExprKind::Local(binder) => {
                self.operator(Instr::Var(depth - self.depths[binder.0]), span, &[], depth)
            }
            ExprKind::Global(id) => {
                let used = self.globals.link(id)?;
                self.operator(Instr::Def(used), span, &[], depth)
            }
            ExprKind::Fn { param, body } => self.abstraction(param, body, span, depth),
            ExprKind::Apply { head, ref args } => {
                args.iter().rev().for_each(|argument| self.push(Instr::App, argument.applied));
                self.expr(head, depth)?;
                args.iter().try_for_each(|argument| self.expr(argument.expr, depth))
            }
            ExprKind::Unary(operator, operand) => {
                let instr = match operator {
                    Unary::Cons(bit) => Instr::Cons(bit),
                    Unary::Destr => Instr::Destr,
                    Unary::Test(bit) => Instr::Test(bit),
                };
                self.operator(instr, span, &[operand], depth)
            }
            ExprKind::Down { word, bound } => {
                self.operator(Instr::Down, span, &[word, bound], depth)
            }
            ExprKind::If { test, then, otherwise } => {
                self.operator(Instr::If, span, &[test, then, otherwise], depth)
            }
            ExprKind::Ascribe(inner, _) => self.expr(inner, depth),
            ExprKind::Let { name, value, body } => {
                self.push(Instr::App, span);
                self.abstraction(name, body, span, depth)?;
                self.expr(value, depth)
            }
            ExprKind::Crec { ref clock, name, function } => {
                let recursion =
                    Recursion { clock: clock.clone(), ty: term.declared(name).ty.clone() };
                let (params, body) = term.parameters(function);
                let inside =
                    [name].into_iter().chain(params).fold(depth, |d, binder| self.bind(binder, d));
                self.operator(Instr::Crec(Arc::new(recursion)), span, &[body], inside)
            }
            ExprKind::Letrec { name, crec, body } => {
                let inside = self.bind(name, depth);
                self.operator(Instr::Letrec, span, &[crec], depth)?;
                self.expr(body, inside)
            }
        })
    }
}
