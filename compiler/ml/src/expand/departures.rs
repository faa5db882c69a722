//! Warnings where ML would read the same text otherwise. Released programs keep their meaning, so
//! none is an error. `docs/fun.md` lists these departures, and those that no text shows.

use atr_core::{Binder, Globals};
use atr_diagnostic::{Code, Diagnostic, Edit, Fix, Span};
use atr_syntax::{NodeKind, Operand, Resolved};

use super::shapes::{Reversed, reversals};

/// The constructors of ML's initial basis.
const CONSTRUCTORS: &str = "true false nil ref NONE SOME LESS EQUAL GREATER \
    Bind Chr Div Domain Empty Fail Match Option Overflow Size Span Subscript";

/// For a declaration that has ML's forms or shapes, in the order of the text.
pub(super) fn departures(
    name: &Binder,
    tree: &Resolved<'_>,
    globals: &Globals<'_>,
) -> Vec<Diagnostic> {
    let reversals = reversals(tree, globals).filter_map(|(rev, what)| reversed_bits(rev, what));
    let operands = tree.nodes.iter().flat_map(|node| match &node.kind {
        NodeKind::Apply { args, .. } => &args[..],
        _ => &[],
    });
    let calls = operands.filter_map(|operand| touching_call(tree, operand));
    let constructors = tree.binders.iter().chain([name]).filter_map(bound_constructor);
    let mut all: Vec<_> = reversals.chain(calls).chain(constructors).collect();
    all.sort_by_key(|warning| warning.marks[0].span.start);
    // A function's name is bound both inside it and after it.
    all.dedup_by_key(|warning| (warning.code, warning.marks[0].span.start));
    all
}

/// A term of the core is read as the paper reads it, so only a `rev` that meets a list is suspect.
pub fn reversed_lists(tree: &Resolved<'_>, globals: &Globals<'_>) -> Vec<Diagnostic> {
    let lists = reversals(tree, globals).filter(|(_, what)| *what == Reversed::List);
    lists.filter_map(|(rev, what)| reversed_bits(rev, what)).collect()
}

fn reversed_bits(rev: Span, what: Reversed) -> Option<Diagnostic> {
    let (doubt, help) = match what {
        Reversed::Bits => return None,
        Reversed::List => ("this one is a list", None),
        Reversed::Unknown => {
            ("this one may be a list", Some("if bits are meant, give it the shape `word`"))
        }
    };
    let message = format!("`rev` reverses a word's bits, and {doubt}");
    let warning = Diagnostic::new(Code::RevOfList, message).at(rev, "");
    let warning = warning.fix("`reverse` reverses a list's elements", rev, "reverse");
    Some(warning.help_if(help.map(str::to_owned)))
}

/// `g(x)` in `f g(x)`: no other call is an operand without parentheses around it.
fn touching_call(tree: &Resolved<'_>, operand: &Operand) -> Option<Diagnostic> {
    let span = tree[operand.expr].span;
    let NodeKind::Apply { head, .. } = tree[operand.expr].kind else { return None };
    let name = tree.name(head).filter(|_| span.end == operand.applied.end)?;
    let insert = |at: u32, text: &str| Edit { span: at as usize..at as usize, text: text.into() };
    let fix = |title: &str, edits| Some(Fix { title: title.into(), edits, down_at: None });
    let message = format!("`{name}` is called here, where ML would pass it as an argument");
    Some(
        Diagnostic::new(Code::TouchingCall, message)
            .at(span, "one argument, since the `(` touches the name")
            .propose(fix("a space makes two arguments", vec![insert(tree[head].span.end, " ")]))
            .propose(fix(
                "parentheses keep the call",
                vec![insert(span.start, "("), insert(span.end, ")")],
            )),
    )
}

fn bound_constructor(Binder { name, span, .. }: &Binder) -> Option<Diagnostic> {
    CONSTRUCTORS.split(' ').find(|constructor| constructor == name)?;
    let help = match name.as_str() {
        "true" | "false" | "nil" => "to test for it, use `case`; or give the variable another name",
        _ => &atr_syntax::only_in_ml("constructors"),
    };
    let message = format!("`{name}` is a new variable here, where ML would match a constructor");
    Some(
        Diagnostic::new(Code::BoundConstructor, message).at(*span, "it takes any value").help(help),
    )
}
