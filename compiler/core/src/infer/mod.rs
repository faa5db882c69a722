//! Label inference. It only proposes: what it finds goes through the core checker.
//!
//! [`skeleton`] finds which terms are functions, [`constraints`] and [`shift`] turn the typing rules
//! into edges between ranks, and [`graph`] solves them as they come.

mod constraints;
mod cycle;
mod graph;
mod instance;
mod shift;
mod skeleton;

use std::collections::{HashSet, VecDeque};

use atr_diagnostic::{Checked, Diagnostic, Span};
use atr_vm::{Type, limits};

use crate::check;
use crate::decompile::decompile;
use crate::globals::Globals;
use crate::term::{ExprId, ExprKind, GlobalId, Term};
use crate::types::{Annotation, HOLE};
use constraints::{RankedType, Solver};
use graph::Solved;
use skeleton::Survey;

pub(crate) use graph::Conflict;
pub use graph::Edge;
pub(crate) use instance::Instances;
pub(crate) use skeleton::{Principals, open_term};

/// Why one rank must reach another.
#[derive(Clone, Copy, Debug)]
pub enum Why {
    Flow,
    /// `c0` or `c1`.
    Bit(ExprId),
    /// A function is shifted to take an argument.
    Taken {
        argument: ExprId,
        head: ExprId,
    },
    Shifted {
        head: ExprId,
    },
    /// A level-2 function is shifted to take the result of the function that is its argument.
    Fed {
        argument: ExprId,
        head: ExprId,
    },
    /// An argument of a recursive call becomes the parameter with this index.
    Passed {
        argument: ExprId,
        head: ExprId,
        index: usize,
    },
    /// A recursive call gives the function's result.
    Returned {
        head: ExprId,
    },
    /// A generalised function has the parity that was chosen for it.
    Choice(ExprId),
}

/// The generalised functions whose results do not have the parity of their least rank.
type Choices = Vec<ExprId>;

/// How many sets of choices are tried for one definition.
const MOST_TRIES: usize = 32;

pub(crate) enum Failure {
    /// The term has no type whatever its labels.
    Refused(Box<Diagnostic>),
    Conflict(Conflict),
}

/// Finds every type that `term` leaves out, and its own. `declared` may have holes too.
pub(crate) fn labels(
    term: &Term,
    declared: Option<&Annotation>,
    globals: &mut Globals<'_>,
    instances: &mut Instances,
) -> Result<Solution, Failure> {
    let problem = Problem::new(term, declared, globals);
    let problem = problem.map_err(|error| Failure::Refused(Box::new(error)))?;
    problem.search(globals, instances, |solver| solver.solve(declared)).map_err(Failure::Conflict)
}

impl Failure {
    /// The error for a `term` that [`labels`] failed on.
    pub fn explain(
        self,
        term: &Term,
        declared: Option<&Annotation>,
        globals: &mut Globals<'_>,
        instances: &mut Instances,
    ) -> Diagnostic {
        let span = term[term.root].span;
        match self {
            Failure::Refused(error) => *error,
            Failure::Conflict(Conflict::Cycle(edges)) => cycle::explain(term, &edges),
            Failure::Conflict(Conflict::Ceiling(_)) => {
                above_written_label(term, declared, globals, instances)
            }
            Failure::Conflict(Conflict::TooHigh) => {
                Diagnostic::over_limit(span, "a label's rank", limits::RANK as usize)
            }
            Failure::Conflict(Conflict::TooSlow) => {
                let what = "the number of steps to find one definition's labels";
                Diagnostic::over_limit(span, what, limits::CHECK_STEPS)
            }
        }
    }
}

/// The checker explains a written label that is too low, once the others are filled in.
fn above_written_label(
    term: &Term,
    declared: Option<&Annotation>,
    globals: &mut Globals<'_>,
    instances: &mut Instances,
) -> Diagnostic {
    let problem = Problem::new(term, declared, globals).expect("it was made before");
    let lenient = problem.search(globals, instances, |solver| {
        solver.graph.is_lenient = true;
        solver.solve(declared)
    });
    let span = declared.map_or(term[term.root].span, |it| it.span);
    match lenient.map(|solution| solution.applied_to(term.clone())) {
        Ok((filled, ty)) => check::val(&filled, Some(&Annotation { ty, span }), globals).err(),
        Err(Conflict::Ceiling(_)) => None,
        Err(other) => Some(Failure::Conflict(other).explain(term, declared, globals, instances)),
    }
    .unwrap_or_else(|| cycle::no_labels_found(span))
}

/// The term of `global` with the labels that give it the type `wanted`, and that type with its
/// holes filled. The checker has accepted both.
pub(crate) fn relabel(
    globals: &mut Globals<'_>,
    instances: &mut Instances,
    global: GlobalId,
    wanted: Type,
) -> Option<(Term, Type)> {
    let (term, span) = (decompile(globals, global)?.term, Span::default());
    let solution =
        labels(&term, Some(&Annotation { ty: wanted, span }), globals, instances).ok()?;
    let (term, ty) = solution.applied_to(term);
    let typing = check::val(&term, Some(&Annotation { ty, span }), globals).ok()?;
    Some((term, typing.ty))
}

