//! The derivation from its root down, with premises indented under each node.

use std::io::{self, Write};

use super::derivation::{Derivation, Judgement};
use super::remark_on;
use super::terms::{Terms, Widths};

pub const WIDTHS: Widths = Widths { term: 44, word: 40 };

/// After this many levels the indentation starts again, so that lines have a bounded length.
const LEVELS: usize = 24;

pub fn write(terms: &Terms<'_>, derivation: &Derivation, out: &mut dyn Write) -> io::Result<()> {
    let judgements = &derivation.judgements;
    let place = |judgement: &Judgement| match terms.position(judgement.node.subterm) {
        Some(position) => position.to_string(),
        None => terms.function(judgement.node.subterm).name.clone(),
    };
    let widest_place = judgements.iter().map(|judgement| place(judgement).chars().count()).max();
    let place_width = widest_place.unwrap_or(0).max("where".len());
    let width = judgements[0].subtotal.to_string().len().max("cost".len());
    let wide = width.max("subtotal".len());
    writeln!(
        out,
        "{:>wide$}  {:>width$}  {:place_width$}  derivation",
        "subtotal", "cost", "where"
    )?;

    // From the root to the last line: each judgement, and whether more premises follow it.
    let mut path: Vec<(&Judgement, bool)> = Vec::new();
    for next in judgements.iter().map(Some).chain([None]) {
        while path.len() > next.map_or(0, |judgement| judgement.depth) {
            let gap = path[path.len() - 1].0.gap;
            if gap.nodes > 0 {
                let (cost, guides) = (gap.cost, guides(&path, false));
                writeln!(
                    out,
                    "{cost:>wide$}  {cost:>width$}  {:place_width$}  {guides}… {gap}",
                    ""
                )?;
            }
            path.pop();
        }
        let Some(judgement @ Judgement { node, subtotal, .. }) = next else { break };
        let more_follow = path.last().is_some_and(|(conclusion, _)| {
            judgement.end < conclusion.end || conclusion.gap.nodes > 0
        });
        writeln!(
            out,
            "{subtotal:>wide$}  {:>width$}  {:place_width$}  {}{}  {} ⇓ {}{}",
            node.cost,
            place(judgement),
            guides(&path, more_follow),
            node.rule.name(),
            terms.node(*node),
            terms.value(judgement.value),
            remark_on(*node),
        )?;
        path.push((judgement, more_follow));
    }
    Ok(())
}

/// What stands before a premise of the last judgement in `path`.
fn guides(path: &[(&Judgement, bool)], more_follow: bool) -> String {
    let Some(levels_above) = path.len().checked_sub(1) else { return String::new() };
    let skipped = levels_above / LEVELS * LEVELS;
    let mut guides = if skipped > 0 { format!("[+{skipped}] ") } else { String::new() };
    guides.extend(path[skipped + 1..].iter().map(|(_, more)| if *more { "│ " } else { "  " }));
    guides + if more_follow { "├ " } else { "└ " }
}
