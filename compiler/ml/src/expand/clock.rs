//! A clock for a recursive `fun`: the words whose total size every call lowers.

use atr_core::{BinderId, ExprId, ExprKind, Globals, Term};
use atr_diagnostic::Checked;

use super::draft::Drafting;
use super::refusal;
use super::sizes::{Analysis, Counter, Measure, Outline, Ranking, Store};

/// The `letrec` of a `fun`.
pub(super) struct Clocked {
    pub name: BinderId,
    /// Without the clock.
    pub params: Vec<BinderId>,
    pub outline: Outline,
}

pub(super) fn supply(
    tree: &mut Term,
    globals: &Globals<'_>,
    sizes: &mut Store,
    arities: &[usize],
) -> Checked<Clocked> {
    let parts = tree.descendants(tree.root).find_map(|expr| match tree[expr].kind {
        ExprKind::Letrec { crec, body, .. }
            if let ExprKind::Crec { name, function, .. } = tree[crec].kind =>
        {
            Some((name, function, body))
        }
        _ => None,
    });
    let (name, function, start) = parts.expect("the draft is recursive");
    let params = tree.parameters(function).0.split_off(1);
    let (outline, ranking) = Analysis::with(globals, sizes, |analysis| -> Checked<_> {
        let mut outline = analysis.outline(tree, arities, false)?;
        if analysis.ranking(outline.recursion(name)).is_none() {
            // That a function shortens its argument may show in its first round.
            outline = analysis.outline(tree, arities, true)?;
        }
        let recursion = outline.recursion(name);
        let ranking = analysis.ranking(recursion);
        analysis.within_limit(tree[name].span)?;
        let ranking = ranking.ok_or_else(|| {
            let sites = analysis.suspects(recursion);
            let calls: Vec<_> = sites.iter().map(|site| outline.call(recursion, *site)).collect();
            match analysis.counter(recursion, &sites) {
                Some(Counter { site, param, is_down }) => {
                    let counter = tree.operands(outline.call(recursion, site))[param + 1];
                    refusal::counts(tree, name, counter, if is_down { "down" } else { "up" })
                }
                None => refusal::nothing_shorter(
                    tree,
                    name,
                    &calls.iter().map(|call| tree[*call].span).collect::<Vec<_>>(),
                ),
            }
        })?;
        Ok((outline, ranking))
    })?;
    let note = reason(tree, &params, &ranking);
    let start = set_clock(tree, globals, start, &params, &ranking)?;
    tree.note(start, note);
    Ok(Clocked { name, params, outline })
}

/// Gives the first call, `start`, a clock with a bit for each that can follow. Returns that call.
fn set_clock(
    tree: &mut Term,
    globals: &Globals<'_>,
    mut start: ExprId,
    params: &[BinderId],
    ranking: &Ranking,
) -> Checked<ExprId> {
    let (span, mut words) = (tree[start].span, Vec::new());
    for &index in &ranking.params {
        let argument = tree.operands(start)[index + 1];
        // A part of a tuple is now needed twice.
        if tree.local(argument).is_none() {
            let name = tree.bind(tree[params[index - 1]].clone());
            let value = std::mem::replace(&mut tree[argument].kind, ExprKind::Local(name));
            let value = tree.add(value, span);
            tree.wrap(start, |_, body| {
                start = body;
                ExprKind::Let { name, value, body }
            });
        }
        words.push(tree.copied(argument));
    }
    let last = words.pop().expect("a ranking has a parameter");
    let clock = words
        .into_iter()
        .try_rfold(last, |rest, word| tree.library_call(globals, "cat", &[word, rest], span))?;
    if let ExprKind::Apply { args, .. } = &mut tree[start].kind {
        args[0].expr = clock;
    }
    Ok(start)
}

fn reason(tree: &Term, params: &[BinderId], ranking: &Ranking) -> String {
    let mut names: Vec<_> =
        ranking.params.iter().map(|index| format!("`{}`", tree[params[index - 1]].name)).collect();
    names.dedup();
    let unit = match ranking.measure {
        Measure::Count => "an element",
        Measure::Bits => "a bit",
        Measure::Digits => "a binary digit",
    };
    match &*names {
        [only] if ranking.is_euclidean => {
            format!("The clock lasts: every two calls at least halve {only}.")
        }
        [a, b] if ranking.is_euclidean => {
            format!("The clock lasts: every two calls take {unit} from {a} and {b} together.")
        }
        [only] => format!("The clock lasts: each call takes {unit} from {only}."),
        _ => format!(
            "The clock lasts: each call takes {unit} from {} together.",
            names.join(" and ")
        ),
    }
}
