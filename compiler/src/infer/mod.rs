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
mod variant;

use std::collections::{HashSet, VecDeque};

use atr_vm::{Type, limits};

use constraints::{Solver, Term};
use graph::Solved;
pub(crate) use graph::{Conflict, Step};
pub(crate) use instance::Instances;
use skeleton::Skeleton;

use crate::check;
use crate::decompile::decompile;
use crate::diagnostic::{Checked, Diagnostic};
use crate::globals::{GlobalId, Globals};
use crate::syntax::{Annotation, ExprId, ExprKind, HOLE, Span, Tree};

/// Why one rank must reach another.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Why {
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

/// Fills in every type that `tree` leaves out, and gives its own. `declared` may have holes too.
pub(crate) fn labels(
    tree: &mut Tree<'_>,
    declared: Option<&Annotation>,
    globals: &mut Globals<'_>,
) -> Result<Type, Failure> {
    let problem = match Problem::new(tree, declared, globals) {
        Ok(problem) => problem,
        Err(error) => {
            variant::choose(tree, declared, globals).ok_or(Failure::Refused(Box::new(error)))?;
            Problem::new(tree, declared, globals)
                .map_err(|error| Failure::Refused(Box::new(error)))?
        }
    };
    let solution = problem.search(globals, |solver| solver.solve(declared));
    Ok(solution.map_err(Failure::Conflict)?.write_into(tree))
}

impl Failure {
    /// The error for a `tree` that [`labels`] failed on.
    pub fn explain(
        self,
        tree: &Tree<'_>,
        declared: Option<&Annotation>,
        globals: &mut Globals<'_>,
    ) -> Diagnostic {
        let span = tree[tree.root].span;
        match self {
            Failure::Refused(error) => *error,
            Failure::Conflict(Conflict::Cycle(steps)) => cycle::explain(tree, &steps),
            Failure::Conflict(Conflict::Ceiling(_)) => above_written_label(tree, declared, globals),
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
    tree: &Tree<'_>,
    declared: Option<&Annotation>,
    globals: &mut Globals<'_>,
) -> Diagnostic {
    let problem = Problem::new(tree, declared, globals).expect("it was made before");
    let lenient = problem.search(globals, |solver| {
        solver.graph.is_lenient = true;
        solver.solve(declared)
    });
    let (mut filled, span) = (tree.clone(), declared.map_or(tree[tree.root].span, |it| it.span));
    match lenient.map(|solution| Annotation { ty: solution.write_into(&mut filled), span }) {
        Ok(own) => check::val(&filled, Some(&own), globals).err(),
        Err(Conflict::Ceiling(_)) => None,
        Err(other) => Some(Failure::Conflict(other).explain(tree, declared, globals)),
    }
    .unwrap_or_else(|| cycle::no_labels_found(span))
}

/// The term of `global` with the labels that give it the type `wanted`, and that type with its
/// holes filled. The checker has accepted both.
pub(crate) fn relabel(
    globals: &mut Globals<'_>,
    global: GlobalId,
    wanted: Type,
) -> Option<(Tree<'static>, Type)> {
    let mut tree = decompile(globals, global)?;
    let mut declared = Annotation { ty: wanted, span: Span::default() };
    declared.ty = labels(&mut tree, Some(&declared), globals).ok()?;
    check::val(&tree, Some(&declared), globals).ok()?;
    Some((tree, declared.ty))
}

/// A term, with what does not depend on its labels.
struct Problem<'t> {
    tree: &'t Tree<'t>,
    skeleton: Skeleton,
    holds_call: Vec<bool>,
}

impl<'t> Problem<'t> {
    fn new(
        tree: &'t Tree<'t>,
        declared: Option<&Annotation>,
        globals: &Globals<'_>,
    ) -> Checked<Self> {
        let holds_call = check::recursions(tree)?;
        Ok(Problem { tree, skeleton: skeleton::of(tree, declared, globals)?, holds_call })
    }

    /// Runs `solve`, and again with each choice flipped that may have a part in its conflict.
    fn search<T>(
        &self,
        globals: &mut Globals<'_>,
        solve: impl Fn(&mut Solver<'_, '_>) -> Solved<T>,
    ) -> Solved<T> {
        let Problem { tree, skeleton, holds_call } = self;
        let (mut pending, mut first) = (VecDeque::from([Choices::new()]), None);
        let mut seen = HashSet::new();
        for _ in 0..MOST_TRIES {
            let Some(choices) = &pending.pop_front() else { break };
            let (generalised, graph, ascriptions, uses) = Default::default();
            let binders = vec![None; tree.binders.len()];
            let mut solver = Solver {
                tree,
                skeleton,
                holds_call,
                globals,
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
            if let Conflict::Cycle(steps) | Conflict::Ceiling(steps) = &conflict {
                let involved = steps.iter().filter_map(|step| match step.why {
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

struct Solution {
    ty: Type,
    binders: Vec<Option<Type>>,
    ascriptions: Vec<(ExprId, Type)>,
    instances: Vec<(ExprId, GlobalId)>,
}

impl Solver<'_, '_> {
    /// The least result, and each parameter as high as it can go at that result.
    fn solve(&mut self, declared: Option<&Annotation>) -> Solved<Solution> {
        let root = self.tree.root;
        let own = self.term(declared.map_or(&self.skeleton.ty, |declared| &declared.ty), root);
        self.ascribe(root, &own)?;
        let inputs = shift::nodes(own.params());
        // A parameter that may be anything is shown no higher than the result suggests.
        let is_first_order = own.params().iter().all(constraints::is_word);
        let any = if is_first_order { self.graph.rank(own.result) | 1 } else { 0 };
        for (node, highest) in inputs.iter().zip(self.graph.highest(&inputs, Some(own.result))) {
            self.graph.raise(*node, highest.unwrap_or(any))?;
        }
        let instances = self.settle()?;
        let solution = |term: &Term| term.solution(&self.graph);
        Ok(Solution {
            ty: solution(&own),
            binders: self.binders.iter().map(|term| term.as_ref().map(solution)).collect(),
            ascriptions: self.ascriptions.iter().map(|it| (it.origin, solution(it))).collect(),
            instances,
        })
    }
}

impl Solution {
    fn write_into(mut self, tree: &mut Tree<'_>) -> Type {
        for index in 0..tree.exprs.len() {
            let (binder, is_needed) = match tree.exprs[index].kind {
                ExprKind::Fn { param: name, .. } | ExprKind::Crec { name, .. } => (name, true),
                ExprKind::Let { name, .. } => (name, false),
                _ => continue,
            };
            let Some(ty) = self.binders[binder.0].take() else { continue };
            let span = tree[binder].span;
            match &mut tree[binder].annotation {
                Some(written) => fill(&mut written.ty, &ty),
                absent => *absent = is_needed.then_some(Annotation { ty, span }),
            }
        }
        for (expr, ty) in self.ascriptions {
            if let ExprKind::Ascribe(_, written) = &mut tree[expr].kind {
                fill(&mut written.ty, &ty);
            }
        }
        for (head, instance) in self.instances {
            tree[head].kind = ExprKind::Global(instance);
        }
        self.ty
    }
}

fn fill(written: &mut Type, found: &Type) {
    if written.result == HOLE {
        written.result = found.result;
    }
    written.params.iter_mut().zip(&found.params).for_each(|(written, found)| fill(written, found));
}
