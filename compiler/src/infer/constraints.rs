//! The typing rules as constraints. A term is visited once, with all the arguments that it gets.

use std::rc::Rc;

use atr_vm::limits::with_stack;
use atr_vm::{Label, Type};

use super::graph::{Graph, Node, Rule, Solved};
use super::instance::Use;
use super::shift::Calling;
use super::skeleton::Skeleton;
use super::{Choices, Why};
use crate::globals::Globals;
use crate::syntax::{BinderId, ExprId, ExprKind, HOLE, Tree, Unary, holes};

/// A type whose labels are being found.
#[derive(Clone)]
pub(super) struct Term {
    pub result: Node,
    /// Absent for a word.
    pub function: Option<Rc<Function>>,
    /// The expression that has the type, for explanations.
    pub origin: ExprId,
}

pub(super) struct Function {
    pub params: Vec<Term>,
    pub calling: Calling,
}

impl Term {
    pub fn word(result: Node, origin: ExprId) -> Term {
        Term { result, function: None, origin }
    }

    pub fn new(params: Vec<Term>, result: Node, calling: Calling, origin: ExprId) -> Term {
        let function = (!params.is_empty()).then(|| Rc::new(Function { params, calling }));
        Term { result, function, origin }
    }

    pub fn params(&self) -> &[Term] {
        self.function.as_ref().map_or(&[], |function| &function.params)
    }

    pub fn solution(&self, graph: &Graph) -> Type {
        let params = self.params().iter().map(|param| param.solution(graph)).collect();
        Type { params, result: Label(graph.rank(self.result)) }
    }
}

/// The constraints of one definition.
pub(super) struct Solver<'s, 'l> {
    pub tree: &'s Tree<'s>,
    pub skeleton: &'s Skeleton,
    /// For each expression, whether a recursive function is free in it.
    pub holds_call: &'s [bool],
    pub globals: &'s mut Globals<'l>,
    pub choices: &'s Choices,
    /// The functions that have been generalised, and so have a choice.
    pub generalised: Choices,
    pub graph: Graph,
    pub binders: Vec<Option<Term>>,
    pub ascriptions: Vec<Term>,
    /// The uses of definitions that have labels of their own, each after those in its arguments.
    pub uses: Vec<Use>,
}

impl Solver<'_, '_> {
    /// A term of the type `ty`, with an unknown for each hole.
    pub fn term(&mut self, ty: &Type, origin: ExprId) -> Term {
        let params = ty.params.iter().map(|param| self.term(param, origin)).collect();
        let result =
            if ty.result == HOLE { self.graph.unknown() } else { self.graph.written(ty.result.0) };
        Term::new(params, result, Calling::Direct, origin)
    }

    /// Requires `expr` to have the type `term`, whose parameters come from outside.
    pub fn ascribe(&mut self, expr: ExprId, term: &Term) -> Solved<()> {
        let params: Vec<_> = term.params().iter().map(|param| self.parameter(param)).collect();
        let result = self.apply(expr, &params)?;
        self.graph.flow(result, term.result, Why::Flow)
    }

    /// The rank of `expr` applied to `args`, which are all that it takes.
    fn apply(&mut self, expr: ExprId, args: &[Term]) -> Solved<Node> {
        let tree = self.tree;
        with_stack(|| match tree[expr].kind {
            ExprKind::Word(ref word) => Ok(self.graph.written(u32::from(!word.is_empty()))),
            ExprKind::Local(binder) => {
                let term = self.binders[binder.0].clone().expect("it is in scope");
                if tree[binder].is_affine {
                    self.recursive_call(expr, &term, args)
                } else {
                    self.call(expr, &term, args)
                }
            }
            ExprKind::Global(id) => self.global(expr, id, args),
            ExprKind::Unary(Unary::Cons(_), operand) => {
                let (operand, longer) = (self.apply(operand, &[])?, self.graph.shifted(1));
                self.graph.flow(operand, longer, Why::Bit(expr)).map(|()| longer)
            }
            ExprKind::Unary(_, operand) => self.apply(operand, &[]),
            ExprKind::Down { word, bound } => {
                self.apply(word, &[])?;
                self.apply(bound, &[])
            }
            ExprKind::If { test, then, otherwise } => {
                self.apply(test, &[])?;
                let (first, second) = (self.apply(then, &[])?, self.apply(otherwise, &[])?);
                let either = self.graph.unknown();
                self.graph.flow(first, either, Why::Flow)?;
                self.graph.flow(second, either, Why::Flow).map(|()| either)
            }
            ExprKind::Apply { head, args: ref first } => {
                let mut all = Vec::with_capacity(first.len() + args.len());
                for argument in first {
                    all.push(self.argument(argument.expr)?);
                }
                all.extend_from_slice(args);
                self.apply(head, &all)
            }
            ExprKind::Fn { .. } if self.may_need_shift(expr) && args.iter().all(is_word) => {
                let term = self.term(&holes(args.len()), expr);
                let result = self.abstraction(expr, term.params())?;
                self.graph.flow(result, term.result, Why::Flow)?;
                self.call_once(expr, term, args)
            }
            ExprKind::Fn { .. } => self.abstraction(expr, args),
            ExprKind::Ascribe(inner, ref annotation) => {
                let term = self.term(&annotation.ty, expr);
                self.ascribe(inner, &term)?;
                self.ascriptions.push(term.clone());
                self.call_once(expr, term, args)
            }
            ExprKind::Let { name, value, body } => {
                let value = self.argument(value)?;
                self.bind(name, value)?;
                self.apply(body, args)
            }
            ExprKind::Crec { .. } => {
                let term = self.recursion(expr)?;
                self.call_once(expr, term, args)
            }
            ExprKind::Letrec { name, crec, body } => {
                let term = self.recursion(crec)?;
                self.binders[name.0] = Some(self.prepared(term, self.skeleton.uses[name.0])?);
                self.apply(body, args)
            }
            ExprKind::Name | ExprKind::Sugar(_) => unreachable!("the term is of the core"),
        })
    }

