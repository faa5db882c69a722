//! A definition is an abbreviation, so each use may give its term labels of its own.
//!
//! To infer the term again at each use would take exponential time. Instead a definition has a few
//! *schemes*, found once: a result, and how high each argument may be for it. `fn x => x` has
//! `N_ε -> N_ε` and `N_◇ -> N_◇`, and a use takes the lower of what their shifts give. Once all
//! ranks are known, each use is pointed at an *instance*: the same code under a type that serves,
//! which the core checker has accepted.

use std::collections::HashMap;
use std::rc::Rc;

use atr_vm::limits::with_stack;
use atr_vm::{Label, Type};

use super::constraints::{RankedType, Solver, is_word};
use super::graph::{Conflict, Constraint, Node, Solved};
use super::shift::{Calling, Gaps, nodes};
use super::{Problem, Why};
use crate::decompile::decompile;
use crate::globals::{Global, Globals, Home, Labels};
use crate::term::{ExprId, GlobalId, Term};
use crate::types::{HOLE, holes};

/// What is known of the definitions that have been used under other labels.
#[derive(Default)]
pub(crate) struct Instances {
    schemes: HashMap<(GlobalId, Vec<Growth>), Rc<[Scheme]>>,
    made: HashMap<GlobalId, Vec<GlobalId>>,
    /// Each instance's term, with its labels.
    terms: HashMap<GlobalId, Term>,
}

impl Instances {
    pub fn term(&self, instance: GlobalId) -> Option<&Term> {
        self.terms.get(&instance)
    }
}

/// What a scheme depends on in an argument that is a function.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Growth {
    gaps: Gaps,
    /// The least result that has these gaps and the function's parity.
    least: u32,
}

#[derive(Clone, PartialEq, Eq)]
struct Scheme {
    result: u32,
    /// For each argument, the highest rank that it may give. `None` is any.
    highest: Vec<Option<u32>>,
}

pub(super) struct Use {
    head: ExprId,
    global: GlobalId,
    args: Vec<RankedType>,
    /// Each scheme, with the rank that it gives here.
    schemes: Vec<(Scheme, Node)>,
}

impl Scheme {
    fn is_no_better_than(&self, other: &Scheme) -> bool {
        let mut pairs = self.highest.iter().zip(&other.highest);
        let takes_as_much = |(own, its): (&Option<u32>, &Option<u32>)| {
            own.unwrap_or(u32::MAX) <= its.unwrap_or(u32::MAX)
        };
        other.result <= self.result && pairs.all(takes_as_much)
    }
}

impl Solver<'_, '_> {
    /// A declared type is kept, unless a function argument fits it at no shift.
    pub fn global(&mut self, head: ExprId, global: GlobalId, args: &[RankedType]) -> Solved<Node> {
        let (ty, labels) = (self.globals.ty(global).clone(), self.globals[global].labels);
        let has_code = self.globals[global].home != Home::Nowhere;
        if args.is_empty() || !has_code || (labels == Labels::Declared && ty.level() < 2) {
            return self.call_declared(head, &ty, args);
        }
        if labels == Labels::Declared {
            let checkpoint = self.graph.checkpoint();
            if let Ok(result) = self.call_declared(head, &ty, args) {
                self.graph.keep(checkpoint);
                return Ok(result);
            }
            self.graph.undo(checkpoint);
        }
        let mut general = args.to_vec();
        let checkpoint = self.graph.checkpoint();
        for arg in general.iter_mut().filter(|arg| !is_word(arg)) {
            *arg = self.argument_of_scheme(arg)?;
        }
        let growths = self.growths(&general);
        let schemes = schemes(self.globals, self.instances, global, growths);
        if schemes.is_empty() {
            // The conflict shows which function is fed its own result.
            self.graph.undo(checkpoint);
            return self.call_declared(head, &ty, args);
        }
        self.graph.keep(checkpoint);
        self.call_schemes(Use { head, global, args: general, schemes: Vec::new() }, &schemes)
    }

    /// A function argument under a type of its own, generalised.
    fn argument_of_scheme(&mut self, arg: &RankedType) -> Solved<RankedType> {
        let own = self.with_unknowns(&holes(arg.params().len()), arg.origin);
        self.subsume(arg, &own)?;
        self.generalised(&own)
    }

    fn growths(&self, args: &[RankedType]) -> Vec<Growth> {
        let growth = |arg: &RankedType| {
            let Calling::Generalised(gaps) = &arg.function.as_ref()?.calling else { return None };
            let widest = gaps.iter().flatten().fold(0, |widest, gap| widest.max(*gap)) as u32;
            let least = widest + (widest + self.graph.rank(arg.result)) % 2;
            Some(Growth { gaps: gaps.clone(), least })
        };
        args.iter().filter_map(growth).collect()
    }

    fn call_schemes(&mut self, mut used: Use, schemes: &[Scheme]) -> Solved<Node> {
        let mut lowest = None;
        for scheme in schemes {
            let result = self.graph.shifted(scheme.result);
            for (arg, highest) in used.args.iter().zip(&scheme.highest) {
                let Some(highest) = highest else { continue };
                let mut gives = arg.result;
                if !is_word(arg) {
                    gives = self.graph.unknown();
                    self.graph.flow(arg.result, gives, Why::Choice(arg.origin))?;
                }
                let constraint = Constraint::Offset(gives, scheme.result as i32 - *highest as i32);
                self.graph.require(
                    result,
                    constraint,
                    Why::Taken { argument: arg.origin, head: used.head },
                )?;
            }
            used.schemes.push((scheme.clone(), result));
            lowest = Some(match lowest {
                None => result,
                Some(other) => {
                    let least = self.graph.unknown();
                    self.graph.require(least, Constraint::Least(other, result), Why::Flow)?;
                    least
                }
            });
        }
        self.uses.push(used);
        Ok(lowest.expect("there is a scheme"))
    }