/// A term, with what does not depend on its labels.
struct Problem<'t> {
    term: &'t Term,
    survey: Survey,
    holds_call: Vec<bool>,
}

impl<'t> Problem<'t> {
    fn new(term: &'t Term, declared: Option<&Annotation>, globals: &Globals<'_>) -> Checked<Self> {
        let holds_call = check::recursions(term)?;
        Ok(Problem { term, survey: skeleton::survey(term, declared, globals)?, holds_call })
    }

    /// Runs `solve`, and again with each choice flipped that may have a part in its conflict.
    fn search<T>(
        &self,
        globals: &mut Globals<'_>,
        instances: &mut Instances,
        solve: impl Fn(&mut Solver<'_, '_>) -> Solved<T>,
    ) -> Solved<T> {
        let Problem { term, survey, holds_call } = self;
        let (mut pending, mut first) = (VecDeque::from([Choices::new()]), None);
        let mut seen = HashSet::new();
        for _ in 0..MOST_TRIES {
            let Some(choices) = &pending.pop_front() else { break };
            let (generalised, graph, ascriptions, uses) = Default::default();
            let binders = vec![None; term.binders.len()];
            let mut solver = Solver {
                term,
                survey,
                holds_call,
                globals,
                instances,
                choices,
                generalised,
                graph,
                binders,
                ascriptions,
                uses,
            };
            let conflict = match solve(&mut solver) {
                Ok(found) => return Ok(found),
                Err(conflict) => conflict,
            };
            if let Conflict::Cycle(edges) | Conflict::Ceiling(edges) = &conflict {
                let involved = edges.iter().filter_map(|edge| match edge.why {
                    Why::Choice(function) => Some(function),
                    _ => None,
                });
                let latest = solver.generalised.iter().rev().copied();
                let open = involved.chain(latest).filter(|function| !choices.contains(function));
                // The likeliest is tried next, and the others in turn.
                for (index, function) in open.take(MOST_TRIES).enumerate() {
                    let mut flipped = [choices.as_slice(), &[function]].concat();
                    flipped.sort_by_key(|function| function.0);
                    if seen.insert(flipped.clone()) {
                        if index == 0 {
                            pending.push_front(flipped)
                        } else {
                            pending.push_back(flipped)
                        }
                    }
                }
            }
            first.get_or_insert(conflict);
        }
        Err(first.expect("there was a try"))
    }
}

/// The types that a term leaves out, and the instance for each use of a definition.
pub(crate) struct Solution {
    ty: Type,
    binders: Vec<Option<Type>>,
    ascriptions: Vec<(ExprId, Type)>,
    instances: Vec<(ExprId, GlobalId)>,
}

impl Solver<'_, '_> {
    /// The least result, and each parameter as high as it can go at that result.
    fn solve(&mut self, declared: Option<&Annotation>) -> Solved<Solution> {
        let root = self.term.root;
        let own =
            self.with_unknowns(declared.map_or(&self.survey.ty, |declared| &declared.ty), root);
        self.ascribe(root, &own)?;
        let inputs = shift::nodes(own.params());
        // A parameter that may be anything is shown no higher than the result suggests.
        let is_first_order = own.params().iter().all(constraints::is_word);
        let any = if is_first_order { self.graph.rank(own.result) | 1 } else { 0 };
        for (node, highest) in inputs.iter().zip(self.graph.highest(&inputs, Some(own.result))) {
            self.graph.raise(*node, highest.unwrap_or(any))?;
        }
        let instances = self.settle()?;
        let solution = |ranked: &RankedType| ranked.solution(&self.graph);
        Ok(Solution {
            ty: solution(&own),
            binders: self.binders.iter().map(|ranked| ranked.as_ref().map(solution)).collect(),
            ascriptions: self.ascriptions.iter().map(|it| (it.origin, solution(it))).collect(),
            instances,
        })
    }
}

impl Solution {
    /// The term that this solves with its labels, and its type.
    pub fn applied_to(mut self, mut term: Term) -> (Term, Type) {
        for index in 0..term.exprs.len() {
            let (binder, is_needed) = match term.exprs[index].kind {
                ExprKind::Fn { param: name, .. } | ExprKind::Crec { name, .. } => (name, true),
                ExprKind::Let { name, .. } => (name, false),
                _ => continue,
            };
            let Some(ty) = self.binders[binder.0].take() else { continue };
            let span = term[binder].span;
            match &mut term[binder].annotation {
                Some(written) => fill(&mut written.ty, &ty),
                absent => *absent = is_needed.then_some(Annotation { ty, span }),
            }
        }
        for (expr, ty) in self.ascriptions {
            if let ExprKind::Ascribe(_, written) = &mut term[expr].kind {
                fill(&mut written.ty, &ty);
            }
        }
        for (head, instance) in self.instances {
            term[head].kind = ExprKind::Global(instance);
        }
        (term, self.ty)
    }
}

fn fill(written: &mut Type, found: &Type) {
    if written.result == HOLE {
        written.result = found.result;
    }
    written.params.iter_mut().zip(&found.params).for_each(|(written, found)| fill(written, found));
}
