//! The error for labels that climb for ever: which word comes back where, and what lifts it.

use atr_diagnostic::{Code, Diagnostic, Span};

use super::{Edge, Why};
use crate::term::{ExprId, Term};

/// How many of the edges that lift are marked.
const MOST_LIFTS: usize = 3;

pub(super) fn explain(term: &Term, edges: &[Edge]) -> Diagnostic {
    let is_return = |edge: &Edge| {
        matches!(edge.why, Why::Passed { .. } | Why::Returned { .. } | Why::Fed { .. })
    };
    let start = edges.iter().position(is_return).unwrap_or(0);
    let in_order = || edges[start..].iter().chain(&edges[..start]);
    let returns: Vec<_> = in_order().filter_map(|edge| coming_back(term, edge.why)).collect();
    let message = match returns.first() {
        Some((what, ..)) => format!("no labels fit: {what} needs a higher one each time round"),
        None => "no labels fit: a word needs a higher label than its own".to_owned(),
    };
    let lifts = in_order().filter(|edge| edge.lifts).filter_map(|edge| lifting(term, edge.why));
    let marks = lifts.take(MOST_LIFTS).chain(returns.into_iter().map(|(_, at, label)| (at, label)));
    let mut error = Diagnostic::new(Code::NoLabelsFit, message);
    for (span, label) in marks {
        error = error.at(span, label);
    }
    if error.marks.is_empty() {
        error = error.at(term[term.root].span, "");
    }
    error
        .note("a label rises where a step may double a word's length, recurs on the word, or lengthens a clock. Round a loop, such steps could make 2ⁿ bits or never end, so no choice of labels will do")
}

/// For an edge that closes a loop: the word that comes back, its place, and what to say there.
fn coming_back(term: &Term, why: Why) -> Option<(String, Span, String)> {
    let name = |head: ExprId| term.local(head).map_or("", |function| &term[function].name);
    Some(match why {
        Why::Returned { head } => (
            format!("the result of `{}`", name(head)),
            term[term.call_of(head)].span,
            format!("the result of `{}` comes back here", name(head)),
        ),
        Why::Passed { argument, head, index } => {
            let param = &term[term.recursion_parameters(term.local(head)?)[index]].name;
            let label = format!("this comes back as `{param}`");
            (format!("`{param}`"), term[argument].span, label)
        }
        Why::Fed { argument, head } => (
            "the result of a step".to_owned(),
            term[argument].span,
            format!("{} may feed this function its own result", term.named(head, "the caller")),
        ),
        _ => return None,
    })
}

fn lifting(term: &Term, why: Why) -> Option<(Span, String)> {
    Some(match why {
        Why::Bit(expr) => (term[expr].span, "a new bit needs a computational label".to_owned()),
        Why::Taken { argument, head } => {
            let taken = term.named(argument, "an argument").replace("`fn", "the parameter of `fn");
            (
                term[term.call_of(head)].span,
                format!("this may outgrow {taken}, so its label is higher"),
            )
        }
        Why::Shifted { head } => (term[head].span, "this is shifted for its argument".to_owned()),
        _ => return None,
    })
}

pub(super) fn no_labels_found(span: Span) -> Diagnostic {
    Diagnostic::new(Code::NoLabelsFit, "no labels were found that agree with those written")
        .at(span, "")
        .help("leave the other labels out too, or write them all")
}