    /// The instance for each use. An outer use may raise the parameters of its function arguments,
    /// so it is settled before those inside them.
    pub fn settle(&mut self) -> Solved<Vec<(ExprId, GlobalId)>> {
        let uses = std::mem::take(&mut self.uses);
        uses.iter().rev().map(|used| Ok((used.head, self.instance_for(used)?))).collect()
    }

    fn instance_for(&mut self, used: &Use) -> Solved<GlobalId> {
        let ranked = used.schemes.iter().map(|(scheme, node)| (scheme, self.graph.rank(*node)));
        let (scheme, result) = ranked.min_by_key(|(_, rank)| *rank).expect("there is a scheme");
        let made = self.instances.made.get(&used.global).cloned().unwrap_or_default();
        let mut known = [used.global].into_iter().chain(made.into_iter().rev().take(8));
        if let Some(known) = known.find(|known| self.serves(*known, used, result)) {
            return Ok(known);
        }
        let wanted = self.wanted(used, scheme, result - scheme.result);
        let new = instantiate(self.globals, self.instances, used.global, wanted)?;
        self.serves(new, used, result).then_some(new).ok_or(Conflict::Ceiling(Vec::new()))
    }

    /// Whether `instance` takes the arguments of a use and gives at most `rank`. If so, it is used.
    fn serves(&mut self, instance: GlobalId, used: &Use, rank: u32) -> bool {
        let (checkpoint, ty) = (self.graph.checkpoint(), self.globals.ty(instance).clone());
        let result = self.call_declared(used.head, &ty, &used.args);
        let serves = result.is_ok_and(|result| self.graph.rank(result) <= rank);
        if serves {
            self.graph.keep(checkpoint)
        } else {
            self.graph.undo(checkpoint)
        }
        serves
    }

    /// The type whose `shift` takes the arguments of a use by `scheme`.
    fn wanted(&self, used: &Use, scheme: &Scheme, shift: u32) -> Type {
        let mut growths = self.growths(&used.args).into_iter();
        let params = used.args.iter().zip(&scheme.highest).map(|(arg, highest)| {
            let given = self.graph.rank(arg.result).saturating_sub(shift);
            if is_word(arg) {
                return Type::word(Label(highest.unwrap_or(given)));
            }
            let Growth { gaps, least } = growths.next().expect("each function has one");
            let result = highest.unwrap_or(given.max(least));
            let below =
                |gap: &Option<i32>| gap.map_or(HOLE, |gap| Label((result as i32 - gap) as u32));
            Type { params: gaps.iter().map(below).map(Type::word).collect(), result: Label(result) }
        });
        Type { params: params.collect(), result: Label(scheme.result) }
    }

    /// The schemes of the definition that this solver is for.
    fn find_schemes(&mut self, growths: &[Growth]) -> Solved<Vec<Scheme>> {
        let (root, mut growths) = (self.term.root, growths.iter());
        let mut params = Vec::new();
        for param in &self.survey.ty.params {
            let mut ranked = self.with_unknowns(param, root);
            if let Some(Growth { gaps, least }) =
                (!param.is_word()).then(|| growths.next()).flatten()
            {
                self.graph.raise(ranked.result, *least)?;
                ranked = self.tied(&ranked, gaps.clone())?;
            }
            params.push(ranked);
        }
        let (mut inputs, result) = (nodes(&params), self.graph.unknown());
        self.ascribe(root, &RankedType::new(params, result, Calling::Direct, root))?;
        let (mut schemes, least) = (Vec::<Scheme>::new(), self.graph.rank(result));
        for rank in [least, least + 1] {
            self.graph.raise(result, rank)?;
            let mut found = vec![self.graph.highest(&inputs, Some(result))];
            if inputs.len() > 1 && self.graph.has_trade_offs() {
                inputs.reverse();
                found.push(self.graph.highest(&inputs, Some(result)).into_iter().rev().collect());
                inputs.reverse();
            }
            for scheme in found.into_iter().map(|highest| Scheme { result: rank, highest }) {
                if !schemes.iter().any(|other| scheme.is_no_better_than(other)) {
                    schemes.push(scheme);
                }
            }
        }
        Ok(schemes)
    }
}

/// The schemes of a definition for function arguments that grow so. There are none if one of them
/// would be fed its own result at a higher label.
fn schemes(
    globals: &mut Globals<'_>,
    instances: &mut Instances,
    global: GlobalId,
    growths: Vec<Growth>,
) -> Rc<[Scheme]> {
    let key = (global, growths);
    if let Some(known) = instances.schemes.get(&key) {
        return known.clone();
    }
    let found = with_stack(|| {
        let term = decompile(globals, global)?.term;
        let problem = Problem::new(&term, None, globals).ok()?;
        problem.search(globals, instances, |solver| solver.find_schemes(&key.1)).ok()
    });
    let schemes: Rc<[Scheme]> = found.unwrap_or_default().into();
    instances.schemes.insert(key, schemes.clone());
    schemes
}

/// A new instance of `global`, of the type `wanted` with its holes filled.
fn instantiate(
    globals: &mut Globals<'_>,
    instances: &mut Instances,
    global: GlobalId,
    wanted: Type,
) -> Solved<GlobalId> {
    let typed = with_stack(|| super::relabel(globals, instances, global, wanted));
    let (term, ty) = typed.ok_or(Conflict::TooHigh)?;
    let instance = Global { ty: Some(ty), labels: Labels::Declared, ..globals[global].clone() };
    let instance = globals.add(instance);
    instances.made.entry(global).or_default().push(instance);
    instances.terms.insert(instance, term);
    Ok(instance)
}
