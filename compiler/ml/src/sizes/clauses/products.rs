//! Calls that walk the same value, taken together (Mordvinov and Fedyukovich, "Synchronizing
//! constrained Horn clauses", 2017).
//!
//! Each of `filter (fn x => x < p) xs` and `filter (fn x => x >= p) xs` may keep all of `xs`. Their
//! *product* runs both bodies on one `p` and one `xs`, so its paths see that just one keeps the head.
//! The two calls on the tail are the same product again, and the sum of the results follows by
//! induction. So does that `remove (minimum xs, xs)` is shorter than `xs`.

use super::terms::{Call, Exit, Path, Term, TermId, Terms};
use super::{Component, Procedure};
use crate::ir::{FunctionId, Program, Type};
use crate::sizes::Context;

const MOST_FACTORS: usize = 3;
const MOST_MEMBERS: usize = 4;

/// One of a product's calls, and where its arguments come from.
pub(crate) type Factor = (FunctionId, Vec<Source>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    Param(usize),
    /// A result of the earlier calls, or a part of it: a constructor and a field for each step inwards.
    Result(usize, Vec<(usize, usize)>),
}

/// The types of a product's parameters and results.
pub(super) fn types(program: &Program, factors: &[Factor]) -> (Vec<Type>, Vec<Type>) {
    let mut params = Vec::new();
    for (function, sources) in factors {
        for (source, &param) in sources.iter().zip(&program.functions[*function].params) {
            if *source == Source::Param(params.len()) {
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

/// A call of a recursive function that has returned.
#[derive(Clone, Copy, PartialEq)]
struct Walk<'a> {
    function: FunctionId,
    args: &'a [TermId],
    results: &'a [TermId],
}

impl Component {
    /// Rule 5: calls that all return are a call of their product. One that is met in the clauses of
    /// a product joins its component.
    pub(super) fn products(&mut self, context: &Context, path: &Path) -> Vec<Call> {
        let has_counts =
            |&term: &TermId| context.types.of(self.terms.ty(term)).counts().next().is_some();
        let mut walks: Vec<(TermId, Vec<Walk>)> = Vec::new();
        for call in path.calls.iter().filter(|call| self.member(&call.callee).is_none()) {
            if let (&Procedure::Function(function), Some(Exit::Returns(results))) =
                (&call.callee, &call.exit)
            {
                let walk = Walk { function, args: &call.args, results };
                for value in context.plans[function]
                    .walked
                    .iter()
                    .map(|&param| call.args[param])
                    .filter(has_counts)
                {
                    match walks.iter_mut().find(|(walked, _)| *walked == value) {
                        Some((_, together)) if together.contains(&walk) => {}
                        Some((_, together)) => together.push(walk),
                        None => walks.push((value, vec![walk])),
                    }
                }
            }
        }
        let mut products: Vec<Call> = Vec::new();
        for (_, all) in walks {
            let builds = |walk: &Walk| walk.results.iter().any(has_counts);
            let builders = || all.iter().filter(|walk| builds(walk));
            let chooses = |walk: &Walk| {
                builders()
                    .flat_map(|builder| builder.args)
                    .any(|&arg| part_of(&self.terms, walk.results, arg).is_some())
            };
            let together: Vec<Walk> =
                all.iter().copied().filter(|walk| builds(walk) || chooses(walk)).collect();
            let product = product(&self.terms, &together);
            if !(2..=MOST_FACTORS).contains(&together.len())
                || products.iter().any(|other| other.exit == product.exit)
            {
                continue;
            } else if self.members[0].function().is_none() && self.member(&product.callee).is_none()
            {
                if self.members.len() == MOST_MEMBERS {
                    continue;
                }
                self.members.push(product.callee.clone());
            }
            products.push(product);
        }
        products
    }
}

fn product(terms: &Terms, walks: &[Walk]) -> Call {
    let (mut args, mut results, mut factors) = (Vec::new(), Vec::new(), Vec::new());
    for walk in walks {
        let source = |&arg: &TermId| {
            part_of(terms, &results, arg).unwrap_or_else(|| {
                args.extend((!args.contains(&arg)).then_some(arg));
                Source::Param(args.iter().take_while(|&&other| other != arg).count())
            })
        };
        factors.push((walk.function, walk.args.iter().map(source).collect()));
        results.extend(walk.results);
    }
    Call {
        callee: Procedure::Product(factors.into()),
        args,
        exit: Some(Exit::Returns(results)),
        is_direct: false,
        is_constant: false,
    }
}

fn part_of(terms: &Terms, results: &[TermId], mut term: TermId) -> Option<Source> {
    let mut steps = Vec::new();
    while let Term::Field { of, constructor, index } = terms.arena[term].0 {
        steps.insert(0, (constructor, index));
        term = of;
    }
    Some(Source::Result(results.iter().position(|&result| result == term)?, steps))
}
