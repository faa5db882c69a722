//! From bytecode back to a term with no labels, so that a definition can be given others.

use atr_diagnostic::Span;
use atr_vm::limits::with_stack;
use atr_vm::{Instr, Pc, Program};

use crate::globals::{Globals, Home};
use crate::term::{
    Argument, Binder, BinderId, ExprId, ExprKind, GlobalId, Term, Unary, normalised,
};
use crate::types::{Annotation, holes};

pub struct Decompiled {
    /// It compiles to the same code. There is no text, so its spans are empty.
    pub term: Term,
    /// For each expression, its instruction. The `fn`s that start a `crec` share its own.
    pub instructions: Vec<Pc>,
}

/// The term of a definition, unless it is an oracle or has no code.
pub fn decompile(globals: &Globals<'_>, id: GlobalId) -> Option<Decompiled> {
    let home = globals[id].home;
    let (program, definition) = globals.code(home)?;
    let start = program.code_of(definition).next()?;
    let (term, instructions, scope) = Default::default();
    let mut reader = Reader { globals, home, program, term, instructions, scope };
    reader.term.root = reader.expr(start);
    Some(Decompiled { term: reader.term, instructions: reader.instructions })
}

struct Reader<'g> {
    globals: &'g Globals<'g>,
    home: Home,
    program: &'g Program,
    term: Term,
    instructions: Vec<Pc>,
    scope: Vec<BinderId>,
}

impl Reader<'_> {
    /// Brings the `index`th variable of the instruction at `pc` into scope.
    fn bind(&mut self, pc: Pc, index: usize, arity: Option<usize>) -> BinderId {
        let name = self.program.binder_name(pc, index).unwrap_or("x");
        let mut binder = Binder::new(normalised(name), Span::default());
        binder.annotation = arity.map(|arity| Annotation { ty: holes(arity), span: binder.span });
        self.scope.push(self.term.bind(binder));
        self.scope[self.scope.len() - 1]
    }

    fn expr(&mut self, pc: Pc) -> ExprId {
        let depth = self.scope.len();
        let kind = with_stack(|| self.kind(pc));
        self.scope.truncate(depth);
        let expr = self.term.add(kind, Span::default());
        self.instructions.resize(self.term.exprs.len(), pc);
        expr
    }

    fn kind(&mut self, pc: Pc) -> ExprKind {
        let program = self.program;
        match *program.instr(pc) {
            Instr::Const(ref word) => ExprKind::Word { word: word.clone(), is_literal: false },
            Instr::Var(index) => ExprKind::Local(self.scope[self.scope.len() - 1 - index as usize]),
            Instr::Def(used) => ExprKind::Global(self.globals.beside(self.home, used)),
            Instr::Fn { arity } => {
                let param = self.bind(pc, 0, Some(arity as usize));
                ExprKind::Fn { param, body: self.expr(pc + 1) }
            }
            Instr::App if *program.instr(pc + 1) == (Instr::Fn { arity: 0 }) => {
                let value = self.expr(program.end(pc + 1));
                ExprKind::Let { name: self.bind(pc + 1, 0, None), value, body: self.expr(pc + 2) }
            }
            Instr::App => {
                let (head, args) = program.spine(pc);
                let head = self.expr(head);
                let argument = |pc| Argument { expr: self.expr(pc), applied: Span::default() };
                ExprKind::Apply { head, args: args.into_iter().map(argument).collect() }
            }
            Instr::Cons(bit) => ExprKind::Unary(Unary::Cons(bit), self.expr(pc + 1)),
            Instr::Destr => ExprKind::Unary(Unary::Destr, self.expr(pc + 1)),
            Instr::Test(bit) => ExprKind::Unary(Unary::Test(bit), self.expr(pc + 1)),
            Instr::Down => {
                let [word, bound] = program.operands(pc).map(|operand| self.expr(operand));
                ExprKind::Down { word, bound }
            }
            Instr::If => {
                let [test, then, otherwise] = program.operands(pc).map(|part| self.expr(part));
                ExprKind::If { test, then, otherwise }
            }
            Instr::Crec(ref recursion) => {
                let name = self.bind(pc, 0, Some(recursion.ty.arity()));
                self.term[name].is_affine = true;
                let params = (1..=recursion.ty.arity()).map(|index| self.bind(pc, index, None));
                let params: Vec<_> = params.collect();
                self.distinguish(&params);
                let body = self.expr(pc + 1);
                let function = self.term.abstraction(&params, body, Span::default());
                ExprKind::Crec { clock: recursion.clock.clone(), name, function }
            }
            Instr::Letrec => {
                let crec = self.expr(pc + 1);
                let name = self.bind(pc, 0, None);
                ExprKind::Letrec { name, crec, body: self.expr(program.end(pc + 1)) }
            }
        }
    }

    /// Stripped code has one name for all variables, and a recursion's must differ.
    fn distinguish(&mut self, params: &[BinderId]) {
        for (index, param) in params.iter().enumerate().skip(1) {
            if self.term[*param].name == self.term[params[0]].name {
                self.term[*param].name = format!("x{index}");
            }
        }
    }
}
