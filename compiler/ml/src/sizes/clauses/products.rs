//! Calls that walk the same value, taken together (Mordvinov and Fedyukovich, "Synchronizing
//! constrained Horn clauses", 2017).
//!
//! Each of `filter (fn x => x < p) xs` and `filter (fn x => x >= p) xs` may keep all of `xs`. Their
//! *product* runs both bodies on one `p` and one `xs`, so its paths see that just one keeps the head.
//! The two calls on the tail are the same product again, and the sum of the results follows by
//! induction.

use super::paths::{Call, Exit, Path, TermId};
use super::{Component, Procedure};
use crate::ir::{FunctionId, Program, Type};
use crate::sizes::Context;

const MOST_FACTORS: usize = 3;
const MOST_MEMBERS: usize = 4;

/// The types of a product's parameters and results.
pub(super) fn types(
    program: &Program,
    factors: &[(FunctionId, Vec<usize>)],
) -> (Vec<Type>, Vec<Type>) {
    let mut params = Vec::new();
    for (function, places) in factors {
        for (&place, &param) in places.iter().zip(&program.functions[*function].params) {
            if place == params.len() {
                params.push(program.variables[param].ty);
            }
        }
    }
    (
        params,
        factors
            .iter()
            .flat_map(|(function, _)| program.functions[*function].results.clone())
            .collect(),
    )
}

impl Component {
    /// Rule 5: calls that all return are a call of their product. One that is met in the clauses of
    /// a product joins its component.
    pub(super) fn products(&mut self, context: &Context, path: &Path) -> Vec<Call> {
        let has_counts =
            |&term: &TermId| context.types.of(self.terms.ty(term)).counts().next().is_some();
        let mut walks: Vec<(FunctionId, &[TermId], &[TermId])> = Vec::new();
        for call in &path.calls {
            if let (&Procedure::Function(function), Some(Exit::Returns(results))) =
                (&call.callee, &call.exit)
                && context.groups.of(function).is_recursive
                && self.member(&call.callee).is_none()
                && results.iter().any(has_counts)
            {
                walks.push((function, &call.args, results));
            }
        }
        walks.sort();
        walks.dedup();
        let mut products = Vec::new();
        let walked: Vec<TermId> =
            walks.iter().flat_map(|(_, args, _)| args.iter().copied().filter(has_counts)).collect();
        for value in walked {
            let together: Vec<_> =
                walks.extract_if(.., |(_, args, _)| args.contains(&value)).collect();
            if !(2..=MOST_FACTORS).contains(&together.len()) {
                walks.extend(together);
                continue;
            }
            let mut args = Vec::new();
            let mut place = |arg: &TermId| {
                args.iter().position(|other| other == arg).unwrap_or_else(|| {
                    args.push(*arg);
                    args.len() - 1
                })
            };
            let factors = together
                .iter()
                .map(|(function, own, _)| (*function, own.iter().map(&mut place).collect()));
            let callee = Procedure::Product(factors.collect());
            if self.members[0].function().is_none() && self.member(&callee).is_none() {
                if self.members.len() == MOST_MEMBERS {
                    continue;
                }
                self.members.push(callee.clone());
            }
            let results =
                together.iter().flat_map(|(.., results)| results.iter().copied()).collect();
            products.push(Call {
                callee,
                args,
                exit: Some(Exit::Returns(results)),
                is_direct: false,
                is_constant: false,
            });
        }
        products
    }
}
