//! Code generation: a checked tree in prefix order, with de Bruijn indices for names.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use atr_vm::limits::with_stack;
use atr_vm::{Instr, Recursion, VerifyError};

use crate::check::Typed;
use crate::globals::Globals;
use crate::syntax::{BinderId, ExprId, ExprKind, Span, Tree, Unary};

/// One definition's instructions, and where each came from, counted from its first byte.
#[derive(Default)]
pub(crate) struct Emitted {
    pub code: Vec<Instr>,
    pub spans: Vec<Range<u32>>,
    pub binders: Vec<Range<u32>>,
    pub supplied: BTreeMap<u32, String>,
}

pub(crate) fn emit(
    tree: &Tree<'_>,
    typed: &Typed,
    declaration: Span,
    globals: &mut Globals<'_>,
) -> Result<Emitted, VerifyError> {
    let (depths, out) = (vec![0; tree.binders.len()], Emitted::default());
    let mut emitter = Emitter { tree, typed, globals, origin: declaration.start, depths, out };
    emitter.term(tree.root, 0)?;
    Ok(emitter.out)
}

struct Emitter<'t, 'l> {
    tree: &'t Tree<'t>,
    typed: &'t Typed,
    globals: &'t mut Globals<'l>,
    origin: u32,
    /// For each binder, how many are in scope once it is.
    depths: Vec<u32>,
    out: Emitted,
}

impl Emitter<'_, '_> {
    fn relative(&self, span: Span) -> Range<u32> {
        span.start - self.origin..span.end - self.origin
    }

    fn push(&mut self, instr: Instr, span: Span) {
        self.out.code.push(instr);
        self.out.spans.push(self.relative(span));
    }

    /// Returns the depth of the scope with `binder` in it.
    fn bind(&mut self, binder: BinderId, depth: u32) -> u32 {
        if self.tree[binder].is_supplied {
            let name = self.tree[binder].name.to_string();
            self.out.supplied.insert(self.out.binders.len() as u32, name);
        }
        self.out.binders.push(self.relative(self.tree[binder].span));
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
        operands.iter().try_for_each(|operand| self.term(*operand, depth))
    }

    fn abstraction(
        &mut self,
        param: BinderId,
        body: ExprId,
        span: Span,
        depth: u32,
    ) -> Result<(), VerifyError> {
        let arity = self.typed.binder_types[param.0].arity() as u32;
        let inside = self.bind(param, depth);
        self.operator(Instr::Fn { arity }, span, &[body], inside)
    }

    /// Emits `expr`, which has `depth` variables in scope.
    fn term(&mut self, expr: ExprId, depth: u32) -> Result<(), VerifyError> {
        let tree = self.tree;
        let span = tree[expr].span;
        with_stack(|| match tree[expr].kind {
            ExprKind::Word(ref word) => self.operator(Instr::Const(word.clone()), span, &[], depth),
            ExprKind::Local(binder) => {
                self.operator(Instr::Var(depth - self.depths[binder.0]), span, &[], depth)
            }
            ExprKind::Global(id) => {
                let used = self.globals.link(id)?;
                self.operator(Instr::Def(used), span, &[], depth)
            }
            ExprKind::Name | ExprKind::Sugar(_) => {
                unreachable!("the term is resolved and expanded")
            }
            ExprKind::Fn { param, body } => self.abstraction(param, body, span, depth),
            ExprKind::Apply { head, ref args } => {
                args.iter().rev().for_each(|argument| self.push(Instr::App, argument.applied));
                self.term(head, depth)?;
                args.iter().try_for_each(|argument| self.term(argument.expr, depth))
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
            ExprKind::Ascribe(inner, _) => self.term(inner, depth),
            ExprKind::Let { name, value, body } => {
                self.push(Instr::App, span);
                self.abstraction(name, body, span, depth)?;
                self.term(value, depth)
            }
            ExprKind::Crec { ref clock, name, function } => {
                let recursion =
                    Recursion { clock: clock.clone(), ty: tree.declared(name).ty.clone() };
                let (params, body) = tree.parameters(function);
                let inside =
                    [name].into_iter().chain(params).fold(depth, |d, binder| self.bind(binder, d));
                self.operator(Instr::Crec(Arc::new(recursion)), span, &[body], inside)
            }
            ExprKind::Letrec { name, crec, body } => {
                let inside = self.bind(name, depth);
                self.operator(Instr::Letrec, span, &[crec], depth)?;
                self.term(body, inside)
            }
        })
    }
}
