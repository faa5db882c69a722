//! Calls, and the shifts that they take.
//!
//! A function that is called once needs no shift: its parameters take the ranks of its arguments.
//! One that is called twice is first *generalised*: each parameter goes as high as it can without
//! raising the result, and is tied to it at that distance. `fn x y => cat x y` has the gaps 1 and
//! 0, so a call gives the least odd rank that is at least `x + 1` and `y`.

use atr_vm::Type;

use super::Why;
use super::constraints::{Solver, Term, is_word};
use super::graph::{Node, Rule, Solved};
use crate::syntax::ExprId;

/// How far each parameter is below the result. `None` is for one that may be anything.
pub(super) type Gaps = Vec<Option<i32>>;

pub(super) enum Calling {
    /// It is not shifted, so far.
    Direct,
    /// It is a parameter, of which nothing is known that a shift would help with.
    Shared,
    /// Every label is written.
    Declared(Type),
    /// Written labels inside it cap its parameters. It is shifted for an argument above its cap.
    Capped(Vec<Option<u32>>),
    Generalised(Gaps),
}

impl Solver<'_, '_> {
    pub fn may_need_shift(&self, expr: ExprId) -> bool {
        self.skeleton.has_label[expr.0] && !self.holds_call[expr.0]
    }

    fn is_written(&self, term: &Term) -> bool {
        self.graph.is_written(term.result) && term.params().iter().all(|it| self.is_written(it))
    }

    fn with_calling(term: &Term, calling: Calling) -> Term {
        Term::new(term.params().to_vec(), term.result, calling, term.origin)
    }

    /// `term` as the type of a parameter.
    pub fn parameter(&mut self, term: &Term) -> Term {
        let params = term.params().iter().map(|param| param.result);
        let caps = params.map(|node| self.graph.is_written(node).then(|| self.graph.rank(node)));
        let caps: Vec<_> = caps.collect();
        let calling = match term.function.as_ref().map(|function| &function.calling) {
            None | Some(Calling::Generalised(_)) => return term.clone(),
            _ if self.is_written(term) => Calling::Declared(term.solution(&self.graph)),
            _ if caps.iter().any(Option::is_some) => Calling::Capped(caps),
            _ => Calling::Shared,
        };
        Self::with_calling(term, calling)
    }

    /// `term`, ready for so many calls.
    pub fn prepared(&mut self, term: Term, calls: u32) -> Solved<Term> {
        let is_direct =
            term.function.as_ref().is_some_and(|f| matches!(f.calling, Calling::Direct));
        let calling = match term.origin {
            origin if !is_direct || self.holds_call[origin.0] => return Ok(term),
            _ if self.is_written(&term) => Calling::Declared(term.solution(&self.graph)),
            _ if calls > 1 => return self.generalised(&term),
            origin if self.may_need_shift(origin) && term.params().iter().all(is_word) => {
                Calling::Capped(self.graph.highest(&nodes(term.params()), None))
            }
            _ => return Ok(term),
        };
        Ok(Self::with_calling(&term, calling))
    }

    /// The result keeps its parity. Which parity serves best is a choice that a later try may flip.
    pub fn generalised(&mut self, term: &Term) -> Solved<Term> {
        self.generalised.push(term.origin);
        if self.choices.contains(&term.origin) {
            self.graph.raise(term.result, self.graph.rank(term.result) + 1)?;
        }
        let highest = self.graph.highest(&nodes(term.params()), Some(term.result));
        let result = self.graph.rank(term.result) as i32;
        self.tied(term, highest.iter().map(|rank| Some(result - (*rank)? as i32)).collect())
    }

    pub fn tied(&mut self, term: &Term, gaps: Gaps) -> Solved<Term> {
        self.graph.keep_parity(term.result);
        for (param, gap) in term.params().iter().zip(&gaps) {
            if let Some(gap) = gap {
                let why = Why::Choice(term.origin);
                self.graph.require(param.result, Rule::Offset(term.result, -gap), why)?;
            }
        }
        Ok(Self::with_calling(term, Calling::Generalised(gaps)))
    }

    /// Requires some shift of `found` to be a subtype of `expected`.
    pub fn subsume(&mut self, found: &Term, expected: &Term) -> Solved<()> {
        let result = self.call(found.origin, found, expected.params())?;
        self.graph.flow(result, expected.result, Why::Flow)
    }

    /// The rank of a call of `head`, which has the type `term`.
    pub fn call(&mut self, head: ExprId, term: &Term, args: &[Term]) -> Solved<Node> {
        let Some(function) = &term.function else { return Ok(term.result) };
        let mut slots = args.iter().zip(&function.params);
        match &function.calling {
            Calling::Direct | Calling::Shared => {
                slots.try_for_each(|(arg, param)| self.subsume(arg, param))?;
                Ok(term.result)
            }
            Calling::Declared(ty) => self.call_declared(head, ty, args),
            Calling::Capped(caps) => {
                let (shift, result) = (self.graph.shifted(0), self.graph.unknown());
                for (arg, cap) in args.iter().zip(caps).filter_map(|(a, cap)| Some((a, (*cap)?))) {
                    let why = Why::Taken { argument: arg.origin, head };
                    self.graph.require(shift, Rule::Offset(arg.result, -(cap as i32)), why)?;
                }
                for (arg, param) in slots {
                    let lowered = Rule::Difference(arg.result, shift);
                    self.graph.require(param.result, lowered, Why::Flow)?;
                }
                self.graph.require(result, Rule::Sum(term.result, shift), Why::Shifted { head })?;
                Ok(result)
            }
            Calling::Generalised(gaps) => {
                let tied = self.graph.shifted(self.graph.rank(term.result) % 2);
                self.graph.flow(term.result, tied, Why::Flow)?;
                for ((arg, param), gap) in slots.zip(gaps) {
                    let why = Why::Taken { argument: arg.origin, head };
                    match gap {
                        Some(gap) => self.graph.require(tied, Rule::Offset(arg.result, *gap), why),
                        None => self.graph.flow(arg.result, param.result, Why::Flow),
                    }?;
                }
                let result = self.graph.unknown();
                self.graph.flow(tied, result, Why::Choice(term.origin)).map(|()| result)
            }
        }
    }

    /// The rank of a call of `head` at some shift of `ty`.
    pub fn call_declared(&mut self, head: ExprId, ty: &Type, args: &[Term]) -> Solved<Node> {
        let result = self.graph.shifted(ty.result.0);
        let gap = |part: &Type| ty.result.0 as i32 - part.result.0 as i32;
        for (arg, param) in args.iter().zip(&ty.params) {
            let mut inputs = Vec::with_capacity(param.arity());
            for input in &param.params {
                let node = self.graph.shifted(input.result.0);
                self.graph.require(node, Rule::Offset(result, -gap(input)), Why::Flow)?;
                inputs.push(Term::word(node, arg.origin));
            }
            let gives = self.call(arg.origin, arg, &inputs)?;
            let argument = arg.origin;
            let why = if param.is_word() {
                Why::Taken { argument, head }
            } else {
                Why::Fed { argument, head }
            };
            self.graph.require(result, Rule::Offset(gives, gap(param)), why)?;
        }
        Ok(result)
    }
}

pub(super) fn nodes(terms: &[Term]) -> Vec<Node> {
    terms.iter().map(|term| term.result).collect()
}
