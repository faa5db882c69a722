//! From bytecode back to a tree with no labels, so that a definition can be given others.

use std::borrow::Cow;

use atr_vm::limits::with_stack;
use atr_vm::{Instr, Pc, Program};

use crate::globals::{GlobalId, Globals, Home};
use crate::syntax::*;

/// The term of a definition, unless it is an oracle or has no code. It compiles to the same code.
/// There is no text, so each span starts at its expression's instruction.
pub(crate) fn decompile(globals: &Globals<'_>, id: GlobalId) -> Option<Tree<'static>> {
    let home = globals[id].home;
    let (program, definition) = globals.code(home)?;
    let start = program.code_of(definition).next()?;
    let mut reader = Reader { globals, home, program, tree: Tree::default(), scope: Vec::new() };
    reader.tree.root = reader.term(start);
    Some(reader.tree)
}

struct Reader<'g> {
    globals: &'g Globals<'g>,
    home: Home,
    program: &'g Program,
    tree: Tree<'static>,
    scope: Vec<BinderId>,
}

impl Reader<'_> {
    /// Brings the `index`th variable of the instruction at `pc` into scope.
    fn bind(&mut self, pc: Pc, index: usize, arity: Option<usize>) -> BinderId {
        let name = self.program.binder_name(pc, index).map(|name| normalised(name).into_owned());
        let mut binder = Binder::new(name.map_or(Cow::from("x"), Cow::from), Span::default());
        binder.annotation = arity.map(|arity| Annotation { ty: holes(arity), span: binder.span });
        self.scope.push(self.tree.bind(binder));
        self.scope[self.scope.len() - 1]
    }

    fn term(&mut self, pc: Pc) -> ExprId {
        let depth = self.scope.len();
        let kind = with_stack(|| self.kind(pc));
        self.scope.truncate(depth);
        self.tree.add(kind, Span { start: pc, end: pc })
    }

    fn kind(&mut self, pc: Pc) -> ExprKind {
        let program = self.program;
        match *program.instr(pc) {
            Instr::Const(ref word) => ExprKind::Word(word.clone()),
            Instr::Var(index) => ExprKind::Local(self.scope[self.scope.len() - 1 - index as usize]),
            Instr::Def(used) => ExprKind::Global(self.globals.beside(self.home, used)),
            Instr::Fn { arity } => {
                let param = self.bind(pc, 0, Some(arity as usize));
                ExprKind::Fn { param, body: self.term(pc + 1) }
            }
            Instr::App if *program.instr(pc + 1) == (Instr::Fn { arity: 0 }) => {
                let value = self.term(program.end(pc + 1));
                ExprKind::Let { name: self.bind(pc + 1, 0, None), value, body: self.term(pc + 2) }
            }
            Instr::App => {
                let (head, args) = program.spine(pc);
                let head = self.term(head);
                let argument = |pc| Argument { expr: self.term(pc), applied: Span::default() };
                ExprKind::Apply { head, args: args.into_iter().map(argument).collect() }
            }
            Instr::Cons(bit) => ExprKind::Unary(Unary::Cons(bit), self.term(pc + 1)),
            Instr::Destr => ExprKind::Unary(Unary::Destr, self.term(pc + 1)),
            Instr::Test(bit) => ExprKind::Unary(Unary::Test(bit), self.term(pc + 1)),
            Instr::Down => {
                let [word, bound] = program.operands(pc).map(|operand| self.term(operand));
                ExprKind::Down { word, bound }
            }
            Instr::If => {
                let [test, then, otherwise] = program.operands(pc).map(|part| self.term(part));
                ExprKind::If { test, then, otherwise }
            }
            Instr::Crec(ref recursion) => {
                let name = self.bind(pc, 0, Some(recursion.ty.arity()));
                self.tree[name].is_affine = true;
                let params = (1..=recursion.ty.arity()).map(|index| self.bind(pc, index, None));
                let params: Vec<_> = params.collect();
                self.distinguish(&params);
                let body = self.term(pc + 1);
                let function = self.tree.abstraction(&params, body, Span::default());
                ExprKind::Crec { clock: recursion.clock.clone(), name, function }
            }
            Instr::Letrec => {
                let crec = self.term(pc + 1);
                let name = self.bind(pc, 0, None);
                ExprKind::Letrec { name, crec, body: self.term(program.end(pc + 1)) }
            }
        }
    }

    /// Stripped code has one name for all variables, and a recursion's must differ.
    fn distinguish(&mut self, params: &[BinderId]) {
        for (index, param) in params.iter().enumerate().skip(1) {
            if self.tree[*param].name == self.tree[params[0]].name {
                self.tree[*param].name = format!("x{index}").into();
            }
        }
    }
}
