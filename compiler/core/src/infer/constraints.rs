//! The typing rules as constraints. A term is visited once, with all the arguments that it gets.

use std::rc::Rc;

use atr_vm::limits::with_stack;
use atr_vm::{Label, Type};

use super::graph::{Constraint, Graph, Node, Solved};
use super::instance::{Instances, Use};
use super::shift::Calling;
use super::skeleton::Survey;
use super::{Choices, Why};
use crate::globals::Globals;
use crate::term::{BinderId, ExprId, ExprKind, Term, Unary};
use crate::types::{HOLE, holes};

/// A type whose labels are being found.
#[derive(Clone)]
pub(super) struct RankedType {
    pub result: Node,
    /// Absent for a word.
    pub function: Option<Rc<Function>>,
    /// The expression that has the type, for explanations.
    pub origin: ExprId,
}

pub(super) struct Function {
    pub params: Vec<RankedType>,
    pub calling: Calling,
}

impl RankedType {
    pub fn word(result: Node, origin: ExprId) -> RankedType {
        RankedType { result, function: None, origin }
    }

    pub fn new(
        params: Vec<RankedType>,
        result: Node,
        calling: Calling,
        origin: ExprId,
    ) -> RankedType {
        let function = (!params.is_empty()).then(|| Rc::new(Function { params, calling }));
        RankedType { result, function, origin }
    }

    pub fn params(&self) -> &[RankedType] {
        self.function.as_ref().map_or(&[], |function| &function.params)
    }

    pub fn solution(&self, graph: &Graph) -> Type {
        let params = self.params().iter().map(|param| param.solution(graph)).collect();
        Type { params, result: Label(graph.rank(self.result)) }
    }
}

/// The constraints of one definition.
pub(super) struct Solver<'s, 'l> {
    pub term: &'s Term,
    pub survey: &'s Survey,
    /// For each expression, whether a recursive function is free in it.
    pub holds_call: &'s [bool],
    pub globals: &'s mut Globals<'l>,
    pub instances: &'s mut Instances,
    pub choices: &'s Choices,
    /// The functions that have been generalised, and so have a choice.
    pub generalised: Choices,
    pub graph: Graph,
    pub binders: Vec<Option<RankedType>>,
    pub ascriptions: Vec<RankedType>,
    /// The uses of definitions that have labels of their own, each after those in its arguments.
    pub uses: Vec<Use>,
}

impl Solver<'_, '_> {
    /// The type `ty`, with an unknown for each hole.
    pub fn with_unknowns(&mut self, ty: &Type, origin: ExprId) -> RankedType {
        let params = ty.params.iter().map(|param| self.with_unknowns(param, origin)).collect();
        let result =
            if ty.result == HOLE { self.graph.unknown() } else { self.graph.written(ty.result.0) };
        RankedType::new(params, result, Calling::Direct, origin)
    }

    /// Requires `expr` to have the type `ranked`, whose parameters come from outside.
    pub fn ascribe(&mut self, expr: ExprId, ranked: &RankedType) -> Solved<()> {
        let params: Vec<_> = ranked.params().iter().map(|param| self.parameter(param)).collect();
        let result = self.apply(expr, &params)?;
        self.graph.flow(result, ranked.result, Why::Flow)
    }

