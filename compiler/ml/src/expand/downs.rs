//! Labels first. Where they climb round a cycle, a `down` cuts it, at a word whose length is proved.

use std::collections::HashSet;

use atr_core::{
    Annotation, BinderId, Decompiled, Edge, ExprId, ExprKind, Globals, Home, Term, Typed, Why,
    decompile,
};
use atr_diagnostic::{Checked, Code, Diagnostic};
use atr_vm::limits::SUPPLIED_DOWNS;
use atr_vm::{DefId, Pc, Program, Type};

use super::clock::Clocked;
use super::draft::Drafting;
use super::sizes::{Analysis, Failure as Unproved, Outline, Room, Store};
use super::{Expander, refusal, ruler};

/// A place where a word comes round again.
struct Cut {
    /// The word, or a step that is passed to a function and gives the word.
    expr: ExprId,
    what: String,
}

pub(super) fn label(
    expander: &mut Expander<'_, '_>,
    mut tree: Term,
    declared: &Annotation,
    arities: &[usize],
    clocked: Option<Clocked>,
) -> Checked<Typed> {
    let (name, frame, mut outline) = match clocked {
        Some(Clocked { name, params, outline }) => (Some(name), params, Some(outline)),
        None => Default::default(),
    };
    let (mut done, mut rulers) = (HashSet::new(), ruler::Rulers::default());
    loop {
        let refused = match expander.compiler.label(tree, Some(declared)) {
            Ok(labelled) => return Ok(labelled),
            Err(refused) => *refused,
        };
        let Some(edges) = refused.cycle() else {
            return Err(expander.explain(refused));
        };
        if done.len() == SUPPLIED_DOWNS {
            return Err(Diagnostic::over_limit(
                declared.span,
                "the number of `down`s to supply",
                SUPPLIED_DOWNS,
            ));
        }
        if outline.is_none() && refused.term.parameters(refused.term.root).0.len() < arities.len() {
            // A bound is in terms of the parameters, so they need names.
            tree = refused.term;
            tree.saturate(tree.root, arities);
            tree = tree.rooted_at(tree.root);
            continue;
        }
        let mut cuts = cuts(&refused.term, edges, name);
        let found =
            Analysis::with(&expander.compiler.globals, expander.sizes, |analysis| -> Checked<_> {
                let outline: &Outline = match &mut outline {
                    Some(outline) => outline,
                    absent => absent.insert(analysis.outline(&refused.term, arities, false)?),
                };
                cuts.retain(|cut| !done.contains(&cut.expr) && outline.follows(cut.expr));
                let mut rooms: Vec<_> = cuts
                    .into_iter()
                    .map(|cut| (analysis.room(outline, cut.expr, name), cut))
                    .collect();
                rooms.sort_by_key(|(room, _)| room.as_ref().map_or(u32::MAX, Room::degree));
                Ok(rooms.into_iter().next().map(|(room, cut)| (room, outline.arity(cut.expr), cut)))
            })?;
        let (room, arity, cut) = match found {
            Some((Ok(room), arity, cut)) => (room, arity, cut),
            Some((Err(Unproved::OutOfSteps), ..)) => {
                return Err(expander.sizes.out_of_steps(declared.span));
            }
            Some((Err(cause), _, Cut { what, .. })) => {
                return Err(refuse(cause, &what, expander.explain(refused)));
            }
            None => return Err(expander.explain(refused)),
        };
        tree = refused.term;
        done.insert(cut.expr);
        let params = tree.parameters(tree.root).0;
        let (_, word) = tree.saturate(cut.expr, &vec![0; arity]);
        let bound = match room {
            Room::InRecursion(index) => frame[index - 1],
            Room::Parameter(index) => params[index],
            Room::Ruler(length) => rulers.of(&mut tree, &expander.compiler.globals, length)?,
        };
        let note = format!(
            "Nothing is dropped: {} is never longer than `{}`.",
            cut.what, tree[bound].name
        );
        let span = tree[word].span;
        tree.wrap(word, |tree, word| ExprKind::Down { word, bound: tree.variable(bound, span) });
        tree.note(word, note);
    }
}

/// The `down`s of a definition that are proved to drop nothing.
pub fn harmless(globals: &Globals<'_>, sizes: &mut Store, id: DefId) -> Vec<Pc> {
    let global = globals.beside(Home::Program(id), id);
    let Some(Decompiled { term: tree, instructions }) = decompile(globals, global) else {
        return Vec::new();
    };
    let arities: Vec<_> = globals.ty(global).params.iter().map(Type::arity).collect();
    sizes.steps = 0;
    Analysis::with(globals, sizes, |analysis| {
        let Ok(outline) = analysis.outline(&tree, &arities, false) else { return Vec::new() };
        let kept = tree.descendants(tree.root).filter(|expr| analysis.keeps(&outline, *expr));
        kept.map(|down| instructions[down.0]).collect()
    })
}

/// The `down`s of a definition that are proved to drop nothing, on well-formed lists.
pub fn harmless_downs(program: &Program, library: &Program, id: DefId) -> Vec<Pc> {
    harmless(&Globals::new(program.clone(), library, |_| false).0, &mut Store::default(), id)
}

/// The places on a cycle where a `down` may be supplied. A programmer's own `letrec` gets none.
fn cuts(tree: &Term, edges: &[Edge], own: Option<BinderId>) -> Vec<Cut> {
    let cut = |edge: &Edge| match edge.why {
        Why::Returned { head } if tree.local(head) == own => {
            let what = format!("the result of `{}`", tree[own?].name);
            Some(Cut { expr: tree.call_of(head), what })
        }
        Why::Passed { argument, head, index } if tree.local(head) == own => {
            let what = format!("the next `{}`", tree[tree.recursion_parameters(own?)[index]].name);
            Some(Cut { expr: argument, what })
        }
        Why::Fed { argument, .. } => {
            Some(Cut { expr: argument, what: "the step's result".to_owned() })
        }
        _ => None,
    };
    edges.iter().filter_map(cut).collect()
}

fn refuse(cause: Unproved, what: &str, cycle: Diagnostic) -> Diagnostic {
    let code = if matches!(cause, Unproved::Doubles) { Code::CanDouble } else { Code::Unproved };
    let reason = match cause {
        Unproved::Doubles => {
            "the bound that was found for a round counts a length from the round before more than once"
        }
        Unproved::Opaque => {
            "it comes from an oracle or a function parameter, which may give a word of any length"
        }
        Unproved::Endless => "it grows in a `letrec` in which nothing is known to get shorter",
        Unproved::TooHard | Unproved::OutOfSteps | Unproved::Cyclic(_) => {
            "the search found no bound"
        }
    };
    refusal::unproved(code, what, reason, cycle)
}
