//! Calls, and the shifts that they take.
//!
//! A function that is called once needs no shift: its parameters take the ranks of its arguments.
//! One that is called twice is first *generalised*: each parameter goes as high as it can without
//! raising the result, and is tied to it at that distance. `fn x y => cat x y` has the gaps 1 and
//! 0, so a call gives the least odd rank that is at least `x + 1` and `y`.

use atr_vm::Type;

use super::Why;
use super::constraints::{RankedType, Solver, is_word};
use super::graph::{Constraint, Node, Solved};
use crate::term::ExprId;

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
        self.survey.has_label[expr.0] && !self.holds_call[expr.0]
    }

    fn is_written(&self, ranked: &RankedType) -> bool {
        self.graph.is_written(ranked.result) && ranked.params().iter().all(|it| self.is_written(it))
    }

    fn with_calling(ranked: &RankedType, calling: Calling) -> RankedType {
        RankedType::new(ranked.params().to_vec(), ranked.result, calling, ranked.origin)
    }

    /// `ranked` as the type of a parameter.
    pub fn parameter(&mut self, ranked: &RankedType) -> RankedType {
        let params = ranked.params().iter().map(|param| param.result);
        let caps = params.map(|node| self.graph.is_written(node).then(|| self.graph.rank(node)));
        let caps: Vec<_> = caps.collect();
        let calling = match ranked.function.as_ref().map(|function| &function.calling) {
            None | Some(Calling::Generalised(_)) => return ranked.clone(),
            _ if self.is_written(ranked) => Calling::Declared(ranked.solution(&self.graph)),
            _ if caps.iter().any(Option::is_some) => Calling::Capped(caps),
            _ => Calling::Shared,
        };
        Self::with_calling(ranked, calling)
    }

    /// `ranked`, ready for so many calls.
    pub fn prepared(&mut self, ranked: RankedType, calls: u32) -> Solved<RankedType> {
        let is_direct =
            ranked.function.as_ref().is_some_and(|f| matches!(f.calling, Calling::Direct));
        let calling = match ranked.origin {
            origin if !is_direct || self.holds_call[origin.0] => return Ok(ranked),
            _ if self.is_written(&ranked) => Calling::Declared(ranked.solution(&self.graph)),
            _ if calls > 1 => return self.generalised(&ranked),
            origin if self.may_need_shift(origin) && ranked.params().iter().all(is_word) => {
                Calling::Capped(self.graph.highest(&nodes(ranked.params()), None))
            }
            _ => return Ok(ranked),
        };
        Ok(Self::with_calling(&ranked, calling))
    }

    /// The result keeps its parity. Which parity serves best is a choice that a later try may flip.
    pub fn generalised(&mut self, ranked: &RankedType) -> Solved<RankedType> {
        self.generalised.push(ranked.origin);
        if self.choices.contains(&ranked.origin) {
            self.graph.raise(ranked.result, self.graph.rank(ranked.result) + 1)?;
        }
        let highest = self.graph.highest(&nodes(ranked.params()), Some(ranked.result));
        let result = self.graph.rank(ranked.result) as i32;
        self.tied(ranked, highest.iter().map(|rank| Some(result - (*rank)? as i32)).collect())
    }

    pub fn tied(&mut self, ranked: &RankedType, gaps: Gaps) -> Solved<RankedType> {
        self.graph.keep_parity(ranked.result);
        for (param, gap) in ranked.params().iter().zip(&gaps) {
            if let Some(gap) = gap {
                let why = Why::Choice(ranked.origin);
                self.graph.require(param.result, Constraint::Offset(ranked.result, -gap), why)?;
            }
        }
        Ok(Self::with_calling(ranked, Calling::Generalised(gaps)))
    }

    /// Requires some shift of `found` to be a subtype of `expected`.
    pub fn subsume(&mut self, found: &RankedType, expected: &RankedType) -> Solved<()> {
        let result = self.call(found.origin, found, expected.params())?;
        self.graph.flow(result, expected.result, Why::Flow)
    }

    /// The rank of a call of `head`, which has the type `ranked`.
    pub fn call(&mut self, head: ExprId, ranked: &RankedType, args: &[RankedType]) -> Solved<Node> {
        let Some(function) = &ranked.function else { return Ok(ranked.result) };
        let mut slots = args.iter().zip(&function.params);
        match &function.calling {
            Calling::Direct | Calling::Shared => {
                slots.try_for_each(|(arg, param)| self.subsume(arg, param))?;
                Ok(ranked.result)
            }
            Calling::Declared(ty) => self.call_declared(head, ty, args),
            Calling::Capped(caps) => {
                let (shift, result) = (self.graph.shifted(0), self.graph.unknown());
                for (arg, cap) in args.iter().zip(caps).filter_map(|(a, cap)| Some((a, (*cap)?))) {
                    let why = Why::Taken { argument: arg.origin, head };
                    self.graph.require(
                        shift,
                        Constraint::Offset(arg.result, -(cap as i32)),
                        why,
                    )?;
                }
                for (arg, param) in slots {
                    let lowered = Constraint::Difference(arg.result, shift);
                    self.graph.require(param.result, lowered, Why::Flow)?;
                }
                self.graph.require(
                    result,
                    Constraint::Sum(ranked.result, shift),
                    Why::Shifted { head },
                )?;
                Ok(result)
            }
            Calling::Generalised(gaps) => {
                let tied = self.graph.shifted(self.graph.rank(ranked.result) % 2);
                self.graph.flow(ranked.result, tied, Why::Flow)?;
                for ((arg, param), gap) in slots.zip(gaps) {
                    let why = Why::Taken { argument: arg.origin, head };
                    match gap {
                        Some(gap) => {
                            self.graph.require(tied, Constraint::Offset(arg.result, *gap), why)
                        }
                        None => self.graph.flow(arg.result, param.result, Why::Flow),
                    }?;
                }
                let result = self.graph.unknown();
                self.graph.flow(tied, result, Why::Choice(ranked.origin)).map(|()| result)
            }
        }
    }

    /// The rank of a call of `head` at some shift of `ty`.
    pub fn call_declared(&mut self, head: ExprId, ty: &Type, args: &[RankedType]) -> Solved<Node> {
        let result = self.graph.shifted(ty.result.0);
        let gap = |part: &Type| ty.result.0 as i32 - part.result.0 as i32;
        for (arg, param) in args.iter().zip(&ty.params) {
            let mut inputs = Vec::with_capacity(param.arity());
            for input in &param.params {
                let node = self.graph.shifted(input.result.0);
                self.graph.require(node, Constraint::Offset(result, -gap(input)), Why::Flow)?;
                inputs.push(RankedType::word(node, arg.origin));
            }
            let gives = self.call(arg.origin, arg, &inputs)?;
            let argument = arg.origin;
            let why = if param.is_word() {
                Why::Taken { argument, head }
            } else {
                Why::Fed { argument, head }
            };
            self.graph.require(result, Constraint::Offset(gives, gap(param)), why)?;
        }
        Ok(result)
    }
}

pub(super) fn nodes(types: &[RankedType]) -> Vec<Node> {
    types.iter().map(|ranked| ranked.result).collect()
}