    /// The rank of `expr` applied to `args`, which are all that it takes.
    fn apply(&mut self, expr: ExprId, args: &[RankedType]) -> Solved<Node> {
        let term = self.term;
        with_stack(|| match term[expr].kind {
            ExprKind::Word { ref word, .. } => Ok(self.graph.written(u32::from(!word.is_empty()))),
            ExprKind::Local(binder) => {
                let ranked = self.binders[binder.0].clone().expect("it is in scope");
                if term[binder].is_affine {
                    self.recursive_call(expr, &ranked, args)
                } else {
                    self.call(expr, &ranked, args)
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
                let ranked = self.with_unknowns(&holes(args.len()), expr);
                let result = self.abstraction(expr, ranked.params())?;
                self.graph.flow(result, ranked.result, Why::Flow)?;
                self.call_once(expr, ranked, args)
            }
            ExprKind::Fn { .. } => self.abstraction(expr, args),
            ExprKind::Ascribe(inner, ref annotation) => {
                let ranked = self.with_unknowns(&annotation.ty, expr);
                self.ascribe(inner, &ranked)?;
                self.ascriptions.push(ranked.clone());
                self.call_once(expr, ranked, args)
            }
            ExprKind::Let { name, value, body } => {
                let value = self.argument(value)?;
                self.bind(name, value)?;
                self.apply(body, args)
            }
            ExprKind::Crec { .. } => {
                let ranked = self.recursion(expr)?;
                self.call_once(expr, ranked, args)
            }
            ExprKind::Letrec { name, crec, body } => {
                let ranked = self.recursion(crec)?;
                self.binders[name.0] = Some(self.prepared(ranked, self.survey.uses[name.0])?);
                self.apply(body, args)
            }
        })
    }

    fn call_once(&mut self, head: ExprId, ranked: RankedType, args: &[RankedType]) -> Solved<Node> {
        let ranked = self.prepared(ranked, 1)?;
        self.call(head, &ranked, args)
    }

    fn argument(&mut self, expr: ExprId) -> Solved<RankedType> {
        match self.survey.arities[expr.0] {
            0 => Ok(RankedType::word(self.apply(expr, &[])?, expr)),
            arity => {
                let ranked = self.with_unknowns(&holes(arity), expr);
                self.ascribe(expr, &ranked).map(|()| ranked)
            }
        }
    }

    fn abstraction(&mut self, expr: ExprId, args: &[RankedType]) -> Solved<Node> {
        let (params, body) = self.term.parameters(expr);
        params.iter().zip(args).try_for_each(|(param, arg)| self.bind(*param, arg.clone()))?;
        self.apply(body, &args[params.len()..])
    }

    fn bind(&mut self, binder: BinderId, value: RankedType) -> Solved<()> {
        let ranked = match &self.term[binder].annotation {
            Some(annotation) if annotation.ty != holes(value.params().len()) => {
                let declared = self.with_unknowns(&annotation.ty, value.origin);
                self.subsume(&value, &declared)?;
                self.parameter(&declared)
            }
            _ => self.prepared(value, self.survey.uses[binder.0])?,
        };
        self.binders[binder.0] = Some(ranked);
        Ok(())
    }

    /// The type of a `crec`. A parameter's own annotation may give a label that the type lacks.
    fn recursion(&mut self, crec: ExprId) -> Solved<RankedType> {
        let term = self.term;
        let (name, function) = term.recursion(crec);
        let (mut ty, (params, body)) = (term.declared(name).ty.clone(), term.parameters(function));
        for (declared, param) in ty.params.iter_mut().zip(&params) {
            let own = term[*param].annotation.as_ref().map_or(HOLE, |own| own.ty.result);
            declared.result = declared.result.min(own);
        }
        let ranked = self.with_unknowns(&ty, crec);
        let clock = ranked.params()[0].result;
        for node in ranked.params().iter().map(|param| param.result).chain([ranked.result]) {
            self.graph.require(node, Constraint::BesideClock(clock), Why::Flow)?;
        }
        for (binder, ranked) in params.iter().zip(ranked.params()).chain([(&name, &ranked)]) {
            self.binders[binder.0] = Some(ranked.clone());
        }
        let result = self.apply(body, &[])?;
        self.graph.flow(result, ranked.result, Why::Flow).map(|()| ranked)
    }

    /// A recursive function is never shifted in its own body.
    fn recursive_call(
        &mut self,
        head: ExprId,
        ranked: &RankedType,
        args: &[RankedType],
    ) -> Solved<Node> {
        for (index, (arg, param)) in args.iter().zip(ranked.params()).enumerate() {
            let why = Why::Passed { argument: arg.origin, head, index };
            self.graph.flow(arg.result, param.result, why)?;
        }
        let result = self.graph.unknown();
        self.graph.flow(ranked.result, result, Why::Returned { head }).map(|()| result)
    }
}

pub(super) fn is_word(ranked: &RankedType) -> bool {
    ranked.function.is_none()
}