    fn call_once(&mut self, head: ExprId, term: Term, args: &[Term]) -> Solved<Node> {
        let term = self.prepared(term, 1)?;
        self.call(head, &term, args)
    }

    fn argument(&mut self, expr: ExprId) -> Solved<Term> {
        match self.skeleton.arities[expr.0] {
            0 => Ok(Term::word(self.apply(expr, &[])?, expr)),
            arity => {
                let term = self.term(&holes(arity), expr);
                self.ascribe(expr, &term).map(|()| term)
            }
        }
    }

    fn abstraction(&mut self, expr: ExprId, args: &[Term]) -> Solved<Node> {
        let (params, body) = self.tree.parameters(expr);
        params.iter().zip(args).try_for_each(|(param, arg)| self.bind(*param, arg.clone()))?;
        self.apply(body, &args[params.len()..])
    }

    fn bind(&mut self, binder: BinderId, value: Term) -> Solved<()> {
        let term = match &self.tree[binder].annotation {
            Some(annotation) if annotation.ty != holes(value.params().len()) => {
                let declared = self.term(&annotation.ty, value.origin);
                self.subsume(&value, &declared)?;
                self.parameter(&declared)
            }
            _ => self.prepared(value, self.skeleton.uses[binder.0])?,
        };
        self.binders[binder.0] = Some(term);
        Ok(())
    }

    /// The type of a `crec`. A parameter's own annotation may give a label that the type lacks.
    fn recursion(&mut self, crec: ExprId) -> Solved<Term> {
        let tree = self.tree;
        let ExprKind::Crec { name, function, .. } = tree[crec].kind else {
            unreachable!("this is a `crec`")
        };
        let (mut ty, (params, body)) = (tree.declared(name).ty.clone(), tree.parameters(function));
        for (declared, param) in ty.params.iter_mut().zip(&params) {
            let own = tree[*param].annotation.as_ref().map_or(HOLE, |own| own.ty.result);
            declared.result = declared.result.min(own);
        }
        let term = self.term(&ty, crec);
        let clock = term.params()[0].result;
        for node in term.params().iter().map(|param| param.result).chain([term.result]) {
            self.graph.require(node, Rule::BesideClock(clock), Why::Flow)?;
        }
        for (binder, term) in params.iter().zip(term.params()).chain([(&name, &term)]) {
            self.binders[binder.0] = Some(term.clone());
        }
        let result = self.apply(body, &[])?;
        self.graph.flow(result, term.result, Why::Flow).map(|()| term)
    }

    /// A recursive function is never shifted in its own body.
    fn recursive_call(&mut self, head: ExprId, term: &Term, args: &[Term]) -> Solved<Node> {
        for (index, (arg, param)) in args.iter().zip(term.params()).enumerate() {
            let why = Why::Passed { argument: arg.origin, head, index };
            self.graph.flow(arg.result, param.result, why)?;
        }
        let result = self.graph.unknown();
        self.graph.flow(term.result, result, Why::Returned { head }).map(|()| result)
    }
}

pub(super) fn is_word(term: &Term) -> bool {
    term.function.is_none()
}
